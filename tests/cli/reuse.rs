//! What a long-lived pool streams and remembers, as the language server uses it.

use std::sync::mpsc;
use std::time::Duration;

use loopwise_analysis::report::{Report, Verdict};
use loopwise_analysis::{Event, Extras, Pool, Request, Settings};

use crate::sandbox::*;

fn pool(sandbox: &Sandbox) -> Pool {
    let [executable, cache] = [env!("CARGO_BIN_EXE_loopwise").into(), sandbox.path(".cache")];
    Pool::with_command(1, move || {
        let mut command = std::process::Command::new(&executable);
        command.env("LOOPWISE_CACHE_DIR", &cache);
        Ok(command)
    })
}

fn request(text: &str, cache: bool) -> Request {
    let settings = Settings { timeout: Duration::from_secs(600), cache, ..Settings::default() };
    let extras = Extras { loops: true, ..Extras::default() };
    Request { path: "test.c".into(), text: text.to_owned(), unsaved: Vec::new(), settings, extras }
}

/// The functions in the order in which they were finished, and the report.
fn run(pool: &Pool, request: Request) -> (Vec<String>, Report) {
    let (sender, events) = mpsc::channel();
    pool.submit(request, move |event| sender.send(event).unwrap());
    let mut order = Vec::new();
    loop {
        match events.recv().unwrap() {
            Event::Function(part) => order.push(part.functions[0].name.clone()),
            Event::Finished(report) => return (order, report),
            _ => {}
        }
    }
}

const BEFORE: &str = "\
#define LAST 3
static int t[4], fixed = 1;
void edited(void) { int x = 0; }
static void put(int i) { t[i] = 1; }
void caller(void) { put(LAST); }
void reader(void) { t[fixed] = 0; }
void looping(void) {
  for (int i = 0; i < 4; i++)
    t[i] = 0;
}
";

#[test]
fn after_any_edit_the_report_is_that_of_a_fresh_check() {
    let sandbox = Sandbox::new(&[]);
    let pool = pool(&sandbox);
    for (old, new, verdict) in [
        ("int x = 0;", "\n\n  int x = 1;\n", Verdict::Proved),
        ("static int t", "int more;\n// A comment.\nstatic int t", Verdict::Proved),
        ("void looping", "  void looping", Verdict::Proved),
        ("LAST 3", "LAST 4", Verdict::Violated),
        ("t[4]", "t[3]", Verdict::Violated),
        ("put(LAST)", "put(LAST + 1)", Verdict::Violated),
        ("int x = 0;", "\n#undef LAST\n#define LAST 4\n", Verdict::Violated),
        ("int x = 0;", "fixed = 9;", Verdict::Unknown),
        ("void reader", "void other(void) { put(4); }\nvoid reader", Verdict::Violated),
    ] {
        assert_eq!(run(&pool, request(BEFORE, true)).1.verdict, Verdict::Proved);
        let after = BEFORE.replace(old, new);
        let (_, report) = run(&pool, request(&after, true));
        assert_eq!(report.verdict, verdict, "{after}");
        assert_eq!(report, run(&pool, request(&after, false)).1, "{after}");
    }
}

#[test]
fn unchanged_functions_come_before_an_edited_one_even_if_they_moved() {
    let sandbox = Sandbox::new(&[]);
    let pool = pool(&sandbox);
    assert_eq!(run(&pool, request(BEFORE, true)).0[0], "edited");
    let (order, _) = run(&pool, request(&BEFORE.replace("int x = 0;", "\nint y;\n"), true));
    assert_eq!((order.len(), order[4].as_str()), (5, "edited"));
}

#[test]
fn a_hard_function_does_not_hold_up_those_after_it() {
    let sandbox = Sandbox::new(&[]);
    let (pool, (sender, events)) = (pool(&sandbox), mpsc::channel());
    let job = pool.submit(request(&format!("{HARD}{OVERRUN}"), false), move |event| {
        sender.send(event).unwrap()
    });
    let first = events
        .iter()
        .find_map(|event| if let Event::Function(part) = event { Some(part) } else { None });
    assert_eq!(first.map(|part| part.verdict), Some(Verdict::Violated));
    job.cancel();
    assert!(matches!(events.iter().last(), Some(Event::Cancelled)));
}
