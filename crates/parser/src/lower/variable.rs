//! The lives of variables: their start, their initial values and their end.

use std::rc::Rc;

use loopwise_ir::{CheckKind, Origin, Premise, Symbol, Term};

use super::access::Updates;
use super::emit::phrases;
use super::memory::{
    Address, Arbitrary, Blueprint, Key, NodeId, ObjectId, PathId, Shape, Target, Trait,
};
use super::order::Operand;
use super::{Claim, Lowerer, Place, Pointer, Value};
use crate::c::ast::{Expr, Initializer, Step, Storage, Variable, VariableId};

/// How many parts of an initialiser go into one assignment, which keeps terms shallow.
const PARTS_PER_STATEMENT: usize = 64;

impl<'a> Lowerer<'a> {
    pub(crate) fn variable(&mut self, id: VariableId) -> Place {
        let object = self.object_of_variable(id);
        self.whole(object)
    }

    pub(super) fn object_of_variable(&mut self, id: VariableId) -> ObjectId {
        let variable = self.file.variable(id);
        if variable.storage == Storage::Automatic {
            return self.memory.local(
                self.file,
                self.frame().path,
                id,
                self.model_call().is_none(),
            );
        }
        if let Some(known) = self.memory.find(&Key::Static(id)) {
            return known;
        }
        let Variable { name, ty, span, .. } = variable;
        let blueprint =
            Blueprint { name, ty, span: *span, path: PathId::ENTRY, rank: 0, indexed: false };
        let object = self.memory.object(self.file, Key::Static(id), &blueprint);
        let arbitrary =
            self.starting_origin(variable).map(|origin| Arbitrary { variable: id, origin });
        self.memory.object_mut(object).arbitrary = arbitrary;
        object
    }

    /// Where the starting value of a global or static variable comes from, if not its definition.
    fn starting_origin(&self, variable: &Variable) -> Option<Origin> {
        let name = &variable.name;
        let is_constant = variable.ty.qualifiers.constant;
        let is_first = self.is_main() && !self.file.has_constructor;
        match variable.storage {
            Storage::Extern if is_constant || self.is_main() => {
                Some(Origin::Invented(format!("the value of `{name}`, which another file defines")))
            }
            Storage::Extern => Some(Origin::Parameter),
            _ if is_constant || is_first => None,
            Storage::Static if variable.other_uses == 0 => None,
            Storage::Global if !self.is_main() => Some(Origin::Parameter),
            _ => Some(Origin::Invented(format!("the starting value of `{name}`"))),
        }
    }

    /// A variable that the code names.
    pub(super) fn used_variable(&mut self, id: VariableId) -> Place {
        let variable = self.file.variable(id);
        if variable.storage == Storage::Undeclared {
            self.skip(self.span, format!("`{}` is not declared", variable.name));
        }
        let place = self.variable(id);
        if variable.name == "errno" && variable.storage == Storage::Extern {
            self.havoc_place(&place, Origin::Invented("`errno`, which is not modelled".to_owned()));
        }
        place
    }

    pub(super) fn text(&mut self, literal: &Expr, cells: &Rc<[i128]>) -> Place {
        let key = Key::Text(literal.id);
        let id = self.memory.find(&key).unwrap_or_else(|| {
            let (ty, span) = (&literal.ty, self.shown(literal.span));
            let blueprint =
                Blueprint { name: "", ty, span, path: PathId::ENTRY, rank: 0, indexed: false };
            let id = self.memory.object(self.file, key, &blueprint);
            let made = self.memory.object_mut(id);
            (made.text, made.read_only) = (Some(cells.clone()), true);
            id
        });
        self.whole(id)
    }

    /// Runs `lower` as a block of the source, whose variables end with it.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (live, outer) =
            (self.live.len(), std::mem::replace(&mut self.block_loop_depth, self.loop_depth));
        let result = lower(self);
        self.live.truncate(live);
        self.block_loop_depth = outer;
        result
    }

    /// Starts the life of an automatic object.
    pub(super) fn begin(&mut self, id: ObjectId) {
        if self.live.contains(&id) {
            return;
        }
        // In a loop, pointers to its earlier lives must not come back into use.
        if self.block_loop_depth > 0 {
            self.redirect(&[id], Target::Invalid);
        }
        self.live.push(id);
    }

    /// Makes each stored pointer into one of these objects point to `replacement` instead.
    pub(super) fn redirect(&mut self, objects: &[ObjectId], replacement: Target) {
        for leaf in self.memory.holders(objects) {
            if !self.exists(self.memory[leaf].object) {
                continue;
            }
            let variables: Vec<_> =
                (0..self.memory[leaf].rank).map(|_| Symbol::fresh("k")).collect();
            let index: Vec<_> = variables.iter().map(|k| Term::from(*k)).collect();
            let old = self.cell_value(leaf, &index, None).pointer();
            let new = old.then(|address| match address.target.node() {
                Some(node) if objects.contains(&self.memory[node].object) => {
                    if replacement == Target::Unknown {
                        self.memory.escape_target(address.target);
                    }
                    replacement.into()
                }
                _ => address.clone().into(),
            });
            self.set_everywhere(leaf, &variables, &Value::Pointer(new));
        }
    }

    /// Gives every instance of a leaf a value, in terms of `variables` as its index.
    pub(super) fn set_everywhere(&mut self, leaf: NodeId, variables: &[Symbol], value: &Value) {
        let index: Vec<_> = variables.iter().map(|k| Term::from(*k)).collect();
        let cells = self.cell_encoding(leaf, &index, value, &self.memory[leaf].ty.clone());
        self.assign_all(
            cells
                .into_iter()
                .map(|(symbol, cell)| (symbol, Term::lambda(variables, cell)))
                .collect(),
        );
    }

    pub(super) fn declare(&mut self, id: VariableId, initializer: Option<&'a Initializer>) {
        let object = self.object_of_variable(id);
        self.begin(object);
        match initializer {
            Some(initializer) => {
                self.destination = self.memory[object].name.clone();
                self.initialise(object, initializer);
            }
            None if self.can_wait(object) => _ = self.unset.insert(object, self.list),
            None => self.leave_uninitialised(object),
        }
    }

    /// A pointer that is always set before it is read needs no room for being uninitialised.
    fn can_wait(&self, id: ObjectId) -> bool {
        let object = &self.memory[id];
        self.memory[object.root].slot().is_some()
            && !object.is(Trait::ReadUnset)
            && !self.frame().has_labels()
    }

    pub(super) fn leave_uninitialised(&mut self, id: ObjectId) {
        self.havoc_object(id, &Origin::Uninitialised, Target::Invalid);
    }

    /// Gives an object arbitrary values. Its pointers may then also be null or point to `stray`.
    pub(super) fn havoc_object(&mut self, id: ObjectId, origin: &Origin, stray: Target) {
        self.havoc_node(self.memory[id].root, origin, stray);
    }

    pub(super) fn havoc_node(&mut self, root: NodeId, origin: &Origin, stray: Target) {
        if *origin != Origin::Uninitialised {
            self.overwritten.insert(self.memory[root].object);
        }
        for leaf in self.memory.leaves(root) {
            for target in [Target::Null, stray] {
                self.memory.admit(leaf, &[], &Address::of(target));
            }
        }
        for symbol in self.memory.symbols_under(root) {
            self.havoc(symbol, origin.clone());
        }
    }

    pub(super) fn initialise(&mut self, id: ObjectId, initializer: &'a Initializer) {
        let whole = self.whole(id);
        let operands: Vec<_> =
            initializer.0.iter().map(|(_, value)| Operand::Value(value)).collect();
        let values = match &operands[..] {
            [Operand::Value(only)] => vec![self.value(only)],
            _ => self.unordered(&operands),
        };
        let places: Vec<_> =
            initializer.0.iter().map(|(path, _)| self.part(&whole, path)).collect();
        // A scalar that is given a value needs no zero first, which would count as a target.
        let is_given = |leaf: NodeId, lowerer: &Self| {
            let covers =
                |place: &Place| place.pointer.targets().any(|target| target == Target::Cell(leaf));
            lowerer.memory[leaf].rank == 0 && places.iter().any(covers)
        };
        if !initializer.0.iter().any(|(path, _)| path.is_empty()) {
            for leaf in self.memory.leaves(self.memory[id].root) {
                if !is_given(leaf, self) {
                    self.set_zero(leaf);
                }
            }
        }
        for (places, values) in
            places.chunks(PARTS_PER_STATEMENT).zip(values.chunks(PARTS_PER_STATEMENT))
        {
            let mut updates = Updates::default();
            for (place, value) in places.iter().zip(values) {
                self.plan_store(&mut updates, place, value);
            }
            self.commit(updates);
        }
    }

    fn part(&mut self, whole: &Place, path: &[Step]) -> Place {
        path.iter().fold(whole.clone(), |place, step| match (*step, place.ty.element()) {
            (Step::Field(position), _) => self.member(&place, position),
            (Step::Index(index), Some(element)) => {
                let first = self.decay(&place);
                Place { ty: element.clone(), pointer: self.advance(&first, element, index.into()) }
            }
            (Step::Index(_), None) => place,
        })
    }

    pub(super) fn set_zero(&mut self, leaf: NodeId) {
        let variables: Vec<_> = (0..self.memory[leaf].rank).map(|_| Symbol::fresh("k")).collect();
        self.set_everywhere(leaf, &variables, &self.zero(leaf));
        self.forget_outside(leaf);
    }

    /// An annotation reads without a check of bounds, so what lies outside must not seem known.
    fn forget_outside(&mut self, leaf: NodeId) {
        let node = &self.memory[leaf];
        let Shape::Int(symbol) = node.shape else { return };
        if node.rank == 0 || !self.memory[node.object].is(Trait::ReadUnchecked) {
            return;
        }
        let why = "a cell that an annotation reads outside its array".to_owned();
        let outside = self.choose(symbol.arity(), symbol.ty(), Origin::Invented(why));
        let cell = |index: &[Term]| {
            let known = Term::from(symbol).select(index);
            self.memory.contains(leaf, index).ite(known, outside.select(index))
        };
        self.assign(symbol, Term::tabulate(symbol.arity(), cell));
    }

    pub(super) fn zero(&self, leaf: NodeId) -> Value {
        match self.memory[leaf].shape {
            Shape::Pointer(_) => Value::Pointer(Pointer::null()),
            _ => Value::Int(Term::int(0)),
        }
    }

    pub(super) fn set_text(&mut self, id: ObjectId, cells: &[i128]) {
        for symbol in self.memory.symbols_under(self.memory[id].root) {
            let mut array = Term::tabulate(1, |_| Term::int(0));
            for (start, chunk) in
                (0..).step_by(PARTS_PER_STATEMENT).zip(cells.chunks(PARTS_PER_STATEMENT))
            {
                let given = (start..).zip(chunk).filter(|(_, cell)| **cell != 0);
                self.assign(
                    symbol,
                    given.fold(array, |array, (at, cell)| {
                        array.store(&[Term::int(at)], Term::int(*cell))
                    }),
                );
                array = symbol.into();
            }
        }
        for leaf in self.memory.leaves(self.memory[id].root) {
            self.forget_outside(leaf);
        }
    }

    /// Sets the length of an array type. The entry point's caller vouches for its parameters'.
    pub(super) fn set_length(&mut self, id: VariableId, length: &'a Expr, is_given: bool) {
        let value = self.value(length);
        let holder = self.object_of_variable(id);
        self.live.push(holder);
        let text = self.quote(length.span);
        if is_given {
            self.assume(value.int().greater(0), Premise::Given);
            self.note(length.span, format!("the length `{text}` is positive"));
        } else {
            let claim = format!("the length `{text}` is positive");
            let failure = phrases![
                format!("the array's length `{text}` is "),
                value.int(),
                ", but must be positive"
            ];
            self.check(
                Claim::fatal(CheckKind::Bounds, length.span, claim, failure),
                value.int().greater(0),
            );
        }
        self.store(&self.whole(holder), &value);
    }
}
