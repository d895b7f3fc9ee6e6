//! Reads the open files, carrying out their directives.

use std::rc::Rc;

use loopwise_ir::Span;
use smol_str::SmolStr;

use super::include::Guard;
use super::lexer::Lexeme;
use super::macros::Macro;
use super::substitute::spell;
use super::{Limited, Preprocessor, Severity, Token, TokenKind};

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub(super) span: Span,
    state: Branch,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// No branch was taken so far.
    Waiting,
    /// No further branch can be taken.
    Done,
}

impl Preprocessor<'_> {
    /// The next token of the files that is neither in a directive nor skipped by one.
    pub(super) fn next_from_files(&mut self) -> Limited<Option<Token>> {
        while let Some(file) = self.open.last_mut() {
            match file.lexer.next() {
                Lexeme::Token(token) => {
                    if file.conditionals.is_empty() {
                        file.guard = Guard::None;
                    }
                    if !self.is_skipping() {
                        self.spend(1, token.span)?;
                        return Ok(Some(token));
                    }
                }
                Lexeme::Directive(hash) => self.directive(hash)?,
                Lexeme::LineEnd => {}
                Lexeme::End if self.close_file() => {}
                Lexeme::End => break,
            }
        }
        Ok(None)
    }

    fn is_skipping(&mut self) -> bool {
        self.file().conditionals.last().is_some_and(|last| last.state != Branch::Taken)
    }

    fn directive(&mut self, hash: Span) -> Limited<()> {
        let Some(name) = self.file().lexer.next_in_line() else { return Ok(()) };
        let mut line = Vec::new();
        if matches!(name.text.as_str(), "include" | "include_next" | "import") {
            line.extend(self.file().lexer.header_name());
        }
        while let Some(token) = self.file().lexer.next_in_line() {
            self.spend(1, token.span)?;
            if token.kind != TokenKind::Annotation || name.is("define") {
                line.push(token);
            }
        }
        let span = hash.to(line.last().unwrap_or(&name).span);
        self.file().track_guard(&name, &line);
        match name.text.as_str() {
            "if" | "ifdef" | "ifndef" => self.open_conditional(&name.text, line, span)?,
            "elif" | "elifdef" | "elifndef" | "else" => self.next_branch(&name.text, line, span)?,
            "endif" => {
                if self.file().conditionals.pop().is_none() {
                    self.error(span, "this `#endif` has no `#if`");
                }
            }
            _ if self.is_skipping() => {}
            "define" => self.define(line, span),
            "undef" => drop(self.macro_name(&line, span).map(|name| self.macros.remove(&name))),
            "include" | "import" => self.include(line, false, span)?,
            "include_next" => self.include(line, true, span)?,
            "error" => self.error(span, format!("#error {}", plain(&line))),
            "warning" => self.report(Severity::Warning, span, format!("#warning {}", plain(&line))),
            "pragma" => self.pragma(&plain(&line), span),
            "line" => {
                let line = self.expand_all(line)?;
                self.set_line(line.first(), line.get(1), span);
            }
            _ if name.kind == TokenKind::Number => self.set_line(Some(&name), line.first(), span),
            "ident" | "sccs" | "assert" | "unassert" => {}
            other => self.error(span, format!("`#{other}` is not a directive")),
        }
        Ok(())
    }

    fn open_conditional(&mut self, keyword: &str, line: Vec<Token>, span: Span) -> Limited<()> {
        let state = if self.is_skipping() { Branch::Done } else { self.test(keyword, line, span)? };
        self.file().conditionals.push(Conditional { span, state, has_else: false });
        Ok(())
    }

    fn next_branch(&mut self, keyword: &str, line: Vec<Token>, span: Span) -> Limited<()> {
        let Some(mut conditional) = self.file().conditionals.pop() else {
            self.error(span, format!("this `#{keyword}` has no `#if`"));
            return Ok(());
        };
        if conditional.has_else {
            self.error(span, format!("this `#{keyword}` follows an `#else`"));
        }
        conditional.has_else |= keyword == "else";
        conditional.state = match conditional.state {
            Branch::Waiting => self.test(keyword, line, span)?,
            Branch::Taken | Branch::Done => Branch::Done,
        };
        self.file().conditionals.push(conditional);
        Ok(())
    }

    fn test(&mut self, keyword: &str, line: Vec<Token>, span: Span) -> Limited<Branch> {
        let holds = match keyword {
            "else" => true,
            "if" | "elif" => self.condition(line, span)?,
            _ => self
                .macro_name(&line, span)
                .is_some_and(|name| self.macros.contains_key(&name) != keyword.ends_with("ndef")),
        };
        Ok(if holds { Branch::Taken } else { Branch::Waiting })
    }

    fn macro_name(&mut self, line: &[Token], span: Span) -> Option<SmolStr> {
        let name = line.first().filter(|name| name.kind == TokenKind::Identifier);
        if name.is_none() {
            self.error(span, "this directive needs a macro's name");
        }
        Some(name?.text.clone())
    }

    fn define(&mut self, mut line: Vec<Token>, span: Span) {
        let Some(name) = self.macro_name(&line, span) else { return };
        line.remove(0);
        match Macro::parse(line) {
            Ok(definition) => drop(self.macros.insert(name, Rc::new(definition))),
            Err(problem) => self.error(span, problem),
        }
    }

    /// Carries out `_Pragma("…")`, whose keyword was just read.
    pub(super) fn pragma_operator(&mut self, keyword: Span) -> Limited<()> {
        match [self.next_expanded()?, self.next_expanded()?, self.next_expanded()?] {
            [Some(open), Some(text), Some(close)]
                if open.is("(") && text.kind == TokenKind::String && close.is(")") =>
            {
                self.pragma(&unquoted(&text.text), keyword.to(close.span));
            }
            _ => self.error(keyword, "`_Pragma` needs a string in parentheses"),
        }
        Ok(())
    }

    fn pragma(&mut self, text: &str, span: Span) {
        let keyword = text.split(['(', ' ']).find(|word| !word.is_empty());
        let operand = text.split('"').nth(1).map(SmolStr::from);
        match (keyword, operand) {
            (Some("once"), _) => self.include_once(span.file),
            (Some("pack"), _) => self.packs_structs = true,
            (Some("push_macro"), Some(name)) => {
                let definition = self.macros.get(&name).cloned();
                self.saved_macros.entry(name).or_default().push(definition);
            }
            (Some("pop_macro"), Some(name)) => {
                match self.saved_macros.get_mut(&name).and_then(Vec::pop) {
                    Some(Some(definition)) => drop(self.macros.insert(name, definition)),
                    Some(None) => drop(self.macros.remove(&name)),
                    None => {}
                }
            }
            _ => {}
        }
    }

    /// Only `__LINE__` and `__FILE__` follow a `#line`: findings stay in the file that is read.
    fn set_line(&mut self, number: Option<&Token>, name: Option<&Token>, span: Span) {
        let Some(number) = number.and_then(|number| number.text.parse::<u32>().ok()) else {
            return self.error(span, "this directive needs a line number");
        };
        let file = self.file();
        file.line_shift = i64::from(number) - file.lexer.text.line(span.end) - 1;
        if let Some(name) = name.filter(|name| name.kind == TokenKind::String) {
            file.presumed_name = Some(unquoted(&name.text));
        }
    }

    pub(super) fn presumed_line(&mut self, span: Span) -> i64 {
        let file = self.file();
        file.lexer.text.line(span.start) + file.line_shift
    }

    pub(super) fn presumed_name(&mut self) -> String {
        let file = self.file();
        let (id, name) = (file.lexer.text.file, file.presumed_name.clone());
        name.unwrap_or_else(|| self.files[id.0 as usize].path.display().to_string())
    }
}

pub(super) fn plain(tokens: &[Token]) -> String {
    spell(tokens, |token| token.text.to_string())
}

fn unquoted(literal: &str) -> String {
    let inside = literal.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"'));
    inside.unwrap_or_default().replace("\\\"", "\"").replace("\\\\", "\\")
}
