//! C's syntax and types: from preprocessed tokens to a typed tree.

pub(crate) mod ast;
mod build;
mod disambiguate;
mod items;
mod layout;
mod literal;
pub(crate) mod scope;
mod spelling;
mod tokens;
pub(crate) mod types;

use std::collections::BTreeSet;

use ast::{Annotation, Function, FunctionId, Variable, VariableId};
use scope::{Meaning, ScopeId, Scopes};
use types::{Kind, Length, Record, RecordId, Type};

use crate::DataModel;

pub(crate) use build::Builder;

/// Starts the name of the function that models the library's function of the remaining name.
pub(crate) const MODEL_PREFIX: &str = "__loopwise_";

/// Everything that a translation unit declares.
#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) data_model: DataModel,
    pub(crate) functions: Vec<Function>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) records: Vec<Record>,
    pub(crate) scopes: Scopes,
    /// The annotations outside functions, in order.
    pub(crate) annotations: Vec<Annotation>,
    /// Whether some function runs before `main`.
    pub(crate) has_constructor: bool,
}

impl File {
    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub(crate) fn record(&self, id: RecordId) -> &Record {
        &self.records[id.0 as usize]
    }

    pub(crate) fn is_model(&self, id: FunctionId) -> bool {
        self.function(id).name.starts_with(MODEL_PREFIX)
    }

    /// The model of the library's function of this name, if it has been read.
    pub(crate) fn model(&self, name: &str) -> Option<FunctionId> {
        match self.scopes.lookup(ScopeId::default(), &format!("{MODEL_PREFIX}{name}"))? {
            Meaning::Function(id) => Some(*id),
            _ => None,
        }
    }

    /// These functions, those that they name, and so on.
    pub(crate) fn reached_from(
        &self,
        start: impl IntoIterator<Item = FunctionId>,
    ) -> BTreeSet<FunctionId> {
        let mut pending: Vec<_> = start.into_iter().collect();
        let mut reached = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending
                    .extend(self.function(id).definition.iter().flat_map(|found| &found.callees));
            }
        }
        reached
    }

    /// The positions that lead to a member, through anonymous structs and unions.
    pub(crate) fn member_path(&self, ty: &Type, name: &str) -> Option<Vec<usize>> {
        let Kind::Record(id) = ty.kind() else { return None };
        self.record(*id).fields.iter().enumerate().find_map(|(position, field)| {
            let rest = match field.name.as_str() {
                "" => self.member_path(&field.ty, name)?,
                own => (own == name).then(Vec::new)?,
            };
            Some([vec![position], rest].concat())
        })
    }

    /// The type of the member at this position in a record.
    pub(crate) fn member_type(&self, ty: &Type, position: usize) -> Option<Type> {
        let Kind::Record(id) = ty.kind() else { return None };
        Some(self.record(*id).fields.get(position)?.ty.qualified(ty.qualifiers))
    }

    /// Whether a value of this type may have a pointer in it.
    pub(crate) fn holds_pointers(&self, ty: &Type) -> bool {
        match ty.kind() {
            Kind::Pointer(_) | Kind::Unknown => true,
            Kind::Array(element, _) => self.holds_pointers(element),
            Kind::Record(id) => self.record(*id).holds_pointers,
            _ => false,
        }
    }

    /// For a struct that ends in a flexible array, how many other members it has.
    pub(crate) fn members_before_flexible(&self, ty: &Type) -> Option<usize> {
        let Kind::Record(id) = ty.kind() else { return None };
        let (last, others) = self.record(*id).fields.split_last()?;
        matches!(last.ty.kind(), Kind::Array(_, Length::Unspecified | Length::Fixed(0)))
            .then_some(others.len())
    }

    /// In bytes, if the record's layout is known.
    pub(crate) fn member_offset(&self, ty: &Type, position: usize) -> Option<i128> {
        let Kind::Record(id) = ty.kind() else { return None };
        let record = self.record(*id);
        record.layout.and(Some(record.fields.get(position)?.offset))
    }
}
