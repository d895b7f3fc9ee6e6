//! Programs from source text, for tests.

use std::path::Path;

use loopwise_ir::{CheckKind, Program};
use loopwise_parser::{Files, Mode, parse};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Option<String> {
        None
    }
}

/// The program of the text's first entry point.
pub(crate) fn lower(text: &str, checks: &[CheckKind]) -> Program {
    let unit = parse(Path::new("test.c"), text, &Default::default(), &NoFiles);
    let entry = &unit.entry_points().next().expect("the text has an entry point").name;
    unit.lower(entry, checks, Mode::Modular).unwrap()
}
