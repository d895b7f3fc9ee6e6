//! What all clauses share: their formulas, their obligations and the wording of both.

use itertools::Itertools;
use loopwise_ir::{CheckKind, Phrase, Premise, Span, Symbol, Term};

use super::evaluator::{Context, Evaluator, Universal};
use crate::acsl::ast::{Annotation, BinaryOp, Clause, Expr, ExprKind, Problem, Usage};
use crate::lower::{Claim, Lowerer};

/// A predicate as a formula.
pub(super) struct Meaning {
    /// The conjuncts that could be lowered.
    pub(super) known: Term,
    /// Why some conjunct could not.
    pub(super) problem: Option<Problem>,
    /// Variables, and a formula that some values of them falsify whenever `known` is false.
    witness: Option<(Vec<Symbol>, Term)>,
}

impl From<Term> for Meaning {
    fn from(known: Term) -> Meaning {
        Meaning { known, problem: None, witness: None }
    }
}

/// How a clause appears as an obligation.
pub(super) struct Wording {
    pub(super) kind: CheckKind,
    pub(super) span: Span,
    pub(super) fatal: bool,
    /// "the postcondition `\result > 0`".
    pub(super) subject: String,
}

impl Lowerer<'_> {
    pub(super) fn meaning(&mut self, predicate: &Expr, context: Context) -> Meaning {
        let mut evaluator = Evaluator::new(self, context);
        let (mut parts, mut problem) = (Vec::new(), None);
        let mut pending = vec![predicate];
        while let Some(part) = pending.pop() {
            match &part.kind {
                ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([&**right, left]),
                _ => match evaluator.positive_formula(part) {
                    Ok(formula) => parts.push(formula),
                    Err(found) => problem = problem.or(Some(found)),
                },
            }
        }
        let known = Term::all(parts);
        Meaning { known, problem, witness: witness(known, &evaluator.universals) }
    }

    /// The whole formula, with an invented truth for what could not be lowered.
    pub(super) fn complete(&mut self, meaning: &Meaning) -> Term {
        meaning
            .known
            .and(Term::all(meaning.problem.as_ref().map(|problem| self.unknown_truth(problem))))
    }

    pub(super) fn unknown_truth(&mut self, problem: &Problem) -> Term {
        let why = format!("an annotation that cannot be used: {}", problem.text);
        self.at(problem.span, |lowerer| lowerer.invent_truth(why))
    }

    /// Checks the clause where `guard` holds, or assumes it if it is admitted.
    pub(super) fn demand(&mut self, usage: Usage, guard: Term, meaning: Meaning, wording: Wording) {
        let Wording { kind, span, fatal, subject } = wording;
        if usage == Usage::Admit {
            let condition = guard.implies(self.complete(&meaning));
            self.note(span, format!("{subject} is admitted"));
            return self.at(span, |lowerer| lowerer.assume(condition, Premise::Given));
        }
        // Checked apart, the readable part can still be found violated.
        let unreadable = meaning.problem.map(|problem| self.unknown_truth(&problem));
        let readable = (unreadable.is_none() || !meaning.known.is_true()).then_some(meaning.known);
        for condition in readable.into_iter().chain(unreadable) {
            let mut failure = vec![Phrase::Text(format!("{subject} is false"))];
            if let Some((variables, body)) =
                meaning.witness.clone().filter(|_| condition == meaning.known)
            {
                failure
                    .extend([Phrase::Text(" for ".to_owned()), Phrase::Witness(variables, body)]);
            }
            let claim = format!("{subject} holds");
            self.check(Claim { kind, span, fatal, claim, failure }, guard.implies(condition));
        }
    }

    /// "the postcondition `sorted: Sorted(a, n)`".
    pub(super) fn subject(&self, what: &str, clause: &Clause) -> String {
        let name = clause.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        format!("the {what} `{name}{}`", self.quote(clause.predicate.span))
    }

    /// An obligation for something that cannot be checked.
    pub(super) fn check_unknown(&mut self, kind: CheckKind, problem: &Problem) {
        let subject = format!("the annotation `{}`", self.quote(problem.span));
        let meaning = Meaning { problem: Some(problem.clone()), ..Term::bool(true).into() };
        let wording = Wording { kind, span: problem.span, fatal: false, subject };
        self.demand(Usage::Check, Term::bool(true), meaning, wording);
    }

    /// Lists the file's lemmas and axioms.
    pub(super) fn list_lemmas(&mut self) {
        const MOST_NAMED: usize = 3;
        let global = self.file.annotations.iter().filter(|found| !found.syntax.may_be_contract());
        let all = global.flat_map(|found| &found.syntax.unchecked).collect_vec();
        let Some(first) = all.first() else { return };
        let named = all.iter().take(MOST_NAMED).map(|unchecked| &unchecked.what).join(", ");
        let text = match all.len() {
            1 => format!("{named} is neither checked nor used"),
            ..=MOST_NAMED => format!("{named} are neither checked nor used"),
            count => {
                format!("{named} and {} more are neither checked nor used", count - MOST_NAMED)
            }
        };
        self.note(first.span, text);
    }

    /// Accounts for the parts of an annotation that no clause of the caller's covers.
    pub(super) fn list_remainder(&mut self, annotation: &Annotation, kind: CheckKind) {
        annotation.unreadable.iter().for_each(|problem| self.check_unknown(kind, problem));
        for unchecked in &annotation.unchecked {
            self.note(unchecked.span, format!("{} is neither checked nor used", unchecked.what));
        }
    }
}

/// Follows the quantifiers that are false whenever `formula` is, from the outside in.
fn witness(formula: Term, universals: &[Universal]) -> Option<(Vec<Symbol>, Term)> {
    let cases = formula.disjuncts();
    let fails_too = |found: &Universal| {
        !found.term.is_false() && found.term.disjuncts().iter().all(|case| cases.contains(case))
    };
    let position = universals.iter().rposition(fails_too)?;
    let Universal { variables, body, .. } = &universals[position];
    let (inner, body) = witness(*body, &universals[..position]).unwrap_or((Vec::new(), *body));
    let all: Vec<_> =
        variables.iter().copied().chain(inner).filter(|k| body.mentions(*k)).collect();
    (!all.is_empty()).then_some((all, body))
}
