//! Finds headers, and keeps the stack of open files.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use loopwise_ir::{FileId, Span};
use smol_str::SmolStr;

use super::directives::{Conditional, plain};
use super::lexer::Lexer;
use super::text::Text;
use super::{Limited, Preprocessor, Severity, SourceFile, Token, modelled, past_limit};
use crate::limits::{MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_TOTAL_BYTES};

/// The system's own headers are full of compiler magic, so the modelled ones stand in for them.
const SYSTEM_FOLDERS: [&str; 2] = ["/usr/include", "/usr/lib"];

/// What opening even an empty file counts as, which bounds the number of inclusions.
const BYTES_PER_INCLUSION: usize = 256;

pub(super) struct OpenFile {
    pub(super) lexer: Lexer,
    pub(super) conditionals: Vec<Conditional>,
    pub(super) guard: Guard,
    /// What `#line` adds to line numbers, and the name that it gives.
    pub(super) line_shift: i64,
    pub(super) presumed_name: Option<String>,
    /// The first include path that an `#include_next` tries.
    next_path: usize,
}

/// Whether all of a file lies within one `#ifndef`.
pub(super) enum Guard {
    Unseen,
    Macro(SmolStr),
    None,
}

/// A file that was read, and what makes reading it again pointless.
pub(super) struct KnownFile {
    text: Rc<Text>,
    once: bool,
    guard: Option<SmolStr>,
}

pub(super) struct HeaderName {
    name: String,
    quoted: bool,
}

impl HeaderName {
    pub(super) fn parse(tokens: &[Token]) -> Option<HeaderName> {
        let text = plain(tokens);
        let quoted = text.starts_with('"');
        let (open, close) = if quoted { ('"', '"') } else { ('<', '>') };
        let (name, _) = text.strip_prefix(open)?.split_once(close)?;
        Some(HeaderName { name: name.to_owned(), quoted })
    }
}

impl OpenFile {
    pub(super) fn track_guard(&mut self, directive: &Token, line: &[Token]) {
        match (self.conditionals.len(), &self.guard, line) {
            (0, Guard::Unseen, [name]) if directive.is("ifndef") => {
                self.guard = Guard::Macro(name.text.clone());
            }
            (0, ..) => self.guard = Guard::None,
            (1, ..) if directive.text.starts_with("el") => self.guard = Guard::None,
            _ => {}
        }
    }
}

impl Preprocessor<'_> {
    pub(super) fn file(&mut self) -> &mut OpenFile {
        self.open.last_mut().expect("the main file stays open")
    }

    /// Registers a file. One past the size limit is kept without its text.
    pub(super) fn add_file(&mut self, path: &Path, text: &str, modelled: bool) -> Limited<FileId> {
        let id = FileId(self.files.len() as u32);
        let fits = text.len() <= MAX_FILE_BYTES;
        let file = SourceFile {
            path: path.to_owned(),
            text: if fits { text } else { "" }.into(),
            modelled,
        };
        let text = Rc::new(Text::new(id, file.text.clone()));
        self.files.push(file);
        self.known.push(KnownFile { text, once: false, guard: None });
        self.by_path.insert(normalised(path), Some(id));
        let limit = format!("{} MiB", MAX_FILE_BYTES >> 20);
        let start = Span { file: id, start: 0, end: 0 };
        if fits { Ok(id) } else { Err(past_limit(start, "this file is larger than", limit)) }
    }

    pub(super) fn open_file(&mut self, id: FileId, next_path: usize) {
        self.open.push(OpenFile {
            lexer: Lexer::new(self.known[id.0 as usize].text.clone()),
            conditionals: Vec::new(),
            guard: Guard::Unseen,
            line_shift: 0,
            presumed_name: None,
            next_path,
        });
    }

    /// Ends the current file, and tells whether another one goes on.
    pub(super) fn close_file(&mut self) -> bool {
        if let Some(comment) = self.file().lexer.open_comment.take() {
            self.error(comment, "this comment never ends");
        }
        if let Some(conditional) = std::mem::take(&mut self.file().conditionals).pop() {
            self.error(conditional.span, "this conditional has no `#endif`");
        }
        if self.open.len() == 1 {
            return false;
        }
        if let Some(OpenFile { guard: Guard::Macro(name), lexer, .. }) = self.open.pop() {
            self.known[lexer.text.file.0 as usize].guard = Some(name);
        }
        true
    }

    pub(super) fn include_once(&mut self, file: FileId) {
        self.known[file.0 as usize].once = true;
    }

    pub(super) fn include(&mut self, line: Vec<Token>, next: bool, span: Span) -> Limited<()> {
        let Some(header) = HeaderName::parse(&self.expand_all(line)?) else {
            self.error(span, "`#include` needs a name in quotes or angle brackets");
            return Ok(());
        };
        let Some((id, next_path)) = self.find_header(&header, next)? else {
            if self.missing_headers.insert(header.name.clone()) {
                let text = format!("header `{}` was not found; reading on without it", header.name);
                self.report(Severity::Warning, span, text);
            }
            return Ok(());
        };
        let known = &self.known[id.0 as usize];
        if known.once || known.guard.as_ref().is_some_and(|name| self.macros.contains_key(name)) {
            return Ok(());
        }
        if self.open.len() > MAX_INCLUDE_DEPTH {
            return Err(past_limit(span, "includes nest deeper than", MAX_INCLUDE_DEPTH));
        }
        self.bytes_read += known.text.joined.len() + BYTES_PER_INCLUSION;
        if self.bytes_read > MAX_TOTAL_BYTES {
            let limit = format!("{} MiB", MAX_TOTAL_BYTES >> 20);
            return Err(past_limit(span, "the included text is larger than", limit));
        }
        self.open_file(id, next_path);
        Ok(())
    }

    /// The header's file, and the include path after the one that holds it.
    pub(super) fn find_header(
        &mut self,
        header: &HeaderName,
        next: bool,
    ) -> Limited<Option<(FileId, usize)>> {
        let (current, next_path) = (self.file().lexer.text.file, self.file().next_path);
        let current = &self.files[current.0 as usize];
        let model = modelled::header(&header.name);
        let mut candidates = Vec::new();
        if !current.modelled {
            if (header.quoted && !next) || Path::new(&header.name).is_absolute() {
                candidates.push((current.path.with_file_name(&header.name), 0));
            }
            let folders = self.config.include_paths.iter().zip(1..);
            for (folder, after) in folders.skip(if next { next_path } else { 0 }) {
                if model.is_none() || !SYSTEM_FOLDERS.iter().any(|root| folder.starts_with(root)) {
                    candidates.push((folder.join(&header.name), after));
                }
            }
        }
        for (path, after) in candidates {
            if let Some(id) = self.read_header(&path)? {
                return Ok(Some((id, after)));
            }
        }
        let Some(text) = model else { return Ok(None) };
        let path = PathBuf::from(format!("<{}>", header.name));
        match self.by_path.get(&path) {
            Some(&Some(id)) => Ok(Some((id, 0))),
            _ => Ok(Some((self.add_file(&path, text, true)?, 0))),
        }
    }

    fn read_header(&mut self, written: &Path) -> Limited<Option<FileId>> {
        let path = normalised(written);
        if let Some(&known) = self.by_path.get(&path) {
            return Ok(known);
        }
        self.by_path.insert(path.clone(), None);
        // Through a symbolic link, `..` leads elsewhere than the normalised path.
        let text = self.reader.read(&path);
        let text = text.or_else(|| (path != written).then(|| self.reader.read(written))?);
        text.map(|text| self.add_file(&path, &text, false)).transpose()
    }
}

/// The path without `.` and `folder/..`, so that one file has one name.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}
