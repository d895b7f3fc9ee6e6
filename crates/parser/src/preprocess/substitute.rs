//! Builds one macro's replacement: arguments, `#` and `##`.

use std::rc::Rc;

use loopwise_ir::Span;

use super::lexer::{scan, without_digraph};
use super::macros::{Parameters, Piece};
use super::{Limited, Preprocessor, Token, TokenKind};

pub(super) struct Invocation<'m> {
    span: Span,
    parameters: Option<&'m Parameters>,
    /// One short if the variable arguments are left out.
    arguments: Vec<Vec<Token>>,
    /// The arguments with their macros expanded, each once it is needed.
    expanded: Vec<Option<Vec<Token>>>,
}

impl<'m> Invocation<'m> {
    pub(super) fn new(
        span: Span,
        parameters: Option<&'m Parameters>,
        arguments: Vec<Vec<Token>>,
    ) -> Invocation<'m> {
        let expanded = vec![None; parameters.map_or(0, Parameters::len)];
        Invocation { span, parameters, arguments, expanded }
    }

    fn argument(&self, position: usize) -> &[Token] {
        self.arguments.get(position).map_or(&[], Vec::as_slice)
    }

    fn variadic_position(&self) -> Option<usize> {
        self.parameters.filter(|known| known.variadic).map(|known| known.len() - 1)
    }

    /// Whether `left ## right` is GNU's `, ## __VA_ARGS__`, which pastes nothing.
    fn is_optional_comma(&self, left: &Piece, right: &Piece) -> bool {
        matches!((left, right), (Piece::Token(comma), Piece::Parameter { position, .. })
            if comma.is(",") && self.variadic_position() == Some(*position))
    }
}

impl Preprocessor<'_> {
    pub(super) fn substitute(
        &mut self,
        pieces: &[Piece],
        call: &mut Invocation<'_>,
    ) -> Limited<Vec<Token>> {
        let mut out = Vec::with_capacity(pieces.len());
        self.spend(1, call.span)?;
        // Where the tokens of the left operand of a `##` start; an operand may have none.
        let mut left_start = 0;
        for (index, piece) in pieces.iter().enumerate() {
            let left = match &pieces[..index] {
                _ if matches!(piece, Piece::Paste) => continue,
                [.., left, Piece::Paste] => Some(left),
                _ => None,
            };
            let is_operand = left.is_some() || matches!(pieces.get(index + 1), Some(Piece::Paste));
            let start = out.len();
            self.replace(piece, is_operand, call, &mut out)?;
            match left {
                None => left_start = start,
                Some(left) if call.is_optional_comma(left, piece) => {
                    if call.variadic_position() == Some(call.arguments.len()) {
                        out.pop();
                    }
                }
                Some(_) if left_start < start && start < out.len() => {
                    self.paste(&mut out, start, call.span)?;
                }
                Some(_) => {}
            }
        }
        if let Some(first) = out.first_mut() {
            first.spaced = false;
        }
        Ok(out)
    }

    /// Appends what one piece stands for. An operand of `#` or `##` is not expanded first.
    fn replace(
        &mut self,
        piece: &Piece,
        is_operand: bool,
        call: &mut Invocation<'_>,
        out: &mut Vec<Token>,
    ) -> Limited<()> {
        let start = out.len();
        let spaced = match piece {
            Piece::Token(token) => {
                out.push(self.body_token(token, call)?);
                token.spaced
            }
            Piece::Parameter { position, spaced } => {
                let tokens = match is_operand {
                    true => call.argument(*position),
                    false => self.expanded_argument(call, *position)?,
                };
                out.extend(tokens.iter().map(|token| Token { from_macro: true, ..token.clone() }));
                *spaced
            }
            Piece::Stringify { operand, spaced } => {
                let mut tokens = Vec::new();
                self.replace(operand, true, call, &mut tokens)?;
                let string = Token::new(TokenKind::String, stringify(&tokens), call.span);
                out.push(Token { from_macro: true, ..string });
                *spaced
            }
            Piece::Optional(pieces) => {
                let position = call.variadic_position().unwrap_or_default();
                if !self.expanded_argument(call, position)?.is_empty() {
                    out.append(&mut self.substitute(pieces, call)?);
                }
                matches!(pieces.first(), Some(Piece::Token(Token { spaced: true, .. })))
            }
            Piece::Paste => false,
        };
        if let Some(first) = out.get_mut(start) {
            first.spaced = spaced;
        }
        self.spend(weight(&out[start..]).max(1), call.span)
    }

    /// A token of the macro's body. An annotation there may mention the parameters.
    fn body_token(&mut self, token: &Token, call: &mut Invocation<'_>) -> Limited<Token> {
        let mut copy = Token { span: call.span, from_macro: true, ..token.clone() };
        if token.kind == TokenKind::Annotation {
            let mut inner = Vec::new();
            for token in token.inner() {
                let piece = match call.parameters.and_then(|known| known.positions.get(&token.text))
                {
                    Some(&position) => Piece::Parameter { position, spaced: token.spaced },
                    None => Piece::Token(token.clone()),
                };
                self.replace(&piece, true, call, &mut inner)?;
            }
            copy.inner = Some(Rc::new(inner));
        }
        Ok(copy)
    }

    fn expanded_argument<'c>(
        &mut self,
        call: &'c mut Invocation<'_>,
        position: usize,
    ) -> Limited<&'c [Token]> {
        let tokens = match call.expanded[position].take() {
            Some(tokens) => tokens,
            None => {
                self.spend(call.argument(position).len(), call.span)?;
                self.expand_all(call.argument(position).to_vec())?
            }
        };
        Ok(call.expanded[position].insert(tokens))
    }

    /// Joins the token at `right` to the one before it.
    fn paste(&mut self, tokens: &mut Vec<Token>, right: usize, span: Span) -> Limited<()> {
        let (first, second) = (&tokens[right - 1], &tokens[right]);
        let text = format!("{}{}", first.text, second.text);
        self.spend(text.len() / BYTES_PER_TOKEN, span)?;
        let (kind, length) = scan(&text);
        if length < text.len() || first.inner.is_some() || second.inner.is_some() {
            self.error(
                span,
                format!("pasting `{}` and `{}` gives no token", first.text, second.text),
            );
            return Ok(());
        }
        let pasted = Token::new(kind, without_digraph(&text), span);
        tokens[right - 1] = Token { spaced: first.spaced, from_macro: true, ..pasted };
        tokens.remove(right);
        Ok(())
    }
}

/// A long token counts as several, or `#` and `##` could double a text for free.
const BYTES_PER_TOKEN: usize = 16;

fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| 1 + token.text.len() / BYTES_PER_TOKEN).sum()
}

fn stringify(tokens: &[Token]) -> String {
    let text = spell(tokens, |token| match token.kind {
        TokenKind::String | TokenKind::Char => escaped(&token.text),
        _ => token.text.to_string(),
    });
    format!("\"{text}\"")
}

/// The tokens on one line, with a space wherever they had any.
pub(super) fn spell(tokens: &[Token], spelling: impl Fn(&Token) -> String) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text += &spelling(token);
    }
    text
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
