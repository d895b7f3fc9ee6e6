//! Finds macro invocations in the token stream and rescans what they produce.

use std::rc::Rc;

use loopwise_ir::Span;

use super::macros::{Body, Builtin, Macro, Parameters};
use super::substitute::{Invocation, quoted};
use super::{Limited, Preprocessor, Token, TokenKind, past_limit};
use crate::limits::MAX_MACRO_NESTING;

/// Tokens that are read before the file goes on.
pub(super) struct Pending {
    tokens: std::vec::IntoIter<Token>,
    source: Source,
}

enum Source {
    Expansion(Rc<Macro>),
    /// A token that was read too early.
    Lookahead,
    /// A list that is expanded on its own: nothing beyond its end is read.
    Isolated,
}

impl Preprocessor<'_> {
    /// The next token, with no macro expanded.
    pub(super) fn next_unexpanded(&mut self) -> Limited<Option<Token>> {
        while let Some(pending) = self.pending.last_mut() {
            if let Some(token) = pending.tokens.next() {
                return Ok(Some(token));
            }
            match &pending.source {
                Source::Isolated => return Ok(None),
                Source::Expansion(definition) => definition.active.set(false),
                Source::Lookahead => {}
            }
            self.pending.pop();
        }
        self.next_from_files()
    }

    /// The next token that is not a macro invocation.
    pub(super) fn next_expanded(&mut self) -> Limited<Option<Token>> {
        let mut spaced = false;
        while let Some(mut token) = self.next_unexpanded()? {
            token.spaced |= spaced;
            let Some(definition) = self.macro_named(&mut token) else { return Ok(Some(token)) };
            let tokens = match &definition.body {
                Body::Builtin(builtin) => return Ok(Some(self.computed(*builtin, token))),
                Body::Pieces(pieces) => match self.invocation(&token, &definition)? {
                    Some(mut invocation) => self.substitute(pieces, &mut invocation)?,
                    None => return Ok(Some(token)),
                },
            };
            spaced = token.spaced;
            definition.active.set(true);
            self.push_pending(tokens, Source::Expansion(definition));
        }
        Ok(None)
    }

    /// Runs `read` on `tokens` as if they were the whole input.
    pub(super) fn isolated<T>(
        &mut self,
        tokens: Vec<Token>,
        read: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Limited<T> {
        if self.isolation == MAX_MACRO_NESTING {
            let span = tokens.first().map(|token| token.span).unwrap_or_default();
            return Err(past_limit(span, "macro invocations nest deeper than", MAX_MACRO_NESTING));
        }
        self.isolation += 1;
        self.push_pending(tokens, Source::Isolated);
        let result = read(self)?;
        while self.next_unexpanded()?.is_some() {}
        self.pending.pop();
        self.isolation -= 1;
        Ok(result)
    }

    pub(super) fn expand_all(&mut self, tokens: Vec<Token>) -> Limited<Vec<Token>> {
        self.isolated(tokens, |this| {
            std::iter::from_fn(|| this.next_expanded().transpose()).collect()
        })
    }

    fn push_pending(&mut self, tokens: Vec<Token>, source: Source) {
        self.pending.push(Pending { tokens: tokens.into_iter(), source });
    }

    /// The macro that `token` may invoke. Paints the token if that macro is being expanded.
    fn macro_named(&self, token: &mut Token) -> Option<Rc<Macro>> {
        if token.kind != TokenKind::Identifier || token.painted {
            return None;
        }
        let definition = self.macros.get(&token.text)?;
        token.painted = definition.active.get();
        (!token.painted).then(|| definition.clone())
    }

    /// Reads the arguments after `name`. `None` if this is no invocation, or a faulty one.
    fn invocation<'m>(
        &mut self,
        name: &Token,
        definition: &'m Macro,
    ) -> Limited<Option<Invocation<'m>>> {
        let Some(parameters) = &definition.parameters else {
            return Ok(Some(Invocation::new(name.span, None, Vec::new())));
        };
        match self.next_unexpanded()? {
            Some(next) if next.is("(") => {}
            other => {
                self.push_pending(Vec::from_iter(other), Source::Lookahead);
                return Ok(None);
            }
        }
        let Some((mut arguments, close)) = self.arguments(parameters)? else {
            self.error(name.span, format!("the arguments of macro `{}` never end", name.text));
            return Ok(None);
        };
        let span = name.span.to(close);
        let needed = parameters.len() - usize::from(parameters.variadic);
        if needed == 0 && matches!(&arguments[..], [only] if only.is_empty()) {
            arguments.clear();
        }
        let given = arguments.len();
        if !(needed..=parameters.len()).contains(&given) {
            let plural = if needed == 1 { "" } else { "s" };
            let name = &name.text;
            self.error(
                span,
                format!("macro `{name}` takes {needed} argument{plural}, not {given}"),
            );
            return Ok(None);
        }
        Ok(Some(Invocation::new(span, Some(parameters), arguments)))
    }

    /// The arguments after an opening parenthesis, and the place of the closing one.
    fn arguments(&mut self, parameters: &Parameters) -> Limited<Option<(Vec<Vec<Token>>, Span)>> {
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut depth = 0_usize;
        while let Some(mut token) = self.next_unexpanded()? {
            let takes_commas = parameters.variadic && arguments.len() + 1 == parameters.len();
            match token.text.as_str() {
                ")" if depth == 0 => {
                    arguments.push(current);
                    return Ok(Some((arguments, token.span)));
                }
                "," if depth == 0 && !takes_commas => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => drop(self.macro_named(&mut token)),
            }
            current.push(token);
        }
        Ok(None)
    }

    fn computed(&mut self, builtin: Builtin, name: Token) -> Token {
        let number = |value: i64| (TokenKind::Number, value.to_string());
        let (kind, text) = match builtin {
            Builtin::Line => number(self.presumed_line(name.span)),
            Builtin::File => (TokenKind::String, quoted(&self.presumed_name())),
            Builtin::IncludeLevel => number(self.open.len() as i64 - 1),
            Builtin::Counter => {
                self.counter += 1;
                number(self.counter - 1)
            }
            Builtin::Query => return name,
        };
        Token { kind, text: text.into(), from_macro: true, ..name }
    }
}
