//! The parser of annotations. A syntax error costs only the clause that holds it.

mod clauses;
mod definitions;
mod expressions;
mod operators;
#[cfg(test)]
mod tests;
mod types;

use loopwise_ir::Span;
use smol_str::SmolStr;

use super::ast::{Annotation, Expr, ExprKind, Problem};
use crate::limits::MAX_CLAUSE_TOKENS;
use crate::preprocess::{Token, TokenKind};

/// Parses an annotation token. `is_type` tells the C typedef names in scope.
pub(crate) fn parse(annotation: &Token, is_type: &dyn Fn(&str) -> bool) -> Annotation {
    let mut parser = Parser {
        tokens: operators::joined(annotation.inner()),
        position: 0,
        clause_start: 0,
        depth: 0,
        colon_ends_term: false,
        open_axiomatics: 0,
        for_behaviors: Vec::new(),
        is_type,
        result: Annotation { span: annotation.span, ..Annotation::default() },
    };
    while parser.peek(0).is_some() {
        parser.clause_start = parser.position;
        if let Err(problem) = parser.clause() {
            parser.recover(&problem);
            parser.result.unreadable.push(problem);
        }
    }
    parser.result
}

/// Whether a clause or a declaration can start with this word.
pub(crate) fn starts_clause(word: &str) -> bool {
    const KEYWORDS: &str = "admit allocates assert assigns assumes axiom axiomatic behavior breaks \
        check complete continues decreases disjoint ensures exits for frees ghost global inductive \
        invariant lemma logic loop predicate requires returns terminates type";
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

type Parsed<T> = Result<T, Problem>;

struct Parser<'a> {
    tokens: Vec<Token>,
    position: usize,
    clause_start: usize,
    depth: usize,
    /// Between `?` and `:`, where `name:` does not name a term.
    colon_ends_term: bool,
    open_axiomatics: usize,
    /// The names of the last `for a, b:`, which covers the loop clauses after it.
    for_behaviors: Vec<SmolStr>,
    is_type: &'a dyn Fn(&str) -> bool,
    result: Annotation,
}

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> Option<&Token> {
        self.tokens.get(self.position + ahead)
    }

    /// The spelling of a coming token, or nothing past the end.
    fn text(&self, ahead: usize) -> &str {
        self.peek(ahead).map_or("", |token| &token.text)
    }

    fn is_name(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|token| token.kind == TokenKind::Identifier)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.text(0) == text;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Parsed<SmolStr> {
        if !self.is_name(0) {
            return Err(self.expected("a name"));
        }
        self.position += 1;
        Ok(self.tokens[self.position - 1].text.clone())
    }

    /// One or more items between commas.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The last clause of an annotation may do without its semicolon.
    fn end_clause(&mut self) -> Parsed<()> {
        if self.peek(0).is_none() { Ok(()) } else { self.expect(";") }
    }

    fn expected(&self, what: &str) -> Problem {
        self.problem(match self.peek(0) {
            Some(token) if !token.text.is_empty() => {
                format!("expected {what}, not `{}`", token.text)
            }
            _ => format!("expected {what} before the annotation ends"),
        })
    }

    /// A problem at the next token, or else at the last.
    fn problem(&self, text: String) -> Problem {
        let token = self.peek(0).or(self.tokens.last());
        Problem { span: token.map_or(self.result.span, |token| token.span), text }
    }

    /// From the token at `start` to the last one read.
    fn span_from(&self, start: usize) -> Span {
        let last = self.position.saturating_sub(1).max(start);
        match (self.tokens.get(start), self.tokens.get(last)) {
            (Some(first), Some(last)) => first.span.to(last.span),
            _ => self.result.span,
        }
    }

    /// Bounds the depth of the tree, which a long chain of operators grows without recursion.
    fn check_length(&self) -> Parsed<()> {
        if self.position - self.clause_start <= MAX_CLAUSE_TOKENS {
            return Ok(());
        }
        Err(self
            .problem(format!("this clause is longer than the limit of {MAX_CLAUSE_TOKENS} tokens")))
    }

    /// Reads the rest of a clause with `read`, or else skips it and gives an invalid term.
    fn rest_of_clause<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Result<T, Expr> {
        let start = self.position;
        let result = read(self).and_then(|value| self.end_clause().map(|()| value));
        result.map_err(|problem| {
            self.recover(&problem);
            let kind = ExprKind::Invalid(problem.text.clone());
            Expr { kind, span: self.span_from(start.min(self.tokens.len() - 1)) }
        })
    }

    fn recover(&mut self, problem: &Problem) {
        self.result.errors.push(problem.clone());
        (self.depth, self.colon_ends_term) = (0, false);
        self.position = self.clause_start;
        self.skip_clause();
    }

    /// Goes past the next semicolon that a clause follows. Others belong to binders.
    fn skip_clause(&mut self) {
        while self.peek(0).is_some() {
            let ends = self.text(0) == ";"
                && (starts_clause(self.text(1))
                    || (self.text(1) == "}" && self.open_axiomatics > 0));
            self.position += 1;
            if ends {
                break;
            }
        }
    }

    /// Goes past the bracket that closes the next token.
    fn skip_brackets(&mut self) -> Parsed<()> {
        let mut depth = 0;
        while let Some(token) = self.peek(0) {
            depth += token.nesting();
            self.position += 1;
            if depth <= 0 {
                return Ok(());
            }
        }
        Err(self.expected("a closing bracket"))
    }
}
