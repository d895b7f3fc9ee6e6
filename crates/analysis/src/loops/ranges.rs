//! The range that some indices stay within, in terms of what does not change.
//!
//! Bounds are guessed by putting in the bounds that the facts give each changing variable, and
//! then confirmed by the solver.

use itertools::Itertools;
use loopwise_checker::Context;
use loopwise_ir::{Constraint, Node, Operator, Symbol, Term};

use super::site::without_wrapping;

/// The most guesses at one bound, and the most variables replaced to reach one.
const MAX_GUESSES: usize = 8;
const MAX_STEPS: usize = 5;

/// An index, with what holds where it is used.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) index: Term,
    pub(super) facts: Vec<Term>,
}

impl Sample {
    fn is_below(&self, context: &mut Context, bound: Term) -> bool {
        let goal = self.index.at_most(bound);
        goal.is_true() || context.assuming(&self.facts, |context| context.entails(goal))
    }
}

/// From `low` to `high`, both included. `None` is no bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Range {
    pub(super) low: Option<Term>,
    pub(super) high: Option<Term>,
}

impl Range {
    pub(super) fn contains(self, index: Term) -> Term {
        let low = self.low.map(|low| index.at_least(low));
        Term::all(low.into_iter().chain(self.high.map(|high| index.at_most(high))))
    }

    pub(super) fn is_bounded(self) -> bool {
        self.low.is_some() && self.high.is_some()
    }
}

/// One range that holds all the samples, with bounds whose symbols are all `fixed`.
pub(super) fn range(
    context: &mut Context,
    samples: &[Sample],
    is_fixed: &dyn Fn(Symbol) -> bool,
) -> Range {
    let negated = samples.iter().map(|it| Sample { index: -it.index, ..it.clone() }).collect_vec();
    let low = upper_bound(context, &negated, is_fixed).map(|bound| -bound);
    Range { low, high: upper_bound(context, samples, is_fixed) }
}

/// The tightest bound of one sample that holds for all.
fn upper_bound(
    context: &mut Context,
    samples: &[Sample],
    is_fixed: &dyn Fn(Symbol) -> bool,
) -> Option<Term> {
    let own = samples.iter().map(|sample| tightest(context, sample, is_fixed));
    let own = own.collect::<Option<Vec<_>>>()?;
    let mut bounds = own.iter().copied().unique().sorted_by_cached_key(|bound| plainness(*bound));
    bounds.find(|&bound| {
        samples
            .iter()
            .zip(&own)
            .all(|(sample, own)| own.at_most(bound).is_true() || sample.is_below(context, bound))
    })
}

fn tightest(
    context: &mut Context,
    sample: &Sample,
    is_fixed: &dyn Fn(Symbol) -> bool,
) -> Option<Term> {
    let guesses = Guesser::new(sample, is_fixed).guesses(sample).into_iter().unique();
    let mut best: Option<Term> = None;
    for bound in guesses.sorted_by_cached_key(|bound| plainness(*bound)).take(MAX_GUESSES) {
        let is_better = best.is_none_or(|best| {
            !is_choice(bound)
                && context.entails(bound.at_most(best))
                && !context.entails(best.at_most(bound))
        });
        if is_better && sample.is_below(context, bound) {
            best = Some(bound);
        }
    }
    best
}

/// The plainest comes first, and the least of those that differ only by a constant.
fn plainness(bound: Term) -> impl Ord {
    (is_choice(bound), bound.poly().monomials().len(), bound.poly().constant())
}

fn is_choice(term: Term) -> bool {
    term.subterms().iter().any(|part| matches!(part.node(), Node::Ite(..)))
}

struct Guesser<'a> {
    /// Terms that may well not be negative.
    room: Vec<Term>,
    is_fixed: &'a dyn Fn(Symbol) -> bool,
}

impl<'a> Guesser<'a> {
    fn new(sample: &Sample, is_fixed: &'a dyn Fn(Symbol) -> bool) -> Guesser<'a> {
        let plain = sample.facts.iter().filter(|fact| !fact.has_binder());
        let facts = Term::all(plain.map(|fact| without_wrapping(*fact))).conjuncts();
        let room = facts.into_iter().filter_map(Term::as_constraint).flat_map(|fact| match fact {
            Constraint::NonNegative(term) => vec![term],
            Constraint::Zero(term) => vec![term, -term],
            Constraint::NonZero(term) => vec![term - 1, -term - 1],
        });
        Guesser { room: room.collect(), is_fixed }
    }

    fn guesses(&self, sample: &Sample) -> Vec<Term> {
        let index = without_wrapping(sample.index);
        let mut found = self.above(index, &[]);
        if index.subterms().iter().any(|part| matches!(part.node(), Node::Binary(..))) {
            // A midpoint stays within the bounds of its ends.
            let ends = index.symbols().iter().filter(|s| !(self.is_fixed)(**s) && s.arity() == 0);
            let bounds = ends.flat_map(|end| [1, -1].map(|sign| Term::from(*end) * sign));
            found.extend(bounds.flat_map(|end| self.above(end, &[])).flat_map(|b| [b - 1, b]));
        }
        found
    }

    fn is_fixed(&self, term: Term) -> bool {
        term.symbols().iter().all(|symbol| (self.is_fixed)(*symbol))
    }

    /// Guesses at fixed upper bounds, which do not come back to the atoms that are `replaced`.
    fn above(&self, term: Term, replaced: &[Term]) -> Vec<Term> {
        let poly = term.poly();
        let mut monomials = poly.monomials().iter();
        let Some(&(monomial, coefficient)) = monomials.find(|(part, _)| !self.is_fixed(*part))
        else {
            return vec![term];
        };
        let (moving, fixed): (Vec<_>, Vec<_>) =
            monomial.factors().into_iter().partition(|factor| !self.is_fixed(*factor));
        let [atom] = moving[..] else { return Vec::new() };
        if replaced.contains(&atom) || replaced.len() == MAX_STEPS || poly.denominator() != 1 {
            return Vec::new();
        }
        let (sign, replaced) = (coefficient.signum(), [replaced, &[atom]].concat());
        let slope = fixed.into_iter().product::<Term>() * coefficient.abs();
        let rest = term - monomial * coefficient;
        let bounds = self.above_atom(atom, sign, &replaced).into_iter();
        let found = bounds.flat_map(|bound| self.above(rest + slope * bound, &replaced));
        found.unique().take(2 * MAX_GUESSES).collect()
    }

    /// Upper bounds on `sign * atom`.
    fn above_atom(&self, atom: Term, sign: i128, replaced: &[Term]) -> Vec<Term> {
        let weight = |room: Term| {
            room.poly().monomials().iter().find(|(part, _)| *part == atom).map(|(_, c)| c * -sign)
        };
        let stated = self.room.iter().filter_map(|&room| {
            let weight = weight(room).filter(|weight| *weight > 0)?;
            Some((room + atom * (sign * weight)).div_euclid(weight))
        });
        let own = match *atom.node() {
            Node::Binary(Operator::Mod | Operator::Rem, _, divisor) if sign > 0 => {
                vec![divisor - 1]
            }
            Node::Binary(Operator::Div | Operator::Quot, dividend, divisor) if sign > 0 => {
                self.above(dividend, replaced).into_iter().map(|b| b.quot(divisor)).collect()
            }
            Node::Binary(..) if sign < 0 => vec![Term::int(0)],
            Node::Ite(_, then, otherwise) => vec![then * sign, otherwise * sign],
            _ => Vec::new(),
        };
        let by_type = (atom * sign).interval().upper().filter(|bound| (0..1 << 16).contains(bound));
        stated.chain(own).chain(by_type.map(Term::int)).collect()
    }
}
