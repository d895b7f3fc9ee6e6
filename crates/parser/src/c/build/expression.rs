//! Expressions: operands, places, casts and `sizeof`.

use loopwise_ir::Span;
use tree_sitter::Node;

use super::{Builder, Result};
use crate::c::ast::{Expr, ExprId, ExprKind, Operator, StmtKind, Storage, Unsupported, VariableId};
use crate::c::literal;
use crate::c::scope::Meaning;
use crate::c::types::{Kind, Length, Type};
use crate::preprocess::TokenKind;

impl Builder {
    pub(super) fn expr(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        self.expressions += 1;
        Expr { kind, ty, span, id: ExprId(self.expressions) }
    }

    pub(super) fn value(&mut self, node: Node) -> Result<Expr> {
        let expr = self.expression(node)?;
        Ok(self.load(expr))
    }

    pub(super) fn value_as(&mut self, node: Node, ty: &Type) -> Result<Expr> {
        let value = self.value(node)?;
        self.convert(value, ty)
    }

    pub(super) fn scalar(&mut self, node: Node) -> Result<Expr> {
        let value = self.value(node)?;
        if value.ty.is_scalar() {
            Ok(value)
        } else {
            self.fail(node, "expected a number or a pointer")
        }
    }

    /// A promoted integer.
    pub(super) fn integer(&mut self, node: Node) -> Result<Expr> {
        let value = self.value(node)?;
        self.as_integer(value)
    }

    pub(super) fn constant(&mut self, node: Node) -> Result<i128> {
        let value = self.wanting_constant(true, |builder| builder.value(node))?;
        value.as_int().map_or_else(|| self.fail(node, "expected a constant"), Ok)
    }

    pub(super) fn wanting_constant<T>(
        &mut self,
        is_wanted: bool,
        build: impl FnOnce(&mut Builder) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.wants_constant, is_wanted);
        let built = build(self);
        self.wants_constant = outer;
        built
    }

    /// The operand of `sizeof` or `typeof`.
    pub(super) fn unevaluated(&mut self, node: Node) -> Result<Expr> {
        let operand = self.expression(node)?;
        self.count_as_read(&operand);
        Ok(operand)
    }

    /// The value of a place, or a pointer into it if it is an array.
    pub(super) fn load(&mut self, expr: Expr) -> Expr {
        let (ty, span) = (expr.ty.clone(), expr.span);
        match (ty.kind(), expr.kind) {
            (Kind::Function(_), ExprKind::Deref(pointer)) => *pointer,
            (Kind::Array(element, _), kind) => {
                let array = Box::new(Expr { kind, ..expr });
                self.expr(ExprKind::Decay(array), element.pointer(), span)
            }
            (_, kind) => match (Expr { kind, ..expr }) {
                place if place.is_place() => {
                    self.count_as_read(&place);
                    self.expr(ExprKind::Load(Box::new(place)), ty.unqualified(), span)
                }
                value => value,
            },
        }
    }

    fn count_as_read(&mut self, place: &Expr) {
        if let Some(id) = root(place) {
            self.variable_mut(id).other_uses -= 1;
        }
    }

    pub(super) fn expression(&mut self, node: Node) -> Result<Expr> {
        let expr = self.nested(node, |builder| builder.any_expression(node))?;
        let (span, first) = (self.span(node), &self.tokens.list[self.position(node)]);
        if let Some(value) = expr.as_int().filter(|_| {
            span == first.span && (first.from_macro || first.kind == TokenKind::Identifier)
        }) {
            // The parts of a macro's body have its span too, and come before the whole.
            self.forget_constants_at(span);
            self.function.constants.push((span, value));
        } else {
            self.forget_constants_at(span);
        }
        Ok(expr)
    }

    fn forget_constants_at(&mut self, span: Span) {
        while self.function.constants.pop_if(|(earlier, _)| *earlier == span).is_some() {}
    }

    fn any_expression(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        match node.kind() {
            "number_literal" | "identifier" => self.primary(node),
            "parenthesized_expression" => match self.inner(node)? {
                block if block.kind() == "compound_statement" => self.block_expression(block),
                inner => self.expression(inner),
            },
            "subscript_expression" => {
                let array = self.value(self.part(node, "argument")?)?;
                let array = if array.ty.is_opaque() { self.as_pointer(array)? } else { array };
                let index = self.value(self.part(node, "index")?)?;
                let pointer = self.binary(Operator::Add, array, index, span)?;
                self.deref(pointer, span)
            }
            "field_expression" => self.member(node),
            "pointer_expression" => self.address_or_deref(node),
            "cast_expression" => self.with_type(node, |builder, ty| {
                let operand = builder.operand(node, "value")?;
                let operand = builder.load(operand);
                Ok(Expr { span, ..builder.cast(operand, &ty)? })
            }),
            "compound_literal_expression" => self.compound_literal(node),
            "sizeof_expression" | "alignof_expression" => self.measure(node),
            "generic_expression" => self.generic_selection(node),
            "call_expression" => self.call(node),
            _ => self.operation(node),
        }
    }

    fn primary(&mut self, node: Node) -> Result<Expr> {
        let (span, text) = (self.span(node), self.text(node));
        let built = match self.tokens.list[self.position(node)].kind {
            TokenKind::Number => self.file.number(&text),
            TokenKind::Char => {
                literal::character(&text).map(|(value, ty)| (ExprKind::Int(value), ty.into()))
            }
            TokenKind::String => {
                text_of(&self.range(node).map(|at| self.tokens.text(at)).collect::<Vec<_>>())
            }
            _ if text == "__asm__" => return self.fail(node, "`asm` is not supported"),
            _ => return self.name(node),
        };
        let (kind, ty) =
            built.map_or_else(|| self.fail(node, "this constant cannot be read"), Ok)?;
        Ok(self.expr(kind, ty, span))
    }

    fn name(&mut self, node: Node) -> Result<Expr> {
        let (span, name) = (self.span(node), self.text(node));
        let (kind, ty) = match self.lookup(&name).cloned() {
            Some(Meaning::Variable(id))
                if !self.is_ghost(node) && self.ghosts.contains(&self.file.variable(id).span) =>
            {
                return self.fail(node, "only ghost code may use a ghost variable");
            }
            Some(Meaning::Variable(id)) => return Ok(self.variable(id, span)),
            Some(Meaning::Constant(value, ty)) => (ExprKind::Int(value), ty.into()),
            Some(Meaning::Function(id))
                if self.file.function(id).is_weak
                    && self.file.function(id).definition.is_none() =>
            {
                return self
                    .fail(node, format!("the address of the weak function `{name}` is not known"));
            }
            Some(Meaning::Function(id)) => {
                self.function.callees.insert(id);
                self.function_mut(id).address_taken = true;
                (ExprKind::Function(id), self.file.function(id).ty.pointer())
            }
            Some(_) => return self.fail(node, format!("`{name}` is a type")),
            None if matches!(&*name, "true" | "false") => {
                (ExprKind::Int((name == "true").into()), Kind::Bool.into())
            }
            None if name == "nullptr" => {
                let zero = self.expr(ExprKind::Int(0), Type::int(), span);
                return self.cast(zero, &Type::from(Kind::Void).pointer());
            }
            None if matches!(&*name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let own = self.function.id.map_or("", |id| &self.file.function(id).name);
                text_of(&[&format!("\"{own}\"")]).map_or_else(|| self.fail(node, "no name"), Ok)?
            }
            None => {
                let id = self.new_variable(&name, Kind::Unknown.into(), span, Storage::Undeclared);
                return Ok(self.variable(id, span));
            }
        };
        Ok(self.expr(kind, ty, span))
    }

    pub(super) fn variable(&mut self, id: VariableId, span: Span) -> Expr {
        self.variable_mut(id).other_uses += 1;
        if self.file.variable(id).storage != Storage::Automatic {
            self.function.globals.insert(id);
        }
        self.expr(ExprKind::Variable(id), self.file.variable(id).ty.clone(), span)
    }

    /// A value of an unknown type, taken as a pointer.
    pub(super) fn as_pointer(&mut self, value: Expr) -> Result<Expr> {
        match value.ty.kind() {
            Kind::Unknown => self.convert(value, &Type::from(Kind::Unknown).pointer()),
            _ => Ok(value),
        }
    }

    fn deref(&mut self, pointer: Expr, span: Span) -> Result<Expr> {
        let pointer = self.as_pointer(pointer)?;
        let Some(ty) = pointer.ty.pointee().cloned() else { return mistyped(span) };
        Ok(self.expr(ExprKind::Deref(Box::new(pointer)), ty, span))
    }

    fn address_or_deref(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        let operand = self.operand(node, "argument")?;
        if self.text(node) == "*" {
            let pointer = self.load(operand);
            return self.deref(pointer, span);
        }
        match operand.kind {
            ExprKind::Function(_) => Ok(operand),
            _ if !operand.is_place() => mistyped(span),
            _ => {
                let ty = operand.ty.pointer();
                Ok(self.expr(ExprKind::Address(Box::new(operand)), ty, span))
            }
        }
    }

    fn member(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        let mut record = self.expression(self.part(node, "argument")?)?;
        if self.text(self.part(node, "operator")?) == "->" {
            let pointer = self.load(record);
            record = self.deref(pointer, span)?;
        }
        if matches!(record.ty.kind(), Kind::Unknown) {
            return Ok(Expr { span, ..record });
        }
        let name = self.text(self.part(node, "field")?);
        let missing = || self.fail(node, format!("the member `{name}` is not declared"));
        for position in self.file.member_path(&record.ty, &name).map_or_else(missing, Ok)? {
            let Some(ty) = self.file.member_type(&record.ty, position) else { break };
            record = self.expr(ExprKind::Member(Box::new(record), position), ty, span);
        }
        Ok(record)
    }

    /// Builds an expression around the node's type name, after setting the type's lengths.
    pub(super) fn with_type(
        &mut self,
        node: Node,
        build: impl FnOnce(&mut Self, Type) -> Result<Expr>,
    ) -> Result<Expr> {
        let outer = self.lengths.len();
        let ty = self.type_name(self.part(node, "type")?)?;
        let lengths = self.lengths.split_off(outer.min(self.lengths.len()));
        let inner = build(self, ty)?;
        if lengths.is_empty() {
            return Ok(inner);
        }
        let inner = self.load(inner);
        let (ty, span) = (inner.ty.clone(), inner.span);
        Ok(self.expr(ExprKind::Block(lengths, Some(Box::new(inner))), ty, span))
    }

    fn compound_literal(&mut self, node: Node) -> Result<Expr> {
        self.with_type(node, |builder, ty| {
            let span = builder.span(node);
            let id = builder.new_variable("", ty, span, Storage::Automatic);
            let initializer = builder.initializer_of(id, builder.part(node, "value")?);
            let ty = builder.file.variable(id).ty.clone();
            Ok(builder.expr(ExprKind::CompoundLiteral(id, initializer), ty, span))
        })
    }

    fn block_expression(&mut self, node: Node) -> Result<Expr> {
        let mut statements = self.block(node)?;
        let last = statements.pop_if(|last| matches!(last.kind, StmtKind::Expr(_)));
        let result = last.and_then(|last| match last.kind {
            StmtKind::Expr(result) => Some(Box::new(result)),
            _ => None,
        });
        let ty = result.as_ref().map_or_else(|| Kind::Void.into(), |result| result.ty.clone());
        Ok(self.expr(ExprKind::Block(statements, result), ty, self.span(node)))
    }
}

fn text_of(pieces: &[&str]) -> Option<(ExprKind, Type)> {
    let (cells, unit) = literal::string(pieces)?;
    let ty = Type::from(unit).array(Length::Fixed(cells.len() as i128));
    Some((ExprKind::Text(cells.into()), ty))
}

/// The variable of which the place is a part, if no stored pointer leads there.
pub(super) fn root(place: &Expr) -> Option<VariableId> {
    match &place.kind {
        ExprKind::Variable(id) => Some(*id),
        ExprKind::Member(record, _) => root(record),
        ExprKind::Deref(pointer) => match &pointer.kind {
            ExprKind::Binary(Operator::Add, start, _)
                if let ExprKind::Decay(array) = &start.kind =>
            {
                root(array)
            }
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn mistyped<T>(span: Span) -> Result<T> {
    let reason = "the types in this expression do not fit".to_owned();
    Err(Unsupported { span, reason })
}
