//! Headers and settings.

use serde_json::json;

use crate::client::{Editor, assert_says, each};
use crate::programs::GOOD;

const USES_LAST: &str = "#include \"last.h\"\nint t[4];\nvoid f(void) { t[LAST] = 0; }\n";

fn with_header(name: &str, header: &str, source: &str) -> Editor {
    let mut editor = Editor::new();
    editor.write(name, header);
    editor.open("a.c", source);
    editor
}

fn changed_on_disk(editor: &mut Editor, name: &str, text: &str) {
    let kind = if editor.path(name).exists() { 2 } else { 1 };
    editor.write(name, text);
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": editor.uri(name), "type": kind}]}),
    );
}

#[test]
fn a_headers_buffer_counts_until_it_is_closed() {
    let mut editor = with_header("last.h", "#define LAST 3\n", USES_LAST);
    assert_eq!(editor.verdict("a.c"), "proved");
    editor.open("last.h", "#define LAST 3\n");
    editor.replace("last.h", "3", "4");
    assert_eq!(editor.status("a.c", |_| true)["state"], "stale");
    editor.save("a.c");
    assert_eq!(editor.verdict("a.c"), "violated");
    editor.close("last.h");
    assert_eq!(editor.verdict("a.c"), "proved");
}

#[test]
fn saving_a_header_checks_its_includers() {
    let mut editor = with_header("last.h", "#define LAST 3\n", USES_LAST);
    assert_eq!(editor.verdict("a.c"), "proved");
    editor.open("last.h", "#define LAST 3\n");
    editor.replace("last.h", "3", "4");
    editor.save("last.h");
    assert_eq!(editor.verdict("a.c"), "violated");
}

#[test]
fn a_missing_header_is_one_warning_until_it_appears() {
    let mut editor = Editor::checking(USES_LAST);
    let warnings: Vec<_> =
        editor.diagnostics().into_iter().filter(|found| found["severity"] != 4).collect();
    assert_eq!(each(&json!(warnings), "/range/start/line"), [0]);
    changed_on_disk(&mut editor, "last.h", "#define LAST 3\n");
    assert_eq!(editor.verdict("a.c"), "proved");
    changed_on_disk(&mut editor, "last.h", "#define LAST 4\n");
    assert_eq!(editor.verdict("a.c"), "violated");
}

#[test]
fn a_failure_in_a_header_is_shown_at_the_call() {
    let header = "static inline void put(int *t, int i) {\n  t[i] = 0;\n}\n";
    let source = "#include \"put.h\"\nint t[4];\nvoid f(void) {\n  put(t, 4);\n}\n";
    let mut editor = with_header("put.h", header, source);
    assert_eq!(editor.verdict("a.c"), "violated");
    let error = &editor.errors()[0];
    assert_eq!(error["range"]["start"]["line"], 3);
    assert_eq!(
        each(&error["relatedInformation"], "/location/uri").pop().unwrap(),
        editor.uri("put.h")
    );
}

#[test]
fn settings_take_effect_at_once() {
    let mut editor =
        with_header("include/last.h", "#ifndef LAST\n#define LAST 3\n#endif\n", USES_LAST);
    assert_eq!(editor.verdict("a.c"), "unknown");
    editor.configure(json!({"includePaths": ["include"]}));
    assert_eq!(editor.verdict("a.c"), "proved");
    editor.configure(json!({"includePaths": ["include"], "defines": ["LAST=4"]}));
    assert_eq!(editor.verdict("a.c"), "violated");
    editor.configure(json!({"includePaths": ["include"], "defines": ["LAST=4"], "checks": ["assert"], "codeLens": false}));
    assert_eq!(editor.verdict("a.c"), "proved");
    assert_eq!(editor.ask("textDocument/codeLens", ""), json!([]));
}

#[test]
fn bad_settings_are_reported() {
    let mut editor = Editor::checking(GOOD);
    editor.configure(json!({"engine": "steam"}));
    assert_says(&editor.hears("window/showMessage", |_| true)["message"], "loopwise.engine");
    changed_on_disk(&mut editor, "loopwise.toml", "\ntimeout = 'long'");
    assert_eq!(editor.verdict("a.c"), "unknown");
    assert_says(&editor.diagnostics()[0]["message"], "loopwise.toml:2");
}

#[test]
fn a_buffer_without_a_file_is_checked() {
    let mut editor = Editor::new();
    let item = json!({"uri": "untitled:Untitled-1", "languageId": "c", "version": 1, "text": GOOD});
    editor.notify("textDocument/didOpen", json!({"textDocument": item}));
    let status = editor.hears("loopwise/status", |status| status["state"] != "checking");
    assert_eq!(status["state"], "proved");
}
