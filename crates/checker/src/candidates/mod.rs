//! Invariants for loops with no closed form: propose many, and keep an inductive subset.

mod horn;
mod houdini;
mod pool;
mod proposals;
mod sampling;
mod sizes;
mod sketch;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, ObligationId, Program, StmtKind, Term, walk, write_set};
use loopwise_kernel::Evidence;
use loopwise_smt::{Effort, Solver};

use self::horn::{System, facts_of};
use self::houdini::{Candidate, Houdini};
use self::pool::Pool;
use self::proposals::{Proposals, propose};

/// How much is proposed. Each level includes those before it, and costs more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The user's invariants, and bounds and equalities of scalars.
    Scalars,
    /// Facts about ranges of cells, and facts under flags.
    Ranges,
    /// Witnesses, and more ranges and guards.
    Wide,
}

impl Level {
    pub const ALL: [Level; 3] = [Level::Scalars, Level::Ranges, Level::Wide];
}

/// Less than the kernel will spend, so that it does not miss a proof that was found by luck.
const SEARCH: Effort = Effort { rounds: 16, generations: 1, nonlinear: 0, ..Effort::NORMAL };

/// The most calls to Z3 for one search.
const MAX_CALLS: u64 = 6000;

/// Adds to `base`, which the kernel has accepted, the facts that prove as many of the goals as the
/// level's candidates can. The facts speak of variables and of their values at a loop's entry.
pub fn infer(
    program: &Program,
    base: &Evidence,
    goals: &BTreeSet<ObligationId>,
    level: Level,
    solver: &mut Solver,
) -> Evidence {
    let effort = if level == Level::Wide { solver.effort() } else { SEARCH };
    solver.with_effort(effort, |solver| infer_within(program, base, goals, level, solver))
}

fn infer_within(
    program: &Program,
    base: &Evidence,
    goals: &BTreeSet<ObligationId>,
    level: Level,
    solver: &mut Solver,
) -> Evidence {
    let loops = program.all_loops().iter().map(|found| found.id).collect();
    let proposals = propose(program, &loops, goals, level, solver);
    let Some(mut houdini) = search(program, base, proposals, solver) else { return base.clone() };
    houdini.prove(goals);
    extended(base, houdini.into_established())
}

/// Whether a nest of loops tests an array that it also writes. Such a nest seldom has a closed form,
/// and looking for one costs more than the candidates do.
pub fn comes_first(program: &Program) -> bool {
    program.all_loops().iter().any(|outer| {
        let arrays = write_set(&outer.body).into_iter().filter(|it| it.arity() > 0).collect_vec();
        let (mut is_nest, mut tests_them) = (false, false);
        walk(&outer.body, &mut |stmt| match stmt.kind {
            StmtKind::Loop(_) => is_nest = true,
            StmtKind::If(test, ..) => {
                tests_them |= arrays.iter().any(|array| test.mentions(*array))
            }
            _ => {}
        });
        is_nest && tests_them
    })
}

/// Adds to `base`, which the kernel has accepted, the largest subset of the candidates that is
/// inductive, in their order.
pub fn inductive(
    program: &Program,
    base: &Evidence,
    candidates: &BTreeMap<LoopId, Vec<Term>>,
    solver: &mut Solver,
) -> Evidence {
    let proposals = candidates.iter().map(|(&id, own)| {
        let mut pool = Pool::default();
        own.iter().for_each(|candidate| pool.add_one(*candidate));
        (id, (pool, own.iter().flat_map(|fact| fact.symbols()).copied().unique().collect()))
    });
    let Some(mut houdini) = search(program, base, proposals.collect(), solver) else {
        return base.clone();
    };
    let all = candidates.iter().flat_map(|(&id, own)| own.iter().map(move |&fact| (id, fact)));
    all.clone().for_each(|candidate| houdini.establish(candidate));
    let established = houdini.into_established();
    extended(base, all.filter(|candidate| established.contains(candidate)).collect())
}

fn search<'a>(
    program: &Program,
    base: &Evidence,
    proposals: Proposals,
    solver: &'a mut Solver,
) -> Option<Houdini<'a>> {
    let parts = proposals.into_iter().map(|(id, (pool, symbols))| ((id, pool), (id, symbols)));
    let (pools, symbols) = parts.unzip();
    Some(Houdini::new(System::new(program, base, symbols)?, pools, solver, MAX_CALLS))
}

fn extended(base: &Evidence, established: Vec<Candidate>) -> Evidence {
    let mut evidence = base.clone();
    for (id, fact) in established {
        if let Some(facts) = facts_of(&mut evidence, id).filter(|facts| !facts.contains(&fact)) {
            facts.push(fact);
        }
    }
    evidence
}
