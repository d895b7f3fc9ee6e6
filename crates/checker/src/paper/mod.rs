//! The engines of Alberti, Ghilardi and Sharygina, *Abstraction and Acceleration in SMT-based
//! Model-Checking for Array Programs*. Section numbers in this module refer to that paper.
//!
//! A program becomes a `system` of guarded assignments, each a `transition`. Its cycles get an
//! `acceleration`, from an `iterator` and a `selector` for each array. A backward `search` grows a
//! `tree` of preimages, which `monotonic` abstraction keeps free of `∀` and an `interpolant` may
//! weaken. A trace ends in `refinement` or in failing `inputs`, and a fixpoint in an `invariant`.

mod acceleration;
mod cubes;
mod frame;
mod graphviz;
mod inputs;
mod interpolant;
mod invariant;
mod iterator;
mod monotonic;
mod projection;
mod refinement;
mod runs;
mod search;
mod selector;
mod system;
#[cfg(test)]
mod tests;
mod transition;
mod tree;

use std::collections::VecDeque;
use std::time::Instant;

use loopwise_ir::{Program, Role, Term};
use loopwise_kernel::{Evidence, Invariant, LoopEvidence};

use self::runs::Runs;
use self::search::{Search, Stop};
use self::system::System;
use self::transition::Location;
use crate::case::Case;
use crate::{Engine, Options};

/// The solver calls that a named engine may make, so that it ends even with no deadline.
const ENGINE_CALLS: u64 = 200_000;

/// The solver calls for one tree that is to be drawn.
const DRAWING_CALLS: u64 = 1_000;

/// The solver calls of one search before the next has its turn.
const TURN_CALLS: u64 = 200;

/// One of the paper's four configurations (section 7).
#[derive(Clone, Copy)]
struct Configuration {
    acceleration: bool,
    abstraction: bool,
}

impl Configuration {
    fn of(engine: Engine) -> Configuration {
        let (acceleration, abstraction) = match engine {
            Engine::Backward => (false, false),
            Engine::Abstraction => (false, true),
            Engine::Acceleration => (true, false),
            Engine::Combined | Engine::Auto => (true, true),
        };
        Configuration { acceleration, abstraction }
    }
}

/// Runs the configuration that the options name.
pub(crate) fn run(case: &mut Case) {
    search_from(case, &Evidence::new(), ENGINE_CALLS);
}

/// Searches for about `calls` solver calls, taking the `accepted` invariants for granted. For the
/// `auto` engine this is the combined search.
pub(crate) fn search_from(case: &mut Case, accepted: &Evidence, calls: u64) {
    let limit = case.solver.calls().saturating_add(calls);
    let mut searches: VecDeque<_> = case.provable().into_iter().map(Search::new).collect();
    let mut problem = Problem::new(case, accepted);
    while let Some(mut search) = searches.pop_front() {
        let now = problem.case.solver.calls();
        if now >= limit || problem.case.is_closed() {
            break;
        }
        if problem.case.open().contains(&search.obligation)
            && problem.advance(&mut search, limit.min(now + TURN_CALLS)) == Stop::OutOfBudget
        {
            searches.push_back(search);
        }
    }
}

/// The backward search from each obligation, as Graphviz text. For the `auto` engine it is the
/// combined search.
pub fn search_tree(program: &Program, engine: Engine, deadline: Option<Instant>) -> String {
    let options = Options { engine, deadline, ..Options::default() };
    let mut ignore = |_, _: &_| {};
    let mut case = Case::new(program, &options, &mut ignore);
    let obligations = case.provable();
    let mut problem = Problem::new(&mut case, &Evidence::new());
    let searches = obligations.into_iter().map(Search::new).map(|mut search| {
        let stop = problem.advance(&mut search, problem.case.solver.calls() + DRAWING_CALLS);
        (search, stop)
    });
    let searches: Vec<_> = searches.collect();
    graphviz::graph(program, &problem.system, &searches)
}

/// What the searches for one program's obligations share.
struct Problem<'a, 'p> {
    case: &'a mut Case<'p>,
    configuration: Configuration,
    system: System,
    /// The invariants that the kernel has accepted.
    evidence: Evidence,
    runs: Runs,
}

impl<'a, 'p> Problem<'a, 'p> {
    fn new(case: &'a mut Case<'p>, accepted: &Evidence) -> Problem<'a, 'p> {
        let configuration = Configuration::of(case.options.engine);
        let mut system = System::new(case.program, &case.provable());
        if configuration.acceleration {
            system.add_accelerations();
        }
        let mut evidence = accepted.clone();
        evidence.retain(|_, evidence| matches!(evidence, LoopEvidence::Invariant(_)));
        Problem { case, configuration, system, evidence, runs: Runs::new() }
    }

    /// What is known of the program's variables at a location.
    fn context(&self, location: Location) -> Vec<Term> {
        let Location::Head(id) = location else { return Vec::new() };
        let frame = &self.system.frames[&location];
        let mut facts = frame.facts.clone();
        if let Some(LoopEvidence::Invariant(invariant)) = self.evidence.get(&id) {
            let is_plain = |fact: &&Term| fact.symbols().iter().all(|s| s.role() == Role::Variable);
            let plain = invariant.facts.iter().filter(is_plain);
            facts.extend(plain.map(|fact| fact.substitute(&frame.definitions)));
        }
        facts
    }

    /// Lets a search go on, and hands its invariants to the kernel if it finds a fixpoint.
    fn advance(&mut self, search: &mut Search, limit: u64) -> Stop {
        let stop = search.run(self, limit);
        if stop == Stop::Safe {
            let mut evidence = self.evidence.clone();
            for (id, fact) in invariant::invariants(self, &search.tree) {
                let entry =
                    evidence.entry(id).or_insert(LoopEvidence::Invariant(Invariant::default()));
                if let LoopEvidence::Invariant(invariant) = entry {
                    // Bounds on the same term merge.
                    invariant.facts = Term::all(invariant.facts.drain(..)).and(fact).conjuncts();
                }
            }
            if let Some(accepted) = self.case.offer_evidence(evidence) {
                self.evidence = accepted.evidence;
            }
        }
        stop
    }
}
