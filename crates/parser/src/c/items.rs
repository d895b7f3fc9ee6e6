//! Splits a file into declarations and function definitions, so that an error stays in its own.

use std::ops::Range;

use super::tokens::{closing, is_name};
use crate::preprocess::{Token, TokenKind};

#[derive(Clone, Debug)]
pub(super) struct Item {
    pub(super) tokens: Range<usize>,
    /// The brace that opens a function's body.
    pub(super) body: Option<usize>,
}

/// How many declarations may stand between an old-style parameter list and the body.
const OLD_STYLE_REACH: usize = 64;

pub(super) fn split(tokens: &[Token], mut start: usize) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    let unclosed = unclosed_braces(tokens, start);
    while start < tokens.len() {
        let mut item = next_item(tokens, start, &unclosed);
        if tokens[start].is("{")
            && let Some(head) = old_style_head(tokens, &items)
        {
            item.tokens.start = items[head].tokens.start;
            items.truncate(head);
        }
        start = item.tokens.end;
        items.push(item);
    }
    items
}

fn next_item(tokens: &[Token], start: usize, unclosed: &[usize]) -> Item {
    let mut depth = 0;
    let mut body = None;
    let mut initialises = false;
    for at in start..tokens.len() {
        match tokens[at].text.as_str() {
            "=" if depth == 0 => initialises = true,
            "{" => {
                if depth == 0 && !initialises && (at == start || tokens[at - 1].is(")")) {
                    body = Some(at);
                }
                if depth == 0 && unclosed.binary_search(&at).is_ok() {
                    return Item { tokens: start..next_definition(tokens, at + 1), body };
                }
                depth += 1;
            }
            "}" if depth > 1 || (depth == 1 && body.is_none()) => depth -= 1,
            "}" => return Item { tokens: start..at + 1, body },
            ";" if depth == 0 => return Item { tokens: start..at + 1, body },
            _ => {}
        }
    }
    Item { tokens: start..tokens.len(), body }
}

fn unclosed_braces(tokens: &[Token], start: usize) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate().skip(start) {
        if token.is("{") {
            open.push(at);
        } else if token.is("}") {
            open.pop();
        }
    }
    open
}

/// Where the next thing that looks like `type name(…) {` begins.
fn next_definition(tokens: &[Token], from: usize) -> usize {
    let mut start = from;
    for at in from..tokens.len() {
        if matches!(tokens[at].text.as_str(), ";" | "{" | "}") {
            start = at + 1;
        } else if tokens[at].is("(")
            && at > start + 1
            && is_name(&tokens[at - 1])
            && tokens.get(closing(tokens, at) + 1).is_some_and(|next| next.is("{"))
        {
            return start;
        }
    }
    tokens.len()
}

/// The recent item that starts like `int f(a, b) int a;`.
fn old_style_head(tokens: &[Token], items: &[Item]) -> Option<usize> {
    let recent = items.iter().enumerate().rev().take(OLD_STYLE_REACH);
    let mut declarations = recent.take_while(|(_, item)| item.body.is_none());
    let ends_list = |three: &[Token]| {
        is_name(&three[0]) && three[1].is(")") && three[2].kind == TokenKind::Identifier
    };
    let head = declarations.find(|(_, item)| tokens[item.tokens.clone()].windows(3).any(ends_list));
    head.map(|(position, _)| position)
}
