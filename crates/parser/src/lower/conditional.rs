//! `&&`, `||` and `?:`. They stay terms unless an operand has an effect.

use loopwise_ir::{Stmt, StmtKind, Term};

use super::{Lowerer, Value};
use crate::c::ast::Expr;
use crate::c::types::BOOL;

impl<'a> Lowerer<'a> {
    /// `left && right`, or `left || right` if not `is_and`.
    pub(super) fn short_circuit(&mut self, left: &'a Expr, right: &'a Expr, is_and: bool) -> Term {
        let first = self.condition(left);
        let goes_on = if is_and { first } else { !first };
        if goes_on.is_false() {
            return first;
        }
        let (mut code, second) = self.under(goes_on, |lowerer| lowerer.condition(right));
        if goes_on.is_true() {
            self.code.append(&mut code);
            return second;
        }
        if only_checks(&code) {
            self.emit_guarded(goes_on, code);
            return if is_and { first.and(second) } else { first.or(second) };
        }
        let result = self.temporary("truth", 0, Some(BOOL));
        code.extend(self.apart(|lowerer| lowerer.assign(result, second.indicator())).0);
        let (otherwise, ()) =
            self.apart(|lowerer| lowerer.assign(result, Term::int((!is_and).into())));
        self.branch(goes_on, code, otherwise);
        Term::from(result).differs(0)
    }

    pub(super) fn conditional(
        &mut self,
        expr: &Expr,
        test: &'a Expr,
        branches: [&'a Expr; 2],
    ) -> Value {
        let test = self.condition(test);
        if test.is_true() || test.is_false() {
            return self.value(branches[usize::from(test.is_false())]);
        }
        let [(mut then, first), (mut otherwise, second)] =
            [(test, branches[0]), (!test, branches[1])]
                .map(|(test, branch)| self.under(test, |lowerer| lowerer.value(branch)));
        if only_checks(&then) && only_checks(&otherwise) && !matches!(first, Value::Record(_)) {
            self.emit_guarded(test, then);
            self.emit_guarded(!test, otherwise);
            return Value::choice(test, &first, &second);
        }
        let result = self.holder_for(expr);
        then.extend(self.apart(|lowerer| lowerer.store(&result, &first)).0);
        otherwise.extend(self.apart(|lowerer| lowerer.store(&result, &second)).0);
        self.branch(test, then, otherwise);
        self.load(&result)
    }

    /// Collects code that is to run only where the test holds.
    pub(super) fn under<T>(
        &mut self,
        test: Term,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Stmt>, T) {
        self.conditions.push(test);
        let result = self.apart(lower);
        self.conditions.pop();
        result
    }

    fn emit_guarded(&mut self, guard: Term, mut code: Vec<Stmt>) {
        code.retain_mut(|stmt| match &mut stmt.kind {
            StmtKind::Check(_, condition) | StmtKind::Assume(condition, _) => {
                *condition = guard.implies(*condition);
                !condition.is_true()
            }
            _ => true,
        });
        self.code.append(&mut code);
    }
}

pub(super) fn only_checks(code: &[Stmt]) -> bool {
    code.iter().all(|stmt| matches!(stmt.kind, StmtKind::Check(..) | StmtKind::Assume(..)))
}
