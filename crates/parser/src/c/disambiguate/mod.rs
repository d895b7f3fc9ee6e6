//! Rewrites one item as text that tree-sitter can read in only one way.
//!
//! tree-sitter does not know which names are types, so it takes `(n) && ok` for a cast and
//! `(T) - 1` for a subtraction. This pass follows the scopes of typedef names, and writes each
//! list of specifiers as `int`, each declared name as `x` and each operand as `0`. What is left for
//! tree-sitter is the structure; each word of the text remembers the tokens that it stands for.

mod declaration;
mod expression;
mod statement;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::tokens::{is_name, starts_specifiers};
use crate::limits::MAX_SYNTAX_DEPTH;
use crate::preprocess::{Token, TokenKind};

/// The text for tree-sitter, and its ties to the tokens.
#[derive(Debug, Default)]
pub(super) struct Rendered {
    pub(super) text: String,
    /// For each byte, the first and the last token that its word stands for.
    pub(super) origins: Vec<(usize, usize)>,
    /// The keywords and typedef names of each list of specifiers, by the byte of its type.
    pub(super) specifiers: FxHashMap<usize, Vec<SmolStr>>,
    pub(super) too_deep: bool,
}

/// Whether each name declared at file scope is a typedef.
pub(super) type Typedefs = FxHashMap<SmolStr, bool>;

/// Renders the item at `range`. Without `with_body`, a function's body is left empty.
pub(super) fn render(
    tokens: &[Token],
    range: Range<usize>,
    with_body: bool,
    file_scope: &mut Typedefs,
) -> Rendered {
    let mut scanner = Scanner {
        tokens: &tokens[..range.end],
        at: range.start,
        with_body,
        file_scope,
        locals: Vec::new(),
        depth: 0,
        out: Rendered::default(),
    };
    scanner.external_declaration();
    while scanner.at < range.end {
        scanner.copy();
    }
    scanner.out
}

struct Scanner<'a> {
    tokens: &'a [Token],
    at: usize,
    with_body: bool,
    file_scope: &'a mut Typedefs,
    locals: Vec<Typedefs>,
    depth: usize,
    out: Rendered,
}

impl<'a> Scanner<'a> {
    fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.at + distance).map_or("", |token| &token.text)
    }

    fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    fn kind_ahead(&self, distance: usize) -> Option<TokenKind> {
        self.tokens.get(self.at + distance).map(|token| token.kind)
    }

    fn name_ahead(&self, distance: usize) -> bool {
        self.tokens.get(self.at + distance).is_some_and(is_name)
    }

    fn write(&mut self, word: &str, first: usize, last: usize) {
        self.out.text.push_str(word);
        self.out.text.push(' ');
        let limit = self.tokens.len() - 1;
        self.out.origins.resize(self.out.text.len(), (first.min(limit), last.min(limit)));
    }

    /// Writes `word` for the next token.
    fn replace(&mut self, word: &str) {
        self.write(word, self.at, self.at);
        self.at += 1;
    }

    /// Writes the next token as it is, or as something that is sure to be a syntax error.
    fn copy(&mut self) {
        let keyword = self.kind_ahead(0) == Some(TokenKind::Identifier) && !self.name_ahead(0);
        let punctuator = self.kind_ahead(0) == Some(TokenKind::Punctuator);
        let harmless = punctuator && !self.peek().starts_with('#');
        self.replace(if harmless || keyword { self.peek() } else { "@" });
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        if found {
            self.copy();
        }
        found
    }

    /// Writes a word that belongs to what follows.
    fn open(&mut self, word: &str) {
        self.write(word, self.at, self.at);
    }

    /// Writes a word that belongs to what precedes.
    fn close(&mut self, word: &str) {
        let previous = self.at.saturating_sub(1);
        self.write(word, previous, previous);
    }

    fn nested(&mut self, scan: impl FnOnce(&mut Self)) {
        if self.depth == MAX_SYNTAX_DEPTH {
            self.out.too_deep = true;
            self.at = self.tokens.len();
            return;
        }
        self.depth += 1;
        scan(self);
        self.depth -= 1;
    }

    fn scoped(&mut self, scan: impl FnOnce(&mut Self)) -> Typedefs {
        self.locals.push(Typedefs::default());
        self.nested(scan);
        self.locals.pop().unwrap_or_default()
    }

    fn declare(&mut self, name: &str, is_typedef: bool) {
        self.locals.last_mut().unwrap_or(self.file_scope).insert(name.into(), is_typedef);
    }

    /// Whether the name is a typedef, or `None` if it is not declared.
    fn lookup(&self, name: &str) -> Option<bool> {
        let mut scopes = self.locals.iter().rev().chain([&*self.file_scope]);
        scopes.find_map(|scope| scope.get(name).copied())
    }

    /// Whether specifiers start here. An undeclared name, which may be a type from a missing
    /// header, counts if no expression could go on as the text does.
    fn type_ahead(&self, distance: usize) -> bool {
        if !self.name_ahead(distance) {
            return starts_specifiers(self.ahead(distance));
        }
        self.lookup(self.ahead(distance)).unwrap_or_else(|| {
            let stars = (distance + 1..).take_while(|&at| self.ahead(at) == "*").count();
            let after = distance + 1 + stars;
            let declares = self.name_ahead(after) && (stars == 0 || self.ahead(after + 1) == "=");
            declares
                || starts_specifiers(self.ahead(after))
                || (stars > 0 && self.ahead(after) == ")")
        })
    }
}
