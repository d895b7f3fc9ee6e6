//! Reduces preprocessed tokens to plain C: attributes, annotations and GNU spellings come out.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::preprocess::{Token, TokenKind};

/// An attribute that changes what a program means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribute {
    NeverReturns,
    Packed,
    Aligned,
    /// Changes a type in a way that is not modelled.
    Retypes,
    /// Runs a function where no call is written.
    Cleanup,
    /// Gives a second name to something.
    Alias,
    Weak,
    Constructor,
}

#[derive(Debug, Default)]
pub(super) struct Tokens {
    pub(super) list: Vec<Token>,
    /// By the position of the token that follows them.
    pub(super) annotations: BTreeMap<usize, Vec<Token>>,
    attributes: BTreeMap<usize, Vec<Attribute>>,
}

impl Tokens {
    pub(super) fn append(&mut self, source: &[Token]) {
        let mut at = 0;
        while at < source.len() {
            at = self.take(source, at);
        }
    }

    /// The spelling of the token at this position, or nothing.
    pub(super) fn text(&self, at: usize) -> &str {
        self.list.get(at).map_or("", |token| &token.text)
    }

    /// Whether the attribute stood before one of these tokens.
    pub(super) fn has(&self, attribute: Attribute, before: RangeInclusive<usize>) -> bool {
        !before.is_empty() && self.attributes.range(before).any(|(_, all)| all.contains(&attribute))
    }

    /// Takes the token at `at`, with any that belong to it, and gives the next position.
    fn take(&mut self, source: &[Token], at: usize) -> usize {
        let token = &source[at];
        let next_is = |text| source.get(at + 1).is_some_and(|next| next.is(text));
        if token.kind == TokenKind::Annotation {
            self.annotations.entry(self.list.len()).or_default().push(token.clone());
            return at + 1;
        }
        match token.text.as_str() {
            "__attribute__" | "__attribute" | "__declspec" if next_is("(") => {
                self.take_attributes(source, at + 1)
            }
            "[" if next_is("[") => self.take_attributes(source, at),
            "_Alignas" if next_is("(") => {
                self.record(Attribute::Aligned);
                closing(source, at + 1) + 1
            }
            "_Static_assert" | "static_assert" if next_is("(") => closing(source, at + 1) + 1,
            "_Noreturn" => {
                self.record(Attribute::NeverReturns);
                at + 1
            }
            "_Atomic" if next_is("(") => {
                self.respell(token, "volatile");
                self.respell(token, "__typeof__");
                at + 1
            }
            text => {
                if let Some(spelling) = plain_spelling(text) {
                    self.respell(token, spelling);
                }
                at + 1
            }
        }
    }

    fn take_attributes(&mut self, source: &[Token], open: usize) -> usize {
        let close = closing(source, open);
        for token in &source[open..=close] {
            match token.text.trim_matches('_') {
                "noreturn" => self.record(Attribute::NeverReturns),
                "packed" => self.record(Attribute::Packed),
                "aligned" | "align" => self.record(Attribute::Aligned),
                "mode" | "vector_size" => self.record(Attribute::Retypes),
                "alias" => self.record(Attribute::Alias),
                "weak" => self.record(Attribute::Weak),
                "cleanup" => self.record(Attribute::Cleanup),
                "constructor" => self.record(Attribute::Constructor),
                _ => {}
            }
        }
        close + 1
    }

    fn record(&mut self, attribute: Attribute) {
        self.attributes.entry(self.list.len()).or_default().push(attribute);
    }

    fn respell(&mut self, token: &Token, spelling: &str) {
        let mut token = token.clone();
        if token.text != spelling {
            token.text = spelling.into();
        }
        self.list.push(token);
    }
}

/// The one spelling kept for a word, or `None` if the word means nothing to a proof.
fn plain_spelling(text: &str) -> Option<&str> {
    Some(match text {
        "__const" | "__const__" => "const",
        // Another thread may write an atomic at any time.
        "__volatile" | "__volatile__" | "_Atomic" => "volatile",
        "__signed" | "__signed__" => "signed",
        "typeof" | "__typeof" => "__typeof__",
        "asm" | "__asm" => "__asm__",
        "__alignof" | "__alignof__" => "_Alignof",
        "__complex__" => "_Complex",
        "restrict" | "__restrict" | "__restrict__" | "inline" | "__inline" | "__inline__"
        | "__extension__" | "_Thread_local" | "__thread" | "_Nonnull" | "_Nullable" | "__cdecl" => {
            return None;
        }
        _ => text,
    })
}

/// The position of the bracket that closes the one at `open`, or the last position.
pub(super) fn closing(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    let found = tokens[open..].iter().position(|token| {
        match token.text.as_str() {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        depth <= 0
    });
    found.map_or(tokens.len() - 1, |distance| open + distance)
}

/// A keyword that names a type, alone or with others.
pub(super) fn is_type_word(text: &str) -> bool {
    matches!(text, "void" | "char" | "short" | "int" | "long" | "signed" | "unsigned" | "_Bool")
        || matches!(text, "float" | "double" | "_Complex" | "__int128" | "__builtin_va_list")
        || matches!(text, "__auto_type" | "_Float128" | "__float128")
}

/// A qualifier or a storage class.
pub(super) fn is_modifier(text: &str) -> bool {
    matches!(text, "const" | "volatile" | "typedef" | "static" | "extern" | "auto" | "register")
}

pub(super) fn starts_specifiers(text: &str) -> bool {
    is_type_word(text)
        || is_modifier(text)
        || matches!(text, "struct" | "union" | "enum" | "__typeof__")
}

/// An identifier that is no keyword.
pub(super) fn is_name(token: &Token) -> bool {
    let text = token.text.as_str();
    token.kind == TokenKind::Identifier
        && !starts_specifiers(text)
        && !matches!(text, "if" | "else" | "for" | "while" | "do" | "switch" | "case" | "default")
        && !matches!(text, "goto" | "break" | "continue" | "return")
        && !matches!(text, "sizeof" | "_Alignof" | "_Generic" | "__asm__")
}

pub(super) fn is_assignment(text: &str) -> bool {
    matches!(text, "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "<<=" | ">>=" | "&=" | "^=" | "|=")
}
