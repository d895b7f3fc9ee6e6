//! Moves between places and pointers. Nothing here emits code or checks anything.

use loopwise_ir::Term;

use super::memory::{Address, Key, NodeId, ObjectId, Shape, Target};
use super::{Lowerer, Place, Pointer};
use crate::c::types::{Kind, Type};

impl Lowerer<'_> {
    pub(super) fn whole(&self, id: ObjectId) -> Place {
        let root = self.memory[id].root;
        Place { ty: self.memory[root].ty.clone(), pointer: Target::Cell(root).into() }
    }

    pub(crate) fn deref(&mut self, pointer: &Pointer, ty: &Type) -> Place {
        Place { ty: ty.clone(), pointer: self.view(pointer, ty) }
    }

    pub(crate) fn member(&mut self, record: &Place, position: usize) -> Place {
        let ty =
            self.file.member_type(&record.ty, position).unwrap_or_else(|| Kind::Unknown.into());
        let offset = self.file.member_offset(&record.ty, position);
        let pointer = record.pointer.then(|address| {
            self.enter(address, offset, |shape| match shape {
                Shape::Record(members) => members.get(position).copied(),
                _ => None,
            })
        });
        Place { ty, pointer }
    }

    /// A pointer to the first element of an array.
    pub(crate) fn decay(&mut self, array: &Place) -> Pointer {
        array.pointer.then(|address| self.enter(address, Some(0), first_element))
    }

    /// The address of the part that `part` picks, which lies `bytes` into what `address` points to.
    fn enter(
        &mut self,
        address: &Address,
        bytes: Option<i128>,
        part: impl Fn(&Shape) -> Option<NodeId>,
    ) -> Pointer {
        let Some((node, mut index)) = self.memory.cell(address) else {
            return self.move_bytes(address, bytes.map(Term::int));
        };
        let Some(inner) = part(&self.memory[node].shape) else {
            // The parts of a union are only bytes.
            let element = self.memory.address(node, &index);
            let start = self.memory.size(self.file, node, &index).map(|size| size * element.offset);
            let start = start.or(element.offset.as_int().filter(|at| *at == 0).map(Term::int));
            let union = Address { target: Target::Bytes(node), offset: Term::int(0), ..element };
            let distance = start.zip(bytes).map(|(start, bytes)| start + bytes);
            return self.if_inside(address, node, |lowerer| lowerer.move_bytes(&union, distance));
        };
        index.resize(self.memory[inner].rank, Term::int(0));
        self.if_inside(address, node, |lowerer| lowerer.memory.address(inner, &index).into())
    }

    /// A node with no index cannot pass on that a pointer has moved off it.
    fn if_inside(
        &mut self,
        at: &Address,
        node: NodeId,
        part: impl FnOnce(&mut Self) -> Pointer,
    ) -> Pointer {
        let inside = if self.memory[node].indexed { Term::bool(true) } else { at.offset.equals(0) };
        Pointer::choice(inside, &part(self), &Target::Invalid.into())
    }

    /// Moves an address whose offset counts bytes, if it has one.
    fn move_bytes(&mut self, address: &Address, distance: Option<Term>) -> Pointer {
        match distance {
            _ if !address.target.has_offset() => address.clone().into(),
            Some(distance) => address.moved(distance).into(),
            None => self.lose_track(address),
        }
    }

    fn lose_track(&mut self, address: &Address) -> Pointer {
        self.memory.escape_target(address.target);
        Target::Unknown.into()
    }

    /// `pointer + count`, for a pointer to this type.
    pub(crate) fn advance(&mut self, pointer: &Pointer, pointee: &Type, count: Term) -> Pointer {
        let bytes = self.size_of(pointee).map(|size| size * count);
        self.view(pointer, pointee).then(|address| {
            if count.as_int() == Some(0) {
                return address.clone().into();
            }
            self.expect_several(address.target);
            match address.target {
                Target::Cell(_) | Target::Flat(..) => address.moved(count).into(),
                _ => self.move_bytes(address, bytes),
            }
        })
    }

    /// An external object is taken for one element until a pointer moves within it.
    pub(super) fn expect_several(&mut self, target: Target) {
        if let Target::Cell(node) | Target::Bytes(node) = target {
            let object = &self.memory[self.memory[node].object];
            if object.is_external() && object.root == node {
                self.memory.hints.learn_array(&object.key.clone());
            }
        }
    }

    pub(crate) fn size_of(&mut self, ty: &Type) -> Option<Term> {
        match ty.kind() {
            Kind::Array(element, length) if ty.has_variable_length() => {
                let length = self.memory.length(self.file, *length, self.frame().path)?;
                Some(length.at(&[]) * self.size_of(element)?)
            }
            _ => self.file.size_of(ty).map(Term::int),
        }
    }

    /// The same pointer, with offsets that count values of type `ty`, or else bytes.
    pub(super) fn view(&mut self, pointer: &Pointer, ty: &Type) -> Pointer {
        pointer.then(|address| self.view_address(address, ty))
    }

    fn view_address(&mut self, address: &Address, ty: &Type) -> Pointer {
        let (Target::Cell(node) | Target::Flat(_, node) | Target::Bytes(node)) = address.target
        else {
            return address.clone().into();
        };
        if fits(&self.memory[node].ty, ty) {
            return self.in_elements(address).into();
        }
        if self.memory[node].ty.is_void() && !ty.has_variable_length() {
            let key = self.memory[self.memory[node].object].key.clone();
            if matches!(key, Key::Heap(_) | Key::Pointee(..)) {
                self.memory.hints.learn_type(&key, ty);
            }
        }
        let related = match address.target {
            Target::Cell(_) => {
                self.view_inner(address, node, ty).or_else(|| self.view_outer(address, node, ty))
            }
            _ => None,
        };
        related.unwrap_or_else(|| self.in_bytes(address))
    }

    /// Bytes become elements again if the offset plainly falls between two.
    pub(super) fn in_elements(&self, address: &Address) -> Address {
        let Target::Bytes(node) = address.target else { return address.clone() };
        let size = self.memory.size(self.file, node, &address.outer).and_then(Term::as_int);
        match size.filter(|size| address.offset.rem_euclid(*size).as_int() == Some(0)) {
            Some(size) => Address {
                target: Target::Cell(node),
                outer: address.outer.clone(),
                offset: address.offset.div_euclid(size),
            },
            None => address.clone(),
        }
    }

    /// Sees an array as its elements, or a record as the record that it starts with.
    fn view_inner(&mut self, address: &Address, node: NodeId, ty: &Type) -> Option<Pointer> {
        let below = |node: &NodeId| first_element(&self.memory[*node].shape);
        let mut elements = std::iter::successors(below(&node), below);
        if let Some(element) = elements.find(|inner| fits(&self.memory[*inner].ty, ty)) {
            if self.memory[node].indexed {
                let offset = address.offset * self.memory.strides(node, element, &address.outer)[0];
                return Some(
                    Address {
                        target: Target::Flat(node, element),
                        offset,
                        outer: address.outer.clone(),
                    }
                    .into(),
                );
            }
            let first = self.enter(address, Some(0), first_element);
            return Some(self.view(&first, ty));
        }
        let first_member = |shape: &Shape| match shape {
            Shape::Record(members) => members.first().copied(),
            _ => None,
        };
        let below = |node: &NodeId| first_member(&self.memory[*node].shape);
        let is_base = |inner: NodeId| {
            matches!(ty.kind(), Kind::Record(_)) && fits(&self.memory[inner].ty, ty)
        };
        std::iter::successors(below(&node), below).any(is_base).then(|| {
            let first = self.enter(address, Some(0), first_member);
            self.view(&first, ty)
        })
    }

    /// Sees a first member as the record that starts with it.
    fn view_outer(&self, address: &Address, node: NodeId, ty: &Type) -> Option<Pointer> {
        let is_first =
            |node: &NodeId| !self.memory[*node].indexed && self.memory[*node].offset == Some(0);
        let above = |node: &NodeId| self.memory[*node].parent.filter(|_| is_first(node));
        let outer = std::iter::successors(above(&node), above)
            .find(|outer| fits(&self.memory[*outer].ty, ty))?;
        (address.offset.as_int() == Some(0))
            .then(|| self.memory.address(outer, &address.outer).into())
    }

    /// The address as a byte of its whole object. One that already counts bytes stays as it is.
    pub(super) fn in_bytes(&mut self, address: &Address) -> Pointer {
        let (Target::Cell(node) | Target::Flat(node, _)) = address.target else {
            return address.clone().into();
        };
        let object = &self.memory[self.memory[node].object];
        match self.byte_position(address) {
            Some(offset) => {
                let outer = address.outer[..object.rank].to_vec();
                Address { target: Target::Bytes(object.root), outer, offset }.into()
            }
            None => self.lose_track(address),
        }
    }

    /// How many bytes into its object the address lies, if that is known.
    pub(super) fn byte_position(&self, address: &Address) -> Option<Term> {
        let node = address.target.node()?;
        let unit = match address.target {
            Target::Cell(node) | Target::Flat(_, node) => {
                self.memory.size(self.file, node, &address.outer)?
            }
            _ => Term::int(1),
        };
        let mut start = address.outer.clone();
        start.resize(self.memory[node].rank, Term::int(0));
        Some(self.memory.position(self.file, node, &start)? + unit * address.offset)
    }
}

fn first_element(shape: &Shape) -> Option<NodeId> {
    if let Shape::Array(element) = shape { Some(*element) } else { None }
}

/// Whether a value stored as one type can be used as the other, by converting it at most.
fn fits(stored: &Type, used: &Type) -> bool {
    match (stored.kind(), used.kind()) {
        (Kind::Int(a), Kind::Int(b)) => a.bits == b.bits,
        (Kind::Pointer(_), Kind::Pointer(_)) => true,
        _ => stored.matches(used),
    }
}
