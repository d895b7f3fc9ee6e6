//! The equations of one loop.

use itertools::Itertools;
use loopwise_ir::{LoopId, Role, Substitution, Symbol, Term};
use loopwise_kernel::symbolic::{Fact, State};

/// One completed pass over a loop's body, from the variables' symbols at the head.
#[derive(Clone)]
pub(super) struct Iteration<'a> {
    pub(super) id: LoopId,
    pub(super) inner: &'a [LoopId],
    pub(super) entry: &'a State,
    /// The value afterwards of each variable that is still to be solved.
    pub(super) steps: Vec<(Symbol, Term)>,
    /// All that held on the way.
    pub(super) facts: Vec<Fact>,
    /// Those of the facts that are worth remembering of every iteration.
    pub(super) tests: Vec<Term>,
}

impl Iteration<'_> {
    pub(super) fn count(&self) -> Symbol {
        Symbol::count(self.id)
    }

    pub(super) fn head(&self, variable: Symbol) -> Symbol {
        variable.at_head(self.id)
    }

    pub(super) fn start(&self, variable: Symbol) -> Term {
        self.entry.value(variable)
    }

    pub(super) fn step(&self, variable: Symbol) -> Option<Term> {
        self.steps.iter().find(|(other, _)| *other == variable).map(|(_, step)| *step)
    }

    /// Whether the term depends on the iteration only through the count.
    pub(super) fn is_known(&self, term: Term) -> bool {
        !term.symbols().iter().any(|symbol| self.is_unknown(*symbol))
    }

    pub(super) fn is_unknown(&self, symbol: Symbol) -> bool {
        match symbol.role() {
            Role::AtHead(id) => id == self.id || self.inner.contains(&id),
            Role::Count(id) => self.inner.contains(&id),
            _ => false,
        }
    }

    pub(super) fn known_tests(&self, values: &Substitution) -> Vec<Term> {
        let tests = self.tests.iter().flat_map(|test| test.substitute(values).conjuncts());
        tests.filter(|test| self.is_known(*test)).unique().collect()
    }
}

/// Whether a test is about scalars alone.
pub(super) fn is_plain(test: Term) -> bool {
    !test.has_binder() && test.symbols().iter().all(|symbol| symbol.arity() == 0)
}
