//! Declarators: the pointers, arrays and parameter lists around a name.

use loopwise_ir::Span;
use smol_str::SmolStr;
use tree_sitter::Node;

use super::{Builder, Result, children};
use crate::c::ast::{Stmt, StmtKind, Storage, VariableId};
use crate::c::scope::{Meaning, ScopeId};
use crate::c::tokens::is_name;
use crate::c::types::{Kind, Length, Qualifiers, Signature, Type};

pub(super) struct Declared {
    /// Empty if there is none.
    pub(super) name: SmolStr,
    pub(super) span: Span,
    pub(super) ty: Type,
    /// The parameter list nearest to the name.
    pub(super) parameters: Option<Parameters>,
}

#[derive(Default)]
pub(super) struct Parameters {
    pub(super) variables: Vec<VariableId>,
    pub(super) lengths: Vec<Stmt>,
    pub(super) scope: ScopeId,
    /// Whether it is a list of names without types.
    old_style: bool,
}

impl Builder {
    pub(super) fn type_name(&mut self, node: Node) -> Result<Type> {
        let base = self.specifiers(node)?.ty;
        Ok(self.declarator(node.child_by_field_name("declarator"), base)?.ty)
    }

    pub(super) fn declarator(&mut self, mut next: Option<Node>, ty: Type) -> Result<Declared> {
        let mut declared =
            Declared { name: SmolStr::default(), span: Span::default(), ty, parameters: None };
        let outer_depth = self.depth;
        let mut result = Ok(());
        while let (Some(node), Ok(())) = (next, &result) {
            result = self.nested(node, |builder| builder.derive(node, &mut declared));
            self.depth += usize::from(result.is_ok());
            next = match node.kind().ends_with("parenthesized_declarator") {
                true => node.named_child(0),
                false => node.child_by_field_name("declarator"),
            };
        }
        self.depth = outer_depth;
        result.map(|()| declared)
    }

    /// Applies the outermost part of a declarator.
    fn derive(&mut self, node: Node, declared: &mut Declared) -> Result<()> {
        match node.kind().trim_start_matches("abstract_") {
            "identifier" | "field_identifier" => {
                if is_name(&self.tokens.list[self.position(node)]) {
                    (declared.name, declared.span) = (self.text(node), self.span(node));
                    self.ghosts.extend(self.is_ghost(node).then_some(declared.span));
                }
            }
            "parenthesized_declarator" => {}
            "pointer_declarator" => {
                let words = children(node).into_iter().filter(|n| n.kind() == "type_qualifier");
                let words: Vec<_> = words.map(|word| self.text(word)).collect();
                let has = |word| words.iter().any(|own| own == word);
                let qualifiers = Qualifiers { constant: has("const"), volatile: has("volatile") };
                declared.ty = declared.ty.pointer().qualified(qualifiers);
            }
            "array_declarator" => declared.ty = self.array_type(node, &declared.ty)?,
            "function_declarator" => {
                let list = self.part(node, "parameters")?;
                let parameters = self.scoped(|builder| builder.parameters(list))?;
                let types = parameters.variables.iter().filter(|_| !parameters.old_style);
                let signature = Signature {
                    result: declared.ty.unqualified(),
                    parameters: types.map(|id| self.file.variable(*id).ty.unqualified()).collect(),
                };
                declared.ty = Kind::Function(signature).into();
                declared.parameters = Some(parameters);
            }
            _ => return self.fail(node, "this declarator cannot be read"),
        }
        Ok(())
    }

    fn array_type(&mut self, node: Node, element: &Type) -> Result<Type> {
        let Some(size) = node.child_by_field_name("size").filter(Node::is_named) else {
            return Ok(element.array(Length::Unspecified));
        };
        let length = self.full(size, &Type::int(), |builder| builder.integer(size));
        if let Some(fixed) = length.as_int() {
            let negative = || self.fail(size, "this array has a negative length");
            return if fixed < 0 { negative() } else { Ok(element.array(Length::Fixed(fixed))) };
        }
        if self.block_start.is_none() {
            return Ok(element.array(Length::Unspecified));
        }
        let span = self.span(size);
        let id = self.new_variable("", length.ty.clone(), span, Storage::Automatic);
        self.lengths.push(Stmt { kind: StmtKind::Length(id, length), span, jumps: 0..0 });
        Ok(element.array(Length::Variable(id)))
    }

    fn parameters(&mut self, list: Node) -> Result<Parameters> {
        let outer_lengths = std::mem::take(&mut self.lengths);
        let mut parameters = Parameters::default();
        let declarations = children(list).into_iter().filter(|n| n.kind() != "variadic_parameter");
        for node in declarations {
            let base = self.specifiers(node)?.ty;
            let declared = self.declarator(node.child_by_field_name("declarator"), base)?;
            if declared.ty.is_void() {
                continue;
            }
            let ty = self.parameter_type(&declared.ty);
            let id = self.new_variable(&declared.name, ty, declared.span, Storage::Automatic);
            parameters.old_style |= self.range(node).count() == 1 && !declared.name.is_empty();
            parameters.variables.push(id);
            self.bind(declared.name, Meaning::Variable(id));
        }
        parameters.lengths = std::mem::replace(&mut self.lengths, outer_lengths);
        parameters.scope = self.scope;
        Ok(parameters)
    }

    /// An array or a function becomes a pointer, and the array's own length is forgotten.
    pub(super) fn parameter_type(&mut self, written: &Type) -> Type {
        match written.kind() {
            Kind::Array(element, length) => {
                let sets = |stmt: &Stmt| match stmt.kind {
                    StmtKind::Length(id, _) => *length == Length::Variable(id),
                    _ => false,
                };
                self.lengths.retain(|stmt| !sets(stmt));
                element.pointer()
            }
            Kind::Function(_) => written.pointer(),
            _ => written.clone(),
        }
    }
}
