//! The kernel accepts what is right and nothing else.

mod observers;
mod proofs;
mod replays;
mod values;

use std::path::Path;

use loopwise_ir::{CheckKind, InputId, ObligationId, Program, Term};
use loopwise_parser::{Files, Mode, Options, parse};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Option<String> {
        None
    }
}

/// The program of the function `f`, in which only assertions are obligations.
fn lower(source: &str) -> Program {
    lower_with(source, &[CheckKind::Assert])
}

fn lower_with(source: &str, checks: &[CheckKind]) -> Program {
    let text = format!("#include <assert.h>\n#include <stdlib.h>\n{source}");
    let unit = parse(Path::new("test.c"), &text, &Options::default(), &NoFiles);
    assert!(unit.messages().is_empty(), "{:?}", unit.messages());
    unit.lower("f", checks, Mode::Modular).unwrap()
}

fn variable(program: &Program, name: &str) -> Term {
    let written = loopwise_ir::write_set(&program.body);
    written.into_iter().find(|symbol| symbol.name() == name).unwrap().into()
}

fn input(program: &Program, name: &str) -> InputId {
    InputId(program.inputs.iter().position(|input| input.stream.name() == name).unwrap() as u32)
}

fn positions(ids: impl IntoIterator<Item = ObligationId>) -> Vec<u32> {
    ids.into_iter().map(|id| id.0).collect()
}
