//! A translation unit, as the rest of loopwise sees it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use loopwise_ir::{CheckKind, FileId, Program, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::c::ast::FunctionId;
use crate::c::{Builder, File};
use crate::fingerprint::{Fingerprints, fingerprints};
use crate::lower::{Job, library, lower};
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
    ids: FxHashMap<String, FunctionId>,
    file: File,
    fingerprints: Option<Fingerprints>,
}

/// Reads `text`, the contents of the file at `path`. What cannot be read becomes a message.
pub fn parse(path: &Path, text: &str, options: &Options, files: &dyn Files) -> Unit {
    let Options { include_paths, defines, data_model } = options;
    let config = Config { include_paths, defines, data_model: *data_model };
    let source = preprocess(path, text, config, files);
    let mut builder = Builder::new(*data_model, source.packs_structs);
    builder.read(&source.tokens);
    read_models(&mut builder, *data_model, files);
    let (file, more) = builder.finish();
    let mut messages = source.messages;
    messages.extend(more);
    let defined = defined_functions(&file);
    let entry_points = entry_points(&file, &defined);
    let functions: Vec<_> =
        defined.iter().filter_map(|id| describe(&file, *id, entry_points.contains(id))).collect();
    let ids = defined.into_iter().map(|id| (file.function(id).name.to_string(), id)).collect();
    let fingerprints = fingerprints(&source.tokens, &file, &functions);
    Unit { files: source.files, messages, functions, ids, file, fingerprints }
}

/// Adds the models of the library functions that are called, also by other models.
fn read_models(builder: &mut Builder, data_model: DataModel, files: &dyn Files) {
    let mut seen = FxHashSet::default();
    let mut loaded = FxHashSet::default();
    loop {
        let file = builder.file();
        let definitions = file.functions.iter().filter_map(|function| function.definition.as_ref());
        let called =
            definitions.flat_map(|definition| &definition.callees).filter(|id| seen.insert(**id));
        let bodiless =
            called.map(|id| file.function(*id)).filter(|function| function.definition.is_none());
        let models = bodiless.flat_map(|function| library::models_for(&function.name));
        let text =
            models.filter(|(name, _)| loaded.insert(name.clone())).map(|(_, text)| text).join("\n");
        if text.is_empty() {
            return;
        }
        let config = Config { data_model, ..Config::default() };
        builder.read(&preprocess(Path::new(""), &text, config, files).tokens);
    }
}

fn is_defined(file: &File, id: FunctionId) -> bool {
    let function = file.function(id);
    function.definition.is_some() && !file.is_model(id) && !library::is_reserved(&function.name)
}

fn defined_functions(file: &File) -> Vec<FunctionId> {
    let all = (0..file.functions.len() as u32).map(FunctionId);
    all.filter(|id| is_defined(file, *id)).sorted_by_key(|id| file.function(*id).span).collect()
}

/// `main`, the functions that can be called from anywhere, and enough others to reach the rest.
/// A header's function counts only if the file relies on its contract or passes it on.
fn entry_points(file: &File, defined: &[FunctionId]) -> BTreeSet<FunctionId> {
    let callees = |id: &FunctionId| {
        file.function(*id).definition.iter().flat_map(|found| &found.callees).filter({
            let own = *id;
            move |callee| **callee != own
        })
    };
    let own = defined
        .iter()
        .copied()
        .filter(|id| file.function(*id).span.file == FileId::MAIN)
        .collect_vec();
    let used = file.reached_from(own.iter().copied());
    let called: FxHashSet<_> = used.iter().flat_map(callees).collect();
    let is_entry = |id: &FunctionId| {
        let function = file.function(*id);
        let is_open =
            function.name == "main" || !function.contracts.is_empty() || !called.contains(id);
        function.address_taken || (used.contains(id) && is_open)
    };
    let mut entries: BTreeSet<_> = defined.iter().copied().filter(is_entry).collect();
    let mut reached = file.reached_from(entries.iter().copied());
    // What is left is called only from cycles. The last in the text is most often the outermost.
    for id in own.into_iter().rev() {
        if !reached.contains(&id) {
            entries.insert(id);
            reached.extend(file.reached_from([id]));
        }
    }
    entries
}

fn describe(file: &File, id: FunctionId, is_entry_point: bool) -> Option<Function> {
    let function = file.function(id);
    let definition = function.definition.as_ref()?;
    let callees = definition.callees.iter().filter(|callee| is_defined(file, **callee));
    Some(Function {
        name: function.name.to_string(),
        name_span: function.span,
        span: definition.span,
        calls: callees.map(|callee| file.function(*callee).name.to_string()).collect(),
        has_contract: !function.contracts.is_empty(),
        is_entry_point,
    })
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

    pub fn fingerprints(&self) -> Option<&Fingerprints> {
        self.fingerprints.as_ref()
    }

    pub fn entry_points(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().filter(|function| function.is_entry_point)
    }

    /// The program that starts at `entry`, or `None` if no such function is defined.
    pub fn lower(&self, entry: &str, checks: &[CheckKind], mode: Mode) -> Option<Program> {
        let entry = *self.ids.get(entry)?;
        Some(lower(&Job { file: &self.file, sources: &self.files, entry, checks, mode }))
    }
}
