//! Terms and predicates.

use smol_str::SmolStr;

use super::operators::{Infix, UNARY, infix};
use super::{Parsed, Parser};
use crate::acsl::ast::{Application, BinaryOp, BindingKind, Expr, ExprKind, Relation, UnaryOp};
use crate::limits::MAX_NESTING;
use crate::preprocess::{TokenKind, constants};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operators_from(0)
    }

    /// Reads `name:`, which documents what follows.
    pub(super) fn term_name(&mut self) -> Option<SmolStr> {
        let token = self.peek(0).filter(|_| self.text(1) == ":" && !self.colon_ends_term)?;
        let is_name = matches!(token.kind, TokenKind::Identifier | TokenKind::String);
        let name = is_name.then(|| token.text.trim_matches('"').into())?;
        self.position += 2;
        Some(name)
    }

    /// The labels of `{Pre, Here}`, if any follow.
    pub(super) fn labels(&mut self) -> Parsed<Vec<SmolStr>> {
        if !(self.text(0) == "{" && self.is_name(1) && matches!(self.text(2), "," | "}")) {
            return Ok(Vec::new());
        }
        self.position += 1;
        let labels = self.list(Self::name)?;
        self.expect("}").map(|()| labels)
    }

    fn finish(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// Reads operators that bind at least as tightly as `least`.
    fn operators_from(&mut self, least: u8) -> Parsed<Expr> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(
                self.problem(format!("this term nests deeper than the limit of {MAX_NESTING}"))
            );
        }
        self.check_length()?;
        while self.term_name().is_some() {}
        let start = self.position;
        let mut left = self.prefixed()?;
        while let Some((operator, level)) = infix(self.text(0)).filter(|&(_, at)| at >= least) {
            self.position += 1;
            let kind = self.after_operator(Box::new(left), operator, level)?;
            left = self.finish(start, kind);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn after_operator(&mut self, left: Box<Expr>, operator: Infix, level: u8) -> Parsed<ExprKind> {
        let complement = |operand: Box<Expr>| {
            Box::new(Expr {
                span: operand.span,
                kind: ExprKind::Unary(UnaryOp::Complement, operand),
            })
        };
        Ok(match operator {
            Infix::Conditional => {
                let then = self.with_colon_ending(true, Self::expression)?;
                self.expect(":")?;
                ExprKind::Conditional(left, Box::new(then), self.operand(level)?)
            }
            Infix::Binary(BinaryOp::Implies) => {
                ExprKind::Binary(BinaryOp::Implies, left, self.operand(level)?)
            }
            Infix::Binary(operator) => ExprKind::Binary(operator, left, self.operand(level + 1)?),
            Infix::Relation(first) => ExprKind::Chain(left, self.chain(first, level)?),
            Infix::BitImplies => {
                ExprKind::Binary(BinaryOp::BitOr, complement(left), self.operand(level)?)
            }
            Infix::BitIff => {
                ExprKind::Binary(BinaryOp::BitXor, complement(left), self.operand(level + 1)?)
            }
        })
    }

    fn operand(&mut self, least: u8) -> Parsed<Box<Expr>> {
        self.operators_from(least).map(Box::new)
    }

    fn chain(&mut self, first: Relation, level: u8) -> Parsed<Vec<(Relation, Expr)>> {
        use Relation::*;
        let mut links = vec![(first, self.operators_from(level + 1)?)];
        let mut direction = first;
        while let Some((Infix::Relation(relation), _)) = infix(self.text(0)) {
            match (direction, relation) {
                (NotEqual, _)
                | (_, NotEqual)
                | (Less | LessOrEqual, Greater | GreaterOrEqual)
                | (Greater | GreaterOrEqual, Less | LessOrEqual) => {
                    return Err(self.problem("a chain of comparisons must go one way".to_owned()));
                }
                (Equal, _) => direction = relation,
                _ => {}
            }
            self.position += 1;
            links.push((relation, self.operators_from(level + 1)?));
        }
        Ok(links)
    }

    fn with_colon_ending<T>(&mut self, ends: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.colon_ends_term, ends);
        let result = read(self);
        self.colon_ends_term = outer;
        result
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let start = self.position;
        let first = SmolStr::new(self.text(0));
        let is_cast = first == "(" && self.starts_type(1);
        self.position += 1;
        let kind = match first.as_str() {
            "+" => return self.operators_from(UNARY),
            "-" => ExprKind::Unary(UnaryOp::Negate, self.operand(UNARY)?),
            "!" => ExprKind::Unary(UnaryOp::Not, self.operand(UNARY)?),
            "~" => ExprKind::Unary(UnaryOp::Complement, self.operand(UNARY)?),
            "*" => ExprKind::Unary(UnaryOp::Dereference, self.operand(UNARY)?),
            "&" => ExprKind::Unary(UnaryOp::Address, self.operand(UNARY)?),
            "(" if is_cast => ExprKind::Cast(self.closed_type()?, self.operand(UNARY)?),
            "sizeof" if self.text(0) == "(" && self.starts_type(1) => {
                self.position += 1;
                ExprKind::SizeOfType(self.closed_type()?)
            }
            "sizeof" => ExprKind::SizeOf(self.operand(UNARY)?),
            "\\forall" => self.binding(BindingKind::Forall)?,
            "\\exists" => self.binding(BindingKind::Exists)?,
            "\\lambda" => self.binding(BindingKind::Lambda)?,
            "\\let" => {
                let name = self.name()?;
                self.expect("=")?;
                let value = self.with_colon_ending(false, Self::expression)?;
                self.expect(";")?;
                ExprKind::Let(name, Box::new(value), self.operand(0)?)
            }
            _ => {
                self.position = start;
                return self.with_colon_ending(false, Self::postfixed);
            }
        };
        Ok(self.finish(start, kind))
    }

    fn binding(&mut self, kind: BindingKind) -> Parsed<ExprKind> {
        let binders = self.binders()?;
        self.expect(";")?;
        Ok(ExprKind::Bind(kind, binders, self.operand(0)?))
    }

    fn postfixed(&mut self) -> Parsed<Expr> {
        let start = self.position;
        let kind = self.primary()?;
        let mut base = self.finish(start, kind);
        loop {
            self.check_length()?;
            let kind = if self.eat("[") {
                ExprKind::Index(Box::new(base), Box::new(self.range_until("]")?))
            } else if self.eat(".") {
                ExprKind::Field(Box::new(base), self.name()?)
            } else if self.eat("->") {
                let target = self.finish(start, ExprKind::Unary(UnaryOp::Dereference, base.into()));
                ExprKind::Field(Box::new(target), self.name()?)
            } else {
                return Ok(base);
            };
            base = self.finish(start, kind);
        }
    }

    fn primary(&mut self) -> Parsed<ExprKind> {
        let Some(token) = self.peek(0) else { return Err(self.expected("a term")) };
        let value = match (token.kind, token.text.as_str()) {
            (TokenKind::Identifier, _) => return self.application(),
            (_, "(") => {
                self.position += 1;
                return Ok(self.range_until(")")?.kind);
            }
            (_, "{") => return self.set(),
            (_, "[") if self.text(1).starts_with('|') => {
                return self
                    .skip_brackets()
                    .map(|()| ExprKind::Invalid("a list is not supported".to_owned()));
            }
            (TokenKind::Number, text) => constants::integer(text),
            (TokenKind::Char, text) => constants::character(text),
            (TokenKind::String, _) => None,
            _ => return Err(self.expected("a term")),
        };
        let unsupported =
            || ExprKind::Invalid(format!("the constant `{}` is not supported", token.text));
        let kind = value.map_or_else(unsupported, ExprKind::Integer);
        self.position += 1;
        Ok(kind)
    }

    fn application(&mut self) -> Parsed<ExprKind> {
        let name = self.name()?;
        if name == "\\old" || name == "\\at" {
            self.expect("(")?;
            let term = self.operand(0)?;
            let label = if name == "\\old" {
                "Old".into()
            } else {
                self.expect(",").and_then(|()| self.name())?
            };
            return self.expect(")").map(|()| ExprKind::At(term, label));
        }
        let labels = self.labels()?;
        let mut arguments = Vec::new();
        if self.eat("(") && !self.eat(")") {
            arguments = self.list(Self::range)?;
            self.expect(")")?;
        }
        Ok(ExprKind::Name(Application { name, labels, arguments }))
    }

    /// A set of listed members. Comprehensions and functional updates are skipped.
    fn set(&mut self) -> Parsed<ExprKind> {
        let (start, depth) = (self.position, self.depth);
        self.position += 1;
        let members =
            if self.text(0) == "}" { Ok(Vec::new()) } else { self.list(Self::expression) };
        if let (Ok(members), true) = (members, self.eat("}")) {
            return Ok(ExprKind::Set(members));
        }
        (self.position, self.depth) = (start, depth);
        self.skip_brackets()?;
        Ok(ExprKind::Invalid("this use of braces is not supported".to_owned()))
    }

    fn range_until(&mut self, close: &str) -> Parsed<Expr> {
        let inside = self.range()?;
        self.expect(close).map(|()| inside)
    }

    /// A term, or a range with optional ends.
    fn range(&mut self) -> Parsed<Expr> {
        let start = self.position;
        let low = if self.eat("..") {
            None
        } else {
            let low = self.expression()?;
            if !self.eat("..") {
                return Ok(low);
            }
            Some(Box::new(low))
        };
        let high = if matches!(self.text(0), ")" | "]") { None } else { Some(self.operand(0)?) };
        Ok(self.finish(start, ExprKind::Range(low, high)))
    }
}
