//! What the entry point may assume: its `requires`, the lengths of its buffers, and their overlap.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Buffer, Origin, Premise, Span, Substitution, Symbol, Term};

use super::bounds::Limit;
use super::checks::FARTHEST;
use super::memory::{Bound, Extent, Key, ObjectId, Target, Trait};
use super::{Lowerer, Pointer};
use crate::c::ast::FunctionId;

#[derive(Default)]
pub(super) struct Preconditions {
    /// The entry point's, while they are being lowered.
    clauses: Option<Vec<(Term, Span)>>,
    validity: Vec<Validity>,
    /// Each with the formula that stands for it.
    separations: Vec<([Stretch; 2], Term)>,
    /// The conjuncts of all the clauses.
    given: Vec<Term>,
    /// The objects whose validity a callee's `requires` has asked about.
    described: BTreeSet<ObjectId>,
}

/// Elements of an external object.
#[derive(Clone, Copy, PartialEq)]
struct Stretch {
    object: ObjectId,
    start: Term,
    count: Term,
}

/// A use of `\valid` in the entry point's `requires`.
struct Validity {
    stretch: Stretch,
    /// Its formula, if that says just that the stretch is valid.
    formula: Option<Term>,
}

impl Lowerer<'_> {
    /// Adds a `requires` of the entry point.
    pub(crate) fn precondition(&mut self, condition: Term, span: Span) {
        self.preconditions.clauses.get_or_insert_default().push((condition, span));
    }

    pub(super) fn described_by(&mut self, lower: impl FnOnce(&mut Self)) -> BTreeSet<ObjectId> {
        self.preconditions.described.clear();
        lower(self);
        std::mem::take(&mut self.preconditions.described)
    }

    /// Records that an annotation asks whether memory behind this pointer is valid.
    pub(super) fn describe(&mut self, pointer: &Pointer) {
        for id in self.memory.objects_of(pointer) {
            self.preconditions.described.insert(id);
            if self.preconditions.clauses.is_some() && self.memory[id].is_external() {
                self.memory.learn(id, Trait::Described);
            }
        }
    }

    /// Records that an annotation may rely on memory behind this pointer not being valid.
    pub(crate) fn measure(&mut self, pointer: &Pointer) {
        for id in self.memory.objects_of(pointer) {
            self.memory.learn(id, Trait::Measured);
        }
    }

    pub(super) fn log_validity(&mut self, start: &Pointer, limits: &[Limit], formula: Term) {
        for limit in limits.iter().filter(|_| self.preconditions.clauses.is_some()) {
            let object = self.memory[limit.node].object;
            if self.memory[object].root == limit.node {
                let is_plain = start.targets().any(|target| target == Target::Cell(limit.node));
                let stretch = Stretch { object, start: limit.start, count: limit.count };
                self.preconditions
                    .validity
                    .push(Validity { stretch, formula: is_plain.then_some(formula) });
            }
        }
    }

    /// Separate objects are apart whatever the contract says, so this gives a formula that is true
    /// but does not vanish: a temporary that is never set is 0. It shows where the clause ends up.
    pub(super) fn log_separation(&mut self, starts: &[Pointer; 2], counts: [Term; 2]) -> Term {
        let stretch = |side: usize| {
            let cases = starts[side].cases().iter();
            let (node, at) =
                cases.filter_map(|(_, at)| Some((at.target.node()?, at))).exactly_one().ok()?;
            let object = self.memory[node].object;
            let is_plain = at.target == Target::Cell(self.memory[object].root);
            Some(Stretch {
                object,
                start: at.offset,
                count: if is_plain { counts[side] } else { Term::int(0) },
            })
        };
        let Some((left, right)) =
            stretch(0).zip(stretch(1)).filter(|_| self.preconditions.clauses.is_some())
        else {
            return Term::bool(true);
        };
        let marker = Term::from(self.temporary("separated", 0, None)).equals(0);
        self.preconditions.separations.push(([left, right], marker));
        marker
    }

    pub(super) fn assume_preconditions(&mut self, entry: FunctionId) {
        self.preconditions.clauses = Some(Vec::new());
        if !self.file.function(entry).contracts.is_empty() {
            self.assume_contract(entry);
        }
        let clauses = self.preconditions.clauses.take().unwrap_or_default();
        self.preconditions.given =
            clauses.iter().flat_map(|(condition, _)| condition.conjuncts()).collect();
        let markers =
            self.preconditions.separations.iter().flat_map(|(_, marker)| marker.symbols());
        let mut known: Substitution = markers.map(|marker| (*marker, Term::int(0))).collect();
        for id in self.memory.objects().filter(|id| self.memory[*id].is_external()).collect_vec() {
            self.at(self.memory[id].span, |lowerer| lowerer.set_extent(id, &mut known));
        }
        if let Some(count) = self.frame().parameters.first().filter(|_| self.is_main()).cloned() {
            let count = self.load(&count);
            self.assume(count.int().greater(0), Premise::Given);
            self.note_of_entry("the program gets its own name as its first argument".to_owned());
        }
        for (condition, span) in clauses {
            self.at(span, |lowerer| lowerer.assume(condition.substitute(&known), Premise::Given));
        }
    }

    fn set_extent(&mut self, id: ObjectId, known: &mut Substitution) {
        let root = self.memory[id].root;
        let Some(Extent { first: Bound::Variable(first), end: Bound::Variable(end) }) =
            self.memory[root].extent
        else {
            return;
        };
        let exact = match self.argument_count(root) {
            Some(count) => {
                self.memory.learn(id, Trait::Described);
                Some(Stretch { object: id, start: Term::int(0), count: count + 1 })
            }
            None => self.only_valid_stretch(id),
        };
        if let Some(Stretch { start, count, .. }) = exact {
            for (bound, value) in [(first, start), (end, start + count)] {
                known.insert(bound, value);
                self.pin(bound, value);
            }
        } else if self.is_buffer(id) {
            self.assign(first, Term::int(-FARTHEST));
            self.assign(end, Term::int(FARTHEST));
            let (parameter, written) = (self.memory[id].name.clone(), self.memory.is_written(id));
            self.program.source.buffers.push(Buffer {
                parameter,
                first,
                end,
                written,
                accesses: Vec::new(),
            });
        } else if !self.has_unknown_length(id) {
            [first, end].into_iter().for_each(|bound| self.havoc(bound, Origin::Parameter));
            if self.memory[id].rank == 0 {
                self.assume(
                    Term::from(first).at_most(0).and(Term::from(end).at_least(0)),
                    Premise::Promised,
                );
            }
        }
    }

    fn pin(&mut self, bound: Symbol, value: Term) {
        if self.memory.is_constant(value) {
            self.pinned.insert(bound, value);
        } else {
            self.assign(bound, value);
        }
    }

    /// The stretch of the object that is required to be valid, if nothing else is said of it.
    /// The object may then be exactly that long, which is the hardest case for every access.
    fn only_valid_stretch(&self, id: ObjectId) -> Option<Stretch> {
        let uses = self
            .preconditions
            .validity
            .iter()
            .filter(|found| found.stretch.object == id)
            .collect_vec();
        let is_given = |formula: Term| {
            formula.conjuncts().iter().all(|part| self.preconditions.given.contains(part))
        };
        let is_sure = self.memory[id].rank == 0
            && !self.memory[id].is(Trait::Measured)
            && uses.iter().filter_map(|found| found.formula).any(is_given);
        uses.iter().map(|found| found.stretch).all_equal_value().ok().filter(|_| is_sure)
    }

    /// Lists the external objects that are taken to be apart. A contract that speaks of separation
    /// is taken at its word instead: what it does not separate in full becomes one object.
    pub(super) fn settle_overlap(&mut self) {
        let is_shared = |id: &ObjectId| {
            let object = &self.memory[*id];
            object.is_external() || (matches!(object.key, Key::Static(_)) && !object.read_only)
        };
        let objects = self.memory.objects().filter(is_shared).collect_vec();
        for &written in &objects {
            if !self.memory.is_written(written) {
                continue;
            }
            let mut others = Vec::new();
            for &other in &objects {
                let is_listed =
                    other == written || (other < written && self.memory.is_written(other));
                if is_listed
                    || !self.may_overlap(written, other)
                    || self.is_stated_apart(written, other)
                {
                    continue;
                }
                let [a, b] = [written, other].map(|id| &self.memory[self.memory[id].root].ty);
                if !self.preconditions.separations.is_empty() && a.matches(b) {
                    self.share(written, other);
                }
                others.push(format!("`{}`", self.memory[other].name));
            }
            if self.memory[written].is_external()
                && self.memory[written].rank > 0
                && !matches!(self.memory[written].key, Key::Nodes(_))
            {
                self.note_of_entry(format!(
                    "the pointers `{}` point to separate objects",
                    self.memory[written].name
                ));
            }
            if !others.is_empty() {
                self.note_of_entry(format!(
                    "`{}` does not overlap {}",
                    self.memory[written].name,
                    others.join(", ")
                ));
            }
        }
    }

    fn may_overlap(&self, a: ObjectId, b: ObjectId) -> bool {
        let has_values = |id: ObjectId| !self.memory.symbols_under(self.memory[id].root).is_empty();
        !self.is_main()
            && (self.memory[a].is_external() || self.memory[b].is_external())
            && has_values(b)
    }

    fn is_stated_apart(&self, a: ObjectId, b: ObjectId) -> bool {
        let covers = |stated: &Stretch| {
            let mut valid = self
                .preconditions
                .validity
                .iter()
                .filter(|found| found.stretch.object == stated.object);
            let is_known = valid.clone().next().is_some()
                || !self.memory[self.memory[stated.object].root].indexed;
            is_known
                && valid.all(|Validity { stretch, .. }| {
                    let ends_later =
                        (stated.start + stated.count).at_least(stretch.start + stretch.count);
                    stated.start.at_most(stretch.start).and(ends_later).is_true()
                })
        };
        self.preconditions.separations.iter().any(|(pair, marker)| {
            [[a, b], [b, a]].contains(&pair.map(|stretch| stretch.object))
                && self.preconditions.given.contains(marker)
                && pair.iter().all(covers)
        })
    }
}
