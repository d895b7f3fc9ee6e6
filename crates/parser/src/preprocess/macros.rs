//! Macro definitions.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Token, TokenKind};

pub(super) struct Macro {
    /// `None` for an object-like macro.
    pub(super) parameters: Option<Parameters>,
    pub(super) body: Body,
    /// Whether its expansion is being read, during which its name does not expand.
    pub(super) active: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Parameters {
    pub(super) positions: FxHashMap<SmolStr, usize>,
    /// Whether the last one takes all remaining arguments.
    pub(super) variadic: bool,
}

pub(super) enum Body {
    Pieces(Vec<Piece>),
    Builtin(Builtin),
}

/// A macro that the preprocessor computes.
#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Line,
    File,
    Counter,
    IncludeLevel,
    /// `__has_include` and its kin, which only conditions evaluate.
    Query,
}

pub(super) enum Piece {
    Token(Token),
    Parameter {
        position: usize,
        spaced: bool,
    },
    /// `#` and its operand.
    Stringify {
        operand: Box<Piece>,
        spaced: bool,
    },
    /// `##`.
    Paste,
    /// `__VA_OPT__(…)`.
    Optional(Vec<Piece>),
}

type Tokens = std::iter::Peekable<std::vec::IntoIter<Token>>;

impl Macro {
    pub(super) fn builtin(builtin: Builtin) -> Macro {
        Macro { parameters: None, body: Body::Builtin(builtin), active: Cell::new(false) }
    }

    /// Reads what follows the name in a `#define`.
    pub(super) fn parse(tokens: Vec<Token>) -> Result<Macro, &'static str> {
        let mut tokens = tokens.into_iter().peekable();
        let opens = tokens.next_if(|token| token.is("(") && !token.spaced);
        let parameters = opens.map(|_| Parameters::parse(&mut tokens)).transpose()?;
        let pieces = pieces(&mut tokens, parameters.as_ref())?;
        Ok(Macro { parameters, body: Body::Pieces(pieces), active: Cell::new(false) })
    }
}

impl Parameters {
    fn parse(tokens: &mut Tokens) -> Result<Parameters, &'static str> {
        const MALFORMED: &str = "this macro's parameter list is malformed";
        let mut parameters = Parameters::default();
        if tokens.next_if(|token| token.is(")")).is_some() {
            return Ok(parameters);
        }
        loop {
            let name = tokens.next_if(|token| token.kind == TokenKind::Identifier);
            parameters.variadic = tokens.next_if(|token| token.is("...")).is_some();
            let name = match name {
                Some(name) => name.text,
                None if parameters.variadic => "__VA_ARGS__".into(),
                None => return Err(MALFORMED),
            };
            if parameters.positions.insert(name, parameters.len()).is_some() {
                return Err("this macro has two parameters of the same name");
            }
            match tokens.next() {
                Some(token) if token.is(")") => return Ok(parameters),
                Some(token) if token.is(",") && !parameters.variadic => {}
                _ => return Err(MALFORMED),
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }
}

fn pieces(
    tokens: &mut Tokens,
    parameters: Option<&Parameters>,
) -> Result<Vec<Piece>, &'static str> {
    let mut pieces = Vec::new();
    while let Some(token) = tokens.next() {
        pieces.push(if token.is("##") {
            Piece::Paste
        } else if token.is("#") && parameters.is_some() {
            match tokens.next().map(|next| operand(next, tokens, parameters)).transpose()? {
                None | Some(Piece::Token(_)) => return Err("`#` must precede a macro parameter"),
                Some(piece) => Piece::Stringify { operand: Box::new(piece), spaced: token.spaced },
            }
        } else {
            operand(token, tokens, parameters)?
        });
    }
    if let [Piece::Paste, ..] | [.., Piece::Paste] = pieces[..] {
        return Err("`##` needs an operand on each side");
    }
    Ok(pieces)
}

fn operand(
    token: Token,
    rest: &mut Tokens,
    parameters: Option<&Parameters>,
) -> Result<Piece, &'static str> {
    let Some(known) = parameters else { return Ok(Piece::Token(token)) };
    if let Some(&position) = known.positions.get(&token.text) {
        return Ok(Piece::Parameter { position, spaced: token.spaced });
    }
    if !(known.variadic && token.is("__VA_OPT__")) {
        return Ok(Piece::Token(token));
    }
    let mut inner = optional_tokens(rest).ok_or("this `__VA_OPT__` is malformed")?;
    if let Some(first) = inner.first_mut() {
        first.spaced = token.spaced;
    }
    Ok(Piece::Optional(pieces(&mut inner.into_iter().peekable(), parameters)?))
}

/// The tokens between the parentheses that follow `__VA_OPT__`.
fn optional_tokens(tokens: &mut Tokens) -> Option<Vec<Token>> {
    tokens.next_if(|token| token.is("("))?;
    let mut inner = Vec::new();
    let mut depth = 0;
    for token in tokens {
        match token.text.as_str() {
            "__VA_OPT__" => return None,
            ")" if depth == 0 => return Some(inner),
            ")" => depth -= 1,
            "(" => depth += 1,
            _ => {}
        }
        inner.push(token);
    }
    None
}
