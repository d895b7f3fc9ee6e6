//! Calls, and the compiler's builtins that are not really calls.

use tree_sitter::Node;

use super::expression::mistyped;
use super::{Builder, Result, children};
use crate::c::ast::{Expr, ExprKind, FunctionId};
use crate::c::scope::Meaning;
use crate::c::tokens::is_name;
use crate::c::types::{CHAR, Kind, Signature, Type};

impl Builder {
    pub(super) fn call(&mut self, node: Node) -> Result<Expr> {
        let function = self.part(node, "function")?;
        let arguments = children(self.part(node, "arguments")?);
        let is_named = function.kind() == "number_literal"
            && is_name(&self.tokens.list[self.position(function)]);
        let name = if is_named { self.text(function) } else { "".into() };
        match (name.as_str(), &arguments[..]) {
            ("__builtin_expect", &[value, _]) => return self.value(value),
            ("__builtin_offsetof", &[record, member]) => return self.offset_of(record, member),
            ("__builtin_va_arg", &[_, ty]) => return self.next_argument(node, ty),
            ("pthread_create" | "thrd_create", _) => {
                return self.fail(node, "threads are not supported");
            }
            ("setjmp" | "_setjmp" | "sigsetjmp" | "__builtin_setjmp" | "vfork", _) => {
                let refusal = self.fail(node, format!("`{name}` is not supported"));
                self.function.unreadable = refusal.as_ref().err().cloned();
                return refusal;
            }
            _ => {}
        }
        let callee = match self.lookup(&name) {
            Some(&Meaning::Function(id)) => self.callee(id, function),
            None if looks_like_macro(&name) => {
                return self
                    .fail(function, format!("`{name}` is not declared, and may be a macro"));
            }
            None if is_named => {
                let id = self.implicit_declaration(function);
                self.callee(id, function)
            }
            _ => self.value(function)?,
        };
        let is_ghost = |id| self.ghosts.contains(&self.file.function(id).span);
        if self.is_ghost(node) && !matches!(callee.kind, ExprKind::Function(id) if is_ghost(id)) {
            return self.fail(node, "ghost code may call only ghost functions");
        }
        self.apply(node, callee, &arguments)
    }

    fn callee(&mut self, id: FunctionId, node: Node) -> Expr {
        self.function.callees.insert(id);
        self.function.self_calls += usize::from(self.function.id == Some(id));
        self.expr(ExprKind::Function(id), self.file.function(id).ty.pointer(), self.span(node))
    }

    fn apply(&mut self, node: Node, callee: Expr, arguments: &[Node]) -> Result<Expr> {
        let span = self.span(node);
        let unknown = Signature { result: Kind::Unknown.into(), parameters: Vec::new() };
        let callee = self.as_pointer(callee)?;
        self.function.calls_indirectly |= !matches!(callee.kind, ExprKind::Function(_));
        let ty = callee.ty.clone();
        let signature = match ty.pointee().map(Type::kind) {
            Some(Kind::Function(signature)) => signature,
            Some(Kind::Unknown) => &unknown,
            _ => return mistyped(span),
        };
        if arguments.len() < signature.parameters.len() {
            return self.fail(node, "this call has too few arguments");
        }
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let value = self.value(*argument)?;
            let ty = signature.parameters.get(position).cloned().unwrap_or(value.ty.promoted());
            // A prototype's variable lengths mean nothing at the call.
            let keeps_type = ty.pointee().is_some_and(Type::has_variable_length);
            values.push(if keeps_type { value } else { self.convert(value, &ty)? });
        }
        Ok(self.expr(ExprKind::Call(Box::new(callee), values), signature.result.clone(), span))
    }

    /// Like gcc, this knows the result types of the library's functions.
    fn implicit_declaration(&mut self, node: Node) -> FunctionId {
        let name = self.text(node);
        if let Some(&Meaning::Function(id)) = self.linked.get(&name) {
            return id;
        }
        let result = match name.trim_start_matches("__builtin_") {
            "malloc" | "calloc" | "realloc" | "alloca" | "memcpy" | "memmove" | "memset"
            | "memchr" => Type::from(Kind::Void).pointer(),
            "strcpy" | "strncpy" | "strcat" | "strncat" | "strchr" | "strrchr" | "strstr"
            | "strdup" => Type::from(CHAR).pointer(),
            "strlen" | "strnlen" | "strspn" | "strcspn" => self.file.size_type().into(),
            _ => Type::int(),
        };
        let ty = Kind::Function(Signature { result, parameters: Vec::new() }).into();
        self.scoped(|builder| builder.declare_function(&name, ty, builder.span(node)))
    }

    /// `va_arg` is a call of a function with no body, which returns the given type.
    fn next_argument(&mut self, node: Node, wrapped_type: Node) -> Result<Expr> {
        let ty = self.type_name(self.part(wrapped_type, "type")?)?;
        let function = self.part(node, "function")?;
        let id = self.implicit_declaration(function);
        let callee = Box::new(self.callee(id, function));
        Ok(self.expr(ExprKind::Call(callee, Vec::new()), ty, self.span(node)))
    }

    fn offset_of(&mut self, wrapped_type: Node, member: Node) -> Result<Expr> {
        let record = self.type_name(self.part(wrapped_type, "type")?)?;
        let (offset, _) = self.designated(&record, member)?;
        Ok(self.size(offset, member))
    }

    /// The offset and the type of the part of `record` that `a.b[2]` designates.
    fn designated(&mut self, record: &Type, node: Node) -> Result<(i128, Type)> {
        let (offset, outer) = match node.child_by_field_name("argument") {
            Some(outer) => self.nested(node, |builder| builder.designated(record, outer))?,
            None => (0, record.clone()),
        };
        let part = if let Some(index) = node.child_by_field_name("index") {
            let index = self.constant(index)?;
            outer
                .element()
                .and_then(|ty| Some((self.file.size_of(ty)?.checked_mul(index)?, ty.clone())))
        } else {
            let name = self.text(node.child_by_field_name("field").unwrap_or(node));
            self.file.member_path(&outer, &name).and_then(|path| {
                path.into_iter().try_fold((0, outer), |(offset, ty), position| {
                    let more = self.file.member_offset(&ty, position)?;
                    Some((offset + more, self.file.member_type(&ty, position)?))
                })
            })
        };
        match part {
            Some((more, ty)) => Ok((self.file.size_type().wrap(offset.wrapping_add(more)), ty)),
            None => self.fail(node, "the offset of this member is not known"),
        }
    }
}

pub(super) fn looks_like_macro(name: &str) -> bool {
    name.contains(|c: char| c.is_ascii_uppercase()) && !name.contains(|c: char| c.is_lowercase())
}
