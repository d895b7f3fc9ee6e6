//! Evaluates expressions: emits their checks and effects, and gives their values.

use loopwise_ir::Term;

use super::memory::{Blueprint, Key, Target};
use super::order::Operand;
use super::{Lowerer, Place, Pointer, Value};
use crate::c::ast::{Comparison, Expr, ExprKind, Operator, Update};
use crate::c::types::{Kind, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Value {
        self.at(expr.span, |lowerer| lowerer.evaluate(expr, true))
    }

    /// Evaluates an expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &'a Expr) {
        self.at(expr.span, |lowerer| lowerer.evaluate(expr, false));
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Term {
        let value = self.value(expr);
        self.at(expr.span, |lowerer| lowerer.truth(&value))
    }

    fn evaluate(&mut self, expr: &'a Expr, is_used: bool) -> Value {
        match &expr.kind {
            ExprKind::Int(value) => Value::Int(Term::int(*value)),
            ExprKind::Float(_) => Value::Opaque,
            ExprKind::Function(id) => Value::Pointer(Target::Function(*id).into()),
            ExprKind::Load(source) => self.checked_load(source),
            ExprKind::Variable(_) | ExprKind::Text(_) | ExprKind::CompoundLiteral(..) => {
                self.checked_load(expr)
            }
            ExprKind::Deref(_) | ExprKind::Member(..) => self.checked_load(expr),
            ExprKind::Address(operand) => Value::Pointer(self.address(operand)),
            ExprKind::Decay(array) => {
                let array = self.place(array);
                Value::Pointer(self.decay(&array))
            }
            ExprKind::Convert(operand) => self.conversion(operand, &expr.ty),
            ExprKind::Binary(operator, left, right) => {
                self.binary(*operator, left, right, &expr.ty)
            }
            ExprKind::Compare(comparison, left, right) => {
                Value::Bool(self.compare(*comparison, left, right))
            }
            ExprKind::Not(operand) => Value::Bool(!self.condition(operand)),
            ExprKind::And(left, right) => Value::Bool(self.short_circuit(left, right, true)),
            ExprKind::Or(left, right) => Value::Bool(self.short_circuit(left, right, false)),
            ExprKind::Conditional(test, then, otherwise) => {
                self.conditional(expr, test, [then, otherwise])
            }
            ExprKind::Comma(first, second) => {
                self.effect(first);
                self.at(second.span, |lowerer| lowerer.evaluate(second, is_used))
            }
            ExprKind::Assign(target, source) => self.assignment(expr, target, source, is_used),
            ExprKind::Update(update) => self.update(update, is_used),
            ExprKind::Call(..) => self.call(expr, is_used, None),
            ExprKind::Block(statements, last) => {
                self.block_value(expr, statements, last.as_deref())
            }
            ExprKind::Skipped(skipped) => self.skipped_code(expr, skipped),
        }
    }

    pub(super) fn place(&mut self, expr: &'a Expr) -> Place {
        self.at(expr.span, |lowerer| match &expr.kind {
            ExprKind::Variable(id) => lowerer.used_variable(*id),
            ExprKind::Text(cells) => lowerer.text(expr, cells),
            ExprKind::CompoundLiteral(id, initializer) => {
                lowerer.declare(*id, Some(initializer));
                lowerer.variable(*id)
            }
            ExprKind::Deref(pointer) => {
                let value = lowerer.value(pointer).pointer();
                if !matches!(pointer.kind, ExprKind::Binary(..)) {
                    lowerer.check_rows(&value, &expr.ty, expr.span);
                }
                lowerer.deref(&value, &expr.ty)
            }
            ExprKind::Member(record, position) => {
                let record = lowerer.place(record);
                lowerer.member(&record, *position)
            }
            _ => match lowerer.value(expr) {
                Value::Record(place) => place,
                other => lowerer.hold(expr, &other),
            },
        })
    }

    /// A nameless object for the value of `expr`.
    pub(super) fn holder_for(&mut self, expr: &Expr) -> Place {
        let path = self.frame().path;
        let blueprint =
            Blueprint { name: "", ty: &expr.ty, span: expr.span, path, rank: 0, indexed: false };
        let id = self.memory.object(self.file, Key::Temporary(path, expr.id), &blueprint);
        self.live.push(id);
        self.whole(id)
    }

    pub(super) fn hold(&mut self, expr: &Expr, value: &Value) -> Place {
        let holder = self.holder_for(expr);
        self.store(&holder, value);
        holder
    }

    /// The value of `expr`, in a form that later statements cannot change.
    pub(super) fn preserve(&mut self, expr: &Expr, value: &Value) -> Value {
        match value {
            Value::Record(_) => Value::Record(self.hold(expr, value)),
            _ => self.keep_value(value, expr.ty.integer()),
        }
    }

    fn checked_load(&mut self, source: &'a Expr) -> Value {
        let place = self.place(source);
        self.check_place(&place, source, false);
        self.load(&place)
    }

    /// `&m[0][0]` is how programs ask for all the cells of `m` in one row.
    fn address(&mut self, operand: &'a Expr) -> Pointer {
        let starts = std::iter::successors(first_element_of(operand), |rows| match &rows.kind {
            ExprKind::Decay(array) => first_element_of(array),
            _ => None,
        });
        match starts.enumerate().last() {
            Some((1.., rows)) => {
                let rows = self.value(rows).pointer();
                self.view(&rows, &operand.ty)
            }
            _ => self.place(operand).pointer,
        }
    }

    fn conversion(&mut self, operand: &'a Expr, ty: &'a Type) -> Value {
        let value = match operand.kind {
            _ if ty.is_void() => self.evaluate(operand, false),
            ExprKind::Call(..) => {
                self.at(operand.span, |lowerer| lowerer.call(operand, true, ty.pointee()))
            }
            _ => self.value(operand),
        };
        self.convert(value, &operand.ty, ty)
    }

    fn binary(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr, ty: &Type) -> Value {
        let [a, b] = self.pair([Operand::Value(left), Operand::Value(right)]);
        match right.ty.pointee() {
            Some(pointee) => {
                Value::Int(self.subtract_pointers(&a.pointer(), &b.pointer(), pointee))
            }
            None => self.operate(operator, ty, &a, &b),
        }
    }

    fn compare(&mut self, comparison: Comparison, left: &'a Expr, right: &'a Expr) -> Term {
        let [a, b] = self.pair([Operand::Value(left), Operand::Value(right)]);
        match left.ty.kind() {
            Kind::Bool | Kind::Int(_) => comparison.of(a.int(), b.int()),
            Kind::Pointer(_) => {
                let result = self.partial_comparison(comparison, &a.pointer(), &b.pointer());
                if result.unknown.is_false() {
                    return result.value;
                }
                result.unknown.ite(self.invent_truth(self.addresses_in_here()), result.value)
            }
            _ => !self.invent_truth(self.opaque_here()),
        }
    }

    fn assignment(
        &mut self,
        expr: &Expr,
        target: &'a Expr,
        source: &'a Expr,
        is_used: bool,
    ) -> Value {
        if target.ty.pointee().is_some() {
            self.destination = self.quote(target.span);
        }
        let [address, value] = self.pair([Operand::Place(target), Operand::Value(source)]);
        let place = Place { ty: target.ty.clone(), pointer: address.pointer() };
        self.check_place(&place, target, true);
        let value = if is_used { self.preserve(expr, &value) } else { value };
        self.store(&place, &value);
        value
    }

    fn update(&mut self, update: &'a Update, is_used: bool) -> Value {
        let Update { target, operator, operand, ty, gives_old_value } = update;
        let [address, operand] = self.pair([Operand::Place(target), Operand::Value(operand)]);
        let place = Place { ty: target.ty.clone(), pointer: address.pointer() };
        self.check_place(&place, target, true);
        let old = self.load(&place);
        let widened = self.convert(old.clone(), &target.ty, ty);
        let result = self.operate(*operator, ty, &widened, &operand);
        let new = self.convert(result, ty, &target.ty);
        let wanted = if *gives_old_value { &old } else { &new };
        // A step of a variable can be undone, which saves a temporary.
        let stepped = match (&old, &new) {
            (Value::Int(old), Value::Int(new)) => Some((*old, *new)),
            (Value::Pointer(old), Value::Pointer(new)) => match (old.cases(), new.cases()) {
                ([(_, old)], [(_, new)]) if old.target == new.target && old.outer.is_empty() => {
                    Some((old.offset, new.offset))
                }
                _ => None,
            },
            _ => None,
        };
        let step = stepped.and_then(|(old, new)| Some((old.as_symbol()?, (new - old).as_int()?)));
        let is_plain =
            matches!(target.kind, ExprKind::Variable(_)) && !target.ty.qualifiers.volatile;
        let value = match step.filter(|_| is_plain) {
            _ if !is_used => Value::Void,
            Some((variable, step)) => {
                wanted.map_terms(|term| term.replace(variable, Term::from(variable) - step))
            }
            None => self.keep_value(wanted, target.ty.integer()),
        };
        self.store(&place, &new);
        value
    }
}

/// `p`, if the place is `p[0]`.
fn first_element_of(place: &Expr) -> Option<&Expr> {
    let ExprKind::Deref(pointer) = &place.kind else { return None };
    match &pointer.kind {
        ExprKind::Binary(Operator::Add, start, index) if index.as_int() == Some(0) => Some(start),
        _ => None,
    }
}
