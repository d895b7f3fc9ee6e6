//! What becomes of a trace to the error: a failing run, a pruned subtree or a refinement.

use loopwise_ir::{Node, Term};
use loopwise_smt::Solver;

use super::Problem;
use super::inputs::smallest_inputs;
use super::monotonic::{Precision, monotonic_abstraction};
use super::runs::reaches;
use super::search::{Search, Stop};
use super::transition::Transition;
use super::tree::{Arc, Mark, NodeId};
use crate::case::REPLAY_STEPS;

/// The most iterations of an accelerated step that are written out.
const FEW: i128 = 4;

/// Where a trace stops being a run.
enum Break {
    /// No step leads from this node into its parent: its preimage was approximated too much.
    Step(NodeId),
    /// The run gets into this node's label, but not into its preimage.
    Abstraction(NodeId),
}

impl Search {
    /// The second half of Check′. A `run` reaches the leaf: extends it towards the root, and if
    /// that fails, changes the tree so that the same trace cannot come again.
    pub(super) fn analyse_trace(
        &mut self,
        problem: &mut Problem,
        leaf: NodeId,
        run: Transition,
    ) -> Option<Stop> {
        let mut runs = vec![run];
        let stop = match self.follow_trace(problem, leaf, &mut runs) {
            None => return self.confirm(problem, leaf, runs.last()?),
            Some(Break::Step(node)) => self.sharpen(problem, node),
            Some(Break::Abstraction(node)) => {
                self.tree.reopen(node);
                None
            }
        };
        if problem.configuration.abstraction {
            runs.into_iter().skip(1).for_each(|run| self.refine(problem, run));
        }
        stop
    }

    /// Extends the last of the `runs` step by step, and keeps each stage.
    fn follow_trace(
        &self,
        problem: &mut Problem,
        leaf: NodeId,
        runs: &mut Vec<Transition>,
    ) -> Option<Break> {
        let solver = &mut problem.case.solver;
        for (node, arc) in self.tree.path(leaf) {
            let (step, parent) =
                (&problem.system.transitions[arc.transition], &self.tree[arc.parent]);
            let Some(run) = extend(runs.last()?, step, parent.label, solver) else {
                return Some(Break::Step(node));
            };
            runs.push(run);
            if parent.label != parent.preimage && !reaches(runs.last()?, parent.preimage, solver) {
                return Some(Break::Abstraction(arc.parent));
            }
        }
        None
    }

    /// Has the kernel replay a run that seems to reach the error.
    fn confirm(&mut self, problem: &mut Problem, leaf: NodeId, run: &Transition) -> Option<Stop> {
        if let Some(inputs) = smallest_inputs(run, &mut problem.case.solver) {
            problem.case.offer_inputs(&inputs, REPLAY_STEPS);
        }
        if !problem.case.open().contains(&self.obligation) {
            Some(Stop::Unsafe(leaf))
        } else if problem.case.provable().contains(&self.obligation) {
            self.prune_accelerated_step(problem, leaf)
        } else {
            Some(Stop::Stuck)
        }
    }

    /// Takes a preimage again, more closely. After the larger set `S`, an accelerated step is given
    /// up; any other is needed, and so keeps its quantifiers.
    fn sharpen(&mut self, problem: &mut Problem, node: NodeId) -> Option<Stop> {
        let arc = self.tree[node].arc.expect("a step leads from the node");
        let is_needed = !problem.system.transitions[arc.transition].is_accelerated();
        let precision = match arc.precision {
            Precision::Variables => Precision::IndexTerms,
            Precision::IndexTerms if is_needed => Precision::Exact,
            _ => return self.prune_accelerated_step(problem, node),
        };
        self.tree.prune_arc(arc);
        self.add_preimage(problem, Arc { precision, ..arc });
        None
    }

    /// Removes the subtree under the nearest accelerated step. Single steps cover its real states.
    fn prune_accelerated_step(&mut self, problem: &Problem, node: NodeId) -> Option<Stop> {
        let steps = &problem.system.transitions;
        let target = self.tree.path(node).find(|(_, arc)| steps[arc.transition].is_accelerated());
        let Some((target, _)) = target else { return Some(Stop::Stuck) };
        self.tree.prune(target);
        None
    }

    /// Makes every label at the end of a run exclude it, now and from now on.
    fn refine(&mut self, problem: &mut Problem, run: Transition) {
        for id in self.tree.checked_at(run.to) {
            let node = &self.tree[id];
            if node.mark == Mark::Checked && reaches(&run, node.label, &mut problem.case.solver) {
                self.tree.reopen(id);
            }
        }
        problem.runs.add(run);
    }
}

/// `run ∘ step`, if it can end in the `target`.
///
/// A model of a quantifier or a product may be spurious. So an accelerated step that has one is cut
/// to a few iterations, which need neither, unless the counters alone call for more.
fn extend(
    run: &Transition,
    step: &Transition,
    target: Term,
    solver: &mut Solver,
) -> Option<Transition> {
    let mut attempt = |step: &Transition| {
        Some(run.compose(step)).filter(|longer| reaches(longer, target, solver))
    };
    let Some(y) = step.iterations else { return attempt(step) };
    let within_few = |step: Transition| step.restricted_to(Term::from(y).at_most(FEW));
    let listed = first_iterations(step, FEW);
    let is_product = |part: Term| matches!(part.node(), Node::Product(_)) && part.mentions(y);
    let short = if step.terms().flat_map(Term::subterms).any(is_product) {
        (1..=FEW).find_map(|n| attempt(&listed.map(|term| term.replace(y, n))))
    } else if step.whole_guard().has_binder() {
        attempt(&within_few(listed.clone()))
    } else {
        return attempt(step);
    };
    if short.is_some() || attempt(&within_few(first_iterations(step, 0))).is_some() {
        return short;
    }
    attempt(&step.clone().restricted_to(listed.guard))
}

/// An accelerated step whose quantified guards are only required of its first iterations.
fn first_iterations(step: &Transition, count: i128) -> Transition {
    let iterations: Vec<Term> = (0..count).map(Term::int).collect();
    let [guard, defined] =
        [step.guard, step.defined].map(|it| monotonic_abstraction(it, &iterations));
    Transition { guard, defined, ..step.clone() }
}
