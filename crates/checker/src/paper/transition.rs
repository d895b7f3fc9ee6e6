//! Guarded assignments, with composition and preimage (section 3).
//!
//! Throughout this engine, the [fresh](Role::Fresh) symbols of a formula or a transition are its
//! existential variables. One with none is ground, one with some is Σ⁰₁, and one that also has a
//! `∀` is Σ⁰₂.

use itertools::Itertools;
use loopwise_ir::{InputId, LoopId, ObligationId, Role, Substitution, Symbol, Term};

/// A value of the program counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Location {
    Initial,
    Head(LoopId),
    Error(ObligationId),
}

/// `∃k. pc = from ∧ guard ∧ pc′ = to ∧ v′ = updates(v)`.
#[derive(Clone, Debug)]
pub(super) struct Transition {
    pub(super) from: Location,
    pub(super) to: Location,
    pub(super) guard: Term,
    /// The part of the guard that only excludes undefined behaviour, which few proofs need.
    pub(super) defined: Term,
    /// Simultaneous. Variables with no entry keep their values.
    pub(super) updates: Substitution,
    pub(super) choices: Vec<Choice>,
    /// In an accelerated transition, the variable for the number of iterations.
    pub(super) iterations: Option<Symbol>,
}

/// An existential variable that stands for what an input gives.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Choice {
    pub(super) input: InputId,
    /// The first indices of the input's stream: iterations of the enclosing loops.
    pub(super) counts: Vec<Term>,
    pub(super) value: Symbol,
}

/// The existential variables of a formula.
pub(super) fn variables(formula: Term) -> Vec<Symbol> {
    formula.symbols().iter().copied().filter(|symbol| symbol.role() == Role::Fresh).collect()
}

impl Transition {
    pub(super) fn identity(location: Location) -> Transition {
        Transition {
            from: location,
            to: location,
            guard: Term::bool(true),
            defined: Term::bool(true),
            updates: Substitution::default(),
            choices: Vec::new(),
            iterations: None,
        }
    }

    pub(super) fn is_accelerated(&self) -> bool {
        self.iterations.is_some()
    }

    pub(super) fn whole_guard(&self) -> Term {
        self.guard.and(self.defined)
    }

    /// The value that a term has after the transition.
    pub(super) fn after(&self, term: Term) -> Term {
        term.substitute(&self.updates)
    }

    /// `self ∘ next`: first this transition, then the other.
    pub(super) fn compose(&self, next: &Transition) -> Transition {
        let next = next.with_new_variables().map(|term| self.after(term));
        let mut updates = self.updates.clone();
        updates.extend(next.updates);
        Transition {
            from: self.from,
            to: next.to,
            guard: self.guard.and(next.guard),
            defined: self.defined.and(next.defined),
            updates,
            choices: [self.choices.clone(), next.choices].concat(),
            iterations: None,
        }
    }

    /// `Pre(self, states)`: the states from which the transition can lead into `states`.
    pub(super) fn preimage(&self, states: Term) -> Term {
        let step = self.with_new_variables();
        step.whole_guard().and(step.after(states))
    }

    /// The case of the transition in which the condition holds before it.
    pub(super) fn restricted_to(self, condition: Term) -> Transition {
        Transition { guard: self.guard.and(condition), ..self }
    }

    /// The transition that goes on where this one has undefined behaviour.
    pub(super) fn ignoring_undefined_behaviour(&self) -> Transition {
        Transition { defined: Term::bool(true), ..self.clone() }
    }

    /// Applies `f` to every term.
    pub(super) fn map(&self, f: impl Fn(Term) -> Term) -> Transition {
        let choices = self.choices.iter().map(|choice| Choice {
            counts: choice.counts.iter().map(|count| f(*count)).collect(),
            ..*choice
        });
        Transition {
            guard: f(self.guard),
            defined: f(self.defined),
            updates: self.updates.iter().map(|(variable, value)| (*variable, f(*value))).collect(),
            choices: choices.collect(),
            ..*self
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        [self.guard, self.defined].into_iter().chain(self.updates.values().copied())
    }

    /// A copy whose existential variables occur nowhere else on a path.
    fn with_new_variables(&self) -> Transition {
        if self.from == Location::Initial {
            return self.clone();
        }
        let chosen = self.choices.iter().map(|choice| choice.value);
        let old = self.terms().flat_map(variables).chain(chosen).sorted().dedup();
        let renaming: Substitution = old.map(|old| (old, old.fresh_copy().into())).collect();
        let mut copy = self.map(|term| term.substitute(&renaming));
        for symbol in copy.choices.iter_mut().map(|c| &mut c.value).chain(&mut copy.iterations) {
            *symbol = renaming.get(symbol).and_then(|new| new.as_symbol()).unwrap_or(*symbol);
        }
        copy
    }
}
