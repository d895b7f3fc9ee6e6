//! What holds at a loop's head because the loop cannot change it.
//!
//! These are the constraints on the paper's free constants, such as `N > 0`. The kernel knows them
//! without being told, so no invariant needs to repeat them.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Node, Role, Substitution, Symbol, Term};

use super::transition::Transition;

#[derive(Default)]
pub(super) struct Frame {
    /// The variables that the loop may change, of which the rest says nothing.
    pub(super) written: BTreeSet<Symbol>,
    pub(super) facts: Vec<Term>,
    /// Integers that only name a term, like the length of a buffer. Transitions use the term.
    pub(super) definitions: Substitution,
}

impl Frame {
    /// What is known after `entry`, and speaks of none of the `written` variables.
    pub(super) fn through(&self, entry: &Transition, written: BTreeSet<Symbol>) -> Frame {
        let is_idle =
            |symbol: &Symbol| symbol.role() == Role::Variable && !written.contains(symbol);
        let settled = entry.updates.iter().filter(|(variable, _)| is_idle(variable)).collect_vec();
        // A chosen value goes by the name of a variable that holds it, best the one it was made for.
        let holders = entry.choices.iter().filter_map(|choice| {
            let holders = settled.iter().filter(|(_, value)| **value == choice.value.into());
            let holders = holders.map(|(variable, _)| **variable);
            let holder = holders.min_by_key(|it| (it.name() != choice.value.name(), *it))?;
            Some((choice.value, holder.into()))
        });
        let holders: Substitution = holders.collect();
        let lasts = |symbol: &Symbol| {
            holders.contains_key(symbol) || (is_idle(symbol) && !entry.updates.contains_key(symbol))
        };
        let carried =
            |term: Term| term.symbols().iter().all(lasts).then(|| term.substitute(&holders));

        let facts = self.facts.iter().copied().chain(entry.guard.conjuncts());
        let definitions = settled.iter().filter_map(|&(&variable, &value)| {
            let value = carried(value).filter(|value| !value.mentions(variable))?;
            (variable.arity() == 0 && !value.has_binder()).then_some((variable, value))
        });
        // A sentinel, such as the end of a string.
        let last_writes = settled.iter().filter_map(|&(&array, value)| {
            let Node::Store(_, index, value) = value.node() else { return None };
            let index: Vec<Term> = index.iter().map(|i| carried(*i)).collect::<Option<_>>()?;
            Some(Term::from(array).select(&index).equals(carried(*value)?))
        });
        Frame {
            facts: facts.filter_map(carried).chain(last_writes).unique().collect(),
            definitions: definitions.collect(),
            written,
        }
    }

    pub(super) fn shared_with(mut self, other: Frame) -> Frame {
        self.facts.retain(|fact| other.facts.contains(fact));
        self.definitions.retain(|variable, value| other.definitions.get(variable) == Some(value));
        self
    }
}
