//! Invariants for loops with no closed form: propose many, and keep an inductive subset.

mod horn;
mod houdini;
mod pool;
mod proposals;
mod relevance;
mod sampling;
mod sizes;
mod sketch;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, ObligationId, Program, Term};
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

/// The calls to Z3 that one search may make, and those for each goal or given candidate.
const CALLS: u64 = 1000;
const CALLS_EACH: u64 = 40;

/// Adds to `base`, which the kernel has accepted, the facts that prove as many of the goals as the
/// level's candidates can. The facts speak of variables and of their values at a loop's entry.
pub fn infer(
    program: &Program,
    base: &Evidence,
    goals: &BTreeSet<ObligationId>,
    level: Level,
    solver: &mut Solver,
) -> Evidence {
    let effort = if level == Level::Wide { solver.effort() } else { lesser(solver.effort()) };
    solver.with_effort(effort, |solver| infer_within(program, base, goals, level, solver))
}

/// Less than the kernel will spend, so that it does not miss a proof that was found by luck.
fn lesser(effort: Effort) -> Effort {
    Effort { rounds: effort.rounds.min(16), generations: 1, nonlinear: 0, ..effort }
}

fn infer_within(
    program: &Program,
    base: &Evidence,
    goals: &BTreeSet<ObligationId>,
    level: Level,
    solver: &mut Solver,
) -> Evidence {
    let loops = relevance::relevant_loops(program, goals);
    let proposals = propose(program, &loops, goals, level, solver);
    let Some(mut houdini) = search(program, base, proposals, solver) else { return base.clone() };
    houdini.allow(CALLS + CALLS_EACH * goals.len() as u64);
    houdini.prove(goals);
    extended(base, houdini.into_established())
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
    houdini.allow(CALLS + CALLS_EACH * all.clone().count() as u64);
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
    Some(Houdini::new(System::new(program, base, symbols)?, pools, solver))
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
