//! The C preprocessor. It keeps annotations, and ties each token to the text that the user wrote.

mod annotations;
mod condition;
pub(crate) mod constants;
mod directives;
mod expand;
mod include;
mod lexer;
mod macros;
mod modelled;
mod substitute;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod token;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use loopwise_ir::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::limits::{MAX_NESTING, MAX_TOKENS};
use expand::Pending;
use include::{KnownFile, OpenFile};
use macros::Macro;

pub(crate) use token::{Token, TokenKind};

/// Where headers come from, so that an editor can supply its unsaved buffers.
pub trait Files {
    /// The decoded text of the file at `path`, or `None` if there is no regular file to read.
    /// Text beyond [`MAX_FILE_BYTES`](crate::MAX_FILE_BYTES) and one more byte is not needed.
    fn read(&self, path: &Path) -> Option<String>;
}

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

/// A file of a translation unit.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// Whether it is built in, as the standard headers are, and so not on disk.
    pub modelled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    /// A compiler would reject the text here. The rest of the file is still read.
    Error,
    /// A limit was passed, and the file is not read.
    Fatal,
}

/// Something to tell the user about the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub severity: Severity,
    pub span: Span,
    pub text: String,
}

/// What a compiler's command line would say.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Config<'a> {
    pub(crate) include_paths: &'a [PathBuf],
    /// As after `-D`: `NAME`, `NAME=value` or `NAME(x)=value`.
    pub(crate) defines: &'a [String],
    pub(crate) data_model: DataModel,
}

#[derive(Debug, Default)]
pub(crate) struct Preprocessed {
    /// Empty after a [`Severity::Fatal`] message. Brackets nest no deeper than the limit.
    pub(crate) tokens: Vec<Token>,
    /// Indexed by `FileId`.
    pub(crate) files: Vec<SourceFile>,
    pub(crate) messages: Vec<Message>,
    /// Whether a `#pragma pack` may have changed the layout of structs.
    pub(crate) packs_structs: bool,
}

/// Preprocesses `text`, the contents of the file at `path`.
pub(crate) fn preprocess(
    path: &Path,
    text: &str,
    config: Config<'_>,
    files: &dyn Files,
) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(config, files);
    let tokens = preprocessor.run(path, text).unwrap_or_else(|refusal| {
        preprocessor.messages.push(refusal);
        Vec::new()
    });
    let Preprocessor { files, messages, packs_structs, .. } = preprocessor;
    Preprocessed { tokens, files, messages, packs_structs }
}

/// After this many messages, only the first of a severity helps.
const MAX_MESSAGES: usize = 100;

/// The outcome of work that stops at a limit.
type Limited<T> = Result<T, Message>;

fn past_limit(span: Span, what: &str, limit: impl Display) -> Message {
    Message { severity: Severity::Fatal, span, text: format!("{what} the limit of {limit}") }
}

struct Preprocessor<'a> {
    config: Config<'a>,
    reader: &'a dyn Files,
    files: Vec<SourceFile>,
    known: Vec<KnownFile>,
    by_path: FxHashMap<PathBuf, Option<FileId>>,
    missing_headers: FxHashSet<String>,
    open: Vec<OpenFile>,
    macros: FxHashMap<SmolStr, Rc<Macro>>,
    /// The stacks of `#pragma push_macro`.
    saved_macros: FxHashMap<SmolStr, Vec<Option<Rc<Macro>>>>,
    pending: Vec<Pending>,
    /// How many token lists are being expanded on their own, one within the other.
    isolation: usize,
    /// The next value of `__COUNTER__`.
    counter: i64,
    tokens_made: usize,
    bytes_read: usize,
    packs_structs: bool,
    messages: Vec<Message>,
}

impl<'a> Preprocessor<'a> {
    fn new(config: Config<'a>, reader: &'a dyn Files) -> Self {
        Preprocessor {
            config,
            reader,
            files: Vec::new(),
            known: Vec::new(),
            by_path: FxHashMap::default(),
            missing_headers: FxHashSet::default(),
            open: Vec::new(),
            macros: modelled::builtin_macros().collect(),
            saved_macros: FxHashMap::default(),
            pending: Vec::new(),
            isolation: 0,
            counter: 0,
            tokens_made: 0,
            bytes_read: 0,
            packs_structs: false,
            messages: Vec::new(),
        }
    }

    fn run(&mut self, path: &Path, text: &str) -> Limited<Vec<Token>> {
        let main = self.add_file(path, text, false)?;
        self.open_file(main, 0);
        let predefined = modelled::predefined(self.config);
        let predefined = self.add_file(Path::new("<command line>"), &predefined, true)?;
        self.open_file(predefined, 0);

        let mut tokens = Vec::new();
        while let Some(mut token) = self.next_expanded()? {
            if token.is("_Pragma") {
                self.pragma_operator(token.span)?;
                continue;
            }
            if token.kind == TokenKind::Annotation {
                self.expand_annotation(&mut token)?;
            }
            tokens.push(token);
        }
        let tokens = annotations::settle(tokens, &self.files);
        check_nesting(&tokens)?;
        Ok(tokens)
    }

    /// Counts tokens against the limit.
    fn spend(&mut self, tokens: usize, span: Span) -> Limited<()> {
        self.tokens_made += tokens;
        if self.tokens_made > MAX_TOKENS {
            let what = "the text and its macro expansions are longer than";
            return Err(past_limit(span, what, format!("{MAX_TOKENS} tokens")));
        }
        Ok(())
    }

    fn error(&mut self, span: Span, text: impl Into<String>) {
        self.report(Severity::Error, span, text.into());
    }

    fn report(&mut self, severity: Severity, span: Span, text: String) {
        let is_first = || !self.messages.iter().any(|known| known.severity == severity);
        if self.messages.len() < MAX_MESSAGES || is_first() {
            self.messages.push(Message { severity, span, text });
        }
    }
}

fn check_nesting(tokens: &[Token]) -> Limited<()> {
    let mut depth = 0_usize;
    for token in tokens {
        depth = depth.saturating_add_signed(token.nesting());
        if depth > MAX_NESTING {
            return Err(past_limit(token.span, "brackets nest deeper than", MAX_NESTING));
        }
    }
    Ok(())
}
