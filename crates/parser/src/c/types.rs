//! C's types.

use std::rc::Rc;

use loopwise_ir::IntType;
use smol_str::SmolStr;

use super::ast::VariableId;

#[derive(Clone, Debug)]
pub(crate) struct Type {
    kind: Rc<Kind>,
    pub(crate) qualifiers: Qualifiers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Qualifiers {
    pub(crate) constant: bool,
    pub(crate) volatile: bool,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Void,
    Bool,
    /// Integer types of one width and sign behave alike, so they are one type here.
    Int(IntType),
    /// With its size in bytes.
    Float(u8),
    Pointer(Type),
    Array(Type, Length),
    Record(RecordId),
    Function(Signature),
    /// A type that is not modelled, or whose definition is in a missing header.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Fixed(i128),
    /// Kept in a nameless variable, which is set where the type is written.
    Variable(VariableId),
    Unspecified,
}

#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    /// Arguments beyond these get the default promotions.
    pub(crate) parameters: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(pub(crate) u32);

/// A struct or a union.
#[derive(Debug, Default)]
pub(crate) struct Record {
    /// How to write it: `struct node`, or the first typedef of one that has no tag.
    pub(crate) name: Option<String>,
    pub(crate) is_union: bool,
    pub(crate) is_defined: bool,
    pub(crate) holds_pointers: bool,
    pub(crate) fields: Vec<Field>,
    /// `None` if the size of a field, or the effect of an attribute, is not known.
    pub(crate) layout: Option<Layout>,
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Empty for an anonymous struct or union.
    pub(crate) name: SmolStr,
    /// For a bit-field, an integer type of its width.
    pub(crate) ty: Type,
    /// In bytes. Meaningless if the record has no layout.
    pub(crate) offset: i128,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) size: i128,
    pub(crate) alignment: i128,
}

pub(crate) const BOOL: IntType = IntType { bits: 1, signed: false };
pub(crate) const CHAR: IntType = IntType { bits: 8, signed: true };

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind: Rc::new(kind), qualifiers: Qualifiers::default() }
    }
}

impl From<IntType> for Type {
    fn from(ty: IntType) -> Type {
        Kind::Int(ty).into()
    }
}

impl Type {
    pub(crate) fn int() -> Type {
        IntType::INT.into()
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.kind
    }

    pub(crate) fn pointer(&self) -> Type {
        Kind::Pointer(self.clone()).into()
    }

    /// Adds qualifiers, which for an array go to its elements too.
    pub(crate) fn qualified(&self, more: Qualifiers) -> Type {
        let qualifiers = Qualifiers {
            constant: self.qualifiers.constant || more.constant,
            volatile: self.qualifiers.volatile || more.volatile,
        };
        match self.kind() {
            Kind::Array(element, length) if qualifiers != self.qualifiers => {
                Type { kind: Rc::new(Kind::Array(element.qualified(more), *length)), qualifiers }
            }
            _ => Type { kind: self.kind.clone(), qualifiers },
        }
    }

    pub(crate) fn unqualified(&self) -> Type {
        Type { kind: self.kind.clone(), qualifiers: Qualifiers::default() }
    }

    pub(crate) fn array(&self, length: Length) -> Type {
        Type { kind: Rc::new(Kind::Array(self.clone(), length)), qualifiers: self.qualifiers }
    }

    /// The values of an integer type or of `_Bool`.
    pub(crate) fn integer(&self) -> Option<IntType> {
        match self.kind() {
            Kind::Bool => Some(BOOL),
            Kind::Int(ty) => Some(*ty),
            _ => None,
        }
    }

    pub(crate) fn pointee(&self) -> Option<&Type> {
        if let Kind::Pointer(pointee) = self.kind() { Some(pointee) } else { None }
    }

    pub(crate) fn element(&self) -> Option<&Type> {
        if let Kind::Array(element, _) = self.kind() { Some(element) } else { None }
    }

    pub(crate) fn signature(&self) -> Option<&Signature> {
        if let Kind::Function(signature) = self.kind() { Some(signature) } else { None }
    }

    pub(crate) fn is_void(&self) -> bool {
        matches!(self.kind(), Kind::Void)
    }

    /// Whether its values are not tracked.
    pub(crate) fn is_opaque(&self) -> bool {
        matches!(self.kind(), Kind::Float(_) | Kind::Unknown)
    }

    pub(crate) fn is_arithmetic(&self) -> bool {
        self.integer().is_some() || self.is_opaque()
    }

    pub(crate) fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.pointee().is_some()
    }

    pub(crate) fn has_variable_length(&self) -> bool {
        match self.kind() {
            Kind::Array(_, Length::Variable(_)) => true,
            Kind::Array(element, _) => element.has_variable_length(),
            _ => false,
        }
    }

    /// The type after the integer promotions.
    pub(crate) fn promoted(&self) -> Type {
        match self.integer() {
            Some(ty) if ty.bits < IntType::INT.bits => Type::int(),
            _ => self.unqualified(),
        }
    }

    /// The result of the usual arithmetic conversions.
    pub(crate) fn common(&self, other: &Type) -> Type {
        match (self.promoted().kind(), other.promoted().kind()) {
            (Kind::Int(a), Kind::Int(b)) => {
                std::cmp::max_by_key(*a, *b, |ty| (ty.bits, !ty.signed)).into()
            }
            (Kind::Float(a), Kind::Float(b)) => Kind::Float(*a.max(b)).into(),
            (Kind::Float(size), Kind::Int(_)) | (Kind::Int(_), Kind::Float(size)) => {
                Kind::Float(*size).into()
            }
            _ => Kind::Unknown.into(),
        }
    }

    /// Whether the two are the same type, but for qualifiers and lengths that are not fixed.
    pub(crate) fn matches(&self, other: &Type) -> bool {
        match (self.kind(), other.kind()) {
            (Kind::Void, Kind::Void) | (Kind::Bool, Kind::Bool) => true,
            (Kind::Unknown, Kind::Unknown) | (Kind::Function(_), Kind::Function(_)) => true,
            (Kind::Int(a), Kind::Int(b)) => a == b,
            (Kind::Float(a), Kind::Float(b)) => a == b,
            (Kind::Record(a), Kind::Record(b)) => a == b,
            (Kind::Pointer(a), Kind::Pointer(b)) => a.matches(b),
            (Kind::Array(_, Length::Fixed(a)), Kind::Array(_, Length::Fixed(b))) if a != b => false,
            (Kind::Array(a, _), Kind::Array(b, _)) => a.matches(b),
            _ => false,
        }
    }
}
