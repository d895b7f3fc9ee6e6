//! Code and memory that are not modelled: they may change all that they can reach.

use loopwise_ir::{CheckKind, Origin, StmtKind, Term};

use super::call::Call;
use super::emit::phrases;
use super::memory::{Key, ObjectId, Target, Trait};
use super::{Claim, Lowerer, Pointer, Value};
use crate::c::MODEL_PREFIX;
use crate::c::ast::{Expr, FunctionId, Skipped, Storage};
use crate::c::types::{BOOL, Kind, Type};
use crate::limits::{MAX_INLINED_DEPTH, MAX_INLINED_SIZE};

/// Which global variables some code can name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    None,
    Exported,
    All,
}

impl Lowerer<'_> {
    /// Any value of the type. For a record it is opaque, and storing it invents the members.
    pub(super) fn arbitrary(&mut self, ty: &Type, origin: Origin) -> Value {
        self.arbitrary_at(ty, &[], origin)
    }

    /// Any value of the type, which may differ for each index.
    pub(super) fn arbitrary_at(&mut self, ty: &Type, index: &[Term], origin: Origin) -> Value {
        match ty.kind() {
            Kind::Void => Value::Void,
            Kind::Bool | Kind::Int(_) => {
                Value::Int(self.choose(index.len(), ty.integer(), origin).select(index))
            }
            Kind::Pointer(_) => {
                let is_null = self.choose(index.len(), Some(BOOL), origin).select(index).differs(0);
                Value::Pointer(Pointer::choice(is_null, &Pointer::null(), &Target::Unknown.into()))
            }
            _ => Value::Opaque,
        }
    }

    pub(super) fn escape(&mut self, value: &Value) {
        match value {
            Value::Pointer(pointer) => self.memory.escape(pointer),
            Value::Record(place) => {
                place
                    .pointer
                    .targets()
                    .filter_map(Target::node)
                    .for_each(|node| self.memory.escape_contents(node));
            }
            _ => {}
        }
    }

    /// A write whose effect on the target is not modelled.
    pub(super) fn write_blindly(&mut self, target: Target) {
        let origin = Origin::Invented(format!(
            "the effect of `{}`, which is not modelled",
            self.quote(self.span)
        ));
        match target.node() {
            Some(node) => {
                self.memory.escape_contents(node);
                self.havoc_node(node, &origin, Target::Unknown);
            }
            None if target == Target::Unknown => self.havoc_exposed([], Sight::Exported, &origin),
            None => {}
        }
    }

    fn can_name(&self, id: ObjectId, sight: Sight) -> bool {
        let Key::Static(variable) = self.memory[id].key else { return false };
        let variable = self.file.variable(variable);
        match variable.storage {
            _ if sight == Sight::None => false,
            Storage::Static => {
                let is_changed = variable.other_uses > 0
                    || !self.memory.targets_under(self.memory[id].root).is_empty();
                is_changed && (sight == Sight::All || self.memory.calls_back())
            }
            _ => true,
        }
    }

    /// Havocs what can be reached from `start`, and with some sight of the globals, from those and
    /// from all that has escaped.
    fn havoc_exposed(
        &mut self,
        start: impl IntoIterator<Item = ObjectId>,
        sight: Sight,
        origin: &Origin,
    ) {
        if sight != Sight::None {
            self.last_blind_write = Some(self.lists);
        }
        let is_exposed =
            |id: &ObjectId| self.can_name(*id, sight) || self.memory[*id].is(Trait::Escaped);
        let exposed = self.memory.objects().filter(|_| sight != Sight::None).filter(is_exposed);
        for id in self.memory.reachable(exposed.chain(start)) {
            // Its pointers become unknown ones, which reach only what has escaped.
            self.memory.escape_contents(self.memory[id].root);
            if self.exists(id) && !self.memory[id].read_only {
                self.havoc_object(id, origin, Target::Unknown);
            }
        }
    }

    fn objects_behind(&self, value: &Value) -> Vec<ObjectId> {
        let targets = match value {
            Value::Pointer(pointer) => pointer.targets().collect(),
            Value::Record(place) => place
                .pointer
                .targets()
                .filter_map(Target::node)
                .flat_map(|node| self.memory.targets_under(node))
                .collect(),
            _ => Vec::new(),
        };
        targets.into_iter().filter_map(Target::node).map(|node| self.memory[node].object).collect()
    }

    /// Havocs the globals, and all that these arguments lead to.
    pub(crate) fn havoc_reachable(&mut self, arguments: &[Value], origin: Origin) {
        let start: Vec<_> = arguments.iter().flat_map(|value| self.objects_behind(value)).collect();
        self.havoc_exposed(start, Sight::All, &origin);
    }

    /// Lets the arguments escape, but for memory that the callee promises only to read.
    fn hand_over(&mut self, call: &Call) {
        for (value, ty) in &call.arguments {
            match value {
                Value::Pointer(pointer)
                    if ty.pointee().is_some_and(|ty| ty.qualifiers.constant)
                        && call.result.pointee().is_none() =>
                {
                    pointer
                        .targets()
                        .filter_map(Target::node)
                        .for_each(|node| self.memory.escape_contents(node));
                }
                _ => self.escape(value),
            }
        }
    }

    /// Whether the function is the library's, the compiler's or the verifier's.
    pub(super) fn is_standard(&self, id: FunctionId) -> bool {
        let function = self.file.function(id);
        let header = self.job.sources.get(function.span.file.0 as usize);
        header.is_some_and(|file| file.modelled)
            || ["__builtin_", "__VERIFIER_", MODEL_PREFIX]
                .iter()
                .any(|prefix| function.name.starts_with(prefix))
    }

    pub(super) fn call_without_body(&mut self, id: FunctionId, call: &Call) -> Value {
        let function = self.file.function(id);
        let name = &function.name;
        if let Some(Err(cause)) = function.definition.as_ref().map(|definition| &definition.body) {
            self.skip_in(name, cause.span, cause.reason.clone());
            return self.call_blindly(call, Sight::All, format!("`{name}`, which cannot be read"));
        }
        if self.is_standard(id) {
            return self.call_unmodelled_library(name, call);
        }
        let effects = "only exported globals and memory that it has been handed";
        let text = format!("`{name}` has no body: it is taken to be safe, and to change {effects}");
        self.note(self.span, text);
        // What ends a branch, or is handed a comparison, may well be a way to stop on an error.
        let is_guard = self.final_calls.contains(&call.site)
            || call.arguments.iter().any(|(value, _)| matches!(value, Value::Bool(_)));
        if is_guard && !call.is_used && !function.never_returns {
            self.maybe_stop(format!("whether `{name}`, which has no body, returns"));
        }
        self.call_blindly(call, Sight::Exported, format!("`{name}`, which has no body"))
    }

    /// Most of the library changes only what its arguments point to, and keeps no pointer.
    fn call_unmodelled_library(&mut self, name: &str, call: &Call) -> Value {
        let callee = format!("`{name}`, which is not modelled");
        let pointers = call.arguments.iter().filter_map(|(value, ty)| Some((value, ty.pointee()?)));
        let memory: Vec<_> = pointers.filter(|(_, ty)| self.file.size_of(ty).is_some()).collect();
        if !memory.is_empty() {
            self.note(self.span, format!("{callee}, stays within the memory that it is handed"));
        }
        let goes_further = call.result.pointee().is_some()
            || name.ends_with("scanf")
            || matches!(name, "raise" | "kill" | "pause")
            || memory.iter().any(|(_, ty)| ty.signature().is_some());
        if goes_further {
            return self.call_blindly(call, Sight::Exported, callee);
        }
        let writable = memory.iter().filter(|(_, ty)| !ty.qualifiers.constant);
        let is_unknown = |value: &Value| value.pointer().targets().any(|at| at == Target::Unknown);
        let is_lost = writable.clone().any(|(value, _)| is_unknown(value));
        let start: Vec<_> = writable.flat_map(|(value, _)| self.objects_behind(value)).collect();
        let origin = Origin::Invented(format!("the result of {callee}"));
        self.havoc_exposed(start, if is_lost { Sight::Exported } else { Sight::None }, &origin);
        if call.is_used { self.arbitrary(call.result, origin) } else { Value::Void }
    }

    fn maybe_stop(&mut self, why: String) {
        let stops = !self.invent_truth(why);
        self.when(stops, |lowerer| lowerer.emit(StmtKind::Stop));
    }

    pub(super) fn call_unknown_pointer(&mut self, call: &Call) -> Value {
        let text = self.quote(self.span);
        self.note(self.span, format!("the function that `{text}` calls is safe"));
        self.call_blindly(call, Sight::All, format!("`{text}`, which calls an unknown function"))
    }

    pub(super) fn call_beyond_limit(&mut self, id: FunctionId, call: &Call) -> Value {
        let name = self.file.function(id).name.trim_start_matches(MODEL_PREFIX);
        let limits = format!(
            "{MAX_INLINED_DEPTH} nested calls and {MAX_INLINED_SIZE} statements and expressions"
        );
        self.skip(
            self.span,
            format!("this call of `{name}` is past the limits on inlining ({limits})"),
        );
        self.check_skipped(false, format!("`{name}`, which is not inlined"));
        self.call_blindly(call, Sight::All, format!("`{name}`, which is not inlined"))
    }

    fn call_blindly(&mut self, call: &Call, sight: Sight, callee: String) -> Value {
        self.hand_over(call);
        self.havoc_exposed([], sight, &Origin::Invented(format!("the effect of {callee}")));
        let origin = Origin::Invented(format!("the result of {callee}"));
        if call.is_used { self.arbitrary(call.result, origin) } else { Value::Void }
    }

    pub(super) fn skipped_code(&mut self, expr: &Expr, skipped: &Skipped) -> Value {
        let why = format!("`{}`, which is skipped", self.quote(expr.span));
        self.skip(skipped.cause.span, skipped.cause.reason.clone());
        self.check_skipped(skipped.asserts, why.clone());
        let named: Vec<_> =
            skipped.variables.iter().map(|id| self.object_of_variable(*id)).collect();
        named.iter().for_each(|id| self.memory.learn(*id, Trait::Escaped));
        let sight = match (skipped.calls, named.is_empty()) {
            (true, _) => Sight::All,
            (false, false) => Sight::Exported,
            (false, true) => Sight::None,
        };
        if skipped.calls && expr.ty.is_void() {
            self.maybe_stop(why.clone());
        }
        let origin = Origin::Invented(why);
        self.havoc_exposed(named, sight, &origin);
        self.arbitrary(&expr.ty, origin)
    }

    /// An obligation that stands for those in skipped code, and can be neither proved nor violated.
    fn check_skipped(&mut self, asserts: bool, why: String) {
        let kind = if asserts { CheckKind::Assert } else { CheckKind::Bounds };
        if self.is_enabled(kind) {
            let text = self.quote(self.span);
            let (claim, failure) =
                (format!("`{text}` is safe"), phrases![format!("`{text}` fails")]);
            let holds = self.invent_truth(why);
            self.check(Claim { kind, span: self.span, fatal: false, claim, failure }, holds);
        }
    }
}
