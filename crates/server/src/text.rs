//! A document's text, and the conversion between its byte offsets and the client's positions.

use std::ops::Range;

use tower_lsp_server::ls_types::{self as lsp, Position};

/// What a position's `character` counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        match self {
            Encoding::Utf8 => character.len_utf8(),
            Encoding::Utf16 => character.len_utf16(),
        }
    }
}

pub(crate) struct Text {
    string: String,
    encoding: Encoding,
    /// As the protocol has it, a line ends with `\n`, `\r\n` or a lone `\r`.
    line_starts: Vec<usize>,
}

impl Text {
    pub(crate) fn new(string: String, encoding: Encoding) -> Text {
        let ends = string.match_indices(['\n', '\r']).map(|(at, _)| at);
        let ends = ends.filter(|&at| !string[at..].starts_with("\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|at| at + 1)).collect();
        Text { string, encoding, line_starts }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.string
    }

    pub(crate) fn replaced(&self, range: Range<usize>, new: &str) -> Text {
        let string = [&self.string[..range.start], new, &self.string[range.end..]].concat();
        Text::new(string, self.encoding)
    }

    /// A position past the end of its line, or of the text, stands for that end.
    fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line as usize) else {
            return self.string.len();
        };
        let mut column = 0;
        let end = self.string[start..].char_indices().find(|&(_, character)| {
            column += self.encoding.width(character);
            column > position.character as usize || matches!(character, '\n' | '\r')
        });
        end.map_or(self.string.len(), |(length, _)| start + length)
    }

    pub(crate) fn bytes(&self, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    fn position(&self, offset: usize) -> Position {
        let offset = self.string.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let before = self.string[self.line_starts[line]..offset].chars();
        let column: usize = before.map(|character| self.encoding.width(character)).sum();
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, bytes: Range<usize>) -> lsp::Range {
        lsp::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub(crate) fn line_end(&self, line: u32) -> Position {
        self.position(self.offset(Position::new(line, u32::MAX)))
    }
}

/// Whether a position lies in a range or at its end.
pub(crate) fn touches(range: lsp::Range, position: Position) -> bool {
    range.start <= position && position <= range.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_clients_units() {
        for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3)] {
            let text = Text::new("a\r\nb\ré😀x\n".into(), encoding);
            let offset = text.as_str().find('x').unwrap();
            assert_eq!(text.position(offset), Position::new(2, column));
            assert_eq!(text.offset(Position::new(2, column)), offset);
        }
    }

    #[test]
    fn impossible_positions_are_clamped() {
        let text = Text::new("ab\r\n😀".into(), Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, 99)), 2);
        assert_eq!(text.offset(Position::new(1, 1)), 4);
        assert_eq!(text.offset(Position::new(9, 0)), 8);
        assert_eq!(text.bytes(lsp::Range::new(Position::new(1, 0), Position::new(0, 1))), 1..4);
    }
}
