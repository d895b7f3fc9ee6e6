//! `memcpy`, `memset` and the other functions that count bytes, as operations on whole elements.

use itertools::Itertools;
use loopwise_ir::{IntType, Node, Origin, Term};

use crate::c::ast::{Comparison, FunctionId};
use crate::c::types::{CHAR, Kind, Type};
use crate::lower::access::Updates;
use crate::lower::call::Call;
use crate::lower::checks::Access;
use crate::lower::memory::{Address, Shape, Target};
use crate::lower::{Lowerer, Place, Pointer, Range, Value};

/// Some bytes, as elements of what they lie in.
pub(super) struct Elements {
    /// The elements that they touch.
    pub(super) touched: Range,
    /// How many of those they cover in full.
    whole: Term,
}

impl Elements {
    fn covered(&self) -> Range {
        Range { end: self.whole, ..self.touched.clone() }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn memory_function(
        &mut self,
        name: &str,
        id: FunctionId,
        call: &Call<'a>,
    ) -> Option<(Value, Type)> {
        let (first, size_type) = (call.pointer(0), self.file.size_type());
        let size =
            |lowerer: &mut Self, position| lowerer.integer_argument(call, position, size_type);
        match (name, call.arguments.len()) {
            ("memcpy" | "memmove", 3) => {
                let bytes = size(self, 2);
                self.copy_bytes(&first, &call.pointer(1), bytes, name == "memcpy");
            }
            ("memset", 3) => {
                let (byte, bytes) = (
                    self.integer_argument(call, 1, IntType { bits: 8, signed: false }),
                    size(self, 2),
                );
                self.set_bytes(&first, byte, bytes);
            }
            ("__loopwise_touch", 2) => {
                let bytes = size(self, 1);
                self.access_bytes(&first, bytes, false);
            }
            ("__loopwise_fill" | "__loopwise_scramble", 2) => {
                let bytes = size(self, 1);
                self.havoc_bytes(&first, bytes, self.model_origin(name == "__loopwise_fill"));
            }
            ("qsort", 4) => {
                let bytes = (size(self, 1) * size(self, 2)).wrap(size_type);
                self.note(
                    self.span,
                    "the comparison that `qsort` calls changes nothing".to_owned(),
                );
                self.havoc_bytes(
                    &first,
                    bytes,
                    Origin::Invented(
                        "the order that `qsort` leaves, which is not modelled".to_owned(),
                    ),
                );
            }
            _ => return self.heap_function(name, id, call),
        }
        Some((Value::Pointer(first), Type::from(Kind::Void).pointer()))
    }

    /// The type of the elements that a pointer really points to, or `char` if there is no one such.
    pub(super) fn element_type(&self, pointer: &Pointer) -> Type {
        let addresses = pointer.cases().iter().filter(|(_, at)| at.target.node().is_some());
        let types = addresses
            .map(|(_, at)| self.element_at(at))
            .collect::<Option<Vec<_>>>()
            .unwrap_or_default();
        let agree = types.iter().tuple_windows().all(|(a, b)| a.matches(b));
        types.into_iter().next().filter(|_| agree).unwrap_or_else(|| CHAR.into())
    }

    fn element_at(&self, address: &Address) -> Option<Type> {
        let (Target::Cell(mut node) | Target::Flat(_, mut node)) = self.in_elements(address).target
        else {
            return None;
        };
        while let Shape::Array(element) = self.memory[node].shape
            && (!self.memory[node].indexed || self.memory[node].ty.has_variable_length())
        {
            node = element;
        }
        let (part, object) = (&self.memory[node], &self.memory[self.memory[node].object]);
        let is_stretched = object.root == node && object.bytes.is_some() && !part.indexed;
        let is_flexible = is_stretched || self.file.members_before_flexible(&part.ty).is_some();
        self.file
            .size_of(&part.ty)
            .filter(|size| *size > 0 && !is_flexible)
            .map(|_| part.ty.unqualified())
    }

    /// How many whole elements of `each` bytes fit into `bytes`, and whether none is left over.
    pub(super) fn divide_bytes(&self, bytes: Term, each: Term) -> (Term, Term) {
        let plain = (bytes.div_euclid(each), bytes.rem_euclid(each).equals(0));
        let (Node::Wrap(ty, product), Some(size)) = (bytes.node(), each.as_int()) else {
            return plain;
        };
        if size == 1 || product.rem_euclid(size).as_int() != Some(0) {
            return plain;
        }
        let is_exact = product.in_range(0, ty.modulus());
        let divides =
            if ty.modulus() % size == 0 { Term::bool(true) } else { is_exact.or(plain.1) };
        (is_exact.ite(product.div_euclid(size), plain.0), divides)
    }

    /// Programs name a struct or a matrix by its first part, and run on from a member into
    /// the next. But what runs out of an array by less than the whole is an overrun.
    fn widened(&mut self, pointer: &Pointer, bytes: Term) -> Pointer {
        pointer.then(|address| {
            let Target::Cell(node) = address.target else { return address.clone().into() };
            let size =
                |node| self.memory.size(self.file, node, &address.outer).and_then(Term::as_int);
            let part = &self.memory[node];
            let is_member = part.parent.is_some() && !part.indexed && part.ty.element().is_none();
            if bytes.as_int().zip(size(node)).is_some_and(|(bytes, size)| bytes <= size) {
                return address.clone().into();
            }
            match bytes.as_int().and_then(|bytes| self.starting_with(address, bytes)) {
                Some(whole) => whole.into(),
                None if is_member => self.in_bytes(address),
                None => address.clone().into(),
            }
        })
    }

    /// The innermost part of this size that starts at the address .
    fn starting_with(&self, address: &Address, bytes: i128) -> Option<Address> {
        let (mut node, mut index) =
            self.memory.cell(address).filter(|_| address.offset.as_int() == Some(0))?;
        loop {
            let part = &self.memory[node];
            let start = if part.indexed { index.pop()?.as_int() } else { part.offset };
            node = part.parent.filter(|_| start == Some(0))?;
            if self.memory.size(self.file, node, &index)?.as_int()? == bytes {
                return Some(self.memory.address(node, &index));
            }
        }
    }

    /// Checks an access to these bytes.
    pub(super) fn access_bytes(
        &mut self,
        pointer: &Pointer,
        bytes: Term,
        writes: bool,
    ) -> Elements {
        let pointer = &self.widened(pointer, bytes);
        let ty = self.element_type(pointer);
        let each = Term::int(self.file.size_of(&ty).unwrap_or(1));
        let access = Access { span: self.span, writes, bases: vec![self.quote(self.span)] };
        let bytes = match self.small_operand(bytes) {
            Some(signed) => {
                self.check_access(
                    &access,
                    "has a size that is not negative",
                    "has a negative size",
                    signed.at_least(0),
                );
                signed
            }
            None => bytes,
        };
        let (whole, divides) = self.divide_bytes(bytes, each);
        let touched = Range::starting(pointer, &ty, whole + (!divides).indicator());

        if !divides.is_true()
            && self.memory.objects_of(pointer).iter().any(|id| self.memory[*id].bytes.is_some())
        {
            self.check_range(&Range::starting(pointer, &CHAR.into(), bytes), &access);
        } else {
            self.check_range(&touched, &access);
        }
        Elements { touched, whole }
    }

    /// The operand of a conversion to `size_t`, if it wraps only when negative, and then to more
    /// than any object holds.
    pub(super) fn small_operand(&self, bytes: Term) -> Option<Term> {
        let Node::Wrap(ty, operand) = bytes.node() else { return None };
        (*ty == self.file.size_type()
            && operand.interval().within(self.file.difference_type().interval()))
        .then_some(*operand)
    }

    pub(super) fn havoc_bytes(&mut self, pointer: &Pointer, bytes: Term, origin: Origin) {
        let elements = self.access_bytes(pointer, bytes, true);
        let mut updates = Updates::default();
        self.plan_havoc(&mut updates, &elements.covered(), &origin);
        self.commit_bytes(updates, &elements);
    }

    /// Commits a write to the covered elements, and invents the one that is written only in part.
    fn commit_bytes(&mut self, mut updates: Updates, elements: &Elements) {
        let rest = Range { first: elements.whole, ..elements.touched.clone() };
        if rest.count().as_int() != Some(0) {
            self.plan_havoc(&mut updates, &rest, &self.unmodelled_bytes());
        }
        self.commit(updates);
    }

    fn unmodelled_bytes(&self) -> Origin {
        Origin::Invented(format!(
            "the bytes that `{}` writes, which are not modelled",
            self.quote(self.span)
        ))
    }

    fn copy_bytes(&mut self, to: &Pointer, from: &Pointer, bytes: Term, must_be_apart: bool) {
        let source = self.access_bytes(from, bytes, false).touched;
        let target = self.access_bytes(to, bytes, true);
        let sources = self.memory.objects_of(from);
        if must_be_apart && self.memory.objects_of(to).iter().any(|id| sources.contains(id)) {
            self.check_apart(&target.touched, &source);
        }
        let mut updates = Updates::default();
        if source.ty.is_void() || target.touched.ty.is_void() {
            // Untyped memory keeps no values, and must not get its type from a copy.
            self.escape(&Value::Record(Place { ty: source.ty, pointer: from.clone() }));
            self.plan_havoc(&mut updates, &target.covered(), &self.unmodelled_bytes());
        } else {
            self.plan_copy(&mut updates, &target.covered(), &source.pointer, false);
        }
        self.commit_bytes(updates, &target);
    }

    /// Copying a range onto itself is harmless, and compilers do it too.
    fn check_apart(&mut self, target: &Range, source: &Range) {
        let same = self.partial_comparison(Comparison::Equal, &target.pointer, &source.pointer);
        let apart = match self.separated(target, source) {
            Some(apart) => apart.or(same.value.and(!same.unknown)),
            None => self.invent_truth(self.addresses_in_here()),
        };
        let access = Access { span: self.span, writes: true, bases: Vec::new() };
        self.check_access(
            &access,
            "copies between ranges that do not overlap",
            "copies between ranges that overlap",
            apart,
        );
    }

    fn set_bytes(&mut self, pointer: &Pointer, byte: Term, bytes: Term) {
        let elements = self.access_bytes(pointer, bytes, true);
        let mut updates = Updates::default();
        let origin = self.unmodelled_bytes();
        self.plan_fill(&mut updates, &elements.covered(), &mut |lowerer, spot| {
            let node = &lowerer.memory[spot.leaf];
            let is_member = node.parent.is_some() && !node.indexed;
            match (byte.as_int(), node.ty.kind()) {
                (Some(0), _) => lowerer.zero(spot.leaf),
                (Some(255), Kind::Int(_)) => Value::Int(Term::int(-1)),
                // A member may be a bit-field, which does not start at a byte.
                (_, Kind::Int(ty)) if !is_member => Value::Int(byte * ((ty.modulus() - 1) / 255)),
                (Some(1), Kind::Bool) if !is_member => Value::Int(byte),
                _ => lowerer.arbitrary_spot(spot, &origin),
            }
        });
        self.commit_bytes(updates, &elements);
    }
}
