//! Stand-ins for the functions that choose values, and for the verifier's own.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{FileId, Origin};

use super::given::{Given, Progression};
use super::scanned;
use crate::counterexample::Failure;
use crate::counterexample::c_text::literal;
use crate::counterexample::inputs::returns_its_choice;
use crate::counterexample::names::words;

const MOST_ROWS: usize = 2000;

const NEXT: &str = "
/* `count` values from `first` on, each `step` more than the last. After all rows come zeros. */
struct test_row { long long count, first, step; };

static long long test_next(struct test_row *row) {
  while (row->count == 0)
    row++;
  row->count--;
  row->first += row->step;
  return row->first - row->step;
}
";

const VERIFIER_FUNCTIONS: [(&str, &str); 4] = [
    ("reach_error", "(void) { __builtin_abort(); }"),
    ("__VERIFIER_error", "(void) { __builtin_abort(); }"),
    ("__VERIFIER_assert", "(int holds) { if (!holds) __builtin_abort(); }"),
    ("__VERIFIER_assume", "(int holds) { if (!holds) __builtin_exit(0); }"),
];

/// Text for before and after the checked file.
#[derive(Default)]
pub(super) struct Stubs {
    pub(super) before: String,
    pub(super) after: String,
}

pub(super) fn can_replace(name: &str) -> bool {
    returns_its_choice(name) || matches!(name, "scanf" | "fscanf")
}

pub(super) fn stubs(given: &Given, failure: &Failure) -> Option<Stubs> {
    let (mut stubs, undefined) = (Stubs::default(), undefined_words(failure));
    let chosen = failure.program.inputs.iter().filter_map(|input| match &input.origin {
        Origin::Call(name) if returns_its_choice(name) => Some(name.as_str()),
        _ => None,
    });
    let unreached = undefined.iter().copied().filter(|word| word.starts_with("__VERIFIER_nondet_"));
    let is_defined =
        |name: &&str| failure.unit.functions().iter().any(|function| function.name == *name);
    for name in chosen.chain(unreached).unique().filter(|name| !is_defined(name)) {
        stubs.before += &format!(
            "\nstatic struct test_row test_{name}[] = {{{}}};\n",
            rows(name, given, failure)?
        );
        if name.contains("getc") {
            stubs.before +=
                &format!("#undef {name}\n#define {name}(...) (int)test_next(test_{name})\n");
        } else {
            let ty = format!("__typeof__({name}())");
            stubs.after +=
                &format!("{ty} {name}(void) {{\n  return ({ty})test_next(test_{name});\n}}\n");
        }
    }
    if !stubs.before.is_empty() {
        stubs.before.insert_str(0, NEXT);
    }
    stubs.before += &scanned::stub(given, failure)?;
    if stubs.before.contains("#undef") {
        stubs.before.insert_str(0, "#include <stdio.h>\n");
    }
    for (name, rest) in VERIFIER_FUNCTIONS.iter().filter(|(name, _)| undefined.contains(name)) {
        stubs.after += &format!("void {name}{rest}\n");
    }
    Some(stubs)
}

/// The words of the file that name no function that it defines.
fn undefined_words<'a>(failure: &Failure<'a>) -> BTreeSet<&'a str> {
    let text = &failure.sources.file(FileId::MAIN).text;
    let mut words: BTreeSet<_> = words(text).collect();
    for function in failure.unit.functions() {
        words.remove(function.name.as_str());
    }
    words
}

fn rows(name: &str, given: &Given, failure: &Failure) -> Option<String> {
    let mut rows: Vec<Progression> = Vec::new();
    for &(id, value) in &given.choices {
        let is_its = matches!(&failure.program.input(id).origin, Origin::Call(it) if it == name);
        if is_its && !rows.last_mut().is_some_and(|row| row.extend(value)) {
            rows.push(Progression::of(value));
        }
    }
    let texts =
        rows.iter().map(|row| format!("{{{}, {}, {}}}", row.count, literal(row.first), row.step));
    (rows.len() <= MOST_ROWS).then(|| texts.chain(["{-1, 0, 0}".to_owned()]).join(", "))
}

pub(super) fn string_literal(bytes: &[u8]) -> String {
    let escaped = bytes.iter().map(|&byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.format(""))
}
