//! What traces and failing tests need to know of the program's memory and of its caller.

use loopwise_ir::Term;

use super::Lowerer;
use super::memory::{Bound, Key, NodeId, PathId, Shape};

impl Lowerer<'_> {
    pub(super) fn describe_interface(&mut self) {
        let body = self.file.function(self.job.entry).body();
        let parameters = body.iter().flat_map(|body| &body.parameters).map(|&id| {
            let declared = self.file.variable(id);
            (declared.name.to_string(), self.file.declaration(&declared.ty, &declared.name))
        });
        self.program.source.interface.parameters = parameters.collect();
        for id in self.memory.objects() {
            let object = &self.memory[id];
            if let Key::Pointee(_, pointer) = &object.key
                && let Some(extent) = self.plain_extent(object.root)
            {
                self.program.source.interface.pointees.push((pointer.clone(), extent));
            }
            if object.key == Key::Result(PathId::ENTRY)
                && let Shape::Int(result) = self.memory[object.root].shape
            {
                self.program.source.interface.result = Some(result);
            }
            for leaf in self.memory.leaves(object.root) {
                let element = self.memory.ancestry(leaf).find(|node| self.memory[*node].indexed);
                if let Shape::Int(array) = self.memory[leaf].shape
                    && let Some(extent) = element.and_then(|node| self.plain_extent(node))
                {
                    self.program.source.extents.insert(array, extent);
                }
            }
        }
    }

    /// There is none if it differs between the instances of a family.
    fn plain_extent(&self, node: NodeId) -> Option<(Term, Term)> {
        let extent = self.memory[node].extent?;
        let value = |bound| match bound {
            Bound::Variable(symbol) if let Some(&value) = self.pinned.get(&symbol) => Some(value),
            Bound::Variable(symbol) if symbol.arity() > 0 => None,
            _ => Some(bound.at(&[])),
        };
        value(extent.first).zip(value(extent.end))
    }
}
