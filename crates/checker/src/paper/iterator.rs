//! Iterators: updates `u` of the counters whose `y`-fold composition is a term `u*(x, y)`
//! (section 5).

use loopwise_ir::{Substitution, Symbol, Term};

/// Gives `u*(x, y)` for the updates of one shape.
type Recogniser = fn(&Update, Term) -> Option<Term>;

/// The known iterators, for one counter each. Any tuple of them is an iterator too.
const REPOSITORY: [Recogniser; 2] = [translation, reset];

/// `x′ = value`, among other simultaneous updates.
struct Update<'a> {
    x: Term,
    value: Term,
    all: &'a Substitution,
}

/// `x + d` for an idle `d`, which includes `x ± 1` and `x + c`: `u*(x, y) = x + y·d`.
fn translation(update: &Update, y: Term) -> Option<Term> {
    let step = update.value - update.x;
    is_idle(step, update.all).then(|| update.x + y * step)
}

/// An idle `d`, as when a flag is raised: `u*(x, y) = if y = 0 then x else d`.
fn reset(update: &Update, y: Term) -> Option<Term> {
    is_idle(update.value, update.all).then(|| y.at_most(0).ite(update.x, update.value))
}

/// Whether the term has the same value in every iteration.
pub(super) fn is_idle(term: Term, updates: &Substitution) -> bool {
    !term.symbols().iter().any(|symbol| updates.contains_key(symbol))
}

/// `u*(c̃, y)`: the counters after `y ≥ 0` iterations.
pub(super) struct Iterated {
    pub(super) y: Symbol,
    pub(super) counters: Substitution,
}

/// The closed form of the updates of integers, if the repository knows them all.
pub(super) fn iterator(updates: &Substitution) -> Option<Iterated> {
    let y = Symbol::fresh("y");
    let integers = updates.iter().filter(|(variable, _)| variable.arity() == 0);
    let counters = integers.map(|(&counter, &value)| {
        let update = Update { x: counter.into(), value, all: updates };
        Some((counter, REPOSITORY.iter().find_map(|recognise| recognise(&update, y.into()))?))
    });
    Some(Iterated { y, counters: counters.collect::<Option<_>>()? })
}

impl Iterated {
    /// `term(u*(c̃, iterations))`.
    pub(super) fn at(&self, term: Term, iterations: Term) -> Term {
        let counters = self.counters.iter();
        term.substitute(
            &counters.map(|(c, value)| (*c, value.replace(self.y, iterations))).collect(),
        )
    }
}
