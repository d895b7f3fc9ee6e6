//! Calls: inlining, and the choice between a body and a contract.

use loopwise_ir::{Label, Origin, Span, Stmt, StmtKind, Term};

use super::access::Updates;
use super::checks::Access;
use super::jumps::Jumps;
use super::memory::{Blueprint, Key, ObjectId, PathId, Target};
use super::order::Operand;
use super::recursion::Recursion;
use super::{Lowerer, Mark, Place, Pointer, Value};

use crate::c::ast::{self, Body, Expr, ExprId, ExprKind, FunctionId};
use crate::c::types::Type;
use crate::limits::{MAX_INLINED_DEPTH, MAX_INLINED_SIZE, MAX_SYNTAX_DEPTH};

/// A function that is running.
pub(crate) struct Frame<'a> {
    pub(crate) function: FunctionId,
    pub(crate) parameters: Vec<Place>,
    pub(crate) result: Place,
    /// Where the parameters have been set.
    pub(crate) pre: Mark,
    pub(super) path: PathId,
    /// `None` for the entry point.
    call: Option<Span>,
    /// Set once the body runs. Until then, all that happens is the caller's.
    pub(super) body: Option<&'a Body>,
    /// The span of the user's call, if this is a library model.
    model_call: Option<Span>,
    pub(super) returns: Label,
    pub(super) breaks: Vec<Label>,
    pub(super) continues: Vec<Label>,
    pub(super) jumps: Jumps,
    pub(super) recursion: Option<Recursion>,
    /// How many live objects are older than the call.
    pub(super) older: usize,
}

/// A call whose arguments have been evaluated.
pub(super) struct Call<'a> {
    pub(super) site: ExprId,
    pub(super) result: &'a Type,
    pub(super) arguments: Vec<(Value, Type)>,
    /// The arguments as written. The library's own calls have none.
    pub(super) written: &'a [Expr],
    pub(super) is_used: bool,
    /// What the result is about to be made a pointer to.
    pub(super) pointee: Option<&'a Type>,
}

impl Frame<'_> {
    pub(super) fn has_labels(&self) -> bool {
        self.body.is_some_and(|body| !body.labels.is_empty())
    }
}

impl<'a> Lowerer<'a> {
    pub(crate) fn frame(&self) -> &Frame<'a> {
        self.frames.last().expect("the entry point has a frame")
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("the entry point has a frame")
    }

    pub(super) fn model_call(&self) -> Option<Span> {
        self.frames.last().and_then(|frame| frame.model_call)
    }

    fn user_frames(&self) -> impl DoubleEndedIterator<Item = &Frame<'a>> {
        self.frames.iter().filter(|frame| frame.body.is_some() && frame.model_call.is_none())
    }

    /// The function whose text is being lowered.
    pub(super) fn function_name(&self) -> String {
        let id = self.user_frames().next_back().map_or(self.job.entry, |frame| frame.function);
        self.file.function(id).name.to_string()
    }

    pub(super) fn calls(&self) -> Vec<Span> {
        self.user_frames().filter_map(|frame| frame.call).collect()
    }

    pub(super) fn call(
        &mut self,
        expr: &'a Expr,
        is_used: bool,
        pointee: Option<&'a Type>,
    ) -> Value {
        let ExprKind::Call(callee, written) = &expr.kind else { return Value::Void };
        let operands: Vec<_> = written.iter().chain([&**callee]).map(Operand::Value).collect();
        let mut values = self.unordered(&operands);
        let target = values.pop().unwrap_or(Value::Void).pointer();
        let arguments =
            values.into_iter().zip(written.iter().map(|argument| argument.ty.clone())).collect();
        let call = Call { site: expr.id, result: &expr.ty, arguments, written, is_used, pointee };
        match callee.kind {
            ExprKind::Function(id) => self.call_function(id, &call),
            _ => self.call_through(&target, expr, &call),
        }
    }

    fn call_through(&mut self, pointer: &Pointer, expr: &Expr, call: &Call<'a>) -> Value {
        let is_wrong = |target| matches!(target, Target::Null | Target::Invalid);
        let access = Access { span: self.span, writes: false, bases: Vec::new() };
        self.check_access(
            &access,
            "calls a function",
            "calls a null or uninitialised pointer",
            !pointer.when(is_wrong),
        );
        let result = self.holder_for(expr);
        let mut code = Vec::new();
        for (guard, address) in pointer.only(|target| !is_wrong(target)).cases() {
            let (case, ()) = self.apart(|lowerer| {
                let value = match address.target {
                    Target::Function(id) => lowerer.call_function(id, call),
                    _ => lowerer.call_unknown_pointer(call),
                };
                lowerer.store(&result, &value);
            });
            code = if code.is_empty() && guard.is_true() {
                case
            } else {
                self.apart(|l| l.branch(*guard, case, code)).0
            };
        }
        self.code.append(&mut code);
        self.load(&result)
    }

    pub(super) fn call_function(&mut self, id: FunctionId, call: &Call<'a>) -> Value {
        if let Some(value) = self.call_library(id, call) {
            return value;
        }
        let function = self.file.function(id);
        let value = match (function.body(), function.contracts.is_empty()) {
            (None, true) => self.call_without_body(id, call),
            _ => self.call_defined(id, call),
        };
        if function.never_returns && function.body().is_none() {
            self.emit(StmtKind::Stop);
        }
        value
    }

    /// Calls a function that has a body or a contract.
    pub(super) fn call_defined(&mut self, id: FunctionId, call: &Call<'a>) -> Value {
        let function = self.file.function(id);
        let is_full = self.size > MAX_INLINED_SIZE
            || self.depth > MAX_SYNTAX_DEPTH
            || self.frames.len() > MAX_INLINED_DEPTH;
        let recurs = self.must_recur(id);
        if function.contracts.is_empty() && (recurs || is_full) {
            return if recurs { self.recur(id, call) } else { self.call_beyond_limit(id, call) };
        }
        let path = self.memory.hints.path(self.frame().path, call.site, id);
        self.push_frame(id, path, Some(self.span));
        self.bind_arguments(call);
        let result = self.frame().result.clone();
        let is_done = self.use_contract(id, call);
        match function.body().filter(|_| !is_done && !recurs && !is_full) {
            Some(body) => {
                if self.final_calls.contains(&call.site) {
                    self.note_final_call(&body.statements);
                }
                self.run_body(body);
            }
            None if is_done => {}
            None => {
                self.pop_frame();
                return if recurs {
                    self.recur(id, call)
                } else {
                    self.call_beyond_limit(id, call)
                };
            }
        }
        self.pop_frame();
        let value = if call.is_used { self.load(&result) } else { return Value::Void };
        self.convert(value, &result.ty, call.result)
    }

    /// Starts a call. Its result outlives it, to the end of the caller's block.
    pub(super) fn push_frame(&mut self, id: FunctionId, path: PathId, call: Option<Span>) {
        let function = self.file.function(id);
        let (span, types) = (function.span, function.ty.signature());
        let unnamed = |ty| Blueprint { name: "", ty, span, path, rank: 0, indexed: false };
        let result = self.memory.object(
            self.file,
            Key::Result(path),
            &unnamed(types.map_or(&function.ty, |types| &types.result)),
        );
        self.live.push(result);
        let model_call = self.model_call().or(call.filter(|_| self.file.is_model(id)));
        let parameters: Vec<ObjectId> = match (function.body(), types) {
            (Some(body), _) => body
                .parameters
                .iter()
                .map(|id| self.memory.local(self.file, path, *id, model_call.is_none()))
                .collect(),
            (None, types) => (types.iter().flat_map(|types| &types.parameters).enumerate())
                .map(|(position, ty)| {
                    self.memory.object(self.file, Key::Argument(path, position), &unnamed(ty))
                })
                .collect(),
        };
        let frame = Frame {
            function: id,
            parameters: parameters.iter().map(|id| self.whole(*id)).collect(),
            result: self.whole(result),
            pre: self.new_mark(),
            path,
            call,
            body: None,
            model_call,
            returns: self.new_label(),
            breaks: Vec::new(),
            continues: Vec::new(),
            jumps: Jumps::default(),
            recursion: None,
            older: self.live.len(),
        };
        self.frames.push(frame);
        let outer = std::mem::replace(&mut self.block_loop_depth, self.loop_depth);
        parameters.into_iter().for_each(|id| self.begin(id));
        self.block_loop_depth = outer;
    }

    fn pop_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.live.truncate(frame.older);
        }
    }

    fn bind_arguments(&mut self, call: &Call) {
        self.pass(self.frame().parameters.clone(), call);
        self.place_mark(self.frame().pre);
    }

    /// Sets all the parameters at once.
    pub(super) fn pass(&mut self, parameters: Vec<Place>, call: &Call) {
        let mut updates = Updates::default();
        for (position, parameter) in parameters.iter().enumerate() {
            let value = match call.arguments.get(position) {
                Some((value, ty)) => self.convert(value.clone(), ty, &parameter.ty),
                None => self.arbitrary(
                    &parameter.ty,
                    Origin::Invented("an argument that is not passed".to_owned()),
                ),
            };
            self.plan_store(&mut updates, parameter, &value);
        }
        self.commit(updates);
        // `va_arg` gives the others as unknown pointers.
        call.arguments.iter().skip(parameters.len()).for_each(|(value, _)| self.escape(value));
    }

    fn run_body(&mut self, body: &'a Body) {
        self.frame_mut().body = Some(body);
        self.run_activations(body, |lowerer| {
            body.lengths.iter().for_each(|length| lowerer.statement(length, &[]))
        });
    }

    /// Lowers the statements of the running function, up to its return.
    pub(super) fn activation(&mut self, statements: &'a [ast::Stmt]) {
        let (mut code, ()) = self.apart(|lowerer| lowerer.statements(statements, &[]));
        let falls_off = completes(&code);
        self.code.append(&mut code);
        if falls_off {
            self.return_nothing();
            self.exit(self.frame().returns);
        }
    }

    pub(super) fn return_nothing(&mut self) {
        let result = self.frame().result.clone();
        if self.file.function(self.frame().function).name == "main" {
            return self.store(&result, &Value::Int(Term::int(0)));
        }
        self.memory
            .objects_of(&result.pointer)
            .into_iter()
            .for_each(|id| self.leave_uninitialised(id));
    }
}

/// Whether a run may reach the end of the code.
fn completes(code: &[Stmt]) -> bool {
    code.last().is_none_or(|last| match &last.kind {
        StmtKind::Exit(_) | StmtKind::Stop | StmtKind::Loop(_) => false,
        StmtKind::If(_, then, otherwise) => completes(then) || completes(otherwise),
        _ => true,
    })
}
