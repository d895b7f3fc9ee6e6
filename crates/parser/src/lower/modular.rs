//! Decides whether a callee's contract can stand in for its body.
//!
//! The callee's own proof takes more for granted than its contract says: that its pointers are
//! usable and its buffers long enough, and apart from each other and from its globals.
//! Nor can a contract say what the callee frees, or into which object its result points. Where any
//! of this is in doubt, the body is inlined.

use std::collections::BTreeSet;

use loopwise_ir::CheckKind;

use super::call::Call;
use super::memory::{Key, ObjectId, Target};
use super::{Lowerer, Pointer, Value};
use crate::Mode;
use crate::c::ast::FunctionId;

impl Lowerer<'_> {
    /// Checks the callee's `requires`, and tells whether its contract has replaced its body.
    pub(super) fn use_contract(&mut self, id: FunctionId, call: &Call) -> bool {
        let function = self.file.function(id);
        if function.contracts.is_empty() {
            return false;
        }
        let span = self.span;
        let described = self.described_by(|lowerer| lowerer.check_requires(id, span));
        let is_modular = self.job.mode == Mode::Modular && self.is_enabled(CheckKind::Contract);
        if function.body().is_none() {
            self.note(span, format!("`{}` meets its contract", function.name));
        } else if is_modular && self.fits_proof(id, call, &described) {
            let text = format!("`{}` meets its contract, which is checked apart", function.name);
            self.note(span, text);
            self.program.source.summarises_calls = true;
        } else {
            return false;
        }
        self.apply_contract(id);
        true
    }

    fn fits_proof(&self, id: FunctionId, call: &Call, described: &BTreeSet<ObjectId>) -> bool {
        let has_rows = self.file.function(id).body().is_some_and(|body| !body.lengths.is_empty());
        let is_simple = !has_rows && !self.file.holds_pointers(call.result);
        let Some(mut objects) = self.globals_used(id).filter(|_| is_simple) else { return false };
        for (value, ty) in &call.arguments {
            match value {
                Value::Pointer(pointer) if self.is_plain_buffer(pointer, described) => {
                    let own = self.memory.objects_of(pointer);
                    if own.iter().any(|id| objects.contains(id)) {
                        return false;
                    }
                    objects.extend(own);
                }
                _ if self.file.holds_pointers(ty) => return false,
                _ => {}
            }
        }
        true
    }

    /// The globals that a function uses, unless it can reach memory in other ways too.
    fn globals_used(&self, id: FunctionId) -> Option<Vec<ObjectId>> {
        let mut globals = Vec::new();
        for reached in self.file.reached_from([id]) {
            let function = self.file.function(reached);
            match &function.definition {
                Some(definition) if definition.calls_indirectly || definition.body.is_err() => {
                    return None;
                }
                Some(definition) => globals.extend(&definition.globals),
                None if matches!(
                    function.name.trim_start_matches("__builtin_"),
                    "free" | "realloc"
                ) =>
                {
                    return None;
                }
                None if self.is_standard(reached) || !function.contracts.is_empty() => {}
                None => return None,
            }
        }
        let leads_on =
            globals.iter().any(|id| self.file.holds_pointers(&self.file.variable(*id).ty));
        let objects = globals.into_iter().filter_map(|id| self.memory.find(&Key::Static(id)));
        (!leads_on).then(|| objects.collect())
    }

    /// Whether the `requires` has asked for the memory to be valid, and it is nothing special.
    fn is_plain_buffer(&self, pointer: &Pointer, described: &BTreeSet<ObjectId>) -> bool {
        let is_plain = |id: &ObjectId| {
            described.contains(id) && !self.memory[*id].read_only && !self.holds_pointers(*id)
        };
        let is_typed = |target: Target| {
            target.is_null()
                || matches!(target, Target::Cell(_) | Target::Flat(..) | Target::Invalid)
        };
        let objects = self.memory.objects_of(pointer);
        !objects.is_empty() && objects.iter().all(is_plain) && pointer.targets().all(is_typed)
    }

    pub(super) fn holds_pointers(&self, id: ObjectId) -> bool {
        self.file.holds_pointers(&self.memory[self.memory[id].root].ty)
    }
}
