//! Operators, the conversions that they imply, and their values on constants.

use loopwise_ir::{BitOp, IntType, Span};
use tree_sitter::Node;

use super::expression::{mistyped, root};
use super::{Builder, Result};
use crate::c::ast::{Comparison, Expr, ExprKind, Operator, Update, VariableId};
use crate::c::types::{Kind, Type};

impl Builder {
    pub(super) fn operation(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        match node.kind() {
            "unary_expression" => {
                let operand = self.operand(node, "argument")?;
                self.unary(node, operand)
            }
            "update_expression" => self.increment(node, self.part(node, "argument")?),
            "binary_expression" => self.infix(node),
            "assignment_expression" => self.assignment(node),
            "conditional_expression" => self.conditional(node),
            "comma_expression" => {
                let left = self.value(self.part(node, "left")?)?;
                let right = self.value(self.part(node, "right")?)?;
                let ty = right.ty.clone();
                Ok(self.expr(ExprKind::Comma(Box::new(left), Box::new(right)), ty, span))
            }
            _ => self.fail(node, "this expression is not supported"),
        }
    }

    /// The operand of an operator that binds tighter than an assignment.
    pub(super) fn operand(&mut self, node: Node, field: &str) -> Result<Expr> {
        match self.part(node, field)? {
            operand if operand.kind() == "assignment_expression" => mistyped(self.span(node)),
            operand => self.expression(operand),
        }
    }

    /// Converts as an assignment does.
    pub(super) fn convert(&mut self, value: Expr, ty: &Type) -> Result<Expr> {
        if value.ty.matches(ty) && !ty.pointee().is_some_and(Type::has_variable_length) {
            return Ok(Expr { ty: ty.unqualified(), ..value });
        }
        self.cast(value, ty)
    }

    pub(super) fn cast(&mut self, value: Expr, ty: &Type) -> Result<Expr> {
        let is_unknown = |ty: &Type| matches!(ty.kind(), Kind::Unknown);
        let possible = (value.ty.is_scalar() && ty.is_scalar()) || value.ty.matches(ty);
        if !possible && !ty.is_void() && !is_unknown(&value.ty) && !is_unknown(ty) {
            return mistyped(value.span);
        }
        let span = value.span;
        let kind = match (&value.kind, ty.kind()) {
            (ExprKind::Int(constant), Kind::Bool) => ExprKind::Int((*constant != 0).into()),
            (ExprKind::Int(constant), Kind::Int(ty)) => ExprKind::Int(ty.wrap(*constant)),
            (ExprKind::Float(constant), Kind::Int(ty)) if *constant < ty.highest() as f64 => {
                ExprKind::Int(*constant as i128)
            }
            _ => ExprKind::Convert(Box::new(value)),
        };
        Ok(self.expr(kind, ty.unqualified(), span))
    }

    /// Promotes an integer. A value of an unknown type becomes the widest integer.
    pub(super) fn as_integer(&mut self, value: Expr) -> Result<Expr> {
        let ty = match value.ty.kind() {
            Kind::Unknown => IntType { bits: 64, signed: true }.into(),
            Kind::Int(_) | Kind::Bool => value.ty.promoted(),
            _ => return mistyped(value.span),
        };
        self.convert(value, &ty)
    }

    fn unary(&mut self, node: Node, operand: Expr) -> Result<Expr> {
        let (span, operand) = (self.span(node), self.load(operand));
        let ty = operand.ty.promoted();
        let minuend = match (self.text(node).as_str(), ty.integer()) {
            _ if !ty.is_scalar() => return mistyped(span),
            ("!", _) => {
                let kind = match operand.as_int() {
                    Some(constant) => ExprKind::Int((constant == 0).into()),
                    None => ExprKind::Not(Box::new(operand)),
                };
                return Ok(self.expr(kind, Type::int(), span));
            }
            ("+", _) => return self.cast(operand, &ty),
            ("~", Some(integer)) => self.expr(ExprKind::Int(integer.wrap(-1)), ty, span),
            _ => self.expr(ExprKind::Int(0), Type::int(), span),
        };
        self.binary(Operator::Subtract, minuend, operand, span)
    }

    /// tree-sitter reads `-x++` as `(-x)++`, so a postfix operator sinks below prefix ones.
    fn increment(&mut self, node: Node, argument: Node) -> Result<Expr> {
        let symbol = self.part(node, "operator")?;
        let is_postfix = symbol.start_byte() > argument.start_byte();
        if is_postfix && argument.kind() == "unary_expression" {
            let inner = self.part(argument, "argument")?;
            let operand = self.nested(node, |builder| builder.increment(node, inner))?;
            return self.unary(argument, operand);
        }
        let span = self.span(argument).to(self.span(symbol));
        let target = self.target(argument)?;
        let operator = if self.text(symbol) == "++" { Operator::Add } else { Operator::Subtract };
        let one = self.expr(ExprKind::Int(1), Type::int(), span);
        self.update(target, operator, one, is_postfix, span)
    }

    /// What is assigned to. Ghost code must not change what the real program does.
    fn target(&mut self, node: Node) -> Result<Expr> {
        let target = self.expression(node)?;
        let is_ghost = |id| self.ghosts.contains(&self.file.variable(id).span);
        if self.is_ghost(node) && !root(&target).is_some_and(is_ghost) {
            return self.fail(node, "ghost code may change only ghost variables");
        }
        Ok(target)
    }

    fn assignment(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        let target = self.target(self.part(node, "left")?)?;
        let value = self.value(self.part(node, "right")?)?;
        if let ExprKind::Variable(id) = target.kind
            && leaves_change_pending(&value, id)
        {
            return self
                .fail(node, "this changes a variable twice, in an order that C leaves open");
        }
        let symbol = self.text(self.part(node, "operator")?);
        if let Some(operator) = arithmetic(symbol.trim_end_matches('=')) {
            return self.update(target, operator, value, false, span);
        }
        if !target.is_place() || target.ty.element().is_some() {
            return mistyped(span);
        }
        let ty = target.ty.unqualified();
        let value = self.convert(value, &ty)?;
        Ok(self.expr(ExprKind::Assign(Box::new(target), Box::new(value)), ty, span))
    }

    fn update(
        &mut self,
        target: Expr,
        operator: Operator,
        operand: Expr,
        gives_old_value: bool,
        span: Span,
    ) -> Result<Expr> {
        if !target.is_place() || !target.ty.is_scalar() || !operand.ty.is_arithmetic() {
            return mistyped(span);
        }
        let (ty, operand) = self.right_operand(operator, &target.ty, operand)?;
        let result = target.ty.unqualified();
        let update = Update { target, operator, operand, ty, gives_old_value };
        Ok(self.expr(ExprKind::Update(Box::new(update)), result, span))
    }

    /// The type of an operation, and its right operand as the operation wants it.
    fn right_operand(
        &mut self,
        operator: Operator,
        left: &Type,
        right: Expr,
    ) -> Result<(Type, Expr)> {
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let moves =
            left.pointee().is_some() && matches!(operator, Operator::Add | Operator::Subtract);
        if moves || (is_shift && left.is_arithmetic()) {
            return Ok((left.promoted(), self.as_integer(right)?));
        }
        if !left.is_arithmetic() || !right.ty.is_arithmetic() {
            return mistyped(right.span);
        }
        let ty = left.common(&right.ty);
        Ok((ty.clone(), self.convert(right, &ty)?))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Expr> {
        let (ty, left, right) = match (operator, left.ty.pointee(), right.ty.pointee()) {
            (Operator::Add, None, Some(_)) => return self.binary(operator, right, left, span),
            (Operator::Subtract, Some(_), Some(_)) => {
                (self.file.difference_type().into(), left, right)
            }
            _ => {
                let (ty, right) = self.right_operand(operator, &left.ty, right)?;
                (ty.clone(), self.convert(left, &ty)?, right)
            }
        };
        let is_run = self.block_start.is_some() && !self.wants_constant;
        let constant = || fold(operator, left.as_int()?, right.as_int()?, ty.integer()?, is_run);
        let kind = match constant() {
            Some(value) => ExprKind::Int(value),
            None => ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        };
        Ok(self.expr(kind, ty, span))
    }

    fn infix(&mut self, node: Node) -> Result<Expr> {
        let span = self.span(node);
        let symbol = self.text(self.part(node, "operator")?);
        let (left, right) = (self.operand(node, "left")?, self.operand(node, "right")?);
        let (left, right) = (self.load(left), self.load(right));
        if let Some(operator) = arithmetic(&symbol) {
            return self.binary(operator, left, right, span);
        }
        if !left.ty.is_scalar() || !right.ty.is_scalar() {
            return mistyped(span);
        }
        let kind = match comparison(&symbol) {
            Some(comparison) => self.compare(comparison, left, right)?,
            None => logical(symbol == "&&", left, right),
        };
        Ok(self.expr(kind, Type::int(), span))
    }

    fn compare(&mut self, comparison: Comparison, left: Expr, right: Expr) -> Result<ExprKind> {
        let [left, right] = match (left.ty.pointee(), right.ty.pointee()) {
            (Some(_), Some(_)) => [left, right],
            _ => self.balance(left, right)?,
        };
        Ok(match left.as_int().zip(right.as_int()) {
            Some((a, b)) => ExprKind::Int(comparison.of(a.into(), b.into()).is_true().into()),
            None => ExprKind::Compare(comparison, Box::new(left), Box::new(right)),
        })
    }

    /// Converts two operands to one type.
    fn balance(&mut self, left: Expr, right: Expr) -> Result<[Expr; 2]> {
        let is_null = |value: &Expr| value.unconverted().as_int() == Some(0);
        let ty = match (left.ty.pointee(), right.ty.pointee()) {
            _ if left.ty.is_void() || right.ty.is_void() => Kind::Void.into(),
            (Some(a), Some(_)) if a.is_void() && is_null(&left) => right.ty.clone(),
            (Some(_), Some(b)) if b.is_void() && !is_null(&right) => right.ty.clone(),
            (None, Some(_)) => right.ty.clone(),
            _ if left.ty.is_arithmetic() => left.ty.common(&right.ty),
            _ => left.ty.clone(),
        };
        Ok([self.convert(left, &ty)?, self.convert(right, &ty)?])
    }

    fn conditional(&mut self, node: Node) -> Result<Expr> {
        let (span, condition) = (self.span(node), self.part(node, "condition")?);
        let test = self.scalar(condition)?;
        let then = match node.child_by_field_name("consequence") {
            Some(then) => self.value(then)?,
            None if self.is_repeatable(condition) => self.value(condition)?,
            None => return self.fail(node, "`?:` after a call or an assignment is not supported"),
        };
        let otherwise = self.value(self.part(node, "alternative")?)?;
        let [then, otherwise] = self.balance(then, otherwise)?;
        let ty = then.ty.clone();
        let constant =
            test.as_int().and_then(|test| if test != 0 { &then } else { &otherwise }.as_int());
        let kind = match constant {
            Some(value) => ExprKind::Int(value),
            None => ExprKind::Conditional(Box::new(test), Box::new(then), Box::new(otherwise)),
        };
        Ok(self.expr(kind, ty, span))
    }

    /// Whether the text plainly has no side effect.
    pub(super) fn is_repeatable(&self, node: Node) -> bool {
        let has_effect =
            |word: &str| matches!(word, "(" | "?" | "++" | "--") || word.ends_with('=');
        !self.range(node).any(|at| has_effect(self.tokens.text(at)))
    }
}

/// Whether the expression changes the variable with no sequence point after it, as `i++ + 1` does.
fn leaves_change_pending(expr: &Expr, id: VariableId) -> bool {
    let is_it = |target: &Expr| matches!(target.kind, ExprKind::Variable(own) if own == id);
    let within = |inner: &Expr| leaves_change_pending(inner, id);
    match &expr.kind {
        ExprKind::Update(update) => is_it(&update.target),
        ExprKind::Binary(_, left, right) | ExprKind::Compare(_, left, right) => {
            within(left) || within(right)
        }
        ExprKind::Conditional(_, then, otherwise) => within(then) || within(otherwise),
        ExprKind::Convert(inner) | ExprKind::Load(inner) | ExprKind::Deref(inner) => within(inner),
        _ => false,
    }
}

fn logical(is_and: bool, left: Expr, right: Expr) -> ExprKind {
    match (left.as_int().map(|value| value != 0), right.as_int()) {
        (Some(first), _) if first != is_and => ExprKind::Int(first.into()),
        (Some(_), Some(second)) => ExprKind::Int((second != 0).into()),
        _ if is_and => ExprKind::And(Box::new(left), Box::new(right)),
        _ => ExprKind::Or(Box::new(left), Box::new(right)),
    }
}

/// `None` where the operation is undefined, which is left for a check to find. A left shift that no
/// run evaluates, as in `enum { TOP = 1 << 31 }`, wraps as in gcc.
fn fold(operator: Operator, left: i128, right: i128, ty: IntType, is_run: bool) -> Option<i128> {
    let count = (0..ty.bits.into()).contains(&right).then_some(right);
    let exact = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left.wrapping_mul(right),
        Operator::Divide => left.checked_div(right)?,
        Operator::Remainder => left - right * fold(Operator::Divide, left, right, ty, is_run)?,
        Operator::ShiftLeft if !is_run => return Some(ty.wrap(left << count?)),
        Operator::ShiftLeft => Some(left).filter(|left| *left >= 0)? << count?,
        Operator::ShiftRight => left >> count?,
        Operator::Bits(op) => op.apply(left, right),
    };
    Some(ty.wrap(exact)).filter(|wrapped| !ty.signed || *wrapped == exact)
}

fn arithmetic(symbol: &str) -> Option<Operator> {
    Some(match symbol {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "<<" => Operator::ShiftLeft,
        ">>" => Operator::ShiftRight,
        "&" => Operator::Bits(BitOp::And),
        "|" => Operator::Bits(BitOp::Or),
        "^" => Operator::Bits(BitOp::Xor),
        _ => return None,
    })
}

fn comparison(symbol: &str) -> Option<Comparison> {
    Some(match symbol {
        "==" => Comparison::Equal,
        "!=" => Comparison::Unequal,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        _ => return None,
    })
}
