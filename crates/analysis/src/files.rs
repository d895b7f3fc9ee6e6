//! The files that a check can read: unsaved text first, then the disk.

use std::collections::HashMap;
use std::path::{self, Path, PathBuf};

use loopwise_parser::MAX_FILE_BYTES;

use crate::{ReadError, SourceText};

pub(crate) struct Headers<'a> {
    unsaved: HashMap<PathBuf, &'a str>,
}

impl<'a> Headers<'a> {
    pub(crate) fn new(unsaved: &'a [(PathBuf, String)]) -> Headers<'a> {
        let unsaved = unsaved.iter().map(|(path, text)| (identity(path), text.as_str()));
        Headers { unsaved: unsaved.collect() }
    }
}

impl loopwise_parser::Files for Headers<'_> {
    fn read(&self, path: &Path) -> Option<String> {
        match self.unsaved.get(&identity(path)) {
            Some(&text) => Some(text.to_owned()),
            // Reading a device or a pipe might never end.
            None if !path.is_file() => None,
            None => match SourceText::read(path) {
                // The parser then names the limit at the `#include`.
                Err(ReadError::TooLarge) => Some(" ".repeat(MAX_FILE_BYTES + 1)),
                read => read.ok().map(SourceText::into_text),
            },
        }
    }
}

/// One name for a file however it is reached, as far as the file exists.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}
