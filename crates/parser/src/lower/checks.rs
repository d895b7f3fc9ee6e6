//! The `bounds` obligations of accesses in code, and their messages.

use loopwise_ir::{CheckKind, Interval, Phrase, Premise, Span, Term};

use super::bounds::Limit;
use super::emit::phrases;
use super::memory::{NodeId, Shape, Target};
use super::{Claim, Lowerer, Place, Pointer, Range};
use crate::c::ast::{Expr, ExprKind};
use crate::c::types::{Kind, Type};

/// No index into a real object is this far from 0.
pub(crate) const FARTHEST: i128 = 1 << 64;

/// How an access appears in messages.
pub(super) struct Access {
    pub(super) span: Span,
    pub(super) writes: bool,
    /// The text of the pointer or the array that is used, and then of the arrays around it.
    pub(super) bases: Vec<String>,
}

impl Lowerer<'_> {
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
        // The caller is trusted with a pointer, except where the code has just found it null.
        let absent = pointer.when(|target| matches!(target, Target::Absent(_)));
        let is_known = self.conditions.iter().any(|test| test.conjuncts().contains(&absent));
        let is_excused = |target| match target {
            Target::Absent(id) => self.has_unknown_length(id) && !is_known,
            _ => false,
        };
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
        let inside = limits.iter().map(|(guard, limit)| guard.implies(limit.holds()));
        let holds = happens.implies(Term::all(inside));
        if level >= access.bases.len() && holds.is_true() {
            return;
        }
        let text = self.quote(access.span);
        let base = access.bases.get(level).filter(|base| **base != text);
        let claim = match base {
            Some(base) => format!("`{text}` stays within `{base}`"),
            None => format!("`{text}` stays within bounds"),
        };
        let verb = if access.writes { "writes" } else { "reads" };
        let failure = overrun(format!("`{text}` {verb}"), &self.holder(limits, base), limits);
        let buffers = self.bound_buffer_indices(limits, happens);
        let claim = Claim::fatal(CheckKind::Bounds, access.span, claim, failure);
        let Some(id) = self.check(claim, holds) else { return };
        if let [(_, only)] = limits
            && let Some(&array) = self.memory.symbols_under(only.node).first()
            && !only.in_bytes
            && self.memory[only.node].indexed
            && array.arity() == self.memory[only.node].rank
        {
            let cell = [&only.outer[..array.arity() - 1], &[only.farthest()]].concat();
            self.program.source.accesses.insert(id, (array, cell));
        }
        for (buffer, index) in buffers {
            self.program.source.buffers[buffer].accesses.push((id, index));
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
        let (&Shape::Array(inner), Kind::Array(element, length)) =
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

/// "`a[i]` writes index 16, but `a` has 16 elements".
fn overrun(action: String, holder: &str, limits: &[(Term, Limit)]) -> Vec<Phrase> {
    let Some((_, sample)) = limits.first() else { return Vec::new() };
    let of_target = |value: fn(&Limit) -> Term| {
        limits.iter().fold(value(sample), |rest, (guard, limit)| guard.ite(value(limit), rest))
    };
    let (first, end) = (of_target(|limit| limit.first), of_target(|limit| limit.end));
    let (position, unit) = if sample.in_bytes { ("byte", "byte") } else { ("index", "element") };
    let mut message = phrases![format!("{action} {position} "), of_target(Limit::farthest)];
    message.extend(match (first.as_int(), end.as_int()) {
        (Some(0), Some(1)) => phrases![format!(", but {holder} has 1 {unit}")],
        (Some(0), _) => {
            phrases![format!(", but {holder} has "), end.maximum(0), format!(" {unit}s")]
        }
        _ => phrases![format!(", but {holder} is valid only from "), first, " to ", end - 1],
    });
    message
}
