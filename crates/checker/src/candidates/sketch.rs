//! What a loop and the code after it compare, read, write and assert, over the variables at its head.
//!
//! Symbolic execution starts at the head with each variable standing for itself, so temporaries and
//! the parameters of helpers disappear, and later assertions are carried back to the loop.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Loop, LoopId, ObligationId, Premise, Program, Span, Stmt, StmtKind};
use loopwise_ir::{Substitution, Symbol, Term, walk, write_set};
use loopwise_kernel::symbolic::{Basis, Flow, State, Visitor, execute, iterate};

/// How many later loops an assertion is carried back through.
const MAX_LATER_LOOPS: usize = 10;

/// The scalars of other loops appear as their [`Symbol::at_head`], and inputs as fresh symbols.
#[derive(Default)]
pub(super) struct Sketch {
    /// The values after one iteration.
    pub(super) next: Substitution,
    /// The tests, assumptions and new values of the loop and of the loops inside it.
    pub(super) inside: Vec<Term>,
    /// The scalars of the loops inside, with their values when those are entered.
    pub(super) inner_starts: Vec<(Symbol, Term)>,
    /// The same of later loops.
    pub(super) later_starts: Vec<(Symbol, Term)>,
    /// The scalars of this loop and of later ones, before an iteration and after it.
    pub(super) updates: Vec<(Term, Term)>,
    /// The tests that lead to each goal in or after the loop, and the goal.
    pub(super) goals: Vec<(Vec<Term>, Term)>,
    /// How many of the goals, from the first, are in the loop.
    pub(super) own_goals: usize,
    /// The tests of the code after the loop.
    pub(super) later: Vec<Term>,
}

/// The program as sketches read it: without inputs, and without checks that do not matter.
pub(super) fn simplified(program: &Program, goals: &BTreeSet<ObligationId>) -> Vec<Stmt> {
    map_statements(&program.body, &mut |kind| match kind {
        StmtKind::Havoc(variable, _) => {
            Some(StmtKind::Assign(variable, variable.fresh_copy().into()))
        }
        StmtKind::Assume(_, Premise::Defined) => None,
        StmtKind::Check(id, _) if !goals.contains(&id) => None,
        other => Some(other),
    })
}

/// `body` is the [`simplified`] program.
pub(super) fn sketch(program: &Program, body: &[Stmt], id: LoopId) -> Sketch {
    let mut reader = Reader { program, sketch: Sketch::default(), phase: Phase::Before };
    execute(program, &resumed(body, id), State::default(), &mut reader);
    let mut sketch = reader.sketch;
    sketch.inside = sketch.inside.into_iter().unique().collect();
    sketch.later = sketch.later.into_iter().unique().collect();
    sketch
}

/// Rebuilds statements from the inside out, leaving out those that `change` does not return.
pub(super) fn map_statements(
    body: &[Stmt],
    change: &mut dyn FnMut(StmtKind) -> Option<StmtKind>,
) -> Vec<Stmt> {
    let rebuilt = body.iter().filter_map(|stmt| {
        let kind = match &stmt.kind {
            StmtKind::If(test, then, otherwise) => {
                StmtKind::If(*test, map_statements(then, change), map_statements(otherwise, change))
            }
            StmtKind::Loop(Loop { id, body }) => {
                StmtKind::Loop(Loop { id: *id, body: map_statements(body, change) })
            }
            StmtKind::Block(label, body) => StmtKind::Block(*label, map_statements(body, change)),
            simple => simple.clone(),
        };
        Some(Stmt { kind: change(kind)?, span: stmt.span })
    });
    rebuilt.collect()
}

pub(super) fn contains_loop(body: &[Stmt], id: LoopId) -> bool {
    let mut contains = false;
    walk(body, &mut |stmt| contains |= matches!(&stmt.kind, StmtKind::Loop(it) if it.id == id));
    contains
}

/// What runs from the head of a loop in `body` on.
fn resumed(body: &[Stmt], id: LoopId) -> Vec<Stmt> {
    let start = body.iter().position(|stmt| contains_loop(std::slice::from_ref(stmt), id));
    let Some((first, rest)) = start.and_then(|start| body[start..].split_first()) else {
        return Vec::new();
    };
    let mut code = match &first.kind {
        StmtKind::If(_, then, otherwise) => [resumed(then, id), resumed(otherwise, id)].concat(),
        StmtKind::Block(label, body) => {
            vec![Stmt { kind: StmtKind::Block(*label, resumed(body, id)), span: first.span }]
        }
        StmtKind::Loop(found) => [resumed(&found.body, id), vec![first.clone()]].concat(),
        _ => Vec::new(),
    };
    code.extend_from_slice(rest);
    code
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Before,
    Inside,
    /// With this many later loops read.
    After(usize),
}

struct Reader<'a> {
    program: &'a Program,
    sketch: Sketch,
    phase: Phase,
}

impl Visitor for Reader<'_> {
    fn check(&mut self, _id: ObligationId, goal: Term, state: &State) {
        let branches = state.facts.iter().filter(|fact| fact.basis == Basis::Branch);
        self.sketch.goals.push((branches.map(|fact| fact.formula).collect(), goal));
        self.note(state, &BTreeSet::new());
    }

    fn run_loop(&mut self, found: &Loop, mut state: State, _span: Span) -> Flow {
        let (written, phase) = (write_set(&found.body), self.phase);
        self.phase = match phase {
            Phase::Before | Phase::Inside => Phase::Inside,
            Phase::After(MAX_LATER_LOOPS) => return Flow::default(),
            Phase::After(read) => Phase::After(read + 1),
        };
        for &variable in written.iter().filter(|_| phase != Phase::Before) {
            let Sketch { inner_starts, later_starts, .. } = &mut self.sketch;
            let starts = if phase == Phase::Inside { inner_starts } else { later_starts };
            if variable.arity() == 0 {
                starts.push((variable.at_head(found.id), state.value(variable)));
            }
            let value = if variable.arity() == 0 { variable.at_head(found.id) } else { variable };
            state.values.insert(variable, value.into());
        }
        let scalars = written.iter().filter(|it| it.arity() == 0).map(|it| (*it, state.value(*it)));
        let scalars = scalars.collect_vec();
        let mut flow = iterate(self.program, found, state, Symbol::count(found.id).into(), self);
        let back = flow.next.take();
        flow.exits.values().for_each(|exit| self.note(exit, &BTreeSet::new()));
        if let Some(back) = &back {
            self.note(back, &written);
            self.sketch
                .updates
                .extend(scalars.iter().map(|(it, before)| (*before, back.value(*it))));
        }
        if phase == Phase::Before {
            self.sketch.next = back.map(|back| back.values).unwrap_or_default();
            self.sketch.own_goals = self.sketch.goals.len();
            self.phase = Phase::After(0);
            // How the loop was left is not part of what the later code asserts.
            flow.exits.values_mut().for_each(blur);
        }
        flow
    }
}

impl Reader<'_> {
    fn note(&mut self, state: &State, written: &BTreeSet<Symbol>) {
        let Sketch { inside, later, .. } = &mut self.sketch;
        let terms = if self.phase == Phase::Inside { inside } else { later };
        terms.extend(state.facts.iter().map(|fact| fact.formula));
        terms.extend(written.iter().map(|variable| state.value(*variable)));
    }
}

/// Replaces the tests that led to a state by one that says nothing.
fn blur(state: &mut State) {
    state.facts.clear();
    let exit = Term::from(Symbol::fresh("exit"));
    state.add(exit.equals(0), Basis::Branch, Span::default());
}
