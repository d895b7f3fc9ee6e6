//! Declarations of variables, typedefs and functions.

use tree_sitter::Node;

use super::declarator::Declared;
use super::specifiers::Specifiers;
use super::{Builder, Result, parts};
use crate::c::ast::{Initializer, Stmt, StmtKind, Storage, VariableId};
use crate::c::scope::Meaning;
use crate::c::tokens::Attribute;
use crate::c::types::{Kind, Length};

impl Builder {
    pub(super) fn declaration(&mut self, node: Node, out: &mut Vec<Stmt>) -> Result<()> {
        let specifiers = self.specifiers(node)?;
        if self.tokens.has(Attribute::Cleanup, self.range(node)) {
            return self.fail(node, "the attribute `cleanup` is not supported");
        }
        for item in parts(node, "declarator") {
            let value = item.child_by_field_name("value");
            let declarator = if value.is_some() { self.part(item, "declarator")? } else { item };
            let mut declared = self.declarator(Some(declarator), specifiers.ty.clone())?;
            if self.tokens.has(Attribute::Retypes, self.range(node)) {
                declared.ty = Kind::Unknown.into();
            }
            if declared.name.is_empty() {
                continue;
            } else if specifiers.has("typedef") {
                if let Kind::Record(id) = declared.ty.kind() {
                    self.file.records[id.0 as usize]
                        .name
                        .get_or_insert_with(|| declared.name.to_string());
                }
                self.bind(declared.name, Meaning::Type(declared.ty));
            } else if declared.ty.signature().is_some() {
                self.prototype(node, &declared);
            } else if self.tokens.has(Attribute::Alias, self.range(node)) {
                return self.fail(node, "the attribute `alias` is not supported on variables");
            } else if !self.retype_parameter(&declared) {
                self.variable_declaration(item, &specifiers, declared, out)?;
            }
            out.append(&mut self.lengths);
        }
        Ok(())
    }

    /// Takes the declaration as an old-style one if it names a parameter again.
    fn retype_parameter(&mut self, declared: &Declared) -> bool {
        match self.lookup_here(&declared.name) {
            Some(&Meaning::Variable(id)) if self.function.parameters.contains(&id) => {
                self.variable_mut(id).ty = self.parameter_type(&declared.ty);
                true
            }
            _ => false,
        }
    }

    fn variable_declaration(
        &mut self,
        item: Node,
        specifiers: &Specifiers,
        declared: Declared,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let value = item.child_by_field_name("value");
        let storage = match self.block_start {
            _ if specifiers.has("static") => Storage::Static,
            _ if specifiers.has("extern") && value.is_none() => Storage::Extern,
            Some(_) => Storage::Automatic,
            None => Storage::Global,
        };
        let id = match self.block_start.is_none() || storage == Storage::Extern {
            true => self.linked_variable(&declared, storage),
            false => self.new_variable(&declared.name, declared.ty, declared.span, storage),
        };
        self.bind(declared.name, Meaning::Variable(id));
        out.append(&mut self.lengths);
        let initializer = match value {
            Some(value) if specifiers.has("__auto_type") => {
                let value = self.value(value)?;
                self.variable_mut(id).ty = value.ty.clone();
                Some(Initializer(vec![(Vec::new(), value)]))
            }
            _ => value.map(|value| self.initializer_of(id, value)),
        };
        if storage == Storage::Automatic {
            let kind = StmtKind::Declare(id, initializer);
            out.push(Stmt { kind, span: self.span(item), jumps: 0..0 });
        } else if initializer.is_some() {
            self.variable_mut(id).initializer = initializer;
        }
        Ok(())
    }

    /// Also completes the variable's type, if the initialiser decides its length.
    pub(super) fn initializer_of(&mut self, id: VariableId, value: Node) -> Initializer {
        let ty = self.file.variable(id).ty.clone();
        let is_static = self.file.variable(id).storage != Storage::Automatic;
        let (initializer, length) =
            self.wanting_constant(is_static, |builder| builder.initializer(value, &ty));
        if let (Kind::Array(element, Length::Unspecified), Some(length)) = (ty.kind(), length) {
            self.variable_mut(id).ty = element.array(Length::Fixed(length));
        }
        initializer
    }

    /// The one variable that all declarations of this name with linkage refer to.
    fn linked_variable(&mut self, declared: &Declared, storage: Storage) -> VariableId {
        let Declared { name, ty, span, .. } = declared;
        let Some(&Meaning::Variable(id)) = self.linked.get(name) else {
            let id = self.new_variable(name, ty.clone(), *span, storage);
            self.linked.insert(name.clone(), Meaning::Variable(id));
            return id;
        };
        let variable = self.variable_mut(id);
        if matches!(variable.ty.kind(), Kind::Array(_, Length::Unspecified)) {
            variable.ty = ty.clone();
        }
        if variable.storage == Storage::Extern {
            (variable.storage, variable.span) = (storage, *span);
        }
        id
    }
}
