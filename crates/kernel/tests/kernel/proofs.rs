use std::time::Instant;

use loopwise_ir::{LoopId, ObligationId, Premise, Program, Span, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, State};
use loopwise_kernel::{
    Attempt, Clause, Evidence, Invariant, Kernel, LoopEvidence, Malformed, conditions,
    settle_count, unrolled,
};
use loopwise_smt::{Effort, Solver};

use crate::{lower, positions, variable};

const FILL: &str = "
    void f(int n) {
      int a[1000];
      if (n < 0 || n > 1000) return;
      int i = 0;
      while (i < n) { a[i] = 7; i++; }
      //@ assert \\forall integer k; 0 <= k < n ==> a[k] == 7;
    }";

const FIRST: LoopId = LoopId(0);

fn attempt(program: &Program, evidence: &Evidence) -> Result<Attempt, Malformed> {
    Kernel::new(program).prove(
        evidence,
        &program.obligation_ids().collect(),
        &mut Solver::new(None),
    )
}

/// Counts the wanted obligations that evidence proves, in a kernel that remembers earlier calls.
fn one_kernel(program: &Program) -> impl FnMut(&Evidence, &[u32]) -> usize {
    let (mut kernel, mut solver) = (Kernel::new(program), Solver::new(None));
    move |evidence, wanted| {
        let wanted = wanted.iter().copied().map(ObligationId).collect();
        kernel.prove(evidence, &wanted, &mut solver).unwrap().proved.len()
    }
}

/// A loop that counts `i` up, and then two annotations.
fn loop_then(first: &str, second: &str) -> Program {
    lower(&format!(
        "void f(int n) {{
           int i = 0;
           while (i < n) i++;
           //@ assert {first};
           //@ assert {second};
         }}"
    ))
}

fn only(invariant: Invariant) -> Evidence {
    Evidence::from([(FIRST, LoopEvidence::Invariant(invariant))])
}

fn facts(facts: &[Term]) -> Evidence {
    only(Invariant { facts: facts.to_vec(), ..Invariant::default() })
}

/// Checks which obligations the evidence proves, and which clauses are rejected.
#[track_caller]
fn check(program: &Program, evidence: &Evidence, proved: &[u32], rejected: &[Clause]) {
    let attempt = attempt(program, evidence).unwrap();
    assert_eq!(attempt.rejected.iter().map(|(_, clause)| *clause).collect::<Vec<_>>(), rejected);
    assert_eq!(positions(attempt.proved.iter().map(|proof| proof.obligation())), proved);
}

fn filled(program: &Program, end: Term) -> Term {
    Term::forall_in(0.into(), end, |k| variable(program, "a").select(&[k]).equals(7))
}

fn count() -> Term {
    Symbol::count(FIRST).into()
}

#[test]
fn an_inductive_and_sufficient_invariant_proves() {
    let program = lower(FILL);
    check(&program, &facts(&[filled(&program, variable(&program, "i"))]), &[0], &[]);
}

#[test]
fn an_invariant_that_fails_initiation_proves_nothing() {
    let program = lower(FILL);
    check(&program, &facts(&[filled(&program, variable(&program, "n"))]), &[], &[Clause::Fact(0)]);
}

#[test]
fn an_invariant_that_fails_preservation_proves_nothing() {
    let program = lower(FILL);
    let i = variable(&program, "i");
    check(&program, &facts(&[filled(&program, i), i.at_most(5)]), &[], &[Clause::Fact(1)]);
    check(&program, &facts(&[count().at_most(0)]), &[], &[Clause::Fact(0)]);
}

#[test]
fn an_invariant_that_is_not_sufficient_leaves_the_obligation_open() {
    let program = lower(FILL);
    let evidence = facts(&[variable(&program, "i").at_least(0)]);
    check(&program, &evidence, &[], &[]);
    assert_eq!(positions(attempt(&program, &evidence).unwrap().open.into_keys()), [0]);
}

#[test]
fn values_and_the_final_count_are_checked() {
    let program = lower(FILL);
    let [a, i, n] = ["a", "i", "n"].map(|name| variable(&program, name));
    let summary = |counter: Term, end: Term, last: Term| {
        let before = Term::from(a.as_symbol().unwrap().at_entry(FIRST));
        let cells = Term::tabulate(1, |k| k[0].in_range(0, end).ite(7, before.select(k)));
        let values = [(i, counter), (a, cells)].map(|(v, value)| (v.as_symbol().unwrap(), value));
        only(Invariant {
            values: values.into(),
            facts: vec![count().at_most(n)],
            final_count: Some(last),
        })
    };
    check(&program, &summary(count(), count(), n), &[0], &[]);
    check(&program, &summary(count(), n, n), &[], &[Clause::Value(1)]);
    check(&program, &summary(count(), count(), n + 1), &[], &[Clause::FinalCount]);
}

#[test]
fn what_a_loop_does_not_write_is_kept_and_the_rest_is_forgotten() {
    let program = lower(
        "void f(int n) {
           int kept = 1, lost = 1;
           for (int i = 0; i < n; i++) if (i == 90) lost = 2;
           //@ assert kept == 1;
           //@ assert lost == 1;
         }",
    );
    check(&program, &Evidence::new(), &[0], &[]);
}

#[test]
fn an_annotation_is_used_only_once_it_is_proved() {
    let program = lower("void f(int x) { x++; /*@ assert x > 5; */ /*@ assert x > 4; */ }");
    check(&program, &Evidence::new(), &[], &[]);
    let program = lower("void f(int x) { x++; assert(x > 5); assert(x > 4); }");
    check(&program, &Evidence::new(), &[1], &[]);
}

#[test]
fn an_annotation_that_is_not_wanted_is_not_used() {
    let program = lower("void f(int x) { x++; /*@ assert x > 5; */ /*@ assert x > 4; */ }");
    let later = program.obligation_ids().skip(1).collect();
    let attempt = Kernel::new(&program).prove(&Evidence::new(), &later, &mut Solver::new(None));
    assert_eq!(positions(attempt.unwrap().open.into_keys()), [1]);
}

#[test]
fn what_followed_from_rejected_evidence_is_not_remembered() {
    let program = loop_then("i <= 5", "i <= 6");
    let mut proved = one_kernel(&program);
    assert_eq!(proved(&facts(&[variable(&program, "i").at_most(4)]), &[0, 1]), 0);
    assert_eq!(proved(&Evidence::new(), &[1]), 0);
    assert_eq!(proved(&Evidence::new(), &[0, 1]), 0);
}

#[test]
fn unrolling_must_be_complete() {
    let program =
        lower("void f(void) { int s = 0; for (int i = 0; i < 3; i++) s += i; assert(s == 3); }");
    check(&program, &unrolled(&program, 4), &[0], &[]);
    check(&program, &unrolled(&program, 3), &[], &[Clause::Unroll]);
}

#[test]
fn each_iteration_makes_its_own_choice() {
    let program = lower(
        "void f(void) {
           int a[2];
           for (int i = 0; i < 2; i++) a[i] = rand();
           assert(a[0] == a[1]);
         }",
    );
    check(&program, &unrolled(&program, 3), &[], &[]);
}

#[test]
fn joined_paths_keep_their_own_values_and_assumptions() {
    let program = lower(
        "void f(int x) {
           int y = 0;
           do { if (x > 9) break; if (x < 0) abort(); y = 1; if (x == 5) break; y = 2; } while (0);
           //@ assert x >= 0 && y == (x > 9 ? 0 : x == 5 ? 1 : 2);
           //@ assert x <= 9;
           //@ assert y != 1;
         }",
    );
    check(&program, &unrolled(&program, 1), &[0], &[]);
}

#[test]
fn ghost_symbols_that_change_meaning_are_refused() {
    let program =
        lower("void f(int n) { for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) {} }");
    let (inner, i) = (LoopId(1), variable(&program, "i").as_symbol().unwrap());
    for ghost in [
        Symbol::count(inner),
        i.at_head(FIRST),
        i.at_head(inner),
        i.at_entry(inner),
        Symbol::fresh("k"),
    ] {
        let refused = attempt(&program, &facts(&[Term::from(ghost).at_most(3)]));
        assert_eq!(refused.err(), Some(Malformed(FIRST)), "{ghost}");
    }
    assert_eq!(attempt(&program, &facts(&[count()])).err(), Some(Malformed(FIRST)));
    let outer_only = Evidence::from([(FIRST, LoopEvidence::Unroll(2))]);
    assert_eq!(attempt(&program, &outer_only).err(), Some(Malformed(inner)));
}

#[test]
fn ghost_symbols_of_a_loop_around_keep_their_meaning() {
    let program =
        lower("void f(int n) { for (int i = 3; i < n; i++) for (int j = 0; j < n; j++) {} }");
    let i = variable(&program, "i").as_symbol().unwrap();
    let inside = |fact: Term| {
        let inner = Invariant { facts: vec![fact], ..Invariant::default() };
        let mut evidence = facts(&[Term::from(i).equals(count() + 3)]);
        evidence.insert(LoopId(1), LoopEvidence::Invariant(inner));
        evidence
    };
    for (ghost, value) in [
        (i.at_entry(FIRST), Term::int(3)),
        (i.at_head(FIRST), i.into()),
        (Symbol::count(FIRST), Term::from(i) - 3),
    ] {
        check(&program, &inside(value.equals(ghost)), &[], &[]);
        check(&program, &inside(value.less(ghost)), &[], &[Clause::Fact(0)]);
    }
    check(&program, &facts(&[Term::from(i).equals(i.at_entry(FIRST))]), &[], &[Clause::Fact(0)]);
}

#[test]
fn only_variables_can_be_given_values() {
    let program = lower(FILL);
    let stream = program.inputs.iter().map(|input| input.stream).find(|it| it.arity() == 0);
    for symbol in [Symbol::count(FIRST), stream.unwrap()] {
        let values = vec![(symbol, Term::int(0))];
        let refused = attempt(&program, &only(Invariant { values, ..Invariant::default() }));
        assert_eq!(refused.err(), Some(Malformed(FIRST)));
    }
}

#[test]
fn unrolling_has_a_limit() {
    let program = lower("void f(void) { for (int i = 0; i < 5000; i++) {} }");
    check(&program, &unrolled(&program, 4096), &[], &[Clause::Unroll]);
    assert_eq!(attempt(&program, &unrolled(&program, 4097)).err(), Some(Malformed(FIRST)));
}

#[test]
fn a_goal_that_held_on_one_path_is_not_taken_to_hold_on_another() {
    let program = lower("void f(int x) { if (x > 5) { /*@ assert x > 4; */ } assert(x > 4); }");
    check(&program, &Evidence::new(), &[0], &[]);
}

#[test]
fn an_annotation_that_is_not_proved_rules_out_no_branch_and_is_no_fact() {
    let program = lower("void f(int x) { /*@ assert x > 5; */ if (x <= 5) assert(x == 9); }");
    check(&program, &Evidence::new(), &[], &[]);
    let open = attempt(&program, &Evidence::new()).unwrap().open;
    assert!(open[&ObligationId(1)].facts.iter().all(|fact| fact.basis == Basis::Branch));
}

#[test]
fn an_annotation_that_other_evidence_has_proved_is_used() {
    let program = loop_then("i >= 0", "i >= -1");
    let mut proved = one_kernel(&program);
    assert_eq!(proved(&facts(&[variable(&program, "i").at_least(0)]), &[0]), 1);
    assert_eq!(proved(&Evidence::new(), &[1]), 1);
}

#[test]
fn that_a_product_does_not_overflow_is_used_where_it_is_needed() {
    let program = lower(
        "void f(int x, int y) {
           int area = x * y;
           //@ assert x * y < 3000000000;
           //@ assert x * y < 2000000000;
         }",
    );
    check(&program, &Evidence::new(), &[0], &[]);
}

#[test]
fn a_solver_that_gives_up_proves_nothing_but_may_try_again_with_more_effort() {
    let program = lower("void f(int x) { if (x > 5) assert(x > 4); }");
    let (mut kernel, wanted) = (Kernel::new(&program), program.obligation_ids().collect());
    let mut proved =
        |solver: &mut Solver| kernel.prove(&Evidence::new(), &wanted, solver).unwrap().proved.len();
    assert_eq!(Solver::new(Some(Instant::now())).with_effort(Effort::QUICK, &mut proved), 0);
    assert_eq!(proved(&mut Solver::new(None)), 1);
}

#[test]
fn the_final_count_replaces_the_count_except_in_the_tests_that_led_to_the_exit() {
    let [x, n] = ["x", "n"].map(|name| Symbol::variable(name, 0, 0, None));
    let (mut state, span, last) = (State::default(), Span::default(), Term::from(n));
    state.values.insert(x, count() * 2);
    state.add(count().at_least(last), Basis::Branch, span);
    state.add(count().at_most(last), Basis::Invariant(FIRST, Clause::Fact(0)), span);
    state.add(count().at_most(9), Basis::Assumed(Premise::Given), span);
    settle_count(&mut state, FIRST, last, span);
    assert_eq!(state.value(x), last * 2);
    assert_eq!(
        state.facts.iter().map(|fact| fact.formula).collect::<Vec<_>>(),
        [count().at_least(last), last.at_most(9), count().equals(last)]
    );
}

#[test]
fn a_test_that_is_repeated_keeps_its_branch_and_loses_the_other() {
    let program =
        lower("void f(int x) { if (x > 5) { if (x > 5) assert(x > 9); else assert(0); } }");
    check(&program, &Evidence::new(), &[1], &[]);
    assert_eq!(conditions(&program, &Evidence::new()).unwrap().len(), 1);
}

#[test]
fn what_a_branch_assumed_holds_after_the_join_only_for_its_own_runs() {
    let program = lower(
        "void __VERIFIER_assume(int);
         void f(int x, int y) {
           if (x > 0) __VERIFIER_assume(y > 0); else __VERIFIER_assume(y < 0);
           //@ assert x > 0 <==> y > 0;
           //@ assert y > 0;
           //@ assert y < 0;
         }",
    );
    check(&program, &Evidence::new(), &[0], &[]);
}

#[test]
fn paths_that_begin_with_the_same_test_are_told_apart_by_a_later_one() {
    let [x, y, z] = ["x", "y", "z"].map(|name| Symbol::variable(name, 0, 0, None));
    let [first, second] = [x, y].map(|variable| Term::from(variable).greater(0));
    let path = |value: u32, test: Term| {
        let (mut state, span) = (State::default(), Span { start: value, ..Span::default() });
        state.add(first, Basis::Branch, span);
        state.add(test, Basis::Branch, span);
        state.values.insert(z, Term::int(value.into()));
        state
    };
    let merged = path(1, second).merge(path(2, !second));
    assert_eq!(merged.value(z), first.and(second).ite(1, 2));
}
