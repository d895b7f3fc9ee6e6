//! Proofs that hold only because no run gets to the check.

use std::collections::BTreeMap;
use std::time::Instant;

use itertools::Itertools;
use loopwise_ir::{CheckKind, Loop, ObligationId, Program, Span, Stmt, StmtKind, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_kernel::{Purpose, conditions};
use loopwise_smt::{Effort, Solver};

use crate::Findings;

/// The assertions and contract clauses that no run reaches, each with the place where the last runs
/// towards it end. One that only claims to be unreachable, like `reach_error()`, is not listed.
pub fn vacuous(
    program: &Program,
    findings: &Findings,
    deadline: Option<Instant>,
) -> BTreeMap<ObligationId, Span> {
    let mut probe = Probe { program, zero: Symbol::fresh("zero").into(), ends: BTreeMap::new() };
    let probed = Program { body: probe.statements(&program.body, &mut None), ..program.clone() };
    let evidence = findings.proofs.last().cloned().unwrap_or_default();
    let Some(conditions) = conditions(&probed, &evidence).ok().filter(|_| !probe.ends.is_empty())
    else {
        return BTreeMap::new();
    };
    let mut solver = Solver::new(deadline);
    for condition in conditions {
        if let Purpose::Obligation(id) = condition.purpose
            && probe.ends.contains_key(&id)
        {
            match solver
                .with_effort(Effort::QUICK, |solver| dead_end(&condition.facts, probe.zero, solver))
            {
                Some(span) => probe.ends.insert(id, span),
                None => probe.ends.remove(&id),
            };
        }
    }
    probe.ends
}

/// The place of the first fact that contradicts those before it.
fn dead_end(facts: &[Fact], zero: Term, solver: &mut Solver) -> Option<Span> {
    let facts = facts.iter().filter(|fact| !matches!(fact.basis, Basis::Claimed(_))).collect_vec();
    let formulas =
        [zero.equals(0)].into_iter().chain(facts.iter().map(|f| f.formula)).collect_vec();
    if !solver.refutes(&formulas) {
        return None;
    }
    let lengths = (2..=formulas.len()).collect_vec();
    let first = lengths.partition_point(|length| !solver.refutes(&formulas[..*length]));
    Some(facts.get(first).or(facts.last())?.span)
}

/// Hides the conditions of checks and assumptions from normalisation, which would otherwise drop a
/// check that is plainly true, and all that follows an assumption that is plainly false.
struct Probe<'a> {
    program: &'a Program,
    zero: Term,
    /// The stated obligations, each with the last place before it that can turn runs away.
    ends: BTreeMap<ObligationId, Span>,
}

impl Probe<'_> {
    fn statements(&mut self, body: &[Stmt], turn: &mut Option<Span>) -> Vec<Stmt> {
        body.iter().map(|stmt| Stmt { kind: self.statement(stmt, turn), span: stmt.span }).collect()
    }

    fn statement(&mut self, stmt: &Stmt, turn: &mut Option<Span>) -> StmtKind {
        let hidden = |condition: Term| condition.or(self.zero.differs(0));
        match stmt.kind {
            StmtKind::Assume(condition, premise) => StmtKind::Assume(hidden(condition), premise),
            StmtKind::Check(id, condition) => {
                let kind = self.program.obligation(id).kind;
                if matches!(kind, CheckKind::Assert | CheckKind::Contract) && !condition.is_false()
                {
                    self.ends.insert(id, turn.unwrap_or(stmt.span));
                }
                StmtKind::Check(id, hidden(condition).and(self.zero.at_most(0)))
            }
            StmtKind::If(condition, ref then, ref otherwise) => {
                *turn = Some(stmt.span);
                StmtKind::If(
                    condition,
                    self.statements(then, turn),
                    self.statements(otherwise, turn),
                )
            }
            StmtKind::Loop(Loop { id, ref body }) => {
                StmtKind::Loop(Loop { id, body: self.statements(body, turn) })
            }
            StmtKind::Block(label, ref body) => StmtKind::Block(label, self.statements(body, turn)),
            StmtKind::Stop | StmtKind::Exit(_) => {
                *turn = Some(stmt.span);
                stmt.kind.clone()
            }
            StmtKind::Assign(..) | StmtKind::Havoc(..) => stmt.kind.clone(),
        }
    }
}
