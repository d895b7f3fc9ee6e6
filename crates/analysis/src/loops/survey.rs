//! Symbolic runs in which a loop is known only by the bounds on its counters.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{
    CheckKind, Loop, LoopId, Node, Premise, Program, Role, Span, Stmt, StmtKind, Symbol, Term,
    write_set,
};
use loopwise_kernel::Clause;
use loopwise_kernel::symbolic::{Basis, Fact, Flow, State, Visitor, execute};

use super::cases::cases;
use super::site::Site;

/// Formulas that hold at the heads of loops.
pub(super) type Bounds = BTreeMap<LoopId, Vec<Term>>;

/// Shows `visit` each statement with the state before it.
pub(super) struct Survey<'a> {
    pub(super) program: &'a Program,
    pub(super) bounds: &'a Bounds,
    pub(super) visit: &'a mut dyn FnMut(&Stmt, &State),
}

impl Survey<'_> {
    pub(super) fn run(&mut self, body: &[Stmt], state: State) -> Flow {
        let mut flow = Flow { next: Some(state), exits: BTreeMap::new() };
        for stmt in body {
            let Some(state) = flow.next.take() else { break };
            (self.visit)(stmt, &state);
            flow.next = flow.absorb(self.step(stmt, state));
        }
        flow
    }

    fn step(&mut self, stmt: &Stmt, state: State) -> Flow {
        let merged = |states: [Option<State>; 2]| states.into_iter().flatten().reduce(State::merge);
        match &stmt.kind {
            StmtKind::If(condition, then, otherwise) => {
                let (condition, mut flow) = (state.evaluate(*condition), Flow::default());
                let nexts = [(condition, then), (!condition, otherwise)].map(|(test, body)| {
                    let mut state = (!test.is_false()).then(|| state.clone())?;
                    state.add(test, Basis::Branch, stmt.span);
                    flow.absorb(self.run(body, state))
                });
                Flow { next: merged(nexts), ..flow }
            }
            StmtKind::Block(label, body) => {
                let mut flow = self.run(body, state);
                flow.next = merged([flow.next.take(), flow.exits.remove(label)]);
                flow
            }
            _ => execute(self.program, std::slice::from_ref(stmt), state, self),
        }
    }
}

impl Visitor for Survey<'_> {
    fn run_loop(&mut self, found: &Loop, mut state: State, span: Span) -> Flow {
        let (id, written) = (found.id, write_set(&found.body));
        let entry = written.iter().map(|v| (v.at_entry(id), state.value(*v))).collect_vec();
        state.values.extend(written.iter().map(|v| (*v, Term::from(v.at_head(id)))));
        let meaning = state.values.iter().map(|(v, value)| (*v, *value)).chain(entry).collect();
        for (position, bound) in self.bounds.get(&id).into_iter().flatten().enumerate() {
            let basis = Basis::Invariant(id, Clause::Fact(position));
            state.add(bound.substitute(&meaning), basis, span);
        }
        state.counts.push(Symbol::count(id).into());
        let mut flow = Flow { next: None, ..self.run(&found.body, state) };
        for exit in flow.exits.values_mut() {
            exit.counts.pop();
        }
        flow
    }
}

/// A read or a write, with what holds where it happens.
pub(super) struct Access {
    pub(super) array: Symbol,
    pub(super) index: Vec<Term>,
    pub(super) writes: bool,
    pub(super) facts: Vec<Fact>,
}

/// One pass over a loop's body, over the values that its variables have at the head.
pub(super) struct Iteration {
    /// The state in which the head is reached again.
    pub(super) back: Option<State>,
    /// The state in which the loop is left, if there is only one way on from it.
    pub(super) exit: Option<State>,
    /// Whether it may be left in or after an inner loop.
    pub(super) leaves_from_within: bool,
    /// The tests that a completed iteration has passed.
    pub(super) guards: Vec<Term>,
    /// What else it has assumed.
    pub(super) assumed: Vec<Term>,
    /// The conditions of the bounds checks.
    pub(super) checks: Vec<Term>,
    pub(super) accesses: Vec<Access>,
}

impl Iteration {
    pub(super) fn of(site: &Site, bounds: &Bounds) -> Iteration {
        let (program, span) = (site.program, site.info.keyword);
        let counts = (0..site.depth).map(|_| Symbol::fresh("t").into());
        let counts = counts.chain([Symbol::count(site.id()).into()]).collect();
        let mut head = State { counts, ..State::default() };
        for (position, bound) in bounds.get(&site.id()).into_iter().flatten().enumerate() {
            head.add(*bound, Basis::Invariant(site.id(), Clause::Fact(position)), span);
        }
        let (mut accesses, mut checks) = (Vec::new(), Vec::new());
        let mut visit = |stmt: &Stmt, state: &State| {
            accesses.extend(accesses_of(program, stmt, state));
            if let StmtKind::Check(id, condition) = stmt.kind
                && program.obligation(id).kind == CheckKind::Bounds
            {
                checks.extend(state.evaluate(condition).conjuncts());
            }
        };
        let flow = Survey { program, bounds, visit: &mut visit }.run(&site.found.body, head);
        let [guards, assumed] = [Basis::Branch, Basis::Assumed(Premise::Given)].map(|basis| {
            let facts =
                flow.next.iter().flat_map(|back| &back.facts).filter(|it| it.basis == basis);
            facts.flat_map(|fact| fact.formula.conjuncts()).unique().collect()
        });
        let mut on_exits = flow.exits.values().flat_map(|exit| &exit.facts);
        let leaves_from_within = on_exits.any(|fact| is_from_within(fact.formula));
        let exit = flow.exits.into_values().exactly_one().ok();
        Iteration { back: flow.next, exit, leaves_from_within, guards, assumed, checks, accesses }
    }

    /// The term's value after the iteration.
    pub(super) fn after(&self, term: Term) -> Term {
        self.back.as_ref().map_or(term, |back| back.evaluate(term))
    }

    /// Whether the value that the variable has at the head matters to an iteration.
    pub(super) fn carries(&self, variable: Symbol) -> bool {
        let values = self.back.iter().flat_map(|back| back.values.values());
        values.chain(&self.guards).any(|term| term.mentions(variable))
            || self.indexes_with(variable)
    }

    pub(super) fn reads(&self, array: Symbol) -> bool {
        self.accesses.iter().any(|access| access.array == array && !access.writes)
    }

    pub(super) fn indexes_with(&self, variable: Symbol) -> bool {
        self.accesses.iter().flat_map(|access| &access.index).any(|index| index.mentions(variable))
    }
}

/// Whether a term of an iteration speaks of what an inner loop has done.
pub(super) fn is_from_within(term: Term) -> bool {
    term.symbols().iter().any(|symbol| matches!(symbol.role(), Role::AtHead(_)))
}

fn accesses_of(program: &Program, stmt: &Stmt, state: &State) -> Vec<Access> {
    let (target, term) = match stmt.kind {
        StmtKind::Assign(variable, value) => (Some(variable), value),
        StmtKind::Havoc(variable, _) => (Some(variable), variable.fresh_copy().into()),
        StmtKind::If(condition, ..) => (None, condition),
        StmtKind::Check(id, condition)
            if program.obligation(id).fatal && program.obligation(id).kind == CheckKind::Assert =>
        {
            (None, condition)
        }
        _ => return Vec::new(),
    };
    let mut found = Vec::new();
    let mut note = |array, index: &[Term], writes, guard: Term| {
        let (mut facts, formula) = (state.facts.clone(), state.evaluate(guard));
        facts.push(Fact { formula, basis: Basis::Branch, span: stmt.span });
        let index = index.iter().map(|index| state.evaluate(*index)).collect();
        found.push(Access { array, index, writes, facts });
    };
    let mut reading = vec![(Term::bool(true), term)];
    if let Some(array) = target.filter(|target| target.arity() > 0) {
        reading.clear();
        let mut older = term;
        while let Node::Store(inner, index, value) = older.node() {
            note(array, index, true, Term::bool(true));
            reading.extend(index.iter().chain([value]).map(|part| (Term::bool(true), *part)));
            older = *inner;
        }
        for case in cases(older, array.into()) {
            note(array, &case.index, true, case.guard);
            reading.push((case.guard, case.value));
        }
    }
    for (guard, term) in reading {
        for part in term.subterms() {
            if let Node::Select(array, index) = part.node()
                && array.role() == Role::Variable
            {
                note(*array, index, false, guard);
            }
        }
    }
    found
}
