//! Symbolic execution of everything but loops, with paths merged where they join.
//!
//! The kernel derives its conditions with this, and engines may use it to explore.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{Label, Loop, LoopId, ObligationId, Premise, Program, Span, Stmt, StmtKind};
use loopwise_ir::{Substitution, Symbol, Term};

use crate::Clause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub formula: Term,
    pub basis: Basis,
    pub span: Span,
}

/// Why a fact holds on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The path took this branch. The branch facts of two states that exist at once never all hold.
    Branch,
    Assumed(Premise),
    /// The run went on after this fatal check.
    Passed(ObligationId),
    /// A check that is not fatal says so. It may be used only if that obligation is proved.
    Claimed(ObligationId),
    Invariant(LoopId, Clause),
}

/// The runs that reach a point: its facts hold, and each variable has its value, for some values
/// of the inputs and of the ghost symbols.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// A variable with no entry has never been set, and stands for its arbitrary first value.
    pub values: Substitution,
    pub facts: Vec<Fact>,
    /// The iteration of each enclosing loop, outermost first.
    pub counts: Vec<Term>,
}

/// Where runs are after some statements.
#[derive(Default)]
pub struct Flow {
    pub next: Option<State>,
    pub exits: BTreeMap<Label, State>,
}

/// What to do at checks and loops.
pub trait Visitor {
    fn check(&mut self, _id: ObligationId, _goal: Term, _state: &State) {}

    /// The flow after a loop that is entered in `state`, which has no `next`.
    fn run_loop(&mut self, found: &Loop, state: State, span: Span) -> Flow;
}

impl State {
    pub fn value(&self, variable: Symbol) -> Term {
        self.values.get(&variable).copied().unwrap_or_else(|| variable.into())
    }

    pub fn evaluate(&self, term: Term) -> Term {
        term.substitute(&self.values)
    }

    pub fn add(&mut self, formula: Term, basis: Basis, span: Span) {
        if !formula.is_true() {
            self.facts.push(Fact { formula, basis, span });
        }
    }

    /// The state with a fact of the program added, if runs can remain.
    fn given(mut self, formula: Term, basis: Basis, span: Span) -> Option<State> {
        let is_known = |formula: Term| {
            let is_firm = |basis| !matches!(basis, Basis::Claimed(_) | Basis::Invariant(..));
            self.facts.iter().any(|fact| fact.formula == formula && is_firm(fact.basis))
        };
        if formula.is_false() || is_known(!formula) {
            return None;
        }
        if !is_known(formula) {
            self.add(formula, basis, span);
        }
        Some(self)
    }

    /// The runs of both states. Their own branch facts tell them apart.
    pub fn merge(mut self, mut other: State) -> State {
        let shared = self.facts.iter().zip(&other.facts).take_while(|(a, b)| a == b).count();
        let (ours, theirs) = (self.facts.split_off(shared), other.facts.split_off(shared));
        let branches = |facts: &[Fact]| {
            let taken = facts.iter().filter(|fact| fact.basis == Basis::Branch);
            taken.map(|fact| fact.formula).collect_vec()
        };
        let (here, there) = (branches(&ours), branches(&theirs));
        let is_ours = match (here.first(), there.first()) {
            (Some(&first), Some(&opposite)) if first == !opposite => first,
            _ => Term::all(here.iter().copied()),
        };
        let span = ours.last().map(|fact| fact.span).unwrap_or_default();
        self.add(Term::all(here).or(Term::all(there)), Basis::Branch, span);
        for (condition, facts) in [(is_ours, ours), (!is_ours, theirs)] {
            for fact in facts.into_iter().filter(|fact| fact.basis != Basis::Branch) {
                self.add(condition.implies(fact.formula), fact.basis, fact.span);
            }
        }
        for variable in
            self.values.keys().chain(other.values.keys()).copied().unique().collect_vec()
        {
            let value = is_ours.ite(self.value(variable), other.value(variable));
            self.values.insert(variable, value);
        }
        self
    }
}

impl Flow {
    fn fall_through(&mut self, state: Option<State>) {
        self.next = [self.next.take(), state].into_iter().flatten().reduce(State::merge);
    }

    /// Takes in the exits of a later part, and returns the state that falls through that part.
    pub fn absorb(&mut self, later: Flow) -> Option<State> {
        for (label, state) in later.exits {
            let merged = match self.exits.remove(&label) {
                Some(earlier) => earlier.merge(state),
                None => state,
            };
            self.exits.insert(label, merged);
        }
        later.next
    }
}

pub fn execute(program: &Program, body: &[Stmt], state: State, visitor: &mut dyn Visitor) -> Flow {
    let mut flow = Flow { next: Some(state), exits: BTreeMap::new() };
    for stmt in body {
        let Some(state) = flow.next.take() else { break };
        flow.next = flow.absorb(step(program, stmt, state, visitor));
    }
    flow
}

/// Runs one pass of a loop's body, as iteration number `count`.
pub fn iterate(
    program: &Program,
    found: &Loop,
    mut head: State,
    count: Term,
    visitor: &mut dyn Visitor,
) -> Flow {
    head.counts.push(count);
    let mut flow = execute(program, &found.body, head, visitor);
    for state in flow.next.iter_mut().chain(flow.exits.values_mut()) {
        state.counts.pop();
    }
    flow
}

fn step(program: &Program, stmt: &Stmt, mut state: State, visitor: &mut dyn Visitor) -> Flow {
    let span = stmt.span;
    let mut flow = Flow::default();
    flow.next = match stmt.kind {
        StmtKind::Assign(variable, value) => {
            state.values.insert(variable, state.evaluate(value));
            Some(state)
        }
        StmtKind::Havoc(variable, input) => {
            let stream = Term::from(program.input(input).stream);
            let cell = |index: &[Term]| stream.select(&[&state.counts[..], index].concat());
            state.values.insert(variable, Term::tabulate(variable.arity(), cell));
            Some(state)
        }
        StmtKind::Assume(condition, premise) => {
            let condition = state.evaluate(condition);
            state.given(condition, Basis::Assumed(premise), span)
        }
        StmtKind::Check(id, condition) => {
            let goal = state.evaluate(condition);
            visitor.check(id, goal, &state);
            if program.obligation(id).fatal {
                state.given(goal, Basis::Passed(id), span)
            } else {
                state.add(goal, Basis::Claimed(id), span);
                Some(state)
            }
        }
        StmtKind::If(condition, ref then, ref otherwise) => {
            let condition = state.evaluate(condition);
            for (test, body, state) in
                [(condition, then, state.clone()), (!condition, otherwise, state)]
            {
                if let Some(state) = state.given(test, Basis::Branch, span) {
                    let next = flow.absorb(execute(program, body, state, visitor));
                    flow.fall_through(next);
                }
            }
            return flow;
        }
        StmtKind::Loop(ref found) => return visitor.run_loop(found, state, span),
        StmtKind::Block(label, ref body) => {
            let mut flow = execute(program, body, state, visitor);
            let left = flow.exits.remove(&label);
            flow.fall_through(left);
            return flow;
        }
        StmtKind::Exit(label) => {
            flow.exits.insert(label, state);
            None
        }
        StmtKind::Stop => None,
    };
    flow
}
