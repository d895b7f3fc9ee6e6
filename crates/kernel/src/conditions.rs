//! The conditions under which evidence proves a program.
//!
//! One symbolic pass cuts each loop at its head. There, every variable that the body sets takes a
//! new symbol (or the value that the invariant gives it), and the count takes another. For any
//! run, giving those symbols the values of the latest pass of each head makes all facts true.

use std::collections::BTreeMap;

use loopwise_ir::{Loop, LoopId, ObligationId, Program, Role, Span, Substitution, Symbol, Term};

use crate::symbolic::{Basis, Fact, Flow, State, Visitor, execute, iterate};
use crate::{Clause, Evidence, Invariant, LoopEvidence};

/// The most passes over loop bodies, all unrollings together.
const MAX_PASSES: u32 = 4096;

/// The facts must imply the goal.
#[derive(Clone, Debug)]
pub struct Condition {
    pub purpose: Purpose,
    pub facts: Vec<Fact>,
    pub goal: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Obligation(ObligationId),
    Initiation(LoopId, Clause),
    /// Also the final count, and that unrolling is complete.
    Preservation(LoopId, Clause),
}

/// This loop's evidence uses what it may not, or unrolls too much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(pub LoopId);

/// The conditions, in the order of the program. Those that are plainly true are left out.
pub fn conditions(program: &Program, evidence: &Evidence) -> Result<Vec<Condition>, Malformed> {
    let (entries, conditions) = Default::default();
    let mut pass = Pass { program, evidence, entries, conditions, passes: 0, malformed: None };
    execute(program, &program.body, State::default(), &mut pass);
    pass.malformed.map_or(Ok(pass.conditions), Err)
}

/// Evidence that no head is passed more than `times` times.
pub fn unrolled(program: &Program, times: u32) -> Evidence {
    program.all_loops().iter().map(|found| (found.id, LoopEvidence::Unroll(times))).collect()
}

struct Pass<'a> {
    program: &'a Program,
    evidence: &'a Evidence,
    /// The state in which each loop with an invariant was entered.
    entries: BTreeMap<LoopId, State>,
    conditions: Vec<Condition>,
    passes: u32,
    malformed: Option<Malformed>,
}

impl Visitor for Pass<'_> {
    fn check(&mut self, id: ObligationId, goal: Term, state: &State) {
        self.require(Purpose::Obligation(id), goal, state);
    }

    fn run_loop(&mut self, found: &Loop, state: State, span: Span) -> Flow {
        let flow = match self.evidence.get(&found.id) {
            Some(LoopEvidence::Unroll(times)) => self.unroll(found, *times, state),
            Some(LoopEvidence::Invariant(invariant)) => self.cut(found, invariant, state, span),
            None => self.cut(found, &Invariant::default(), state, span),
        };
        flow.unwrap_or_else(|| {
            self.malformed.get_or_insert(Malformed(found.id));
            Flow::default()
        })
    }
}

impl Pass<'_> {
    fn require(&mut self, purpose: Purpose, goal: Term, state: &State) {
        if !goal.is_true() {
            self.conditions.push(Condition { purpose, facts: state.facts.clone(), goal });
        }
    }

    fn unroll(&mut self, found: &Loop, times: u32, entry: State) -> Option<Flow> {
        let (mut flow, mut head) = (Flow::default(), entry);
        for count in 0..times {
            self.passes += 1;
            if self.passes > MAX_PASSES {
                return None;
            }
            match flow.absorb(iterate(self.program, found, head, Term::int(count.into()), self)) {
                Some(next) => head = next,
                None => return Some(flow),
            }
        }
        self.require(Purpose::Preservation(found.id, Clause::Unroll), Term::bool(false), &head);
        Some(flow)
    }

    fn cut(
        &mut self,
        found: &Loop,
        invariant: &Invariant,
        entry: State,
        span: Span,
    ) -> Option<Flow> {
        let (id, count) = (found.id, Term::from(Symbol::count(found.id)));
        // A second visit would give one ghost symbol two meanings.
        if self.entries.insert(id, entry.clone()).is_some() || !self.is_well_formed(id, invariant) {
            return None;
        }
        self.establish(invariant, id, &entry, Term::int(0), Purpose::Initiation);

        let mut head = entry;
        for variable in loopwise_ir::write_set(&found.body) {
            head.values.insert(variable, variable.at_head(id).into());
        }
        let values =
            invariant.values.iter().map(|&(v, term)| (v, self.read(term, id, &head, count)));
        head.values.extend(values.collect::<Substitution>());
        for (position, &fact) in invariant.facts.iter().enumerate() {
            let formula = self.read(fact, id, &head, count);
            head.add(formula, Basis::Invariant(id, Clause::Fact(position)), span);
        }
        let final_count = invariant.final_count.map(|term| self.read(term, id, &head, count));

        let mut flow = iterate(self.program, found, head, count, self);
        if let Some(back) = flow.next.take() {
            self.establish(invariant, id, &back, count + 1, Purpose::Preservation);
        }
        for (state, last) in flow.exits.values_mut().filter_map(|exit| Some((exit, final_count?))) {
            self.require(Purpose::Preservation(id, Clause::FinalCount), count.equals(last), state);
            settle_count(state, id, last, span);
        }
        Some(flow)
    }

    /// Requires each clause to hold in a state after `count` iterations.
    fn establish(
        &mut self,
        invariant: &Invariant,
        id: LoopId,
        state: &State,
        count: Term,
        purpose: fn(LoopId, Clause) -> Purpose,
    ) {
        for (position, &(variable, value)) in invariant.values.iter().enumerate() {
            let goal = state.value(variable).same(self.read(value, id, state, count));
            self.require(purpose(id, Clause::Value(position)), goal, state);
        }
        for (position, &fact) in invariant.facts.iter().enumerate() {
            self.require(
                purpose(id, Clause::Fact(position)),
                self.read(fact, id, state, count),
                state,
            );
        }
    }

    /// What a term of the evidence for a loop means in a state after `count` iterations.
    fn read(&self, term: Term, id: LoopId, state: &State, count: Term) -> Term {
        let meaning = |&symbol: &Symbol| match symbol.role() {
            Role::Variable => Some((symbol, state.value(symbol))),
            Role::AtEntry(other) => Some((symbol, self.entries[&other].value(symbol.original()))),
            _ => (symbol == Symbol::count(id)).then_some((symbol, count)),
        };
        term.substitute(&term.symbols().iter().filter_map(meaning).collect())
    }

    /// Whether the terms have the right sorts, and every ghost symbol in them stays fixed while the
    /// loop runs.
    fn is_well_formed(&self, id: LoopId, invariant: &Invariant) -> bool {
        let is_allowed = |symbol: &Symbol| match symbol.role() {
            Role::Variable | Role::Input => true,
            Role::AtEntry(other) => self.entries.contains_key(&other),
            Role::Count(other) => {
                self.entries.contains_key(&other) && *symbol == Symbol::count(other)
            }
            Role::AtHead(other) => self.entries.contains_key(&other) && other != id,
            Role::Fresh | Role::Bound(_) => false,
        };
        let values = invariant.values.iter().map(|(variable, value)| (*value, variable.sort()));
        let facts = invariant.facts.iter().map(|fact| (*fact, loopwise_ir::Sort::Bool));
        let count = invariant.final_count.map(|count| (count, loopwise_ir::Sort::Int));
        let mut terms = values.chain(facts).chain(count);
        terms.all(|(term, sort)| term.sort() == sort && term.symbols().iter().all(is_allowed))
            && invariant.values.iter().all(|(variable, _)| variable.role() == Role::Variable)
    }
}

/// Puts a loop's final count for its count, in a state that has left it and where they are equal.
///
/// Branch facts keep the count, as they must go on excluding the loop's other exits.
pub fn settle_count(state: &mut State, id: LoopId, last: Term, span: Span) {
    let count = Symbol::count(id);
    state.values.values_mut().for_each(|value| *value = value.replace(count, last));
    for fact in state.facts.iter_mut().filter(|fact| fact.basis != Basis::Branch) {
        fact.formula = fact.formula.replace(count, last);
    }
    state.facts.retain(|fact| !fact.formula.is_true());
    state.add(Term::from(count).equals(last), Basis::Invariant(id, Clause::FinalCount), span);
}
