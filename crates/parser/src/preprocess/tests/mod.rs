//! Tests of the preprocessor, and what they share.

mod against_gcc;
mod annotations;
mod headers;
mod limits;
mod text;

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{Config, Files, Preprocessed, Token, TokenKind, preprocess};

/// Headers in memory, by path.
pub(crate) struct Headers<'a>(pub(crate) &'a [(&'a str, &'a str)]);

impl Files for Headers<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        self.0.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string())
    }
}

fn run_with(text: &str, headers: &[(&str, &str)]) -> Preprocessed {
    let include_paths = ["first", "second", "/usr/include"].map(PathBuf::from);
    let config = Config { include_paths: &include_paths, ..Config::default() };
    preprocess(Path::new("src/main.c"), text, config, &Headers(headers))
}

fn run(text: &str) -> Preprocessed {
    run_with(text, &[])
}

/// The tokens with spaces between them, annotations in `«»` and ghost code marked by `'`.
fn show(tokens: &[Token]) -> String {
    let one = |token: &Token| match token.kind {
        TokenKind::Annotation => format!("«{}»", show(token.inner())),
        _ => format!("{}{}", token.text, if token.ghost { "'" } else { "" }),
    };
    tokens.iter().map(one).join(" ")
}

/// The tokens, and then each message with the text that it points at.
fn describe(result: &Preprocessed) -> String {
    let messages = result.messages.iter().map(|message| {
        let (span, severity) = (message.span, message.severity);
        let text = &result.files[span.file.0 as usize].text[span.start as usize..span.end as usize];
        format!("{severity:?} at `{text}`: {}", message.text)
    });
    std::iter::once(show(&result.tokens)).chain(messages).filter(|line| !line.is_empty()).join("\n")
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(describe(&run(text)), expected);
}
