//! The objects of one entry point, and what is known about them on every run.
//!
//! An object is a tree of nodes that follows its type. Each integer in the tree is one symbol, with
//! an index for each array above it. All that is recorded here only grows: the entry point is
//! lowered again until a pass adds nothing, and so that pass's code agrees with every fact it used.

mod hints;
mod pointer;
mod shape;
mod slot;
pub(crate) mod spelling;

use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;

use loopwise_ir::{IntType, Origin, Span, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use hints::{Hints, PathId};
pub(crate) use pointer::Pointer;
pub(crate) use pointer::{Address, Target};
pub(crate) use shape::{Blueprint, Bound, Extent, Node, NodeId, Shape};
pub(crate) use slot::Slot;

use crate::c::ast::{ExprId, VariableId};
use crate::c::types::RecordId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObjectId(u32);

/// Names an object in every pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Local(PathId, VariableId),
    /// A parameter of a function with no body.
    Argument(PathId, usize),
    Result(PathId),
    Temporary(PathId, ExprId),
    Static(VariableId),
    Text(ExprId),
    /// What the call at the end of this path allocates.
    Heap(PathId),
    /// What a pointer in or behind this variable points to at the start, by the pointer's name.
    Pointee(VariableId, String),
    /// All the records of a linked type that exist at the start.
    Nodes(RecordId),
}

#[derive(Debug)]
pub(crate) struct Object {
    pub(crate) key: Key,
    /// Empty if the user has no name for it.
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) root: NodeId,
    /// How many indices tell its instances apart. A family of objects has at least one.
    pub(crate) rank: usize,
    /// Set if it holds arbitrary values at the start.
    pub(crate) arbitrary: Option<Arbitrary>,
    pub(crate) read_only: bool,
    /// The cells of a string literal.
    pub(crate) text: Option<Rc<[i128]>>,
    /// For a family that a loop allocates, how many iterations of that loop have begun in all.
    pub(crate) count: Option<Symbol>,
    /// The size of an allocation, if it may not be a whole number of elements.
    pub(crate) bytes: Option<Symbol>,
    /// Whether an instance has been freed, if any ever is.
    pub(crate) freed: Option<Symbol>,
    /// For the memory of `alloca`, the call that it dies with.
    pub(crate) dies_with: Option<PathId>,
    traits: BTreeSet<Trait>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arbitrary {
    /// The parameter or global variable that leads to the object.
    pub(crate) variable: VariableId,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trait {
    /// Code that is not modelled may know its address.
    Escaped,
    FreedInLoop,
    /// The program asks whether a pointer to it is null, so the caller may not have passed it.
    Optional,
    /// A `requires` of the entry point says how much of it is valid.
    Described,
    /// An annotation may hold because part of it is not valid, so its least length will not do.
    Measured,
    /// A pointer variable that may be read before it is set.
    ReadUnset,
    /// A constant whose cells are read, as those of a format are not.
    Read,
    /// An annotation reads it, perhaps outside its bounds.
    ReadUnchecked,
}

#[derive(Debug, Default)]
pub(crate) struct Memory {
    pub(crate) hints: Hints,
    objects: Vec<Object>,
    nodes: Vec<Node>,
    by_key: FxHashMap<Key, ObjectId>,
    owners: FxHashMap<Symbol, ObjectId>,
    holders: FxHashMap<ObjectId, BTreeSet<NodeId>>,
    /// The pointers whose starting values have been given something to point to.
    explored: FxHashSet<NodeId>,
    /// The symbols that change after the start.
    written: FxHashSet<Symbol>,
    /// What each recursive call may change, besides its own variables.
    effects: FxHashMap<PathId, BTreeSet<Symbol>>,
    /// Whether code that is not modelled may know a function of this file.
    calls_back: bool,
    serials: u32,
    has_grown: bool,
}

impl Index<ObjectId> for Memory {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }
}

impl Object {
    pub(crate) fn is(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    /// The call that it belongs to, if it lives no longer than a block.
    pub(crate) fn call(&self) -> Option<PathId> {
        match self.key {
            Key::Local(path, _) | Key::Argument(path, _) | Key::Result(path) => Some(path),
            Key::Temporary(path, _) => Some(path),
            _ => None,
        }
    }

    /// Whether it exists before the entry point starts, and is known only through pointers.
    pub(crate) fn is_external(&self) -> bool {
        matches!(self.key, Key::Pointee(..) | Key::Nodes(_))
    }
}

impl Memory {
    /// Whether the last pass learned nothing.
    pub(crate) fn is_stable(&self) -> bool {
        !self.has_grown && !self.hints.changed
    }

    pub(crate) fn for_next_pass(mut self) -> Memory {
        if std::mem::take(&mut self.hints.changed) {
            return Memory { hints: self.hints, ..Memory::default() };
        }
        Memory { has_grown: false, ..self }
    }

    pub(crate) fn find(&self, key: &Key) -> Option<ObjectId> {
        self.by_key.get(key).copied()
    }

    /// In the order of their discovery.
    pub(crate) fn objects(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    /// For completing an object that was just made.
    pub(crate) fn object_mut(&mut self, id: ObjectId) -> &mut Object {
        self.has_grown = true;
        &mut self.objects[id.0 as usize]
    }

    pub(crate) fn learn(&mut self, id: ObjectId, fact: Trait) {
        self.has_grown |= self.objects[id.0 as usize].traits.insert(fact);
    }

    pub(crate) fn symbol(
        &mut self,
        owner: ObjectId,
        name: &str,
        arity: usize,
        ty: Option<IntType>,
    ) -> Symbol {
        self.serials += 1;
        self.has_grown = true;
        let name = if name.is_empty() { "%".to_owned() } else { name.replace("[]", "") };
        let symbol = Symbol::variable(&name, self.serials, arity, ty);
        self.owners.insert(symbol, owner);
        symbol
    }

    /// A symbol with a value for each instance of the object.
    pub(crate) fn attribute(&mut self, id: ObjectId, what: &str, ty: Option<IntType>) -> Symbol {
        self.symbol(id, &format!("{}%{what}", self[id].name), self[id].rank, ty)
    }

    pub(crate) fn is_explored(&self, pointer: NodeId) -> bool {
        self.explored.contains(&pointer)
    }

    /// Tells whether this is the first time.
    pub(crate) fn explore(&mut self, pointer: NodeId) -> bool {
        let is_new = self.explored.insert(pointer);
        self.has_grown |= is_new;
        is_new
    }

    /// `None` for a temporary.
    pub(crate) fn owner(&self, symbol: Symbol) -> Option<ObjectId> {
        self.owners.get(&symbol).copied()
    }

    pub(crate) fn learn_written(&mut self, symbols: BTreeSet<Symbol>) {
        for symbol in symbols.into_iter().filter(|symbol| self.owners.contains_key(symbol)) {
            self.has_grown |= self.written.insert(symbol);
        }
    }

    /// Whether the term has the same value from the start of the entry point to its end.
    pub(crate) fn is_constant(&self, term: Term) -> bool {
        let is_fixed = |symbol| self.owners.contains_key(symbol) && !self.written.contains(symbol);
        term.symbols().iter().all(is_fixed)
    }

    pub(crate) fn is_written(&self, id: ObjectId) -> bool {
        self.symbols_under(self[id].root).iter().any(|symbol| self.written.contains(symbol))
    }

    pub(crate) fn effects(&self, call: PathId) -> BTreeSet<Symbol> {
        self.effects.get(&call).cloned().unwrap_or_default()
    }

    pub(crate) fn learn_effects(&mut self, call: PathId, written: BTreeSet<Symbol>) {
        for symbol in written {
            let Some(owner) = self.owner(symbol) else { continue };
            if !self[owner].call().is_some_and(|own| self.hints.is_within(own, call)) {
                self.has_grown |= self.effects.entry(call).or_default().insert(symbol);
            }
        }
    }

    /// Hands whatever the pointer may point to over to code that is not modelled.
    pub(crate) fn escape(&mut self, pointer: &Pointer) {
        pointer.targets().for_each(|target| self.escape_target(target));
    }

    pub(crate) fn escape_target(&mut self, target: Target) {
        if let Some(node) = target.node() {
            self.learn(self[node].object, Trait::Escaped);
        } else if matches!(target, Target::Function(_)) && !self.calls_back {
            (self.calls_back, self.has_grown) = (true, true);
        }
    }

    /// Lets all that the pointers under `node` may point to escape.
    pub(crate) fn escape_contents(&mut self, node: NodeId) {
        self.targets_under(node).into_iter().for_each(|target| self.escape_target(target));
    }

    pub(crate) fn calls_back(&self) -> bool {
        self.calls_back
    }

    pub(crate) fn targets_under(&self, node: NodeId) -> Vec<Target> {
        let slots = self.leaves(node).into_iter().filter_map(|leaf| self[leaf].slot());
        slots.flat_map(|slot| slot.targets()).copied().collect()
    }

    /// These objects, and those that the pointers in them may lead to.
    pub(crate) fn reachable(
        &self,
        start: impl IntoIterator<Item = ObjectId>,
    ) -> BTreeSet<ObjectId> {
        let mut pending: Vec<_> = start.into_iter().collect();
        let mut found = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let nodes = self.targets_under(self[id].root).into_iter().filter_map(Target::node);
                pending.extend(nodes.map(|node| self[node].object));
            }
        }
        found
    }

    pub(crate) fn objects_of(&self, pointer: &Pointer) -> Vec<ObjectId> {
        pointer.targets().filter_map(Target::node).map(|node| self[node].object).collect()
    }
}
