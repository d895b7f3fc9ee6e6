//! From a fixpoint to invariants: the negations of the uncovered nodes, minimised.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{LoopId, Term};

use super::Problem;
use super::projection::{Loss, closed, project};
use super::transition::Location;
use super::tree::Tree;

/// For each location, cubes of states from which the error may be reached.
type Cubes = BTreeMap<Location, Vec<Term>>;

/// The `∀`-invariants of a tree whose leaves are all covered.
pub(super) fn invariants(problem: &mut Problem, tree: &Tree) -> Vec<(LoopId, Term)> {
    let mut all = Cubes::new();
    for head in problem.system.frames.keys().copied().collect_vec() {
        let labels = tree.checked_at(head).into_iter().map(|id| tree[id].label).collect();
        all.insert(head, irredundant(problem, head, labels));
    }
    let mut found = Vec::new();
    for (location, cube) in needed(problem, tree[Tree::ROOT].location, &all) {
        if let Location::Head(id) = location {
            found.push((id, !closed(shortened(problem, location, cube))));
        }
    }
    found
}

/// Drops each cube that the others cover, the longest first.
fn irredundant(problem: &mut Problem, location: Location, mut cubes: Vec<Term>) -> Vec<Term> {
    cubes.sort_by_key(|cube| cube.conjuncts().len());
    for position in (0..cubes.len()).rev() {
        let cube = cubes.remove(position);
        let mut facts = problem.context(location);
        facts.extend(cubes.iter().map(|other| !closed(*other)).chain([cube]));
        if !problem.case.solver.refutes(&facts) {
            cubes.insert(position, cube);
        }
    }
    cubes
}

/// The cubes that cover the error's preimages, those that cover theirs, and so on.
fn needed(problem: &mut Problem, error: Location, all: &Cubes) -> Vec<(Location, Term)> {
    let mut needed = vec![(error, Term::bool(true))];
    let mut done = 0;
    while let Some(&(location, cube)) = needed.get(done) {
        done += 1;
        for (_, step) in problem.system.leading_to(location) {
            let cubes = &all[&step.from];
            if step.is_accelerated() || cubes.is_empty() {
                continue;
            }
            let facts = [problem.context(step.from), vec![step.preimage(cube)]].concat();
            let negations = cubes.iter().map(|other| !closed(*other)).collect_vec();
            let core = problem.case.solver.core(&facts, &negations);
            for position in core.unwrap_or_else(|| (0..cubes.len()).collect()) {
                if !needed.contains(&(step.from, cubes[position])) {
                    needed.push((step.from, cubes[position]));
                }
            }
        }
    }
    needed
}

/// Drops each literal that follows from the others.
fn shortened(problem: &mut Problem, location: Location, cube: Term) -> Term {
    let frame = &problem.system.frames[&location].facts;
    let mut literals = cube.conjuncts();
    for position in (0..literals.len()).rev() {
        let literal = literals.remove(position);
        if !problem.case.solver.entails(&[frame.as_slice(), &literals].concat(), literal) {
            literals.insert(position, literal);
        }
    }
    project(Term::all(literals), Loss::None)
}
