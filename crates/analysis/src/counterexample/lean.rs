//! A program with only what steers it to a failure, which replays a long run much faster.

use std::collections::{BTreeSet, HashMap};

use loopwise_ir::{Loop, ObligationId, Phrase, Program, Stmt, StmtKind, Symbol, Term, walk};

/// The run is known to pass the other checks and assumptions, so they go, with all that only they need.
pub(super) fn lean(program: &Program, failing: ObligationId) -> Program {
    let shown = program.obligation(failing).failure.iter().filter_map(|phrase| match phrase {
        Phrase::Value(term) | Phrase::Witness(_, term) => Some(*term),
        Phrase::Text(_) => None,
    });
    let mut pending: Vec<Term> = shown.collect();
    let mut sources: HashMap<Symbol, Vec<Term>> = HashMap::new();
    walk(&program.body, &mut |stmt| match stmt.kind {
        StmtKind::Assign(variable, value) => sources.entry(variable).or_default().push(value),
        StmtKind::Check(id, condition) if id == failing => pending.push(condition),
        StmtKind::If(condition, ..) => pending.push(condition),
        _ => {}
    });
    let mut needed = BTreeSet::<Symbol>::new();
    while let Some(term) = pending.pop() {
        needed.extend(term.symbols());
        pending.extend(term.symbols().iter().filter_map(|it| sources.remove(it)).flatten());
    }
    let mut lean = program.clone();
    prune(&mut lean.body, &|kind| match kind {
        StmtKind::Assign(variable, _) => needed.contains(variable),
        StmtKind::Check(id, _) => *id == failing,
        StmtKind::Assume(..) => false,
        _ => true,
    });
    lean
}

fn prune(body: &mut Vec<Stmt>, keeps: &dyn Fn(&StmtKind) -> bool) {
    body.retain(|stmt| keeps(&stmt.kind));
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::If(_, then, otherwise) => {
                prune(then, keeps);
                prune(otherwise, keeps);
            }
            StmtKind::Loop(Loop { body, .. }) | StmtKind::Block(_, body) => prune(body, keeps),
            _ => {}
        }
    }
}
