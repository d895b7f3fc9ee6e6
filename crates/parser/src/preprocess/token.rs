//! Preprocessing tokens.

use std::rc::Rc;

use loopwise_ir::Span;
use smol_str::SmolStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// A name or a keyword. In an annotation it may start with a backslash: `\forall`.
    Identifier,
    /// An integer or floating constant, with its suffix. Its form is not checked.
    Number,
    /// A character constant, with its prefix and quotes.
    Char,
    /// A string literal, with its prefix and quotes. Adjacent ones are not joined.
    String,
    /// An operator or a separator. Digraphs have their usual spelling.
    Punctuator,
    /// A stray character, or a literal that its line does not close.
    Other,
    /// A `/*@ … */` comment or a run of `//@` lines. Its text is empty: see [`Token::inner`].
    Annotation,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// The spelling, without line splices.
    pub(crate) text: SmolStr,
    /// Where the user wrote it. A macro's argument keeps its own place, and a token of a macro's
    /// body has the place of the outermost invocation.
    pub(crate) span: Span,
    /// Whether it came out of a macro, from its body or through an argument.
    pub(crate) from_macro: bool,
    /// Whether white space precedes it.
    pub(crate) spaced: bool,
    /// Whether it is C code from a `ghost` annotation.
    pub(crate) ghost: bool,
    /// Whether it is a macro's name met in that macro's own expansion, and so never expands.
    pub(super) painted: bool,
    pub(super) inner: Option<Rc<Vec<Token>>>,
}

impl Token {
    pub(crate) fn new(kind: TokenKind, text: impl Into<SmolStr>, span: Span) -> Token {
        Token {
            kind,
            text: text.into(),
            span,
            from_macro: false,
            spaced: false,
            ghost: false,
            painted: false,
            inner: None,
        }
    }

    /// Whether it is spelled `text`.
    pub(crate) fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// 1 for an opening bracket, -1 for a closing one, else 0.
    pub(crate) fn nesting(&self) -> isize {
        match self.text.as_bytes() {
            b"(" | b"[" | b"{" => 1,
            b")" | b"]" | b"}" => -1,
            _ => 0,
        }
    }

    /// The ACSL tokens of an annotation, with macros expanded. Other tokens have none.
    pub(crate) fn inner(&self) -> &[Token] {
        self.inner.as_deref().map_or(&[], Vec::as_slice)
    }
}
