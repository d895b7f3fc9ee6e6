//! States at loop heads, from runs on small random inputs.
//!
//! Samples only choose what is proposed, so a wrong one can cost a proof and nothing more.

mod inputs;
mod run;
mod samples;
mod state;

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;
use loopwise_ir::{Loop, LoopId, Program, write_set};
use rustc_hash::FxHashMap;

pub(super) use self::samples::{Samples, index_variables};
pub(super) use self::state::WINDOW;

use self::inputs::{Key, Read, Repairs, Source, small};
use self::run::{Entries, Jump, Run};
use self::state::{Evaluator, State, Value};
use super::sizes::Sizes;

/// Evaluation steps for one run, and for each state that is wanted.
const RUN_FUEL: u64 = 60_000;
const FUEL_PER_STATE: u64 = 6_000;

/// What starting a run counts as.
const START_FUEL: u64 = 200;

/// How often a run that an assumption blocks is tried again with one input changed.
const MAX_REPAIRS: usize = 12;

/// The most states of one loop that one run contributes, since states of one run are alike.
const STATES_PER_RUN: usize = 2;

/// One path may be kept once more after this many runs, so that rare paths get their share.
const RUNS_PER_REPEAT: usize = 100;

/// Up to `wanted` states at the head of each of the loops.
pub(super) fn sample(
    program: &Program,
    sizes: &Sizes,
    loops: &[&Loop],
    wanted: usize,
) -> BTreeMap<LoopId, Samples> {
    let entries = loops.iter().map(|found| {
        let written = write_set(&found.body).into_iter();
        (found.id, written.map(|variable| (variable, variable.at_entry(found.id))).collect())
    });
    let mut sampler = Sampler {
        program,
        sizes,
        entries: entries.collect(),
        evaluator: Evaluator::default(),
        rng: Rng::with_seed(0),
        starts: Vec::new(),
        fuel: FUEL_PER_STATE * wanted as u64,
    };
    let mut states: BTreeMap<LoopId, Vec<State>> = loops.iter().map(|l| (l.id, vec![])).collect();
    let (mut runs, mut repeats) = (0, FxHashMap::<Key, usize>::default());
    while sampler.fuel > 0 && states.values().any(|own| own.len() < wanted) {
        let Outcome { heads, path, blocked, reads } = sampler.repaired_run();
        let repeats = repeats.entry(path).or_default();
        runs += 1;
        if *repeats > runs / RUNS_PER_REPEAT {
            continue;
        }
        *repeats += 1;
        if blocked.is_none() && !heads.is_empty() {
            sampler.remember(&reads);
        }
        for (id, mut seen) in heads {
            let own = states.entry(id).or_default();
            sampler.rng.shuffle(&mut seen);
            own.extend(seen.into_iter().take(STATES_PER_RUN.min(wanted - own.len())));
        }
    }
    states.into_iter().map(|(id, own)| (id, Samples::new(own))).collect()
}

struct Sampler<'a> {
    program: &'a Program,
    sizes: &'a Sizes,
    entries: Entries,
    evaluator: Evaluator,
    rng: Rng,
    fuel: u64,
    /// The scalar inputs of runs that were not blocked.
    starts: Vec<Repairs>,
}

struct Outcome {
    heads: BTreeMap<LoopId, Vec<State>>,
    path: Key,
    /// How far a run got that was blocked.
    blocked: Option<(usize, usize)>,
    reads: Vec<Read>,
}

impl Sampler<'_> {
    /// Every other run takes most of its scalars from an earlier one, and so meets their assumptions.
    fn start(&mut self) -> Repairs {
        let earlier = self.rng.choice(&self.starts).filter(|_| self.rng.bool());
        let kept = earlier.into_iter().flatten().filter(|_| self.rng.u8(..4) > 0);
        kept.map(|(cell, value)| (*cell, *value)).collect()
    }

    fn remember(&mut self, reads: &[Read]) {
        let scalars =
            reads.iter().filter(|((id, _), _)| self.program.input(*id).stream.arity() == 0);
        self.starts.push(scalars.copied().collect());
    }

    /// Climbs towards inputs that meet the assumptions, by changing what was read last.
    fn repaired_run(&mut self) -> Outcome {
        let (seed, mut repairs) = (self.rng.u64(..), self.start());
        let mut best = self.run(seed, &repairs);
        // A blocked run shows what does not hold yet while an assumption is being built up.
        if !best.heads.is_empty() && self.rng.u8(..4) == 0 {
            return best;
        }
        for _ in 0..MAX_REPAIRS {
            if best.blocked.is_none() || best.reads.is_empty() {
                break;
            }
            let recent = self.rng.usize(1..=best.reads.len().min(8));
            let cell = best.reads[best.reads.len() - 1 - self.rng.usize(..recent)].0;
            let mut changed = repairs.clone();
            changed.insert(cell, if self.rng.u8(..4) == 0 { 0 } else { small(&mut self.rng) });
            let outcome = self.run(seed, &changed);
            if outcome.blocked.is_none() || outcome.blocked >= best.blocked {
                (best, repairs) = (outcome, changed);
            }
        }
        best
    }

    fn run(&mut self, seed: u64, repairs: &Repairs) -> Outcome {
        let sizes = small_sizes(self.sizes, &mut Rng::with_seed(!seed));
        let symbols = self.sizes.all.iter().map(|size| size.symbol);
        let state = symbols.zip(sizes.iter().copied().map(Value::Integer)).collect();
        let source = Rc::new(Source::new(self.program, seed, repairs, sizes));
        self.evaluator.fuel = RUN_FUEL;
        let mut run = Run {
            program: self.program,
            entries: &self.entries,
            state,
            evaluator: &mut self.evaluator,
            source: Rc::clone(&source),
            counts: Vec::new(),
            steps: 0,
            path: 0,
            heads: BTreeMap::new(),
        };
        let blocked = match run.execute(&self.program.body) {
            Err(Jump::Blocked(held)) => Some((run.steps, held)),
            _ => None,
        };
        let (heads, path) = (run.heads, run.path);
        self.fuel = self.fuel.saturating_sub(START_FUEL + RUN_FUEL - self.evaluator.fuel);
        Outcome { heads, path, blocked, reads: source.finish() }
    }
}

/// Values for the sizes that keep their order, as far as the window allows.
fn small_sizes(sizes: &Sizes, rng: &mut Rng) -> Vec<i128> {
    let (mut least, spread) = (3, if sizes.all.len() > 2 { 2 } else { 4 });
    let values = sizes.all.iter().map(|size| {
        let value = (least + rng.i128(0..spread)).min((WINDOW.end - 3) / size.multiple);
        least = value + 1;
        value
    });
    values.collect()
}
