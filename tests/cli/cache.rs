//! Whatever is in the cache, the report is the same.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::*;

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    let files = ignore::WalkBuilder::new(sandbox.path(".cache")).standard_filters(false).build();
    files.flatten().map(|entry| entry.into_path()).filter(|path| path.is_file()).collect()
}

#[test]
fn a_function_keeps_its_entry_when_it_moves() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("moved.c", &format!("// Moved.\n\n{SAFE}"))]);
    let uncached = sandbox.report(&["safe.c", "--no-cache"]);
    assert_eq!(entries(&sandbox).len(), 0);
    assert_eq!(sandbox.report(&["safe.c"]), uncached);
    let [entry] = &entries(&sandbox)[..] else { panic!("expected one entry") };
    let written = || fs::metadata(entry).unwrap().modified().unwrap();
    let first = written();
    assert_eq!(sandbox.report(&["safe.c"]), uncached);
    assert_eq!(sandbox.report(&["moved.c"])["verdict"], "proved");
    assert_eq!((entries(&sandbox).len(), written()), (1, first));
}

#[test]
fn a_damaged_entry_is_replaced() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE)]);
    let report = sandbox.report(&["safe.c"]);
    let entry = &entries(&sandbox)[0];
    let whole = fs::read(entry).unwrap();
    for damaged in [&whole[..whole.len() / 2], b"", b"\xff\0\n{}"] {
        fs::write(entry, damaged).unwrap();
        assert_eq!(sandbox.report(&["safe.c"]), report);
        assert_eq!(fs::read(entry).unwrap(), whole);
    }
}

#[test]
fn another_programs_evidence_changes_no_verdict() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("bad.c", OVERRUN)]);
    let reports = sandbox.reports(&["."]);
    let [first, second] = &entries(&sandbox)[..] else { panic!("expected two entries") };
    let contents = [first, second].map(|entry| fs::read(entry).unwrap());
    fs::write(first, &contents[1]).unwrap();
    fs::write(second, &contents[0]).unwrap();
    for (swapped, report) in sandbox.reports(&["."]).iter().zip(reports) {
        assert_eq!(swapped["obligations"], report["obligations"]);
    }
}

#[test]
fn processes_can_share_the_cache_or_do_without() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("a file", "")]);
    let racing = [(); 3].map(|()| sandbox.command(&["check", "safe.c"]).spawn().unwrap());
    for child in racing {
        assert_eq!(Run::from(child.wait_with_output().unwrap()).status, 0);
    }
    assert_eq!(entries(&sandbox).len(), 1);

    let mut unwritable = sandbox.command(&["check", "safe.c"]);
    let run =
        Run::from(unwritable.env("LOOPWISE_CACHE_DIR", sandbox.path("a file")).output().unwrap());
    assert_eq!((run.status, run.err.as_str()), (0, ""));
}
