//! Where annotations enter the lowering.

use loopwise_ir::{LoopId, Origin, Span};

use super::{Frame, Lowerer};
use crate::c::ast::{Annotation, FunctionId, Loop};

impl Lowerer<'_> {
    fn skip_annotation(&mut self, span: Span) {
        self.skip(span, "annotations are not read".to_owned());
    }

    pub(super) fn assume_contract(&mut self, _function: FunctionId) {
        self.refuse("contracts are not read".to_owned());
    }

    pub(super) fn check_contract(&mut self, _function: FunctionId) {}

    pub(super) fn check_requires(&mut self, _function: FunctionId, call: Span) {
        self.skip_annotation(call);
    }

    pub(super) fn apply_contract(&mut self, _function: FunctionId, _call: Span) {
        let Frame { parameters, result, .. } = self.frame();
        let (parameters, result) = (parameters.clone(), result.clone());
        let arguments: Vec<_> = parameters.iter().map(|place| self.load(place)).collect();
        let origin = Origin::Invented("a contract".to_owned());
        self.havoc_reachable(&arguments, origin.clone());
        self.havoc_place(&result, origin);
    }

    pub(super) fn annotation(&mut self, annotation: &Annotation) {
        self.skip_annotation(annotation.syntax.span);
    }

    pub(super) fn enter_loop(&mut self, _found: &Loop, _id: LoopId) {}

    pub(super) fn loop_head(&mut self, _found: &Loop, _id: LoopId) {}
}
