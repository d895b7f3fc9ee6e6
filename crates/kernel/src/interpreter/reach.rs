//! How far the choice of a branch matters.

use loopwise_ir::{CheckKind, Label, ObligationId, Premise, Program, Stmt, StmtKind, walk};

/// To the end of the enclosing statement at this nesting depth.
pub(super) type Reach = usize;

/// For the rest of the run.
pub(super) const FOR_GOOD: Reach = 0;

/// What lies around a statement, from the outside in.
#[derive(Default)]
pub(super) struct Surroundings {
    /// The enclosing blocks, with their depths.
    pub(super) blocks: Vec<(Label, usize)>,
    /// For each depth, how far out the statements that can still run in its list can jump.
    pub(super) later: Vec<Reach>,
}

impl Surroundings {
    /// A branch matters up to the outermost block that it can leave. What it skips on the way could
    /// have jumped further out, and then it matters up to there.
    pub(super) fn reach(&self, program: &Program, branch: &Stmt) -> Reach {
        let own = self.escape(program, branch).min(self.later.len());
        let lists = self.later.iter().enumerate().rev();
        lists.fold(
            own,
            |reach, (outer, later)| if outer < reach { reach } else { reach.min(*later) },
        )
    }

    /// For each statement of a list, how far out those that can run after it can jump.
    pub(super) fn after_each(&self, program: &Program, list: &[Stmt], repeats: bool) -> Vec<Reach> {
        let (mut after, mut furthest) = (vec![Reach::MAX; list.len()], Reach::MAX);
        for (stmt, after) in list.iter().zip(&mut after).rev() {
            *after = furthest;
            furthest = furthest.min(self.escape(program, stmt));
        }
        if repeats { vec![furthest; list.len()] } else { after }
    }

    /// The depth of the outermost enclosing block that the statement can leave.
    fn escape(&self, program: &Program, outer: &Stmt) -> Reach {
        let mut reach = Reach::MAX;
        walk(std::slice::from_ref(outer), &mut |stmt| match stmt.kind {
            StmtKind::Stop | StmtKind::Assume(_, Premise::Given) => reach = FOR_GOOD,
            StmtKind::Check(id, _) if is_guard(program, id) => reach = FOR_GOOD,
            StmtKind::Loop(ref found) if !has_exit(&found.body) => reach = FOR_GOOD,
            StmtKind::Exit(target) => {
                let left = self.blocks.iter().filter(|(label, _)| *label == target);
                reach = left.map(|(_, depth)| *depth).fold(reach, usize::min);
            }
            _ => {}
        });
        reach
    }
}

/// Whether later code may rely on the check to end the run, as it may not on undefined behaviour.
pub(super) fn is_guard(program: &Program, id: ObligationId) -> bool {
    let obligation = program.obligation(id);
    obligation.fatal && obligation.kind == CheckKind::Assert
}

/// Whether something jumps to a block around the statements.
fn has_exit(body: &[Stmt]) -> bool {
    let (mut inner, mut found) = (Vec::new(), false);
    walk(body, &mut |stmt| match stmt.kind {
        StmtKind::Block(label, _) => inner.push(label),
        StmtKind::Exit(target) => found |= !inner.contains(&target),
        _ => {}
    });
    found
}
