//! The clauses of contracts, loops and statements.

use loopwise_ir::Span;

use super::{Parsed, Parser};
use crate::acsl::ast::{
    Assertion, Assigns, Behavior, Clause, Coverage, Expr, ExprKind, LoopClause, LoopClauseKind,
    Problem, Unchecked, Usage,
};

impl Parser<'_> {
    /// Reads one clause or declaration into the result.
    pub(super) fn clause(&mut self) -> Parsed<()> {
        if self.open_axiomatics > 0 && self.eat("}") {
            self.open_axiomatics -= 1;
            return Ok(());
        }
        if self.eat(";") {
            return Ok(());
        }
        if self.eat("for") {
            self.for_behaviors = self.list(Self::name)?;
            self.expect(":")?;
        }
        let usage = self.usage();
        let unknown = self.expected("a clause such as `requires`, `assert` or `loop invariant`");
        let keyword = self.name().map_err(|_| unknown.clone())?;
        match keyword.as_str() {
            "assert" | "invariant" | "check" | "admit" => {
                let clause = self.predicate_clause(usage);
                let behaviors = std::mem::take(&mut self.for_behaviors);
                self.result.assertions.push(Assertion { behaviors, clause });
            }
            "loop" => self.loop_clause(usage)?,
            "requires" | "assumes" | "ensures" => self.condition(&keyword, usage),
            "assigns" => {
                let mut assigns = self.assigns();
                if let Some(mut earlier) = self.behavior().assigns.take() {
                    earlier.locations.append(&mut assigns.locations);
                    assigns = Assigns { span: earlier.span.to(assigns.span), ..earlier };
                }
                self.behavior().assigns = Some(assigns);
            }
            "behavior" => {
                let behavior = Behavior { name: self.name()?, ..Behavior::default() };
                self.expect(":")?;
                self.result.contract.get_or_insert_default().behaviors.push(behavior);
            }
            "complete" | "disjoint" => self.coverage(keyword == "disjoint")?,
            "predicate" => self.definition(None)?,
            "logic" => {
                let result = self.type_name()?;
                self.definition(Some(result))?;
            }
            "inductive" => self.inductive()?,
            "axiomatic" => self.axiomatic()?,
            "lemma" | "axiom" => {
                let name = self.name()?;
                self.unchecked(format!("{keyword} `{name}`"));
            }
            "frees" if self.text(0) != "\\nothing" => {
                self.result.contract.get_or_insert_default();
                self.unsupported("a `frees` clause");
            }
            "terminates" | "decreases" | "exits" | "allocates" | "frees" => {
                self.result.contract.get_or_insert_default();
                self.unchecked(format!("`{keyword}`"));
            }
            "breaks" | "continues" | "returns" => {
                self.unsupported(&format!("a `{keyword}` clause"))
            }
            "global" | "type" if self.text(0) == "invariant" => {
                self.unsupported(&format!("a {keyword} invariant"));
            }
            "type" => self.skip_clause(),
            "ghost" => {
                self.position = self.tokens.len();
                self.unsupported(
                    "ghost code that jumps, or is not whole statements or declarations,",
                );
            }
            _ => return Err(unknown),
        }
        Ok(())
    }

    /// Reads `check` or `admit` before another keyword. Alone, they are the keyword.
    fn usage(&mut self) -> Usage {
        let usage = match self.text(0) {
            "check" => Usage::Check,
            "admit" => Usage::Admit,
            _ => return Usage::Assert,
        };
        if matches!(self.text(1), "requires" | "ensures" | "loop" | "invariant" | "lemma" | "exits")
        {
            self.position += 1;
        }
        usage
    }

    fn predicate_clause(&mut self, usage: Usage) -> Clause {
        let name = self.term_name();
        let predicate = self.rest_of_clause(Self::expression).unwrap_or_else(|invalid| invalid);
        Clause { name, usage, predicate }
    }

    fn condition(&mut self, keyword: &str, usage: Usage) {
        let clause = self.predicate_clause(usage);
        let behavior = self.behavior();
        match keyword {
            "requires" => behavior.requires.push(clause),
            "assumes" => behavior.assumes.push(clause),
            _ => behavior.ensures.push(clause),
        }
    }

    /// The behavior that the clauses belong to by now.
    fn behavior(&mut self) -> &mut Behavior {
        let contract = self.result.contract.get_or_insert_default();
        contract.behaviors.last_mut().unwrap_or(&mut contract.default)
    }

    fn loop_clause(&mut self, usage: Usage) -> Parsed<()> {
        let unknown = self.expected("`invariant`, `assigns` or `variant`");
        let keyword = self.name().map_err(|_| unknown.clone())?;
        let kind = match keyword.as_str() {
            "invariant" => LoopClauseKind::Invariant(self.predicate_clause(usage)),
            "assigns" => LoopClauseKind::Assigns(self.assigns()),
            "variant" => LoopClauseKind::Variant(self.variant()),
            "allocates" | "frees" | "pragma" | "unroll" | "unfold" => {
                self.unchecked(format!("`loop {keyword}`"));
                return Ok(());
            }
            _ => return Err(unknown),
        };
        let behaviors = self.for_behaviors.clone();
        self.result.loop_clauses.push(LoopClause { behaviors, kind });
        Ok(())
    }

    fn variant(&mut self) -> Span {
        let measure = self.rest_of_clause(|this| {
            let measure = this.expression()?;
            if this.eat("for") {
                this.name()?;
            }
            Ok(measure)
        });
        measure.unwrap_or_else(|invalid| invalid).span
    }

    fn assigns(&mut self) -> Assigns {
        let locations = self.rest_of_clause(|this| {
            let locations = this.list(Self::expression)?;
            if this.eat("\\from") {
                this.list(Self::expression)?;
            }
            Ok(locations)
        });
        let mut locations = locations.unwrap_or_else(|invalid| vec![invalid]);
        let span = self.span_from(self.clause_start);
        locations.retain(|location| !is_nothing(location));
        Assigns { span, locations }
    }

    fn coverage(&mut self, disjoint: bool) -> Parsed<()> {
        self.expect("behaviors")?;
        let behaviors = if self.is_name(0) { self.list(Self::name)? } else { Vec::new() };
        let span = self.span_from(self.clause_start);
        self.end_clause()?;
        let contract = self.result.contract.get_or_insert_default();
        contract.coverage.push(Coverage { span, disjoint, behaviors });
        Ok(())
    }

    fn unchecked(&mut self, what: String) {
        self.result.unchecked.push(Unchecked { span: self.span_from(self.clause_start), what });
        self.skip_terms();
    }

    fn unsupported(&mut self, what: &str) {
        self.skip_terms();
        let span = self.span_from(self.clause_start);
        self.result.unreadable.push(Problem { span, text: format!("{what} is not supported") });
    }

    /// Goes past the semicolon that ends the clause. Each binder takes one before it.
    fn skip_terms(&mut self) {
        let mut binders = 0_usize;
        while let Some(token) = self.peek(0) {
            let ends = token.is(";") && binders == 0;
            match token.text.as_str() {
                "\\forall" | "\\exists" | "\\lambda" | "\\let" => binders += 1,
                ";" => binders = binders.saturating_sub(1),
                _ => {}
            }
            self.position += 1;
            if ends {
                break;
            }
        }
    }
}

/// Whether the location is `\nothing`, or `\result`, which is no memory.
fn is_nothing(location: &Expr) -> bool {
    matches!(&location.kind, ExprKind::Name(found) if found.name == "\\nothing" || found.name == "\\result")
}
