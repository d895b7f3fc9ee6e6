//! Random programs compute the same in the interpreter as when gcc compiles them.
//!
//! `LOOPWISE_SEEDS=0..10000 cargo test -p loopwise-parser against_gcc` runs more of them.

use std::fmt::Write;
use std::ops::Range;
use std::process::Command;

use crate::findings;
use crate::generator::{HEADERS, program};

const PROGRAMS_PER_COMPILATION: usize = 200;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("LOOPWISE_SEEDS") else { return 0..60 };
    let (first, end) = range.split_once("..").expect("LOOPWISE_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The hash that each program ends with.
fn compiled_hashes(seeds: &[u64]) -> Vec<String> {
    let mut text = format!("{HEADERS}#include <stdio.h>\n");
    let mut calls = String::new();
    for seed in seeds {
        text += &program(*seed).replace('$', &format!("p{seed}_"));
        writeln!(calls, "p{seed}_run(); printf(\"%llu\\n\", p{seed}_hash);").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let (source, executable) = (folder.path().join("all.c"), folder.path().join("all"));
    std::fs::write(&source, format!("{text}int main(void) {{\n{calls}}}\n")).unwrap();
    let compiler = Command::new("gcc")
        .args(["-w", "-fsigned-char", "-o"])
        .args([&executable, &source])
        .output();
    let compiler = compiler.expect("gcc is installed");
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));
    let run = Command::new(executable).output().unwrap();
    assert!(run.status.success(), "the compiled programs {seeds:?} ended with {}", run.status);
    String::from_utf8(run.stdout).unwrap().lines().map(str::to_owned).collect()
}

/// The run must get to the last line with gcc's hash, and owe that to no invented value.
fn difference(seed: u64, hash: &str) -> Option<String> {
    let body = program(seed).replace('$', "");
    let text = format!("{HEADERS}{body}int main(void) {{ run(); assert(hash != {hash}u); }}");
    let found = findings(&text);
    let expected = format!("{}: violated: `hash != {hash}u` holds", text.lines().count());
    (found != [expected]).then(|| format!("{text}\n// seed {seed}: {found:?}\n"))
}

#[test]
fn random_programs_agree() {
    let mut differences = Vec::new();
    for batch in seeds().collect::<Vec<_>>().chunks(PROGRAMS_PER_COMPILATION) {
        let hashes = compiled_hashes(batch);
        assert_eq!(hashes.len(), batch.len());
        differences
            .extend(batch.iter().zip(hashes).filter_map(|(seed, hash)| difference(*seed, &hash)));
    }
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.concat());
}
