//! Reads and writes places. The caller has checked that they are valid.

use loopwise_ir::{Origin, Symbol, Term};

use super::memory::{NodeId, Shape, Target, Trait};
use super::{Lowerer, Mark, Place, Pointer, Range, Value};
use crate::c::types::{Kind, Type};

/// New values for variables, all in terms of the old ones.
#[derive(Default)]
pub(super) struct Updates {
    values: Vec<(Symbol, Term)>,
    /// The targets that are written, under a condition, in a way that is not modelled.
    pub(super) blind: Vec<(Term, Target)>,
}

impl Updates {
    pub(super) fn change(&mut self, variable: Symbol, change: impl FnOnce(Term) -> Term) {
        match self.values.iter_mut().find(|(known, _)| *known == variable) {
            Some((_, value)) => *value = change(*value),
            None => self.values.push((variable, change(variable.into()))),
        }
    }

    /// Sets one cell where `guard` holds.
    pub(super) fn store(&mut self, guard: Term, variable: Symbol, index: &[Term], value: Term) {
        self.change(variable, |old| match guard.is_true() {
            true => old.store(index, value),
            false => old.store(index, guard.ite(value, old.select(index))),
        });
    }
}

impl Lowerer<'_> {
    pub(super) fn commit(&mut self, updates: Updates) {
        let blind: Vec<_> = updates
            .blind
            .into_iter()
            .map(|(guard, target)| (self.keep(guard, None), target))
            .collect();
        self.assign_all(updates.values);
        for (guard, target) in blind {
            self.when(guard, |lowerer| lowerer.write_blindly(target));
        }
    }

    /// Whether an access to this target can succeed.
    pub(super) fn is_usable(&self, target: Target) -> bool {
        match target.node() {
            Some(node) => self.exists(self.memory[node].object),
            None => matches!(target, Target::Device | Target::Unknown),
        }
    }

    /// The pointer, given that an access through it succeeds.
    pub(super) fn usable(&self, pointer: &Pointer) -> Pointer {
        pointer.only(|target| self.is_usable(target))
    }

    /// When the pointer leads to no object, other than one that the caller has left out.
    pub(crate) fn dangles(&self, pointer: &Pointer) -> Term {
        pointer.when(|target| !self.is_usable(target) && !matches!(target, Target::Absent(_)))
    }

    /// Whether the values behind this target are kept in symbols.
    pub(super) fn is_modelled(&self, target: Target) -> bool {
        match target {
            Target::Cell(node) | Target::Flat(_, node) => {
                let node = &self.memory[node];
                !matches!(node.shape, Shape::Opaque) || node.ty.is_opaque()
            }
            _ => false,
        }
    }

    /// What the place holds now or held at a mark, if that is modelled. Emits nothing.
    pub(crate) fn read(&mut self, place: &Place, at: Option<Mark>) -> Option<Value> {
        let pointer = self.usable(&place.pointer);
        let is_known = pointer.targets().all(|target| self.is_modelled(target));
        is_known.then(|| self.read_cells(&place.ty, &pointer, at))
    }

    /// [`Lowerer::read`] for an annotation, which may name any index.
    pub(crate) fn read_unchecked(&mut self, place: &Place, at: Option<Mark>) -> Option<Value> {
        for node in place.pointer.targets().filter_map(Target::node) {
            if self.memory[node].rank > 0 {
                self.memory.learn(self.memory[node].object, Trait::ReadUnchecked);
            }
        }
        self.read(place, at)
    }

    pub(super) fn load(&mut self, place: &Place) -> Value {
        if matches!(place.ty.kind(), Kind::Record(_)) {
            return Value::Record(place.clone());
        }
        let pointer = self.usable(&place.pointer);
        let unmodelled = pointer.when(|target| !self.is_modelled(target));
        if place.ty.qualifiers.volatile && place.ty.integer().is_some() {
            return self.arbitrary(&place.ty, Origin::Volatile);
        }
        if unmodelled.is_false() && !place.ty.qualifiers.volatile {
            return self.read_cells(&place.ty, &pointer, None);
        }
        // A pointer read this way is an unknown one, which can only reach what has escaped.
        pointer
            .targets()
            .filter_map(Target::node)
            .for_each(|node| self.memory.escape_contents(node));
        let why = format!("the value of `{}`, which is not modelled", self.quote(self.span));
        let invented = self.arbitrary(&place.ty, Origin::Invented(why));
        if place.ty.qualifiers.volatile {
            return invented;
        }
        let modelled =
            self.read_cells(&place.ty, &pointer.only(|target| self.is_modelled(target)), None);
        Value::choice(unmodelled, &invented, &modelled)
    }

    fn read_cells(&mut self, ty: &Type, pointer: &Pointer, at: Option<Mark>) -> Value {
        let mut all: Option<Value> = None;
        for (guard, address) in pointer.cases().iter().rev() {
            let Some((node, index)) = self.memory.cell(address) else { continue };
            let value = match (self.cell_value(node, &index, at), ty.integer()) {
                (Value::Int(stored), Some(used)) => Value::Int(stored.wrap(used)),
                (value, _) => value,
            };
            all = Some(all.map_or(value.clone(), |rest| Value::choice(*guard, &value, &rest)));
        }
        match ty.kind() {
            Kind::Record(_) | Kind::Array(..) => {
                Value::Record(Place { ty: ty.clone(), pointer: pointer.clone() })
            }
            Kind::Bool | Kind::Int(_) => all.unwrap_or(Value::Int(Term::int(0))),
            Kind::Pointer(_) => all.unwrap_or(Value::Pointer(Pointer::default())),
            _ => Value::Opaque,
        }
    }

    /// The value of one instance of a leaf.
    pub(super) fn cell_value(&mut self, leaf: NodeId, index: &[Term], at: Option<Mark>) -> Value {
        if self.memory[leaf].slot().is_some() {
            self.discover_pointee(leaf);
            if self.unset.contains_key(&self.memory[leaf].object) {
                self.memory.learn(self.memory[leaf].object, Trait::ReadUnset);
            }
        }
        if self.memory[self.memory[leaf].object].read_only {
            self.memory.learn(self.memory[leaf].object, Trait::Read);
        }
        let symbols = self.memory.symbols_under(leaf);
        let versions: Vec<_> =
            symbols.into_iter().map(|now| (now, self.version(now, at))).collect();
        let mut version =
            |now| versions.iter().find(|pair| pair.0 == now).map_or(now, |pair| pair.1);
        match &self.memory[leaf].shape {
            Shape::Int(symbol) => Value::Int(Term::from(version(*symbol)).select(index)),
            Shape::Pointer(slot) => Value::Pointer(self.memory.decode(slot, index, &mut version)),
            _ => Value::Opaque,
        }
    }

    pub(super) fn version(&mut self, variable: Symbol, at: Option<Mark>) -> Symbol {
        at.map_or(variable, |mark| self.snapshot(mark, variable))
    }

    /// The symbols and the cells that make an instance of a leaf hold `value`, which has type `ty`.
    pub(super) fn cell_encoding(
        &mut self,
        leaf: NodeId,
        index: &[Term],
        value: &Value,
        ty: &Type,
    ) -> Vec<(Symbol, Term)> {
        match (&self.memory[leaf].shape, value) {
            (&Shape::Int(symbol), Value::Opaque) => {
                vec![(symbol, self.choose(0, symbol.ty(), Origin::Invented(self.opaque_here())))]
            }
            (&Shape::Int(symbol), _) => {
                let other = symbol.ty().filter(|stored| Some(*stored) != ty.integer());
                vec![(symbol, other.map_or(value.int(), |stored| value.int().wrap(stored)))]
            }
            (Shape::Pointer(_), _) => {
                self.discover_pointee(leaf);
                self.memory.encode(leaf, index, &value.pointer())
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn store(&mut self, place: &Place, value: &Value) {
        let mut updates = Updates::default();
        self.plan_store(&mut updates, place, value);
        self.commit(updates);
    }

    /// Adds a store to `updates`.
    pub(super) fn plan_store(&mut self, updates: &mut Updates, place: &Place, value: &Value) {
        if let Value::Record(source) = value {
            if let Some(fixed) = self.file.members_before_flexible(&place.ty) {
                for position in 0..fixed {
                    let (to, from) = (self.member(place, position), self.member(source, position));
                    self.plan_store(updates, &to, &Value::Record(from));
                }
                return;
            }
            return self.plan_copy(
                updates,
                &Range::of(place),
                &source.pointer,
                source.ty.qualifiers.volatile,
            );
        }
        if !place.ty.is_scalar() && !place.ty.is_void() {
            let why = format!("the value of `{}`, which is not modelled", self.quote(self.span));
            return self.plan_havoc(updates, &Range::of(place), &Origin::Invented(why));
        }
        let pointer = self.usable(&place.pointer);
        for (guard, address) in pointer.cases() {
            match self.memory.cell(address).filter(|_| self.is_modelled(address.target)) {
                Some((leaf, index)) => {
                    let object = self.memory[leaf].object;
                    if guard.is_true() && self.unset.get(&object) == Some(&self.list) {
                        self.unset.remove(&object);
                    }
                    for (symbol, cell) in self.cell_encoding(leaf, &index, value, &place.ty) {
                        updates.store(*guard, symbol, &index, cell);
                    }
                }
                None => {
                    if let Value::Pointer(stored) = value {
                        self.memory.escape(stored);
                    }
                    updates.blind.push((*guard, address.target));
                }
            }
        }
    }
}
