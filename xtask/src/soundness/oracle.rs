//! Where programs really fail: gcc compiles them with sanitizers, and they run on all inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::source::Source;
use crate::workspace;

const SANITIZERS: &str = "-fsanitize=address,bounds-strict,vla-bound,integer-divide-by-zero,\
                          signed-integer-overflow,shift";

/// In the order of `enum failure` in `oracle.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Failure {
    /// An assertion or an annotation is false.
    Claim,
    /// A bad access or a division by zero.
    Undefined,
    Overflow,
}

#[derive(Clone, Default)]
pub(super) struct Truth {
    /// With their lines.
    pub(super) failures: BTreeSet<(u64, Failure)>,
    /// For each probe that a run reaches.
    pub(super) limits: BTreeMap<usize, i64>,
}

pub(super) struct Oracle<'a> {
    folder: &'a Path,
}

impl Oracle<'_> {
    pub(super) fn new(folder: &Path) -> Result<Oracle<'_>> {
        fs::write(folder.join("oracle.h"), include_str!("oracle.h"))?;
        fs::write(folder.join("oracle.c"), include_str!("oracle.c"))?;
        let oracle = Oracle { folder };
        oracle.run("gcc", &["-O1", "-w", "-c", "oracle.c"])?;
        Ok(oracle)
    }

    pub(super) fn consult(&self, sources: &[Source]) -> Result<Vec<Truth>> {
        self.compile(sources)?;
        let output = self.run(self.folder.join("batch"), &[])?;
        let mut truths = vec![Truth::default(); sources.len()];
        let (mut failures, mut addresses) = (Vec::new(), vec!["-e", "batch"]);
        for line in output.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["limit", program, probe, limit] => {
                    truths[program.parse::<usize>()?].limits.insert(probe.parse()?, limit.parse()?);
                }
                ["failure", program, kind, address] => {
                    let kinds = [Failure::Claim, Failure::Undefined, Failure::Overflow];
                    failures.push((program.parse::<usize>()?, kinds[kind.parse::<usize>()?]));
                    addresses.push(address);
                }
                _ => bail!("the oracle said `{line}`"),
            }
        }
        for ((program, kind), place) in
            failures.into_iter().zip(self.run("addr2line", &addresses)?.lines())
        {
            let line =
                place.rsplit(':').next().and_then(|rest| rest.split(' ').next()?.parse().ok());
            truths[program]
                .failures
                .insert((line.with_context(|| format!("no line: {place}"))?, kind));
        }
        Ok(truths)
    }

    fn compile(&self, sources: &[Source]) -> Result<()> {
        let (mut text, mut calls) = ("#include \"oracle.h\"\n".to_owned(), String::new());
        for (position, source) in sources.iter().enumerate() {
            text += &format!("#line 1 \"{}.c\"\n{}\n", source.seed, source.for_oracle(position));
            let checks_overflow = u8::from(source.checks_overflow());
            calls += &format!("explore({position}, {checks_overflow}, run_{position});\n");
        }
        fs::write(self.folder.join("batch.c"), format!("{text}int main(void) {{\n{calls}}}\n"))?;
        let flags = ["-O0", "-g1", "-w", "-pipe", "-fno-pie", "-fsigned-char", SANITIZERS];
        self.run("gcc", &[&flags[..], &["-c", "batch.c"]].concat())?;
        self.run("gcc", &["-fsanitize=address", "-no-pie", "batch.o", "oracle.o", "-o", "batch"])?;
        Ok(())
    }

    fn run(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Result<String> {
        workspace::output(Command::new(program.as_ref()).args(arguments).current_dir(self.folder))
    }
}
