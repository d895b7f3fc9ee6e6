//! Workers that run out of time or memory, die or hang. Their processes are found through /proc.

use std::fs;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::*;

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let pause = || sleep(Duration::from_millis(2));
    (0..60_000)
        .find_map(|_| attempt().or_else(|| (pause(), None).1))
        .unwrap_or_else(|| panic!("{what}"))
}

/// A child of the command that has begun to run as a worker, other than those in `known`.
fn next_worker(command: &Child, known: &[String]) -> String {
    eventually("a worker starts", || {
        let threads = fs::read_dir(format!("/proc/{}/task", command.id())).ok()?.flatten();
        let children: String =
            threads.flat_map(|it| fs::read_to_string(it.path().join("children"))).collect();
        let is_worker = |id: &String| {
            fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|it| it.ends_with(b"worker\0"))
        };
        children
            .split_whitespace()
            .map(str::to_owned)
            .find(|id| !known.contains(id) && is_worker(id))
    })
}

fn signal(name: &str, process: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", r#"kill -s "$0" "$1""#, name, process])
            .status()
            .unwrap()
            .success()
    );
}

fn await_end(process: &str) {
    let is_alive =
        || fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|it| !it.contains(") Z "));
    eventually("the worker ends", || (!is_alive()).then_some(()));
}

/// Enough functions that a worker is still busy when a signal reaches it.
fn many_functions() -> String {
    (0..30)
        .map(|n| SAFE.replace("reset", &format!("reset{n}")).replace("table", &format!("table{n}")))
        .collect()
}

#[test]
fn a_killed_or_stopped_worker_is_replaced_and_its_work_retried() {
    let sandbox = Sandbox::new(&[("many.c", &many_functions())]);
    for name in ["KILL", "STOP"] {
        let command = sandbox.command(&["check", "--no-cache", "many.c"]).spawn().unwrap();
        let worker = next_worker(&command, &[]);
        signal(name, &worker);
        let run = Run::from(command.wait_with_output().unwrap());
        assert!(run.out.starts_with("many.c: proved (30 obligations)"), "{name}: {}", run.out);
        await_end(&worker);
    }
}

#[test]
fn the_timeout_holds_when_no_worker_answers() {
    let sandbox = Sandbox::new(&[("hard.c", HARD)]);
    let command = sandbox.command(&["check", "--timeout=2", "hard.c"]).spawn().unwrap();
    signal("STOP", &next_worker(&command, &[]));
    let run = Run::from(command.wait_with_output().unwrap());
    assert_eq!(run.status, 3);
    assert!(run.out.contains("time ran out after 2 s"), "{}", run.out);
}

#[test]
fn no_worker_outlives_its_parent() {
    let sandbox = Sandbox::new(&[("hard.c", HARD)]);
    let mut command = sandbox.command(&["check", "hard.c"]).spawn().unwrap();
    let worker = next_worker(&command, &[]);
    command.kill().unwrap();
    command.wait().unwrap();
    await_end(&worker);
}

#[test]
fn passing_the_memory_limit_is_reported() {
    let report = check(HARD, &["--memory=1"]);
    assert_ne!(report["verdict"], "proved");
    assert!(report.to_string().contains("memory limit of 1 MiB"), "{report}");
}
