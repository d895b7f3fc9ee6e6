//! The code actions.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Editor, assert_says, each, list};
use crate::programs::{MAX_BUG, REVERSE};

fn action(editor: &mut Editor, at: &str, title: &str) -> Value {
    let offered = list(&editor.ask("textDocument/codeAction", at));
    let found = offered.iter().find(|action| action["title"] == title);
    found.unwrap_or_else(|| panic!("no {title:?} in {offered:?}")).clone()
}

/// Applies an action to an ASCII text, saves it, and gives the verdict.
fn apply(editor: &mut Editor, action: &Value) -> String {
    let mut text = editor.text("a.c").to_owned();
    for edit in list(&action["edit"]["documentChanges"][0]["edits"]).iter().rev() {
        let offset = |end: &str| {
            let number = |key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
            text.split_inclusive('\n').take(number("line")).map(str::len).sum::<usize>()
                + number("character")
        };
        text.replace_range(offset("start")..offset("end"), edit["newText"].as_str().unwrap());
    }
    editor.rewrite("a.c", text);
    editor.save("a.c");
    editor.verdict("a.c")
}

#[test]
fn the_invariant_goes_in_once_where_the_loop_is_now() {
    let mut editor = Editor::checking(&format!("// Old.\r\n{}", REVERSE.replace('\n', "\r\n")));
    editor.replace("a.c", "// Old.", "// A new\r\n// comment.");
    let insert = action(&mut editor, "while", "Insert inferred invariant");
    assert_eq!(insert["kind"], "quickfix");
    assert_eq!(insert["edit"]["documentChanges"][0]["textDocument"]["version"], 2);
    assert_eq!(apply(&mut editor, &insert), "proved");
    assert_says(
        &editor.text("a.c").into(),
        "int c = 0;\r\n  /*@ loop invariant 0 <= c <= n + 1;\r\n",
    );
    assert_eq!(editor.ask("textDocument/codeAction", "while"), json!([]));
    assert_eq!(editor.diagnostics(), [] as [Value; 0]);
}

#[test]
fn all_invariants_go_in_together() {
    let mut editor = Editor::checking(&MAX_BUG.replace("i < n - 1", "i < n"));
    let insert = action(&mut editor, "for", "Insert all inferred invariants in the file");
    assert_eq!(apply(&mut editor, &insert), "proved");
    assert_eq!(editor.text("a.c").matches("loop assigns").count(), 2);
}

#[test]
fn the_inferred_requires_goes_in() {
    let mut editor = Editor::checking(
        "void clear(int *a, int n) {\n  for (int i = 0; i < n; i++)\n    a[i] = 0;\n}\n",
    );
    let insert = action(&mut editor, "clear", "Insert inferred requires");
    assert_eq!(apply(&mut editor, &insert), "proved");
    assert_says(&editor.text("a.c").into(), "requires \\valid(a + (0 .. n - 1));");
    assert_eq!(editor.ask("textDocument/codeAction", "clear"), json!([]));
}

#[test]
fn a_counterexample_becomes_a_test_that_fails_and_replaces_no_file() {
    let mut editor = Editor::checking(MAX_BUG);
    editor.write("a_line14_test.c", "mine");
    let create = action(&mut editor, "assert(a", "Create a failing test from the counterexample");
    editor.request("workspace/executeCommand", create["command"].clone());
    assert_eq!(
        editor.hears("window/showDocument", |_| true)["uri"],
        editor.uri("a_line14_test_2.c")
    );
    assert_eq!(std::fs::read_to_string(editor.path("a_line14_test.c")).unwrap(), "mine");

    let mut compile = Command::new("cc");
    assert!(
        compile
            .arg(editor.path("a_line14_test_2.c"))
            .arg("-o")
            .arg(editor.path("test"))
            .status()
            .unwrap()
            .success()
    );
    let run = Command::new(editor.path("test")).output().unwrap();
    assert_says(&String::from_utf8_lossy(&run.stderr).into(), "a[k] <= max");
}

#[test]
fn a_client_without_capabilities_gets_plain_text_and_commands() {
    let mut editor = Editor::with(json!({}));
    editor.open("a.c", MAX_BUG);
    editor.hears("textDocument/publishDiagnostics", |params| params["diagnostics"] != json!([]));
    assert_says(&editor.errors()[0]["message"], "\nline 14: ");
    let hover = editor.ask("textDocument/hover", "for");
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(!hover.to_string().contains("```"));
    assert_eq!(
        each(&editor.ask("textDocument/codeLens", ""), "/command/command"),
        ["loopwise.server.check"]
    );

    let insert = action(&mut editor, "for", "Insert inferred invariant");
    editor.request("workspace/executeCommand", insert.clone());
    let edit = editor.hears("workspace/applyEdit", |_| true);
    assert_says(&edit["edit"]["changes"][editor.uri("a.c")][0]["newText"], "loop invariant");
    editor.replace("a.c", "int max", "\nint max");
    assert_says(
        &editor.call("workspace/executeCommand", insert)["error"]["message"],
        "has changed",
    );

    let methods = each(&json!(editor.heard), "/method");
    assert!(methods.iter().filter_map(Value::as_str).all(|method| {
        ["textDocument/publishDiagnostics", "workspace/applyEdit"].contains(&method)
    }));
}
