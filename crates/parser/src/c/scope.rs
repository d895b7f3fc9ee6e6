//! What names mean at each point of a file.

use loopwise_ir::IntType;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::ast::{FunctionId, VariableId};
use super::types::Type;

/// The names visible at one point: a chain of local bindings, and then those of the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ScopeId(Option<u32>);

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Variable(VariableId),
    /// In a contract: the parameter at this position, under the name that its declaration gives.
    Parameter(usize),
    Function(FunctionId),
    /// An enumeration constant.
    Constant(i128, IntType),
    /// A typedef, or a tag under its [`tag_name`].
    Type(Type),
}

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    file: FxHashMap<SmolStr, Meaning>,
    locals: Vec<Binding>,
}

#[derive(Debug)]
struct Binding {
    name: SmolStr,
    meaning: Meaning,
    outer: ScopeId,
}

/// The name under which the tag of a struct, a union or an enumeration is bound.
pub(crate) fn tag_name(tag: &str) -> SmolStr {
    smol_str::format_smolstr!("tag {tag}")
}

impl Scopes {
    pub(crate) fn lookup(&self, scope: ScopeId, name: &str) -> Option<&Meaning> {
        let local = self.locals(scope).find(|(bound, _)| *bound == name);
        local.map(|(_, meaning)| meaning).or_else(|| self.file.get(name))
    }

    /// The local bindings, innermost first, hidden ones included.
    pub(crate) fn locals(&self, scope: ScopeId) -> impl Iterator<Item = (&SmolStr, &Meaning)> {
        self.chain(scope, ScopeId::default()).map(|binding| (&binding.name, &binding.meaning))
    }

    /// What `name` means if it was bound after `start`.
    pub(super) fn lookup_since(
        &self,
        start: ScopeId,
        scope: ScopeId,
        name: &str,
    ) -> Option<&Meaning> {
        self.chain(scope, start).find(|bound| bound.name == name).map(|bound| &bound.meaning)
    }

    pub(super) fn bind_in_file(&mut self, name: SmolStr, meaning: Meaning) {
        self.file.insert(name, meaning);
    }

    pub(super) fn extend(&mut self, outer: ScopeId, name: SmolStr, meaning: Meaning) -> ScopeId {
        self.locals.push(Binding { name, meaning, outer });
        ScopeId(Some(self.locals.len() as u32 - 1))
    }

    fn chain(&self, mut scope: ScopeId, stop: ScopeId) -> impl Iterator<Item = &Binding> {
        std::iter::from_fn(move || {
            let binding = &self.locals[scope.0.filter(|_| scope != stop)? as usize];
            scope = binding.outer;
            Some(binding)
        })
    }
}
