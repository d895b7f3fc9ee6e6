//! ACSL's operators: their spellings in C tokens and in Unicode, and their precedence.

use crate::acsl::ast::{BinaryOp, Relation};
use crate::preprocess::{Token, TokenKind};

/// The tokens in ASCII, with the operators joined that C reads as several.
pub(super) fn joined(mut rest: &[Token]) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(rest.len());
    while let [first, ..] = rest {
        let text = |index: usize| rest.get(index).map_or("", |token| token.text.as_str());
        let (spelling, count) = match [text(0), text(1), text(2)] {
            ["<=", "=", ">"] => ("<==>", 3),
            ["<", "--", ">"] => ("<-->", 3),
            ["==", ">", _] => ("==>", 2),
            ["--", ">", _] => ("-->", 2),
            ["^", "^", _] => ("^^", 2),
            [sign @ ("--" | "++"), ..] => {
                tokens.push(Token::new(first.kind, &sign[..1], first.span));
                (&sign[..1], 1)
            }
            [other, ..] => (in_ascii(other), 1),
        };
        let kind = if spelling.starts_with('\\') { TokenKind::Identifier } else { first.kind };
        tokens.push(Token::new(kind, spelling, first.span.to(rest[count - 1].span)));
        rest = &rest[count..];
    }
    tokens
}

fn in_ascii(text: &str) -> &str {
    match text {
        "∀" => "\\forall",
        "∃" => "\\exists",
        "∈" => "\\in",
        "≤" => "<=",
        "≥" => ">=",
        "≡" => "==",
        "≢" | "≠" => "!=",
        "∧" => "&&",
        "∨" => "||",
        "⊻" => "^^",
        "¬" => "!",
        "−" => "-",
        "⇒" | "⟹" => "==>",
        "⇔" | "⟺" => "<==>",
        "ℤ" => "integer",
        "ℝ" => "real",
        "𝔹" => "boolean",
        other => other,
    }
}

#[derive(Clone, Copy)]
pub(super) enum Infix {
    Conditional,
    Binary(BinaryOp),
    Relation(Relation),
    /// `-->` and `<-->`.
    BitImplies,
    BitIff,
}

pub(super) const UNARY: u8 = 17;

/// The operator with this spelling, and how tightly it binds.
pub(super) fn infix(text: &str) -> Option<(Infix, u8)> {
    use BinaryOp::*;
    let relation = |relation| (Infix::Relation(relation), 13);
    Some(match text {
        "?" => (Infix::Conditional, 1),
        "<==>" => (Infix::Binary(Iff), 2),
        "==>" => (Infix::Binary(Implies), 3),
        "||" => (Infix::Binary(Or), 4),
        "^^" => (Infix::Binary(Xor), 5),
        "&&" => (Infix::Binary(And), 6),
        "<-->" => (Infix::BitIff, 7),
        "-->" => (Infix::BitImplies, 8),
        "|" => (Infix::Binary(BitOr), 9),
        "^" => (Infix::Binary(BitXor), 10),
        "&" => (Infix::Binary(BitAnd), 11),
        "\\in" => (Infix::Binary(In), 12),
        "<" => relation(Relation::Less),
        "<=" => relation(Relation::LessOrEqual),
        ">" => relation(Relation::Greater),
        ">=" => relation(Relation::GreaterOrEqual),
        "==" => relation(Relation::Equal),
        "!=" => relation(Relation::NotEqual),
        "<<" => (Infix::Binary(ShiftLeft), 14),
        ">>" => (Infix::Binary(ShiftRight), 14),
        "+" => (Infix::Binary(Add), 15),
        "-" => (Infix::Binary(Subtract), 15),
        "*" => (Infix::Binary(Multiply), 16),
        "/" => (Infix::Binary(Divide), 16),
        "%" => (Infix::Binary(Remainder), 16),
        _ => return None,
    })
}
