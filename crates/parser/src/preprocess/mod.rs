//! The C preprocessor. It keeps annotations, and ties each token to the text that the user wrote.

mod token;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use loopwise_ir::Span;

pub(crate) use token::{Token, TokenKind};

/// Where headers come from, so that an editor can supply its unsaved buffers.
pub trait Files {
    /// The decoded text of the file at `path`, or `None` if there is none to read.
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
}

/// Preprocesses `text`, the contents of the file at `path`.
pub(crate) fn preprocess(
    path: &Path,
    text: &str,
    _config: Config<'_>,
    _files: &dyn Files,
) -> Preprocessed {
    let main = SourceFile { path: path.to_owned(), text: text.into(), modelled: false };
    let text = "the preprocessor is not available".to_owned();
    let refusal = Message { severity: Severity::Fatal, span: Span::default(), text };
    Preprocessed { tokens: Vec::new(), files: vec![main], messages: vec![refusal] }
}
