//! Statements.

use loopwise_ir::{Label, LoopForm, LoopId, Term};

use super::{Lowerer, Value};
use crate::c::ast::{Case, Expr, LabelId, Loop, Stmt, StmtKind};
use crate::c::types::BOOL;

impl<'a> Lowerer<'a> {
    /// A block, which a jump to one of the labels in `entered` may be on its way into.
    pub(super) fn statements(&mut self, items: &'a [Stmt], entered: &[LabelId]) {
        self.scoped(|lowerer| lowerer.sequence(items, entered, &[]));
    }

    pub(super) fn statement(&mut self, stmt: &'a Stmt, entered: &[LabelId]) {
        self.at(stmt.span, |lowerer| match &stmt.kind {
            StmtKind::Expr(expr) => lowerer.effect(expr),
            StmtKind::Declare(id, initializer) => lowerer.declare(*id, initializer.as_ref()),
            StmtKind::Length(id, length) => lowerer.set_length(*id, length, false),
            StmtKind::Block(items) => lowerer.statements(items, entered),
            StmtKind::If(test, then, otherwise) => {
                lowerer.if_statement(test, [then, otherwise], entered)
            }
            StmtKind::Loop(found) => lowerer.loop_statement(found, entered),
            StmtKind::Switch(body) => {
                lowerer.breakable(|lowerer, _| lowerer.statements(body, entered))
            }
            StmtKind::Dispatch(value, cases, default) => lowerer.dispatch(value, cases, *default),
            StmtKind::Label(label, _) => lowerer.label(*label, entered),
            StmtKind::Goto(label) => lowerer.goto(*label),
            StmtKind::Break => lowerer.leave(lowerer.frame().breaks.last().copied()),
            StmtKind::Continue => lowerer.leave(lowerer.frame().continues.last().copied()),
            StmtKind::Return(value) => lowerer.return_statement(value.as_ref()),
            StmtKind::Annotation(annotation) => lowerer.annotation(annotation),
        });
    }

    /// GNU's `({ … })`.
    pub(super) fn block_value(
        &mut self,
        expr: &Expr,
        items: &'a [Stmt],
        last: Option<&'a Expr>,
    ) -> Value {
        // A record must be copied out before its variable ends.
        let holder = (!expr.ty.is_scalar() && !expr.ty.is_void()).then(|| self.holder_for(expr));
        self.scoped(|lowerer| {
            lowerer.sequence(items, &[], &[]);
            let value = last.map_or(Value::Void, |last| lowerer.value(last));
            let Some(holder) = holder else { return value };
            lowerer.store(&holder, &value);
            Value::Record(holder)
        })
    }

    fn leave(&mut self, target: Option<Label>) {
        target.into_iter().for_each(|label| self.exit(label));
    }

    fn if_statement(&mut self, test: &'a Expr, branches: [&'a [Stmt]; 2], entered: &[LabelId]) {
        let inner = branches.map(|branch| self.labels_within(branch, entered));
        let span = test.span;
        let test = if entered.is_empty() {
            self.condition(test)
        } else {
            let choice = self.temporary("branch", 0, Some(BOOL));
            let seeks_then = self.seeks(&inner[0]);
            self.assign(choice, seeks_then.indicator());
            self.unless_seeking(entered, |lowerer| {
                let holds = lowerer.condition(test);
                lowerer.assign(choice, holds.indicator());
            });
            Term::from(choice).differs(0)
        };
        if test.is_true() || test.is_false() {
            return self.statements(branches[usize::from(test.is_false())], &[]);
        }
        let [then, otherwise] = [(0, test), (1, !test)].map(|(side, test)| {
            self.note_final_call(branches[side]);
            self.under(test, |lowerer| lowerer.statements(branches[side], &inner[side])).0
        });
        self.at(span, |lowerer| lowerer.branch(test, then, otherwise));
    }

    pub(super) fn note_final_call(&mut self, items: &[Stmt]) {
        match items.last().map(|last| &last.kind) {
            Some(StmtKind::Expr(expr)) => _ = self.final_calls.insert(expr.unconverted().id),
            Some(StmtKind::Block(inner) | StmtKind::Switch(inner)) => self.note_final_call(inner),
            Some(StmtKind::Loop(found)) if !found.tests_first => self.note_final_call(&found.body),
            _ => {}
        }
    }

    fn breakable(&mut self, lower: impl FnOnce(&mut Self, Label)) {
        let end = self.new_label();
        self.frame_mut().breaks.push(end);
        self.block(end, |lowerer| lower(lowerer, end));
        self.frame_mut().breaks.pop();
    }

    fn loop_statement(&mut self, found: &'a Loop, entered: &[LabelId]) {
        // `do { … } while (0)` is how macros write a block.
        if !found.tests_first
            && found.test.as_ref().and_then(Expr::as_int) == Some(0)
            && found.annotations.is_empty()
        {
            return self.breakable(|lowerer, _| lowerer.loop_body(found, entered));
        }
        let form = if found.from_macro { LoopForm::Macro } else { LoopForm::Statement };
        let id = self.new_loop(form, found.keyword);
        self.mark_loop_entry(id);
        self.enter_loop(found, id);
        self.breakable(|lowerer, end| {
            lowerer.repeat(id, |lowerer| lowerer.iteration(found, id, end, entered))
        });
        self.describe_loop(found, id);
    }

    fn iteration(&mut self, found: &'a Loop, id: LoopId, end: Label, entered: &[LabelId]) {
        self.unless_seeking(entered, |lowerer| {
            lowerer.loop_head(found, id);
            lowerer.leave_unless(found.test.as_ref().filter(|_| found.tests_first), end);
        });
        self.loop_body(found, entered);
        if let Some(step) = &found.step {
            self.effect(step);
        }
        self.leave_unless(found.test.as_ref().filter(|_| !found.tests_first), end);
        self.loop_end(found, id);
    }

    fn loop_body(&mut self, found: &'a Loop, entered: &[LabelId]) {
        let next = self.new_label();
        self.frame_mut().continues.push(next);
        self.block(next, |lowerer| lowerer.statements(&found.body, entered));
        self.frame_mut().continues.pop();
    }

    fn leave_unless(&mut self, test: Option<&'a Expr>, end: Label) {
        let Some(test) = test else { return };
        let holds = self.condition(test);
        if !holds.is_true() {
            self.at(test.span, |lowerer| {
                let (otherwise, ()) = lowerer.apart(|lowerer| lowerer.exit(end));
                lowerer.branch(holds, Vec::new(), otherwise);
            });
        }
    }

    fn dispatch(&mut self, operand: &'a Expr, cases: &[Case], default: Option<LabelId>) {
        let value = self.value(operand).int();
        for case in cases {
            let matches = match case.values {
                Some((low, high)) => value.in_range(low, high + 1),
                None => !self.invent_truth("a `case` whose value is not known".to_owned()),
            };
            self.when(matches, |lowerer| lowerer.goto(case.label));
        }
        match default {
            Some(label) => self.goto(label),
            None => self.leave(self.frame().breaks.last().copied()),
        }
    }

    fn return_statement(&mut self, value: Option<&'a Expr>) {
        let result = self.frame().result.clone();
        match value {
            Some(value) if !result.ty.is_void() => {
                self.destination = format!("{}()", self.function_name());
                let value = self.value(value);
                self.store(&result, &value);
            }
            Some(value) => self.effect(value),
            None => self.return_nothing(),
        }
        self.exit(self.frame().returns);
    }
}
