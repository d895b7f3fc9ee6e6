//! Splits text into preprocessing tokens.

use std::rc::Rc;

use loopwise_ir::Span;

use super::text::Text;
use super::{Token, TokenKind};
use crate::limits::MAX_TOKENS;

pub(super) struct Lexer {
    pub(super) text: Rc<Text>,
    position: usize,
    end: usize,
    /// How many annotations enclose the text: ghost code holds its own, as `/@ … @/`.
    depth: u8,
    /// Whether the current line has had no token yet.
    line_is_fresh: bool,
    /// A comment that runs to the end of the file.
    pub(super) open_comment: Option<Span>,
}

pub(super) enum Lexeme {
    Token(Token),
    /// The `#` that starts a directive.
    Directive(Span),
    LineEnd,
    End,
}

impl Lexer {
    pub(super) fn new(text: Rc<Text>) -> Lexer {
        let end = text.joined.len();
        Lexer { text, position: 0, end, depth: 0, line_is_fresh: true, open_comment: None }
    }

    fn rest(&self) -> &str {
        &self.text.joined[self.position..self.end]
    }

    pub(super) fn next(&mut self) -> Lexeme {
        let before = self.position;
        loop {
            let start = self.position;
            match self.text.joined.as_bytes()[start..self.end] {
                [] => return Lexeme::End,
                [b'\n' | b'\r', ..] if self.depth == 0 => {
                    self.position += 1;
                    self.line_is_fresh = true;
                    return Lexeme::LineEnd;
                }
                [b' ' | b'\t'..=b'\r' | 0 | 0x1a, ..] => self.position += 1,
                [0xef, 0xbb, 0xbf, ..] => self.position += 3,
                [b'@', ..] if self.depth > 0 => self.position += 1,
                [b'/', b'/' | b'*', ..] => {
                    if let Some(annotation) = self.comment() {
                        return Lexeme::Token(annotation);
                    }
                }
                [b'/', b'@', ..] if self.depth == 1 => {
                    let body_end = self.skip_past("@/");
                    return Lexeme::Token(self.annotation(start, start + 2, body_end));
                }
                _ => return self.token(start > before),
            }
        }
    }

    /// The next token, unless the line ends first.
    pub(super) fn next_in_line(&mut self) -> Option<Token> {
        match self.next() {
            Lexeme::Token(token) => Some(token),
            _ => None,
        }
    }

    /// Reads the `<name>` or `"name"` of an `#include`, in which nothing is an escape or a comment.
    pub(super) fn header_name(&mut self) -> Option<Token> {
        let rest = self.rest().trim_start_matches([' ', '\t']);
        let close = match rest.bytes().next()? {
            b'<' => '>',
            b'"' => '"',
            _ => return None,
        };
        let length = rest[1..].find([close, '\n', '\r'])? + 2;
        let name = rest.get(..length).filter(|name| name.ends_with(close))?;
        let start = self.end - rest.len();
        let token = Token::new(TokenKind::String, name, self.text.span(start, start + length));
        self.position = start + length;
        Some(token)
    }

    fn token(&mut self, after_space: bool) -> Lexeme {
        let (kind, length) = scan(self.rest());
        let spelling = match &self.rest()[..length] {
            spelling if kind == TokenKind::Punctuator && length > 1 => without_digraph(spelling),
            spelling => spelling,
        };
        let span = self.text.span(self.position, self.position + length);
        let mut token = Token::new(kind, spelling, span);
        self.position += length;
        let first = std::mem::take(&mut self.line_is_fresh);
        if first && token.is("#") {
            return Lexeme::Directive(span);
        }
        token.spaced = after_space || first;
        Lexeme::Token(token)
    }

    /// Skips a comment, and returns it if it is an annotation.
    fn comment(&mut self) -> Option<Token> {
        let start = self.position;
        let body_end = if self.rest().starts_with("//") {
            self.position += self.rest().find(['\n', '\r']).unwrap_or(self.rest().len());
            self.position
        } else {
            self.skip_past("*/")
        };
        // `@{` and `@}` are Doxygen's groups.
        let body = self.text.joined[start + 2..body_end].strip_prefix('@')?;
        (self.depth == 0 && !body.starts_with(['{', '}']))
            .then(|| self.annotation(start, start + 3, body_end))
    }

    /// Skips a two-byte opener and all up to `closer`. Returns where the closer starts.
    fn skip_past(&mut self, closer: &str) -> usize {
        let start = self.position;
        match self.rest()[2..].find(closer) {
            Some(length) => {
                self.position += length + 4;
                self.position - 2
            }
            None => {
                self.open_comment = Some(self.text.span(start, start + 2));
                self.position = self.end;
                self.end
            }
        }
    }

    fn annotation(&self, start: usize, body_start: usize, body_end: usize) -> Token {
        let mut lexer = Lexer {
            text: self.text.clone(),
            position: body_start,
            end: body_end,
            depth: self.depth + 1,
            line_is_fresh: false,
            open_comment: None,
        };
        // One token past the limit is enough for the expansion to report it.
        let inner = std::iter::from_fn(|| lexer.next_in_line()).take(MAX_TOKENS + 1).collect();
        let mut token = Token::new(TokenKind::Annotation, "", self.text.span(start, self.position));
        token.inner = Some(Rc::new(inner));
        token
    }
}

/// The kind and the length of the token that starts `text`, which is not empty.
///
/// Beyond C, `\word` is a name and `..` an operator, also in `0..n`. No C program has these, and
/// so a macro's body may be written for annotations.
pub(super) fn scan(text: &str) -> (TokenKind, usize) {
    match text.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number(text.as_bytes())),
        [b'"' | b'\'', ..] => literal(text.as_bytes(), 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => literal(text.as_bytes(), 1),
        [b'u', b'8', b'"', ..] => literal(text.as_bytes(), 2),
        [b'\\', b'a'..=b'z' | b'A'..=b'Z', ..] => (TokenKind::Identifier, 1 + name(&text[1..])),
        bytes => match (name(text), punctuator(bytes)) {
            (0, 0) => (TokenKind::Other, text.chars().next().map_or(0, char::len_utf8)),
            (0, length) => (TokenKind::Punctuator, length),
            (length, _) => (TokenKind::Identifier, length),
        },
    }
}

fn name(text: &str) -> usize {
    let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    text.find(|c| !in_name(c)).unwrap_or(text.len())
}

fn number(bytes: &[u8]) -> usize {
    let mut length = 1;
    loop {
        length += match bytes[length..] {
            [b'.', b'.', ..] => return length,
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
            [b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'.', ..] => 1,
            _ => return length,
        };
    }
}

fn literal(bytes: &[u8], prefix: usize) -> (TokenKind, usize) {
    let quote = bytes[prefix];
    let kind = if quote == b'"' { TokenKind::String } else { TokenKind::Char };
    let mut length = prefix + 1;
    loop {
        length += match bytes[length..] {
            [] | [b'\n' | b'\r', ..] => return (TokenKind::Other, length),
            [byte, ..] if byte == quote => return (kind, length + 1),
            [b'\\', b'\\' | b'"' | b'\'', ..] => 2,
            _ => 1,
        };
    }
}

fn punctuator(bytes: &[u8]) -> usize {
    match bytes {
        [b'%', b':', b'%', b':', ..] => 4,
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [
            b'<' | b'>' | b'=' | b'!' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^',
            b'=',
            ..,
        ]
        | [b'-' | b':' | b'%', b'>', ..]
        | [b'<', b':' | b'%', ..]
        | [b'%', b':', ..] => 2,
        [first @ (b'+' | b'-' | b'<' | b'>' | b'&' | b'|' | b'#' | b'.'), second, ..]
            if first == second =>
        {
            2
        }
        [first, ..] if b"()[]{};,.+-*/%<>=!&|^~?:#".contains(first) => 1,
        _ => 0,
    }
}

pub(super) fn without_digraph(punctuator: &str) -> &str {
    match punctuator {
        "<:" => "[",
        ":>" => "]",
        "<%" => "{",
        "%>" => "}",
        "%:" => "#",
        "%:%:" => "##",
        other => other,
    }
}
