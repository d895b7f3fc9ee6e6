//! From the equations of a loop to its summary, also where a flag ends the loop.

use itertools::Itertools;
use loopwise_ir::{Substitution, Symbol, Term};

use super::accesses::accesses;
use super::context::Context;
use super::iteration::Iteration;
use super::lockstep::{self, Lockstep};
use super::recurrence::Recurrence;
use super::system::System;
use super::{Obstacle, Rules, Summary, counters, history};
use crate::Rule;

/// The summary, given the closed forms of the counters. The context is that of the loop's entry.
pub(super) fn summary(
    context: &mut Context,
    mut iteration: Iteration,
    rules: &Rules,
    known: Substitution,
) -> Summary {
    counters::unwrap_tests(context, &mut iteration, &known);
    let pair = rules.side.is_none().then(|| lockstep::find(context, &iteration)).flatten();
    if let Some(pair) = &pair {
        iteration.steps.retain(|(array, _)| ![pair.leader, pair.follower].contains(array));
    }
    let mut summary = match stopping_test(context, &iteration, rules, &known) {
        Some(stop) => solve_until(context, &iteration, rules, known, stop),
        None => solve(context, &iteration, rules, known).0,
    };
    if let Some(Lockstep { leader, follower, value }) = pair {
        summary.values.push((follower, value));
        summary.unsolved.push((leader, Obstacle::Index));
    }
    if rules.lack(Rule::EarlyExits) {
        summary.facts.retain(|fact| !fact.has_binder());
    }
    summary
}

fn solve(
    context: &mut Context,
    iteration: &Iteration,
    rules: &Rules,
    known: Substitution,
) -> (Summary, Substitution) {
    let mut system = System::new(iteration, rules, known);
    system.solve(context);
    let tests = system.tests(context);
    let mut summary = conclude(context, iteration, &system.values, &tests);
    summary.unsolved = system.obstacles.into_iter().collect();
    (summary, system.values)
}

/// The summary that these closed forms and tests make.
pub(super) fn conclude(
    context: &mut Context,
    iteration: &Iteration,
    values: &Substitution,
    tests: &[Term],
) -> Summary {
    let value = |variable: Symbol| values.get(&iteration.head(variable)).copied();
    let variables = iteration.steps.iter().map(|(variable, _)| *variable);
    let closed =
        |term: Term| Some(term.substitute(values)).filter(|term| iteration.is_known(*term));
    let touched = iteration.facts.iter().map(|fact| fact.formula).collect_vec();
    Summary {
        values: variables
            .clone()
            .filter_map(|variable| Some((variable, value(variable)?)))
            .collect(),
        facts: history::facts(context, tests, iteration.count()),
        limit: history::limit(context, tests, iteration.count()),
        final_count: None,
        known: Vec::new(),
        unsolved: variables
            .filter(|v| value(*v).is_none())
            .map(|v| (v, Obstacle::Recurrence))
            .collect(),
        accesses: accesses(&iteration.steps, &touched, &closed),
    }
}

/// A test on which an iteration sets a flag that lets no further one complete, as `found` does in
/// `while (i < n && !found)`, and the flag.
fn stopping_test(
    context: &mut Context,
    iteration: &Iteration,
    rules: &Rules,
    known: &Substitution,
) -> Option<(Symbol, Term)> {
    let scalars = iteration.steps.iter().filter(|(variable, _)| variable.arity() == 0);
    scalars.filter(|_| !rules.lack(Rule::EarlyExits)).find_map(|&(flag, step)| {
        let (variable, start) = (iteration.head(flag), iteration.start(flag));
        let recurrence =
            Recurrence { variable, count: iteration.count(), first: Term::int(0), start, step };
        let (value, test) = recurrence.latch()?;
        let again = Term::all(
            iteration.tests.iter().map(|test| test.substitute(known).replace(variable, value)),
        );
        (iteration.is_known(test) && context.entails(!again)).then_some((flag, test))
    })
}

/// Solves the loop as if the stopping test never held, which is true of all iterations but the last.
fn solve_until(
    context: &mut Context,
    iteration: &Iteration,
    rules: &Rules,
    mut known: Substitution,
    (flag, stop): (Symbol, Term),
) -> Summary {
    known.insert(iteration.head(flag), iteration.start(flag));
    let mut calm = iteration.clone();
    for (_, step) in &mut calm.steps {
        *step = context.assuming(&[!stop], |context| context.simplify(step.substitute(&known)));
    }
    let (mut summary, values) = solve(context, &calm, rules, known);
    let count = iteration.count();
    let previous = |term: Term| term.replace(count, Term::from(count) - 1);
    let has_stopped = Term::from(count).greater(0).and(previous(stop));
    for (variable, value) in &mut summary.values {
        if let Some(step) = iteration.step(*variable).filter(|s| Some(*s) != calm.step(*variable)) {
            let last = previous(step.substitute(&values));
            *value =
                has_stopped.ite(context.assuming(&[has_stopped], |c| c.simplify(last)), *value);
        }
    }
    let lost = summary.values.extract_if(.., |(_, value)| !iteration.is_known(*value));
    summary.unsolved.extend(lost.map(|(variable, _)| (variable, Obstacle::Recurrence)));
    summary.facts.push(history::throughout(!stop, count, (Term::int(0), Term::from(count) - 1)));
    summary
}
