//! The text that makes each call of `scanf` read what the failing run chose.

use std::collections::HashSet;

use itertools::Itertools;
use loopwise_ir::{InputId, Origin, Program, Span, StmtKind, walk};

use super::given::Given;
use super::stubs::string_literal;
use crate::counterexample::Failure;

const MOST_CALLS: usize = 2000;
const LONGEST_WORD: usize = 1 << 16;

/// One call, as far as it has gone.
struct Call {
    span: Span,
    /// Each conversion that stores a value: the text to match before it, and its letter.
    conversions: Vec<(String, char)>,
    /// How many conversions succeed, or -1 at the end of the input.
    result: i128,
    values: Vec<i128>,
}

/// Each call scans a text of its own, so that no call leaves anything over for the next.
pub(super) fn stub(given: &Given, failure: &Failure) -> Option<String> {
    let program = failure.program;
    let is_scan = |origin: &Origin| matches!(origin, Origin::Call(name) if name.ends_with("scanf"));
    if !program.inputs.iter().any(|input| is_scan(&input.origin)) {
        return Some(String::new());
    }
    let (mut calls, counts) = (Vec::<Call>::new(), counts_of_failures(program));
    for &(id, value) in given.choices.iter().filter(|(id, _)| is_scan(&program.input(*id).origin)) {
        let (span, is_count) = (program.input(id).span, counts.contains(&id));
        let is_open = |call: &Call| call.span == span && (call.values.len() as i128) < call.result;
        if is_count || !calls.last().is_some_and(is_open) {
            let conversions = conversions(failure.sources.text(span))?;
            let result = conversions.len() as i128 - if is_count { value } else { 0 };
            calls.push(Call { span, conversions, result, values: Vec::new() });
        }
        calls.last_mut()?.values.extend((!is_count).then_some(value));
    }
    let texts: Option<Vec<_>> =
        calls.iter().map(|call| Some(string_literal(&call.text()?))).collect();
    let texts = texts.filter(|texts| texts.len() <= MOST_CALLS)?;
    Some(format!(
        "\nstatic const char *test_texts[] = {{{}}}, **test_text = test_texts;\n\
         #undef scanf\n#define scanf(...) sscanf(*test_text ? *test_text++ : \"\", __VA_ARGS__)\n\
         #undef fscanf\n#define fscanf(stream, ...) scanf(__VA_ARGS__)\n",
        texts.into_iter().chain(["0".to_owned()]).join(", ")
    ))
}

/// Where its result is used, a call first chooses how many conversions fail, and branches on that.
fn counts_of_failures(program: &Program) -> HashSet<InputId> {
    let (mut choices, mut tested) = (Vec::new(), HashSet::new());
    walk(&program.body, &mut |stmt| match stmt.kind {
        StmtKind::Havoc(variable, id) => choices.push((id, (variable, stmt.span))),
        StmtKind::If(test, ..) => tested.extend(test.symbols().iter().map(|it| (*it, stmt.span))),
        _ => {}
    });
    choices.into_iter().filter(|(_, choice)| tested.contains(choice)).map(|(id, _)| id).collect()
}

/// From the text of a call whose format is written in it.
fn conversions(call: &str) -> Option<Vec<(String, char)>> {
    let format = call.split('"').nth(1)?.replace("\\n", " ").replace("\\t", " ");
    let (mut conversions, mut before) = (Vec::new(), String::new());
    let mut rest = format.as_str();
    while let Some((plain, specification)) = rest.split_once('%') {
        let at = specification.find(|it: char| !it.is_ascii_digit() && !"*hlLjzt".contains(it))?;
        let letter = specification[at..].chars().next()?;
        rest = match letter {
            '[' => specification.split_once(']')?.1,
            _ => &specification[at + letter.len_utf8()..],
        };
        before += plain;
        match letter {
            '%' => before.push('%'),
            _ if specification.starts_with('*') => before += "0 ",
            _ => conversions.push((std::mem::take(&mut before), letter)),
        }
    }
    Some(conversions)
}

impl Call {
    fn text(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        for ((before, letter), &value) in self.conversions.iter().zip(&self.values) {
            let needs_gap = before.is_empty() && !text.is_empty() && *letter != 'c';
            text.extend(if needs_gap { " " } else { before }.bytes());
            text.extend(match letter {
                'c' => vec![value as u8],
                // A word's choice is its length less one. Its letters are not kept.
                's' | '[' => {
                    vec![b'a'; usize::try_from(value).ok().filter(|it| *it < LONGEST_WORD)? + 1]
                }
                'x' | 'X' => format!("{value:x}").into(),
                'o' => format!("{value:o}").into(),
                _ => value.to_string().into(),
            });
        }
        // An empty text is the end of the input, and this is a mismatch.
        text.extend((self.result == 0).then_some(b'?'));
        Some(text)
    }
}
