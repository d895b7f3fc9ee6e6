//! The names that start with a backslash.

use loopwise_ir::{Binder, Fold, FoldOp, Symbol, Term};

use super::evaluator::{Evaluator, Lowered, Position};
use super::values::Logic;
use crate::acsl::ast::{Application, BindingKind, Expr, ExprKind};

impl Evaluator<'_, '_> {
    pub(super) fn builtin(&mut self, call: &Application) -> Lowered<Logic> {
        let state = self.states(call, 1)?[0];
        Ok(match (call.name.as_str(), &call.arguments[..]) {
            ("\\true", []) => Logic::Bool(Term::bool(true)),
            ("\\false", []) => Logic::Bool(Term::bool(false)),
            ("\\null", []) => Logic::null(),
            ("\\result", []) => self.result()?,
            ("\\valid", [pointers]) => Logic::Bool(self.valid(pointers, true, state)?),
            ("\\valid_read", [pointers]) => Logic::Bool(self.valid(pointers, false, state)?),
            ("\\separated", sets @ [_, _, ..]) => Logic::Bool(self.separated(sets)?),
            // All that an entry point can reach has a value.
            ("\\initialized", [_]) if self.position == Position::Given => {
                Logic::Bool(Term::bool(true))
            }
            ("\\abs", [operand]) => {
                let value = self.integer(operand)?;
                Logic::Int(value.at_least(0).ite(value, -value))
            }
            ("\\min", [a, b]) => Logic::Int(self.integer(a)?.minimum(self.integer(b)?)),
            ("\\max", [a, b]) => Logic::Int(self.integer(a)?.maximum(self.integer(b)?)),
            ("\\sum", [low, high, element]) => {
                self.fold(FoldOp::Sum, [low, high, element], Self::integer)?
            }
            ("\\product", [low, high, element]) => {
                self.fold(FoldOp::Product, [low, high, element], Self::integer)?
            }
            ("\\min", [low, high, element]) => {
                self.fold(FoldOp::Min, [low, high, element], Self::integer)?
            }
            ("\\max", [low, high, element]) => {
                self.fold(FoldOp::Max, [low, high, element], Self::integer)?
            }
            ("\\numof", [low, high, test]) => {
                self.fold(FoldOp::Sum, [low, high, test], |this, test| {
                    Ok(this.formula(test)?.indicator())
                })?
            }
            (name, _) => return Err(self.unsupported(&format!("this use of `{name}`"))),
        })
    }

    /// An extended quantifier, whose range includes both ends.
    fn fold(
        &mut self,
        op: FoldOp,
        [low, high, function]: [&Expr; 3],
        element: impl FnOnce(&mut Self, &Expr) -> Lowered<Term>,
    ) -> Lowered<Logic> {
        let (name, body) = match &function.kind {
            ExprKind::Bind(BindingKind::Lambda, binders, body) if binders.len() == 1 => {
                (binders[0].name.clone(), body)
            }
            _ => {
                return Err(
                    self.unsupported("a last argument other than a `\\lambda` of one variable")
                );
            }
        };
        let (first, end) = (self.integer(low)?, self.integer(high)? + 1);
        let variable = Symbol::fresh(&name);
        let body =
            self.binding([(name, Logic::Int(variable.into()))], |this| element(this, body))?;
        let body = Binder::new(&[variable], body);
        let start = op.unit().map_or_else(|| body.apply(&[first]), Term::int);
        Ok(Logic::Int(Fold { op, start, first, end, body }.into()))
    }
}
