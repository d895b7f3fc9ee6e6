//! From spans to text, lines and columns.

use std::cell::OnceCell;

use itertools::Itertools;
use loopwise_ir::{FileId, Span};
use loopwise_parser::SourceFile;

use crate::report::Location;

/// The files of a translation unit.
pub(crate) struct Sources<'a> {
    files: &'a [SourceFile],
    line_starts: Vec<OnceCell<Vec<usize>>>,
}

impl<'a> Sources<'a> {
    pub(crate) fn new(files: &'a [SourceFile]) -> Sources<'a> {
        Sources { files, line_starts: vec![OnceCell::new(); files.len()] }
    }

    pub(crate) fn file(&self, id: FileId) -> &'a SourceFile {
        &self.files[id.0 as usize]
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The text on one line, and shortened if it is long.
    pub(crate) fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        let mut text = self.text(span).split_whitespace().take(LONGEST).join(" ");
        if let Some((cut, _)) = text.char_indices().nth(LONGEST) {
            text.replace_range(cut.., "…");
        }
        text
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        let (line, column) = self.position(span.file, span.start);
        let (end_line, end_column) = self.position(span.file, span.end);
        let file = self.file(span.file).path.display().to_string();
        Location { file, line, column, end_line, end_column, start: span.start, end: span.end }
    }

    /// The line with this number, from 1, with its line end.
    pub(crate) fn line(&self, file: FileId, number: u32) -> Option<&'a str> {
        let (text, starts) = (&self.file(file).text, self.line_starts(file));
        let start = *starts.get(number.checked_sub(1)? as usize)?;
        Some(&text[start..starts.get(number as usize).copied().unwrap_or(text.len())])
    }

    fn position(&self, file: FileId, offset: u32) -> (u32, u32) {
        let (text, starts) = (&self.file(file).text, self.line_starts(file));
        let offset = text.floor_char_boundary(offset as usize);
        let line = starts.partition_point(|&start| start <= offset);
        (line as u32, text[starts[line - 1]..offset].chars().count() as u32 + 1)
    }

    /// As for compilers and editors, a line ends with LF, CRLF or a lone CR.
    fn line_starts(&self, file: FileId) -> &[usize] {
        self.line_starts[file.0 as usize].get_or_init(|| {
            let bytes = self.file(file).text.as_bytes();
            let starts_line = |&offset: &usize| match bytes[offset - 1] {
                b'\r' => bytes.get(offset) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            [0].into_iter().chain((1..=bytes.len()).filter(starts_line)).collect()
        })
    }
}
