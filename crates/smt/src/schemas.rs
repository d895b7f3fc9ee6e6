//! The lemma schemas for folds, logic functions and bit operations.
//!
//! Each function below that returns a formula is one schema, valid for all its arguments. The
//! model only selects which instances to state.

use itertools::Itertools;
use loopwise_ir::{Binder, BitOp, Fold, FoldOp, Node, Relation, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::refine::Lemma;
use crate::{Effort, Model};

/// The most folds that are compared in pairs, and disequalities that get a bit, in one query.
const MAX_FOLDS: usize = 12;
const MAX_BITS: usize = 6;

/// The largest gap between the ends of two sums that is bridged element by element.
const NEAR: i128 = 2;

/// How deep an exhaustive query unfolds.
const SHORT_FOLD: i128 = 12;

pub(crate) struct Schemas {
    effort: Effort,
    stated: FxHashSet<Term>,
    /// For each fold and call, how many lemmas it took to arise.
    generations: FxHashMap<Term, u32>,
    /// For the elements of a sum, the array of their sums from index 0.
    prefix_sums: FxHashMap<Binder, Term>,
    /// For a disequality, the array that holds, for each integer, a bit in which the sides differ.
    bits: Vec<(Term, Term)>,
}

/// A relevant fold, with its range in the model.
struct Seen {
    term: Term,
    fold: Fold,
    first: i128,
    end: i128,
}

impl Schemas {
    pub(crate) fn new(effort: Effort) -> Schemas {
        let (stated, generations, prefix_sums, bits) = Default::default();
        Schemas { effort, stated, generations, prefix_sums, bits }
    }

    pub(crate) fn lemmas(&mut self, model: &Model) -> Vec<Lemma> {
        let mut found = Vec::new();
        let mut folds = Vec::new();
        for &term in model.relevant() {
            match *term.node() {
                Node::Fold(fold) => {
                    found.push((term, characterisation(term, fold)));
                    if fold.op == FoldOp::Sum {
                        found.push((term, telescoped(term, fold, self.prefix_sums(fold))));
                    }
                    let range = model.value(fold.first).zip(model.value(fold.end));
                    let range = range.filter(|_| fold.op.unit().is_some());
                    folds.extend(range.map(|(first, end)| Seen { term, fold, first, end }));
                }
                Node::Call(function, ref arguments) if self.is_young(term) => {
                    found.extend(function.unfold(arguments).map(|body| (term, term.equals(body))));
                }
                _ => {}
            }
        }
        self.about_sums(&folds, &mut found);
        self.about_bits(model, &mut found);
        self.keep_new(&mut found);
        // Prefix sums settle most questions about sums, and make no new folds.
        if found.is_empty() || folds.iter().any(|seen| seen.fold.op != FoldOp::Sum) {
            let mut more = Vec::new();
            folds.sort_by_key(|seen| self.generation(seen.term));
            folds.truncate(MAX_FOLDS);
            for seen in &folds {
                let lemmas = self.about_fold(seen, &folds, model);
                more.extend(lemmas.into_iter().map(|lemma| (seen.term, lemma)));
            }
            self.keep_new(&mut more);
            found.append(&mut more);
        }
        for &(about, statement) in &found {
            let generation = self.generation(about) + 1;
            let is_new = |part: &Term| {
                matches!(part.node(), Node::Fold(_) | Node::Call(..)) && !model.relies_on(*part)
            };
            for part in statement.subterms().into_iter().filter(is_new) {
                self.generations.entry(part).or_insert(generation);
            }
        }
        found.into_iter().map(|(about, statement)| Lemma { about, statement }).collect()
    }

    fn keep_new(&mut self, found: &mut Vec<(Term, Term)>) {
        found.retain(|(_, statement)| !statement.is_true() && self.stated.insert(*statement));
    }

    fn prefix_sums(&mut self, fold: Fold) -> Term {
        *self
            .prefix_sums
            .entry(fold.body)
            .or_insert_with(|| Symbol::fresh_with("sums", 1, None).into())
    }

    /// Links the ends of sums of the same elements that lie next to each other.
    fn about_sums(&mut self, folds: &[Seen], found: &mut Vec<(Term, Term)>) {
        let sums = folds.iter().filter(|seen| seen.fold.op == FoldOp::Sum);
        let ends = sums.flat_map(|seen| {
            [(seen, seen.fold.first, seen.first), (seen, seen.fold.end, seen.end)]
        });
        for ((seen, end, here), (other, _, there)) in ends.clone().cartesian_product(ends) {
            let gap = there.saturating_sub(here);
            if seen.fold.body == other.fold.body && (1..=NEAR).contains(&gap) {
                let sums = self.prefix_sums(seen.fold);
                found.extend(
                    (0..gap).map(|step| (seen.term, next_sum(seen.fold, sums, end + step))),
                );
            }
        }
    }

    fn generation(&self, term: Term) -> u32 {
        self.generations.get(&term).copied().unwrap_or(0)
    }

    fn is_young(&self, term: Term) -> bool {
        let extra = if self.effort.exhaustive { SHORT_FOLD as u32 } else { 0 };
        self.generation(term) < self.effort.generations + extra
    }

    /// Cuts a fold down towards each shorter one, and equates it with each one as long.
    fn about_fold(&self, seen: &Seen, folds: &[Seen], model: &Model) -> Vec<Term> {
        let (term, fold, length) = (seen.term, seen.fold, seen.end.saturating_sub(seen.first));
        let mut lemmas = Vec::new();
        let is_young = self.is_young(term);
        let short = if self.effort.exhaustive { SHORT_FOLD } else { 1 };
        if is_young && (1..=short).contains(&length) {
            lemmas.push(split(term, fold, fold.end - 1));
        }
        let related = folds.iter().filter(|other| other.term != term && other.fold.op == fold.op);
        for other in related.filter(|_| length > 0) {
            match length.saturating_sub(other.end.saturating_sub(other.first)) {
                0 if term < other.term && model.value(term) != model.value(other.term) => {
                    lemmas.push(rearranged(term, fold, other.term, other.fold));
                }
                1.. if is_young && seen.first == other.first => {
                    lemmas.push(split(term, fold, other.fold.end));
                }
                1.. if is_young && seen.end == other.end => {
                    lemmas.push(split(term, fold, other.fold.first));
                }
                _ => {}
            }
            let step = |a: Term, b: Term| (a - b).as_int() == Some(1);
            if is_young && step(fold.end, other.fold.end) {
                lemmas.push(split(term, fold, fold.end - 1));
            }
            if is_young && step(other.fold.first, fold.first) {
                lemmas.push(split(term, fold, fold.first + 1));
            }
        }
        lemmas
    }

    fn about_bits(&mut self, model: &Model, found: &mut Vec<(Term, Term)>) {
        let is_bitwise = |term: &Term| matches!(term.node(), Node::Bits(..));
        let operations = model.relevant().iter().copied().filter(is_bitwise).collect_vec();
        for &claim in model.relevant().iter().filter(|_| !operations.is_empty()) {
            let Node::Compare(difference, Relation::Unequal, bound) = *claim.node() else {
                continue;
            };
            let (left, right) = match *difference.poly().monomials() {
                [(left, 1)] => (left, Term::int(bound)),
                [(left, 1), (right, -1)] => (left, right + bound),
                _ => continue,
            };
            let is_new = self.bits.iter().all(|(known, _)| *known != claim);
            let involved = |part: &Term| is_bitwise(part) || matches!(part.node(), Node::Fold(_));
            if is_new && self.bits.len() < MAX_BITS && claim.subterms().iter().any(involved) {
                let bits = Term::from(Symbol::fresh_with("bit", 1, None));
                self.bits.push((claim, bits));
                found.push((claim, differing_bit(bits, left, right)));
            }
        }
        for (&(_, bits), &operation) in self.bits.iter().cartesian_product(&operations) {
            found.extend(bit_of(bits, operation).map(|lemma| (operation, lemma)));
        }
    }
}

/// An empty fold is its start. A minimum or maximum bounds its elements and is one of them. A sum
/// lies between the bounds of its elements times their number.
fn characterisation(term: Term, fold: Fold) -> Term {
    let each = |holds: &dyn Fn(Term) -> Term| {
        Term::forall_in(fold.first, fold.end, |k| holds(fold.element(k)))
    };
    let extremum = |bounds: &dyn Fn(Term) -> Term| {
        let attained = term.equals(fold.start).or(!each(&|element| term.differs(element)));
        Term::all([bounds(fold.start), each(bounds), attained])
    };
    let (length, elements) = (fold.end - fold.first, fold.body.interval());
    let more = match fold.op {
        FoldOp::Min => extremum(&|element| term.at_most(element)),
        FoldOp::Max => extremum(&|element| term.at_least(element)),
        FoldOp::Sum => {
            let low = elements.lower().map(|low| term.at_least(length * low));
            let high = elements.upper().map(|high| term.at_most(length * high));
            length.at_least(0).implies(Term::all(low.into_iter().chain(high)))
        }
        FoldOp::Product | FoldOp::Bits(_) => Term::bool(true),
    };
    length.at_most(0).implies(term.equals(fold.start)).and(more)
}

/// A sum is the difference of two prefix sums, which the fresh array `sums` gives. Those before
/// index 0 count backwards.
fn telescoped(term: Term, fold: Fold, sums: Term) -> Term {
    let difference = sums.select(&[fold.end]) - sums.select(&[fold.first]);
    fold.first.at_most(fold.end).implies(term.equals(difference))
}

/// Each prefix sum is the one before it plus an element.
fn next_sum(fold: Fold, sums: Term, index: Term) -> Term {
    sums.select(&[index + 1]).equals(sums.select(&[index]) + fold.element(index))
}

/// A fold with a unit is the combination of its parts before and from any point of its range.
fn split(term: Term, fold: Fold, middle: Term) -> Term {
    let parts = fold.op.combine(fold.over(fold.first, middle), fold.over(middle, fold.end));
    middle.in_range(fold.first, fold.end + 1).implies(term.equals(parts))
}

/// Two folds of one operation with a unit are equal if they have the same elements, in the same or
/// in the opposite order.
fn rearranged(term: Term, fold: Fold, other_term: Term, other: Fold) -> Term {
    let agree = |place: &dyn Fn(Term) -> Term| {
        let same = |k| fold.element(k).equals(other.element(place(k - fold.first)));
        Term::forall_in(fold.first, fold.end, same)
    };
    let same_length = (fold.end - fold.first).equals(other.end - other.first);
    let alike = agree(&|offset| other.first + offset).or(agree(&|offset| other.end - 1 - offset));
    same_length.and(alike).implies(term.equals(other_term))
}

fn bit(bits: Term, integer: Term) -> Term {
    bits.select(&[integer]).differs(0)
}

/// Different integers differ in some bit, which is clear in 0 and set in -1. The fresh array `bits`
/// gives that bit of every integer.
fn differing_bit(bits: Term, left: Term, right: Term) -> Term {
    let constants = (!bit(bits, Term::int(0))).and(bit(bits, Term::int(-1)));
    constants.and(bit(bits, left).iff(!bit(bits, right)))
}

/// Bit operations work on each bit alone.
fn bit_of(bits: Term, operation: Term) -> Option<Term> {
    let Node::Bits(op, operands) = operation.node() else { return None };
    let combined = operands.iter().map(|operand| bit(bits, *operand)).reduce(|a, b| match op {
        BitOp::And => a.and(b),
        BitOp::Or => a.or(b),
        BitOp::Xor => a.iff(!b),
    });
    Some(bit(bits, operation).iff(combined?))
}
