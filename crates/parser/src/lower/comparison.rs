//! Compares and subtracts pointers.

use loopwise_ir::Term;

use super::memory::{Address, Key, ObjectId, Target, Trait};
use super::{Lowerer, Pointer, Range};
use crate::c::ast::Comparison;
use crate::c::types::Type;

/// A value, except where `unknown` holds.
pub(super) struct Partial {
    pub(super) value: Term,
    pub(super) unknown: Term,
}

impl Partial {
    fn known(value: Term) -> Partial {
        Partial { value, unknown: Term::bool(false) }
    }

    fn total(self) -> Option<Term> {
        self.unknown.is_false().then_some(self.value)
    }
}

impl Lowerer<'_> {
    /// `None` if the result may depend on addresses that are not modelled.
    pub(crate) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        left: &Pointer,
        right: &Pointer,
    ) -> Option<Term> {
        self.partial_comparison(comparison, left, right).total()
    }

    /// `left - right`, or `None` if they may point into different objects.
    pub(crate) fn distance(
        &mut self,
        left: &Pointer,
        right: &Pointer,
        pointee: &Type,
    ) -> Option<Term> {
        // With a null pointer there is no distance to speak of.
        let [left, right] = [left, right].map(|pointer| pointer.only(|target| !target.is_null()));
        self.partial_distance(&left, &right, pointee).total()
    }

    pub(super) fn is_null(&mut self, pointer: &Pointer) -> Term {
        for id in self.memory.objects_of(pointer) {
            if self.memory[id].is_external() {
                self.memory.learn(id, Trait::Optional);
            }
        }
        pointer.when(Target::is_null)
    }

    pub(super) fn partial_comparison(
        &mut self,
        comparison: Comparison,
        left: &Pointer,
        right: &Pointer,
    ) -> Partial {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        for (one, other) in [(left, right), (right, left)] {
            if is_equality && *other == Pointer::null() {
                let is_null = self.is_null(one);
                return Partial::known(if comparison == Comparison::Equal {
                    is_null
                } else {
                    !is_null
                });
            }
        }
        self.pairwise(left, right, Term::bool(false), |lowerer, a, b| {
            let (zero, one) = (Term::int(0), Term::int(1));
            let apart = comparison.of(zero, one);
            match (a.target, b.target) {
                (a, b) if a.is_null() || b.is_null() => {
                    let number = |target: Target| if target.is_null() { zero } else { one };
                    Some(Partial::known(comparison.of(number(a), number(b))))
                }
                (Target::Unknown | Target::Invalid, _) | (_, Target::Unknown | Target::Invalid) => {
                    None
                }
                _ if let Some((same, a, b)) = lowerer.relate(a, b) => {
                    Some(match is_equality && !lowerer.has_guessed_instances(left) {
                        true => Partial::known(same.ite(comparison.of(a, b), apart)),
                        false => Partial { value: comparison.of(a, b), unknown: !same },
                    })
                }
                (a, b) => {
                    (is_equality && lowerer.are_distinct(a, b)).then(|| Partial::known(apart))
                }
            }
        })
    }

    pub(super) fn partial_distance(
        &mut self,
        left: &Pointer,
        right: &Pointer,
        pointee: &Type,
    ) -> Partial {
        let (left, right) = (self.view(left, pointee), self.view(right, pointee));
        let size = self.size_of(pointee);
        self.pairwise(&left, &right, Term::int(0), |lowerer, a, b| {
            let counts_elements = matches!(a.target, Target::Cell(_) | Target::Flat(..));
            let (same, from, to) = lowerer.relate(a, b).filter(|_| a.target.has_offset())?;
            let is_direct = counts_elements && lowerer.share_array(a, b);
            Some(Partial {
                value: if is_direct { from - to } else { (from - to).quot(size?) },
                unknown: !same,
            })
        })
    }

    fn pairwise(
        &mut self,
        left: &Pointer,
        right: &Pointer,
        default: Term,
        mut result: impl FnMut(&mut Self, &Address, &Address) -> Option<Partial>,
    ) -> Partial {
        let mut value = None;
        let mut unknown = Vec::new();
        for ((first, a), (second, b)) in itertools::iproduct!(left.cases(), right.cases()) {
            let guard = first.and(*second);
            match result(self, a, b) {
                Some(partial) => {
                    value =
                        Some(value.map_or(partial.value, |rest| guard.ite(partial.value, rest)));
                    unknown.push(guard.and(partial.unknown));
                }
                None => unknown.push(guard),
            }
        }
        Partial { value: value.unwrap_or(default), unknown: Term::any(unknown) }
    }

    /// Whether the offsets of the two addresses can be compared as they are.
    fn share_array(&self, a: &Address, b: &Address) -> bool {
        let rank = self.object_of(a.target).map_or(0, |id| self.memory[id].rank);
        a.target == b.target && a.outer[rank..] == b.outer[rank..]
    }

    fn object_of(&self, target: Target) -> Option<ObjectId> {
        target.node().map(|node| self.memory[node].object)
    }

    /// For addresses in one object: when they are in one instance, and where each lies in it.
    fn relate(&mut self, a: &Address, b: &Address) -> Option<(Term, Term, Term)> {
        let (Some(first), Some(second)) = (self.object_of(a.target), self.object_of(b.target))
        else {
            return (a.target == b.target && a.target != Target::Unknown)
                .then(|| (Term::bool(true), a.offset, b.offset));
        };
        if first != second {
            self.share(first, second);
            return None;
        }
        let rank = self.memory[first].rank;
        let same = Term::same_index(&a.outer[..rank], &b.outer[..rank]);
        match self.share_array(a, b) {
            true => Some((same, a.offset, b.offset)),
            false => Some((same, self.byte_position(a)?, self.byte_position(b)?)),
        }
    }

    /// Pointers from outside that the program relates may point into one object.
    pub(super) fn share(&mut self, first: ObjectId, second: ObjectId) {
        let keys = [first.min(second), first.max(second)].map(|id| {
            let object = &self.memory[id];
            (matches!(object.key, Key::Pointee(..)) && object.rank == 0).then(|| object.key.clone())
        });
        if let [Some(first), Some(second)] = keys {
            self.memory.hints.learn_shared(&first, &second);
        }
    }

    /// Whether the pointer may be one of the caller's array of pointers, which may repeat.
    fn has_guessed_instances(&self, pointer: &Pointer) -> bool {
        let mut objects = self.memory.objects_of(pointer).into_iter().map(|id| &self.memory[id]);
        objects.any(|object| object.rank > 0 && matches!(object.key, Key::Pointee(..)))
    }

    /// Whether no address can be in both targets.
    fn are_distinct(&self, a: Target, b: Target) -> bool {
        let (Some(a), Some(b)) = (self.object_of(a), self.object_of(b)) else { return true };
        let may_alias = |one: ObjectId, other: ObjectId| {
            let (one, other) = (&self.memory[one], &self.memory[other]);
            let is_older =
                other.is_external() || matches!(other.key, Key::Static(_) | Key::Text(_));
            (one.is_external() && is_older) || (one.text.is_some() && other.text.is_some())
        };
        a != b && !may_alias(a, b) && !may_alias(b, a)
    }

    /// ACSL's `\separated`, or `None` for a pointer whose target is not known.
    pub(crate) fn separated(&mut self, left: &Range, right: &Range) -> Option<Term> {
        let starts = [self.range_start(left), self.range_start(right)];
        let marker = self.log_separation(&starts, [left.count(), right.count()]);
        let sizes = [self.size_of(&left.ty), self.size_of(&right.ty)];
        let apart = self.pairwise(&starts[0], &starts[1], Term::bool(true), |lowerer, a, b| {
            if a.target == Target::Unknown || b.target == Target::Unknown {
                return None;
            }
            if !a.target.has_offset()
                || !b.target.has_offset()
                || lowerer.object_of(a.target) != lowerer.object_of(b.target)
            {
                return Some(Partial::known(Term::bool(true)));
            }
            let (same, from, to) = lowerer.relate(a, b)?;
            let is_direct =
                matches!(a.target, Target::Cell(_) | Target::Flat(..)) && lowerer.share_array(a, b);
            let [first, second] =
                if is_direct { [Term::int(1); 2] } else { [sizes[0]?, sizes[1]?] };
            let before = (from + left.count() * first).at_most(to);
            let after = (to + right.count() * second).at_most(from);
            Some(Partial::known(Term::any([!same, before, after])))
        });
        Some(
            Term::any([left.count().at_most(0), right.count().at_most(0), apart.total()?])
                .and(marker),
        )
    }
}
