//! What holds at a loop's head because the loop cannot change it.
//!
//! These are the constraints on the paper's free constants, such as `N > 0`. The kernel knows them
//! without being told, so no invariant needs to repeat them.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Node, Role, SourceInfo, Substitution, Symbol, Term};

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
    /// What is known after `entry`, a transition into a loop that sets the `written` variables.
    pub(super) fn through(
        &self,
        entry: &Transition,
        written: BTreeSet<Symbol>,
        source: &SourceInfo,
    ) -> Frame {
        let is_idle =
            |symbol: &Symbol| symbol.role() == Role::Variable && !written.contains(symbol);
        let updates = entry.updates.iter().map(|(variable, value)| (*variable, *value));
        let settled = updates.filter(|(variable, _)| is_idle(variable)).collect_vec();
        let chosen = entry.choices.iter().map(|choice| choice.value);
        let holders: Substitution =
            chosen.filter_map(|it| Some((it, holder(it, &settled, source)?.into()))).collect();
        let lasts = |symbol: &Symbol| {
            holders.contains_key(symbol) || (is_idle(symbol) && !entry.updates.contains_key(symbol))
        };
        // The same value, in terms of the variables at the head.
        let carried =
            |term: Term| term.symbols().iter().all(lasts).then(|| term.substitute(&holders));

        let facts = self.facts.iter().copied().chain(entry.guard.conjuncts()).filter_map(carried);
        // A sentinel, such as the end of a string.
        let last_writes = settled.iter().filter_map(|&(array, value)| {
            let Node::Store(_, index, value) = value.node() else { return None };
            let index: Vec<Term> = index.iter().map(|i| carried(*i)).collect::<Option<_>>()?;
            Some(Term::from(array).select(&index).equals(carried(*value)?))
        });
        let definitions = settled.iter().filter_map(|&(variable, value)| {
            let value = carried(value).filter(|value| !value.mentions(variable))?;
            (variable.arity() == 0 && !value.has_binder()).then_some((variable, value))
        });
        Frame {
            facts: facts.chain(last_writes).unique().collect(),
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

/// The variable by which invariants can speak of a chosen value: best one with a name in the source,
/// and the one that the value was chosen for.
fn holder(chosen: Symbol, settled: &[(Symbol, Term)], source: &SourceInfo) -> Option<Symbol> {
    let holders = settled.iter().filter(|(_, value)| *value == chosen.into()).map(|(it, _)| *it);
    holders.min_by_key(|it| (!source.names.contains_key(it), it.name() != chosen.name(), *it))
}
