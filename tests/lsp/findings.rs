//! How each kind of finding is shown.

use serde_json::json;

use crate::client::{Editor, assert_says, each, list};
use crate::programs::{GOOD_AND_BAD, MAX_BUG, REVERSE};

#[test]
fn a_violation_is_an_error_with_inputs_and_a_trace() {
    let editor = Editor::checking(MAX_BUG);
    let [error] = &editor.errors()[..] else { panic!("{:?}", editor.errors()) };
    assert_eq!((&error["range"]["start"]["line"], &error["code"]), (&json!(13), &json!("assert")));
    assert_says(&error["message"], "Inputs: n = 2");
    let lines = each(&error["relatedInformation"], "/location/range/start/line");
    assert_eq!((&lines[0], lines.last().unwrap()), (&json!(7), &json!(13)));
}

#[test]
fn the_trace_marks_the_failing_cell_and_its_counter() {
    let mut editor = Editor::checking(
        "int t[4];\nvoid f(void) {\n  for (int i = 0; i <= 4; i++)\n    t[i] = 7;\n}\n",
    );
    let trace = editor.ask("loopwise/trace", "int t");
    let failure = list(&trace["steps"]).pop().unwrap();
    assert_eq!(failure["arrays"][0]["length"], "4");
    let cells = list(&failure["arrays"][0]["cells"]);
    assert_eq!(cells[cells.len() - 2]["value"], "7");
    let failing = json!({"index": "4", "value": null, "counters": ["i"], "written": false, "failing": true, "outside": true});
    assert_eq!(cells.last(), Some(&failing));
}

#[test]
fn inlay_hints_give_the_values_at_the_ends_of_their_lines() {
    let mut editor = Editor::checking(MAX_BUG);
    let hints = list(&editor.ask("textDocument/inlayHint", MAX_BUG));
    assert_says(&hints[0]["label"], "n = 2");
    let last = hints.last().unwrap();
    assert_says(&last["label"], "k = 1");
    assert_eq!(last["position"], editor.range_of("a.c", "<= max);")["end"]);
}

#[test]
fn each_function_has_a_lens_with_its_status() {
    let titles =
        each(&Editor::checking(GOOD_AND_BAD).ask("textDocument/codeLens", ""), "/command/title");
    assert_says(&titles[0], "✓ 1 check proved");
    assert_says(&titles[1], "✗ 1 check violated");
    assert_eq!(titles[2..], ["Show trace"]);
}

#[test]
fn a_loop_has_a_hint_and_a_hover() {
    let mut editor = Editor::checking(REVERSE);
    let [hint] = &editor.diagnostics()[..] else { panic!("{:?}", editor.diagnostics()) };
    assert_eq!((&hint["severity"], &hint["range"]), (&json!(4), &editor.range_of("a.c", "while")));
    assert_says(&hint["message"], "out[k] == in[n - k]");
    let hover = editor.ask("textDocument/hover", "n + 1) {");
    assert_says(&hover["contents"]["value"], "After t iterations");
    assert_says(&hover["contents"]["value"], "loop invariant 0 <= c <= n + 1;");
    assert_eq!(editor.ask("textDocument/hover", "c++"), json!(null));
}

#[test]
fn a_functions_name_shows_its_assumptions() {
    let hover = Editor::checking(REVERSE).ask("textDocument/hover", "reverse(");
    assert_says(&hover["contents"]["value"], "- signed arithmetic does not overflow");
}

#[test]
fn unknown_claims_warn_and_unknown_implicit_checks_are_one_hint() {
    let editor = Editor::checking(
        "#include <assert.h>\nint sensor(void);\nint t[4];\n\
         void f(void) {\n  t[sensor()] = 0;\n  t[sensor()] = 1;\n  assert(sensor() > 0);\n}\n",
    );
    let found = json!(editor.diagnostics());
    assert_eq!(each(&found, "/severity"), [4, 2]);
    assert_eq!(found[0]["range"]["start"], editor.range_of("a.c", "f(void) {")["start"]);
    assert_says(&found[0]["message"], "2 implicit checks");
    assert_says(&found[1]["message"], "`sensor`");
}

#[test]
fn a_vacuous_proof_is_a_warning() {
    let editor = Editor::checking(
        "/*@ requires n < 0 && n > 0; */\nvoid f(int n) {\n  //@ assert n == 7;\n}\n",
    );
    let found = json!(editor.diagnostics());
    assert_eq!(
        (each(&found, "/severity"), each(&found, "/code")),
        (vec![json!(2)], vec![json!("vacuous")])
    );
}

#[test]
fn errors_in_c_are_left_to_the_compiler_but_not_those_in_annotations() {
    let editor = Editor::checking(&format!(
        "void c(void) {{ int x = ; }}\nvoid d(int n) {{\n  //@ assert n +;\n}}\n{GOOD_AND_BAD}"
    ));
    editor.assert_error_on("table[5]");
    let on_line = |line| {
        editor
            .diagnostics()
            .into_iter()
            .filter(move |found| found["range"]["start"]["line"] == line)
    };
    assert_eq!(on_line(0).map(|found| found["severity"].as_i64()).min(), Some(Some(4)));
    assert_eq!(on_line(2).map(|found| found["severity"].as_i64()).min(), Some(Some(2)));
}

#[test]
fn markup_and_escapes_in_the_source_stay_text() {
    let source = "#include <assert.h>\nvoid f(int n) {\n  assert(n != sizeof \"<b>``` *x* \x1b[31m\");\n  assert(n > 0);\n  int t[2];\n  t[sizeof \"<i>\x1b[2J\"] = 0;\n}\n";
    let mut editor = Editor::checking(source);
    assert_says(&editor.errors()[0]["message"], "<i>\\u{1b}[2J");
    assert_says(&editor.ask("loopwise/trace", "t[sizeof")["message"], "<i>\\u{1b}[2J");
    let hover = editor.ask("textDocument/hover", "f(int");
    assert_says(&hover["contents"]["value"], r"\<b\>\`\`\` \*x\* \\u{1b}\[31m");
    assert!(!json!(editor.heard).to_string().contains("\\u001b"));
}
