//! Skolemisation, and instantiation on the index terms that a model relies on.
//!
//! Any instance is valid, so the choice made here affects only what can be proved.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Binder, Node, Role, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::refine::Lemma;
use crate::{Effort, Model};

/// The most tuples to evaluate, and to instantiate on, for one quantifier in one round.
const MAX_TUPLES: usize = 4096;
const MAX_INSTANCES: usize = 24;

/// The longest range that [`Source::Range`] goes through.
const SHORT_RANGE: i128 = 64;

/// What an instance adds to the generation of the indices that it makes, if its quantifier reads one
/// array in two places and so could go on matching its own instances. Others add 1.
const CYCLE: u32 = 4;

/// Where the terms for a variable come from. Each source includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Source {
    /// Those that make a read of the body meet a relevant read.
    Reads,
    /// Those at which a comparison of the body flips, and the witnesses.
    Boundaries,
    /// Every integer between the boundaries.
    Range,
}

/// An opened quantifier.
struct Shape {
    binder: Binder,
    variables: Vec<Symbol>,
    body: Term,
    reads: Vec<(Symbol, Box<[Term]>)>,
    /// For each variable.
    boundaries: Vec<Vec<Term>>,
    /// The fresh symbols of the opened binders inside.
    inner: Vec<Symbol>,
}

thread_local! {
    static SHAPES: RefCell<FxHashMap<Term, Rc<Shape>>> = RefCell::default();
}

/// The body of an existential formula at fresh witnesses.
pub(crate) fn skolemised(claim: Term) -> Term {
    claim.node().binder().expect("the claim is quantified").open().1
}

impl Shape {
    fn of(quantifier: Term, binder: Binder) -> Rc<Shape> {
        SHAPES.with_borrow_mut(|shapes| {
            Rc::clone(shapes.entry(quantifier).or_insert_with(|| Rc::new(Shape::new(binder))))
        })
    }

    fn new(binder: Binder) -> Shape {
        let (variables, body) = binder.open();
        let parts = body.deep_subterms();
        let symbols = parts.iter().filter_map(|part| part.as_symbol());
        let inner = symbols.filter(|symbol| !body.mentions(*symbol)).collect_vec();
        let reads = parts.iter().filter_map(|part| match part.node() {
            Node::Select(array, index) => Some((*array, index.clone())),
            _ => None,
        });
        let boundaries = variables.iter().map(|&variable| {
            let tests = parts.iter().filter_map(|part| part.as_constraint());
            let roots = tests.filter_map(|test| root(test.term(), variable));
            let closed = |root: &Term| !variables.iter().chain(&inner).any(|v| root.mentions(*v));
            roots.filter(closed).flat_map(|root| [root, root - 1, root + 1]).unique().collect()
        });
        Shape {
            binder,
            reads: reads.collect(),
            boundaries: boundaries.collect(),
            variables,
            body,
            inner,
        }
    }

    fn varies(&self, term: Term) -> bool {
        self.variables.iter().any(|variable| term.mentions(*variable))
    }

    fn is_read(&self, variable: Symbol) -> bool {
        self.reads.iter().flat_map(|(_, index)| index).any(|index| index.mentions(variable))
    }

    /// The terms for a variable that make an index of the body equal to one that is read.
    fn matches(&self, variable: Symbol, reads: &[(Symbol, &[Term])]) -> Vec<(Term, Term)> {
        let is_other = |symbol: &Symbol| {
            *symbol != variable && (self.variables.contains(symbol) || self.inner.contains(symbol))
        };
        let mut found = Vec::new();
        for (array, patterns) in &self.reads {
            for (place, &pattern) in patterns.iter().enumerate() {
                if !pattern.mentions(variable) {
                    continue;
                }
                let is_alone = !pattern.symbols().iter().any(is_other);
                let indices =
                    reads.iter().filter(|read| read.0 == *array).map(|read| read.1[place]);
                for index in indices.unique() {
                    let solved = root(pattern - index, variable).filter(|_| is_alone);
                    match solved {
                        Some(term) => found.push((term, index)),
                        None => found.extend(guesses(index).map(|term| (term, index))),
                    }
                }
            }
        }
        found
    }
}

/// The value of the variable that makes a linear term zero, if any does.
fn root(term: Term, variable: Symbol) -> Option<Term> {
    let unwrapped = term.rewrite(&mut |part| match *part.node() {
        _ if !part.mentions(variable) => Some(part),
        Node::Wrap(_, operand) => Some(operand),
        _ => None,
    });
    let (slope, rest) = unwrapped.linear_in(variable)?;
    match slope.as_int() {
        Some(0) => None,
        Some(slope) => Some((rest * -slope.signum()).div_euclid(slope.abs())),
        None => Some((-rest).div_euclid(slope)),
    }
}

/// For an index that cannot be solved for the variable: itself, and the symbols in it.
fn guesses(index: Term) -> impl Iterator<Item = Term> {
    let symbols = index.symbols().iter().filter(|symbol| symbol.arity() == 0);
    symbols.map(|symbol| Term::from(*symbol)).chain([index])
}

#[derive(Clone, Copy)]
struct Candidate {
    term: Term,
    value: i128,
    generation: u32,
}

pub(crate) struct Instantiator {
    effort: Effort,
    done: FxHashSet<(Term, Vec<Term>)>,
    /// For each index term, how many instances it took to arise.
    generations: FxHashMap<Term, u32>,
}

impl Instantiator {
    pub(crate) fn new(effort: Effort) -> Instantiator {
        Instantiator { effort, done: FxHashSet::default(), generations: FxHashMap::default() }
    }

    /// New instances of the relevant quantifiers that the model does not already satisfy.
    pub(crate) fn lemmas(&mut self, model: &Model, source: Source) -> Vec<Lemma> {
        let reads = model.relevant().iter().filter_map(|term| match term.node() {
            Node::Select(array, index) => Some((*array, &**index)),
            _ => None,
        });
        let reads = reads.collect_vec();
        for &index in reads.iter().flat_map(|(_, index)| *index) {
            self.generations.entry(index).or_insert(0);
        }
        let mut lemmas = Vec::new();
        for &about in model.relevant() {
            let Node::Forall(binder) = *about.node() else { continue };
            let shape = Shape::of(about, binder);
            let candidates = (0..shape.variables.len())
                .map(|position| self.candidates(&shape, position, &reads, model, source));
            for tuple in self.open_tuples(about, &shape, candidates.collect(), model) {
                lemmas.push(Lemma { about, statement: self.instantiate(about, &shape, &tuple) });
            }
        }
        lemmas
    }

    fn candidates(
        &self,
        shape: &Shape,
        position: usize,
        reads: &[(Symbol, &[Term])],
        model: &Model,
        source: Source,
    ) -> Vec<Candidate> {
        let matches = shape.matches(shape.variables[position], reads).into_iter();
        let mut terms = matches.map(|(term, index)| (term, self.generations[&index])).collect_vec();
        let boundaries = &shape.boundaries[position];
        // No read will ever ask for a variable that is in none.
        if source >= Source::Boundaries || !shape.is_read(shape.variables[position]) {
            let is_witness = |t: &Term| t.as_symbol().is_some_and(|s| s.role() == Role::Fresh);
            let witnesses = model.relevant().iter().copied().filter(is_witness);
            let late = self.effort.generations * CYCLE - 1;
            let others = boundaries.iter().copied().chain(witnesses);
            terms.extend(
                others.map(|t| (t, self.generations.get(&t).map_or(late, |g| late.max(*g)))),
            );
        }
        if source == Source::Range {
            let ends = shape.boundaries.iter().flatten().filter_map(|end| model.value(*end));
            let (low, high) = ends.minmax().into_option().unwrap_or_default();
            let range = low..=high.min(low.saturating_add(SHORT_RANGE));
            terms = range.map(|value| (Term::int(value), 0)).collect();
        }
        terms.retain(|(_, generation)| *generation < self.effort.generations * CYCLE);
        terms.sort_by_key(|(_, generation)| *generation);
        let distinct = terms.into_iter().unique_by(|(term, _)| *term);
        distinct
            .filter_map(|(term, generation)| {
                Some(Candidate { term, value: model.value(term)?, generation })
            })
            .collect()
    }

    /// The new tuples at which the body is false, or else those at which it is undetermined.
    fn open_tuples(
        &self,
        quantifier: Term,
        shape: &Shape,
        candidates: Vec<Vec<Candidate>>,
        model: &Model,
    ) -> Vec<Vec<Candidate>> {
        let (mut refuted, mut undetermined) = (Vec::new(), Vec::new());
        for tuple in candidates.into_iter().multi_cartesian_product().take(MAX_TUPLES) {
            let values = tuple.iter().map(|candidate| candidate.value);
            let setting = shape.variables.iter().copied().zip(values).collect_vec();
            let truth = model.partial_value(shape.body, &setting);
            let terms = || tuple.iter().map(|candidate| candidate.term).collect();
            if truth != Some(1) && !self.done.contains(&(quantifier, terms())) {
                if truth.is_some() { &mut refuted } else { &mut undetermined }.push(tuple);
            }
        }
        let mut tuples = if refuted.is_empty() { undetermined } else { refuted };
        tuples.sort_by_key(|tuple| tuple.iter().map(|c| c.generation).sum::<u32>());
        tuples.truncate(MAX_INSTANCES);
        tuples
    }

    fn instantiate(&mut self, quantifier: Term, shape: &Shape, tuple: &[Candidate]) -> Term {
        let terms = tuple.iter().map(|candidate| candidate.term).collect_vec();
        let instance = shape.binder.apply(&terms);
        let moving = shape.reads.iter().filter(|(_, index)| index.iter().any(|i| shape.varies(*i)));
        let step = if moving.map(|(array, _)| array).all_unique() { 1 } else { CYCLE };
        let generation =
            tuple.iter().map(|candidate| candidate.generation).max().unwrap_or(0) + step;
        let patterns = shape.reads.iter().flat_map(|(_, index)| index.iter()).collect_vec();
        // An instance does not make the terms that it is given, so they do not age.
        for candidate in tuple {
            self.generations.entry(candidate.term).or_insert(candidate.generation);
        }
        for part in instance.subterms() {
            if let Node::Select(_, index) = part.node() {
                for index in index {
                    // An index with no variable in it was there from the start.
                    let age = if patterns.contains(&index) { 0 } else { generation };
                    self.generations.entry(*index).or_insert(age);
                }
            }
        }
        self.done.insert((quantifier, terms));
        instance
    }
}
