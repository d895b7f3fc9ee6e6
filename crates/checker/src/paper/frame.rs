//! What holds at a loop's head because the loop cannot change it.
//!
//! These are the constraints on the paper's free constants, such as `N > 0`. The kernel knows them
//! without being told, so no invariant needs to repeat them.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Role, Substitution, Symbol, Term};

use super::transition::Transition;

#[derive(Default)]
pub(super) struct Frame {
    pub(super) facts: Vec<Term>,
    /// Integers that only name a term, like the length of a buffer. Transitions use the term.
    pub(super) definitions: Substitution,
}

impl Frame {
    /// What is known after `entry`, and speaks of none of the `written` variables.
    pub(super) fn through(&self, entry: &Transition, written: &BTreeSet<Symbol>) -> Frame {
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
        Frame {
            facts: facts.filter_map(carried).unique().collect(),
            definitions: definitions.collect(),
        }
    }

    pub(super) fn shared_with(mut self, other: Frame) -> Frame {
        self.facts.retain(|fact| other.facts.contains(fact));
        self.definitions.retain(|variable, value| other.definitions.get(variable) == Some(value));
        self
    }
}
