//! A loop's summary as clauses of an invariant, with a counter in place of the count.

use itertools::Itertools;
use loopwise_checker::{Context, Summary};
use loopwise_ir::{CheckKind, Fold, FoldOp, Node, StmtKind, Symbol, Term, walk};

use super::cases::{cases, untouched};
use super::clause::{Clause, Purpose};
use super::counters::{Counter, leaves};
use super::footprint::{self, Cells};
use super::print::absorbed_start;
use super::site::{Site, reads_array, with_c_division};
use super::survey::Iteration;
use super::wording::{length, plainest, reindexed};

/// Closed forms with more parts than this are not tried.
const MAX_SIZE: usize = 300;

/// The most characters in a plain formula.
const MAX_LENGTH: usize = 110;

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
        for &(variable, value) in self.values().filter(|(it, _)| !self.lacks_plain_form(*it)) {
            let own = self.value_clauses(context, variable, value).into_iter();
            let least =
                if self.is_result(variable, value) { Purpose::Effect } else { Purpose::Support };
            clauses.extend(own.map(|it| Clause::new(it.formula, it.purpose.max(least))));
        }
        for fact in self.facts().filter(|fact| self.is_plain_fact(*fact)) {
            let is_wanted = !self.is_asserted(fact) && reads_array(fact);
            let purpose = if is_wanted { Purpose::Effect } else { Purpose::Support };
            clauses.push(Clause::new(reindexed(self.site, self.restate(fact)), purpose));
        }
        clauses.iter().map(|it| Clause::new(with_c_division(it.formula), it.purpose)).collect()
    }

    /// The parts of the summary that are too involved to state unless nothing else will do.
    pub(super) fn last_resort(&self, context: &mut Context) -> Vec<Clause> {
        let values =
            self.values().filter(|(it, value)| self.lacks_plain_form(*it) && is_short(*value));
        let values = values.flat_map(|&(it, value)| self.value_clauses(context, it, value));
        let facts = self.facts().filter(|fact| !self.is_plain_fact(*fact) && is_short(*fact));
        let facts = facts.map(|fact| reindexed(self.site, self.restate(fact)));
        let formulas = values.map(|clause| clause.formula).chain(facts);
        formulas.map(|formula| Clause::new(with_c_division(formula), Purpose::Support)).collect()
    }

    fn facts(&self) -> impl Iterator<Item = Term> {
        self.summary.facts.iter().copied().filter(|fact| fact.has_binder())
    }

    fn is_plain_fact(&self, fact: Term) -> bool {
        is_plain(self.site, fact)
            && !self.values().any(|(variable, _)| self.is_stopping_flag(*variable))
    }

    fn value_clauses(&self, context: &mut Context, variable: Symbol, value: Term) -> Vec<Clause> {
        if self.counters.iter().any(|counter| counter.variable == variable) {
            return Vec::new();
        }
        if variable.arity() == 0 {
            let value = reindexed(self.site, context.simplify(self.restate(value)));
            return scalar(variable.into(), value);
        }
        let changed = cases(self.site.localise(value), self.site.at_entry(variable.into()));
        let plain = changed.iter().filter_map(|case| {
            plainest(self.site, context, (variable, case), &|term| self.restate(term))
        });
        let plain =
            plain.sorted_by_key(|case| length(self.site, Term::from(variable).select(&case.index)));
        plain.map(|case| Clause::new(case.formula(variable), Purpose::Effect)).collect()
    }

    /// Whether the variable has no closed form, or one that explains nothing.
    pub(super) fn lacks_plain_form(&self, variable: Symbol) -> bool {
        let value = self.values().find(|(solved, _)| *solved == variable);
        self.is_stopping_flag(variable)
            || value.is_none_or(|(_, value)| !is_plain(self.site, *value))
    }

    /// Whether the loop is there to compute it, unlike a copy or the position of the next write.
    fn is_result(&self, variable: Symbol, value: Term) -> bool {
        let is_position = value.has_binder() && self.iteration.indexes_with(variable);
        variable.arity() > 0 || (self.iteration.carries(variable) && !is_position)
    }

    /// The closed form of a flag that ends the loop treats the last iteration apart.
    fn is_stopping_flag(&self, variable: Symbol) -> bool {
        let is_tested = self.iteration.guards.iter().any(|guard| guard.symbols() == [variable]);
        is_tested && self.site.is_flag(variable)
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
}

fn is_short(term: Term) -> bool {
    term.deep_subterms().len() <= MAX_SIZE
}

/// Whether a reader takes in the value, or the value of each range of cells, at a glance.
pub(super) fn is_plain(site: &Site, value: Term) -> bool {
    let is_brief = |term: Term| length(site, term) <= MAX_LENGTH;
    let value = site.localise(value);
    is_short(value)
        && match value.arity() {
            0 => is_brief(value),
            arity => {
                let other = Symbol::fresh_with("a", arity, None).into();
                cases(value, other).iter().all(|case| is_brief(case.value))
            }
        }
}

/// That `variable` has this value: an extremum by its bounds, and a flag by what it means.
fn scalar(variable: Term, value: Term) -> Vec<Clause> {
    let effect = |formula| Clause::new(formula, Purpose::Effect);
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
            return formulas.into_iter().map(effect).chain([values]).collect();
        }
        _ => vec![variable.equals(value)],
    };
    formulas.into_iter().map(effect).collect()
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
