//! The cells that an iteration touches.

use itertools::Itertools;
use loopwise_ir::{Node, Role, Symbol, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub array: Symbol,
    /// `None` if it has no closed form, or an inner loop goes through many.
    pub index: Option<Vec<Term>>,
    pub writes: bool,
}

/// The accesses in the values that an iteration gives its variables, and in its tests.
pub(super) fn accesses(
    steps: &[(Symbol, Term)],
    tests: &[Term],
    solve: &dyn Fn(Term) -> Option<Term>,
) -> Vec<Access> {
    let access = |array: Symbol, index: &[Term], writes| {
        let is_closed = |index: &Term| index.symbols().iter().all(|s| s.role() != Role::Fresh);
        let index = index.iter().map(|index| solve(*index).filter(is_closed)).collect();
        Access { array: array.original(), index, writes }
    };
    let mut found = Vec::new();
    let values = steps.iter().map(|(variable, step)| (Some(*variable), *step));
    for (variable, term) in values.chain(tests.iter().map(|test| (None, *test))) {
        for part in term.deep_subterms() {
            match (part.node(), variable) {
                (Node::Store(_, index, _), Some(array)) => found.push(access(array, index, true)),
                (Node::Lambda(_), Some(array)) => {
                    found.push(Access { array, index: None, writes: true })
                }
                (Node::Select(array, index), _) if array.role() != Role::Input => {
                    found.push(access(*array, index, false));
                }
                _ => {}
            }
        }
    }
    // An inner loop's summary reads the cells that it leaves alone, which the loop itself does not.
    let is_rewritten = |array| found.contains(&Access { array, index: None, writes: true });
    let is_real =
        |access: &&Access| access.writes || access.index.is_some() || !is_rewritten(access.array);
    found.iter().filter(is_real).unique().cloned().collect()
}
