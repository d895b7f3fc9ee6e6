//! Facts that decide the shape of objects. Learning one starts the memory afresh.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Key;
use crate::c::ast::{ExprId, FunctionId};
use crate::c::types::Type;

/// A chain of calls from the entry point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PathId(u32);

impl PathId {
    pub(crate) const ENTRY: PathId = PathId(0);
}

#[derive(Debug, Default)]
pub(crate) struct Hints {
    paths: FxHashMap<(PathId, ExprId, FunctionId), PathId>,
    callers: Vec<PathId>,
    /// The type through which memory that came as `void *` is used.
    types: FxHashMap<Key, Type>,
    /// The external objects that hold more than one element.
    arrays: FxHashSet<Key>,
    /// External objects that are really part of another.
    leaders: FxHashMap<Key, Key>,
    /// The calls that recur without a contract.
    recursive: FxHashSet<PathId>,
    pub(super) changed: bool,
}

impl Hints {
    pub(crate) fn path(&mut self, caller: PathId, site: ExprId, callee: FunctionId) -> PathId {
        *self.paths.entry((caller, site, callee)).or_insert_with(|| {
            self.callers.push(caller);
            PathId(self.callers.len() as u32)
        })
    }

    /// Whether `path` is `outer` or goes on from it.
    pub(super) fn is_within(&self, path: PathId, outer: PathId) -> bool {
        let caller = |path: &PathId| Some(self.callers[path.0.checked_sub(1)? as usize]);
        std::iter::successors(Some(path), caller).any(|step| step == outer)
    }

    pub(crate) fn type_of(&self, key: &Key) -> Option<&Type> {
        self.types.get(key)
    }

    pub(crate) fn learn_type(&mut self, key: &Key, ty: &Type) {
        if !self.types.contains_key(key) {
            self.types.insert(key.clone(), ty.unqualified());
            self.changed = true;
        }
    }

    pub(crate) fn is_array(&self, key: &Key) -> bool {
        self.arrays.contains(key)
    }

    pub(crate) fn learn_array(&mut self, key: &Key) {
        self.changed |= self.arrays.insert(key.clone());
    }

    pub(crate) fn leader<'k>(&'k self, mut key: &'k Key) -> &'k Key {
        while let Some(leader) = self.leaders.get(key) {
            key = leader;
        }
        key
    }

    pub(crate) fn learn_shared(&mut self, first: &Key, second: &Key) {
        let (first, second) = (self.leader(first).clone(), self.leader(second).clone());
        if first != second {
            self.arrays.insert(first.clone());
            self.leaders.insert(second, first);
            self.changed = true;
        }
    }

    pub(crate) fn is_recursive(&self, call: PathId) -> bool {
        self.recursive.contains(&call)
    }

    pub(crate) fn learn_recursive(&mut self, call: PathId) {
        self.changed |= self.recursive.insert(call);
    }
}
