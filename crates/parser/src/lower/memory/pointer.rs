//! The values of pointers.

use loopwise_ir::Term;

use super::{Memory, NodeId, ObjectId};
use crate::c::ast::FunctionId;

/// What a pointer points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    Null,
    /// Null, where the caller could have passed this object.
    Absent(ObjectId),
    /// The instances of this node. The offset is its own index, or 0 if it has none.
    Cell(NodeId),
    /// The innermost elements (second) of an array of arrays (first), counted row after row.
    Flat(NodeId, NodeId),
    /// The bytes of this node's array, or of the node alone. Their values are not modelled.
    Bytes(NodeId),
    Function(FunctionId),
    /// The offset is a fixed address outside the program's objects.
    Device,
    /// Not null; perhaps into any object that has escaped.
    Unknown,
    /// Not null, and never usable: uninitialised, or left over from an object that is gone.
    Invalid,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Address {
    pub(crate) target: Target,
    /// The indices that pointer arithmetic cannot change: the instance, and the enclosing arrays'.
    pub(crate) outer: Vec<Term>,
    pub(crate) offset: Term,
}

/// The addresses that a pointer may hold, one for each target, under conditions of which exactly
/// one is true. It has none while the facts are incomplete, or in code that no run reaches.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pointer {
    cases: Vec<(Term, Address)>,
}

impl Target {
    pub(crate) fn node(self) -> Option<NodeId> {
        match self {
            Target::Cell(node) | Target::Flat(node, _) | Target::Bytes(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn is_null(self) -> bool {
        matches!(self, Target::Null | Target::Absent(_))
    }

    pub(crate) fn has_offset(self) -> bool {
        self.node().is_some() || self == Target::Device
    }
}

impl Address {
    pub(crate) fn of(target: Target) -> Address {
        Address { target, outer: Vec::new(), offset: Term::int(0) }
    }

    /// The same address, `distance` further on.
    pub(crate) fn moved(&self, distance: Term) -> Address {
        let offset = if self.target.has_offset() { self.offset + distance } else { self.offset };
        Address { offset, ..self.clone() }
    }

    fn choice(condition: Term, then: &Address, otherwise: &Address) -> Address {
        let outer = then.outer.iter().zip(&otherwise.outer).map(|(a, b)| condition.ite(*a, *b));
        let offset = condition.ite(then.offset, otherwise.offset);
        Address { target: then.target, outer: outer.collect(), offset }
    }
}

impl From<Address> for Pointer {
    fn from(address: Address) -> Pointer {
        Pointer { cases: vec![(Term::bool(true), address)] }
    }
}

impl From<Target> for Pointer {
    fn from(target: Target) -> Pointer {
        Address::of(target).into()
    }
}

impl FromIterator<(Term, Address)> for Pointer {
    fn from_iter<I: IntoIterator<Item = (Term, Address)>>(all: I) -> Pointer {
        let mut cases: Vec<(Term, Address)> = Vec::new();
        for (guard, address) in all.into_iter().filter(|(guard, _)| !guard.is_false()) {
            match cases.iter_mut().find(|(_, known)| known.target == address.target) {
                Some(case) => {
                    *case = (case.0.or(guard), Address::choice(case.0, &case.1, &address))
                }
                None => cases.push((guard, address)),
            }
        }
        if let [(guard, _)] = &mut cases[..] {
            *guard = Term::bool(true);
        }
        Pointer { cases }
    }
}

impl Pointer {
    pub(crate) fn null() -> Pointer {
        Target::Null.into()
    }

    pub(crate) fn choice(condition: Term, then: &Pointer, otherwise: &Pointer) -> Pointer {
        then.under(condition).chain(otherwise.under(!condition)).collect()
    }

    pub(crate) fn cases(&self) -> &[(Term, Address)] {
        &self.cases
    }

    pub(crate) fn targets(&self) -> impl Iterator<Item = Target> {
        self.cases.iter().map(|(_, address)| address.target)
    }

    /// The condition under which its target is of this sort.
    pub(crate) fn when(&self, test: impl Fn(Target) -> bool) -> Term {
        let (matching, others): (Vec<_>, Vec<_>) =
            self.cases.iter().partition(|(_, address)| test(address.target));
        match others.len() < matching.len() {
            true => !Term::any(others.iter().map(|(guard, _)| *guard)),
            false => Term::any(matching.iter().map(|(guard, _)| *guard)),
        }
    }

    /// Replaces each address by a pointer.
    pub(crate) fn then(&self, mut next: impl FnMut(&Address) -> Pointer) -> Pointer {
        let cases = self
            .cases
            .iter()
            .map(|(guard, address)| next(address).under(*guard).collect::<Vec<_>>());
        cases.flatten().collect()
    }

    /// Its value where its target is of this sort; elsewhere it is one of those too.
    pub(crate) fn only(&self, test: impl Fn(Target) -> bool) -> Pointer {
        self.cases.iter().filter(|(_, address)| test(address.target)).cloned().collect()
    }

    pub(crate) fn map_terms(&self, mut image: impl FnMut(Term) -> Term) -> Pointer {
        let case = |(guard, address): &(Term, Address)| {
            let outer = address.outer.iter().map(|index| image(*index)).collect();
            (
                image(*guard),
                Address { outer, offset: image(address.offset), target: address.target },
            )
        };
        Pointer { cases: self.cases.iter().map(case).collect() }
    }

    fn under(&self, condition: Term) -> impl Iterator<Item = (Term, Address)> {
        self.cases.iter().map(move |(guard, address)| (condition.and(*guard), address.clone()))
    }
}

impl Memory {
    /// The address of the instance of `node` at `index`.
    pub(crate) fn address(&self, node: NodeId, index: &[Term]) -> Address {
        let mut outer = index.to_vec();
        let own = if self[node].indexed { outer.pop() } else { None };
        Address { target: Target::Cell(node), outer, offset: own.unwrap_or_else(|| Term::int(0)) }
    }

    /// The node and the index that an address stands for, if its values are modelled.
    pub(crate) fn cell(&self, address: &Address) -> Option<(NodeId, Vec<Term>)> {
        let mut index = address.outer.clone();
        match address.target {
            Target::Cell(node) => {
                index.extend(self[node].indexed.then_some(address.offset));
                Some((node, index))
            }
            Target::Flat(rows, node) => {
                let mut rest = address.offset;
                for stride in self.strides(rows, node, &address.outer) {
                    index.push(rest.div_euclid(stride));
                    rest = rest.rem_euclid(stride);
                }
                Some((node, index))
            }
            _ => None,
        }
    }

    /// For each index from that of `rows` to that of `node`, how many of `node` one step spans.
    pub(crate) fn strides(&self, rows: NodeId, node: NodeId, outer: &[Term]) -> Vec<Term> {
        let mut strides = vec![Term::int(1)];
        for inner in self.ancestry(node).take_while(|inner| *inner != rows) {
            let length = self[inner].extent.map_or(Term::int(0), |extent| extent.end.at(outer));
            strides.insert(0, strides[0] * length);
        }
        strides
    }
}
