//! A loop's summary as clauses of an invariant, with a counter in place of the count.

use itertools::Itertools;
use loopwise_checker::{Context, Summary};
use loopwise_ir::{CheckKind, Fold, FoldOp, Node, StmtKind, Symbol, Term, walk};

use super::cases::{cases, untouched};
use super::clause::{Clause, Purpose};
use super::counters::{Counter, leaves};
use super::footprint::{self, Cells};
use super::print::absorbed_start;
use super::site::{Site, reads_array, with_c_division, without_wrapping};
use super::survey::Iteration;
use super::wording::{plainest, reindexed};

pub(super) struct Effects<'a> {
    pub(super) site: &'a Site<'a>,
    pub(super) iteration: &'a Iteration,
    pub(super) summary: &'a Summary,
    pub(super) counters: Vec<Counter>,
}

impl Effects<'_> {
    /// A term of the summary, over the counter.
    fn restate(&self, term: Term) -> Term {
        let (count, term) = (Symbol::count(self.site.id()), self.site.localise(term));
        self.counters.first().map_or(term, |counter| counter.eliminate(count, term))
    }

    /// What the loop has done to its variables, and what its tests have shown.
    pub(super) fn clauses(&self, context: &mut Context) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for &(variable, value) in self.values() {
            let is_counter = self.counters.iter().any(|counter| counter.variable == variable);
            if variable.arity() > 0 {
                let changed = cases(self.site.localise(value), self.site.at_entry(variable.into()));
                let plain = changed.iter().filter_map(|case| {
                    plainest(self.site, context, (variable, case), &|term| self.restate(term))
                });
                clauses
                    .extend(plain.map(|case| Clause::new(case.formula(variable), Purpose::Effect)));
            } else if !is_counter {
                let is_copy = !self.iteration.carries(variable);
                let purpose = if is_copy { Purpose::Support } else { Purpose::Effect };
                let value = reindexed(self.site, context.simplify(self.restate(value)));
                clauses.extend(scalar(variable.into(), value, purpose));
            }
        }
        for &fact in self.summary.facts.iter().filter(|fact| fact.has_binder()) {
            let purpose = if self.is_asserted(fact) { Purpose::Support } else { Purpose::Effect };
            clauses.push(Clause::new(reindexed(self.site, self.restate(fact)), purpose));
        }
        clauses.iter().map(|it| Clause::new(with_c_division(it.formula), it.purpose)).collect()
    }

    /// That the cells which the loop has yet to write are as they were. `loop assigns` says so of
    /// those outside the `assigned` ones.
    pub(super) fn untouched(
        &self,
        context: &mut Context,
        array: Symbol,
        assigned: Option<&Cells>,
    ) -> Vec<Clause> {
        let Some(&(_, value)) = self.values().find(|(variable, _)| *variable == array) else {
            return Vec::new();
        };
        let within =
            |index: &[Term]| assigned.map_or(Term::bool(true), |it| footprint::contains(it, index));
        let same = untouched(self.site.localise(value), self.site.at_entry(array.into()), within);
        let plain = same.iter().filter_map(|case| {
            plainest(self.site, context, (array, case), &|term| self.restate(term))
        });
        plain.map(|it| Clause::new(with_c_division(it.formula(array)), Purpose::Support)).collect()
    }

    fn values(&self) -> impl Iterator<Item = &(Symbol, Term)> {
        self.summary.values.iter().filter(|(variable, _)| self.site.is_named(*variable))
    }

    /// Whether the fact may only repeat what the loop asserts.
    fn is_asserted(&self, fact: Term) -> bool {
        let mut asserts = false;
        walk(&self.site.found.body, &mut |stmt| {
            asserts |= matches!(stmt.kind, StmtKind::Check(id, _)
                if self.site.program.obligation(id).kind == CheckKind::Assert);
        });
        let is_tested = |array: &Symbol| self.iteration.guards.iter().any(|it| it.mentions(*array));
        asserts && !fact.symbols().iter().filter(|symbol| symbol.arity() > 0).all(is_tested)
    }

    /// For what has no closed form. A variable that is replaced whenever an element passes a test
    /// is often one that no element so far passes, and cells that are filled under a test pass it.
    pub(super) fn guesses(&self) -> Vec<Clause> {
        let is_unit = |counter: &&Counter| matches!(counter.stride.as_int(), Some(1 | -1));
        let Some(counter) = self.counters.first().filter(is_unit) else { return Vec::new() };
        let unsolved = self.summary.unsolved.iter().map(|(variable, _)| *variable);
        let guesses =
            unsolved.filter(|variable| self.site.is_named(*variable)).flat_map(|variable| {
                let after =
                    self.site.localise(without_wrapping(self.iteration.after(variable.into())));
                match *after.node() {
                    Node::Ite(test, then, otherwise) if then == variable.into() => {
                        self.after_test(*counter, variable, !test, otherwise)
                    }
                    Node::Ite(test, then, otherwise) if otherwise == variable.into() => {
                        self.after_test(*counter, variable, test, then)
                    }
                    _ => Vec::new(),
                }
            });
        guesses.map(|guess| Clause::new(guess, Purpose::Effect)).collect()
    }

    /// Guesses for a variable that becomes `new` in the iterations that pass the test.
    fn after_test(&self, counter: Counter, variable: Symbol, test: Term, new: Term) -> Vec<Term> {
        let (i, one) = (Term::from(counter.variable), counter.stride);
        if let Node::Store(_, index, value) = new.node() {
            let Some(&fill) = index.iter().exactly_one().ok() else { return Vec::new() };
            let stored = |k| Term::from(variable).select(&[k]);
            let passes = |k| test.rewrite(&mut |part| (part == *value).then(|| stored(k)));
            let guess = Term::forall_in(self.site.at_entry(fill), fill, passes);
            return Vec::from_iter(
                Some(guess).filter(|it| it.mentions(variable) && !it.mentions(counter.variable)),
            );
        }
        if !test.mentions(variable) || !reads_array(test) {
            return Vec::new();
        }
        let fails = |k: Term| !test.replace(counter.variable, k);
        let since = |first: Term| match one.as_int() {
            Some(1) => Term::forall_in(first, i, fails),
            _ => Term::forall_in(i + 1, first + 1, fails),
        };
        let is_seeded = self.site.at_entry(variable.into())
            == new.replace(counter.variable, counter.start - one);
        vec![since(if is_seeded { counter.start - one } else { counter.start })]
    }
}

/// That `variable` has this value: an extremum by its bounds, and a flag by what it means.
fn scalar(variable: Term, value: Term, purpose: Purpose) -> Vec<Clause> {
    let formulas = match *value.node() {
        Node::Fold(fold @ Fold { op: FoldOp::Min | FoldOp::Max, .. }) => extremum(variable, fold),
        Node::Ite(test, then, otherwise) if test.has_binder() || reads_array(test) => {
            let values = Term::any(leaves(value).into_iter().map(|leaf| variable.equals(leaf)));
            let values = Clause::new(values, Purpose::Support);
            let formulas = match (then.as_int(), otherwise.as_int()) {
                (Some(_), Some(0)) => vec![variable.equals(then).iff(test)],
                (Some(_), Some(_)) => vec![variable.equals(otherwise).iff(!test)],
                _ => vec![test.implies(variable.equals(then)), test.or(variable.equals(otherwise))],
            };
            return formulas
                .into_iter()
                .map(|it| Clause::new(it, purpose))
                .chain([values])
                .collect();
        }
        _ => vec![variable.equals(value)],
    };
    formulas.into_iter().map(|formula| Clause::new(formula, purpose)).collect()
}

fn extremum(variable: Term, fold: Fold) -> Vec<Term> {
    let covers = |value: Term| match fold.op {
        FoldOp::Max => value.at_most(variable),
        _ => value.at_least(variable),
    };
    let wider = absorbed_start(fold);
    let (first, end) = wider.unwrap_or((fold.first, fold.end));
    let all = Term::forall_in(first, end, |k| covers(fold.element(k)));
    let attained = Term::exists_in(first, end, |k| variable.equals(fold.element(k)));
    match wider {
        Some(_) => vec![all, attained],
        None => vec![covers(fold.start), all, variable.equals(fold.start).or(attained)],
    }
}
