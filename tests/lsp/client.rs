//! A minimal editor: a server process, a scratch project, and the open files' texts.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a failing test waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Editor {
    pub(crate) server: Child,
    pub(crate) capabilities: Value,
    /// Every message of the server so far.
    pub(crate) heard: Vec<Value>,
    incoming: Receiver<Value>,
    project: TempDir,
    files: HashMap<String, (i64, String)>,
    requests: i64,
}

pub(crate) fn capable() -> Value {
    json!({
        "experimental": {"loopwise": {"status": true, "showTrace": true}},
        "textDocument": {
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
            "hover": {"contentFormat": ["markdown"]},
            "publishDiagnostics": {"relatedInformation": true},
        },
        "window": {"workDoneProgress": true, "showDocument": {"support": true}},
        "workspace": {"workspaceEdit": {"documentChanges": true}},
    })
}

impl Editor {
    pub(crate) fn new() -> Editor {
        Editor::with(capable())
    }

    pub(crate) fn with(capabilities: Value) -> Editor {
        let project = tempfile::tempdir().unwrap();
        let mut server = Command::new(env!("CARGO_BIN_EXE_loopwise"))
            .args(["lsp", "--stdio"])
            .env("LOOPWISE_CACHE_DIR", project.path().join("cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let incoming = listen(server.stdout.take().unwrap());
        let mut editor = Editor {
            server,
            capabilities: Value::Null,
            heard: Vec::new(),
            incoming,
            project,
            files: HashMap::new(),
            requests: 0,
        };
        editor.write("loopwise.toml", "timeout = 100");
        let folders = json!([{"uri": editor.uri(""), "name": "project"}]);
        let answer = editor.request(
            "initialize",
            json!({"capabilities": capabilities, "workspaceFolders": folders}),
        );
        editor.capabilities = answer["capabilities"].clone();
        editor.notify("initialized", json!({}));
        editor
    }

    /// An editor whose `a.c` has been checked.
    pub(crate) fn checking(text: &str) -> Editor {
        let mut editor = Editor::new();
        editor.open("a.c", text);
        editor.verdict("a.c");
        editor
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.project.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_body(message.to_string().as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// The next message that `wanted` accepts. The server's own requests get an empty answer.
    pub(crate) fn wait_for(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.incoming.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|error| {
                panic!(
                    "{error} after {:#}",
                    json!(self.heard.iter().rev().take(3).collect::<Vec<_>>())
                )
            });
            if message["method"].is_string() && !message["id"].is_null() {
                self.send(json!({"id": message["id"], "result": null}));
            }
            self.heard.push(message.clone());
            if wanted(&message) {
                return message;
            }
        }
    }

    /// The parameters of the first such message, which may have come already.
    pub(crate) fn hears(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let fits = |message: &Value| message["method"] == method && wanted(&message["params"]);
        let earlier = self.heard.iter().find(|message| fits(message)).cloned();
        earlier.unwrap_or_else(|| self.wait_for(fits))["params"].take()
    }

    /// The whole reply, with its result or its error.
    pub(crate) fn call(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        self.send(json!({"id": id, "method": method, "params": params}));
        self.wait_for(|message| message["id"] == id && message["method"].is_null())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let mut reply = self.call(method, params);
        assert!(reply["error"].is_null(), "{reply}");
        reply["result"].take()
    }

    pub(crate) fn execute(&mut self, command: &str, argument: Value) -> Value {
        self.call("workspace/executeCommand", json!({"command": command, "arguments": [argument]}))
    }

    pub(crate) fn configure(&mut self, settings: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({"settings": {"loopwise": settings}}),
        );
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({"uri": self.uri(name)})
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        &self.files[name].1
    }

    /// Opens a buffer, whatever the disk holds. As in real editors, a header counts as C++.
    pub(crate) fn open(&mut self, name: &str, text: &str) {
        self.files.insert(name.to_owned(), (1, text.to_owned()));
        let language = if name.ends_with(".h") { "cpp" } else { "c" };
        let item =
            json!({"uri": self.uri(name), "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Replaces the first occurrence of some text.
    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let change = json!({"range": self.range_of(name, old), "text": new});
        self.change(name, self.text(name).replacen(old, new, 1), change);
    }

    pub(crate) fn rewrite(&mut self, name: &str, text: String) {
        self.change(name, text.clone(), json!({"text": text}));
    }

    fn change(&mut self, name: &str, text: String, change: Value) {
        let version = self.files[name].0 + 1;
        self.files.insert(name.to_owned(), (version, text));
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
    }

    pub(crate) fn save(&mut self, name: &str) {
        self.write(name, self.text(name));
        self.notify("textDocument/didSave", json!({"textDocument": self.document(name)}));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": self.document(name)}));
    }

    /// Where some text first occurs, in the units that were agreed on.
    pub(crate) fn range_of(&self, name: &str, part: &str) -> Value {
        let text = self.text(name);
        let start = text.find(part).unwrap_or_else(|| panic!("no {part:?} in {text}"));
        let position = |offset: usize| {
            let line = text[..offset].rsplit('\n').next().unwrap();
            let in_bytes = self.capabilities["positionEncoding"] == "utf-8";
            let character = if in_bytes { line.len() } else { line.encode_utf16().count() };
            json!({"line": text[..offset].matches('\n').count(), "character": character})
        };
        json!({"start": position(start), "end": position(start + part.len())})
    }

    /// Makes a request about the place in `a.c` where some text first occurs.
    pub(crate) fn ask(&mut self, method: &str, part: &str) -> Value {
        let range = self.range_of("a.c", part);
        let params = json!({"textDocument": self.document("a.c"), "position": range["start"], "range": range, "context": {"diagnostics": []}});
        self.request(method, params)
    }

    /// The next status of a file's present text whose state `wanted` accepts.
    pub(crate) fn status(&mut self, name: &str, wanted: impl Fn(&str) -> bool) -> Value {
        let (uri, version) = (self.uri(name), self.files[name].0);
        let mut message = self.wait_for(|message| {
            let status = &message["params"];
            message["method"] == "loopwise/status"
                && status["uri"] == uri
                && status["version"] == version
                && wanted(status["state"].as_str().unwrap())
        });
        message["params"].take()
    }

    /// Waits for the end of a check.
    pub(crate) fn verdict(&mut self, name: &str) -> String {
        let status = self.status(name, |state| matches!(state, "proved" | "violated" | "unknown"));
        status["state"].as_str().unwrap().to_owned()
    }

    /// The diagnostics of `a.c` that were last published.
    pub(crate) fn diagnostics(&self) -> Vec<Value> {
        let published = self
            .heard
            .iter()
            .rev()
            .filter(|message| message["method"] == "textDocument/publishDiagnostics");
        let last = published
            .map(|message| &message["params"])
            .find(|params| params["uri"] == self.uri("a.c"));
        last.map_or(Vec::new(), |params| list(&params["diagnostics"]))
    }

    pub(crate) fn errors(&self) -> Vec<Value> {
        self.diagnostics().into_iter().filter(|diagnostic| diagnostic["severity"] == 1).collect()
    }

    /// Asserts that `a.c` has one error, on this text.
    #[track_caller]
    pub(crate) fn assert_error_on(&self, part: &str) {
        assert_eq!(each(&json!(self.errors()), "/range"), [self.range_of("a.c", part)]);
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

fn listen(output: ChildStdout) -> Receiver<Value> {
    let (sender, receiver) = mpsc::channel();
    let mut output = BufReader::new(output);
    std::thread::spawn(move || -> Option<()> {
        loop {
            let headers: Vec<_> = (&mut output)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let mut body =
                vec![0; headers.first()?.strip_prefix("Content-Length: ")?.parse().ok()?];
            output.read_exact(&mut body).ok()?;
            sender.send(serde_json::from_slice(&body).ok()?).ok()?;
        }
    });
    receiver
}

pub(crate) fn list(array: &Value) -> Vec<Value> {
    array.as_array().unwrap_or_else(|| panic!("not an array: {array}")).clone()
}

/// What a JSON pointer picks from each element.
pub(crate) fn each(array: &Value, pointer: &str) -> Vec<Value> {
    list(array)
        .iter()
        .map(|element| element.pointer(pointer).cloned().unwrap_or_default())
        .collect()
}

#[track_caller]
pub(crate) fn assert_says(text: &Value, part: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(part)), "no {part:?} in {text}");
}
