//! C's syntax and types: from preprocessed tokens to a typed tree.

pub(crate) mod ast;
mod layout;
pub(crate) mod scope;
pub(crate) mod types;

use ast::{Annotation, Function, FunctionId, Variable, VariableId};
use scope::Scopes;
use types::{Kind, Record, RecordId, Type};

use crate::DataModel;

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
}
