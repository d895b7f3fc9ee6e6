//! Prepares annotations: expands their macros, joins `//@` lines and releases ghost code.

use std::rc::Rc;

use super::{Limited, Preprocessor, SourceFile, Token, TokenKind};
use crate::acsl::starts_clause;

impl Preprocessor<'_> {
    pub(super) fn expand_annotation(&mut self, annotation: &mut Token) -> Limited<()> {
        self.spend(annotation.inner().len(), annotation.span)?;
        let is_code = is_ghost(annotation);
        let mut inner = annotation.inner.take().map(Rc::unwrap_or_clone).unwrap_or_default();
        for token in &mut inner {
            // The keyword is not the macro of <assert.h>.
            token.painted |= !is_code && token.is("assert");
        }
        let mut inner = self.expand_all(inner)?;
        for token in &mut inner {
            if token.kind == TokenKind::Annotation {
                self.isolated(Vec::new(), |this| this.expand_annotation(token))?;
            }
        }
        annotation.inner = Some(Rc::new(inner));
        Ok(())
    }
}

/// Leaves one token for each annotation, and C tokens in place of ghost code.
pub(super) fn settle(tokens: Vec<Token>, files: &[SourceFile]) -> Vec<Token> {
    let mut settled: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut between_statements, mut depth) = (true, 0);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(mut token) = tokens.next() {
        if token.kind != TokenKind::Annotation {
            between_statements = matches!(token.text.as_str(), ";" | "{" | "}" | ":");
            depth += token.nesting();
            settled.push(token);
            continue;
        }
        while let Some(line) = tokens.next_if(|next| continues(&token, next, files)) {
            token.span = token.span.to(line.span);
            Rc::make_mut(token.inner.get_or_insert_default()).extend_from_slice(line.inner());
        }
        let before_else = tokens.peek().is_some_and(|next| next.is("else"));
        let is_code = is_ghost(&token) && between_statements && !before_else;
        if is_code && is_whole(&token.inner()[1..]) && (depth == 0 || !jumps_out(token.inner())) {
            let code = token.inner()[1..].iter().filter(|token| !token.is("\\ghost"));
            settled.extend(code.map(|token| Token { ghost: true, ..token.clone() }));
        } else if is_acsl(token.inner()) {
            settled.push(token);
        }
    }
    settled
}

fn is_ghost(annotation: &Token) -> bool {
    annotation.inner().first().is_some_and(|first| first.is("ghost"))
}

/// Whether both are `//@` comments, with only white space between them.
fn continues(annotation: &Token, next: &Token, files: &[SourceFile]) -> bool {
    if next.kind != TokenKind::Annotation || annotation.span.file != next.span.file {
        return false;
    }
    let text = &files[next.span.file.0 as usize].text;
    let is_line = |token: &Token| text[token.span.start as usize..].starts_with("//");
    let between = text.get(annotation.span.end as usize..next.span.start as usize);
    [annotation, next].into_iter().all(|token| is_line(token) && !is_ghost(token))
        && between.is_some_and(|between| between.trim().is_empty())
}

/// Whether ghost code is whole statements or declarations, which leave the code around them as
/// it is.
fn is_whole(code: &[Token]) -> bool {
    let mut depth = 0;
    let never_closes_more = code.iter().all(|token| {
        depth += token.nesting();
        depth >= 0
    });
    never_closes_more
        && depth == 0
        && code.first().is_some_and(|first| !first.is("else"))
        && code.last().is_some_and(|last| matches!(last.text.as_str(), ";" | "}" | ":"))
}

/// Whether ghost statements may divert the real code around them.
fn jumps_out(code: &[Token]) -> bool {
    let has = |words: &[&str]| code.iter().any(|token| words.contains(&token.text.as_str()));
    has(&["return", "goto"]) || (has(&["break", "continue"]) && !has(&["for", "while", "switch"]))
}

/// Tells ACSL, even with a misspelt keyword, from Doxygen's `@param` and Splint's `@null@`.
fn is_acsl(inner: &[Token]) -> bool {
    inner.first().is_some_and(|first| {
        starts_clause(&first.text)
            || (first.spaced
                && first.kind == TokenKind::Identifier
                && inner.last().is_some_and(|last| last.is(";")))
    })
}
