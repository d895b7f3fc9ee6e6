//! The tree of a backward search.

use std::collections::BTreeSet;
use std::ops::Index;

use loopwise_ir::Term;

use super::monotonic::Precision;
use super::transition::Location;

pub(super) type NodeId = usize;

/// The states `pc = location ∧ label`.
pub(super) struct Node {
    pub(super) location: Location,
    /// A case of the preimage of the parent's label.
    pub(super) preimage: Term,
    /// The preimage, or an abstraction of it.
    pub(super) label: Term,
    pub(super) arc: Option<Arc>,
    pub(super) mark: Mark,
    depth: usize,
    children: Vec<NodeId>,
}

/// How a node's states lead to its parent's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arc {
    pub(super) parent: NodeId,
    /// A position among the system's transitions.
    pub(super) transition: usize,
    pub(super) precision: Precision,
}

#[derive(PartialEq, Eq)]
pub(super) enum Mark {
    Unchecked,
    Checked,
    Covered(Vec<NodeId>),
    Removed,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    /// By depth, so that the search is breadth first.
    unchecked: BTreeSet<(usize, NodeId)>,
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl Tree {
    pub(super) const ROOT: NodeId = 0;

    pub(super) fn new(error: Location) -> Tree {
        let mut tree = Tree { nodes: Vec::new(), unchecked: BTreeSet::new() };
        tree.add(None, error, Term::bool(true));
        tree
    }

    pub(super) fn add(&mut self, arc: Option<Arc>, location: Location, preimage: Term) {
        let (id, depth) = (self.nodes.len(), arc.map_or(0, |arc| self[arc.parent].depth + 1));
        if let Some(arc) = arc {
            self.nodes[arc.parent].children.push(id);
        }
        let (label, mark, children) = (preimage, Mark::Unchecked, Vec::new());
        self.nodes.push(Node { location, preimage, label, arc, mark, depth, children });
        self.unchecked.insert((depth, id));
    }

    /// An unchecked leaf nearest to the root. It stays unchecked until it is marked or removed.
    pub(super) fn unchecked_leaf(&self) -> Option<NodeId> {
        self.unchecked.first().map(|(_, id)| *id)
    }

    pub(super) fn check(&mut self, id: NodeId, label: Term) {
        self.nodes[id].label = label;
        self.mark(id, Mark::Checked);
    }

    pub(super) fn cover(&mut self, id: NodeId, by: Vec<NodeId>) {
        self.mark(id, Mark::Covered(by));
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().enumerate()
    }

    /// The uncovered nodes of a location that have been checked.
    pub(super) fn checked_at(&self, location: Location) -> Vec<NodeId> {
        let there = self.nodes().filter(|(_, node)| node.location == location);
        there.filter(|(_, node)| node.mark == Mark::Checked).map(|(id, _)| id).collect()
    }

    /// The node and its ancestors, each with the arc above it. The root has none.
    pub(super) fn path(&self, leaf: NodeId) -> impl Iterator<Item = (NodeId, Arc)> {
        let step = |id: NodeId| Some((id, self[id].arc?));
        std::iter::successors(step(leaf), move |(_, arc)| step(arc.parent))
    }

    /// Removes a subtree, and uncovers what it covered.
    pub(super) fn prune(&mut self, id: NodeId) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            self.mark(id, Mark::Removed);
            pending.append(&mut self.nodes[id].children);
        }
        for id in 0..self.nodes.len() {
            if let Mark::Covered(by) = &self[id].mark
                && by.iter().any(|other| self[*other].mark == Mark::Removed)
            {
                self.mark(id, Mark::Unchecked);
            }
        }
    }

    /// Removes every case of one preimage.
    pub(super) fn prune_arc(&mut self, arc: Arc) {
        for child in self[arc.parent].children.clone() {
            if self[child].arc == Some(arc) {
                self.prune(child);
            }
        }
    }

    /// Makes a node an unchecked leaf again, with no abstraction.
    pub(super) fn reopen(&mut self, id: NodeId) {
        self.prune(id);
        self.nodes[id].label = self[id].preimage;
        self.mark(id, Mark::Unchecked);
    }

    fn mark(&mut self, id: NodeId, mark: Mark) {
        let key = (self[id].depth, id);
        match mark {
            Mark::Unchecked => self.unchecked.insert(key),
            _ => self.unchecked.remove(&key),
        };
        self.nodes[id].mark = mark;
    }
}
