//! Bound variables and quantifiers.

use itertools::Itertools;

use crate::{Constraint, Interval, Node, Role, Sort, Substitution, Symbol, Term};

/// A term with holes for integers. Binders that differ only in their variables' names are equal.
///
/// The holes are symbols of a level above that of every binder inside, and they never leave it:
/// the body is only seen through [`Binder::apply`] and [`Binder::open`], so nothing is captured.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Binder {
    level: u32,
    arity: usize,
    body: Term,
}

impl Binder {
    /// Binds `variables`, which are mathematical integers.
    pub fn new(variables: &[Symbol], body: Term) -> Binder {
        assert!(variables.iter().all(|v| Binder::can_bind(*v)), "cannot bind {variables:?}");
        let outer = body.symbols().iter().filter(|symbol| !variables.contains(symbol));
        let taken = outer.map(|symbol| symbol.role()).collect_vec();
        let mut level = body.level() + 1;
        while taken.contains(&Role::Bound(level)) {
            level += 1;
        }
        let binder = Binder { level, arity: variables.len(), body };
        let holes = variables.iter().copied().zip(binder.holes().map(Term::from));
        Binder { body: body.substitute(&holes.collect()), ..binder }
    }

    pub fn arity(self) -> usize {
        self.arity
    }

    pub fn apply(self, arguments: &[Term]) -> Term {
        assert_eq!(arguments.len(), self.arity, "wrong number of indices");
        self.body.substitute(&self.holes().zip(arguments.iter().copied()).collect())
    }

    /// The body, over fresh variables.
    pub fn open(self) -> (Vec<Symbol>, Term) {
        self.open_with(&Substitution::default())
    }

    /// Bounds on the body, for any arguments.
    pub fn interval(self) -> Interval {
        self.body.interval()
    }

    pub(crate) fn open_with(self, substitution: &Substitution) -> (Vec<Symbol>, Term) {
        let variables = (0..self.arity).map(|_| Symbol::fresh("k")).collect_vec();
        let outer = self.symbols().filter_map(|s| Some((s, *substitution.get(&s)?)));
        let holes = self.holes().zip(variables.iter().map(|variable| Term::from(*variable)));
        let body = self.body.substitute(&outer.chain(holes).collect());
        (variables, body)
    }

    /// The holes and the body over them.
    pub(crate) fn parts(self) -> (Vec<Symbol>, Term) {
        (self.holes().collect(), self.body)
    }

    pub(crate) fn can_bind(variable: Symbol) -> bool {
        variable.sort() == Sort::Int && variable.interval() == Interval::ALL
    }

    pub(crate) fn level(self) -> u32 {
        self.level
    }

    pub(crate) fn negated(self) -> Binder {
        Binder { body: !self.body, ..self }
    }

    pub(crate) fn symbols(self) -> impl Iterator<Item = Symbol> {
        self.body.symbols().iter().copied().filter(move |s| s.role() != Role::Bound(self.level))
    }

    fn holes(self) -> impl Iterator<Item = Symbol> {
        (0..self.arity).map(move |position| Symbol::bound(self.level, position))
    }
}

impl Term {
    /// For all mathematical integers `variables`, which have no type.
    ///
    /// What does not mention them moves out, an equation for one eliminates it, and directly
    /// nested quantifiers merge.
    pub fn forall(variables: &[Symbol], body: Term) -> Term {
        assert!(variables.iter().all(|v| Binder::can_bind(*v)), "cannot bind {variables:?}");
        let mut variables = variables.iter().copied().filter(|v| body.mentions(*v)).collect_vec();
        if variables.is_empty() {
            return body;
        }
        if let Node::And(parts) = body.node() {
            return Term::all(parts.iter().map(|part| Term::forall(&variables, *part)));
        }
        let is_inside = |case: &Term| variables.iter().any(|variable| case.mentions(*variable));
        let (mut inside, outside): (Vec<_>, Vec<_>) =
            body.disjuncts().into_iter().partition(is_inside);
        if !outside.is_empty() {
            return Term::any(outside).or(Term::forall(&variables, Term::any(inside)));
        }
        for (case, &variable) in inside.iter().cartesian_product(variables.iter().rev()) {
            if let Some(Constraint::NonZero(difference)) = case.as_constraint()
                && let Some(value) = difference.solve_for(variable)
            {
                return Term::forall(&variables, body.replace(variable, value));
            }
        }
        let nested = inside.iter().enumerate().filter_map(|(position, case)| match case.node() {
            Node::Forall(binder) => Some((position, binder.open())),
            _ => None,
        });
        if let Ok((position, (more, matrix))) = nested.exactly_one().map_err(drop) {
            inside[position] = matrix;
            variables.extend(more);
            return Term::forall(&variables, Term::any(inside));
        }
        Term::intern(Node::Forall(Binder::new(&variables, body)))
    }

    pub fn exists(variables: &[Symbol], body: Term) -> Term {
        !Term::forall(variables, !body)
    }

    /// For all `k` with `first <= k < end`.
    pub fn forall_in(first: Term, end: Term, body: impl FnOnce(Term) -> Term) -> Term {
        let variable = Symbol::fresh("k");
        let k = Term::from(variable);
        Term::forall(&[variable], k.in_range(first, end).implies(body(k)))
    }

    pub fn exists_in(first: Term, end: Term, body: impl FnOnce(Term) -> Term) -> Term {
        !Term::forall_in(first, end, |k| !body(k))
    }
}
