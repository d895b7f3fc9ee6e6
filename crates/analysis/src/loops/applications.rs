//! The logic functions that a function's own specification applies, as it writes them.
//!
//! An invariant should speak of the user's `Count(a, i, v)`: a prover cannot tell that a new
//! function with the same definition is the same.

use itertools::Itertools;
use loopwise_ir::{CheckKind, Program};
use loopwise_parser::SourceFile;

use super::draft::bytes;
use super::text::{find_word, words};

/// `name(arguments)`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Application {
    pub(super) name: String,
    pub(super) arguments: Vec<String>,
}

impl Application {
    pub(super) fn with_argument(&self, position: usize, text: &str) -> String {
        let arguments = self.arguments.iter().enumerate();
        let mut arguments = arguments.map(|(at, old)| if at == position { text } else { old });
        format!("{}({})", self.name, arguments.join(", "))
    }
}

/// The applications in the function's assertions and contract clauses.
pub(super) fn applications(
    program: &Program,
    function: &str,
    files: &[SourceFile],
) -> Vec<Application> {
    let stated = program.obligations.iter().filter(|obligation| {
        obligation.function == function
            && matches!(obligation.kind, CheckKind::Assert | CheckKind::Contract)
    });
    let texts =
        stated.filter_map(|it| files.get(it.span.file.0 as usize)?.text.get(bytes(it.span)));
    let all = texts.unique().flat_map(within).unique();
    all.filter(|it| files.iter().any(|file| defines_function(&file.text, &it.name))).collect()
}

fn within(text: &str) -> impl Iterator<Item = Application> {
    text.match_indices('(').filter_map(|(open, _)| {
        let head = text[..open].trim_end();
        let head =
            head.strip_suffix('}').and_then(|it| it.rsplit_once('{')).map_or(head, |it| it.0);
        let name = words(head).last().filter(|name| head.ends_with(name))?;
        Some(Application { name: name.to_owned(), arguments: arguments(&text[open + 1..])? })
    })
}

/// The pieces between the commas, up to the parenthesis that closes the list.
fn arguments(text: &str) -> Option<Vec<String>> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        match (c, depth) {
            (',' | ')', 0) => {
                found.push(text[start..at].split_whitespace().join(" "));
                start = at + 1;
                if c == ')' {
                    return Some(found);
                }
            }
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Whether the text has `logic`, a type, and the name.
fn defines_function(text: &str, name: &str) -> bool {
    find_word(text, name).any(|at| {
        let before = text[..at].rsplit([';', '=', '(', '}', '{']).next().unwrap_or_default();
        words(before).any(|word| word == "logic")
    })
}
