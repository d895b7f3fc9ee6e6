//! The worker processes, seen from the server. Stopping the waiting worker holds a check still.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::{Editor, PATIENCE, assert_says, each};
use crate::programs::{GOOD, GOOD_AND_BAD};

/// Functions that keep a worker busy for minutes: no solver settles that no sum of cubes is a cube.
fn slow() -> String {
    let function = |number| {
        format!(
            "/*@ requires x > 0 && y > 0; */ void f{number}(long x, long y, long z) {{
               //@ assert x * x * x + y * y * y != z * z * z;
             }}\n"
        )
    };
    (0..200).map(function).collect()
}

/// A field of a process's status, if the process exists.
fn field(process: u32, name: &str) -> Option<String> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'))?;
    line.split_whitespace().next().map(String::from)
}

fn number(process: u32, name: &str) -> u32 {
    field(process, name).and_then(|value| value.parse().ok()).unwrap_or(0)
}

fn is_alive(process: u32) -> bool {
    field(process, "State").is_some_and(|state| state != "Z")
}

/// The server's children, with those that it has failed to reap.
fn workers(editor: &Editor) -> Vec<u32> {
    let processes = fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.filter(|&process| number(process, "PPid") == editor.server.id()).collect()
}

fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

#[track_caller]
fn eventually(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never came to hold");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// An editor whose `a.c` was proved and is being checked again, by a worker that does not move.
fn held() -> (Editor, u32) {
    let mut editor = Editor::checking(GOOD);
    let [worker] = workers(&editor)[..] else { panic!("{:?}", workers(&editor)) };
    editor.hears("$/progress", |progress| progress["value"]["kind"] == "end");
    signal("STOP", worker);
    editor.heard.clear();
    editor.save("a.c");
    let status = editor.status("a.c", |_| true);
    assert_eq!(
        (&status["state"], each(&status["functions"], "/state")),
        (&json!("checking"), vec![json!("checking")])
    );
    (editor, worker)
}

#[test]
fn a_killed_worker_is_replaced() {
    let (mut editor, worker) = held();
    signal("KILL", worker);
    assert_eq!(editor.verdict("a.c"), "proved");
    assert!(!workers(&editor).contains(&worker));
}

#[test]
fn a_hung_worker_is_replaced_and_holds_up_no_request() {
    let (mut editor, worker) = held();
    assert_eq!(each(&editor.ask("textDocument/codeLens", ""), "/command/title"), ["checking…"]);
    assert_eq!(editor.ask("textDocument/hover", "good"), json!(null));
    assert_eq!(editor.verdict("a.c"), "proved");
    assert!(!is_alive(worker));
}

#[test]
fn a_worker_out_of_memory_gives_unknown_and_is_replaced() {
    let mut editor = Editor::new();
    editor.write("loopwise.toml", "memory = 1\ntimeout = 100");
    editor.open("a.c", &slow());
    assert_eq!(editor.verdict("a.c"), "unknown");
    assert_says(&json!(editor.diagnostics()).to_string().into(), "memory");
    editor.write("loopwise.toml", "timeout = 100");
    editor.rewrite("a.c", GOOD.to_owned());
    editor.save("a.c");
    assert_eq!(editor.verdict("a.c"), "proved");
}

#[test]
fn a_cancelled_check_proves_nothing_and_ends_its_worker() {
    let (mut editor, worker) = held();
    let progress = editor.hears("$/progress", |progress| progress["value"]["kind"] == "begin");
    assert_eq!(
        (&progress["value"]["title"], &progress["value"]["cancellable"]),
        (&json!("Checking a.c"), &json!(true))
    );
    editor.notify("window/workDoneProgress/cancel", json!({"token": progress["token"]}));
    let status = editor.status("a.c", |state| state != "checking");
    assert_eq!(
        (&status["state"], each(&status["functions"], "/state")),
        (&json!("stale"), vec![json!("stale")])
    );
    editor.hears("$/progress", |end| {
        end["token"] == progress["token"] && end["value"]["kind"] == "end"
    });
    editor.save("a.c");
    assert_eq!(editor.verdict("a.c"), "proved");
    eventually(|| !is_alive(worker));
}

#[test]
fn the_results_for_a_text_that_has_changed_are_not_shown() {
    let (mut editor, worker) = held();
    editor.replace("a.c", "[3]", "[4]");
    editor.status("a.c", |_| true);
    signal("CONT", worker);
    let status = editor.status("a.c", |state| state != "checking");
    assert_eq!(status["state"], "stale");
    assert!(!json!(editor.heard).to_string().contains("proved"));
}

#[test]
fn a_newer_save_replaces_a_running_check() {
    let (mut editor, worker) = held();
    editor.replace("a.c", "[3]", "[7]");
    editor.save("a.c");
    assert_eq!(editor.verdict("a.c"), "violated");
    eventually(|| !is_alive(worker));
}

#[test]
fn no_worker_outlives_a_killed_server() {
    let waiting = Editor::checking(GOOD);
    let mut busy = Editor::new();
    busy.open("a.c", &slow());
    busy.hears("loopwise/status", |status| status["functions"] != json!([]));
    for mut editor in [busy, waiting, held().0] {
        let workers = workers(&editor);
        assert!(!workers.is_empty());
        editor.server.kill().unwrap();
        editor.server.wait().unwrap();
        eventually(|| !workers.iter().copied().any(is_alive));
    }
}

#[test]
fn results_stream_function_by_function_and_errors_outlast_a_cancellation() {
    let mut editor = Editor::new();
    editor.open("a.c", &format!("{GOOD_AND_BAD}{}", slow()));
    let states = |status: &Value| each(&status["functions"], "/state");
    let status = editor.hears("loopwise/status", |status| {
        states(status).starts_with(&[json!("proved"), json!("violated")])
    });
    assert_eq!(states(&status).last(), Some(&json!("checking")));
    editor.assert_error_on("table[5]");
    editor.execute("loopwise.server.cancel", json!(null));
    assert_eq!(states(&editor.status("a.c", |state| state == "stale"))[..2], ["stale", "violated"]);
    editor.assert_error_on("table[5]");
}

#[test]
fn a_thousand_edits_and_saves_leave_the_last_results_and_nothing_else() {
    let mut editor = Editor::checking(GOOD_AND_BAD);
    let server = editor.server.id();
    let memory = |editor: &Editor| -> u32 {
        workers(editor).into_iter().chain([server]).map(|process| number(process, "VmRSS")).sum()
    };
    let (steady, steady_server) = (memory(&editor), number(server, "VmRSS"));
    for index in 5..1005 {
        editor.replace("a.c", &format!("[{index}]"), &format!("[{}]", index + 1));
        editor.save("a.c");
        // Some checks get as far as a worker before the next save ends them, and some finish.
        if index % 100 == 0 {
            editor.status("a.c", |state| state == "violated" || index % 200 == 0);
        }
    }
    assert_eq!(editor.verdict("a.c"), "violated");
    editor.assert_error_on("table[1005]");
    assert_says(&editor.errors()[0]["message"], "index 1005");
    eventually(|| workers(&editor).len() <= 2 && memory(&editor) < 2 * steady);
    assert!(number(server, "VmRSS") < steady_server * 3 / 2);
}
