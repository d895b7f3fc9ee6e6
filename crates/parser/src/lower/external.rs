//! Memory that exists before the entry point starts and is reached through pointers.
//!
//! Each pointer in a parameter or an arbitrary global gets an object of its own when it is first
//! used, and an array of pointers gets a family. The records of a linked type are one family.

use loopwise_ir::{IntType, Name, Origin, Symbol, Term};
use rustc_hash::FxHashSet;

use super::memory::{
    Address, Arbitrary, Blueprint, Bound, Extent, Key, NodeId, ObjectId, PathId, Target, Trait,
};
use super::{Lowerer, Pointer, Value};
use crate::c::ast::Storage;
use crate::c::types::{BOOL, Kind, RecordId, Type};

impl Lowerer<'_> {
    pub(super) fn start_arbitrary(&mut self, id: ObjectId) {
        let Some(Arbitrary { origin, .. }) = self.memory[id].arbitrary.clone() else { return };
        for leaf in self.memory.leaves(self.memory[id].root) {
            if self.memory[leaf].slot().is_none() {
                self.memory
                    .symbols_under(leaf)
                    .into_iter()
                    .for_each(|symbol| self.havoc(symbol, origin.clone()));
            } else if self.memory.is_explored(leaf) {
                let variables: Vec<_> =
                    (0..self.memory[leaf].rank).map(|_| Symbol::fresh("k")).collect();
                let index: Vec<_> = variables.iter().map(|k| Term::from(*k)).collect();
                let pointer = self.starting_pointer(leaf, &index, &origin);
                self.set_everywhere(leaf, &variables, &Value::Pointer(pointer));
            }
        }
    }

    /// Makes sure that a pointer which has a value at the start has something to point to.
    pub(super) fn discover_pointee(&mut self, leaf: NodeId) {
        if self.memory[self.memory[leaf].object].arbitrary.is_none() || !self.memory.explore(leaf) {
            return;
        }
        let index: Vec<_> =
            (0..self.memory[leaf].rank).map(|_| Symbol::fresh("k").into()).collect();
        // The next pass sets the pointer; this one only needs its targets.
        let (_, pointer) =
            self.apart(|lowerer| lowerer.starting_pointer(leaf, &index, &Origin::Parameter));
        self.memory.encode(leaf, &index, &pointer);
    }

    fn starting_pointer(&mut self, leaf: NodeId, index: &[Term], origin: &Origin) -> Pointer {
        let Some((id, is_follower)) = self.pointee(leaf) else {
            return self
                .arbitrary_at(&self.memory[leaf].ty.clone(), index, origin.clone())
                .pointer();
        };
        let name = self.memory[leaf].name.clone();
        let mut address =
            Address { outer: index.to_vec(), ..Address::of(Target::Cell(self.memory[id].root)) };
        let mut origin = origin.clone();
        if matches!(self.memory[id].key, Key::Nodes(_)) {
            origin = Origin::Invented("how the caller has linked its records".to_owned());
            address.outer = vec![self.choose(index.len(), None, origin.clone()).select(index)];
        } else if is_follower {
            let name = format!("{name} - {}", self.memory[id].name);
            address.offset = self.named_choice(name, &[], self.file.difference_type(), &origin);
        }
        let absent = match self.argument_count(leaf) {
            Some(count) => {
                return Pointer::choice(index[0].equals(count), &Pointer::null(), &address.into());
            }
            None if self.memory[id].is(Trait::Optional) => {
                self.named_choice(format!("({name} == NULL)"), index, BOOL, &origin).differs(0)
            }
            None => Term::bool(false),
        };
        Pointer::choice(absent, &Target::Absent(id).into(), &address.into())
    }

    fn named_choice(&mut self, text: String, index: &[Term], ty: IntType, origin: &Origin) -> Term {
        let choice = self.choose(index.len(), Some(ty), origin.clone());
        if let Some(variable) = choice.as_symbol() {
            self.program.source.names.insert(
                variable,
                Name {
                    origin: vec![Term::int(0); index.len()],
                    ..super::names::name(variable, &text)
                },
            );
        }
        choice.select(index)
    }

    /// The object that a pointer starts in, and whether it shares it with an earlier pointer.
    fn pointee(&mut self, leaf: NodeId) -> Option<(ObjectId, bool)> {
        let holder = &self.memory[leaf];
        let (arbitrary, span) =
            (self.memory[holder.object].arbitrary.clone()?, self.memory[holder.object].span);
        let declared =
            holder.ty.pointee().filter(|ty| !matches!(ty.kind(), Kind::Function(_)))?.clone();
        let (own, rank) = match declared.kind() {
            Kind::Record(record) if self.is_linked(*record) => (Key::Nodes(*record), 1),
            _ => (Key::Pointee(arbitrary.variable, holder.name.clone()), holder.rank),
        };
        let name = if matches!(own, Key::Nodes(_)) {
            format!("{}#[]", holder.name.replace("[]", ""))
        } else {
            holder.name.clone()
        };
        let key = self.memory.hints.leader(&own).clone();
        let is_follower = key != own;
        if let Some(known) = self.memory.find(&key) {
            return Some((known, is_follower));
        }
        let hints = &self.memory.hints;
        // A chain through `void *` could go on for ever, so only its first links get types.
        let is_near = name.matches(['*', '>', '[']).count() < 3;
        let ty = hints
            .type_of(&key)
            .filter(|_| declared.is_void() && is_near)
            .unwrap_or(&declared)
            .clone();
        let indexed = hints.is_array(&key);
        let blueprint =
            Blueprint { name: &name, ty: &ty, span, path: PathId::ENTRY, rank, indexed };
        let id = self.memory.object(self.file, key, &blueprint);
        self.memory.object_mut(id).arbitrary = Some(arbitrary);
        let [first, end] =
            ["first", "end"].map(|what| Bound::Variable(self.memory.attribute(id, what, None)));
        let root = self.memory[id].root;
        self.memory[root].extent = Some(Extent { first, end });
        Some((id, is_follower))
    }

    /// Whether pointers can lead from a record of this type to another.
    fn is_linked(&self, start: RecordId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<&Type> =
            self.file.record(start).fields.iter().map(|field| &field.ty).collect();
        while let Some(ty) = pending.pop() {
            match ty.kind() {
                Kind::Record(id) if *id == start => return true,
                Kind::Record(id) if seen.insert(*id) => {
                    pending.extend(self.file.record(*id).fields.iter().map(|field| &field.ty))
                }
                Kind::Pointer(inner) | Kind::Array(inner, _) => pending.push(inner),
                _ => {}
            }
        }
        false
    }

    /// `argc`, if the node is an element of `main`'s `argv`.
    pub(super) fn argument_count(&mut self, node: NodeId) -> Option<Term> {
        let &[count, vector, ..] = &self.frames[0].body.filter(|_| self.is_main())?.parameters[..]
        else {
            return None;
        };
        let object = &self.memory[self.memory[node].object];
        let is_vector =
            object.key == Key::Pointee(vector, self.file.variable(vector).name.to_string());
        if !is_vector || object.root != node {
            return None;
        }
        if !self.memory[node].indexed {
            self.expect_several(Target::Cell(node));
            return None;
        }
        let count = self.memory.find(&Key::Local(PathId::ENTRY, count))?;
        self.read(&self.whole(count), None).map(|value| value.int())
    }

    /// Whether it is external, and no `requires` says how much of it there is.
    pub(super) fn has_unknown_length(&self, id: ObjectId) -> bool {
        self.memory[id].is_external() && !self.memory[id].is(Trait::Described)
    }

    /// Whether a `requires` on the parameters could give its unknown length.
    pub(super) fn is_buffer(&self, id: ObjectId) -> bool {
        let object = &self.memory[id];
        let of_parameter =
            |start: &Arbitrary| self.file.variable(start.variable).storage == Storage::Automatic;
        self.has_unknown_length(id)
            && object.rank == 0
            && object.arbitrary.as_ref().is_some_and(of_parameter)
    }

    /// The position in the list of buffers of the one whose elements the node stands for.
    pub(super) fn buffer_of(&self, node: NodeId) -> Option<usize> {
        let Bound::Variable(end) = self.memory[node].extent?.end else { return None };
        self.program.source.buffers.iter().position(|buffer| buffer.end == end)
    }
}
