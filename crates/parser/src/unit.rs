//! A translation unit, as the rest of loopwise sees it.

use std::path::{Path, PathBuf};

use loopwise_ir::{CheckKind, Program, Span};

use crate::preprocess::{Config, preprocess};
use crate::{DataModel, Files, Message, SourceFile};

/// The stack that a thread needs to parse and lower any text.
pub const STACK_SIZE: usize = 256 << 20;

/// What a compiler's command line would say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub include_paths: Vec<PathBuf>,
    /// As after `-D`: `NAME`, `NAME=value` or `NAME(x)=value`.
    pub defines: Vec<String>,
    pub data_model: DataModel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Contracts replace calls.
    Modular,
    /// Real bodies run, and recursion is unrolled to a depth. For finding violations, where
    /// [`SourceInfo::summarises_calls`](loopwise_ir::SourceInfo) says that it makes a difference.
    Concrete,
}

/// A function that the unit defines, in its own file or in a header.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub name_span: Span,
    /// From its contract to its closing brace.
    pub span: Span,
    /// The defined functions that it names.
    pub calls: Vec<String>,
    pub has_contract: bool,
    /// Whether it is checked on its own when no entry point is chosen.
    pub is_entry_point: bool,
}

/// A file and its headers, parsed.
#[derive(Debug)]
pub struct Unit {
    files: Vec<SourceFile>,
    messages: Vec<Message>,
    functions: Vec<Function>,
}

/// Reads `text`, the contents of the file at `path`. What cannot be read becomes a message.
pub fn parse(path: &Path, text: &str, options: &Options, files: &dyn Files) -> Unit {
    let Options { include_paths, defines, data_model } = options;
    let config = Config { include_paths, defines, data_model: *data_model };
    let source = preprocess(path, text, config, files);
    Unit { files: source.files, messages: source.messages, functions: Vec::new() }
}

impl Unit {
    /// The file and the headers that it read, indexed by `FileId`.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// In the order of the text.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    pub fn entry_points(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().filter(|function| function.is_entry_point)
    }

    /// The program that starts at `entry`, or `None` if no such function is defined.
    pub fn lower(&self, _entry: &str, _checks: &[CheckKind], _mode: Mode) -> Option<Program> {
        None
    }
}
