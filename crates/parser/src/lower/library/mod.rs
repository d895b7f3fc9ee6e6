//! The functions that need no body: the verifier's own, and the C library's.
//!
//! Those that are plain loops are written in C, in `models.c`, and inlined like the user's.

mod bytes;
mod format;
mod heap;

use loopwise_ir::{CheckKind, IntType, Origin, Premise, StmtKind, Term};

use super::call::Call;
use super::emit::phrases;
use super::memory::Target;
use super::{Claim, Lowerer, Pointer, Value};
use crate::c::ast::{ExprId, FunctionId};
use crate::c::types::{BOOL, CHAR, Kind, Type};
use crate::c::{File, MODEL_PREFIX};

const MODELS: &str = include_str!("models.c");

/// The C text of the models that a call of this function needs, each with its name.
pub(crate) fn models_for(function: &str) -> impl Iterator<Item = (String, &'static str)> {
    let name = function.trim_start_matches("__builtin_");
    let names = if format::is_known(name) { vec!["strlen", "strnlen"] } else { vec![name] };
    names.into_iter().filter_map(|name| {
        let head = format!("{MODEL_PREFIX}{name}(");
        let defines = |model: &&str| {
            model
                .lines()
                .next()
                .is_some_and(|line| line.split('{').next().is_some_and(|line| line.contains(&head)))
        };
        Some((format!("{MODEL_PREFIX}{name}"), MODELS.split("\n\n").find(defines)?))
    })
}

/// Whether the function means the same whatever body the file gives it.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "reach_error"
            | "__VERIFIER_error"
            | "__VERIFIER_assert"
            | "__VERIFIER_assume"
            | "__loopwise_assert"
    ) || name.starts_with("__VERIFIER_nondet_")
}

impl Call<'_> {
    fn pointer(&self, position: usize) -> Pointer {
        match self.arguments.get(position) {
            Some((Value::Int(number), _)) if number.as_int() == Some(0) => Pointer::null(),
            Some((value, _)) => value.pointer(),
            None => Target::Unknown.into(),
        }
    }
}

impl<'a> Lowerer<'a> {
    /// `None` if the function is not modelled, or the file says itself what it does.
    pub(super) fn call_library(&mut self, id: FunctionId, call: &Call<'a>) -> Option<Value> {
        let function = self.file.function(id);
        if !is_reserved(&function.name)
            && (function.definition.is_some() || !function.contracts.is_empty())
        {
            return None;
        }
        let name = function.name.trim_start_matches("__builtin_");
        let (value, ty) = match self.verifier_function(&function.name, call) {
            Some(result) => result,
            None if let Some(result) = self.memory_function(name, id, call) => result,
            None if format::is_known(name) => (self.formatted(name, call)?, Type::int()),
            None if name == "strlen" => (
                Value::Int(self.string_length(call.site, &call.pointer(0), None)),
                self.file.size_type().into(),
            ),
            None => {
                let model = self.file.model(name).filter(|model| takes(self.file, *model, call))?;
                return Some(self.call_defined(model, call));
            }
        };
        Some(if call.is_used { self.convert(value, &ty, call.result) } else { Value::Void })
    }

    fn verifier_function(&mut self, name: &str, call: &Call) -> Option<(Value, Type)> {
        match (name, &call.arguments[..]) {
            ("__loopwise_assert" | "__VERIFIER_assert" | "assert", [(value, _)]) => {
                let holds = self.truth(value);
                self.assertion(call, holds);
            }
            ("reach_error" | "__VERIFIER_error" | "__assert_fail" | "__builtin_unreachable", _) => {
                let text = self.quote(self.span);
                let (claim, failure) = (
                    format!("`{text}` is never reached"),
                    phrases![format!("`{text}` is reached")],
                );
                self.check(
                    Claim::fatal(CheckKind::Assert, self.span, claim, failure),
                    Term::bool(false),
                );
            }
            ("__VERIFIER_assume", [(value, _)]) => {
                let holds = self.truth(value);
                self.assume(holds, Premise::Given);
            }
            (
                "abort" | "exit" | "_Exit" | "_exit" | "quick_exit" | "__builtin_trap"
                | "__builtin_abort",
                _,
            ) => self.emit(StmtKind::Stop),
            ("__builtin_va_start" | "__builtin_va_end" | "__builtin_va_copy", _) => {}
            ("__loopwise_input" | "__loopwise_invent", [(low, _), (high, _)]) => {
                let origin = self.model_origin(name == "__loopwise_input");
                return Some((
                    Value::Int(self.choose_between(low.int(), high.int(), origin)),
                    Type::int(),
                ));
            }
            _ => {
                return Some(self.nondeterministic(
                    name,
                    name.strip_prefix("__VERIFIER_nondet_")?,
                    call,
                ));
            }
        }
        Some((Value::Void, Kind::Void.into()))
    }

    fn assertion(&mut self, call: &Call, mut holds: Term) {
        let text = self.quote(call.written.first().map_or(self.span, |argument| argument.span));

        if self.leading_asserts.contains(&call.site) && self.constrains_parameters(holds) {
            self.note(self.span, format!("callers establish `{text}`"));
            // A recursive call must establish it like any other caller.
            let Some(is_first) = self.is_first_activation() else {
                return self.assume(holds, Premise::Given);
            };
            self.assume(is_first.implies(holds), Premise::Given);
            holds = is_first.or(holds);
        }
        let (claim, failure) =
            (format!("`{text}` holds"), phrases![format!("the assertion `{text}` fails")]);
        self.check(Claim::fatal(CheckKind::Assert, self.span, claim, failure), holds);
    }

    fn nondeterministic(&mut self, name: &str, suffix: &str, call: &Call) -> (Value, Type) {
        let bits = |bits, signed| Type::from(IntType { bits, signed });
        let word = self.file.size_type().bits;
        let ty = match suffix {
            "bool" | "_Bool" => BOOL.into(),
            "char" => CHAR.into(),
            "uchar" => bits(8, false),
            "short" | "ushort" => bits(16, suffix == "short"),
            "uint" | "unsigned" => bits(32, false),
            "long" | "ulong" | "size_t" => bits(word, suffix == "long"),
            "longlong" | "ulonglong" => bits(64, suffix == "longlong"),
            "float" | "double" => Kind::Float(8).into(),
            _ => call.result.clone(),
        };
        (self.arbitrary(&ty, Origin::Call(name.to_owned())), ty)
    }

    /// The origin of what the running model chooses.
    fn model_origin(&self, is_input: bool) -> Origin {
        let model = self.frames.iter().find(|frame| self.file.is_model(frame.function));
        let name = model.map_or("", |frame| {
            self.file.function(frame.function).name.trim_start_matches(MODEL_PREFIX)
        });
        match is_input {
            true => Origin::Call(name.to_owned()),
            false => Origin::Invented(format!("the result of `{name}`, which is not modelled")),
        }
    }

    /// An `int` from `low` to `high`.
    fn choose_between(&mut self, low: Term, high: Term, origin: Origin) -> Term {
        let count = (high - low + 1).as_int().and_then(|count| u32::try_from(count).ok());
        if let Some(count) = count.filter(|count| *count > 1 && count.is_power_of_two()) {
            return low
                + self.choose(
                    0,
                    Some(IntType { bits: count.ilog2() as u8, signed: false }),
                    origin,
                );
        }
        let value = self.choose(0, Some(IntType::INT), origin);
        self.assume(value.in_range(low, high + 1), Premise::Promised);
        value
    }

    /// An argument, as an integer of this type.
    fn integer_argument(&mut self, call: &Call, position: usize, ty: IntType) -> Term {
        let (value, from) =
            call.arguments.get(position).cloned().unwrap_or((Value::Opaque, Kind::Unknown.into()));
        self.convert(value, &from, &ty.into()).int()
    }

    /// What is left of a string literal from where the pointer points, without its terminator.
    fn literal(&self, pointer: &Pointer) -> Option<Vec<u8>> {
        let [(_, address)] = pointer.cases() else { return None };
        let Target::Cell(node) = address.target else { return None };
        let cells = self.memory[self.memory[node].object]
            .text
            .as_ref()
            .filter(|_| self.memory[node].ty.integer() == Some(CHAR))?;
        let rest = cells
            .get(usize::try_from(address.offset.as_int()?).ok()?..)
            .filter(|rest| !rest.is_empty())?;
        Some(rest.iter().take_while(|cell| **cell != 0).map(|cell| *cell as u8).collect())
    }

    /// `strlen`, or with a limit `strnlen`.
    fn string_length(&mut self, site: ExprId, pointer: &Pointer, limit: Option<Term>) -> Term {
        if let Some(text) = self.literal(pointer) {
            let length = Term::int(text.len() as i128);
            return limit.map_or(length, |limit| length.minimum(limit));
        }
        let Some(model) = self.file.model(if limit.is_some() { "strnlen" } else { "strlen" })
        else {
            return self.invent(self.file.size_type(), "the length of a string".to_owned());
        };
        let Some(signature) = self.file.function(model).ty.signature() else { return Term::int(0) };
        let values = [Value::Pointer(pointer.clone())].into_iter().chain(limit.map(Value::Int));
        let arguments = values.zip(signature.parameters.iter().cloned()).collect();
        let call = Call {
            site,
            result: &signature.result,
            arguments,
            written: &[],
            is_used: true,
            pointee: None,
        };
        self.call_defined(model, &call).int()
    }
}

/// Whether the call looks like one of the library's function, and not of a namesake.
fn takes(file: &File, model: FunctionId, call: &Call) -> bool {
    file.function(model).ty.signature().is_some_and(|signature| {
        let fits = |(parameter, (_, argument)): (&Type, &(Value, Type))| {
            parameter.pointee().is_some() || argument.pointee().is_none()
        };
        signature.parameters.len() == call.arguments.len()
            && signature.parameters.iter().zip(&call.arguments).all(fits)
    })
}
