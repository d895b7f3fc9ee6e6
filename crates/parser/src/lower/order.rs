//! Evaluates operands whose order C leaves open.
//!
//! The order does not matter unless one operand changes what another uses. Where one does, the
//! shared variables get invented values before and after each operand, which covers every order.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{Origin, Stmt, StmtKind, Symbol};

use super::conditional::only_checks;
use super::memory::Target;
use super::{Lowerer, Value};
use crate::c::ast::Expr;

#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Value(&'a Expr),
    /// Evaluates to the address of the place.
    Place(&'a Expr),
}

#[derive(Default)]
struct Footprint {
    read: BTreeSet<Symbol>,
    assigned: BTreeSet<Symbol>,
    havocked: BTreeSet<Symbol>,
}

impl Footprint {
    fn uses(&self, variable: &Symbol) -> bool {
        [&self.read, &self.assigned, &self.havocked].iter().any(|set| set.contains(variable))
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn pair(&mut self, operands: [Operand<'a>; 2]) -> [Value; 2] {
        self.unordered(&operands).try_into().unwrap_or([Value::Void, Value::Void])
    }

    pub(super) fn unordered(&mut self, operands: &[Operand<'a>]) -> Vec<Value> {
        let mut parts = operands
            .iter()
            .map(|operand| self.apart(|lowerer| lowerer.operand(*operand)))
            .collect_vec();
        let shared = self.shared_variables(&parts);
        if !shared.is_empty() {
            return self.in_any_order(operands, parts, &shared);
        }
        // A call that ends the run must not hide a failure that could have come before it.
        for wanted in [true, false] {
            for (code, _) in parts.iter_mut().filter(|(code, _)| only_checks(code) == wanted) {
                self.code.append(code);
            }
        }
        parts.into_iter().map(|(_, value)| value).collect()
    }

    fn operand(&mut self, operand: Operand<'a>) -> Value {
        match operand {
            Operand::Value(expr) => self.value(expr),
            Operand::Place(expr) => Value::Pointer(self.place(expr).pointer),
        }
    }

    /// The variables that one operand changes and another uses.
    fn shared_variables(&mut self, parts: &[(Vec<Stmt>, Value)]) -> BTreeSet<Symbol> {
        let mut shared = BTreeSet::new();
        if parts.len() < 2 || parts.iter().all(|(code, _)| only_checks(code)) {
            return shared;
        }
        let footprints =
            parts.iter().map(|(code, value)| self.footprint(code, value)).collect_vec();
        let mut is_visible = false;
        for (position, own) in footprints.iter().enumerate() {
            for variable in own.assigned.union(&own.havocked) {
                if footprints
                    .iter()
                    .enumerate()
                    .any(|(at, other)| at != position && other.uses(variable))
                {
                    shared.insert(*variable);
                    is_visible |= own.assigned.contains(variable);
                }
            }
        }
        if is_visible {
            let text = self.quote(self.span);
            self.skip(
                self.span,
                format!("`{text}` depends on an order of evaluation that C leaves open"),
            );
        }
        shared
    }

    fn footprint(&self, code: &[Stmt], value: &Value) -> Footprint {
        let mut footprint = Footprint::default();
        self.trace(code, &mut footprint);
        value.map_terms(|term| {
            footprint.read.extend(term.symbols());
            term
        });
        if let Value::Record(place) = value {
            let nodes = place.pointer.targets().filter_map(Target::node);
            footprint.read.extend(nodes.flat_map(|node| self.memory.symbols_under(node)));
        }
        footprint
    }

    fn trace(&self, code: &[Stmt], footprint: &mut Footprint) {
        // The branch that follows a recursive call down never comes back to this expression.
        let descends = code.last().is_some_and(|last| match last.kind {
            StmtKind::Exit(to) => self.descents.contains(&to),
            _ => false,
        });
        for stmt in code {
            match &stmt.kind {
                StmtKind::Assign(variable, value) => {
                    footprint.assigned.extend((!descends).then_some(*variable));
                    footprint.read.extend(value.symbols());
                }
                StmtKind::Havoc(variable, _) => _ = footprint.havocked.insert(*variable),
                StmtKind::Assume(test, _) | StmtKind::Check(_, test) => {
                    footprint.read.extend(test.symbols())
                }
                StmtKind::If(test, then, otherwise) => {
                    footprint.read.extend(test.symbols());
                    self.trace(then, footprint);
                    self.trace(otherwise, footprint);
                }
                StmtKind::Loop(found) => self.trace(&found.body, footprint),
                StmtKind::Block(_, body) => self.trace(body, footprint),
                StmtKind::Exit(_) | StmtKind::Stop => {}
            }
        }
    }

    fn in_any_order(
        &mut self,
        operands: &[Operand],
        parts: Vec<(Vec<Stmt>, Value)>,
        shared: &BTreeSet<Symbol>,
    ) -> Vec<Value> {
        let origin =
            Origin::Invented(format!("the order of evaluation in `{}`", self.quote(self.span)));
        let forget = |lowerer: &mut Self| {
            shared.iter().for_each(|variable| lowerer.havoc(*variable, origin.clone()))
        };
        let mut values = Vec::new();
        for (operand, (mut code, value)) in operands.iter().zip(parts) {
            forget(self);
            self.code.append(&mut code);
            values.push(match operand {
                Operand::Value(expr) => self.preserve(expr, &value),
                Operand::Place(_) => self.keep_value(&value, None),
            });
        }
        forget(self);
        values
    }
}
