//! What the text before a loop says of its variables, as `int j = i + 1` does.
//!
//! A value that a caller passes is left out: an annotation is to hold for every caller.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{Loop, Origin, Program, Span, Stmt, StmtKind, Symbol, Term, walk, write_set};

/// Larger values read worse than the variable that holds them.
const MAX_SIZE: usize = 24;

/// Values of variables, in terms of the current values of others and of the entry point's inputs.
pub(super) type Definitions = BTreeMap<Symbol, Term>;

#[derive(Clone, Default)]
struct Known {
    definitions: Definitions,
    /// Covers the variables that the definitions mention.
    mentioned: BTreeSet<Symbol>,
}

impl Known {
    fn set(&mut self, variable: Symbol, value: Option<Term>) {
        let old = self.definitions.remove(&variable);
        let restate = |term: Term| match old {
            _ if !term.mentions(variable) => Some(term),
            old => old.map(|old| term.replace(variable, old)),
        };
        if self.mentioned.remove(&variable) {
            self.definitions.retain(|_, term| restate(*term).map(|new| *term = new).is_some());
        }
        let is_short = |value: &Term| !value.has_binder() && value.subterms().len() <= MAX_SIZE;
        let is_simple = |value: &Term| value.arity() == 0 || value.as_symbol().is_some();
        if let Some(value) = value.filter(is_simple).and_then(restate).filter(is_short) {
            self.mentioned.extend(value.symbols());
            self.definitions.insert(variable, value);
        }
    }

    fn forget(&mut self, body: &[Stmt]) {
        write_set(body).into_iter().for_each(|variable| self.set(variable, None));
    }
}

/// The calls that lead to a loop. What is assigned within one is an argument.
pub(super) struct Calls(Vec<Span>);

impl Calls {
    pub(super) fn of(program: &Program) -> Calls {
        Calls(program.loops.iter().flat_map(|info| &info.calls).copied().unique().collect())
    }

    pub(super) fn hold(&self, stmt: &Stmt) -> bool {
        self.0.iter().any(|call| call.contains(stmt.span))
    }
}

struct Scan<'p> {
    program: &'p Program,
    calls: Calls,
    loops: Vec<(&'p Loop, usize, Definitions)>,
}

/// Each loop, outer ones first, with its depth and the definitions that hold at its entry.
pub(super) fn at_loops(program: &Program) -> Vec<(&Loop, usize, Definitions)> {
    let mut scan = Scan { program, calls: Calls::of(program), loops: Vec::new() };
    scan.body(&program.body, Known::default(), 0);
    scan.loops
}

impl<'p> Scan<'p> {
    fn body(&mut self, body: &'p [Stmt], mut known: Known, depth: usize) {
        for stmt in body {
            match &stmt.kind {
                StmtKind::Assign(variable, value) => {
                    known.set(*variable, Some(*value).filter(|_| !self.calls.hold(stmt)));
                }
                StmtKind::Havoc(variable, id) => {
                    let input = self.program.input(*id);
                    let is_parameter = input.origin == Origin::Parameter && depth == 0;
                    known.set(*variable, is_parameter.then(|| input.stream.into()));
                }
                StmtKind::If(_, then, otherwise) => {
                    self.nested(then, &known, depth);
                    self.nested(otherwise, &known, depth);
                    known.forget(std::slice::from_ref(stmt));
                }
                StmtKind::Block(_, body) => {
                    self.nested(body, &known, depth);
                    known.forget(body);
                }
                StmtKind::Loop(found) => {
                    self.loops.push((found, depth, known.definitions.clone()));
                    known.forget(&found.body);
                    self.nested(&found.body, &known, depth + 1);
                }
                _ => {}
            }
        }
    }

    fn nested(&mut self, body: &'p [Stmt], known: &Known, depth: usize) {
        if has_loop(body) {
            self.body(body, known.clone(), depth);
        }
    }
}

fn has_loop(body: &[Stmt]) -> bool {
    let mut found = false;
    walk(body, &mut |stmt| found |= matches!(stmt.kind, StmtKind::Loop(_)));
    found
}
