//! Annotations within a function's body: assertions and the clauses of loops.

use loopwise_ir::{CheckKind, LoopId, Span, Term};
use smol_str::SmolStr;

use super::OpenLoop;
use super::clauses::Wording;
use super::evaluator::{Context, Position};
use super::frames::Promise;
use crate::acsl::ast::{Assertion, LoopClause, LoopClauseKind, Problem, Usage};
use crate::c::ast::{Annotation, Loop};
use crate::lower::Lowerer;

fn loop_clauses(found: &Loop) -> impl Iterator<Item = (&LoopClause, Context)> {
    found.annotations.iter().flat_map(|annotation| {
        let context = Context { scope: annotation.scope, position: Position::Code };
        annotation.syntax.loop_clauses.iter().map(move |clause| (clause, context))
    })
}

impl Lowerer<'_> {
    /// An annotation that stands as a statement.
    pub(crate) fn annotation(&mut self, annotation: &Annotation) {
        let Annotation { syntax, scope } = annotation;
        for Assertion { behaviors, clause } in &syntax.assertions {
            let span = clause.predicate.span;
            let guard = self.within_behaviors(behaviors, span);
            let meaning = self
                .meaning(&clause.predicate, Context { scope: *scope, position: Position::Code });
            let wording = Wording {
                kind: CheckKind::Assert,
                span,
                fatal: false,
                subject: self.subject("assertion", clause),
            };
            self.demand(clause.usage, guard, meaning, wording);
        }
        self.list_remainder(syntax, CheckKind::Assert);
        if syntax.contract.is_some() {
            let text = "a contract on a statement is not supported".to_owned();
            self.check_unknown(CheckKind::Contract, &Problem { span: syntax.span, text });
        }
    }

    /// The condition of `for a, b:`.
    fn within_behaviors(&mut self, names: &[SmolStr], span: Span) -> Term {
        let cases = self.named_behaviors(names, Position::Exit, span);
        if names.is_empty() { Term::bool(true) } else { Term::any(cases) }
    }

    pub(crate) fn enter_loop(&mut self, found: &Loop, id: LoopId) {
        self.logic.loops.push(OpenLoop { id, head: None });
        for (clause, _) in loop_clauses(found) {
            match clause.kind {
                LoopClauseKind::Invariant(_) => {}
                LoopClauseKind::Assigns(_) => self.program.loops[id.index()].has_assigns = true,
                LoopClauseKind::Variant(span) => {
                    self.program.loops[id.index()].has_variant = true;
                    self.note(span, "`loop variant` is neither checked nor used".to_owned());
                }
            }
        }
    }

    /// Checks the invariants, at the top of the loop's body.
    pub(crate) fn loop_head(&mut self, found: &Loop, id: LoopId) {
        for (LoopClause { behaviors, kind }, context) in loop_clauses(found) {
            let LoopClauseKind::Invariant(clause) = kind else { continue };
            let span = clause.predicate.span;
            let guard = self.within_behaviors(behaviors, span);
            let meaning = self.meaning(&clause.predicate, context);
            if clause.usage == Usage::Assert && !meaning.known.is_true() {
                self.program.loops[id.index()].invariants.push(guard.implies(meaning.known));
            }
            let subject = self.subject("loop invariant", clause);
            self.demand(
                clause.usage,
                guard,
                meaning,
                Wording { kind: CheckKind::Contract, span, fatal: false, subject },
            );
        }
        let head = Some(self.mark());
        self.logic.loops.pop();
        self.logic.loops.push(OpenLoop { id, head });
    }

    /// Checks `loop assigns` at the top of the body, now that the body's writes are known.
    pub(crate) fn loop_end(&mut self, found: &Loop, id: LoopId) {
        self.logic.loops.pop();
        self.logic.loops.push(OpenLoop { id, head: None });
        let clauses = loop_clauses(found).filter_map(|(clause, context)| match &clause.kind {
            LoopClauseKind::Assigns(assigns) => Some((&clause.behaviors, assigns, context)),
            _ => None,
        });
        let clauses: Vec<_> = clauses.collect();
        for group in clauses.chunk_by(|a, b| a.0 == b.0) {
            let (behaviors, first, context) = group[0];
            let span = group.iter().fold(first.span, |span, (_, more, _)| span.to(more.span));
            let places = group.iter().flat_map(|(_, assigns, _)| &assigns.locations);
            let (writes, Some(since)) = (self.loop_writes(), self.loop_entry(id)) else { break };
            self.prepend(|lowerer| {
                let guard = lowerer.within_behaviors(behaviors, span);
                let promise = Promise {
                    guard,
                    span,
                    since,
                    actor: "the loop".to_owned(),
                    keyword: "`loop assigns`",
                };
                let frame = lowerer.frame_of(places, context);
                let kept = lowerer.check_frame(frame, writes, promise);
                lowerer.program.loops[id.index()].invariants.extend(kept);
            });
        }
        self.logic.loops.pop();
    }
}
