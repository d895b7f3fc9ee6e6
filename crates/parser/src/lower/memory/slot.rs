//! How a stored pointer is kept in symbols. What is the same on every run needs no symbol.

use std::collections::BTreeSet;

use loopwise_ir::{IntType, Symbol, Term};

use super::{Address, Memory, NodeId, ObjectId, Pointer, Shape, Target};

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// Sorted. The tag is a position here, and any other value means the last.
    targets: Vec<Target>,
    tag: Symbol,
    /// The offset, and then the outer indices.
    parts: Vec<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Fixed(i128),
    /// Equal to this index of the cell that holds the pointer.
    Index(usize),
    Varying(Symbol),
}

impl Slot {
    pub(crate) fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// The symbol for the offset, if it varies.
    pub(crate) fn offset(&self) -> Option<Symbol> {
        if let Some(Part::Varying(symbol)) = self.parts.first() { Some(*symbol) } else { None }
    }

    pub(super) fn symbols(&self) -> Vec<Symbol> {
        let varying = self.parts.iter().filter_map(|part| match part {
            Part::Varying(symbol) => Some(*symbol),
            _ => None,
        });
        (self.targets.len() > 1).then_some(self.tag).into_iter().chain(varying).collect()
    }
}

impl Memory {
    pub(super) fn new_slot(&mut self, id: NodeId) -> Slot {
        let name = format!("{}%target", self[id].name);
        let tag = self.symbol(self[id].object, &name, self[id].rank, Some(IntType::INT));
        Slot { targets: Vec::new(), tag, parts: Vec::new() }
    }

    /// The pointer at `index`, read from the symbols that `version` gives.
    pub(crate) fn decode(
        &self,
        slot: &Slot,
        index: &[Term],
        version: &mut dyn FnMut(Symbol) -> Symbol,
    ) -> Pointer {
        let mut read = |symbol| Term::from(version(symbol)).select(index);
        let parts: Vec<Term> = (slot.parts.iter())
            .map(|part| match *part {
                Part::Fixed(value) => value.into(),
                Part::Index(position) => index[position],
                Part::Varying(symbol) => read(symbol),
            })
            .collect();
        let last = slot.targets.len() as i128 - 1;
        let tag = if last > 0 { read(slot.tag) } else { Term::int(0) };
        let case = |(number, &target): (i128, &Target)| {
            let guard = if number < last { tag.equals(number) } else { !tag.in_range(0, last) };
            let address = match parts.split_first().filter(|_| target.has_offset()) {
                Some((&offset, outer)) => {
                    Address { target, outer: outer[..self.outer_rank(target)].to_vec(), offset }
                }
                None => Address::of(target),
            };
            (if number == 1 && last == 1 { tag.differs(0) } else { guard }, address)
        };
        (0..).zip(&slot.targets).map(case).collect()
    }

    /// The values that the cells at `index` of the node's symbols need, to hold the pointer.
    pub(crate) fn encode(
        &mut self,
        id: NodeId,
        index: &[Term],
        pointer: &Pointer,
    ) -> Vec<(Symbol, Term)> {
        for (_, address) in pointer.cases() {
            self.admit(id, index, address);
        }
        let Some(slot) = self[id].slot() else { return Vec::new() };
        let mut values = Vec::new();
        let held = || self.decode(slot, index, &mut |symbol| symbol);
        let guards = |pointer: &Pointer| {
            pointer.cases().iter().map(|(guard, at)| (*guard, at.target)).collect::<Vec<_>>()
        };
        let keeps_tag =
            pointer.cases().len() == slot.targets.len() && guards(&held()) == guards(pointer);
        if slot.targets.len() > 1 && !keeps_tag {
            let number = |at: &Address| slot.targets.binary_search(&at.target).ok();
            let tag = select(pointer, |at| number(at).map(|number| Term::int(number as i128)));
            values.extend(tag.map(|tag| (slot.tag, tag)));
        }
        for (position, part) in slot.parts.iter().enumerate() {
            if let Part::Varying(symbol) = *part {
                let value = select(pointer, |at| components(at).nth(position));
                values.extend(value.map(|value| (symbol, value)));
            }
        }
        values
    }

    /// Records that the cell at `index` may hold this address.
    pub(crate) fn admit(&mut self, id: NodeId, index: &[Term], address: &Address) {
        let Some(mut slot) = self[id].slot().cloned() else { return };
        if let Err(position) = slot.targets.binary_search(&address.target) {
            slot.targets.insert(position, address.target);
            self.has_grown = true;
            if let Some(node) = address.target.node() {
                let object = self[node].object;
                self.holders.entry(object).or_default().insert(id);
            }
        }
        for (position, value) in components(address).enumerate() {
            let known = slot.parts.get(position).copied();
            let fixed = value.as_int().map(Part::Fixed);
            let own = (0..index.len()).filter(|at| index[*at] == value).map(Part::Index);
            let mut descriptions = fixed.into_iter().chain(own);
            let part = match known {
                Some(Part::Varying(_)) => continue,
                Some(part) => descriptions.find(|description| *description == part),
                None => descriptions.next(),
            };
            let part = part.unwrap_or_else(|| Part::Varying(self.part_symbol(id, position)));
            self.has_grown |= known != Some(part);
            match slot.parts.get_mut(position) {
                Some(old) => *old = part,
                None => slot.parts.push(part),
            }
        }
        self[id].shape = Shape::Pointer(slot);
    }

    /// The pointers that may point into one of these objects.
    pub(crate) fn holders(&self, objects: &[ObjectId]) -> BTreeSet<NodeId> {
        objects.iter().filter_map(|id| self.holders.get(id)).flatten().copied().collect()
    }

    fn part_symbol(&mut self, id: NodeId, position: usize) -> Symbol {
        let name = &self[id].name;
        let name = if position == 0 { name.clone() } else { format!("{name}%index") };
        self.symbol(self[id].object, &name, self[id].rank, None)
    }

    fn outer_rank(&self, target: Target) -> usize {
        target.node().map_or(0, |node| self[node].rank - usize::from(self[node].indexed))
    }
}

fn components(address: &Address) -> impl Iterator<Item = Term> {
    let offset = address.target.has_offset().then_some(address.offset);
    offset.into_iter().chain(address.outer.iter().copied())
}

/// The value for whichever address the pointer holds, among those that have one.
fn select(pointer: &Pointer, value: impl Fn(&Address) -> Option<Term>) -> Option<Term> {
    let cases = pointer.cases().iter().rev().filter_map(|(guard, at)| Some((*guard, value(at)?)));
    cases.reduce(|(_, rest), (guard, value)| (guard, guard.ite(value, rest))).map(|(_, all)| all)
}
