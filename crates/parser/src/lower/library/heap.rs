//! Allocation. Each call on each call path makes one object, or in a loop one family.

use loopwise_ir::{Origin, Premise, Symbol, Term};

use crate::c::ast::{Expr, ExprKind, FunctionId, Operator};
use crate::c::types::{BOOL, Kind, Length, Type};
use crate::lower::access::Updates;
use crate::lower::call::Call;
use crate::lower::checks::Access;
use crate::lower::memory::{
    Address, Blueprint, Bound, Extent, Key, NodeId, ObjectId, Shape, Target, Trait,
};
use crate::lower::{Lowerer, Pointer, Range, Value};

/// The size that is asked for.
struct Request<'a> {
    bytes: Term,
    /// The expressions whose product it is.
    factors: &'a [Expr],
    /// The type to give the memory if its use does not say.
    like: Option<Type>,
}

impl Request<'_> {
    /// Only a constant in the text is the same in every pass.
    fn constant(&self) -> Option<i128> {
        self.bytes.as_int().filter(|_| self.factors.iter().all(|factor| factor.as_int().is_some()))
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn heap_function(
        &mut self,
        name: &str,
        function: FunctionId,
        call: &Call<'a>,
    ) -> Option<(Value, Type)> {
        let sizes = match (name, call.arguments.len()) {
            ("malloc" | "alloca", 1) => 0..1,
            ("calloc", 2) => 0..2,
            ("realloc" | "aligned_alloc", 2) => 1..2,
            ("free", 1) => {
                self.check_freeable(&call.pointer(0));
                self.free(&call.pointer(0));
                return Some((Value::Void, Kind::Void.into()));
            }
            _ => return None,
        };
        let bytes = sizes
            .clone()
            .map(|position| self.integer_argument(call, position, self.file.size_type()))
            .product();
        let old = if name == "realloc" { call.pointer(0) } else { Pointer::null() };
        let like =
            old.targets().any(|target| target.node().is_some()).then(|| self.element_type(&old));
        let request = Request { bytes, factors: call.written.get(sizes).unwrap_or_default(), like };
        self.check_freeable(&old);
        let (id, range) = self.allocate(function, call, &request);
        match name {
            "calloc" => self.clear(id, &range),
            "realloc" => self.move_contents(&old, &range),
            "alloca" if self.memory[id].dies_with.is_none() => {
                self.memory.object_mut(id).dies_with = Some(self.frame().path)
            }
            _ => {}
        }
        Some((Value::Pointer(range.pointer), Type::from(Kind::Void).pointer()))
    }

    fn allocate(
        &mut self,
        function: FunctionId,
        call: &Call,
        request: &Request,
    ) -> (ObjectId, Range) {
        self.note_of_entry("allocation succeeds".to_owned());
        let key = Key::Heap(self.memory.hints.path(self.frame().path, call.site, function));
        let id = self.memory.find(&key).unwrap_or_else(|| self.new_allocation(key, call, request));
        let (root, counter) = (self.memory[id].root, self.memory[id].count);
        // No allocation of more than half the address space succeeds.
        let signed = self.small_operand(request.bytes);
        signed.into_iter().for_each(|signed| self.assume(signed.at_least(0), Premise::Promised));
        let bytes = signed.unwrap_or(request.bytes);
        let instance = Vec::from_iter(counter.map(|counter| Term::from(counter) - 1));
        let each = self.file.size_of(&self.memory[root].ty).map(Term::int);
        if self.memory[id].bytes.is_none()
            && each.is_some_and(|each| !self.divide_bytes(bytes, each).1.is_true())
        {
            self.memory.object_mut(id).bytes = Some(self.memory.attribute(id, "bytes", None));
        }
        let mut updates = Updates::default();
        let is_live = self.memory[id].freed.map(|freed| (freed, Term::int(0)));
        for (variable, value) in self.sizes(id, bytes, &instance).into_iter().chain(is_live) {
            updates.store(Term::bool(true), variable, &instance, value);
        }
        self.commit(updates);
        match counter {
            Some(counter) => self.counters.push(counter),
            None => self.leave_uninitialised(id),
        }

        let count =
            self.memory[root].extent.map_or(Term::int(1), |extent| extent.end.at(&instance));
        let pointer = Address { outer: instance, ..Address::of(Target::Cell(root)) }.into();
        (id, Range::starting(&pointer, &self.memory[root].ty, count))
    }

    /// The values of the variables that describe a new instance's size.
    fn sizes(&self, id: ObjectId, bytes: Term, instance: &[Term]) -> Vec<(Symbol, Term)> {
        let object = &self.memory[id];
        let array = if self.memory[object.root].indexed {
            Some(object.root)
        } else {
            self.last_array(object.root).filter(|_| object.bytes.is_some())
        };
        let length = array.and_then(|element| {
            let Bound::Variable(end) = self.memory[element].extent?.end else { return None };
            let start = self.memory[element]
                .parent
                .and_then(|member| self.memory[member].offset)
                .unwrap_or(0);
            let each = self.memory.size(self.file, element, instance)?;
            Some((
                end,
                exact_quotient(bytes - start, each)
                    .unwrap_or_else(|| self.divide_bytes(bytes - start, each).0),
            ))
        });
        length.into_iter().chain(object.bytes.map(|total| (total, bytes))).collect()
    }

    /// The element of the array that a record ends with.
    fn last_array(&self, record: NodeId) -> Option<NodeId> {
        let Shape::Record(members) = &self.memory[record].shape else { return None };
        if let Shape::Array(element) = self.memory[*members.last()?].shape {
            Some(element)
        } else {
            None
        }
    }

    fn new_allocation(&mut self, key: Key, call: &Call, request: &Request) -> ObjectId {
        let rank = usize::from(self.loop_depth > 0);
        let is_sized = |ty: &&Type| {
            !ty.is_void()
                && (self.file.size_of(ty).is_some_and(|size| size > 0)
                    || (ty.has_variable_length() && rank == 0))
        };
        let known = [call.pointee, self.memory.hints.type_of(&key), request.like.as_ref()];
        let ty = known
            .into_iter()
            .flatten()
            .find(is_sized)
            .map_or_else(|| Kind::Void.into(), Type::unqualified);
        let each = self.file.size_of(&ty);
        let is_flexible = self.is_flexible(&ty, request);
        let indexed = !is_flexible && (request.constant().is_none() || request.constant() != each);
        let name = if self.destination.is_empty() { "block" } else { &self.destination };
        let name = if rank == 0 { name.to_owned() } else { format!("{name}#[]") };
        let blueprint = Blueprint {
            name: &name,
            ty: &ty,
            span: self.shown(self.span),
            path: self.frame().path,
            rank,
            indexed,
        };
        let id = self.memory.object(self.file, key, &blueprint);
        let root = self.memory[id].root;
        if let Some(element) =
            if is_flexible { self.last_array(root) } else { indexed.then_some(root) }
        {
            let end = match request.constant().zip(each).filter(|_| indexed) {
                Some((bytes, each)) => Bound::Fixed(bytes / each),
                None => Bound::Variable(self.memory.attribute(id, "length", None)),
            };
            self.memory[element].extent = Some(Extent::up_to(end));
        }
        let bytes = is_flexible.then(|| self.memory.attribute(id, "bytes", None));
        let count = (rank > 0).then(|| self.memory.symbol(id, "%allocations", 0, None));
        let made = self.memory.object_mut(id);
        (made.bytes, made.count) = (bytes, count);
        id
    }

    /// Whether the memory is for one record, whose last array takes whatever room is left.
    fn is_flexible(&self, ty: &Type, request: &Request) -> bool {
        let Kind::Record(id) = ty.kind() else { return false };
        let is_multiple = match (request.constant(), request.factors) {
            (Some(bytes), _) => self.file.size_of(ty) == Some(bytes),
            (_, [size]) => {
                matches!(size.unconverted().kind, ExprKind::Binary(Operator::Multiply, ..))
            }
            (_, factors) => factors.iter().all(|factor| factor.as_int() != Some(1)),
        };

        match self.file.record(*id).fields.last().map(|field| field.ty.kind()) {
            Some(Kind::Array(_, Length::Fixed(1))) => !is_multiple,
            _ => self.file.members_before_flexible(ty).is_some(),
        }
    }

    fn clear(&mut self, id: ObjectId, range: &Range) {
        if self.memory[id].rank == 0 {
            return self
                .memory
                .leaves(self.memory[id].root)
                .into_iter()
                .for_each(|leaf| self.set_zero(leaf));
        }
        let mut updates = Updates::default();
        self.plan_fill(&mut updates, range, &mut |lowerer, spot| lowerer.zero(spot.leaf));
        self.commit(updates);
    }

    fn move_contents(&mut self, old: &Pointer, new: &Range) {
        let source = self.view(old, &new.ty);
        let mut count = new.count();
        for (guard, address) in source.cases() {
            let length = match address.target {
                Target::Cell(node) => self.end_of(node, &address.outer),
                target => target.is_null().then(|| Term::int(0)),
            };
            count = length.map_or(count, |length| guard.ite(count.minimum(length), count));
        }
        let mut updates = Updates::default();
        self.plan_copy(&mut updates, &Range { end: count, ..new.clone() }, &source, false);
        let freed = self.keep_value(&Value::Pointer(old.clone()), None).pointer();
        self.commit(updates);
        self.free(&freed);
    }

    fn can_free(&self, id: ObjectId) -> bool {
        let object = &self.memory[id];
        object.is_external() || (matches!(object.key, Key::Heap(_)) && object.dies_with.is_none())
    }

    fn check_freeable(&mut self, pointer: &Pointer) {
        if *pointer == Pointer::null() {
            return;
        }
        let (mut allocated, mut freed) = (Vec::new(), Vec::new());
        for (guard, address) in pointer.cases() {
            let is_start = match address.target.node().map(|node| self.memory[node].object) {
                Some(id) if self.memory[id].is_external() => Term::bool(true),
                Some(id) if self.can_free(id) => {
                    self.byte_position(address).unwrap_or(address.offset).equals(0)
                }
                None if address.target == Target::Unknown => {
                    self.invent_truth(self.addresses_in_here())
                }
                _ => Term::bool(address.target.is_null()),
            };
            allocated.push(guard.implies(is_start));
            freed.push(guard.and(self.is_freed(address, None)));
        }
        let access = Access { span: self.span, writes: true, bases: Vec::new() };
        self.check_access(
            &access,
            "frees allocated memory",
            "frees a pointer that no allocation returned",
            Term::all(allocated),
        );
        if !freed.iter().all(|case| case.is_false()) {
            self.check_access(
                &access,
                "frees nothing twice",
                "frees memory that is already freed",
                !Term::any(freed),
            );
        }
    }

    fn free(&mut self, pointer: &Pointer) {
        let mut updates = Updates::default();
        for (guard, address) in pointer.cases() {
            if let Some(id) = address
                .target
                .node()
                .map(|node| self.memory[node].object)
                .filter(|id| self.can_free(*id))
            {
                let freed = self.freed_flag(id);
                updates.store(*guard, freed, &address.outer[..freed.arity()], Term::int(1));
            }
        }
        self.commit(updates);
        if pointer.targets().any(|target| target == Target::Unknown) {
            let escaped = self.memory.objects().filter(|id| self.memory[*id].is(Trait::Escaped));
            for id in self
                .memory
                .reachable(escaped)
                .into_iter()
                .filter(|id| self.can_free(*id))
                .collect::<Vec<_>>()
            {
                let freed = self.freed_flag(id);
                self.havoc(freed, Origin::Invented(self.addresses_in_here()));
            }
        }
    }

    /// The variable that says whether the object is freed, which from here on it may be.
    fn freed_flag(&mut self, id: ObjectId) -> Symbol {
        self.freed.insert(id);
        if self.loop_depth > 0 {
            self.memory.learn(id, Trait::FreedInLoop);
        }
        self.memory[id].freed.unwrap_or_else(|| {
            let freed = self.memory.attribute(id, "freed", Some(BOOL));
            *self.memory.object_mut(id).freed.insert(freed)
        })
    }
}

/// `bytes / each`, where `each` is a multiple of a variable that is a factor of `bytes`.
fn exact_quotient(bytes: Term, each: Term) -> Option<Term> {
    let &[variable] = each.symbols() else { return None };
    let factor = |term: Term| {
        term.linear_in(variable)
            .filter(|(_, rest)| rest.as_int() == Some(0))
            .map(|(slope, _)| slope)
    };
    Some(factor(bytes)?.div_euclid(factor(each)?))
}
