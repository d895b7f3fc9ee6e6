//! Programs that run as a given one does, but lead to better descriptions of its loops.

use std::collections::{BTreeMap, BTreeSet};

use loopwise_ir::{
    CheckKind, Input, InputId, ObligationId, Origin, Premise, Program, Stmt, StmtKind, Symbol, walk,
};

use super::definitions::Calls;

/// The program with its `violated` bounds checks assumed. Runs end at those, so an invariant need
/// not cover what would come after.
pub(super) fn ending_at(program: &Program, violated: &BTreeSet<ObligationId>) -> Program {
    let mut restated = program.clone();
    visit_bodies(&mut restated.body, true, &mut |body| {
        for stmt in body {
            if let StmtKind::Check(id, condition) = stmt.kind
                && violated.contains(&id)
                && program.obligation(id).kind == CheckKind::Bounds
            {
                stmt.kind = StmtKind::Assume(condition, Premise::Given);
            }
        }
    });
    restated
}

/// Visits the body and those nested in it.
pub(super) fn visit_bodies(
    body: &mut Vec<Stmt>,
    in_loops: bool,
    visit: &mut dyn FnMut(&mut Vec<Stmt>),
) {
    visit(body);
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::If(_, then, otherwise) => {
                visit_bodies(then, in_loops, visit);
                visit_bodies(otherwise, in_loops, visit);
            }
            StmtKind::Block(_, inner) => visit_bodies(inner, in_loops, visit),
            StmtKind::Loop(found) if in_loops => visit_bodies(&mut found.body, in_loops, visit),
            _ => {}
        }
    }
}

/// The program, with arguments and variables that are set once chosen and then assumed. Its
/// summaries say `n - 1` where the program's own would say `99`.
pub(super) fn with_symbolic_constants(program: &Program) -> Program {
    let mut assignments = BTreeMap::<Symbol, usize>::new();
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Assign(variable, _) | StmtKind::Havoc(variable, _) = stmt.kind {
            *assignments.entry(variable).or_default() += 1;
        }
    });
    let names = program.loops.iter().flat_map(|info| &info.scope);
    let is_pointer: BTreeMap<_, _> = names.map(|n| (n.variable, n.base.is_some())).collect();
    let calls = Calls::of(program);
    let is_hidden = |stmt: &Stmt, variable: Symbol| {
        let is_constant = is_pointer.get(&variable) == Some(&false) && assignments[&variable] == 1;
        let is_visible = is_pointer.contains_key(&variable) || variable.ty().is_none();
        is_constant || (is_visible && calls.hold(stmt))
    };
    let mut symbolic = program.clone();
    let inputs = &mut symbolic.inputs;
    visit_bodies(&mut symbolic.body, false, &mut |body| {
        for mut stmt in std::mem::take(body) {
            if let StmtKind::Assign(variable, value) = stmt.kind
                && variable.arity() == 0
                && !value.mentions(variable)
                && is_hidden(&stmt, variable)
            {
                let (id, span) = (InputId(inputs.len() as u32), stmt.span);
                let stream = Symbol::stream(variable, id, 0);
                inputs.push(Input { stream, origin: Origin::Uninitialised, span });
                body.push(Stmt { kind: StmtKind::Havoc(variable, id), span });
                stmt.kind = StmtKind::Assume(value.equals(variable), Premise::Given);
            }
            body.push(stmt);
        }
    });
    symbolic
}
