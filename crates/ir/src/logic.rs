//! Formulas, in negation normal form.

use std::collections::BTreeMap;
use std::ops::Not;

use itertools::Itertools;
use num_integer::Integer;
use serde::{Deserialize, Serialize};

use crate::{Node, Poly, Sort, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Relation {
    AtLeast,
    AtMost,
    Equal,
    Unequal,
}

impl Relation {
    pub fn holds(self, left: i128, right: i128) -> bool {
        match self {
            Relation::AtLeast => left >= right,
            Relation::AtMost => left <= right,
            Relation::Equal => left == right,
            Relation::Unequal => left != right,
        }
    }

    fn mirrored(self) -> Relation {
        match self {
            Relation::AtLeast => Relation::AtMost,
            Relation::AtMost => Relation::AtLeast,
            symmetric => symmetric,
        }
    }
}

/// A comparison, as a statement about one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    NonNegative(Term),
    Zero(Term),
    NonZero(Term),
}

impl Constraint {
    pub fn term(self) -> Term {
        let (Constraint::NonNegative(term) | Constraint::Zero(term) | Constraint::NonZero(term)) =
            self;
        term
    }
}

impl Term {
    pub fn at_least(self, other: impl Into<Term>) -> Term {
        self.compare(Relation::AtLeast, other.into())
    }

    pub fn at_most(self, other: impl Into<Term>) -> Term {
        self.compare(Relation::AtMost, other.into())
    }

    pub fn less(self, other: impl Into<Term>) -> Term {
        !self.at_least(other)
    }

    pub fn greater(self, other: impl Into<Term>) -> Term {
        !self.at_most(other)
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        self.compare(Relation::Equal, other.into())
    }

    pub fn differs(self, other: impl Into<Term>) -> Term {
        !self.equals(other)
    }

    /// `first <= self < end`.
    pub fn in_range(self, first: impl Into<Term>, end: impl Into<Term>) -> Term {
        self.at_least(first).and(self.less(end))
    }

    pub fn compare(self, relation: Relation, other: Term) -> Term {
        match (self.as_int(), other.as_int()) {
            (Some(left), Some(right)) => Term::bool(relation.holds(left, right)),
            _ => compare_with_zero(&(self - other).poly(), relation),
        }
    }

    pub fn as_constraint(self) -> Option<Constraint> {
        let Node::Compare(term, relation, bound) = *self.node() else { return None };
        let difference = term - bound;
        Some(match relation {
            Relation::AtLeast => Constraint::NonNegative(difference),
            Relation::AtMost => Constraint::NonNegative(-difference),
            Relation::Equal => Constraint::Zero(difference),
            Relation::Unequal => Constraint::NonZero(difference),
        })
    }

    pub fn and(self, other: Term) -> Term {
        Term::all([self, other])
    }

    pub fn or(self, other: Term) -> Term {
        Term::any([self, other])
    }

    pub fn implies(self, other: Term) -> Term {
        (!self).or(other)
    }

    pub fn iff(self, other: Term) -> Term {
        self.ite(other, !other)
    }

    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Term {
        conjunction(formulas.into_iter().flat_map(Term::conjuncts).collect())
    }

    pub fn any(formulas: impl IntoIterator<Item = Term>) -> Term {
        !Term::all(formulas.into_iter().map(Not::not))
    }

    pub fn conjuncts(self) -> Vec<Term> {
        match self.node() {
            Node::And(parts) => parts.to_vec(),
            Node::Bool(true) => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn disjuncts(self) -> Vec<Term> {
        match self.node() {
            Node::Or(parts) => parts.to_vec(),
            Node::Bool(false) => Vec::new(),
            _ => vec![self],
        }
    }

    /// `if self then … else …`, of any sort.
    pub fn ite(self, then: impl Into<Term>, otherwise: impl Into<Term>) -> Term {
        let (then, otherwise) = (then.into(), otherwise.into());
        assert!(self.sort() == Sort::Bool && then.sort() == otherwise.sort(), "{self}: {then}");
        match self.node() {
            Node::Bool(value) => return if *value { then } else { otherwise },
            _ if then == otherwise => return then,
            _ if then.sort() == Sort::Bool => return self.and(then).or((!self).and(otherwise)),
            Node::Compare(_, Relation::AtMost | Relation::Unequal, _)
            | Node::Or(_)
            | Node::Forall(_) => return (!self).ite(otherwise, then),
            _ => {}
        }
        match (then.node(), otherwise.node()) {
            (&Node::Ite(inner, then, _), _) if inner == self => self.ite(then, otherwise),
            (_, &Node::Ite(inner, _, otherwise)) if inner == self => self.ite(then, otherwise),
            _ => Term::intern(Node::Ite(self, then, otherwise)),
        }
    }

    /// 1 if the formula holds, else 0.
    pub fn indicator(self) -> Term {
        self.ite(1, 0)
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        if let Some(known) = self.negation().get() {
            return known;
        }
        let negated = |parts: &[Term]| Term::sorted(parts.iter().map(|part| !*part));
        let negation = Term::intern(match *self.node() {
            Node::Bool(value) => Node::Bool(!value),
            Node::Compare(term, relation, bound) => match relation {
                Relation::AtLeast => Node::Compare(term, Relation::AtMost, bound - 1),
                Relation::AtMost => Node::Compare(term, Relation::AtLeast, bound + 1),
                Relation::Equal => Node::Compare(term, Relation::Unequal, bound),
                Relation::Unequal => Node::Compare(term, Relation::Equal, bound),
            },
            Node::And(ref parts) => Node::Or(negated(parts)),
            Node::Or(ref parts) => Node::And(negated(parts)),
            Node::Forall(binder) => Node::Exists(binder.negated()),
            Node::Exists(binder) => Node::Forall(binder.negated()),
            _ => panic!("{self} is not a formula"),
        });
        self.negation().set(Some(negation));
        negation.negation().set(Some(self));
        negation
    }
}

fn compare_with_zero(poly: &Poly, relation: Relation) -> Term {
    let Some(&(_, leading)) = poly.monomials().first() else {
        return Term::bool(relation.holds(poly.constant(), 0));
    };
    let common = poly.monomials().iter().fold(0, |gcd, (_, c)| gcd.gcd(c));
    let scale = common * leading.signum();
    let relation = if leading < 0 { relation.mirrored() } else { relation };
    let monomials = poly.monomials().iter().map(|&(m, c)| (m, c / scale)).collect();
    let term = Poly::new(monomials, 0, 1).expect("the coefficients only shrank").into_term();
    let (floor, remainder) = (-poly.constant()).div_mod_floor(&scale);
    let bound = match relation {
        _ if remainder == 0 => floor,
        Relation::AtMost => floor,
        Relation::AtLeast => floor + 1,
        Relation::Equal | Relation::Unequal => return Term::bool(relation == Relation::Unequal),
    };
    comparison(term, relation, bound)
}

fn comparison(term: Term, relation: Relation, bound: i128) -> Term {
    let values = term.interval();
    let decided = match relation {
        Relation::AtLeast if values.low >= bound => Some(true),
        Relation::AtMost if values.high <= bound => Some(true),
        Relation::AtLeast if values.high < bound => Some(false),
        Relation::AtMost if values.low > bound => Some(false),
        Relation::Equal | Relation::Unequal if !values.contains(bound) => {
            Some(relation == Relation::Unequal)
        }
        _ => None,
    };
    match (decided, term.node()) {
        (Some(value), _) => Term::bool(value),
        (None, &Node::Ite(condition, a, b)) if is_flag(term, 4) => {
            let test = |branch: Term| branch.compare(relation, Term::int(bound));
            condition.ite(test(a), test(b))
        }
        _ => Term::intern(Node::Compare(term, relation, bound)),
    }
}

/// Whether the term is a shallow choice among constants.
fn is_flag(term: Term, depth: u32) -> bool {
    match *term.node() {
        Node::Int(_) => true,
        Node::Ite(_, a, b) => depth > 0 && is_flag(a, depth - 1) && is_flag(b, depth - 1),
        _ => false,
    }
}

/// What the comparisons of a conjunction say about one term.
#[derive(Default)]
struct Bounds {
    low: Option<i128>,
    high: Option<i128>,
    excluded: Vec<i128>,
}

impl Bounds {
    fn add(&mut self, relation: Relation, bound: i128) {
        if matches!(relation, Relation::AtLeast | Relation::Equal) {
            self.low = self.low.max(Some(bound));
        }
        if matches!(relation, Relation::AtMost | Relation::Equal) {
            self.high = Some(self.high.map_or(bound, |high| high.min(bound)));
        }
        if relation == Relation::Unequal && !self.excluded.contains(&bound) {
            self.excluded.push(bound);
        }
        while self.low.is_some_and(|low| self.excluded.contains(&low)) {
            self.low = self.low.map(|low| low + 1);
        }
        while self.high.is_some_and(|high| self.excluded.contains(&high)) {
            self.high = self.high.map(|high| high - 1);
        }
    }

    fn entails(&self, relation: Relation, bound: i128) -> bool {
        let above = |bound| self.low.is_some_and(|low| low >= bound);
        let below = |bound| self.high.is_some_and(|high| high <= bound);
        match relation {
            Relation::AtLeast => above(bound),
            Relation::AtMost => below(bound),
            Relation::Equal => above(bound) && below(bound),
            Relation::Unequal => {
                above(bound + 1) || below(bound - 1) || self.excluded.contains(&bound)
            }
        }
    }

    /// `None` if no value is left.
    fn comparisons(&self) -> Option<Vec<(Relation, i128)>> {
        match self.low.zip(self.high) {
            Some((low, high)) if low > high => return None,
            Some((low, high)) if low == high => return Some(vec![(Relation::Equal, low)]),
            _ => {}
        }
        let inside = |value: &&i128| {
            self.low.is_none_or(|low| low < **value) && self.high.is_none_or(|high| **value < high)
        };
        let holes = self.excluded.iter().filter(inside).map(|value| (Relation::Unequal, *value));
        let low = self.low.map(|low| (Relation::AtLeast, low));
        Some(holes.chain(low).chain(self.high.map(|high| (Relation::AtMost, high))).collect())
    }
}

/// Joins the comparisons of each term, and uses each conjunct to shorten the disjunctions.
fn conjunction(parts: Vec<Term>) -> Term {
    assert!(parts.iter().all(|part| part.sort() == Sort::Bool), "{parts:?} are not formulas");
    if let [only] = parts[..] {
        return only;
    }
    let mut bounds: BTreeMap<Term, Bounds> = BTreeMap::new();
    let mut others = Vec::new();
    for part in parts {
        match *part.node() {
            Node::Bool(false) => return part,
            Node::Compare(term, relation, bound) => {
                bounds.entry(term).or_default().add(relation, bound);
            }
            _ => others.push(part),
        }
    }
    others.sort();
    others.dedup();
    let holds = |formula: Term| match *formula.node() {
        Node::Compare(term, relation, bound) => {
            bounds.get(&term).is_some_and(|known| known.entails(relation, bound))
        }
        _ => others.binary_search(&formula).is_ok(),
    };

    let mut kept = Vec::new();
    for (&term, known) in &bounds {
        let Some(comparisons) = known.comparisons() else { return Term::bool(false) };
        kept.extend(comparisons.into_iter().map(|(r, c)| Term::intern(Node::Compare(term, r, c))));
    }
    let mut shortened = false;
    for &part in &others {
        let cases = part.disjuncts();
        let open = cases.iter().copied().filter(|case| !holds(!*case)).collect_vec();
        if cases.len() > 1 && cases.iter().any(|case| holds(*case)) {
            continue;
        }
        shortened |= open.len() < cases.len();
        kept.push(if open.len() < cases.len() { Term::any(open) } else { part });
    }
    match kept[..] {
        _ if shortened => Term::all(kept),
        [] => Term::bool(true),
        [only] => only,
        _ => Term::intern(Node::And(Term::sorted(kept))),
    }
}
