//! Which functions may call which.

use std::collections::{BTreeSet, HashMap};

use crate::report::Function;

pub(crate) struct CallGraph<'a>(HashMap<&'a str, &'a Function>);

impl<'a> CallGraph<'a> {
    pub(crate) fn new(functions: &'a [Function]) -> CallGraph<'a> {
        CallGraph(functions.iter().map(|function| (function.name.as_str(), function)).collect())
    }

    /// Those of `roots` that are defined, and all that they call through callees that `enters` accepts.
    pub(crate) fn reachable<'n>(
        &self,
        roots: impl IntoIterator<Item = &'n str>,
        enters: impl Fn(&Function) -> bool,
    ) -> BTreeSet<&'a str> {
        let mut pending: Vec<&Function> =
            roots.into_iter().filter_map(|name| self.0.get(name).copied()).collect();
        let mut reached = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if reached.insert(function.name.as_str()) {
                let callees = function.calls.iter().filter_map(|name| self.0.get(name.as_str()));
                pending.extend(callees.filter(|callee| enters(callee)));
            }
        }
        reached
    }
}
