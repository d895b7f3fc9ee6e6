//! Binary operators, comparisons and conditionals. Arithmetic is mathematical.

use loopwise_ir::{BitOp, Symbol, Term};

use super::evaluator::{Evaluator, Lowered};
use super::locations::members;
use super::values::Logic;
use crate::acsl::ast::{BinaryOp, Expr, ExprKind, Relation};
use crate::c::ast::Comparison;
use crate::c::types::{Kind, Length};
use crate::lower::Pointer;

impl Evaluator<'_, '_> {
    pub(super) fn binary(
        &mut self,
        operator: BinaryOp,
        left: &Expr,
        right: &Expr,
    ) -> Lowered<Logic> {
        Ok(Logic::Bool(match operator {
            BinaryOp::And => self.positive_formula(left)?.and(self.positive_formula(right)?),
            BinaryOp::Or => self.positive_formula(left)?.or(self.positive_formula(right)?),
            BinaryOp::Implies => self.formula(left)?.implies(self.positive_formula(right)?),
            BinaryOp::Iff => self.formula(left)?.iff(self.formula(right)?),
            BinaryOp::Xor => !self.formula(left)?.iff(self.formula(right)?),
            BinaryOp::In => self.value(left).and_then(|member| self.membership(&member, right))?,
            _ => {
                let (left, right) = (self.loaded(left)?, self.loaded(right)?);
                return self.arithmetic(operator, left, right);
            }
        }))
    }

    /// ACSL leaves a division by zero open, while terms give it a value.
    fn divisor(&mut self, divisor: Term) -> Lowered<Term> {
        if divisor.as_int() == Some(0) {
            return Err(self.problem("it divides by zero".to_owned()));
        }
        if divisor.interval().contains(0) {
            self.lowerer.note(self.span, "no annotation divides by zero".to_owned());
        }
        Ok(divisor)
    }

    fn arithmetic(&mut self, operator: BinaryOp, left: Logic, right: Logic) -> Lowered<Logic> {
        match (operator, left, right) {
            (BinaryOp::Subtract, Logic::Pointer(from, pointee), Logic::Pointer(to, _)) => {
                let distance = self.lowerer.distance(&from, &to, &pointee);
                distance.map(Logic::Int).ok_or_else(|| self.unsupported("this pointer difference"))
            }
            (BinaryOp::Add | BinaryOp::Subtract, Logic::Pointer(pointer, pointee), count)
            | (BinaryOp::Add, count, Logic::Pointer(pointer, pointee)) => {
                let count = self.as_integer(count)?;
                let count = if operator == BinaryOp::Add { count } else { -count };
                Ok(Logic::Pointer(self.lowerer.advance(&pointer, &pointee, count), pointee))
            }
            (_, left, right) => {
                let (a, b) = (self.as_integer(left)?, self.as_integer(right)?);
                Ok(Logic::Int(match operator {
                    BinaryOp::Add => a + b,
                    BinaryOp::Subtract => a - b,
                    BinaryOp::Multiply => a * b,
                    BinaryOp::Divide => a.quot(self.divisor(b)?),
                    BinaryOp::Remainder => a.remainder(self.divisor(b)?),
                    BinaryOp::ShiftLeft => a * b.pow2(),
                    BinaryOp::ShiftRight => a.div_euclid(b.pow2()),
                    BinaryOp::BitAnd => Term::bits(BitOp::And, [a, b]),
                    BinaryOp::BitOr => Term::bits(BitOp::Or, [a, b]),
                    _ => Term::bits(BitOp::Xor, [a, b]),
                }))
            }
        }
    }

    pub(super) fn chain(&mut self, first: &Expr, links: &[(Relation, Expr)]) -> Lowered<Term> {
        let mut left = self.value(first)?;
        let mut parts = Vec::new();
        for (relation, next) in links {
            let right = self.value(next)?;
            parts.push(match relation {
                Relation::Equal => self.equal(left, right.clone())?,
                Relation::NotEqual => !self.equal(left, right.clone())?,
                Relation::Less => self.compare(Comparison::Less, left, right.clone())?,
                Relation::LessOrEqual => self.compare(Comparison::AtMost, left, right.clone())?,
                Relation::Greater => self.compare(Comparison::Greater, left, right.clone())?,
                Relation::GreaterOrEqual => {
                    self.compare(Comparison::AtLeast, left, right.clone())?
                }
            });
            left = right;
        }
        Ok(Term::all(parts))
    }

    /// Two structs, or two arrays, are equal when their contents are.
    pub(super) fn equal(&mut self, left: Logic, right: Logic) -> Lowered<Term> {
        let (Logic::Place(a, _), Logic::Place(b, _)) = (&left, &right) else {
            return self.compare(Comparison::Equal, left, right);
        };
        match (a.ty.kind(), b.ty.kind()) {
            (Kind::Record(id), Kind::Record(other)) if id == other => {
                let positions = 0..self.lowerer.file.record(*id).fields.len();
                let parts = positions.map(|position| {
                    self.step()?;
                    let (a, b) = (self.member(&left, position)?, self.member(&right, position)?);
                    self.equal(a, b)
                });
                Ok(Term::all(parts.collect::<Lowered<Vec<_>>>()?))
            }
            (Kind::Array(_, Length::Fixed(length)), Kind::Array(..)) if a.ty.matches(&b.ty) => {
                let (length, variable) = (*length, Symbol::fresh("k"));
                let index = Term::from(variable);
                let a = self.element(left, index)?;
                let b = self.element(right, index)?;
                Ok(Term::forall(&[variable], index.in_range(0, length).implies(self.equal(a, b)?)))
            }
            (Kind::Array(..), Kind::Array(..)) => Err(self.unsupported("comparing these arrays")),
            _ => self.compare(Comparison::Equal, left, right),
        }
    }

    fn compare(&mut self, comparison: Comparison, left: Logic, right: Logic) -> Lowered<Term> {
        match (self.load(left)?, self.load(right)?) {
            (left @ Logic::Pointer(..), right) | (left, right @ Logic::Pointer(..)) => {
                let ((a, _), (b, _)) = (self.as_pointer(left)?, self.as_pointer(right)?);
                let result = self.lowerer.compare_pointers(comparison, &a, &b);
                result.ok_or_else(|| self.unsupported("this comparison of pointers"))
            }
            // Beside a boolean, an integer stands for whether it is not zero.
            (Logic::Bool(truth), other) | (other, Logic::Bool(truth))
                if comparison == Comparison::Equal =>
            {
                Ok(truth.iff(self.as_formula(other)?))
            }
            (left, right) => Ok(comparison.of(self.as_integer(left)?, self.as_integer(right)?)),
        }
    }

    pub(super) fn conditional(
        &mut self,
        test: &Expr,
        then: &Expr,
        otherwise: &Expr,
    ) -> Lowered<Logic> {
        let test = self.formula(test)?;
        Ok(match (self.loaded(then)?, self.loaded(otherwise)?) {
            (a @ Logic::Pointer(..), b) | (a, b @ Logic::Pointer(..)) => {
                let ((a, first), (b, second)) = (self.as_pointer(a)?, self.as_pointer(b)?);
                Logic::Pointer(
                    Pointer::choice(test, &a, &b),
                    if first.is_void() { second } else { first },
                )
            }
            (a @ Logic::Bool(_), b) | (a, b @ Logic::Bool(_)) => {
                Logic::Bool(test.ite(self.as_formula(a)?, self.as_formula(b)?))
            }
            (a, b) => Logic::Int(test.ite(self.as_integer(a)?, self.as_integer(b)?)),
        })
    }

    fn membership(&mut self, member: &Logic, set: &Expr) -> Lowered<Term> {
        let mut cases = Vec::new();
        for part in members(set) {
            cases.push(match &part.kind {
                ExprKind::Range(low, high) => {
                    let value = self.as_integer(member.clone())?;
                    self.between(value, low.as_deref(), high.as_deref())?
                }
                _ => self.value(part).and_then(|value| self.equal(member.clone(), value))?,
            });
        }
        Ok(Term::any(cases))
    }
}
