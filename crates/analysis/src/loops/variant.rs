//! Loop variants: guessed from the tests and the bounds, and checked by the kernel.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{
    CheckKind, Constraint, Loop, LoopId, Node, Obligation, ObligationId, Program, Span, Stmt,
    StmtKind, Symbol, Term,
};
use loopwise_kernel::Kernel;
use loopwise_smt::Solver;

use super::clause::{Clause, Purpose};
use super::counters::plain_guards;
use super::pool::{Clauses, evidence};
use super::restated::visit_bodies;
use super::site::{Site, without_wrapping};
use super::survey::Iteration;
use super::wording::length;

const MAX_GUESSES: usize = 3;

/// Terms that may measure what is left to do, the most natural first.
pub(super) fn guesses(site: &Site, iteration: &Iteration, clauses: &[Clause]) -> Vec<Term> {
    let bounds = clauses.iter().filter(|clause| clause.purpose <= Purpose::Bound);
    let bounds =
        bounds.flat_map(|clause| clause.formula.conjuncts()).filter_map(Term::as_constraint);
    let limits = plain_guards(site, iteration).into_iter().chain(bounds);
    let terms = limits.flat_map(|limit| match limit {
        Constraint::NonNegative(term) => {
            Vec::from_iter([term + 1, term].into_iter().min_by_key(|it| length(site, *it)))
        }
        Constraint::NonZero(term) => vec![term, -term],
        Constraint::Zero(_) => Vec::new(),
    });
    let may_fall = |term: &Term| {
        let change = without_wrapping(iteration.after(*term)) - *term;
        let is_data = term.subterms().iter().any(|part| is_moving_read(site, *part));
        change.as_int().is_none_or(|change| change < 0) && !is_data
    };
    let terms = terms.filter(|term| !term.has_binder() && site.can_spell(*term));
    terms.filter(may_fall).unique().take(MAX_GUESSES).collect()
}

fn is_moving_read(site: &Site, term: Term) -> bool {
    matches!(term.node(), Node::Select(_, index) if index.iter().any(|i| site.varies(*i)))
}

/// The guesses that the kernel accepts: each is not negative before an iteration that completes,
/// and smaller after it.
pub(super) fn checked(
    program: &Program,
    clauses: &Clauses,
    guesses: &BTreeMap<LoopId, Vec<Term>>,
    solver: &mut Solver,
) -> BTreeMap<LoopId, Vec<Term>> {
    let mut measured = program.clone();
    let mut checks = BTreeMap::new();
    visit_bodies(&mut measured.body, true, &mut |body| {
        for Stmt { kind, span } in body {
            let StmtKind::Loop(found) = kind else { continue };
            for &variant in guesses.get(&found.id).into_iter().flatten() {
                checks.insert(
                    add_check(found, *span, variant, &mut measured.obligations),
                    (found.id, variant),
                );
            }
        }
    });

    let wanted: BTreeSet<ObligationId> = checks.keys().copied().collect();
    // The quantified clauses cost the most, and join only if the others do not stand without them.
    let mut plain = clauses.clone();
    plain.values_mut().for_each(|own| own.retain(|clause| !clause.formula.has_binder()));
    let mut kernel = Kernel::new(&measured);
    let mut attempts = [&plain, clauses]
        .into_iter()
        .filter_map(|it| kernel.prove(&evidence(it), &wanted, solver).ok());
    let attempt = attempts.find(|attempt| attempt.rejected.is_empty()).unwrap_or_default();
    let mut variants = BTreeMap::<LoopId, Vec<Term>>::new();
    for proved in attempt.proved {
        let (id, variant) = checks[&proved.obligation()];
        variants.entry(id).or_default().push(variant);
    }
    variants
}

/// Brackets a loop's body with the check that the variant falls.
fn add_check(
    found: &mut Loop,
    span: Span,
    variant: Term,
    obligations: &mut Vec<Obligation>,
) -> ObligationId {
    let id = ObligationId(obligations.len() as u32);
    let before = Symbol::variable("\\variant", id.0, 0, None);
    let falls = variant.less(before).and(Term::from(before).at_least(0));
    found.body.insert(0, Stmt { kind: StmtKind::Assign(before, variant), span });
    found.body.push(Stmt { kind: StmtKind::Check(id, falls), span });
    let (function, calls, claim, failure) = Default::default();
    let (kind, fatal) = (CheckKind::Contract, false);
    obligations.push(Obligation { kind, span, function, calls, fatal, claim, failure });
    id
}
