//! Recursion without a contract, as a loop.
//!
//! At a recursive call the run either goes down, which restarts the function with the new arguments
//! and never comes back, or steps over the call with invented values for all that it may change.
//! Every activation is reached by some such run, so an invariant of the loop is a contract for the
//! parameters that holds by induction. A call in tail position only goes down, and loses nothing.

use loopwise_ir::{Label, LoopForm, Origin, StmtKind as CodeKind, Symbol, Term, write_set};

use super::call::Call;
use super::memory::{Blueprint, Key, PathId, Target, Trait};
use super::{Lowerer, Value};
use crate::Mode;
use crate::c::ast::{Body, Expr, ExprId, ExprKind, FunctionId, Stmt, StmtKind};
use crate::c::types::BOOL;

/// The concrete mode unrolls until there would be about this many copies of a body.
const UNROLLED_COPIES: usize = 40;

#[derive(Clone)]
pub(super) struct Recursion {
    again: Label,
    /// Whether the run has gone down into a call that it cannot return from.
    nested: Symbol,
    /// Whether it has gone down at all, if that matters.
    restarted: Option<Symbol>,
    tail_calls: Vec<ExprId>,
}

impl<'a> Lowerer<'a> {
    /// Whether a call of this function is recursive, and is not to be unrolled.
    pub(super) fn must_recur(&self, id: FunctionId) -> bool {
        let running = self.frames.iter().filter(|frame| frame.function == id).count();
        if running == 0 || self.job.mode == Mode::Modular {
            return running > 0;
        }
        let copies = self.frames.iter().try_fold(1usize, |copies, frame| {
            let sites = self
                .file
                .function(frame.function)
                .definition
                .as_ref()
                .map_or(1, |found| found.self_calls);
            copies.checked_mul(sites.max(1))
        });
        self.frames.len() > UNROLLED_COPIES / 2
            || copies.is_none_or(|copies| copies > UNROLLED_COPIES)
    }

    /// Lowers a body, in a loop if it recurs. `start` sets what depends on the parameters.
    pub(super) fn run_activations(&mut self, body: &'a Body, start: impl FnOnce(&mut Self)) {
        let (path, returns) = (self.frame().path, self.frame().returns);
        if !self.memory.hints.is_recursive(path) {
            start(self);
            return self.block(returns, |lowerer| lowerer.activation(&body.statements));
        }
        self.program.source.summarises_calls = true;
        let (again, nested) = (self.new_label(), self.temporary("nested", 0, Some(BOOL)));
        let mut tail_calls = Vec::new();
        find_tail_calls(&body.statements, self.frame().result.ty.is_void(), &mut tail_calls);
        let has_preconditions = path == PathId::ENTRY && !self.leading_asserts.is_empty();
        let restarted = has_preconditions.then(|| self.temporary("restarted", 0, Some(BOOL)));
        self.frame_mut().recursion = Some(Recursion { again, nested, restarted, tail_calls });
        self.descents.insert(again);
        restarted.into_iter().chain([nested]).for_each(|flag| self.assign(flag, Term::int(0)));
        let id = self.new_loop(LoopForm::Internal, self.file.function(self.frame().function).span);
        let first_pre = self.frame().pre;
        let iteration = |lowerer: &mut Self| {
            lowerer.frame_mut().pre = lowerer.mark();
            start(lowerer);
            lowerer.block(again, |lowerer| lowerer.activation(&body.statements));
            restarted.into_iter().for_each(|flag| lowerer.assign(flag, Term::int(1)));
        };
        let (mut code, ()) =
            self.apart(|lowerer| lowerer.block(returns, |lowerer| lowerer.repeat(id, iteration)));
        self.frame_mut().pre = first_pre;
        let mut written = write_set(&code);
        let may_nest = written.remove(&nested);
        self.memory.learn_effects(path, written);
        self.code.append(&mut code);
        if may_nest {
            self.when(Term::from(nested).differs(0), |lowerer| lowerer.emit(CodeKind::Stop));
        }
    }

    /// Whether the entry point runs for its outside caller; `None` if it always does.
    pub(super) fn is_first_activation(&self) -> Option<Term> {
        Some(Term::from(self.frames[0].recursion.as_ref()?.restarted?).equals(0))
    }

    pub(super) fn recur(&mut self, id: FunctionId, call: &Call) -> Value {
        let level = self.frames.iter().rposition(|frame| frame.function == id).unwrap_or(0);
        let (path, result) = (self.frames[level].path, self.frames[level].result.clone());
        let origin =
            Origin::Invented(format!("what the recursive call `{}` does", self.quote(self.span)));
        let Some(recursion) = self.frames[level].recursion.clone() else {
            self.memory.hints.learn_recursive(path);
            return self.arbitrary(call.result, origin);
        };
        if level + 1 == self.frames.len() && recursion.tail_calls.contains(&call.site) {
            self.descend(level, call, recursion.again);
            return self.load(&result);
        }
        let goes_down = self.choose(0, Some(BOOL), origin.clone()).differs(0);
        self.when(goes_down, |lowerer| {
            lowerer.assign(recursion.nested, Term::int(1));
            lowerer.descend(level, call, recursion.again);
        });
        for symbol in self.memory.effects(path) {
            self.havoc(symbol, origin.clone());
        }
        let mut exposed = self.live[self.frames[level].older..].to_vec();
        exposed.retain(|id| self.memory[*id].is(Trait::Escaped));
        exposed.into_iter().for_each(|id| self.havoc_object(id, &origin, Target::Unknown));
        if result.ty.integer().is_some() || !call.is_used {
            return self.arbitrary(call.result, origin);
        }
        // A pointer in the result can have only the targets that some `return` gives it.
        for id in self.memory.objects_of(&result.pointer) {
            self.memory
                .symbols_under(self.memory[id].root)
                .into_iter()
                .for_each(|symbol| self.havoc(symbol, origin.clone()));
        }
        let (own, span) = (self.frame().path, self.span);
        let blueprint =
            Blueprint { name: "", ty: &result.ty, span, path: own, rank: 0, indexed: false };
        let copy = self.memory.object(self.file, Key::Temporary(own, call.site), &blueprint);
        self.live.push(copy);
        let value = self.load(&result);
        self.store(&self.whole(copy), &value);
        self.load(&self.whole(copy))
    }

    /// Restarts the function at this level of the call stack. The variables of the activations that
    /// are left are about to be used again, so pointers to them lose track of their targets.
    fn descend(&mut self, level: usize, call: &Call, again: Label) {
        let parameters = self.frames[level].parameters.clone();
        let older = self.frames[level].older;
        let left = self.live[older..].to_vec();
        for &id in &left {
            if self.memory[id].is(Trait::Escaped) {
                self.memory.escape_contents(self.memory[id].root);
            }
        }
        self.pass(parameters.clone(), call);
        let rest = self.live.split_off(older + parameters.len());
        self.redirect(&left, Target::Unknown);
        self.live.extend(rest);
        self.exit(again);
    }
}

/// Collects the calls after which the function does nothing but return their value.
/// With `at_end`, it returns nothing right after these statements.
fn find_tail_calls(items: &[Stmt], at_end: bool, found: &mut Vec<ExprId>) {
    for (position, item) in items.iter().enumerate() {
        let is_last = match items.get(position + 1) {
            Some(next) => matches!(next.kind, StmtKind::Return(None)),
            None => at_end,
        };
        match &item.kind {
            StmtKind::Return(Some(value)) => find_result_calls(value, found),
            StmtKind::Expr(expr) if is_last && expr.ty.is_void() => find_result_calls(expr, found),
            StmtKind::Block(inner) => find_tail_calls(inner, is_last, found),
            StmtKind::If(_, then, otherwise) => {
                find_tail_calls(then, is_last, found);
                find_tail_calls(otherwise, is_last, found);
            }
            StmtKind::Loop(inner) => find_tail_calls(&inner.body, false, found),
            StmtKind::Switch(inner) => find_tail_calls(inner, false, found),
            _ => {}
        }
    }
}

fn find_result_calls(expr: &Expr, found: &mut Vec<ExprId>) {
    match &expr.kind {
        ExprKind::Call(..) => found.push(expr.id),
        ExprKind::Conditional(_, then, otherwise) => {
            find_result_calls(then, found);
            find_result_calls(otherwise, found);
        }
        _ => {}
    }
}
