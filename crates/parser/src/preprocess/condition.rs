//! Evaluates the conditions of `#if` and `#elif`.

use loopwise_ir::Span;

use super::include::HeaderName;
use super::macros::Body;
use super::{Limited, Preprocessor, Token, TokenKind, constants};
use crate::limits::MAX_NESTING;

impl Preprocessor<'_> {
    /// Whether the condition holds. A malformed one is reported, and does not.
    pub(super) fn condition(&mut self, line: Vec<Token>, span: Span) -> Limited<bool> {
        let tokens = self.isolated(line, Self::resolve_names)?;
        let mut evaluator = Evaluator { tokens: &tokens, depth: 0 };
        let value = evaluator.expression(0, true).and_then(|value| match evaluator.tokens {
            [] => Ok(value),
            [extra, ..] => Err(format!("`{}` is unexpected in this condition", extra.text)),
        });
        Ok(value.map_err(|problem| self.error(span, problem)).is_ok_and(Value::holds))
    }

    /// Expands macros, and replaces `defined` and the `__has_…` queries by their answers.
    fn resolve_names(&mut self) -> Limited<Vec<Token>> {
        let mut tokens = Vec::new();
        while let Some(token) = self.next_expanded()? {
            let is_query = |body: &Body| matches!(body, Body::Builtin(_));
            let answer = if token.is("defined") {
                self.defined()?
            } else if self.macros.get(&token.text).is_some_and(|found| is_query(&found.body)) {
                self.query(&token.text)?
            } else {
                tokens.push(token);
                continue;
            };
            tokens.push(match answer {
                Some(answer) => {
                    Token::new(TokenKind::Number, ["0", "1"][answer as usize], token.span)
                }
                None => Token { kind: TokenKind::Other, ..token },
            });
        }
        Ok(tokens)
    }

    fn defined(&mut self) -> Limited<Option<bool>> {
        let mut name = self.next_unexpanded()?;
        if name.as_ref().is_some_and(|token| token.is("(")) {
            name = self.next_unexpanded()?;
            if !self.next_unexpanded()?.is_some_and(|token| token.is(")")) {
                return Ok(None);
            }
        }
        let name = name.filter(|name| name.kind == TokenKind::Identifier);
        Ok(name.map(|name| self.macros.contains_key(&name.text)))
    }

    /// No attribute or builtin is claimed, so that code takes its portable branch.
    fn query(&mut self, name: &str) -> Limited<Option<bool>> {
        if !self.next_unexpanded()?.is_some_and(|token| token.is("(")) {
            return Ok(None);
        }
        let mut operand: Vec<Token> = Vec::new();
        loop {
            let in_brackets =
                operand.first().is_some_and(|first| first.is("<") && !first.from_macro);
            match if in_brackets { self.next_unexpanded()? } else { self.next_expanded()? } {
                Some(token) if token.is(")") => break,
                Some(token) => operand.push(token),
                None => return Ok(None),
            }
        }
        if !name.starts_with("__has_include") {
            return Ok(Some(false));
        }
        let Some(header) = HeaderName::parse(&operand) else { return Ok(None) };
        Ok(Some(self.find_header(&header, name.ends_with("next"))?.is_some()))
    }
}

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    unsigned: bool,
}

impl Value {
    fn truth(holds: bool) -> Value {
        Value { bits: holds.into(), unsigned: false }
    }

    fn holds(self) -> bool {
        self.bits != 0
    }

    fn exact(self, unsigned: bool) -> i128 {
        if unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }
}

struct Evaluator<'t> {
    tokens: &'t [Token],
    depth: usize,
}

const CONDITIONAL: u8 = 1;
const UNARY: u8 = 12;

impl<'t> Evaluator<'t> {
    fn take(&mut self) -> Result<&'t Token, String> {
        self.tokens.split_off_first().ok_or_else(|| "this condition is incomplete".to_owned())
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        let found = self.take().is_ok_and(|token| token.is(text));
        if found { Ok(()) } else { Err(format!("this condition lacks a `{text}`")) }
    }

    /// Reads operators that bind at least as tightly as `least`. Unless the operand is `live`,
    /// its value is not used and a division by zero in it is no error.
    fn expression(&mut self, least: u8, live: bool) -> Result<Value, String> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(format!("this condition nests deeper than the limit of {MAX_NESTING}"));
        }
        let mut left = self.operand(live)?;
        while let Some(level) = self.tokens.first().and_then(precedence).filter(|&at| at >= least) {
            left = match self.take()?.text.as_str() {
                "?" => self.choice(left.holds(), live)?,
                operator => {
                    let decided = operator == if left.holds() { "||" } else { "&&" };
                    let right = self.expression(level + 1, live && !decided)?;
                    let value = binary(operator, left, right).or((!live).then_some(left));
                    value.ok_or("this condition divides by zero")?
                }
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn choice(&mut self, holds: bool, live: bool) -> Result<Value, String> {
        let then = self.expression(0, live && holds)?;
        self.expect(":")?;
        let otherwise = self.expression(CONDITIONAL, live && !holds)?;
        let bits = if holds { then.bits } else { otherwise.bits };
        Ok(Value { bits, unsigned: then.unsigned || otherwise.unsigned })
    }

    fn operand(&mut self, live: bool) -> Result<Value, String> {
        let token = self.take()?;
        let unexpected = || format!("`{}` is unexpected in this condition", token.text);
        match (token.kind, token.text.as_str()) {
            (TokenKind::Identifier, _) => Ok(Value::truth(false)),
            (TokenKind::Number, text) => {
                let bits = constants::integer(text).ok_or_else(unexpected)? as u64;
                Ok(Value { bits, unsigned: text.contains(['u', 'U']) || bits > i64::MAX as u64 })
            }
            (TokenKind::Char, text) => {
                let bits = constants::character(text).ok_or_else(unexpected)? as u64;
                Ok(Value { bits, unsigned: text.starts_with(['u', 'U']) })
            }
            (_, "(") => {
                let value = self.expression(0, live)?;
                self.expect(")").map(|()| value)
            }
            (_, operator @ ("+" | "-" | "~" | "!")) => {
                let value = self.expression(UNARY, live)?;
                Ok(match operator {
                    "-" => Value { bits: value.bits.wrapping_neg(), ..value },
                    "~" => Value { bits: !value.bits, ..value },
                    "!" => Value::truth(!value.holds()),
                    _ => value,
                })
            }
            _ => Err(unexpected()),
        }
    }
}

fn precedence(token: &Token) -> Option<u8> {
    Some(match token.text.as_str() {
        "," => 0,
        "?" => CONDITIONAL,
        "||" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | "<=" | ">" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}

/// `None` for a division by zero.
fn binary(operator: &str, left: Value, right: Value) -> Option<Value> {
    let unsigned = left.unsigned || right.unsigned;
    let (a, b) = (left.exact(unsigned), right.exact(unsigned));
    let number = |exact: i128| Value { bits: exact as u64, unsigned };
    Some(match operator {
        "||" => Value::truth(left.holds() || right.holds()),
        "&&" => Value::truth(left.holds() && right.holds()),
        "==" => Value::truth(a == b),
        "!=" => Value::truth(a != b),
        "<" => Value::truth(a < b),
        "<=" => Value::truth(a <= b),
        ">" => Value::truth(a > b),
        ">=" => Value::truth(a >= b),
        "|" => number(a | b),
        "^" => number(a ^ b),
        "&" => number(a & b),
        "+" => number(a + b),
        "-" => number(a - b),
        "*" => number(a.wrapping_mul(b)),
        "/" => number(a.checked_div(b)?),
        "%" => number(a.checked_rem(b)?),
        "<<" => shift_left(left, right.exact(right.unsigned)),
        ">>" => shift_left(left, -right.exact(right.unsigned)),
        _ => right,
    })
}

/// As in gcc, a negative distance shifts the other way.
fn shift_left(value: Value, distance: i128) -> Value {
    let (exact, steps) = (value.exact(value.unsigned), distance.abs().min(64));
    Value { bits: if distance < 0 { exact >> steps } else { exact << steps } as u64, ..value }
}
