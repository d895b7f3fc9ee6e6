//! Of the equivalent forms of a formula, the one that is shortest to read.

use itertools::Itertools;
use loopwise_checker::Context;
use loopwise_ir::{Binder, Fold, Node, Operator, Symbol, Term};

use super::cases::{Case, multiplied_out};
use super::print::Printer;
use super::site::{Site, with_c_division};

/// The length of a term's text, with short names for the symbols that have none.
pub(super) fn length(site: &Site, term: Term) -> usize {
    let mut printer = Printer::new(site);
    let unnamed = term.symbols().iter().filter(|s| s.arity() == 0 && !site.can_spell((**s).into()));
    let unnamed = unnamed.copied().collect_vec();
    let text = printer.with_bound(&unnamed, |printer, _| printer.print(with_c_division(term)));
    text.map_or(usize::MAX, |text| text.len())
}

/// Values for `variable` that make one of the indices in `terms` the variable itself.
fn shifts(site: &Site, variable: Symbol, terms: &[Term]) -> Vec<Term> {
    let (printer, k) = (Printer::new(site), Term::from(variable));
    let reads = terms.iter().flat_map(|term| term.subterms()).flat_map(|part| match part.node() {
        Node::Select(array, index) => {
            let origins = printer.origins(*array).into_iter();
            origins.flat_map(|origin| index.iter().zip(origin).map(|(i, o)| *i - o)).collect()
        }
        _ => Vec::new(),
    });
    let shifts = reads.filter_map(|index| {
        let (slope, rest) = index.linear_in(variable)?;
        matches!(slope.as_int(), Some(1 | -1)).then(|| (k - rest) * slope)
    });
    [k].into_iter().chain(shifts).unique().collect()
}

/// The term with each quantifier and fold ranging over whichever index reads best.
pub(super) fn reindexed(site: &Site, term: Term) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        _ if !part.has_binder() => Some(part),
        Node::Exists(_) => Some(!reindexed(site, !part)),
        Node::Forall(binder) => {
            let (variables, body) = binder.open();
            let close = |body: &Term| Term::forall(&variables, *body);
            let body = variables.iter().fold(reindexed(site, body), |body, &variable| {
                let forms =
                    shifts(site, variable, &[body]).into_iter().map(|k| body.replace(variable, k));
                forms.min_by_key(|body| length(site, close(body))).unwrap_or(body)
            });
            Some(close(&body))
        }
        Node::Fold(fold) => reindexed_fold(site, fold),
        _ => None,
    })
}

fn reindexed_fold(site: &Site, fold: Fold) -> Option<Term> {
    let (variables, body) = fold.body.open();
    let (variable, body) = (variables[0], reindexed(site, body));
    let forms = shifts(site, variable, &[body]).into_iter().filter_map(|shift| {
        let (slope, rest) = shift.linear_in(variable)?;
        let (first, end) = match slope.as_int() {
            Some(1) => (fold.first - rest, fold.end - rest),
            _ => (rest - fold.end + 1, rest - fold.first + 1),
        };
        let body = Binder::new(&variables, body.replace(variable, shift));
        Some(Term::from(Fold { first, end, body, ..fold }))
    });
    forms.min_by_key(|form| length(site, *form))
}

/// The case in its plainest form, or `None` if it has no cells. `finish` is applied to the terms
/// of each form before they are compared.
pub(super) fn plainest(
    site: &Site,
    context: &mut Context,
    (array, case): (Symbol, &Case),
    finish: &dyn Fn(Term) -> Term,
) -> Option<Case> {
    let divides = |term: Term| {
        term.subterms().iter().any(|part| matches!(part.node(), Node::Binary(Operator::Div, ..)))
    };
    let finished = |case: &Case| case.map(|term| finish(multiplied_out(term)));
    let mut forms = vec![finished(case)];
    // Counting in strides hides the index from a prover's triggers, so it is the last resort.
    if let Some(strided) = case.in_strides()
        && (divides(case.value) || !site.can_spell(forms[0].formula(array)))
    {
        forms = vec![finished(&strided)];
    }
    let mut case = simplified(context, forms.pop()?)?;
    for variable in case.variables.clone() {
        let terms = [Term::from(array).select(&case.index), case.value];
        let shifted = |k: Term| case.map(|term| term.replace(variable, k));
        // `d[\at(end, LoopEntry) + k]` is no index that a later goal could match.
        let is_matchable = |k: &Term| {
            !k.symbols().iter().any(|it| it.original() != *it && !site.is_pointer(it.original()))
        };
        let forms = shifts(site, variable, &terms).into_iter().filter(is_matchable).map(shifted);
        case = forms.min_by_key(|form| length(site, form.formula(array)))?;
    }
    Some(Case { value: reindexed(site, case.value), ..case })
}

fn simplified(context: &mut Context, case: Case) -> Option<Case> {
    let is_plain_range = case.guard.conjuncts().len() <= 2 * case.variables.len()
        && case.guard.conjuncts().iter().all(|test| test.as_constraint().is_some());
    if context.entails(!case.guard) {
        return None;
    }
    let guard = if is_plain_range { case.guard } else { context.simplify(case.guard) };
    let value = context.assuming(&[guard], |context| context.simplify(case.value));
    Some(Case { guard, value, ..case })
}

/// The formula with each test of a flag as C would test it: `done == 0`, not `done != 1`.
pub(super) fn with_plain_flags(site: &Site, formula: Term) -> Term {
    formula.rewrite(&mut |part| {
        let Node::Compare(left, ..) = *part.node() else { return None };
        let flag = left.as_symbol().filter(|variable| site.is_flag(*variable))?;
        match [0, 1].map(|value| part.replace(flag, value).is_true()) {
            [true, false] => Some(left.equals(0)),
            [false, true] => Some(left.differs(0)),
            _ => None,
        }
    })
}
