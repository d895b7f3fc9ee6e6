//! Houdini, driven by what is wanted.
//!
//! A goal is first shown from all the candidates. Those in the unsat core are then shown to be
//! inductive in the same way, and so on, until the set is closed. One that fails is dropped for
//! good, and what rested on it is shown again. This proves what the largest inductive subset would,
//! but never checks a candidate that nothing needs, and gives up on a false goal after one query.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, ObligationId, Term};
use loopwise_smt::{Model, Solver};
use rustc_hash::FxHashMap;

use super::horn::{Head, HoleId, System};
use super::pool::Pool;

pub(super) type Candidate = (LoopId, Term);

/// An implication, and the formula that it is to give.
type Task = (usize, Term);

/// What a task follows from, or else perhaps a model in which it is false.
type Explanation<T> = Result<Vec<T>, Option<Box<Model>>>;

/// A candidate as one implication may assume it.
#[derive(Clone, Copy)]
struct Hypothesis {
    candidate: Candidate,
    formula: Term,
}

pub(super) struct Houdini<'a> {
    system: System,
    pools: BTreeMap<LoopId, Pool>,
    solver: &'a mut Solver,
    /// The solver's count of calls at which to give up.
    last_call: u64,
    /// Inductive together.
    established: Vec<Candidate>,
    proved: BTreeSet<ObligationId>,
    /// The candidates from which each task was shown.
    supports: FxHashMap<Task, Vec<Candidate>>,
}

impl<'a> Houdini<'a> {
    pub(super) fn new(
        system: System,
        pools: BTreeMap<LoopId, Pool>,
        solver: &'a mut Solver,
    ) -> Houdini<'a> {
        let last_call = solver.calls();
        let (established, proved, supports) = Default::default();
        Houdini { system, pools, solver, last_call, established, proved, supports }
    }

    /// Lets it call Z3 so many more times.
    pub(super) fn allow(&mut self, calls: u64) {
        self.last_call += calls;
    }

    pub(super) fn into_established(self) -> Vec<Candidate> {
        self.established
    }

    /// Establishes what the goals need, for those of them that the candidates can prove.
    pub(super) fn prove(&mut self, goals: &BTreeSet<ObligationId>) {
        let heads = self.system.implications.iter().map(|implication| implication.head);
        let tasks = heads.enumerate().filter_map(|(position, head)| match head {
            Head::Goal(id, goal) if goals.contains(&id) => Some((id, (position, goal))),
            _ => None,
        });
        let tasks = tasks.collect_vec();
        for id in tasks.iter().map(|(id, _)| *id).unique() {
            let own = tasks.iter().filter(|task| task.0 == id).map(|task| task.1).collect_vec();
            while let Some(needed) = self.support_all(&own) {
                if self.close(needed) {
                    self.proved.insert(id);
                    break;
                }
            }
        }
    }

    /// Establishes the candidate if it belongs to the largest inductive subset.
    pub(super) fn establish(&mut self, candidate: Candidate) {
        while !self.is_spent() && !self.is_refuted(candidate) && !self.close(vec![candidate]) {}
    }

    fn is_spent(&self) -> bool {
        self.solver.calls() >= self.last_call || self.solver.is_out_of_time()
    }

    fn is_refuted(&self, (id, formula): Candidate) -> bool {
        self.pools[&id].is_refuted(formula)
    }

    fn support_all(&mut self, tasks: &[Task]) -> Option<Vec<Candidate>> {
        let mut needed = Vec::new();
        for &task in tasks {
            needed.extend(self.support(task, &needed).ok()?);
        }
        Some(needed)
    }

    /// Establishes the candidates with all that they need, or else refutes one of those.
    fn close(&mut self, wanted: Vec<Candidate>) -> bool {
        let is_new = |candidate: &Candidate| !self.established.contains(candidate);
        let mut needed = wanted.into_iter().filter(is_new).unique().collect_vec();
        let mut done = 0;
        while let Some(&(id, formula)) = needed.get(done) {
            for (position, hole) in self.duties(id) {
                let task = (position, self.system.fill(hole, formula));
                let support = match self.support(task, &needed) {
                    Ok(support) => support,
                    Err(model) => {
                        self.refute((id, formula), hole, model.as_deref());
                        return false;
                    }
                };
                for candidate in support {
                    if !needed.contains(&candidate) && !self.established.contains(&candidate) {
                        needed.push(candidate);
                    }
                }
            }
            done += 1;
        }
        self.established.extend(needed);
        true
    }

    /// The initiation and the preservation of a loop's invariant.
    fn duties(&self, id: LoopId) -> Vec<(usize, HoleId)> {
        let heads = self.system.implications.iter().map(|implication| implication.head);
        let own = heads.enumerate().filter_map(|(position, head)| match head {
            Head::Invariant(owner, hole) if owner == id => Some((position, hole)),
            _ => None,
        });
        own.collect()
    }

    /// Candidates from which the task follows, with few beyond those that are `needed` anyway.
    fn support(&mut self, task: Task, needed: &[Candidate]) -> Explanation<Candidate> {
        let stands = |support: &&Vec<Candidate>| !support.iter().any(|c| self.is_refuted(*c));
        if let Some(support) = self.supports.get(&task).filter(stands) {
            return Ok(support.clone());
        }
        if self.is_spent() {
            return Err(None);
        }
        let core = if task.1.is_true() { Vec::new() } else { self.search(task, needed)? };
        let support = core.iter().map(|hypothesis| hypothesis.candidate).collect_vec();
        self.supports.insert(task, support.clone());
        Ok(support)
    }

    fn search(&mut self, (position, goal): Task, needed: &[Candidate]) -> Explanation<Hypothesis> {
        let (mut facts, all) = self.hypotheses(position, needed);
        if facts.contains(&goal) {
            return Ok(Vec::new());
        }
        if let Some(&same) = all.iter().find(|hypothesis| hypothesis.formula == goal) {
            return Ok(vec![same]);
        }
        facts.push(!goal);
        let is_needed = |hypothesis: &Hypothesis| needed.contains(&hypothesis.candidate);
        let cheap = all.iter().filter(|h| is_needed(h) || !h.formula.has_binder());
        let cheap = cheap.copied().collect_vec();
        let mut core = match self.core(&facts, &cheap) {
            Err(_) if cheap.len() < all.len() => self.core(&facts, &all)?,
            core => core?,
        };
        // Each candidate that is left out here saves its own proof, and those of its supports.
        for extra in core.clone().into_iter().rev().filter(|h| !is_needed(h)) {
            if core.iter().any(|h| h.candidate == extra.candidate) {
                let rest = core.iter().chain(all.iter().filter(|h| is_needed(h)));
                let rest = rest.filter(|h| h.candidate != extra.candidate);
                let rest = rest.copied().unique_by(|h| h.formula).collect_vec();
                core = self.core(&facts, &rest).unwrap_or(core);
            }
        }
        Ok(core)
    }

    fn core(&mut self, facts: &[Term], hypotheses: &[Hypothesis]) -> Explanation<Hypothesis> {
        let formulas = hypotheses.iter().map(|hypothesis| hypothesis.formula).collect_vec();
        let core = self.solver.explain(facts, &formulas);
        Ok(core?.into_iter().map(|position| hypotheses[position]).collect())
    }

    /// What is certain in an implication, and what the candidates add.
    fn hypotheses(
        &mut self,
        position: usize,
        needed: &[Candidate],
    ) -> (Vec<Term>, Vec<Hypothesis>) {
        let implication = &self.system.implications[position];
        let claims = implication.claims.iter().filter(|(id, _)| self.proved.contains(id));
        let mut facts = implication.facts.clone();
        facts.extend(claims.map(|(_, claim)| claim));
        let mut hypotheses = Vec::new();
        for hole in implication.holes.clone() {
            let id = self.system.owner(hole);
            let own = |all: &[Candidate]| all.iter().filter(|c| c.0 == id).map(|c| c.1).collect();
            let (established, needed): (Vec<_>, Vec<_>) = (own(&self.established), own(needed));
            facts.extend(established.iter().map(|fact| self.system.fill(hole, *fact)));
            let open = needed.into_iter().chain(self.pools[&id].offered()).unique();
            hypotheses.extend(open.filter(|open| !established.contains(open)).map(|open| {
                Hypothesis { candidate: (id, open), formula: self.system.fill(hole, open) }
            }));
        }
        hypotheses.retain(|hypothesis| !hypothesis.formula.is_true());
        (facts, hypotheses)
    }

    /// Drops a candidate that failed a task, and all that fail in the same counterexample.
    fn refute(&mut self, (id, failed): Candidate, hole: HoleId, model: Option<&Model>) {
        let pool = self.pools.get_mut(&id).expect("a candidate comes from a pool");
        let mut refuted = vec![failed];
        while !refuted.is_empty() {
            pool.refute(&refuted);
            let Some(model) = model else { break };
            refuted = pool.offered();
            refuted.retain(|&other| {
                is_scalar(other) && model.value(self.system.fill(hole, other)) == Some(0)
            });
        }
    }
}

/// Whether a model is reliable on the formula. It is not on cells that its query did not read.
fn is_scalar(formula: Term) -> bool {
    !formula.has_binder() && formula.symbols().iter().all(|symbol| symbol.arity() == 0)
}
