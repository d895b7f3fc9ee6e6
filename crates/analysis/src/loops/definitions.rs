//! What the text before a loop says of its variables, as `int j = i + 1` does.
//!
//! A value that a caller passes is left out: an annotation is to hold for every caller.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{
    Input, InputId, Loop, Origin, Premise, Program, Span, Stmt, StmtKind, Symbol, Term, walk,
    write_set,
};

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
struct Calls(Vec<Span>);

impl Calls {
    fn of(program: &Program) -> Calls {
        Calls(program.loops.iter().flat_map(|info| &info.calls).copied().unique().collect())
    }

    fn hold(&self, stmt: &Stmt) -> bool {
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

/// The same program, with arguments and variables that are set once chosen and then assumed. Its
/// summaries say `n - 1` where the program's own would say `99`.
pub(super) fn with_symbolic_constants(program: &Program) -> Program {
    let mut assignments = BTreeMap::<Symbol, usize>::new();
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Assign(variable, _) | StmtKind::Havoc(variable, _) = stmt.kind {
            *assignments.entry(variable).or_default() += 1;
        }
    });
    let names = program.loops.iter().flat_map(|info| &info.scope);
    let is_pointer: BTreeMap<_, _> = names.map(|n| (n.variable, n.base.is_some())).collect();
    let calls = Calls::of(program);
    let is_hidden = |stmt: &Stmt, variable: Symbol| {
        is_pointer.get(&variable).is_some_and(|is_pointer| {
            calls.hold(stmt) || (!is_pointer && assignments[&variable] == 1)
        })
    };
    let mut symbolic = program.clone();
    hide(&mut symbolic.body, &mut symbolic.inputs, &is_hidden);
    symbolic
}

fn hide(body: &mut Vec<Stmt>, inputs: &mut Vec<Input>, is_hidden: &dyn Fn(&Stmt, Symbol) -> bool) {
    for mut stmt in std::mem::take(body) {
        let span = stmt.span;
        if let StmtKind::Assign(variable, value) = stmt.kind
            && variable.arity() == 0
            && !value.mentions(variable)
            && is_hidden(&stmt, variable)
        {
            let id = InputId(inputs.len() as u32);
            let stream = Symbol::stream(variable, id, 0);
            inputs.push(Input { stream, origin: Origin::Uninitialised, span });
            body.push(Stmt { kind: StmtKind::Havoc(variable, id), span });
            stmt.kind = StmtKind::Assume(value.equals(variable), Premise::Given);
        }
        match &mut stmt.kind {
            StmtKind::If(_, then, otherwise) => {
                hide(then, inputs, is_hidden);
                hide(otherwise, inputs, is_hidden);
            }
            StmtKind::Block(_, inner) => hide(inner, inputs, is_hidden),
            _ => {}
        }
        body.push(stmt);
    }
}
