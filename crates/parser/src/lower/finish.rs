//! Completes the program once the facts are stable.

use std::collections::BTreeSet;

use loopwise_ir::{Label, Origin, Program, Role, Stmt, StmtKind, Symbol, Term};
use rustc_hash::FxHashMap;

use super::Lowerer;

impl Lowerer<'_> {
    pub(super) fn finish(mut self) -> Program {
        let mut body = std::mem::take(&mut self.code);
        self.snapshots.fill_in(&mut body);
        self.name_variables();
        self.describe_interface();
        // Such a read is of no account, as in a branch of an `ite` that is not taken, or else it is
        // of a variable in its own initialiser.
        for variable in read_before_set(&body) {
            match self.program.source.names.get(&variable).filter(|_| variable.ty().is_some()) {
                Some(_) => self.havoc(variable, Origin::Uninitialised),
                None => self.assign(variable, Term::tabulate(variable.arity(), |_| Term::int(0))),
            }
        }
        self.program.source.buffers.retain(|buffer| !buffer.accesses.is_empty());
        for name in self
            .program
            .source
            .buffers
            .iter()
            .map(|buffer| buffer.parameter.clone())
            .collect::<Vec<_>>()
        {
            self.note_of_entry(format!("`{name}` is long enough for every access"));
        }
        let mut program = self.program;
        program.body = self.code.into_iter().chain(body).collect();
        program.source.function = self.file.function(self.job.entry).name.to_string();
        program.source.assumptions = self.assumptions.into_iter().collect();
        program.source.skipped = self.skipped.into_iter().collect();
        program
    }
}

/// The variables that some path reads before it sets them.
fn read_before_set(body: &[Stmt]) -> BTreeSet<Symbol> {
    let mut flow = Flow::default();
    flow.follow(body, Set::default());
    flow.unset
}

/// Variables, by their numbers in a [`Flow`].
#[derive(Clone, Default)]
struct Set(Vec<u64>);

impl Set {
    fn contains(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    fn insert(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number / 64 + 1), 0);
        self.0[number / 64] |= 1 << (number % 64);
    }
}

/// What is set on both paths, of which `None` is never taken.
fn join(a: Option<Set>, b: Option<Set>) -> Option<Set> {
    match (a, b) {
        (Some(a), Some(b)) => Some(Set(a.0.iter().zip(b.0).map(|(a, b)| a & b).collect())),
        (a, b) => a.or(b),
    }
}

#[derive(Default)]
struct Flow {
    numbers: FxHashMap<Symbol, usize>,
    at_exits: FxHashMap<Label, Set>,
    unset: BTreeSet<Symbol>,
}

impl Flow {
    /// Gives what is set at the end, if that is reached.
    fn follow(&mut self, body: &[Stmt], mut set: Set) -> Option<Set> {
        for stmt in body {
            match &stmt.kind {
                StmtKind::Assign(variable, value) => {
                    self.read(*value, &set);
                    set.insert(self.number(*variable));
                }
                StmtKind::Havoc(variable, _) => set.insert(self.number(*variable)),
                StmtKind::Assume(test, _) | StmtKind::Check(_, test) => self.read(*test, &set),
                StmtKind::If(test, then, otherwise) => {
                    self.read(*test, &set);
                    set = join(self.follow(then, set.clone()), self.follow(otherwise, set))?;
                }
                StmtKind::Loop(found) => return self.follow(&found.body, set).and(None),
                StmtKind::Block(label, inner) => {
                    set = join(self.follow(inner, set), self.at_exits.remove(label))?
                }
                StmtKind::Exit(label) => {
                    let joined = join(self.at_exits.remove(label), Some(set));
                    self.at_exits.extend(joined.map(|set| (*label, set)));
                    return None;
                }
                StmtKind::Stop => return None,
            }
        }
        Some(set)
    }

    fn read(&mut self, term: Term, set: &Set) {
        for &symbol in term.symbols().iter().filter(|symbol| symbol.role() == Role::Variable) {
            if !set.contains(self.number(symbol)) {
                self.unset.insert(symbol);
            }
        }
    }

    fn number(&mut self, variable: Symbol) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(variable).or_insert(next)
    }
}
