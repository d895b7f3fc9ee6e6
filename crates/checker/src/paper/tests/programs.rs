//! The four engines on C programs, under a budget in solver calls.

use std::path::Path;

use loopwise_ir::{CheckKind, LoopId, Program, Term};
use loopwise_kernel::{Evidence, LoopEvidence, Verdict};
use loopwise_parser::{Files, Mode, parse};

use crate::Engine::{self, Abstraction, Acceleration, Backward, Combined};
use crate::case::Case;
use crate::paper::{search_from, search_tree};
use crate::{Findings, Options};

const ENGINES: [Engine; 4] = [Backward, Abstraction, Acceleration, Combined];

/// Enough for every search here that ends, and less for those that are expected not to.
const ENOUGH_CALLS: u64 = 5_000;
const SOME_CALLS: u64 = 300;

macro_rules! classic {
    ($name:literal) => {
        include_str!(concat!("../../../../../tests/programs/classics/", $name, ".c"))
    };
}

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Option<String> {
        None
    }
}

fn program(text: &str) -> Program {
    let unit = parse(Path::new("test.c"), text, &Default::default(), &NoFiles);
    let entry = &unit.entry_points().next().expect("the text has an entry point").name;
    let checks = [CheckKind::Assert, CheckKind::Contract, CheckKind::Bounds];
    unit.lower(entry, &checks, Mode::Modular).unwrap()
}

/// A `main` with a length `n` and two arrays of that length.
fn with_arrays(body: &str) -> String {
    format!(
        "#include <assert.h>
        int __VERIFIER_nondet_int(void);
        int main(void) {{
            int n = __VERIFIER_nondet_int();
            if (n < 1 || n > 1000000) return 0;
            int a[n], b[n];
            {body}
        }}"
    )
}

/// The verdict on the whole program, and what it rests on.
fn search(
    program: &Program,
    engine: Engine,
    known: &Evidence,
    calls: u64,
) -> (&'static str, Findings) {
    let options = Options { engine, ..Options::default() };
    let mut verdicts = Vec::new();
    let mut report = |_, verdict: &Verdict| {
        verdicts.push(match verdict {
            Verdict::Violated(_) => "violated",
            Verdict::Unknown(_) => "unknown",
            Verdict::Proved(_) => "proved",
        });
    };
    let mut case = Case::new(program, &options, &mut report);
    search_from(&mut case, known, calls);
    let findings = case.close();
    let worst = ["violated", "unknown", "proved"].into_iter().find(|it| verdicts.contains(it));
    (worst.expect("the program has obligations"), findings)
}

#[track_caller]
fn check(text: &str, engine: Engine, expected: &str) -> Findings {
    let calls = if expected == "proved" { ENOUGH_CALLS } else { SOME_CALLS };
    let (verdict, findings) = search(&program(text), engine, &Evidence::new(), calls);
    assert_eq!(verdict, expected, "{engine:?}");
    findings
}

#[test]
fn every_engine_finds_bugs() {
    for engine in ENGINES {
        check(classic!("max_bug_test"), engine, "violated");
        check(classic!("all_diff_bug"), engine, "violated");
        check(&with_arrays("for (int i = 0; i <= n; i++) a[i] = 0;"), engine, "violated");
    }
}

#[test]
fn reverse_needs_acceleration() {
    check(classic!("reverse"), Backward, "unknown");
    check(classic!("reverse"), Abstraction, "unknown");
    check(classic!("reverse"), Acceleration, "proved");
    check(classic!("reverse"), Combined, "proved");
}

#[test]
fn all_diff_needs_both_techniques() {
    check(classic!("all_diff_2"), Abstraction, "unknown");
    check(classic!("all_diff_2"), Acceleration, "unknown");
    check(classic!("all_diff_2"), Combined, "proved");
}

#[test]
fn abstraction_proves_loops_that_are_not_local() {
    check(classic!("bubble_sort"), Abstraction, "proved");
    check(classic!("max_2"), Abstraction, "proved");
    check(classic!("heap_as_array_test"), Abstraction, "proved");
}

#[test]
fn a_spurious_trace_is_retried_with_index_terms() {
    let scan = "a[n / 2] = 9; int i = 0; while (a[i] != 9) i++; assert(i <= n / 2);";
    check(&with_arrays(scan), Acceleration, "proved");
}

#[test]
fn counters_may_be_unsigned_fall_or_come_in_tuples() {
    for body in [
        "for (unsigned i = 0; i < n; i++) a[i] = 3;
         for (unsigned k = 0; k < n; k++) assert(a[k] == 3);",
        "for (int i = n - 1, j = 0; i >= 0; i--, j++) b[j] = a[i];
         for (int k = 0; k < n; k++) assert(b[k] == a[n - 1 - k]);",
    ] {
        check(&with_arrays(body), Combined, "proved");
    }
}

#[test]
fn constant_bounds_are_abstracted_like_variables() {
    let text = "#include <assert.h>
        int __VERIFIER_nondet_int(void);
        int main(void) {
            int a[50000], b[50000], kept = 0;
            for (int i = 0; i < 50000; i++) a[i] = __VERIFIER_nondet_int();
            for (int i = 0; i < 50000; i++) if (a[i] < 8) b[kept++] = a[i];
            for (int k = 0; k < kept; k++) assert(b[k] < 8);
        }";
    check(text, Combined, "proved");
    check(&text.replace("b[k] < 8", "b[k] < 7"), Combined, "violated");
}

#[test]
fn inputs_are_read_by_iteration() {
    let body = "for (int i = 0; i < n; i++) a[i] = __VERIFIER_nondet_int();
        assert(n < 3 || a[0] != 5 || a[2] != -7);";
    for engine in ENGINES {
        check(&with_arrays(body), engine, "violated");
    }
}

#[test]
fn failing_inputs_are_the_smallest() {
    let text = with_arrays("int i = 0; while (i < n) i += 2; assert(i < 6);");
    for engine in ENGINES {
        let findings = check(&text, engine, "violated");
        assert!(findings.failing_inputs[0].values().any(|n| *n == Term::int(5)), "{findings:?}");
    }
}

#[test]
fn a_sum_that_no_check_reads_does_not_stop_acceleration() {
    let body = "int sum = 0; for (int i = 0; i < n; i++) { sum += b[i]; a[i] = 1; }
        for (int k = 0; k < n; k++) assert(a[k] == 1);";
    check(&with_arrays(body), Acceleration, "proved");
}

#[test]
fn an_existential_claim_keeps_its_quantifier() {
    let body = "int seen = 0; for (int i = 0; i < n; i++) if (a[i] == 4) seen = 1;
        //@ assert seen ==> \\exists integer k; 0 <= k < n && a[k] == 4;
        ";
    check(&with_arrays(body), Combined, "proved");
    check(&with_arrays(&body.replace("k < n", "k < n - 1")), Combined, "violated");
}

#[test]
fn many_branches_are_joined() {
    let tests: String = (0..12).map(|k| format!("if (a[i] % 13 == {k}) s = 1;")).collect();
    let body = format!("for (int i = 0; i < n; i++) {{ int s = 2; {tests} assert(s > 0); }}");
    check(&with_arrays(&body), Combined, "proved");
    check(&with_arrays(&body.replace("s > 0", "s > 1")), Combined, "violated");
}

#[test]
fn an_annotation_that_fails_is_not_assumed() {
    let body = "for (int i = 0; i < n; i++) a[i] = i;
        //@ assert n > 1;
        a[1] = 0;";
    let program = program(&with_arrays(body));
    let (_, findings) = search(&program, Combined, &Evidence::new(), ENOUGH_CALLS);
    let limits = loopwise_kernel::Limits::steps(100);
    let run = loopwise_kernel::replay(&program, &findings.failing_inputs[0], &limits);
    assert_eq!(run.violations.len(), 2);
}

#[test]
fn invariants_are_minimal_and_a_later_search_can_start_from_them() {
    let findings = check(classic!("init"), Combined, "proved");
    let evidence = findings.proofs.last().unwrap();
    let LoopEvidence::Invariant(invariant) = &evidence[&LoopId(0)] else { panic!("{evidence:?}") };
    assert_eq!(invariant.facts.len(), 2, "{invariant:?}");
    assert_eq!(search(&program(classic!("init")), Backward, evidence, SOME_CALLS).0, "proved");
}

#[test]
fn the_search_tree_shows_accelerated_steps_covering_and_traces() {
    let tree = search_tree(&program(classic!("reverse")), Acceleration, None);
    assert!(tree.starts_with("digraph \"reverse\" {") && tree.contains('⁺'), "{tree}");
    assert!(tree.contains("style=dashed") && !tree.contains("color=red"), "{tree}");
    assert!(search_tree(&program(classic!("reverse_bug")), Combined, None).contains("color=red"));
}

#[test]
fn source_text_stays_text_in_the_search_tree() {
    let mut program = program(classic!("init"));
    program.obligations[0].claim = "\"]; x -> y [\\N &lt;\n\u{1b}".to_owned();
    let tree = search_tree(&program, Combined, None);
    assert!(tree.contains(r#"label="\"]; x -> y [\\N &amp;lt;  \n"#), "{tree}");
}
