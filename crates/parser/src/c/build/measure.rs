//! Expressions that ask about a type: `sizeof`, `_Alignof` and `_Generic`.

use tree_sitter::Node;

use super::{Builder, Result, children};
use crate::c::ast::{Expr, ExprKind, Operator};
use crate::c::types::{Kind, Length, Type};

impl Builder {
    pub(super) fn measure(&mut self, node: Node) -> Result<Expr> {
        let of_type = |builder: &mut Self, ty: Type| match node.kind() {
            "alignof_expression" => builder.alignment_of(&ty, node),
            _ => builder.size_of(&ty, node),
        };
        if node.child_by_field_name("type").is_some() {
            return self.with_type(node, of_type);
        }
        let operand = self.unevaluated(self.part(node, "value")?)?;
        of_type(self, operand.ty)
    }

    /// On 32-bit x86, gcc's two spellings of the operator differ for wide types.
    fn alignment_of(&mut self, ty: &Type, node: Node) -> Result<Expr> {
        match self.file.layout(ty).filter(|layout| layout.size <= 4 || self.file.word() == 8) {
            Some(layout) => Ok(self.size(layout.alignment, node)),
            None => self.fail(node, "this alignment is not known"),
        }
    }

    pub(super) fn size(&mut self, bytes: i128, node: Node) -> Expr {
        self.expr(ExprKind::Int(bytes), self.file.size_type().into(), self.span(node))
    }

    fn size_of(&mut self, ty: &Type, node: Node) -> Result<Expr> {
        let (element, count) = match (self.file.size_of(ty), ty.kind()) {
            (Some(bytes), _) => return Ok(self.size(bytes, node)),
            (_, Kind::Array(element, Length::Fixed(count))) => (element, self.size(*count, node)),
            (_, Kind::Array(element, Length::Variable(id))) => {
                let length = self.variable(*id, self.span(node));
                (element, self.load(length))
            }
            _ => return self.fail(node, "the size of this type is not known"),
        };
        let each = self.size_of(element, node)?;
        self.binary(Operator::Multiply, each, count, self.span(node))
    }

    pub(super) fn generic_selection(&mut self, node: Node) -> Result<Expr> {
        let parts = children(node);
        let control = self.value(self.inner(node)?)?.ty;
        let (mut chosen, mut default) = (Vec::new(), None);
        for association in parts[1..].chunks_exact(2) {
            if self.text(association[0]) == "default" {
                default = Some(association[1]);
            } else if self.type_name(association[0])?.matches(&control) {
                chosen.push(association[1]);
            }
        }
        // `long` and `long long`, or pointers that differ in qualifiers, are one type here.
        let is_certain = match control.kind() {
            Kind::Int(ty) => ty.bits == 16 || (ty.bits == 32 && self.file.word() == 8),
            Kind::Pointer(_) | Kind::Unknown => false,
            _ => true,
        };
        match (&chosen[..], default) {
            (&[only], _) if is_certain || default.is_none() => self.expression(only),
            (&[], Some(default)) if !matches!(control.kind(), Kind::Unknown) => {
                self.expression(default)
            }
            _ => self.fail(node, "this use of `_Generic` is not supported"),
        }
    }
}
