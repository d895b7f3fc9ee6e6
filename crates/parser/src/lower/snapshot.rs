//! Earlier values of variables, for annotations that speak of them.

use std::collections::BTreeMap;

use loopwise_ir::{Label, LoopId, Stmt, StmtKind, Symbol};
use rustc_hash::FxHashMap;

use super::Lowerer;

/// A point of the program, where an empty block holds the place for copies of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mark(Label);

#[derive(Default)]
pub(super) struct Snapshots {
    copies: FxHashMap<Label, BTreeMap<Symbol, Symbol>>,
    loops: Vec<(LoopId, Mark)>,
    /// Where the entry point starts.
    start: Option<Mark>,
}

impl Lowerer<'_> {
    pub(crate) fn mark(&mut self) -> Mark {
        let mark = self.new_mark();
        self.place_mark(mark);
        mark
    }

    pub(super) fn new_mark(&mut self) -> Mark {
        let label = self.new_label();
        self.snapshots.copies.insert(label, BTreeMap::new());
        Mark(label)
    }

    pub(super) fn place_mark(&mut self, mark: Mark) {
        self.emit(StmtKind::Block(mark.0, Vec::new()));
    }

    pub(super) fn set_start(&mut self, mark: Mark) {
        self.snapshots.start = Some(mark);
    }

    pub(super) fn mark_loop_entry(&mut self, id: LoopId) {
        let mark = self.mark();
        self.snapshots.loops.push((id, mark));
    }

    /// Where a loop statement is entered.
    pub(crate) fn loop_entry(&self, id: LoopId) -> Option<Mark> {
        self.snapshots.loops.iter().rfind(|(known, _)| *known == id).map(|(_, mark)| *mark)
    }

    /// The variable whose value at the entry point's start this one has, if that is evident.
    pub(crate) fn keeps_start_of(&self, variable: Symbol) -> Option<Symbol> {
        let original = self.program.source.old_values.get(&variable).copied();
        original.or(self.memory.is_constant(variable.into()).then_some(variable))
    }

    /// A variable that has the value which `variable` had when the run last passed the mark.
    pub(crate) fn snapshot(&mut self, mark: Mark, variable: Symbol) -> Symbol {
        let is_start = self.snapshots.start == Some(mark);
        if is_start && self.memory.is_constant(variable.into()) {
            return variable;
        }
        if let Some(&copy) = self.snapshots.copies[&mark.0].get(&variable) {
            return copy;
        }
        let copy = self.temporary(variable.name(), variable.arity(), variable.ty());
        self.snapshots.copies.entry(mark.0).or_default().insert(variable, copy);
        if is_start {
            self.program.source.old_values.insert(copy, variable);
        } else if let Some((id, _)) = self.snapshots.loops.iter().find(|(_, at)| *at == mark) {
            self.program.source.entry_values.insert(copy, (*id, variable));
        }
        copy
    }
}

impl Snapshots {
    /// Replaces each mark by the copies that are taken there.
    pub(super) fn fill_in(&self, body: &mut Vec<Stmt>) {
        for mut stmt in std::mem::take(body) {
            match &mut stmt.kind {
                StmtKind::Block(label, _) if let Some(copies) = self.copies.get(label) => {
                    let kinds =
                        copies.iter().map(|(from, to)| StmtKind::Assign(*to, (*from).into()));
                    body.extend(kinds.map(|kind| Stmt { kind, span: stmt.span }));
                    continue;
                }
                StmtKind::Block(_, inner) => self.fill_in(inner),
                StmtKind::Loop(found) => self.fill_in(&mut found.body),
                StmtKind::If(_, then, otherwise) => {
                    self.fill_in(then);
                    self.fill_in(otherwise);
                }
                _ => {}
            }
            body.push(stmt);
        }
    }
}
