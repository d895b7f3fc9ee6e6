//! Verdicts, and how findings are merged.

use serde_json::Value;

use crate::sandbox::*;

fn assert_expected_verdicts(set: &str) {
    let sandbox = Sandbox::new(&[]);
    let miss = |task: Task| {
        let report = sandbox.report(&task.arguments());
        let is_there = |line| violations(&report).iter().any(|(found, _)| *found == line);
        let is_right = report["verdict"] == task.expected && task.line.is_none_or(is_there);
        (!is_right).then(|| format!("{}: {}", task.path, report["verdict"]))
    };
    assert_eq!(tasks(set).into_iter().filter_map(miss).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_classics_get_their_verdicts() {
    assert_expected_verdicts("classics");
}

#[test]
fn the_everyday_programs_get_their_verdicts() {
    assert_expected_verdicts("everyday");
}

#[test]
fn the_annotated_library_gets_its_verdicts() {
    assert_expected_verdicts("acsl");
}

#[test]
fn the_examples_of_each_rule_get_their_verdicts() {
    assert_expected_verdicts("rules");
}

#[test]
fn no_algorithm_or_realistic_program_is_refused_or_misjudged() {
    let sandbox = Sandbox::new(&[]);
    for task in tasks("algorithms").into_iter().chain(tasks("realistic")) {
        let run = sandbox.run(&[&["check", "--timeout=1"], &task.arguments()[..]].concat());
        let (expected, unknown) = (i32::from(task.expected == "violated"), 3);
        assert!([expected, unknown].contains(&run.status), "{}", task.path);
    }
}

#[test]
fn each_example_gets_the_verdict_that_it_announces() {
    let examples = repository().join("examples");
    let reports = Sandbox::new(&[]).reports(&[examples.to_str().unwrap()]);
    assert!(reports.len() >= 5);
    for report in reports {
        let source = std::fs::read_to_string(text(&report["path"])).unwrap();
        let announced = source.split([' ', ':']).nth(1).unwrap().to_lowercase();
        assert_eq!(report["verdict"], announced, "{}", report["path"]);
    }
}

#[test]
fn runs_give_identical_reports_whatever_the_number_of_jobs() {
    let (sandbox, classics) = (Sandbox::new(&[]), repository().join("tests/programs/classics"));
    let run =
        |jobs| sandbox.reports(&[classics.to_str().unwrap(), "--no-cache", "--shard=1/6", jobs]);
    assert_eq!(run("--jobs=1"), run("--jobs=2"));
}

#[test]
fn the_exit_status_is_the_first_of_error_violated_and_unknown() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("bad.c", OVERRUN), ("open.c", UNKNOWABLE)]);
    let status = |files: &[&str]| sandbox.run(&[&["check"], files].concat()).status;
    assert_eq!(status(&["safe.c"]), 0);
    assert_eq!(status(&["safe.c", "open.c"]), 3);
    assert_eq!(status(&["safe.c", "open.c", "bad.c"]), 1);
    assert_eq!(status(&["bad.c", "missing.c", "open.c"]), 2);
}

const HELPER: &str = "\
static int table[4];
static void put(int i) { table[i] = 1; }
void good(void) { put(3); }
void bad(void) { put(0); put(4); }
";

fn status_of<'a>(report: &'a Value, function: &str) -> &'a Value {
    &list(&report["functions"]).iter().find(|it| it["name"] == function).unwrap()["status"]
}

#[test]
fn the_worst_call_path_speaks_for_a_helper() {
    let report = check(HELPER, &[]);
    assert_eq!(list(&report["obligations"]).len(), 1);
    assert_eq!(violations(&report), [(2, 26)]);
    assert_eq!(report["obligations"][0]["counterexample"]["function"], "bad");
    assert_eq!(status_of(&report, "put"), "violated");
}

#[test]
fn a_chosen_entry_point_leaves_the_others_unchecked() {
    let report = check(HELPER, &["--entry", "good"]);
    assert_eq!(report["verdict"], "proved");
    assert_eq!(*status_of(&report, "bad"), Value::Null);
}

#[test]
fn a_chosen_entry_point_does_not_rest_on_an_unchecked_contract() {
    let source = "#include <assert.h>
        /*@ assigns \\nothing; ensures \\result == 1; */ int one(void) { return 2; }
        void user(void) { assert(one() == 1); }";
    assert_eq!(check(source, &["--entry=user"])["verdict"], "violated");
}

#[test]
fn a_weak_contract_alone_is_no_violation() {
    let source = |claim| {
        format!(
            "#include <assert.h>
            /*@ assigns \\nothing; ensures \\result > 0; */ int five(void) {{ return 5; }}
            void user(void) {{ assert({claim}); }}"
        )
    };
    assert_eq!(check(&source("five() == 5"), &[])["verdict"], "unknown");
    assert_eq!(violations(&check(&source("five() == 6"), &[])).len(), 1);
}

#[test]
fn a_proof_that_no_run_reaches_draws_a_warning() {
    let source = "#include <assert.h>
        /*@ requires n > 0 && n < 0; */
        void never(int n) { assert(n == 7); }
        void unreachable(int n) { if (n > 0 && n < 0) assert(0); }";
    let report = check(source, &[]);
    assert_eq!(report["verdict"], "proved");
    let [warning] = list(&report["warnings"]) else { panic!("{report}") };
    assert_eq!((&warning["line"], &warning["cause"]["line"]), (&3.into(), &2.into()));
}

#[test]
fn a_comment_turns_one_finding_into_an_assumption() {
    let source = "static int t[4];
        void a(int i) { t[i] = 0; } // loopwise: ignore(bounds) the callers check it
        // loopwise: ignore
        void b(int i) { t[i] = 0; }
        void c(int i) { t[i] = 0; } // loopwise: ignore(division)
        void d(int i) { t[i] = 0; }";
    let report = check(source, &[]);
    assert_eq!(violations(&report), [(5, 25), (6, 25)]);
    let silenced =
        list(&report["assumptions"]).iter().filter(|it| text(&it["text"]).contains("silenced"));
    assert_eq!(silenced.map(|it| it["line"].as_u64().unwrap()).collect::<Vec<_>>(), [2, 4]);
}

#[test]
fn a_silenced_annotation_hides_no_later_failure() {
    let source = "static int t[4];
        void f(int i) {
          //@ assert 0 <= i < 4; // loopwise: ignore
          t[i] = 0;
        }";
    assert_eq!(violations(&check(source, &[])), [(4, 11)]);
}

#[test]
fn checks_that_are_off_are_listed_as_assumptions() {
    let source = "int half_sum(int a, int b) { return (a + b) / 2; }";
    let report = check(source, &[]);
    assert_eq!(report["verdict"], "proved");
    assert!(text(&report["assumptions"][0]["text"]).contains("overflow"));
    assert_eq!(check(source, &["--checks", "overflow,bounds"])["verdict"], "violated");
}

#[test]
fn the_data_model_sets_the_width_of_long() {
    let source = "#include <assert.h>\nvoid f(void) { assert(sizeof(long) == 8); }";
    assert_eq!(check(source, &[])["verdict"], "proved");
    assert_eq!(check(source, &["--data-model=ilp32"])["verdict"], "violated");
}
