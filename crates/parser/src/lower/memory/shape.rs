//! The tree of an object's parts, and where each lies.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use loopwise_ir::{Span, Symbol, Term};

use super::{Key, Memory, Object, ObjectId, PathId, Slot, spelling};
use crate::c::File;
use crate::c::ast::VariableId;
use crate::c::types::{Kind, Length, Type};

/// Parts of an object beyond these limits are opaque.
const MAX_NODES: usize = 4096;
const MAX_RANK: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

/// A part of an object. One node stands for all the elements of an array.
#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) object: ObjectId,
    pub(crate) parent: Option<NodeId>,
    pub(crate) ty: Type,
    /// How to write it, with `[]` for each index: `s[].data[]`. Empty if its object has no name.
    pub(crate) name: String,
    /// How many indices select one instance of it.
    pub(crate) rank: usize,
    /// Whether it is an element of an array, and so has an index of its own.
    pub(crate) indexed: bool,
    /// The values of its own index, or of the offset of a pointer to it; `None` if not known.
    pub(crate) extent: Option<Extent>,
    /// Its offset in bytes within its parent, if known.
    pub(crate) offset: Option<i128>,
    pub(crate) shape: Shape,
}

#[derive(Debug)]
pub(crate) enum Shape {
    /// For a float, the symbol holds a code for the value: 0 for zero, and otherwise invented.
    Int(Symbol),
    Pointer(Slot),
    /// Unions and unknown types, whose values are not kept.
    Opaque,
    Array(NodeId),
    Record(Vec<NodeId>),
}

/// A half-open range of indices.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) first: Bound,
    pub(crate) end: Bound,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    Fixed(i128),
    /// A scalar, or an array with a cell for each instance of the object.
    Variable(Symbol),
}

impl Extent {
    pub(crate) fn up_to(end: Bound) -> Extent {
        Extent { first: Bound::Fixed(0), end }
    }
}

impl Bound {
    /// Its value in the instance that `index` starts with.
    pub(crate) fn at(self, index: &[Term]) -> Term {
        match self {
            Bound::Fixed(value) => value.into(),
            Bound::Variable(symbol) => Term::from(symbol).select(&index[..symbol.arity()]),
        }
    }
}

/// What an object is made from.
pub(crate) struct Blueprint<'a> {
    pub(crate) name: &'a str,
    pub(crate) ty: &'a Type,
    pub(crate) span: Span,
    /// The call in which the variable lengths in the type have their values.
    pub(crate) path: PathId,
    pub(crate) rank: usize,
    /// Whether the object is a sequence of values of the type.
    pub(crate) indexed: bool,
}

impl Index<NodeId> for Memory {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<NodeId> for Memory {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}

impl Node {
    pub(crate) fn slot(&self) -> Option<&Slot> {
        if let Shape::Pointer(slot) = &self.shape { Some(slot) } else { None }
    }

    fn children(&self) -> &[NodeId] {
        match &self.shape {
            Shape::Array(element) => std::slice::from_ref(element),
            Shape::Record(members) => members,
            _ => &[],
        }
    }
}

impl Memory {
    pub(crate) fn local(
        &mut self,
        file: &File,
        path: PathId,
        id: VariableId,
        named: bool,
    ) -> ObjectId {
        let variable = file.variable(id);
        let name = if named { variable.name.as_str() } else { "" };
        let (ty, span) = (&variable.ty, variable.span);
        self.object(
            file,
            Key::Local(path, id),
            &Blueprint { name, ty, span, path, rank: 0, indexed: false },
        )
    }

    /// The object with this key, which is made if it is new.
    pub(crate) fn object(&mut self, file: &File, key: Key, blueprint: &Blueprint) -> ObjectId {
        if let Some(known) = self.find(&key) {
            return known;
        }
        let Blueprint { name, ty, span, path, rank, indexed } = *blueprint;
        let id = ObjectId(self.objects.len() as u32);
        let root = self.push(Node {
            object: id,
            parent: None,
            ty: ty.clone(),
            name: match key {
                _ if indexed => spelling::element(name),
                Key::Heap(_) | Key::Pointee(..) | Key::Nodes(_) => format!("*{name}"),
                _ => name.to_owned(),
            },
            rank: rank + usize::from(indexed),
            indexed,
            extent: Some(Extent::up_to(Bound::Fixed(1))),
            offset: Some(0),
            shape: Shape::Opaque,
        });
        self.by_key.insert(key.clone(), id);
        self.objects.push(Object {
            read_only: matches!(key, Key::Local(..) | Key::Static(_)) && ty.qualifiers.constant,
            key,
            name: name.to_owned(),
            span,
            root,
            rank,
            arbitrary: None,
            text: None,
            count: None,
            bytes: None,
            freed: None,
            dies_with: None,
            traits: BTreeSet::new(),
        });
        self.grow(file, root, path);
        id
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.has_grown = true;
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn grow(&mut self, file: &File, id: NodeId, path: PathId) {
        let Node { object, rank, .. } = self[id];
        let (ty, name) = (self[id].ty.clone(), self[id].name.clone());
        if self.nodes.len() - self[object].root.0 as usize > MAX_NODES || rank >= MAX_RANK {
            return;
        }
        let child = |ty: &Type, name: String| Node {
            object,
            parent: Some(id),
            ty: ty.clone(),
            name,
            rank,
            indexed: false,
            extent: Some(Extent::up_to(Bound::Fixed(1))),
            offset: Some(0),
            shape: Shape::Opaque,
        };
        self[id].shape = match ty.kind() {
            Kind::Bool | Kind::Int(_) | Kind::Float(_) => {
                Shape::Int(self.symbol(object, &name, rank, ty.integer()))
            }
            Kind::Pointer(_) => Shape::Pointer(self.new_slot(id)),
            Kind::Array(element, length) => {
                let extent = self.length(file, *length, path).map(Extent::up_to);
                Shape::Array(self.push(Node {
                    rank: rank + 1,
                    indexed: true,
                    extent,
                    ..child(element, spelling::element(&name))
                }))
            }
            Kind::Record(record) if !file.record(*record).is_union => {
                let fields = file.record(*record).fields.iter().enumerate();
                let members = fields.map(|(position, field)| {
                    let member = child(&field.ty, spelling::member(&name, &field.name));
                    self.push(Node { offset: file.member_offset(&ty, position), ..member })
                });
                Shape::Record(members.collect())
            }
            _ => Shape::Opaque,
        };
        for child in self[id].children().to_vec() {
            self.grow(file, child, path);
        }
    }

    pub(crate) fn length(&mut self, file: &File, length: Length, path: PathId) -> Option<Bound> {
        match length {
            // GNU's spelling of a flexible array.
            Length::Fixed(0) | Length::Unspecified => None,
            Length::Fixed(length) => Some(Bound::Fixed(length)),
            Length::Variable(variable) => {
                let holder = self.local(file, path, variable, false);
                self.symbols_under(self[holder].root).pop().map(Bound::Variable)
            }
        }
    }

    /// The nodes under `id` that have no parts, in the order of the type.
    pub(crate) fn leaves(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id].shape {
            Shape::Array(_) | Shape::Record(_) => {
                self[id].children().iter().flat_map(|child| self.leaves(*child)).collect()
            }
            _ => vec![id],
        }
    }

    pub(crate) fn symbols_under(&self, id: NodeId) -> Vec<Symbol> {
        let symbols = |leaf: NodeId| match &self[leaf].shape {
            Shape::Int(symbol) => vec![*symbol],
            Shape::Pointer(slot) => slot.symbols(),
            _ => Vec::new(),
        };
        self.leaves(id).into_iter().flat_map(symbols).collect()
    }

    /// The node, its parent, and so on to the root.
    pub(crate) fn ancestry(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |node| self[*node].parent)
    }

    /// Whether an index of `id` lies within each array around it whose extent is known.
    pub(crate) fn contains(&self, id: NodeId, index: &[Term]) -> Term {
        let elements = self.ancestry(id).map(|node| &self[node]).filter(|node| node.indexed);
        Term::all(elements.filter_map(|node| {
            let Extent { first, end } = node.extent?;
            Some(index[node.rank - 1].in_range(first.at(index), end.at(index)))
        }))
    }

    /// The size of one instance in bytes, if known.
    pub(crate) fn size(&self, file: &File, id: NodeId, index: &[Term]) -> Option<Term> {
        match self[id].shape {
            Shape::Array(element) => {
                Some(self[element].extent?.end.at(index) * self.size(file, element, index)?)
            }
            _ => file.size_of(&self[id].ty).map(Term::int),
        }
    }

    /// The distance in bytes from the start of the object to the instance of `id` at `index`.
    pub(crate) fn position(&self, file: &File, id: NodeId, index: &[Term]) -> Option<Term> {
        let step = |node: NodeId| match self[node].indexed {
            true => Some(index[self[node].rank - 1] * self.size(file, node, index)?),
            false => self[node].offset.map(Term::int),
        };
        self.ancestry(id).map(step).sum()
    }
}
