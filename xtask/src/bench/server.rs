//! The language server, as an editor drives it.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::measure::{median, peak_megabytes_during};
use super::{Bench, Row, Target, programs};

/// The cache is on, in an empty folder, and every save brings a text that it has not seen.
pub(super) fn save(bench: &Bench) -> Result<Vec<Row>> {
    const EDITED: usize = 50;
    let among_others = |constant| {
        let constant_of = |number| if number == EDITED { constant } else { number };
        (0..100).map(|number| programs::function(number, constant_of(number))).collect()
    };
    let alone = save_seconds(bench, "alone.c", |constant| programs::function(EDITED, constant))?;
    let ratio = save_seconds(bench, "many.c", among_others)? / alone;
    let work = "Save to diagnostics, warm server, one of 100 functions edited";
    Ok(vec![Row::new(work, "that function alone", ratio, Target::AtMost(2.0))])
}

fn save_seconds(bench: &Bench, name: &str, text: impl Fn(usize) -> String) -> Result<f64> {
    let mut editor = Editor::start(bench, name)?;
    let path = bench.write(name, &text(1000))?;
    editor.open(&path)?;
    let mut times = Vec::new();
    for version in 1..=4 * bench.arguments.runs.get() {
        let text = text(1000 + version);
        bench.write(name, &text)?;
        let document = json!({"uri": uri(&path), "version": version});
        let change = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        editor.notify("textDocument/didChange", change)?;
        ensure!(editor.state(&path, version, &["stale"])? == "stale");
        let start = Instant::now();
        editor.notify("textDocument/didSave", json!({"textDocument": {"uri": uri(&path)}}))?;
        ensure!(editor.state(&path, version, &SETTLED)? == "proved", "{name} was not proved");
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(median(times))
}

pub(super) fn memory(bench: &Bench) -> Result<Vec<Row>> {
    let (tasks, mut editor) = (bench.classics()?, Editor::start(bench, "memory")?);
    let server = editor.server.id();
    let peak = peak_megabytes_during(server, || {
        tasks.iter().try_for_each(|task| editor.open(&task.file))
    })?;
    let work = format!("The server and its workers, with {} classics open", tasks.len());
    Ok(vec![Row::new(work, "", peak, Target::Megabytes(300.0))])
}

const SETTLED: [&str; 3] = ["proved", "violated", "unknown"];

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn start(bench: &Bench, cache: &str) -> Result<Editor> {
        let mut server = Command::new(&bench.loopwise)
            .arg("lsp")
            .env("LOOPWISE_CACHE_DIR", bench.scratch.path().join("cache").join(cache))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("no pipes")?;
        let mut editor = Editor { server, input, output: BufReader::new(output) };
        let params = json!({"capabilities": {"experimental": {"loopwise": {"status": true}}}});
        editor
            .send(json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": params}))?;
        editor.receive()?;
        editor.notify("initialized", json!({}))?;
        Ok(editor)
    }

    fn open(&mut self, path: &Path) -> Result<()> {
        let text = fs::read_to_string(path)?;
        let document = json!({"uri": uri(path), "languageId": "c", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))?;
        self.state(path, 0, &SETTLED).map(drop)
    }

    /// Waits until this version of the file is in one of these states.
    fn state(&mut self, path: &Path, version: usize, awaited: &[&'static str]) -> Result<&str> {
        loop {
            let message = self.receive()?;
            let status = &message["params"];
            if message["method"] == "loopwise/status"
                && (status["uri"] == uri(path) && status["version"] == version)
                && let Some(state) = awaited.iter().find(|state| status["state"] == **state)
            {
                return Ok(state);
            }
        }
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}))
    }

    fn send(&mut self, message: Value) -> Result<()> {
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        Ok(self.input.write_all(frame.as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            ensure!(self.output.read_line(&mut header)? > 0, "the server has exited");
        }
        let length = header.lines().find_map(|line| line.strip_prefix("Content-Length: "));
        let mut body = vec![0; length.context("a message has no length")?.parse()?];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

fn uri(path: &Path) -> String {
    format!("file://{}", path.display().to_string().replace(' ', "%20"))
}
