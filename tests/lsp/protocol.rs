//! Malformed messages, and the end of a session.

use serde_json::{Value, json};

use crate::client::Editor;
use crate::programs::{GOOD, GOOD_AND_BAD};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;

fn next_error(editor: &mut Editor) -> (Value, Value) {
    let mut reply = editor.wait_for(|message| message["error"].is_object());
    (reply["id"].take(), reply["error"]["code"].take())
}

#[test]
fn malformed_messages_get_error_replies_and_the_server_goes_on() {
    let mut editor = Editor::new();
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        (&b"{\"jsonrpc\": "[..], json!(null), PARSE_ERROR),
        (b"", json!(null), PARSE_ERROR),
        (b"\xff\xfe", json!(null), PARSE_ERROR),
        (deep.as_bytes(), json!(null), PARSE_ERROR),
        (b"42", json!(null), INVALID_REQUEST),
        (br#"["2.0", "shutdown"]"#, json!(null), INVALID_REQUEST),
        (br#"{"jsonrpc": "1.0", "id": 70, "method": "shutdown"}"#, json!(70), INVALID_REQUEST),
        (br#"{"jsonrpc": "2.0", "id": "x", "method": 5}"#, json!("x"), INVALID_REQUEST),
        (br#"{"jsonrpc": "2.0", "id": {}, "method": "shutdown"}"#, json!(null), INVALID_REQUEST),
        (br#"{"jsonrpc": "2.0", "id": 71, "method": "no/such"}"#, json!(71), METHOD_NOT_FOUND),
        (
            br#"{"jsonrpc": "2.0", "id": 72, "method": "textDocument/hover"}"#,
            json!(72),
            INVALID_PARAMS,
        ),
    ] {
        editor.send_body(body);
        assert_eq!(next_error(&mut editor), (id, json!(code)), "{}", String::from_utf8_lossy(body));
    }
    for headers in ["Content-Length: many\r\n\r\n", "Hello\r\n\r\n{}"] {
        editor.send_bytes(headers.as_bytes());
        assert_eq!(next_error(&mut editor), (json!(null), json!(PARSE_ERROR)));
    }
    editor.open("a.c", GOOD);
    assert_eq!(editor.verdict("a.c"), "proved");
}

#[test]
fn senseless_arguments_are_refused_or_find_nothing() {
    let mut editor = Editor::checking(GOOD);
    assert_eq!(editor.execute("rm", json!("-r"))["error"]["code"], INVALID_PARAMS);
    assert_eq!(editor.execute("loopwise.server.check", json!(5))["error"]["code"], INVALID_PARAMS);
    for name in ["a.c", "closed.c"] {
        let far = json!({"textDocument": editor.document(name), "position": {"line": u32::MAX, "character": u32::MAX}});
        assert_eq!(editor.request("textDocument/hover", far.clone()), json!(null));
        assert_eq!(editor.request("loopwise/trace", far.clone()), json!(null));
        assert!(editor.execute("loopwise.server.createTest", far)["error"].is_object());
    }
}

#[test]
fn the_saved_text_repairs_a_senseless_edit() {
    let mut editor = Editor::checking(GOOD_AND_BAD);
    let backwards =
        json!({"start": {"line": 99, "character": 99}, "end": {"line": 0, "character": 3}});
    let document = json!({"uri": editor.uri("a.c"), "version": 1});
    let changes = json!([{"range": backwards, "text": "?"}]);
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    editor.notify("textDocument/didSave", json!({"textDocument": document, "text": GOOD_AND_BAD}));
    assert_eq!(editor.verdict("a.c"), "violated");
    editor.assert_error_on("table[5]");
}

#[test]
fn the_exit_status_tells_whether_shutdown_came_first() {
    for (orderly, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::checking(GOOD);
        if orderly {
            editor.request("shutdown", json!(null));
        }
        editor.notify("exit", json!(null));
        // Waiting would close it, and the server must not need that.
        let _input = editor.server.stdin.take();
        assert_eq!(editor.server.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn the_server_ends_with_its_input() {
    let mut editor = Editor::checking(GOOD);
    editor.send_bytes(b"Content-Length: 99999999999999\r\n\r\n{");
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}
