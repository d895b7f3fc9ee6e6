//! Reports as people and other tools read them.

pub(crate) mod sarif;
pub(crate) mod text;

use std::cell::OnceCell;
use std::path::Path;

use itertools::Itertools;
use loopwise_analysis::SourceText;
use loopwise_analysis::report::Report;

/// One line of text with a stand-in for each character that would control a terminal.
pub(crate) fn visible(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let stand_in = |character| match character {
        '\t' => character,
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    };
    text.chars().map(stand_in).collect()
}

/// Like [`visible`], with line ends of every kind as `\n`.
pub(crate) fn visible_lines(text: &str) -> String {
    text.replace("\r\n", "\n").split(['\n', '\r']).map(visible).join("\n")
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The texts that a report's locations refer to. Headers are read when they are first needed.
pub(crate) struct Sources<'a> {
    path: &'a str,
    source: Option<&'a SourceText>,
    headers: Vec<(&'a Path, OnceCell<Option<SourceText>>)>,
}

impl<'a> Sources<'a> {
    pub(crate) fn new(report: &'a Report, source: Option<&'a SourceText>) -> Sources<'a> {
        let headers = report.headers.iter().map(|path| (path.as_path(), OnceCell::new()));
        Sources { path: &report.path, source, headers: headers.collect() }
    }

    pub(crate) fn text(&self, file: &str) -> Option<&str> {
        if file == self.path {
            return self.source.map(SourceText::text);
        }
        let (path, source) = self.headers.iter().find(|(path, _)| *path == file)?;
        source.get_or_init(|| SourceText::read(path).ok()).as_ref().map(SourceText::text)
    }
}
