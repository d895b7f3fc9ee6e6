//! Predicates, logic functions and the declarations around them.

use std::rc::Rc;

use super::{Parsed, Parser};
use crate::acsl::ast::{Definition, TypeName};

impl Parser<'_> {
    /// What follows `predicate`, or `logic` and the result type.
    pub(super) fn definition(&mut self, result: Option<TypeName>) -> Parsed<()> {
        let mut definition = self.signature(result)?;
        if self.eat("=") {
            let body = self.rest_of_clause(Self::expression);
            definition.body = Some(body.unwrap_or_else(|invalid| invalid));
        } else if self.text(0) == "reads" {
            self.skip_clause();
        } else {
            self.end_clause()?;
        }
        self.result.definitions.push(Rc::new(definition));
        Ok(())
    }

    /// An inductive predicate is declared, and its cases are not used.
    pub(super) fn inductive(&mut self) -> Parsed<()> {
        let definition = self.signature(None)?;
        if self.text(0) != "{" {
            return Err(self.expected("`{`"));
        }
        self.skip_brackets()?;
        self.result.definitions.push(Rc::new(definition));
        Ok(())
    }

    pub(super) fn axiomatic(&mut self) -> Parsed<()> {
        self.name()?;
        self.expect("{")?;
        self.open_axiomatics += 1;
        Ok(())
    }

    fn signature(&mut self, result: Option<TypeName>) -> Parsed<Definition> {
        let start = self.position;
        let name = self.name()?;
        let span = self.span_from(start);
        let labels = self.labels()?;
        self.skip_type_arguments();
        let mut parameters = Vec::new();
        if self.eat("(") && !self.eat(")") {
            parameters = self.binders()?;
            self.expect(")")?;
        }
        Ok(Definition { name, span, labels, parameters, result, body: None })
    }
}
