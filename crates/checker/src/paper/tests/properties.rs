//! Seeded comparisons of acceleration, abstraction and preimages with concrete steps.

use fastrand::Rng;
use loopwise_ir::{IntType, LoopId, Symbol, Term};

use super::world::*;
use crate::paper::acceleration::accelerate;
use crate::paper::monotonic::{Precision, instantiation_terms, monotonic_abstraction};
use crate::paper::projection::{Loss, closed, project};
use crate::paper::transition::{Location, Transition};

/// Every integer, and a stretch of every array.
fn observations() -> Vec<Term> {
    let cells = ARRAYS.iter().flat_map(|name| (-20..=20).map(|k| cell(name, Term::int(k))));
    INTEGERS.map(|name| Term::from(integer(name))).into_iter().chain(cells).collect()
}

fn atoms() -> Vec<Term> {
    let integers = INTEGERS.map(|name| Term::from(integer(name)));
    let cells = ARRAYS.iter().flat_map(|name| integers.map(|index| cell(name, index)));
    integers.into_iter().chain(cells).collect()
}

#[test]
fn the_accelerated_transition_at_n_equals_n_steps() {
    let mut long_runs = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (tau, case) = local_ground_assignment(rng);
        let plus = accelerate(&tau).unwrap_or_else(|| panic!("seed {seed}: {tau:?} is local"));
        let tau = tau.restricted_to(case);
        let mut start = State::random(rng);
        let mut reached = Some(start.clone());
        for n in 1..=5 {
            reached = reached.and_then(|state| state.step(&tau));
            start.integers.insert(plus.iterations.unwrap(), n);
            assert_eq!(start.holds(plus.guard), reached.is_some(), "seed {seed}, {n} steps");
            let Some(end) = reached.as_ref().filter(|_| n != 2 && n != 4) else { continue };
            for term in observations() {
                assert_eq!(start.value(plus.after(term)), end.value(term), "seed {seed}: {term}");
            }
        }
        long_runs += usize::from(reached.is_some());
    }
    assert!(long_runs >= 20, "only {long_runs} runs made five steps");
}

fn cycle(updates: &[(Symbol, Term)]) -> Transition {
    let updates = updates.iter().copied().collect();
    Transition { updates, ..Transition::identity(Location::Head(LoopId(0))) }
}

#[test]
fn assignments_that_are_not_local_and_ground_are_not_accelerated() {
    let (i, a) = (Term::from(integer("i")), Term::from(array("a")));
    let step = (integer("i"), i + 1);
    let write = |index, value| (array("a"), a.store(&[index], value));
    assert!(accelerate(&cycle(&[step, write(i, cell("b", i - 1))])).is_some());
    for updates in [
        [step, write(i, cell("a", i - 1))],
        [step, write(cell("b", i), i)],
        [step, write(integer("d").into(), i)],
        [step, write(i, Symbol::fresh("choice").into())],
        [step, (array("a"), a.store(&[i], i).store(&[i + 1], i))],
        [step, (integer("j"), i + integer("j"))],
        [(integer("i"), i * 2), write(i, i)],
    ] {
        assert!(accelerate(&cycle(&updates)).is_none(), "{updates:?}");
    }
}

#[test]
fn an_unsigned_counter_is_accelerated_up_to_its_wrap_around() {
    let ty = IntType { bits: 8, signed: false };
    let counter = Symbol::variable("u", 0, 0, Some(ty));
    let plus = accelerate(&cycle(&[(counter, (Term::from(counter) + 1).wrap(ty))])).unwrap();
    let enabled = |y: i128| plus.guard.replace(counter, 250).replace(plus.iterations.unwrap(), y);
    assert!(enabled(5).is_true() && enabled(6).is_false());
}

#[test]
fn a_formula_implies_its_monotonic_abstraction() {
    let (mut models, mut losses) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (z, j) = (Symbol::fresh("z"), Symbol::fresh("j"));
        let outer = [Term::from(z), cell("a", z.into()), integer("n").into(), cell("b", z.into())];
        let inner = [cell("a", j.into()), cell("b", Term::from(j) + 1), outer[1], j.into()];
        let body = Term::from(j).in_range(integer("i"), 4).implies(random_formula(rng, &inner));
        let formula = Term::forall(&[j], body).and(random_formula(rng, &outer));
        let mut state = State::random(rng);
        state.integers.insert(z, rng.i128(-3..=3));
        for precision in [Precision::Variables, Precision::IndexTerms] {
            let s = instantiation_terms(formula, &[], precision);
            let abstraction = monotonic_abstraction(formula, &s);
            assert!(!abstraction.has_binder(), "seed {seed}: {abstraction}");
            assert!(state.holds(abstraction) || !state.holds(formula), "seed {seed}: {formula}");
            models += usize::from(state.holds(formula));
            losses += usize::from(state.holds(abstraction) && !state.holds(formula));
        }
    }
    assert!(models > 100 && losses > 10, "{models} models, {losses} losses");
}

#[test]
fn preimages_and_compositions_agree_with_concrete_steps() {
    let mut inside = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (first, second) = (local_ground_assignment(rng).0, local_ground_assignment(rng).0);
        let (states, start) = (random_formula(rng, &atoms()), State::random(rng));
        let lands = |end: Option<State>| end.is_some_and(|end| end.holds(states));
        assert_eq!(start.holds(first.preimage(states)), lands(start.step(&first)), "seed {seed}");

        let expected = lands(start.step(&first).and_then(|middle| middle.step(&second)));
        assert_eq!(start.holds(first.compose(&second).preimage(states)), expected, "seed {seed}");
        assert_eq!(start.holds(first.preimage(second.preimage(states))), expected, "seed {seed}");
        inside += usize::from(expected);
    }
    assert!(inside > 30, "only {inside} states lay in a preimage");
}

#[test]
fn projection_keeps_the_states_or_at_worst_adds_some() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let z = Term::from(Symbol::fresh("z"));
        let atoms = [z, z * 2, integer("i").into(), integer("n").into(), cell("a", z + 1)];
        let mut literal = || {
            let term = random_term(rng, &atoms);
            pick(rng, &[term.at_least(0), term.at_most(0), term.equals(0), term.differs(0)])
        };
        let cube = Term::all([z.in_range(-3, 4), literal(), literal()]);
        let state = State::random(rng);
        let holds = |formula| state.holds(closed(formula));
        assert_eq!(holds(project(cube, Loss::None)), holds(cube), "seed {seed}: {cube}");
        assert!(holds(project(cube, Loss::Arithmetic)) || !holds(cube), "seed {seed}: {cube}");
    }
}
