//! Guessed clauses: which of them hold, and which of those the proofs need.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, ObligationId, Program, Term};
use loopwise_kernel::{self as kernel, Condition, Evidence, Invariant, LoopEvidence};

use super::clause::{Clause, Purpose};
use super::prover::{ClauseId, Prover};

pub(super) type Clauses = BTreeMap<LoopId, Vec<Clause>>;

pub(super) fn evidence(clauses: &Clauses) -> Evidence {
    let invariant = |clauses: &Vec<Clause>| {
        let facts = clauses.iter().map(|clause| clause.formula).collect();
        LoopEvidence::Invariant(Invariant { facts, ..Invariant::default() })
    };
    clauses.iter().map(|(id, clauses)| (*id, invariant(clauses))).collect()
}

/// The guesses, with the largest set of them that is inductive.
pub(super) struct Pool {
    clauses: Clauses,
    /// What makes each clause an invariant.
    conditions: BTreeMap<ClauseId, Vec<Condition>>,
    obligations: Vec<(ObligationId, Condition)>,
    inductive: BTreeSet<ClauseId>,
}

impl Pool {
    pub(super) fn new(program: &Program, mut clauses: Clauses, prover: &mut Prover) -> Pool {
        for guesses in clauses.values_mut() {
            let is_open = |guess: &Clause| !guess.formula.is_true() && !guess.formula.is_false();
            let ranked = guesses.drain(..).filter(is_open).sorted_by_key(|guess| guess.purpose);
            *guesses = ranked.unique_by(|guess| guess.formula).collect();
        }
        let (conditions, obligations, inductive) = Default::default();
        let mut pool = Pool { clauses, conditions, obligations, inductive };
        let Ok(all) = kernel::conditions(program, &evidence(&pool.clauses)) else { return pool };
        for condition in all {
            match condition.purpose {
                kernel::Purpose::Obligation(id) => pool.obligations.push((id, condition)),
                kernel::Purpose::Initiation(id, kernel::Clause::Fact(position))
                | kernel::Purpose::Preservation(id, kernel::Clause::Fact(position)) => {
                    pool.conditions.entry((id, position)).or_default().push(condition);
                }
                _ => {}
            }
        }
        pool.keep_inductive(prover);
        pool
    }

    /// Drops clauses until those that are left prove each other.
    fn keep_inductive(&mut self, prover: &mut Prover) {
        self.inductive = self.ids().collect();
        let mut dependents = BTreeMap::<ClauseId, BTreeSet<ClauseId>>::new();
        // Initiation first: it is cheap, and it rids the later queries of most wrong guesses.
        let mut pending: BTreeSet<_> =
            self.ids().flat_map(|(id, n)| [(id, 0, n), (id, 1, n)]).collect();
        while let Some((id, stage, position)) = pending.pop_first() {
            let clause = (id, position);
            let conditions = self.conditions_of(clause).iter().filter(|condition| {
                matches!(condition.purpose, kernel::Purpose::Initiation(..)) == (stage == 0)
            });
            let is_alive = |other| self.inductive.contains(&other);
            let supports = conditions.filter(|_| is_alive(clause));
            let supports: Option<Vec<_>> = supports.map(|c| prover.support(c, &is_alive)).collect();
            match supports {
                Some(supports) => supports.into_iter().flatten().for_each(|used| {
                    dependents.entry(used).or_default().insert(clause);
                }),
                None => {
                    self.inductive.remove(&clause);
                    let shaken = dependents.remove(&clause).into_iter().flatten();
                    pending.extend(shaken.flat_map(|(id, n)| [(id, 0, n), (id, 1, n)]));
                }
            }
        }
    }

    pub(super) fn inductive(&self) -> Clauses {
        self.collect(&self.inductive)
    }

    pub(super) fn has_all_written(&self) -> bool {
        let is_written = |id| self.clause(id).purpose == Purpose::Written;
        self.ids().all(|id| !is_written(id) || self.inductive.contains(&id))
    }

    /// The `goals` that do not follow from the inductive clauses.
    pub(super) fn open(
        &self,
        goals: &BTreeSet<ObligationId>,
        prover: &mut Prover,
    ) -> BTreeSet<ObligationId> {
        let is_alive = |id| self.inductive.contains(&id);
        let due = self.obligations.iter().filter(|(id, _)| goals.contains(id));
        due.filter(|(_, it)| prover.support(it, &is_alive).is_none()).map(|(id, _)| *id).collect()
    }

    /// The clauses that `is_wanted` picks, and the plainest others that they and the `goals` need.
    pub(super) fn select(
        &self,
        is_wanted: &dyn Fn(LoopId, Clause) -> bool,
        goals: &BTreeSet<ObligationId>,
        prover: &mut Prover,
    ) -> Clauses {
        let wanted = self.inductive.iter().filter(|id| is_wanted(id.0, self.clause(**id)));
        let mut kept: BTreeSet<ClauseId> = wanted.copied().collect();
        if kept.len() == self.inductive.len() {
            return self.inductive();
        }
        let due = self.obligations.iter().filter(|(id, _)| goals.contains(id)).map(|(_, it)| it);
        let mut pending =
            due.chain(kept.iter().flat_map(|id| self.conditions_of(*id))).collect_vec();
        while let Some(condition) = pending.pop() {
            for id in self.additions(condition, &kept, prover) {
                kept.insert(id);
                pending.extend(self.conditions_of(id));
            }
        }
        self.collect(&kept)
    }

    /// What the condition needs besides the `kept` clauses. The hardest to read of a set that
    /// suffices stays only if the plainer clauses cannot stand in for it.
    fn additions(
        &self,
        condition: &Condition,
        kept: &BTreeSet<ClauseId>,
        prover: &mut Prover,
    ) -> BTreeSet<ClauseId> {
        let mut needed = BTreeSet::new();
        let rank = |id: ClauseId| (self.clause(id).purpose, self.clause(id).cost(), id);
        let mut support = prover.support(condition, &|id| self.inductive.contains(&id));
        while let Some(enough) = &support {
            let is_settled = |id: &ClauseId| kept.contains(id) || needed.contains(id);
            let open = enough.iter().copied().filter(|id| !is_settled(id));
            let Some(worst) = open.max_by_key(|id| rank(*id)) else { break };
            let limit = rank(worst);
            let is_plainer =
                |id| is_settled(&id) || (self.inductive.contains(&id) && rank(id) < limit);
            match prover.support(condition, &is_plainer) {
                Some(plainer) => support = Some(plainer),
                None => _ = needed.insert(worst),
            }
        }
        needed
    }

    fn ids(&self) -> impl Iterator<Item = ClauseId> {
        self.clauses.iter().flat_map(|(id, all)| (0..all.len()).map(|position| (*id, position)))
    }

    fn clause(&self, (id, position): ClauseId) -> Clause {
        self.clauses[&id][position]
    }

    fn conditions_of(&self, id: ClauseId) -> &[Condition] {
        self.conditions.get(&id).map_or(&[], Vec::as_slice)
    }

    fn collect(&self, ids: &BTreeSet<ClauseId>) -> Clauses {
        let mut clauses = Clauses::new();
        ids.iter().for_each(|id| clauses.entry(id.0).or_default().push(self.clause(*id)));
        clauses
    }
}

/// Drops the clauses of one loop that the others imply, given what is `known` at its entry.
///
/// Bounds count as implied only by other bounds: a reader wants to see them, and so does a prover.
pub(super) fn without_redundancy(clauses: &mut Vec<Clause>, known: &[Term], prover: &mut Prover) {
    let removable = clauses.iter().copied().filter(|clause| clause.purpose > Purpose::Frame);
    let order = removable.sorted_by_cached_key(|clause| (clause.purpose, clause.cost()));
    for clause in order.rev() {
        let can_replace = |other: &&Clause| match (clause.purpose, other.purpose) {
            _ if other.formula == clause.formula => false,
            (_, Purpose::Written) => true,
            (Purpose::Range, other) => other == Purpose::Range,
            (Purpose::Bound, _) => !other.formula.has_binder(),
            _ => true,
        };
        let others = clauses.iter().filter(can_replace).map(|other| other.formula);
        let facts = known.iter().copied().chain(others).collect_vec();
        if !prover.is_exhausted() && prover.solver.entails(&facts, clause.formula) {
            clauses.retain(|other| other.formula != clause.formula);
        }
    }
}
