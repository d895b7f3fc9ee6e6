//! Bad usage, bad files, and input past the limits.

use std::fs::File;

use crate::sandbox::*;

#[test]
fn bad_usage_gets_a_message_and_status_2() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE)]);
    for (arguments, complaint) in [
        (&["check", "safe.c", "--chcks=bounds"][..], "--checks"),
        (&["check", "safe.c", "--checks=bound"], "possible values: assert, contract"),
        (&["check", "safe.c", "--timeout", "-1"], "positive number of seconds"),
        (&["check", "safe.c", "--shard=3/2"], "1 <= I <= N"),
        (&["check", "safe.c", "--jobs=0"], "--jobs"),
        (&["check"], "<PATH>"),
        (&["annotate", "safe.c", "--write", "--diff"], "cannot be used with"),
        (&["annotate", "-", "--write"], "needs a file"),
        (&["explain", "."], "is a folder"),
        (&["explain", "missing.c"], "missing.c: cannot read the file"),
    ] {
        let run = sandbox.run(arguments);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{arguments:?}");
        assert!(run.err.contains(complaint), "{}", run.err);
    }
}

fn assert_error(sandbox: &Sandbox, arguments: &[&str], complaint: &str) {
    let run = sandbox.run(&[&["check", "--format=json"], arguments].concat());
    let report = &run.reports()[0];
    assert_eq!((run.status, text(&report["verdict"])), (2, "error"), "{arguments:?}");
    let [message] = list(&report["messages"]) else { panic!("{report}") };
    assert!(text(&message["text"]).contains(complaint), "{message}");
}

#[test]
fn a_file_that_cannot_be_checked_gets_one_message() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("empty/notes.txt", "")]);
    sandbox.write("object.c", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0");
    assert_error(&sandbox, &["missing.c"], "cannot read the file");
    assert_error(&sandbox, &["object.c"], "binary file");
    assert_error(&sandbox, &["empty"], "no .c file");
    assert_error(&sandbox, &["safe.c", "--entry=rest"], "`rest` is not defined");
}

#[test]
fn input_past_a_limit_names_the_limit() {
    let nested = format!("int x = {}1{};", "(".repeat(200_000), ")".repeat(200_000));
    let doubling: String = (0..60).map(|n| format!("#define M{} M{n} M{n}\n", n + 1)).collect();
    let sandbox = Sandbox::new(&[
        ("nested.c", &nested),
        ("doubling.c", &(doubling + "M60")),
        ("itself.c", "#include \"itself.c\"\n"),
        ("includer.c", "#include \"large.c\"\n"),
    ]);
    File::create(sandbox.path("large.c")).unwrap().set_len(140_000_000).unwrap();
    for file in ["nested.c", "doubling.c", "itself.c", "large.c", "includer.c"] {
        assert_error(&sandbox, &[file], "limit");
    }
}

#[test]
fn prose_is_not_c() {
    assert_eq!(check("Dear reader, this is not a program.\n", &[])["verdict"], "error");
}

#[test]
fn an_empty_file_has_nothing_to_check() {
    let run = Sandbox::new(&[("empty.c", "")]).run(&["check", "empty.c"]);
    assert_eq!((run.status, run.out.as_str()), (0, "empty.c: proved (nothing to check)\n"));
}

#[test]
fn a_syntax_error_is_located_and_spares_the_other_functions() {
    let broken = "void broken(void) {\n  int x = ;\n}\n";
    let report = check(&format!("{SAFE}{broken}"), &[]);
    assert_eq!(report["verdict"], "unknown");
    assert_eq!(report["messages"][0]["line"], 8);
    assert_eq!(with_status(&report, "proved").len(), 1);
    assert_eq!(violations(&check(&format!("{OVERRUN}{broken}"), &[])), [(5, 5)]);
    let sandbox = Sandbox::new(&[("broken.c", broken)]);
    assert_eq!(sandbox.run(&["check", "broken.c"]).out.matches("syntax error").count(), 1);
}

#[test]
fn a_missing_header_is_one_warning() {
    let report = check(&format!("#include \"board.h\"\n{SAFE}"), &[]);
    assert_eq!(report["verdict"], "proved");
    let [message] = list(&report["messages"]) else { panic!("{report}") };
    assert_eq!(message["severity"], "warning");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::new(&[("bad.c", OVERRUN)]);
    for arguments in
        [&["check", "bad.c"][..], &["check", "--format=json", "bad.c"], &["annotate", "bad.c"]]
    {
        let run = Run::from(
            sandbox.command(arguments).stdout(writer.try_clone().unwrap()).output().unwrap(),
        );
        assert_eq!((run.status, run.err.as_str()), (141, ""));
    }
}
