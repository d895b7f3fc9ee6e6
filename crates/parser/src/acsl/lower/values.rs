//! The values of logic terms, and the conversions between them.

use itertools::Itertools;
use loopwise_ir::{IntType, Origin, Term};

use super::evaluator::{Evaluator, Lowered, State};
use crate::acsl::ast::{Problem, TypeName};
use crate::c::scope::{Meaning, tag_name};
use crate::c::types::{BOOL, Kind, Type};
use crate::lower::{Place, Pointer, Value};

#[derive(Clone, Debug)]
pub(super) enum Logic {
    Int(Term),
    /// An integer that has a C type, which matters only in choosing an overload.
    Typed(Term, IntType),
    Bool(Term),
    /// With the type that it points to.
    Pointer(Pointer, Type),
    /// What the place holds in that state. It is read only once its value is needed.
    Place(Place, State),
}

impl Logic {
    pub(super) fn null() -> Logic {
        Logic::Pointer(Pointer::null(), Kind::Void.into())
    }

    pub(super) fn integer_type(&self) -> Option<IntType> {
        match self {
            Logic::Typed(_, ty) => Some(*ty),
            Logic::Place(place, _) => place.ty.integer(),
            _ => None,
        }
    }
}

impl Evaluator<'_, '_> {
    /// Reads a scalar, and makes an array a pointer. A struct stays a place.
    pub(super) fn load(&mut self, value: Logic) -> Lowered<Logic> {
        let (place, state) = match &value {
            Logic::Place(place, state) => (place, state),
            Logic::Typed(term, _) => return Ok(Logic::Int(*term)),
            _ => return Ok(value),
        };
        match place.ty.kind() {
            Kind::Record(_) => return Ok(value),
            Kind::Array(element, _) => {
                return Ok(Logic::Pointer(self.lowerer.decay(place), element.clone()));
            }
            Kind::Float(_) => return Err(self.unsupported("floating-point arithmetic")),
            _ if place.ty.qualifiers.volatile => {
                return Err(self.unsupported("the value of a `volatile`"));
            }
            _ => {}
        }
        let dangles = self.lowerer.dangles(&place.pointer);
        match (self.lowerer.read_unchecked(place, *state), place.ty.pointee()) {
            (Some(Value::Int(value)), None) if !dangles.is_false() => {
                let why = format!("`{}`, which reads no object", self.lowerer.quote(self.span));
                let unspecified = self.lowerer.choose(0, place.ty.integer(), Origin::Invented(why));
                Ok(Logic::Int(dangles.ite(unspecified, value)))
            }
            (Some(Value::Pointer(pointer)), Some(pointee)) => {
                Ok(Logic::Pointer(pointer, pointee.clone()))
            }
            (Some(value @ (Value::Int(_) | Value::Bool(_))), None) => Ok(Logic::Int(value.int())),
            _ => Err(self.problem(format!(
                "a value in `{}` is not modelled",
                self.lowerer.quote(self.span)
            ))),
        }
    }

    pub(super) fn as_integer(&mut self, value: Logic) -> Lowered<Term> {
        match self.load(value)? {
            Logic::Int(term) => Ok(term),
            Logic::Bool(formula) => Ok(formula.indicator()),
            _ => Err(self.mismatch("an integer")),
        }
    }

    pub(super) fn as_formula(&mut self, value: Logic) -> Lowered<Term> {
        match self.load(value)? {
            Logic::Bool(formula) => Ok(formula),
            Logic::Int(term) => Ok(term.differs(0)),
            pointer @ Logic::Pointer(..) => Ok(!self.equal(pointer, Logic::null())?),
            _ => Err(self.mismatch("a condition")),
        }
    }

    /// The pointer and the type that it points to.
    pub(super) fn as_pointer(&mut self, value: Logic) -> Lowered<(Pointer, Type)> {
        match self.load(value)? {
            Logic::Pointer(pointer, pointee) => Ok((pointer, pointee)),
            Logic::Int(term) if term.as_int() == Some(0) => self.as_pointer(Logic::null()),
            _ => Err(self.mismatch("a pointer")),
        }
    }

    /// The pointer, and the state in which its elements are read: an array brings its own.
    pub(super) fn as_elements(&mut self, base: Logic) -> Lowered<(Pointer, Type, State)> {
        let state = match &base {
            Logic::Place(array, state) if array.ty.element().is_some() => *state,
            _ => self.environment.state,
        };
        self.as_pointer(base).map(|(pointer, pointee)| (pointer, pointee, state))
    }

    pub(super) fn element(&mut self, base: Logic, index: Term) -> Lowered<Logic> {
        let (pointer, pointee, state) = self.as_elements(base)?;
        let moved = self.lowerer.advance(&pointer, &pointee, index);
        Ok(Logic::Place(self.lowerer.deref(&moved, &pointee), state))
    }

    pub(super) fn field(&mut self, base: Logic, name: &str) -> Lowered<Logic> {
        let path = match &base {
            Logic::Place(record, _) => self.lowerer.file.member_path(&record.ty, name),
            _ => None,
        };
        let path = path.ok_or_else(|| self.problem(format!("there is no member `{name}` here")))?;
        path.into_iter().try_fold(base, |record, position| self.member(&record, position))
    }

    pub(super) fn member(&mut self, record: &Logic, position: usize) -> Lowered<Logic> {
        let Logic::Place(record, state) = record else { return Err(self.mismatch("a struct")) };
        Ok(Logic::Place(self.lowerer.member(record, position), *state))
    }

    pub(super) fn cast(&mut self, value: Logic, to: &TypeName) -> Lowered<Logic> {
        let ty = match to.logic_name() {
            Some("integer") => return self.as_integer(value).map(Logic::Int),
            Some("boolean") => return self.as_formula(value).map(Logic::Bool),
            _ => self.c_type(to)?,
        };
        Ok(match ty.kind() {
            Kind::Bool => Logic::Typed(self.as_formula(value)?.indicator(), BOOL),
            Kind::Int(ty) => Logic::Typed(self.as_integer(value)?.wrap(*ty), *ty),
            Kind::Pointer(pointee) => Logic::Pointer(self.as_pointer(value)?.0, pointee.clone()),
            _ => return Err(self.unsupported(&format!("a cast to `{to}`"))),
        })
    }

    pub(super) fn c_type(&self, name: &TypeName) -> Lowered<Type> {
        let file = self.lowerer.file;
        let named = |name: &str| match file.scopes.lookup(self.environment.scope, name) {
            Some(Meaning::Type(ty)) => Some(ty.clone()),
            _ => None,
        };
        let words = name.words.iter().map(|word| word.as_str()).collect_vec();
        let base = match words[..] {
            ["struct" | "union" | "enum", tag] => named(&tag_name(tag)),
            _ => file.basic_type(&words).or_else(|| named(words.first()?)),
        };
        let base = base.ok_or_else(|| self.unsupported(&format!("the type `{name}`")))?;
        Ok((0..name.pointers).fold(base, |ty, _| ty.pointer()))
    }

    pub(super) fn size_of(&mut self, ty: &Type) -> Lowered<Logic> {
        self.lowerer
            .size_of(ty)
            .map(Logic::Int)
            .ok_or_else(|| self.unsupported("`sizeof` of this type"))
    }

    fn mismatch(&self, wanted: &str) -> Problem {
        self.problem(format!("`{}` needs {wanted}", self.lowerer.quote(self.span)))
    }
}
