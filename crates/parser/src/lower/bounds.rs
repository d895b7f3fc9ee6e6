//! When memory may be accessed: as a formula for annotations, and as checks for code.

use loopwise_ir::{CheckKind, Interval, Premise, Span, Term};

use super::emit::phrases;
use super::memory::{Address, Bound, NodeId, ObjectId, Target, Trait};
use super::{Claim, Lowerer, Mark, Place, Pointer, Range};
use crate::c::ast::{Expr, ExprKind};
use crate::c::types::{Kind, Type};

/// No index into a real object is this far from 0.
pub(crate) const FARTHEST: i128 = 1 << 64;

/// `count` indices from `start` must lie in `first..end`.
pub(super) struct Limit {
    pub(super) node: NodeId,
    pub(super) start: Term,
    pub(super) count: Term,
    first: Term,
    end: Term,
    in_bytes: bool,
}

/// How an access appears in messages.
pub(super) struct Access {
    pub(super) span: Span,
    pub(super) writes: bool,
    /// The text of the pointer or the array that is used, and then of the arrays around it.
    pub(super) bases: Vec<String>,
}

impl Limit {
    fn holds(&self) -> Term {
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
        Some(Limit { node, start, count, first, end, in_bytes: false })
    }

    /// What `count` units from the address must satisfy, from its own index outwards.
    fn limits(&mut self, address: &Address, count: Term, at: Option<Mark>) -> Vec<Limit> {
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
                let size =
                    total.map(|total| total.at(outer)).or(self.memory.size(self.file, node, outer));
                own.zip(size).map(|(own, size)| Limit { in_bytes: true, ..scaled(own, size) })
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
    fn units(&mut self, address: &Address, range: &Range) -> Option<Term> {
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

    fn is_read_only(&self, target: Target) -> bool {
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

    /// Checks an access to the place that `expr` denotes.
    pub(super) fn check_place(&mut self, place: &Place, expr: &Expr, writes: bool) {
        let bases = self.bases(expr);
        if !bases.is_empty() {
            self.check_range(&Range::of(place), &Access { span: expr.span, writes, bases });
        }
    }

    fn bases(&self, mut expr: &Expr) -> Vec<String> {
        let mut bases = Vec::new();
        loop {
            match &expr.kind {
                ExprKind::Member(record, _) => expr = record,
                ExprKind::Deref(pointer) => {
                    let mut base = pointer.unconverted();
                    while let ExprKind::Binary(_, start, _) = &base.kind {
                        base = start.unconverted();
                    }
                    let named = if let ExprKind::Update(update) = &base.kind {
                        &update.target
                    } else {
                        base
                    };
                    bases.push(self.quote(named.span));
                    let ExprKind::Decay(array) = &base.kind else { return bases };
                    expr = array;
                }
                _ => return bases,
            }
        }
    }

    pub(super) fn check_range(&mut self, range: &Range, access: &Access) {
        let start = self.range_start(range);
        let happens = range.count().greater(0);
        self.check_target(&start, happens, access);
        let mut levels: Vec<Vec<(Term, Limit)>> = Vec::new();
        let mut unknown = Term::bool(false);
        for (guard, address) in self.usable(&start).cases() {
            let Some(count) = self.units(address, range) else {
                unknown = unknown.or(*guard);
                continue;
            };
            for (level, limit) in self.limits(address, count, None).into_iter().enumerate() {
                levels.resize_with(levels.len().max(level + 1), Vec::new);
                levels[level].push((*guard, limit));
            }
        }
        for (level, limits) in levels.iter().enumerate().rev() {
            self.check_limits(limits, happens, level, access);
        }
        if !unknown.is_false() && self.is_enabled(CheckKind::Bounds) {
            let why = format!("what `{}` points to, which is not known", access.bases[0]);
            let is_valid = self.invent_truth(why);
            self.check_access(
                access,
                "is valid",
                "is not valid",
                unknown.and(happens).implies(is_valid),
            );
        }
    }

    /// Checks that the pointer leads to an object that exists and allows the access.
    fn check_target(&mut self, pointer: &Pointer, happens: Term, access: &Access) {
        let is_excused =
            |target| matches!(target, Target::Absent(id) if self.has_unknown_length(id));
        let excused = pointer.when(is_excused);
        let null = pointer.when(|target| target.is_null() && !is_excused(target));
        let stray = pointer.when(|target| !target.is_null() && !self.is_usable(target));
        let constant = pointer.when(|target| access.writes && self.is_read_only(target));
        let freed =
            Term::any(pointer.cases().iter().map(|(guard, at)| guard.and(self.is_freed(at, None))));
        if !excused.is_false() {
            self.assume(!excused.and(happens), Premise::Promised);
            self.note_of_entry(
                "pointers from the caller are not null where they are used".to_owned(),
            );
        }
        if pointer.targets().any(|target| target == Target::Device) {
            self.note_of_entry(
                "fixed addresses are valid, and apart from every variable".to_owned(),
            );
        }
        let faults = [
            (null, "uses no null pointer", "uses a null pointer"),
            (
                stray,
                "uses a pointer to a live object",
                "uses a pointer that is uninitialised or points to no live object",
            ),
            (freed, "uses no freed memory", "uses freed memory"),
            (constant, "writes no constant", "writes to a string literal or a constant"),
        ];
        for (fault, claim, failure) in faults.into_iter().filter(|(fault, ..)| !fault.is_false()) {
            self.check_access(access, claim, failure, !fault.and(happens));
        }
    }

    pub(super) fn check_access(
        &mut self,
        access: &Access,
        claim: &str,
        failure: &str,
        holds: Term,
    ) {
        let text = self.quote(access.span);
        let (claim, failure) =
            (format!("`{text}` {claim}"), phrases![format!("`{text}` {failure}")]);
        self.check(Claim::fatal(CheckKind::Bounds, access.span, claim, failure), holds);
    }

    /// Checks one index, which has a limit for each target of the pointer.
    fn check_limits(
        &mut self,
        limits: &[(Term, Limit)],
        happens: Term,
        level: usize,
        access: &Access,
    ) {
        let holds = happens
            .implies(Term::all(limits.iter().map(|(guard, limit)| guard.implies(limit.holds()))));
        let Some((_, sample)) =
            limits.first().filter(|_| level < access.bases.len() || !holds.is_true())
        else {
            return;
        };
        let of_target = |value: &dyn Fn(&Limit) -> Term| {
            limits.iter().fold(value(sample), |rest, (guard, limit)| guard.ite(value(limit), rest))
        };
        let (start, count) = (of_target(&|limit| limit.start), of_target(&|limit| limit.count));
        let (first, end) = (of_target(&|limit| limit.first), of_target(&|limit| limit.end));
        let index = if count.as_int() == Some(1) {
            start
        } else {
            start.less(first).ite(start, start + count - 1)
        };
        let text = self.quote(access.span);
        let base = access.bases.get(level).filter(|base| **base != text);
        let claim = match base {
            Some(base) => format!("`{text}` stays within `{base}`"),
            None => format!("`{text}` stays within bounds"),
        };
        let verb = if access.writes { "writes" } else { "reads" };
        let (unit, units) =
            if sample.in_bytes { ("byte", " bytes") } else { ("index", " elements") };
        let units = if end.as_int() == Some(1) { units.trim_end_matches('s') } else { units };
        let holder = self.holder(limits, base);
        let mut failure = phrases![format!("`{text}` {verb} {unit} "), index];
        failure.extend(match first.as_int() {
            Some(0) => phrases![format!(", but {holder} has "), end.maximum(0), units],
            _ => phrases![format!(", but {holder} is valid only from "), first, " to ", end - 1],
        });
        let buffers = self.bound_buffer_indices(limits, happens);
        let id = self.check(Claim::fatal(CheckKind::Bounds, access.span, claim, failure), holds);
        for (buffer, index) in buffers {
            self.program.source.buffers[buffer].accesses.extend(id.map(|id| (id, index)));
        }
    }

    /// How a message names the array that the limits are of.
    fn holder(&self, limits: &[(Term, Limit)], base: Option<&String>) -> String {
        let [(_, only)] = limits else { return "the array".to_owned() };
        let node = &self.memory[only.node];
        let own = match node.name.strip_suffix("[]") {
            Some(array) => array,
            None if node.parent.is_none() => &self.memory[node.object].name,
            None => &node.name,
        };
        match base {
            _ if !own.is_empty() && !own.contains("[]") => format!("`{own}`"),
            Some(base) => format!("`{base}`"),
            None => "the array".to_owned(),
        }
    }

    /// The index after the last of an array's, if that is known.
    pub(super) fn end_of(&mut self, element: NodeId, outer: &[Term]) -> Option<Term> {
        self.limit(element, outer, Term::int(0), Term::int(0), None).map(|limit| limit.end)
    }

    /// Gives the first and the last index used in each buffer of unknown length. They are assumed
    /// to be no farther out than any object reaches, which is all that is known of the buffer.
    fn bound_buffer_indices(
        &mut self,
        limits: &[(Term, Limit)],
        happens: Term,
    ) -> Vec<(usize, Term)> {
        let mut used = Vec::new();
        for (guard, limit) in limits {
            let Some(buffer) = self.buffer_of(limit.node) else { continue };
            let mut indices = vec![limit.start, limit.start + limit.count - 1];
            indices.dedup();
            for index in indices {
                if !index.interval().within(Interval { low: -FARTHEST, high: FARTHEST - 1 }) {
                    let is_near = index.in_range(-FARTHEST, FARTHEST);
                    self.assume(guard.and(happens).implies(is_near), Premise::Promised);
                }
                let size = self.memory.size(self.file, limit.node, &[]).filter(|_| limit.in_bytes);
                used.push((buffer, size.map_or(index, |size| index.div_euclid(size))));
            }
        }
        used
    }

    /// Checks that the rows which the pointer is used with are as long as those that it points to.
    pub(super) fn check_rows(&mut self, pointer: &Pointer, row: &Type, span: Span) {
        if !matches!(row.kind(), Kind::Array(..)) {
            return;
        }
        let mut cases = Vec::new();
        for (guard, address) in pointer.cases() {
            let Target::Cell(node) = address.target else { continue };
            let stored = self.memory[node].ty.clone();
            if stored.matches(row) && (stored.has_variable_length() || row.has_variable_length()) {
                cases.push(guard.implies(self.same_lengths(node, row, &address.outer)));
            }
        }
        let holds = Term::all(cases);
        if !holds.is_true() {
            let access = Access { span, writes: false, bases: Vec::new() };
            self.check_access(
                &access,
                "has rows of the declared length",
                "has rows of another length than its type says",
                holds,
            );
        }
    }

    fn same_lengths(&mut self, node: NodeId, ty: &Type, outer: &[Term]) -> Term {
        let (&super::memory::Shape::Array(inner), Kind::Array(element, length)) =
            (&self.memory[node].shape, ty.kind())
        else {
            return Term::bool(true);
        };
        let declared = self.memory.length(self.file, *length, self.frame().path);
        let same = declared
            .zip(self.memory[inner].extent)
            .map(|(declared, stored)| declared.at(&[]).equals(stored.end.at(outer)));
        Term::all(same).and(self.same_lengths(inner, element, outer))
    }
}
