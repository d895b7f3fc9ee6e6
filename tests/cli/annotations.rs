//! What is written into source text: the clauses, and where they go.

use std::fs;
use std::path::Path;
use std::process::Command;

use insta::assert_snapshot;
use itertools::Itertools;
use serde_json::Value;

use crate::sandbox::*;

fn annotate(source: &str, flags: &[&str]) -> String {
    Sandbox::new(&[("test.c", source)]).run(&[&["annotate", "test.c"], flags].concat()).out
}

/// The annotated text, which is final, is proved, and is still C.
fn annotate_for_good(source: &str, flags: &[&str]) -> String {
    let annotated = annotate(source, flags);
    assert_eq!(annotate(&annotated, flags), annotated, "a second run has more to add");
    let sandbox = Sandbox::new(&[("test.c", &annotated)]);
    assert_eq!(sandbox.report(&["test.c"])["verdict"], "proved", "{annotated}");
    let mut compiler = Command::new("gcc");
    let compiled = compiler.args(["-fsyntax-only", "-Werror=comment"]).arg(sandbox.path("test.c"));
    assert!(compiled.status().expect("gcc is installed").success(), "{annotated}");
    annotated
}

fn example(name: &str) -> String {
    fs::read_to_string(repository().join("tests/programs/annotations").join(name)).unwrap()
}

/// The lines of `new` that `old` lacks, each run of them with the line that follows it.
fn additions(old: &str, new: &str) -> String {
    let diff = similar::TextDiff::from_lines(old, new);
    let added = diff.ops().iter().filter(|op| op.tag() != similar::DiffTag::Equal);
    let runs =
        added.map(|op| new.lines().skip(op.new_range().start).take(op.new_range().len() + 1));
    runs.flatten().join("\n")
}

fn first_loop(source: &str) -> Value {
    check(source, &[])["loops"][0].take()
}

#[test]
fn each_safe_classic_is_annotated_for_good() {
    let safe = tasks("classics").into_iter().filter(|task| task.expected == "proved");
    let mut shown = safe.map(|task| {
        let (name, source) = (Path::new(&task.path).file_name(), fs::read_to_string(&task.path));
        let (name, source) = (name.unwrap().display(), source.unwrap());
        format!("// {name}\n{}", additions(&source, &annotate_for_good(&source, &[])))
    });
    assert_snapshot!("classics", shown.join("\n\n"));
}

#[test]
fn each_rule_is_explained_and_annotated_for_good() {
    let rules = "merged_branches several_writes recurrences folds nests early_exits candidates";
    for rule in rules.split(' ') {
        let (name, source) = (format!("{rule}.c"), example(&format!("{rule}.c")));
        assert_snapshot!(rule, Sandbox::new(&[(&name, &source)]).run(&["explain", &name]).out);
        annotate_for_good(&source, &[]);
    }
}

#[test]
fn library_code_gets_its_annotations_back() {
    for name in ["library", "pointers", "helpers"] {
        let source = example(&format!("{name}.c"));
        assert_snapshot!(name, additions(&source, &annotate_for_good(&source, &[])));
    }
}

#[test]
fn buffers_get_the_range_that_is_touched() {
    assert_snapshot!("buffers", annotate_for_good(&example("buffers.c"), &["--requires"]));
}

#[test]
fn an_invariant_ends_where_the_runs_do() {
    let found = first_loop(OVERRUN);
    assert_eq!(found["invariants"][0], "0 <= i <= 16");
    assert_eq!(found["assigns"], serde_json::json!(["i", "table[0 .. 15]"]));
    assert!(text(&found["summary"]).ends_with("Writes table[0 .. 16]."), "{found}");
}

#[test]
fn a_loop_that_may_not_end_gets_no_variant() {
    let found = first_loop("void f(unsigned n) { for (unsigned i = 0; i <= n; i++); }");
    assert_eq!((&found["variant"], &found["assigns"][0]), (&Value::Null, &"i".into()));
}

#[test]
fn a_helper_keeps_only_what_holds_at_every_call() {
    let source = "\
static void fill(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 1; }
int a[8];
void small(void) { fill(a, 8); }
void any(int n) { if (n <= 8) fill(a, n); }
";
    let expected = ["0 <= i <= \\max(0, n)", "\\forall integer k; 0 <= k < i ==> a[k] == 1"];
    assert_eq!(list(&first_loop(source)["invariants"]), expected);
    annotate_for_good(source, &[]);
}

#[test]
fn new_names_clash_with_nothing() {
    let found = first_loop(
        "#define l 3\nint a[9];\nvoid f(int k, int t) { for (int i = 0; i < 9; i++) a[i] = k + t; }",
    );
    assert_eq!(found["invariants"][1], "\\forall integer m; 0 <= m < i ==> a[m] == k + t");
    assert!(text(&found["summary"]).starts_with("After u iterations"), "{found}");
}

#[test]
fn a_loop_from_a_macro_is_explained_but_not_edited() {
    let source = "#define EACH(i) for (int i = 0; i < 4; i++)\nint a[4];\nvoid f(void) { EACH(i) a[i] = 0; }";
    assert_eq!(annotate(source, &[]), source);
    assert_eq!(first_loop(source)["invariants"][0], "0 <= i <= 4");
}

/// A function with this text before its loop.
fn with_lead(lead: &str) -> String {
    format!("int a[4];\nvoid f(int on) {{\n{lead}for (int i = 0; i < 4; i++) a[i] = 0;\n}}\n")
}

#[test]
fn clauses_join_the_users_own_in_the_order_that_acsl_requires() {
    let leads = [
        "  /*@ loop invariant range: 0 <= i <= 4; */\n  ",
        "  //@ loop invariant 0 <= i;\n  //@ loop variant 4 - i;\n  ",
        "  /*@\n    @ loop assigns i, a[..]; // loop variant; all of a\n    @*/\n  ",
        "  //@ assert on == on;\n  ",
        "  if (on) ",
    ];
    let mut annotated = leads.iter().map(|lead| annotate_for_good(&with_lead(lead), &[]));
    assert_snapshot!("merged", annotated.join("\n"));
}

#[test]
fn tabs_and_line_ends_are_the_files() {
    for lead in ["\t", "\t/*@ loop invariant 0 <= i;\n\t*/\n\t", "\t//@ loop invariant 0 <= i;\n\t"]
    {
        let plain = annotate(&with_lead(lead), &[]);
        assert!(plain.contains("\n\t    loop assigns i, a[0 .. 3];\n"), "{plain}");
        let source = with_lead(lead).replace('\n', "\r\n");
        assert_eq!(annotate(&source, &[]), plain.replace('\n', "\r\n"));
    }
}

#[test]
fn a_paper_engine_gives_as_plain_an_invariant() {
    let source =
        fs::read_to_string(repository().join("tests/programs/classics/reverse.c")).unwrap();
    let annotated = annotate_for_good(&source, &["--engine=acceleration"]);
    assert_snapshot!("acceleration", additions(&source, &annotated));
}
