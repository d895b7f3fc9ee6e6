//! The values of expressions, and the places that hold them.

use loopwise_ir::{Sort, Term};

use super::memory::{Pointer, Target};
use crate::c::types::Type;

/// A value, as terms over the variables as they are now.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Void,
    Int(Term),
    /// The integer 1 or 0, as a formula.
    Bool(Term),
    /// A float, or a value of an unknown type.
    Opaque,
    Pointer(Pointer),
    /// A struct or a union: what this place holds.
    Record(Place),
}

/// Part of an object. Nothing has been checked about it yet.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) ty: Type,
    pub(crate) pointer: Pointer,
}

impl Value {
    /// For a value of an integer type.
    pub(crate) fn int(&self) -> Term {
        match *self {
            Value::Int(term) => term,
            Value::Bool(formula) => formula.indicator(),
            _ => Term::int(0),
        }
    }

    /// For a value of a pointer type.
    pub(crate) fn pointer(&self) -> Pointer {
        if let Value::Pointer(pointer) = self { pointer.clone() } else { Target::Unknown.into() }
    }

    /// For two scalars of one type.
    pub(crate) fn choice(condition: Term, then: &Value, otherwise: &Value) -> Value {
        match (then, otherwise) {
            (Value::Bool(a), Value::Bool(b)) => Value::Bool(condition.ite(*a, *b)),
            (Value::Int(_) | Value::Bool(_), _) => {
                Value::Int(condition.ite(then.int(), otherwise.int()))
            }
            (Value::Pointer(a), _) => {
                Value::Pointer(Pointer::choice(condition, a, &otherwise.pointer()))
            }
            _ => then.clone(),
        }
    }

    /// Replaces each term, which is an integer or a formula, by its image.
    pub(super) fn map_terms(&self, mut image: impl FnMut(Term) -> Term) -> Value {
        match self {
            Value::Void | Value::Opaque => self.clone(),
            Value::Int(term) | Value::Bool(term) => image(*term).into(),
            Value::Pointer(pointer) => Value::Pointer(pointer.map_terms(image)),
            Value::Record(Place { ty, pointer }) => {
                Value::Record(Place { ty: ty.clone(), pointer: pointer.map_terms(image) })
            }
        }
    }
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        if term.sort() == Sort::Bool { Value::Bool(term) } else { Value::Int(term) }
    }
}
