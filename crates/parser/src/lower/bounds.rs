//! When memory may be accessed, as formulas.

use loopwise_ir::Term;

use super::memory::{Address, Bound, NodeId, ObjectId, Target, Trait};
use super::{Lowerer, Mark, Range};

/// `count` indices from `start` must lie in `first..end`.
pub(super) struct Limit {
    pub(super) node: NodeId,
    pub(super) outer: Vec<Term>,
    pub(super) start: Term,
    pub(super) count: Term,
    pub(super) first: Term,
    pub(super) end: Term,
    pub(super) in_bytes: bool,
}

impl Limit {
    /// The index that lies outside, if any does.
    pub(super) fn farthest(&self) -> Term {
        self.start.less(self.first).ite(self.start, self.start + self.count - 1)
    }

    pub(super) fn holds(&self) -> Term {
        self.start.at_least(self.first).and((self.start + self.count).at_most(self.end))
    }
}

impl Lowerer<'_> {
    /// Whether the object is within its scope.
    pub(super) fn exists(&self, id: ObjectId) -> bool {
        let object = &self.memory[id];
        let has_caller = |path| self.frames.iter().any(|frame| frame.path == path);
        (object.call().is_none() || self.live.iter().rev().any(|live| *live == id))
            && object.dies_with.is_none_or(has_caller)
    }

    fn bound(&mut self, bound: Bound, index: &[Term], at: Option<Mark>) -> Term {
        match bound {
            Bound::Variable(symbol) if let Some(&value) = self.pinned.get(&symbol) => value,
            // The bounds of external objects are set after the start, and never change.
            Bound::Variable(symbol)
                if self.memory.owner(symbol).is_some_and(|id| !self.memory[id].is_external()) =>
            {
                Bound::Variable(self.version(symbol, at)).at(index)
            }
            _ => bound.at(index),
        }
    }

    fn limit(
        &mut self,
        node: NodeId,
        outer: &[Term],
        start: Term,
        count: Term,
        at: Option<Mark>,
    ) -> Option<Limit> {
        let id = self.memory[node].object;
        let is_free =
            self.memory[id].root == node && self.has_unknown_length(id) && !self.is_buffer(id);
        let Some(extent) = self.memory[node].extent.filter(|_| !is_free) else {
            let text = format!(
                "`{}` is long enough for every access",
                self.memory[node].name.trim_start_matches('*').trim_end_matches("[]")
            );
            self.note_of_entry(text);
            return None;
        };
        let (first, end) = (self.bound(extent.first, outer, at), self.bound(extent.end, outer, at));
        Some(Limit { node, outer: outer.to_vec(), start, count, first, end, in_bytes: false })
    }

    /// The index after the last of an array's, if that is known.
    pub(super) fn end_of(&mut self, element: NodeId, outer: &[Term]) -> Option<Term> {
        self.limit(element, outer, Term::int(0), Term::int(0), None).map(|limit| limit.end)
    }

    /// What `count` units from the address must satisfy, from its own index outwards.
    pub(super) fn limits(
        &mut self,
        address: &Address,
        count: Term,
        at: Option<Mark>,
    ) -> Vec<Limit> {
        let Some(node) = address.target.node() else { return Vec::new() };
        let outer = &address.outer;
        let own = self.limit(node, outer, address.offset, count, at);
        let scaled =
            |own: Limit, unit: Term| Limit { first: own.first * unit, end: own.end * unit, ..own };
        let object = &self.memory[self.memory[node].object];
        let own = match address.target {
            Target::Flat(_, cell) => {
                own.map(|own| scaled(own, self.memory.strides(node, cell, outer)[0]))
            }
            Target::Bytes(_) => {
                let total = object.bytes.filter(|_| object.root == node).map(Bound::Variable);
                own.zip(self.memory.size(self.file, node, outer)).map(|(own, size)| {
                    let end = total.map_or(own.end * size, |total| total.at(outer));
                    Limit { end, in_bytes: true, ..scaled(own, size) }
                })
            }
            _ => own,
        };
        let mut limits = Vec::from_iter(own);
        for above in self.memory.ancestry(node).skip(1).collect::<Vec<_>>() {
            let part = &self.memory[above];
            if part.indexed || (part.parent.is_none() && self.memory[part.object].is_external()) {
                let index = if part.indexed { outer[part.rank - 1] } else { Term::int(0) };
                limits.extend(self.limit(above, outer, index, Term::int(1), at));
            }
        }
        limits
    }

    /// How many of an address's units a range takes, if that is known.
    pub(super) fn units(&mut self, address: &Address, range: &Range) -> Option<Term> {
        match address.target {
            Target::Bytes(node) => {
                self.memory.size(self.file, node, &address.outer)?;
                Some(self.size_of(&range.ty)? * range.count())
            }
            Target::Unknown => None,
            _ => Some(range.count()),
        }
    }

    pub(super) fn is_freed(&mut self, address: &Address, at: Option<Mark>) -> Term {
        let Some(id) = address.target.node().map(|node| self.memory[node].object) else {
            return Term::bool(false);
        };
        let object = &self.memory[id];
        let in_loop = self.loop_depth > 0 && object.is(Trait::FreedInLoop);
        match object.freed.filter(|_| in_loop || self.freed.contains(&id)) {
            Some(freed) => Bound::Variable(self.version(freed, at)).at(&address.outer).differs(0),
            None => Term::bool(false),
        }
    }

    pub(super) fn is_read_only(&self, target: Target) -> bool {
        target.node().is_some_and(|node| self.memory[self.memory[node].object].read_only)
    }

    /// ACSL's `\valid` and `\valid_read`, or `None` for a pointer whose target is not known.
    pub(crate) fn valid(
        &mut self,
        range: &Range,
        writable: bool,
        at: Option<Mark>,
    ) -> Option<Term> {
        let start = self.range_start(range);
        self.describe(&start);
        let mut cases = Vec::new();
        let mut all_limits = Vec::new();
        for (guard, address) in start.cases() {
            let count = self.units(address, range)?;
            let limits = self.limits(address, count, at);
            let allowed =
                self.is_usable(address.target) && !(writable && self.is_read_only(address.target));
            let inside = Term::all(limits.iter().map(Limit::holds));
            cases.push(guard.implies(Term::all([
                Term::bool(allowed),
                !self.is_freed(address, at),
                inside,
            ])));
            all_limits.extend(limits);
        }
        let formula = range.count().at_most(0).or(Term::all(cases));
        self.log_validity(&start, &all_limits, formula);
        Some(formula)
    }
}
