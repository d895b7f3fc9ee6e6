use std::time::{Duration, Instant};

use loopwise_ir::{CheckKind, ObligationId, Origin, Term};
use loopwise_kernel::{End, Inputs, Limits, Run, replay, run_without_inputs};

use crate::{input, lower, lower_with, positions};

fn run(source: &str, values: &[(&str, i128)]) -> Run {
    let program = lower(source);
    let inputs = values.iter().map(|(name, value)| (input(&program, name), Term::int(*value)));
    replay(&program, &inputs.collect(), &Limits::steps(10_000_000))
}

/// Checks which obligations the inputs violate, and which fail only given invented values.
#[track_caller]
fn check(source: &str, values: &[(&str, i128)], violated: &[u32], doubtful: &[u32]) {
    let run = run(source, values);
    assert_eq!(positions(run.violations.iter().map(|violation| violation.obligation())), violated);
    assert_eq!(positions(run.doubtful.into_keys()), doubtful);
}

#[track_caller]
fn check_proved(source: &str, proved: &[u32]) {
    let proofs = run_without_inputs(&lower(source), &Limits::steps(1000));
    assert_eq!(positions(proofs.iter().map(|proof| proof.obligation())), proved);
}

#[test]
fn inputs_must_reach_the_failure_and_meet_the_precondition() {
    let source =
        "/*@ requires n < 10; */ void f(int n) { int i = 0; while (i < n) i++; assert(i < 5); }";
    check(source, &[("n", 5)], &[0], &[]);
    check(source, &[("n", 4)], &[], &[]);
    check(source, &[("n", 10)], &[], &[]);
    assert!(matches!(run(source, &[("n", 10)]).end, End::Excluded(_)));
}

#[test]
fn a_quantified_precondition_is_evaluated_over_its_whole_range() {
    let source = "/*@ requires \\forall integer j, k; 0 <= j < k < n ==> j * k != 42 * 43; */
                  void f(int n) { assert(n < 40); }";
    check(source, &[("n", 43)], &[0], &[]);
    check(source, &[("n", 44)], &[], &[]);
}

#[test]
fn a_precondition_that_cannot_be_evaluated_blocks_the_violation() {
    let source = "/*@ requires \\forall integer k; k * k != n; */ void f(int n) { assert(n < 9); }";
    check(source, &[("n", 1_000_000)], &[], &[]);
}

#[test]
fn earlier_undefined_behaviour_ends_the_run() {
    let source = "void f(int n) { int m = n + 1; assert(m <= 9); }";
    check(source, &[("n", i32::MAX.into())], &[], &[]);
    check(source, &[("n", 9)], &[0], &[]);
}

#[test]
fn inputs_are_converted_to_their_types() {
    check("void f(unsigned char c) { int d = c; assert(d != 1); }", &[("c", 257)], &[0], &[]);
}

#[test]
fn a_run_goes_on_after_an_annotation_fails() {
    check(
        "void f(int x) { x++; /*@ assert x > 5; */ assert(x > 4); assert(x > 3); }",
        &[],
        &[0, 1],
        &[],
    );
}

#[test]
fn a_failure_must_not_depend_on_an_invented_value() {
    let with = |body: &str| {
        format!("int sensor(void); void f(void) {{ int a[2] = {{0}}, x = 0; {body} }}")
    };
    for body in [
        "assert(sensor() > 0);",
        "a[1] = sensor(); assert(a[1] > 0);",
        "a[sensor() != 0] = 1; assert(a[1] > 0);",
        "if (sensor()) x = 1; assert(x);",
        "if (!sensor()) assert(x);",
        "if (sensor()) return; assert(x);",
        "if (sensor()) abort(); assert(x);",
        "while (sensor()) x = 1; assert(x);",
        "int s = sensor(); /*@ assert s != 0 && x == 0; */",
        "if (!x) { if (sensor()) x = 1; assert(x); }",
    ] {
        check(&with(body), &[], &[], &[0]);
    }
    for body in [
        "a[0] = sensor(); assert(a[1] > 0);",
        "if (sensor()) a[0] = 1; assert(x);",
        "while (sensor()) a[0] = 1; assert(x);",
        "int s = sensor(); assert(s && x);",
        "if (!x) { if (sensor()) a[0] = 1; assert(x); }",
        "for (;;) { if (sensor()) a[0] = 1; assert(x); }",
        "for (int i = 0; i < 2; i++) { if (x) continue; if (sensor()) a[0] = 1; assert(x); }",
    ] {
        check(&with(body), &[], &[0], &[]);
    }
}

#[test]
fn a_doubt_lasts_as_far_as_the_code_that_it_skipped_could_jump() {
    let with =
        |body: &str| format!("int sensor(void); void f(int x) {{ x = 0; {body} assert(x); }}");
    for body in [
        "if (!sensor()) goto on; abort(); on:;",
        "{ if (!sensor()) goto on; } if (x == 0) return; on:;",
        "do { do { if (!sensor()) break; goto on; } while (0); break; on: abort(); } while (0);",
        "for (int i = 0; i < 2; i++) { if (i) return; if (!sensor()) break; }",
        "if (sensor()) for (;;) {}",
        "if (sensor()) for (int y = 0;;) { if (y) continue; y = 1; }",
    ] {
        check(&with(body), &[], &[], &[0]);
    }
    check(&with("assert(!sensor());"), &[], &[], &[1]);
    for body in [
        "do { if (x) abort(); if (!sensor()) break; } while (0);",
        "do { if (!sensor()) break; for (int i = 0; i < 2; i++) {} } while (0); if (x) abort();",
        "for (int i = 0; i < 2; i++) { if (x) abort(); if (!sensor()) continue; }",
    ] {
        check(&with(body), &[], &[0], &[]);
    }
}

#[test]
fn arrays_are_sparse_and_runs_are_limited() {
    let source = "static int a[2000000000];
                  int main(void) { return 0; }
                  void f(int n) { for (long i = 0; i < n; i += 1000000) a[i] = 1; assert(a[1999000000] != 1); }";
    check(source, &[("n", 2_000_000_000)], &[0], &[]);
    let endless = lower("void f(void) { for (;;) {} }");
    assert_eq!(replay(&endless, &Inputs::new(), &Limits::steps(100)).end, End::Cut);
}

#[test]
fn a_run_proves_only_what_no_input_affects() {
    let body = "int a[4]; for (int i = 0; i < 3; i++) a[i] = i * i; assert(a[2] == 4);";
    check_proved(&format!("void f(void) {{ {body} assert(a[3] == 0); }}"), &[0]);
    check_proved(&format!("void f(void) {{ {body} /*@ assert a[1] == 2; */ }}"), &[0]);
    check_proved(&format!("void f(int x) {{ if (x) return; {body} }}"), &[]);
    check_proved("void f(void) { for (int i = 0; i < 5000; i++) assert(i < 4000); }", &[]);
}

#[test]
fn a_run_that_stands_for_all_passes_over_assumptions_about_inputs() {
    let body = "int s = 0; for (int i = 0; i < 4; i++) s += i; assert(s == 6); assert(n < 5);";
    check_proved(&format!("/*@ requires n > 0; */ void f(int n) {{ {body} }}"), &[0]);
}

#[test]
fn a_violation_has_its_inputs_and_its_time() {
    let source = "void f(int n) { for (int i = 0; i < n; i++) assert(i != 6); }";
    let run = run(source, &[("n", 9)]);
    let violated = &run.violations[0];
    assert_eq!(violated.inputs().values().collect::<Vec<_>>(), [&Term::int(9)]);
    assert_eq!((violated.steps(), run.steps, run.end), (7, 7, End::Failed(ObligationId(0))));
}

#[test]
fn a_doubtful_failure_names_the_value_that_it_depends_on() {
    let program = lower(
        "int left(void), right(void);
         void f(int x) { int l = left(), r = right(); /*@ assert l; */ /*@ assert r; */ }",
    );
    let run = replay(&program, &Inputs::new(), &Limits::steps(10));
    assert_eq!(run.doubtful.len(), 2);
    for (input, name) in run.doubtful.into_values().zip(["`left`", "`right`"]) {
        assert!(matches!(&program.input(input).origin, Origin::Invented(it) if it.contains(name)));
    }
}

#[test]
fn only_what_code_may_rely_on_to_end_a_run_spreads_a_doubt() {
    let is_violated = |body: &str| {
        let declarations = "int sensor(void); void __VERIFIER_assume(int);
             /*@ requires \\forall integer k; k * k != n; assigns \\nothing; */ void odd(int n);";
        let source = format!("{declarations} void f(int x) {{ int a[2]; {body} assert(x); }}");
        let program =
            lower_with(&source, &[CheckKind::Assert, CheckKind::Bounds, CheckKind::Contract]);
        !replay(&program, &Inputs::new(), &Limits::steps(1000)).violations.is_empty()
    };
    for body in [
        "__VERIFIER_assume(!x);",
        "int s = sensor() + 1;",
        "a[sensor()] = 1;",
        "if (sensor()) a[x] = 1;",
        "/*@ assert \\forall integer k; k * k != x + 2; */",
    ] {
        assert!(is_violated(body), "{body}");
    }
    for body in ["__VERIFIER_assume(!sensor());", "if (sensor()) assert(x);", "odd(x + 2);"] {
        assert!(!is_violated(body), "{body}");
    }
}

#[test]
fn an_ignored_check_is_skipped_unless_it_ends_the_run() {
    let program =
        lower("void f(int x) { /*@ assert x > 5; */ x++; assert(x > 4); assert(x > 3); }");
    let limits = Limits { ignored: [0, 1].map(ObligationId).into(), ..Limits::steps(10) };
    let run = replay(&program, &Inputs::new(), &limits);
    assert_eq!(positions(run.violations.iter().map(|violation| violation.obligation())), [1]);
}

#[test]
fn a_run_ends_after_its_deadline_and_not_before() {
    let program = lower("void f(void) { int a[9000]; for (int i = 0; i < 9000; i++) a[i] = 1; }");
    let end = |deadline| {
        let limits = Limits { deadline: Some(deadline), ..Limits::steps(10_000) };
        replay(&program, &Inputs::new(), &limits).end
    };
    assert_eq!(end(Instant::now()), End::Cut);
    assert_eq!(end(Instant::now() + Duration::from_secs(86_400)), End::Finished);
}
