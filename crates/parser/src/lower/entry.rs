//! The entry point: the state in which it starts, and its body.

use itertools::Itertools;
use loopwise_ir::{Origin, Symbol, Term, write_set};

use super::Lowerer;
use super::memory::{Arbitrary, Key, ObjectId, PathId, Trait};
use crate::c::ast::{Body, Expr, ExprKind, StmtKind};

impl<'a> Lowerer<'a> {
    pub(super) fn is_main(&self) -> bool {
        self.file.function(self.job.entry).name == "main"
    }

    pub(super) fn entry_point(&mut self) {
        let (id, function) = (self.job.entry, self.file.function(self.job.entry));
        self.push_frame(id, PathId::ENTRY, None);
        let body = match function.definition.as_ref().map(|definition| &definition.body) {
            Some(Ok(body)) => body,
            Some(Err(cause)) => {
                return self.at(cause.span, |lowerer| lowerer.refuse(cause.reason.clone()));
            }
            None => return self.refuse("it has no body".to_owned()),
        };
        self.frame_mut().body = Some(body);
        self.starting_state(body);
        for length in &body.lengths {
            if let StmtKind::Length(holder, value) = &length.kind {
                self.at(length.span, |lowerer| lowerer.set_length(*holder, value, true));
            }
        }
        self.place_mark(self.frame().pre);
        self.set_start(self.frame().pre);
        self.assume_preconditions(id);
        self.check_coverage(id);
        if function.contracts.is_empty() && !self.is_main() {
            self.find_leading_asserts(body);
        }
        // Large tables do not count against inlining.
        self.size = 0;
        let start = self.code.len();
        let recurs = self.memory.hints.is_recursive(PathId::ENTRY);
        self.run_activations(body, |lowerer| {
            body.lengths
                .iter()
                .filter(|_| recurs)
                .for_each(|length| lowerer.statement(length, &[]));
        });
        self.memory.learn_written(write_set(&self.code[start..]));
        if !function.contracts.is_empty() {
            self.check_contract(id);
        }
        self.settle_overlap();
    }

    fn starting_state(&mut self, body: &Body) {
        for &variable in &body.parameters {
            let id = self.object_of_variable(variable);
            if self.memory[id].arbitrary.is_none() {
                self.memory.object_mut(id).arbitrary =
                    Some(Arbitrary { variable, origin: Origin::Parameter });
            }
            self.at(self.memory[id].span, |lowerer| lowerer.start_arbitrary(id));
        }
        // A constant's initialiser may read an earlier constant.
        let order = |id: &ObjectId| {
            if let Key::Static(variable) = self.memory[*id].key { Some(variable) } else { None }
        };
        let lasting = self.memory.objects().filter(|id| self.memory[*id].call().is_none());
        for id in lasting.sorted_by_key(order).collect_vec() {
            self.at(self.memory[id].span, |lowerer| lowerer.start_object(id));
        }
    }

    fn start_object(&mut self, id: ObjectId) {
        let object = &self.memory[id];
        let (count, freed) = (object.count, object.freed);
        match object.key {
            _ if object.arbitrary.is_some() => self.start_arbitrary(id),
            _ if object.read_only && !object.is(Trait::Read) && !self.holds_pointers(id) => {}
            _ if let Some(cells) = object.text.clone() => self.set_text(id, &cells),
            Key::Static(variable) => match &self.file.variable(variable).initializer {
                Some(initializer) => self.initialise(id, initializer),
                None => {
                    self.memory.leaves(object.root).into_iter().for_each(|leaf| self.set_zero(leaf))
                }
            },
            // Each instance of a family is used once, so all can be left uninitialised now.
            Key::Heap(_) if object.rank > 0 => self.leave_uninitialised(id),
            _ => return,
        }
        for variable in count.into_iter().chain(freed) {
            self.assign(variable, Term::tabulate(variable.arity(), |_| Term::int(0)));
        }
    }

    /// Finds the calls of `assert` that come before anything has been computed.
    fn find_leading_asserts(&mut self, body: &Body) {
        for stmt in &body.statements {
            match &stmt.kind {
                StmtKind::Expr(expr) if self.is_assert(expr) => self.leading_asserts.push(expr.id),
                StmtKind::Declare(_, initializer)
                    if initializer
                        .iter()
                        .flat_map(|parts| &parts.0)
                        .all(|(_, value)| value.as_int().is_some()) => {}
                _ => return,
            }
        }
    }

    fn is_assert(&self, expr: &Expr) -> bool {
        let ExprKind::Call(callee, _) = &expr.kind else { return false };
        let ExprKind::Function(id) = callee.kind else { return false };
        self.file.function(id).name == "__loopwise_assert"
    }

    /// Whether a leading `assert` of this condition speaks of the parameters.
    pub(super) fn constrains_parameters(&self, condition: Term) -> bool {
        let of_parameter = |symbol: &Symbol| {
            let arbitrary =
                self.memory.owner(*symbol).and_then(|id| self.memory[id].arbitrary.as_ref());
            arbitrary
                .zip(self.frames[0].body)
                .is_some_and(|(start, body)| body.parameters.contains(&start.variable))
        };
        self.frames.len() == 1 && condition.symbols().iter().any(of_parameter)
    }
}
