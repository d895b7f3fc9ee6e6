//! Backward Search and Backward Search′ (section 4), with lazy abstraction on top.

use itertools::Itertools;
use loopwise_ir::{ObligationId, Term};

use super::Problem;
use super::cubes::cubes;
use super::interpolant::interpolant;
use super::monotonic::{Precision, instantiation_terms, monotonic_abstraction, skolemised};
use super::projection::{Loss, closed, over_integers, project};
use super::transition::{Location, Transition};
use super::tree::{Arc, NodeId, Tree};

/// The search from one error location. It can be resumed.
pub(super) struct Search {
    pub(super) obligation: ObligationId,
    pub(super) tree: Tree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// All leaves are covered.
    Safe,
    /// The path from this leaf to the root is a failing run, which the kernel has replayed.
    Unsafe(NodeId),
    /// A trace can be neither confirmed nor removed.
    Stuck,
    OutOfBudget,
}

impl Search {
    pub(super) fn new(obligation: ObligationId) -> Search {
        Search { obligation, tree: Tree::new(Location::Error(obligation)) }
    }

    /// Searches until the solver has been called `limit` times in all.
    pub(super) fn run(&mut self, problem: &mut Problem, limit: u64) -> Stop {
        while let Some(leaf) = self.tree.unchecked_leaf() {
            if problem.case.solver.calls() >= limit || problem.case.solver.is_out_of_time() {
                return Stop::OutOfBudget;
            }
            if let Some(run) = self.safety_test(problem, leaf) {
                if let Some(stop) = self.analyse_trace(problem, leaf, run) {
                    return stop;
                }
            } else if let Some(covering) = self.fixpoint_test(problem, leaf) {
                self.tree.cover(leaf, covering);
            } else {
                let label = self.abstraction(problem, leaf);
                self.tree.check(leaf, label);
                self.expand(problem, leaf);
            }
        }
        Stop::Safe
    }

    /// A run from the initial location into the leaf's states. Without abstraction the only run
    /// that is tried is the empty one, so this is the test of `K ∧ pc = l_I`.
    fn safety_test(&self, problem: &mut Problem, leaf: NodeId) -> Option<Transition> {
        let node = &self.tree[leaf];
        problem.runs.reaching(node.location, node.label, &mut problem.case.solver).cloned()
    }

    /// Uncovered nodes whose negations contradict the leaf. The cheap test comes first; in the
    /// other, the solver instantiates their variables on the leaf's index terms.
    fn fixpoint_test(&self, problem: &mut Problem, leaf: NodeId) -> Option<Vec<NodeId>> {
        let (tree, node) = (&self.tree, &self.tree[leaf]);
        let others = tree.checked_at(node.location);
        if let Some(&other) =
            others.iter().find(|id| node.label.and(tree[**id].label) == node.label)
        {
            return Some(vec![other]);
        }
        let negations = others.iter().map(|id| !closed(tree[*id].label)).collect_vec();
        let facts = [problem.context(node.location), vec![node.label]].concat();
        let core = problem.case.solver.core(&facts, &negations)?;
        Some(core.into_iter().map(|position| others[position]).collect())
    }

    fn abstraction(&self, problem: &mut Problem, leaf: NodeId) -> Term {
        let node = &self.tree[leaf];
        match node.location {
            Location::Head(id) if problem.configuration.abstraction => {
                interpolant(problem, id, node.preimage)
            }
            _ => node.preimage,
        }
    }

    /// Adds the preimages of a node along every transition.
    fn expand(&mut self, problem: &mut Problem, parent: NodeId) {
        let node = &self.tree[parent];
        // `τ⁺ ∘ τ⁺` adds nothing to `τ⁺`.
        let arrival = node.arc.filter(|_| node.label == node.preimage).map(|arc| arc.transition);
        let steps = problem.system.leading_to(node.location);
        let steps = steps.filter(|(id, step)| !(step.is_accelerated() && arrival == Some(*id)));
        let arcs = steps.map(|(transition, step)| {
            let stays_exact = node.label.has_binder() && !step.is_accelerated();
            let precision = if stays_exact { Precision::Exact } else { Precision::Variables };
            Arc { parent, transition, precision }
        });
        for arc in arcs.collect_vec() {
            self.add_preimage(problem, arc);
        }
    }

    /// Adds a leaf for each case of one preimage, after its monotonic abstraction.
    pub(super) fn add_preimage(&mut self, problem: &mut Problem, arc: Arc) {
        let (step, states) =
            (&problem.system.transitions[arc.transition], self.tree[arc.parent].label);
        let mut context = problem.context(step.from);
        let solver = &mut problem.case.solver;
        if step.from == Location::Initial {
            let preimage = step.preimage(states);
            if !solver.refutes(&[preimage]) {
                self.tree.add(Some(arc), step.from, preimage);
            }
            return;
        }
        let mut preimage = skolemised(match arc.precision {
            Precision::Variables => step.ignoring_undefined_behaviour().preimage(states),
            _ => step.preimage(states),
        });
        if arc.precision != Precision::Exact {
            let s = instantiation_terms(preimage, &context, arc.precision);
            preimage = monotonic_abstraction(preimage, &s);
        }
        let loss = if step.is_accelerated() { Loss::Arithmetic } else { Loss::None };
        context.retain(|fact| !fact.has_binder());
        for cube in cubes(over_integers(preimage), &context, solver) {
            self.tree.add(Some(arc), step.from, project(cube, loss));
        }
    }
}
