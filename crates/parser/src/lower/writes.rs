//! What a piece of code writes, for `assigns` clauses.

use std::collections::BTreeSet;

use loopwise_ir::{Symbol, Term, write_set};

use super::memory::{Key, NodeId, ObjectId, Shape};
use super::{Lowerer, Range};

/// The memory that some code may change, among that which outlives it.
pub(crate) struct Writes {
    pub(crate) symbols: Vec<Symbol>,
    /// Whether it may also change a union or other memory whose value no symbol keeps.
    pub(crate) is_partial: bool,
}

impl Lowerer<'_> {
    pub(crate) fn written_by(&mut self, lower: impl FnOnce(&mut Self)) -> BTreeSet<Symbol> {
        let start = self.code.len();
        lower(self);
        write_set(&self.code[start..])
    }

    /// Emits at the start of the current list of statements.
    pub(crate) fn prepend(&mut self, lower: impl FnOnce(&mut Self)) {
        let (code, ()) = self.apart(lower);
        self.code.splice(0..0, code);
    }

    /// What the entry point's body writes that its caller can see.
    pub(crate) fn visible_writes(&self) -> Writes {
        let is_visible = |id: ObjectId| {
            self.memory[id].is_external() || matches!(self.memory[id].key, Key::Static(_))
        };
        self.writes(0, is_visible, |symbol| !self.memory.is_constant(symbol.into()))
    }

    /// What the loop body just lowered writes, but for what it declares or allocates.
    pub(crate) fn loop_writes(&self) -> Writes {
        let written = write_set(&self.code);
        let is_older = |id: ObjectId| {
            let object = &self.memory[id];
            self.exists(id)
                && !matches!(object.key, Key::Result(_) | Key::Temporary(..))
                && !object
                    .count
                    .is_some_and(|count| written.contains(&count) || self.counters.contains(&count))
        };
        self.writes(self.list, is_older, |symbol| written.contains(&symbol))
    }

    /// `list` is the list of statements that holds the code.
    fn writes(
        &self,
        list: u32,
        counts: impl Fn(ObjectId) -> bool,
        is_written: impl Fn(Symbol) -> bool,
    ) -> Writes {
        let objects: Vec<_> = self.memory.objects().filter(|id| counts(*id)).collect();
        let symbols =
            objects.iter().flat_map(|id| self.memory.symbols_under(self.memory[*id].root));
        let is_opaque = |id: &ObjectId| {
            self.memory
                .leaves(self.memory[*id].root)
                .iter()
                .any(|leaf| matches!(self.memory[*leaf].shape, Shape::Opaque))
        };
        Writes {
            symbols: symbols.filter(|symbol| is_written(*symbol)).collect(),
            is_partial: self.last_blind_write >= Some(list)
                || objects.iter().any(|id| self.overwritten.contains(id) && is_opaque(id)),
        }
    }

    fn leaf_of(&self, symbol: Symbol) -> Option<NodeId> {
        let leaves = self.memory.leaves(self.memory[self.memory.owner(symbol)?].root);
        leaves.into_iter().find(|leaf| self.memory.symbols_under(*leaf).contains(&symbol))
    }

    /// How the user would write the cell of `symbol` at these variables.
    pub(crate) fn cell_name(&self, symbol: Symbol, index: &[Symbol]) -> Option<String> {
        let name =
            Some(&self.memory[self.leaf_of(symbol)?].name).filter(|name| !name.is_empty())?;
        let own = &index[index.len().saturating_sub(name.matches("[]").count())..];
        Some(
            own.iter()
                .fold(name.clone(), |name, k| name.replacen("[]", &format!("[{}]", k.name()), 1)),
        )
    }

    /// Whether the cell of `symbol` at `index` is part of its object.
    pub(crate) fn cell_exists(&mut self, symbol: Symbol, index: &[Term]) -> Term {
        let cell = self.leaf_of(symbol).map(|leaf| {
            Range::starting(
                &self.memory.address(leaf, index).into(),
                &self.memory[leaf].ty,
                Term::int(1),
            )
        });
        cell.and_then(|cell| self.valid(&cell, false, None)).unwrap_or(Term::bool(true))
    }
}
