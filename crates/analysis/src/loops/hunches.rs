//! Guesses at what a variable means when it changes only in the iterations that pass a test.
//!
//! They give a search or a filter its useful invariant where no assertion asks for one.

use loopwise_ir::{Node, Symbol, Term};

use super::clause::{Clause, Purpose};
use super::counters::Counter;
use super::site::{Site, reads_array, with_c_division, without_wrapping};
use super::survey::Iteration;

/// In the iterations that pass `test`, `variable` becomes `value`. In the others it stays.
struct Update<'a> {
    site: &'a Site<'a>,
    counter: Counter,
    variable: Symbol,
    test: Term,
    value: Term,
}

/// Guesses for the variables that are `unexplained`.
pub(super) fn hunches(
    site: &Site,
    iteration: &Iteration,
    counters: &[Counter],
    unexplained: impl Fn(Symbol) -> bool,
) -> Vec<Clause> {
    let is_unit = |counter: &&Counter| matches!(counter.stride.as_int(), Some(1 | -1));
    let Some(&counter) = counters.first().filter(is_unit) else { return Vec::new() };
    let variables =
        site.written.iter().copied().filter(|it| site.is_named(*it) && unexplained(*it));
    let updates = variables.filter_map(|variable| {
        let after = site.localise(without_wrapping(iteration.after(variable.into())));
        let Node::Ite(test, then, otherwise) = *after.node() else { return None };
        let cases = [(test, then, otherwise), (!test, otherwise, then)];
        let (test, value, _) = cases.into_iter().find(|case| case.2 == variable.into())?;
        reads_array(test).then_some(Update { site, counter, variable, test, value })
    });
    let guesses = updates.flat_map(|update| update.guesses());
    guesses.map(|guess| Clause::new(with_c_division(guess), Purpose::Effect)).collect()
}

impl Update<'_> {
    fn guesses(&self) -> Vec<Term> {
        let (own, data): (Vec<Term>, Vec<Term>) =
            self.test.conjuncts().into_iter().partition(|part| !reads_array(*part));
        let (variable, data) = (Term::from(self.variable), Term::all(data));
        let is_position = self.value == self.counter.variable.into();
        match self.value.node() {
            Node::Store(_, index, value) => Vec::from_iter(self.filled(index, *value)),
            _ if data.mentions(self.variable) => vec![self.best_so_far()],
            _ if is_position => self.position(data, !own.is_empty()),
            _ if self.site.varies(self.value) => Vec::new(),
            _ => {
                let start = self.site.at_entry(variable);
                let is_set = if start.as_int().is_some() {
                    variable.differs(start)
                } else {
                    variable.equals(self.value)
                };
                let last = self.at(data, self.previous());
                vec![is_set.or(self.none_since(self.counter.start, data)), is_set.implies(last)]
            }
        }
    }

    /// The cells that have been filled hold values that passed the test.
    fn filled(&self, index: &[Term], value: Term) -> Option<Term> {
        let &[fill] = index else { return None };
        let stored = |k| Term::from(self.variable).select(&[k]);
        let passes = |k| self.test.rewrite(&mut |part| (part == value).then(|| stored(k)));
        let guess = Term::forall_in(self.site.at_entry(fill), fill, passes);
        (guess.mentions(self.variable) && !guess.mentions(self.counter.variable)).then_some(guess)
    }

    /// No element so far would replace the one that is held, as with the position of a maximum.
    fn best_so_far(&self) -> Term {
        let before = self.counter.start - self.counter.stride;
        let is_seeded = self.site.at_entry(self.variable.into()) == self.at(self.value, before);
        self.none_since(if is_seeded { before } else { self.counter.start }, self.test)
    }

    /// The variable is where the first element passed, or else the last, once one has.
    fn position(&self, test: Term, is_first: bool) -> Vec<Term> {
        let (position, start) = (Term::from(self.variable), self.counter.start);
        let is_unset = position.equals(self.site.at_entry(position));
        let others = match is_first {
            true => self.none_since(start, test).replace(self.counter.variable, position),
            false => self.none_since(position + self.counter.stride, test),
        };
        let none = is_unset.implies(self.none_since(start, test));
        vec![is_unset.or(self.at(test, position)), none, is_unset.or(others)]
    }

    /// That the test has failed for each value of the counter from `first` on.
    fn none_since(&self, first: Term, test: Term) -> Term {
        let (now, fails) = (Term::from(self.counter.variable), |k| !self.at(test, k));
        match self.counter.stride.as_int() {
            Some(1) => Term::forall_in(first, now, fails),
            _ => Term::forall_in(now + 1, first + 1, fails),
        }
    }

    fn at(&self, term: Term, counter: Term) -> Term {
        term.replace(self.counter.variable, counter)
    }

    fn previous(&self) -> Term {
        Term::from(self.counter.variable) - self.counter.stride
    }
}
