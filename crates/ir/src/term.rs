//! Hash-consed terms.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Binder, BitOp, Fold, Function, IntType, Interval, Operator, Poly, Relation, Symbol};

/// A formula, a mathematical integer, or a total array of integers.
///
/// Terms are ordered by structure, so normal forms do not depend on what was built earlier.
#[derive(Clone, Copy)]
pub struct Term(&'static Data);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    /// With this many indices.
    Array(usize),
}

/// The top of a term. Build terms with the methods of [`Term`], which keep these forms.
#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    Bool(bool),
    Int(i128),
    Symbol(Symbol),
    /// A polynomial that is neither a constant nor a lone monomial.
    Sum(Poly),
    /// Two or more atoms, sorted: terms that are not an `Int`, a `Sum` or a `Product`.
    Product(Box<[Term]>),
    Binary(Operator, Term, Term),
    /// Two to this power, and 1 for a negative one.
    Pow2(Term),
    /// The value of the type that is congruent to the operand.
    Wrap(IntType, Term),
    /// Two or more operands, sorted.
    Bits(BitOp, Box<[Term]>),
    /// Of integers or arrays.
    Ite(Term, Term, Term),
    Select(Symbol, Box<[Term]>),
    Store(Term, Box<[Term]>, Term),
    Lambda(Binder),
    Fold(Fold),
    Call(Function, Box<[Term]>),
    /// The term has no constant, coprime coefficients, and a positive first one.
    Compare(Term, Relation, i128),
    And(Box<[Term]>),
    Or(Box<[Term]>),
    Forall(Binder),
    Exists(Binder),
}

struct Data {
    node: Node,
    sort: Sort,
    fingerprint: u64,
    serial: usize,
    /// The highest level of a binder inside.
    level: u32,
    symbols: &'static [Symbol],
    interval: Interval,
    negation: Cell<Option<Term>>,
}

thread_local! {
    static TERMS: RefCell<FxHashMap<&'static Node, Term>> = RefCell::default();
}

impl Node {
    /// The direct subterms that lie outside binders.
    pub fn operands(&self) -> Vec<Term> {
        match self {
            Node::Bool(_) | Node::Int(_) | Node::Symbol(_) => Vec::new(),
            Node::Lambda(_) | Node::Forall(_) | Node::Exists(_) => Vec::new(),
            Node::Sum(poly) => poly.monomials().iter().map(|(monomial, _)| *monomial).collect(),
            Node::Product(terms)
            | Node::Bits(_, terms)
            | Node::Select(_, terms)
            | Node::Call(_, terms)
            | Node::And(terms)
            | Node::Or(terms) => terms.to_vec(),
            Node::Binary(_, left, right) => vec![*left, *right],
            Node::Pow2(term) | Node::Wrap(_, term) | Node::Compare(term, ..) => vec![*term],
            Node::Ite(condition, then, otherwise) => vec![*condition, *then, *otherwise],
            Node::Store(array, index, value) => [&[*array], &**index, &[*value]].concat(),
            Node::Fold(fold) => vec![fold.start, fold.first, fold.end],
        }
    }

    pub fn binder(&self) -> Option<Binder> {
        match self {
            Node::Lambda(binder) | Node::Forall(binder) | Node::Exists(binder) => Some(*binder),
            Node::Fold(fold) => Some(fold.body),
            _ => None,
        }
    }

    fn sort(&self) -> Sort {
        match self {
            Node::Symbol(symbol) => symbol.sort(),
            Node::Ite(_, term, _) | Node::Store(term, ..) => term.sort(),
            Node::Lambda(binder) => Sort::Array(binder.arity()),
            Node::Bool(_) | Node::Compare(..) | Node::And(_) | Node::Or(_) => Sort::Bool,
            Node::Forall(_) | Node::Exists(_) => Sort::Bool,
            _ => Sort::Int,
        }
    }

    fn symbols(&self, operands: &[Term]) -> &'static [Symbol] {
        let mut all: Vec<Symbol> = operands.iter().flat_map(|t| t.symbols()).copied().collect();
        if let Node::Symbol(symbol) | Node::Select(symbol, _) = self {
            all.push(*symbol);
        }
        all.extend(self.binder().iter().flat_map(|binder| binder.symbols()));
        all.sort();
        all.dedup();
        let shared = operands.iter().map(|term| term.symbols()).find(|s| s.len() == all.len());
        shared.unwrap_or_else(|| Box::leak(all.into_boxed_slice()))
    }
}

impl Term {
    pub(crate) fn intern(node: Node) -> Term {
        if let Some(known) = TERMS.with_borrow(|terms| terms.get(&node).copied()) {
            return known;
        }
        let operands = node.operands();
        let levels = operands.iter().map(|term| term.level());
        let term = Term(Box::leak(Box::new(Data {
            sort: node.sort(),
            fingerprint: FxBuildHasher.hash_one(&node),
            serial: TERMS.with_borrow(|terms| terms.len()),
            level: levels.chain(node.binder().map(Binder::level)).max().unwrap_or(0),
            symbols: node.symbols(&operands),
            interval: Interval::of(&node),
            negation: Cell::new(None),
            node,
        })));
        TERMS.with_borrow_mut(|terms| terms.insert(term.node(), term));
        term
    }

    pub fn int(value: i128) -> Term {
        Term::intern(Node::Int(value))
    }

    pub fn bool(value: bool) -> Term {
        Term::intern(Node::Bool(value))
    }

    pub fn node(self) -> &'static Node {
        &self.0.node
    }

    pub fn sort(self) -> Sort {
        self.0.sort
    }

    /// A hash of the structure, which is the same in every thread and process.
    pub fn fingerprint(self) -> u64 {
        self.0.fingerprint
    }

    /// The free symbols, sorted.
    pub fn symbols(self) -> &'static [Symbol] {
        self.0.symbols
    }

    pub fn mentions(self, symbol: Symbol) -> bool {
        self.symbols().contains(&symbol)
    }

    /// Bounds on an integer that follow from the types of its symbols.
    pub fn interval(self) -> Interval {
        self.0.interval
    }

    /// Whether there is a quantifier, a fold or a lambda inside.
    pub fn has_binder(self) -> bool {
        self.level() > 0
    }

    pub fn as_int(self) -> Option<i128> {
        if let Node::Int(value) = self.node() { Some(*value) } else { None }
    }

    pub fn as_symbol(self) -> Option<Symbol> {
        if let Node::Symbol(symbol) = self.node() { Some(*symbol) } else { None }
    }

    pub fn is_true(self) -> bool {
        matches!(self.node(), Node::Bool(true))
    }

    pub fn is_false(self) -> bool {
        matches!(self.node(), Node::Bool(false))
    }

    pub(crate) fn level(self) -> u32 {
        self.0.level
    }

    pub(crate) fn negation(self) -> &'static Cell<Option<Term>> {
        &self.0.negation
    }

    pub(crate) fn sorted(terms: impl IntoIterator<Item = Term>) -> Box<[Term]> {
        terms.into_iter().sorted().collect()
    }
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Term {
        Term::intern(Node::Symbol(symbol))
    }
}

impl From<i128> for Term {
    fn from(value: i128) -> Term {
        Term::int(value)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        (self.0.fingerprint, self.0.serial).cmp(&(other.0.fingerprint, other.0.serial))
    }
}
