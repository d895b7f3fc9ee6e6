//! What an edit withdraws, and what it leaves.

use serde_json::{Value, json};

use crate::client::{Editor, capable, each};
use crate::programs::{GOOD, GOOD_AND_BAD, REVERSE};

/// The state of each function after one replacement.
fn states_after(editor: &mut Editor, old: &str, new: &str) -> Vec<Value> {
    editor.replace("a.c", old, new);
    each(&editor.status("a.c", |_| true)["functions"], "/state")
}

#[test]
fn an_edit_withdraws_the_touched_function_and_moves_the_others() {
    let mut editor = Editor::checking(GOOD_AND_BAD);
    assert_eq!(states_after(&mut editor, "= 1;", "=\n\n 9;"), ["stale", "violated"]);
    editor.assert_error_on("table[5]");
    assert_eq!(states_after(&mut editor, "= 2", "= 3"), ["stale", "stale"]);
    assert!(editor.diagnostics().is_empty());
}

#[test]
fn an_edit_withdraws_hovers_and_actions_and_undoing_it_restores_them() {
    let mut editor = Editor::checking(REVERSE);
    let hover = editor.ask("textDocument/hover", "while");
    assert_eq!(states_after(&mut editor, "c++", "c--"), ["stale"]);
    assert_eq!(editor.ask("textDocument/hover", "while"), json!(null));
    assert_eq!(editor.ask("textDocument/codeAction", "while"), json!([]));
    assert_eq!(states_after(&mut editor, "c--", "c++"), ["proved"]);
    assert_eq!(editor.ask("textDocument/hover", "while"), hover);
}

#[test]
fn a_contract_is_part_of_its_function() {
    assert_eq!(states_after(&mut Editor::checking(REVERSE), "0 <= n", "-9 <= n"), ["stale"]);
}

#[test]
fn a_declaration_bears_on_every_function_and_a_comment_on_none() {
    let mut editor = Editor::checking(GOOD_AND_BAD);
    assert_eq!(
        states_after(&mut editor, "int table", "// Four.\n\nint table"),
        ["proved", "violated"]
    );
    editor.assert_error_on("table[5]");
    assert_eq!(states_after(&mut editor, "[4]", "[2]"), ["stale", "stale"]);
}

#[test]
fn an_edit_withdraws_the_proofs_that_rest_on_the_function() {
    let mut editor = Editor::checking(
        "int t[4];\n#define LAST last()\nint last(void) { return 3; }\nvoid put(int i) { t[i] = 0; }\n\
         void top(void) { put(LAST); }\nvoid apart(void) { t[0] = 0; }\n",
    );
    assert_eq!(
        states_after(&mut editor, "return 3", "return 4"),
        ["stale", "stale", "stale", "proved"]
    );
    assert_eq!(states_after(&mut editor, "return 4", "return 3"), ["proved"; 4]);
    assert_eq!(
        states_after(&mut editor, "t[0] = 0", "put(9)"),
        ["proved", "stale", "proved", "stale"]
    );
}

#[test]
fn positions_are_in_the_agreed_units() {
    for encoding in ["utf-8", "utf-16"] {
        let mut capabilities = capable();
        capabilities["general"] = json!({"positionEncodings": [encoding]});
        let mut editor = Editor::with(capabilities);
        assert_eq!(editor.capabilities["positionEncoding"], encoding);
        editor.open("a.c", "\u{feff}int t[4]; /* é😀 */ void f(void) { /* 😀 */ t[3] = 0; }\r\n");
        assert_eq!(editor.verdict("a.c"), "proved");
        editor.replace("a.c", "t[3]", "t[2 + 2]");
        editor.save("a.c");
        assert_eq!(editor.verdict("a.c"), "violated");
        editor.assert_error_on("t[2 + 2]");
    }
}

#[test]
fn checks_while_typing_are_optional() {
    let mut editor = Editor::checking(GOOD);
    editor.configure(json!({"checkOn": "type"}));
    editor.replace("a.c", "[3]", "[7]");
    assert_eq!(editor.verdict("a.c"), "violated");
    editor.configure(json!({"checkOn": "command"}));
    editor.replace("a.c", "[7]", "[0]");
    editor.save("a.c");
    assert_eq!(editor.status("a.c", |_| true)["state"], "stale");
    editor.execute("loopwise.server.check", editor.document("a.c"));
    assert_eq!(editor.verdict("a.c"), "proved");
}

#[test]
fn closing_a_file_clears_its_diagnostics() {
    let mut editor = Editor::checking(GOOD_AND_BAD);
    editor.close("a.c");
    editor.wait_for(|message| message["method"] == "textDocument/publishDiagnostics");
    assert!(editor.diagnostics().is_empty());
}
