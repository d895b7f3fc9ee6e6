//! Integer operations and conversions, with their undefined behaviours.

use loopwise_ir::{CheckKind, IntType, Origin, Premise, Term};

use super::emit::phrases;
use super::memory::{Address, Target};
use super::{Claim, Lowerer, Pointer, Value};
use crate::c::ast::Operator;
use crate::c::types::{Kind, Type};

impl Lowerer<'_> {
    /// Applies an operator in type `ty`, to operands that have been converted for it.
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        ty: &Type,
        left: &Value,
        right: &Value,
    ) -> Value {
        match (ty.kind(), left) {
            (Kind::Pointer(pointee), _) => {
                let count = if operator == Operator::Subtract { -right.int() } else { right.int() };
                self.check_rows(&left.pointer(), pointee, self.span);
                Value::Pointer(self.advance(&left.pointer(), pointee, count))
            }
            (Kind::Int(ty), _) => {
                Value::Int(self.integer_operation(operator, *ty, left.int(), right.int()))
            }
            (Kind::Unknown, _) if matches!(operator, Operator::Divide | Operator::Remainder) => {
                let why =
                    format!("the divisor in `{}`, whose type is not known", self.quote(self.span));
                let divisor = self.invent_truth(why).indicator();
                self.check_divisor(divisor);
                Value::Opaque
            }
            _ => Value::Opaque,
        }
    }

    fn integer_operation(
        &mut self,
        operator: Operator,
        ty: IntType,
        left: Term,
        right: Term,
    ) -> Term {
        match operator {
            Operator::Add => self.fit(left + right, ty),
            Operator::Subtract => self.fit(left - right, ty),
            Operator::Multiply => self.fit(left * right, ty),
            Operator::Divide | Operator::Remainder => {
                self.check_divisor(right);
                if ty.signed {
                    let overflows = left.equals(ty.lowest()).and(right.equals(-1));
                    self.check_overflow(-left, ty, !overflows);
                }
                if operator == Operator::Divide { left.quot(right) } else { left.remainder(right) }
            }
            Operator::ShiftLeft => {
                self.check_shift_count(right, ty);
                let exact = left * right.pow2();
                // gcc defines the result, and much code shifts into the sign bit: so no run ends
                // here unless the check is asked for.
                if ty.signed && self.is_enabled(CheckKind::Overflow) {
                    self.check_overflow(
                        exact,
                        ty,
                        left.at_least(0).and(exact.at_most(ty.highest())),
                    );
                    return exact;
                }
                exact.wrap(ty)
            }
            Operator::ShiftRight => {
                self.check_shift_count(right, ty);
                left.div_euclid(right.pow2())
            }
            Operator::Bits(op) => Term::bits(op, [left, right]),
        }
    }

    /// The result in type `ty` of an operation whose exact result is given.
    fn fit(&mut self, exact: Term, ty: IntType) -> Term {
        let fits = exact.in_range(ty.lowest(), ty.highest() + 1);
        if ty.signed {
            self.check_overflow(exact, ty, fits);
        } else if self.model_call().is_some() {
            // The models count only bytes of objects, which cannot wrap.
            self.assume(fits, Premise::Defined);
        } else {
            return exact.wrap(ty);
        }
        exact
    }

    fn check_overflow(&mut self, exact: Term, ty: IntType, holds: Term) {
        if !self.is_enabled(CheckKind::Overflow) {
            return self.assume_unchecked(CheckKind::Overflow, holds);
        }
        let text = self.quote(self.span);
        let claim = format!("`{text}` does not overflow");
        let range = format!(", which a signed {}-bit result cannot be", ty.bits);
        let failure = phrases![format!("`{text}` overflows: it gives "), exact, range];
        self.check(Claim::fatal(CheckKind::Overflow, self.span, claim, failure), holds);
    }

    fn check_shift_count(&mut self, count: Term, ty: IntType) {
        let text = self.quote(self.span);
        let claim = format!("`{text}` shifts by less than the width");
        let failure = phrases![format!("`{text}` shifts a {}-bit value by ", ty.bits), count];
        let holds = count.in_range(0, i128::from(ty.bits));
        self.check(Claim::fatal(CheckKind::Overflow, self.span, claim, failure), holds);
    }

    fn check_divisor(&mut self, divisor: Term) {
        let text = self.quote(self.span);
        let claim = format!("`{text}` does not divide by zero");
        let failure = phrases![format!("`{text}` divides by zero")];
        self.check(
            Claim::fatal(CheckKind::Division, self.span, claim, failure),
            divisor.differs(0),
        );
    }

    pub(super) fn subtract_pointers(
        &mut self,
        left: &Pointer,
        right: &Pointer,
        pointee: &Type,
    ) -> Term {
        let ty = self.file.difference_type();
        let distance = self.partial_distance(left, right, pointee);
        let mut value = distance.value;
        if !distance.unknown.is_false() {
            value = distance.unknown.ite(self.invent(ty, self.addresses_in_here()), value);
        }
        self.assume(value.in_range(ty.lowest(), ty.highest() + 1), Premise::Defined);
        value
    }

    pub(super) fn addresses_in_here(&self) -> String {
        format!("the addresses in `{}`, which are not modelled", self.quote(self.span))
    }

    /// Whether a scalar is not zero.
    pub(super) fn truth(&mut self, value: &Value) -> Term {
        match value {
            Value::Bool(formula) => *formula,
            Value::Int(term) => term.differs(0),
            Value::Pointer(pointer) => !self.is_null(pointer),
            _ => !self.invent_truth(self.opaque_here()),
        }
    }

    pub(super) fn opaque_here(&self) -> String {
        format!(
            "the value of `{}`, which is floating-point or of an unknown type",
            self.quote(self.span)
        )
    }

    pub(super) fn convert(&mut self, value: Value, from: &Type, to: &Type) -> Value {
        match (to.kind(), &value) {
            (Kind::Void, _) => Value::Void,
            (Kind::Bool, _) => Value::Bool(self.truth(&value)),
            (Kind::Int(to), Value::Bool(_)) if to.highest() > 0 => value,
            (Kind::Int(to), Value::Int(_) | Value::Bool(_)) => {
                let widens =
                    from.integer().is_some_and(|from| from.interval().within(to.interval()));
                Value::Int(if widens { value.int() } else { value.int().wrap(*to) })
            }
            (Kind::Pointer(pointee), Value::Pointer(pointer)) if !pointee.is_void() => {
                Value::Pointer(self.view(pointer, pointee))
            }
            (Kind::Pointer(_), Value::Pointer(_)) | (Kind::Record(_), Value::Record(_)) => value,
            (Kind::Pointer(_), Value::Int(_) | Value::Bool(_)) => {
                Value::Pointer(self.to_pointer(value.int()))
            }
            (_, Value::Pointer(_) | Value::Record(_)) => {
                self.escape(&value);
                self.arbitrary(to, Origin::Invented(self.addresses_in_here()))
            }
            _ => self.arbitrary(to, Origin::Invented(self.opaque_here())),
        }
    }

    fn to_pointer(&self, number: Term) -> Pointer {
        let number = number.wrap(self.file.size_type());
        let other = match number.as_int() {
            Some(_) => Address { offset: number, ..Address::of(Target::Device) },
            None => Address::of(Target::Unknown),
        };
        Pointer::choice(number.equals(0), &Pointer::null(), &other.into())
    }
}
