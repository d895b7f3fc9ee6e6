//! Walks a program, putting each loop's summary in its place. Nests are summarised inside out.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{
    CheckKind, Loop, LoopId, Premise, Program, Span, StmtKind, Substitution, Symbol,
};
use loopwise_ir::{Term, walk, write_set};
use loopwise_kernel::symbolic::{Basis, Fact, Flow, State, Visitor, iterate};
use loopwise_kernel::{Clause, settle_count};
use loopwise_smt::Solver;

use super::context::Context;
use super::iteration::{Iteration, is_plain};
use super::liveness::Live;
use super::{Obstacle, Rules, Summary, counters, solve};
use crate::Rule;

/// In nests deeper than this, the outer loops get only their counters.
const MAX_NEST: usize = 5;

pub(super) struct Pass<'a> {
    program: &'a Program,
    live: &'a BTreeMap<LoopId, Live>,
    rules: &'a Rules,
    pub(super) solver: &'a mut Solver,
    /// The latest summary of each loop, which is the one for the state that reaches it.
    pub(super) summaries: BTreeMap<LoopId, Summary>,
    /// The solver's count of calls at which the nest at hand has had its share.
    last_call: Option<u64>,
}

/// Runs loops knowing nothing of what they write.
struct Opaque<'a>(&'a Program);

impl Visitor for Opaque<'_> {
    fn run_loop(&mut self, found: &Loop, entry: State, span: Span) -> Flow {
        leave(self.0, found, entry, &Summary::default(), span, self)
    }
}

impl Visitor for Pass<'_> {
    fn run_loop(&mut self, found: &Loop, entry: State, span: Span) -> Flow {
        let outer = self.last_call;
        let last_call = *self.last_call.get_or_insert(self.solver.calls() + self.rules.calls);
        let mut summary = self.summarise(found, &entry, span, last_call);
        let mut flow = leave(self.program, found, entry, &summary, span, self);
        settle(&mut flow, found.id, &mut summary, span, self.solver);
        self.summaries.insert(found.id, summary);
        self.last_call = outer;
        flow
    }
}

impl Summary {
    fn hindered(mut self, obstacle: Obstacle) -> Summary {
        self.unsolved.iter_mut().for_each(|(_, reason)| *reason = obstacle);
        self
    }
}

/// The state at a loop's head that a summary describes, as the kernel builds it.
fn head(found: &Loop, mut state: State, summary: &Summary, span: Span) -> State {
    let unknown = write_set(&found.body).into_iter().map(|v| (v, v.at_head(found.id).into()));
    let unknown: Substitution = unknown.collect();
    let solved =
        summary.values.iter().map(|(variable, value)| (*variable, value.substitute(&unknown)));
    state.values.extend(unknown.clone().into_iter().chain(solved));
    for (position, &fact) in summary.facts.iter().enumerate() {
        state.add(fact, Basis::Invariant(found.id, Clause::Fact(position)), span);
    }
    state
}

/// The states in which a summarised loop is left.
pub(super) fn leave(
    program: &Program,
    found: &Loop,
    entry: State,
    summary: &Summary,
    span: Span,
    visitor: &mut dyn Visitor,
) -> Flow {
    let count = Symbol::count(found.id).into();
    Flow {
        next: None,
        ..iterate(program, found, head(found, entry, summary, span), count, visitor)
    }
}

/// Makes the limit the final count if the loop is always left there.
pub(super) fn settle(
    flow: &mut Flow,
    id: LoopId,
    summary: &mut Summary,
    span: Span,
    solver: &mut Solver,
) {
    summary.final_count = summary.limit.filter(|limit| {
        let is_reached = Term::from(Symbol::count(id)).equals(*limit);
        flow.exits.values().all(|exit| Context::new(solver, &exit.facts).entails(is_reached))
    });
    for (exit, last) in flow.exits.values_mut().zip(summary.final_count.iter().cycle()) {
        settle_count(exit, id, *last, span);
    }
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        program: &'a Program,
        live: &'a BTreeMap<LoopId, Live>,
        rules: &'a Rules,
        solver: &'a mut Solver,
    ) -> Pass<'a> {
        Pass { program, live, rules, solver, summaries: BTreeMap::new(), last_call: None }
    }

    /// The counters of a loop and the bounds that its tests put on them.
    pub(super) fn outline(&mut self, found: &Loop, entry: &State, span: Span) -> Summary {
        let inner = inner_loops(found);
        let start = head(found, entry.clone(), &Summary::default(), span);
        let count = Symbol::count(found.id);
        let back =
            iterate(self.program, found, start, count.into(), &mut Opaque(self.program)).next;
        let Some(back) = back else { return self.single_pass(found, entry) };
        let mut iteration = self.iteration(found, &inner, entry, &back);
        let context = &mut Context::new(self.solver, &entry.facts);
        let values = counters::solve(context, &mut iteration);
        let tests =
            iteration.known_tests(&values).into_iter().filter(|t| is_plain(*t)).collect_vec();
        solve::conclude(context, &iteration, &values, &tests)
    }

    fn summarise(&mut self, found: &Loop, entry: &State, span: Span, last_call: u64) -> Summary {
        let (outline, inner) = (self.outline(found, entry, span), inner_loops(found));
        if !inner.is_empty() && self.rules.lack(Rule::Nests) {
            return outline.hindered(Obstacle::RuleOff);
        }
        if depth(found) > MAX_NEST || self.solver.calls() >= last_call {
            self.rules.is_cut_short.set(true);
            return outline.hindered(Obstacle::Cost);
        }
        let start = head(found, entry.clone(), &outline, span);
        let Some(back) =
            iterate(self.program, found, start, Symbol::count(found.id).into(), self).next
        else {
            return self.single_pass(found, entry);
        };
        let mut iteration = self.iteration(found, &inner, entry, &back);
        self.settle_inner_counts(&mut iteration, &back);
        let known =
            outline.values.iter().map(|(variable, value)| (variable.at_head(found.id), *value));
        let context = &mut Context::new(self.solver, &entry.facts).until(last_call);
        let summary = solve::summary(context, iteration, self.rules, known.collect());
        // What was solved without the solver's help is too unwieldy to keep.
        if context.is_exhausted() {
            self.rules.is_cut_short.set(true);
            return outline.hindered(Obstacle::Cost);
        }
        summary
    }

    /// The summary of a loop whose body never completes.
    fn single_pass(&self, found: &Loop, entry: &State) -> Summary {
        let values =
            self.carried(found).map(|variable| (variable, entry.value(variable))).collect();
        let facts = vec![Term::from(Symbol::count(found.id)).at_most(0)];
        Summary { values, facts, limit: Some(Term::int(0)), ..Summary::default() }
    }

    fn carried(&self, found: &Loop) -> impl Iterator<Item = Symbol> {
        let live = self.live.get(&found.id);
        write_set(&found.body)
            .into_iter()
            .filter(move |v| live.is_some_and(|live| live.contains(v)))
    }

    fn iteration<'b>(
        &self,
        found: &Loop,
        inner: &'b [LoopId],
        entry: &'b State,
        back: &State,
    ) -> Iteration<'b> {
        let is_own =
            |fact: &&Fact| !matches!(fact.basis, Basis::Invariant(id, _) if id == found.id);
        let facts = back.facts[entry.facts.len()..].iter().filter(is_own).copied().collect_vec();
        let is_telling = |fact: &&Fact| match fact.basis {
            Basis::Passed(id) => self.program.obligation(id).kind == CheckKind::Assert,
            Basis::Assumed(premise) => premise != Premise::Defined,
            Basis::Branch | Basis::Invariant(..) => true,
            Basis::Claimed(_) => false,
        };
        let tests = facts.iter().filter(is_telling).map(|fact| fact.formula).collect();
        let steps = self.carried(found).map(|variable| (variable, back.value(variable))).collect();
        Iteration { id: found.id, inner, entry, steps, facts, tests }
    }

    /// An inner loop with an early exit still ran to its limit, if that exit also leaves the outer.
    fn settle_inner_counts(&mut self, iteration: &mut Iteration, back: &State) {
        let context = &mut Context::new(self.solver, &back.facts);
        for id in iteration.inner {
            let count = Symbol::count(*id);
            let limit = self.summaries.get(id).and_then(|inner| inner.limit);
            let is_used = iteration.tests.iter().any(|test| test.mentions(count));
            if let Some(limit) =
                limit.filter(|limit| is_used && context.entails(limit.equals(count)))
            {
                let steps = iteration.steps.iter_mut().map(|(_, step)| step);
                let facts = iteration.facts.iter_mut().map(|fact| &mut fact.formula);
                steps
                    .chain(facts)
                    .chain(&mut iteration.tests)
                    .for_each(|t| *t = t.replace(count, limit));
            }
        }
    }
}

fn inner_loops(found: &Loop) -> Vec<LoopId> {
    let mut inner = Vec::new();
    walk(&found.body, &mut |stmt| {
        if let StmtKind::Loop(nested) = &stmt.kind {
            inner.push(nested.id);
        }
    });
    inner
}

/// How many loops deep the nest is.
fn depth(found: &Loop) -> usize {
    fn within(body: &[loopwise_ir::Stmt]) -> usize {
        let depths = body.iter().map(|stmt| match &stmt.kind {
            StmtKind::Loop(nested) => depth(nested),
            StmtKind::If(_, then, otherwise) => within(then).max(within(otherwise)),
            StmtKind::Block(_, body) => within(body),
            _ => 0,
        });
        depths.max().unwrap_or(0)
    }
    within(&found.body) + 1
}
