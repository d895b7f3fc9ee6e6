//! Decides which functions' results the edits since a check have withdrawn.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use loopwise_analysis::report::{Function, Report};

use super::drift::Drift;
use super::scan;

pub(super) enum Withdrawn {
    Functions(HashSet<String>),
    Everything,
}

impl Withdrawn {
    pub(super) fn nothing() -> Withdrawn {
        Withdrawn::Functions(HashSet::new())
    }

    pub(super) fn is_nothing(&self) -> bool {
        matches!(self, Withdrawn::Functions(names) if names.is_empty())
    }

    pub(super) fn includes(&self, function: &str) -> bool {
        match self {
            Withdrawn::Functions(names) => names.contains(function),
            Withdrawn::Everything => true,
        }
    }

    /// What it withdraws that the text went from `then`, which `outline` describes, to `now`.
    pub(super) fn by_edits(outline: &Report, then: &str, now: &str, drift: &Drift) -> Withdrawn {
        let mut own: Vec<_> =
            outline.functions.iter().filter(|f| f.extent.file == outline.path).collect();
        own.sort_by_key(|function| function.extent.start);
        let extents: Vec<_> = own.iter().map(|function| function.extent.bytes()).collect();
        let moved: Option<Vec<Range<usize>>> =
            extents.iter().map(|extent| drift.follow_ends(extent.clone())).collect();
        let Some(moved) = moved
            .filter(|moved| scan::surroundings(then, &extents) == scan::surroundings(now, moved))
        else {
            return Withdrawn::Everything;
        };
        let touched = own
            .into_iter()
            .zip(moved)
            .filter(|(function, _)| drift.follow(function.extent.bytes()).is_none());
        let touched: Vec<_> = touched.map(|(function, extent)| (function, &now[extent])).collect();
        Withdrawn::Functions(dependents(&outline.functions, &touched))
    }
}

/// The touched functions, their callers, and the helpers that are checked inside any of those.
/// Each touched function comes with its new text, which may call other helpers than before.
fn dependents(functions: &[Function], touched: &[(&Function, &str)]) -> HashSet<String> {
    let mut callers: HashMap<&str, Vec<&str>> = HashMap::new();
    let mut helpers: HashMap<&str, Vec<&str>> = HashMap::new();
    let inlined: HashSet<_> =
        functions.iter().filter(|f| !f.entry_point).map(|f| f.name.as_str()).collect();
    for function in functions {
        for callee in &function.calls {
            callers.entry(callee).or_default().push(&function.name);
        }
        let callees = function.calls.iter().map(String::as_str);
        helpers.insert(&function.name, callees.filter(|name| inlined.contains(name)).collect());
    }
    for (function, text) in touched {
        helpers
            .entry(&function.name)
            .or_default()
            .extend(scan::words(text).filter(|word| inlined.contains(word)));
    }
    let touched = touched.iter().map(|(function, _)| function.name.as_str());
    reachable(reachable(touched, &callers), &helpers).into_iter().map(String::from).collect()
}

fn reachable<'a>(
    from: impl IntoIterator<Item = &'a str>,
    edges: &HashMap<&str, Vec<&'a str>>,
) -> HashSet<&'a str> {
    let mut pending: Vec<_> = from.into_iter().collect();
    let mut reached = HashSet::new();
    while let Some(name) = pending.pop() {
        if reached.insert(name) {
            pending.extend(edges.get(name).into_iter().flatten());
        }
    }
    reached
}
