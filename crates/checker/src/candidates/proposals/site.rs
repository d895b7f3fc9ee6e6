//! One loop, and the pieces that its candidates are made of.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{LoopId, LoopInfo, Node, Role, Symbol, Term};

use super::kinds::Kinds;
use crate::candidates::Level;
use crate::candidates::sampling::Samples;
use crate::candidates::sketch::Sketch;

/// The most comparisons and accesses that are taken from one part of the program.
const MAX_PIECES: usize = 48;

/// An array and an index.
pub(super) type Access = (Symbol, Vec<Term>);

/// The comparisons and the accesses of some terms.
pub(super) struct Pieces {
    pub(super) atoms: Vec<Term>,
    pub(super) accesses: Vec<Access>,
}

pub(super) struct Site<'a> {
    pub(super) id: LoopId,
    pub(super) info: &'a LoopInfo,
    pub(super) level: Level,
    pub(super) kinds: &'a Kinds,
    pub(super) samples: &'a Samples,
    pub(super) live: &'a BTreeSet<Symbol>,
    pub(super) written: BTreeSet<Symbol>,
    pub(super) sketch: Sketch,
    pub(super) inside: Pieces,
    pub(super) in_goals: Pieces,
    pub(super) later: Pieces,
}

impl Site<'_> {
    /// The variables that carry a new value from one iteration to the next.
    pub(super) fn moving(&self) -> impl Iterator<Item = Symbol> {
        self.written.intersection(self.live).copied()
    }

    pub(super) fn moving_scalars(&self) -> Vec<Symbol> {
        self.moving().filter(|variable| variable.arity() == 0).collect()
    }

    pub(super) fn moves(&self, term: Term) -> bool {
        term.symbols().iter().any(|symbol| self.written.contains(symbol))
    }

    /// Whether an invariant of this loop can speak of the symbol.
    pub(super) fn knows(&self, symbol: Symbol) -> bool {
        match symbol.role() {
            Role::Variable if self.written.contains(&symbol) => self.live.contains(&symbol),
            Role::Variable => self.live.contains(&symbol) || self.samples.defines(symbol),
            Role::AtEntry(id) => id == self.id && self.live.contains(&symbol.original()),
            _ => false,
        }
    }

    pub(super) fn knows_all(&self, term: Term) -> bool {
        term.symbols().iter().all(|symbol| self.knows(*symbol))
    }

    /// The term with the variables of other loops read here, if it then speaks of nothing unknown.
    pub(super) fn localise(&self, term: Term) -> Option<Term> {
        self.at_present(term).filter(|term| self.knows_all(*term))
    }

    /// The term with each value at another loop's head replaced by the variable, if that carries a
    /// value here.
    pub(super) fn at_present(&self, term: Term) -> Option<Term> {
        let at_heads = term.symbols().iter().filter(|symbol| is_at_head(**symbol));
        let variables =
            at_heads.map(|symbol| Some((*symbol, (*self.live.get(&symbol.original())?).into())));
        Some(term.substitute(&variables.collect::<Option<_>>()?))
    }

    pub(super) fn is_in_scope(&self, term: Term) -> bool {
        let is_named = |symbol: Symbol| self.info.scope.iter().any(|name| name.variable == symbol);
        term.symbols().iter().all(|symbol| is_named(symbol.original()))
    }

    /// A scalar's value after one iteration.
    pub(super) fn next(&self, variable: Symbol) -> Term {
        self.sketch.next.get(&variable).map_or(variable.into(), |value| unwrapped(*value))
    }

    /// What every iteration adds to the scalar, if that is a constant.
    pub(super) fn step(&self, variable: Symbol) -> Option<i128> {
        (self.next(variable) - variable).as_int()
    }

    /// Whether each path through the loop adds a constant to the scalar.
    pub(super) fn is_counter(&self, variable: Symbol) -> bool {
        choices(self.next(variable)).iter().all(|value| (*value - variable).as_int().is_some())
    }

    pub(super) fn all_pieces(&self) -> [&Pieces; 3] {
        [&self.inside, &self.in_goals, &self.later]
    }
}

impl Pieces {
    pub(super) fn of(terms: impl IntoIterator<Item = Term>) -> Pieces {
        let parts = terms.into_iter().flat_map(|term| unwrapped(term).deep_subterms());
        let parts = parts.unique().collect_vec();
        let atoms = parts.iter().copied().filter(|part| matches!(part.node(), Node::Compare(..)));
        let atoms = atoms.unique_by(|atom| (*atom).min(!*atom)).take(MAX_PIECES).collect();
        let accesses = parts.iter().filter_map(|part| access(*part)).unique();
        Pieces { atoms, accesses: accesses.take(MAX_PIECES).collect() }
    }
}

/// The cell that a read or a write is about.
pub(super) fn access(term: Term) -> Option<Access> {
    match term.node() {
        Node::Select(array, index) => Some((*array, index.to_vec())),
        Node::Store(older, index, _) => Some((underlying(*older)?, index.to_vec())),
        _ => None,
    }
}

fn underlying(mut array: Term) -> Option<Symbol> {
    while let Node::Store(older, ..) | Node::Ite(_, older, _) = *array.node() {
        array = older;
    }
    array.as_symbol()
}

pub(super) fn reads_cells(term: Term) -> bool {
    term.symbols().iter().any(|symbol| symbol.arity() > 0)
}

pub(super) fn is_at_head(symbol: Symbol) -> bool {
    matches!(symbol.role(), Role::AtHead(_))
}

/// The term as it is when no arithmetic on scalars wraps around, which is how people think of it.
pub(super) fn unwrapped(term: Term) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Wrap(ty, operand) if ty.bits >= 32 && !reads_cells(operand) => {
            Some(unwrapped(operand))
        }
        _ => None,
    })
}

/// The values among which a term chooses.
pub(super) fn choices(term: Term) -> Vec<Term> {
    let (mut seen, mut pending) = (Vec::new(), vec![term]);
    while let Some(part) = pending.pop().filter(|_| seen.len() < MAX_PIECES) {
        if !seen.contains(&part) {
            seen.push(part);
            if let Node::Ite(_, then, otherwise) = *part.node() {
                pending.extend([otherwise, then]);
            }
        }
    }
    seen.retain(|part| !matches!(part.node(), Node::Ite(..)));
    seen
}
