//! Invariants for loops with no closed form: propose many, and keep an inductive subset.

mod horn;
mod houdini;
mod pool;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, ObligationId, Program, Term};
use loopwise_kernel::Evidence;
use loopwise_smt::Solver;

use self::horn::{System, facts_of};
use self::houdini::{Candidate, Houdini};
use self::pool::Pool;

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

/// The most calls to Z3 for one search.
const MAX_CALLS: u64 = 6000;

/// Adds to `base`, which the kernel has accepted, the facts that prove as many of the goals as the
/// level's candidates can. The facts speak of variables and of their values at a loop's entry.
pub fn infer(
    program: &Program,
    base: &Evidence,
    goals: &BTreeSet<ObligationId>,
    _level: Level,
    solver: &mut Solver,
) -> Evidence {
    let written = program.all_loops().into_iter().map(|found| found.id);
    let written = written.map(|id| (id, program.loops[id.index()].invariants.clone())).collect();
    let Some(mut houdini) = given(program, base, &written, solver) else { return base.clone() };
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
    let Some(mut houdini) = given(program, base, candidates, solver) else { return base.clone() };
    let all = candidates.iter().flat_map(|(&id, own)| own.iter().map(move |&fact| (id, fact)));
    all.clone().for_each(|candidate| houdini.establish(candidate));
    let established = houdini.into_established();
    extended(base, all.filter(|candidate| established.contains(candidate)).collect())
}

fn given<'a>(
    program: &Program,
    base: &Evidence,
    candidates: &BTreeMap<LoopId, Vec<Term>>,
    solver: &'a mut Solver,
) -> Option<Houdini<'a>> {
    let (mut symbols, mut pools) = (BTreeMap::new(), BTreeMap::<_, Pool>::new());
    for (&id, own) in candidates {
        symbols.insert(id, own.iter().flat_map(|fact| fact.symbols()).copied().unique().collect());
        own.iter().for_each(|fact| pools.entry(id).or_default().add_one(*fact));
    }
    symbols.retain(|id, _| pools.contains_key(id));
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
