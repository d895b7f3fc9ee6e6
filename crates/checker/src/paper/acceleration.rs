//! The acceleration theorem: `τ⁺` of a local ground assignment `τ` is a Σ⁰₂-assignment (section 6).

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Substitution, Symbol, Term};

use super::iterator::{Iterated, is_idle, iterator};
use super::selector::selector;
use super::transition::{Choice, Transition, variables};

/// `τ⁺`, if `τ` is a local ground assignment once its cases are split:
///
/// ```text
/// ∃y > 0.  ∀z. (0 ≤ z < y → φ(u*(c̃, z)))  ∧  c̃′ = u*(c̃, y)  ∧  a′ = λj. F(y, j)
/// ```
///
/// It repeats the case of `τ` in which no counter wraps around and no write meets an idle cell that
/// is read. The other cases are left to `τ` itself.
pub(super) fn accelerate(cycle: &Transition) -> Option<Transition> {
    let mut tau = without_wrap_around(&with_input_arrays(cycle));
    tau.updates.retain(|variable, value| *value != Term::from(*variable));
    let is_ground =
        |term: Term| variables(term).iter().all(|it| it.arity() > 0) && !term.has_binder();
    if tau.from != tau.to || !tau.terms().all(is_ground) {
        return None;
    }
    let iterator = iterator(&tau.updates)?;
    let y = Term::from(iterator.y);

    let (mut guard, mut updates) = (tau.guard, iterator.counters.clone());
    for (&array, &value) in tau.updates.iter().filter(|(variable, _)| variable.arity() > 0) {
        let write = Write::of(array, value, &tau)?;
        let (cells, proviso) = write.iterated(&iterator)?;
        guard = Term::all([guard, proviso, write.misses_idle_cells(&tau)?]);
        updates.insert(array, cells);
    }
    Some(Transition {
        guard: y.greater(0).and(in_every_iteration(guard, &iterator)),
        defined: in_every_iteration(tau.defined, &iterator),
        updates,
        iterations: Some(iterator.y),
        ..tau
    })
}

/// `a′ = wr(a, κ(c̃), t)`.
struct Write {
    array: Symbol,
    kappa: &'static [Term],
    value: Term,
}

impl Write {
    fn of(array: Symbol, update: Term, tau: &Transition) -> Option<Write> {
        let Node::Store(older, ref kappa, value) = *update.node() else { return None };
        let is_written = |symbol: &Symbol| symbol.arity() > 0 && tau.updates.contains_key(symbol);
        let is_fixed = !kappa.iter().flat_map(|index| index.symbols()).any(is_written);
        (older == array.into() && is_fixed).then_some(Write { array, kappa, value })
    }

    /// The array after `y` iterations, and the proviso of its selector:
    ///
    /// ```text
    /// F(y, j) = if 0 ≤ ι(j) < y ∧ j = κ(u*(c̃, ι(j))) then t(u*(c̃, ι(j))) else a[j]
    /// ```
    ///
    /// Of several indices, one selector is enough to tell the iteration.
    fn iterated(&self, iterator: &Iterated) -> Option<(Term, Term)> {
        let bound = self.kappa.iter().map(|_| Symbol::fresh("j")).collect_vec();
        let j = bound.iter().map(|j| Term::from(*j)).collect_vec();
        let (scanned, selector) = (0..j.len())
            .find_map(|place| Some((place, selector(self.kappa[place], iterator, j[place])?)))?;
        let then = |term| iterator.at(term, selector.iota);
        let others = (0..j.len()).filter(|place| *place != scanned);
        let is_written = others.map(|place| j[place].equals(then(self.kappa[place])));
        let is_written = Term::all(is_written).and(selector.selects);
        let cell = is_written.ite(then(self.value), Term::from(self.array).select(&j));
        Some((Term::lambda(&bound, cell), selector.proviso))
    }

    /// Conditions (iv) and (v): the array is read only at `κ(c̃)` and at idle indices `d`, and
    /// `κ(c̃) ≠ d`. Then every read sees the array as it was before the first iteration.
    fn misses_idle_cells(&self, tau: &Transition) -> Option<Term> {
        let mut distinctions = Vec::new();
        for part in tau.terms().flat_map(Term::subterms) {
            match part.node() {
                Node::Select(array, index) if *array == self.array && **index != *self.kappa => {
                    if !index.iter().all(|d| is_idle(*d, &tau.updates)) {
                        return None;
                    }
                    distinctions.push(!Term::same_index(self.kappa, index));
                }
                Node::Call(..) if part.mentions(self.array) => return None,
                _ => {}
            }
        }
        Some(Term::all(distinctions))
    }
}

/// `∀z. 0 ≤ z < y → guard(u*(c̃, z))`, for a positive `y`. An inequality that is linear in `z` needs
/// no quantifier: it holds throughout if it holds at both ends.
fn in_every_iteration(guard: Term, iterator: &Iterated) -> Term {
    let (y, z) = (Term::from(iterator.y), Symbol::fresh("z"));
    Term::all(iterator.at(guard, z.into()).conjuncts().into_iter().map(|part| {
        match part.as_constraint() {
            _ if !part.mentions(z) => part,
            Some(Constraint::NonNegative(term)) if term.linear_in(z).is_some() => {
                part.replace(z, 0).and(part.replace(z, y - 1))
            }
            _ => Term::forall(&[z], Term::from(z).in_range(0, y).implies(part)),
        }
    }))
}

/// The cycle with each input as an array that it only reads, at the number of the iteration. That
/// makes `a[i] = rand()` a ground assignment.
fn with_input_arrays(cycle: &Transition) -> Transition {
    let mut tau = cycle.clone();
    let mut cells = Substitution::default();
    for Choice { counts, value, .. } in &mut tau.choices {
        let inputs = Symbol::fresh_with(value.name(), value.arity() + 1, value.ty());
        let count = Vec::from_iter(counts.pop());
        let cell = |index: &[Term]| Term::from(inputs).select(&[&count, index].concat());
        cells.insert(*value, Term::tabulate(value.arity(), cell));
        *value = inputs;
    }
    tau.map(|term| term.substitute(&cells))
}

/// The case of a transition in which conversions of its counters change nothing.
fn without_wrap_around(cycle: &Transition) -> Transition {
    let is_counting = |term: Term| {
        !is_idle(term, &cycle.updates) && term.symbols().iter().all(|symbol| symbol.arity() == 0)
    };
    let fits = cycle.terms().flat_map(Term::subterms).filter_map(|part| match *part.node() {
        Node::Wrap(ty, value) if is_counting(value) => {
            Some(value.in_range(ty.lowest(), ty.highest() + 1))
        }
        _ => None,
    });
    cycle.clone().restricted_to(Term::all(fits)).map(|term| unwrapped(term, &is_counting))
}

fn unwrapped(term: Term, is_counting: &dyn Fn(Term) -> bool) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Wrap(_, value) if is_counting(value) => Some(unwrapped(value, is_counting)),
        _ => None,
    })
}
