//! Walks a recorded run backwards, and marks what the failure depends on.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{InputId, Label, LoopId, Node, ObligationId, Stmt, StmtKind, Symbol, Term};
use loopwise_ir::{walk, write_set};

use super::Failure;
use super::cause::Cause;
use super::names::Place;
use super::record::{
    Address, Branch, Effect, Item, Iteration, LoopRun, Moment, Reads, Source, Write,
};

/// What the failure depends on. Lists have what is nearest to the failure first.
#[derive(Default)]
pub(super) struct Slice {
    /// The last moment at which each variable matters.
    pub(super) last_use: BTreeMap<Symbol, Moment>,
    pub(super) cells: Vec<Place>,
    /// The inputs that flow into the failing condition, then those that only steer the run.
    pub(super) inputs: Vec<(InputId, Vec<i128>, i128)>,
}

struct Slicer {
    slice: Slice,
    steering_inputs: Vec<(InputId, Vec<i128>, i128)>,
    /// The places whose present values matter, with those values where they are known.
    live: BTreeMap<Symbol, BTreeMap<Vec<i128>, Option<i128>>>,
    /// Each statement's place in the program's text, outer ones first.
    positions: HashMap<Address, usize>,
    branches: HashMap<Address, Vec<Rc<Region>>>,
    loops: HashMap<LoopId, Rc<Region>>,
}

/// Code that may or may not run, as a branch decides.
struct Region {
    positions: Range<usize>,
    writes: BTreeSet<Symbol>,
    holds_failure: bool,
}

impl Slice {
    pub(super) fn of(run: &mut [Item], cause: &Cause, failure: &Failure) -> Slice {
        let (slice, steering_inputs, live, branches, loops) = Default::default();
        let mut positions = HashMap::new();
        walk(&failure.program.body, &mut |stmt| {
            _ = positions.insert(stmt as Address, positions.len())
        });
        let mut slicer = Slicer { slice, steering_inputs, live, positions, branches, loops };
        slicer.survey(&failure.program.body, failure.violated.obligation(), &mut Vec::new());
        slicer.depend_on(&cause.reads, Moment::MAX);
        slicer.slice.inputs.extend_from_slice(&cause.reads.inputs);
        slicer.items(run, true);
        let Slicer { slice, steering_inputs, .. } = slicer;
        Slice {
            cells: slice.cells.into_iter().unique().collect(),
            inputs: slice.inputs.into_iter().chain(steering_inputs).unique().collect(),
            ..slice
        }
    }
}

impl Slicer {
    fn region(&self, body: &[Stmt], failing: ObligationId) -> Rc<Region> {
        let (mut size, mut holds_failure) = (0, false);
        walk(body, &mut |stmt| {
            size += 1;
            holds_failure |= matches!(stmt.kind, StmtKind::Check(id, _) if id == failing);
        });
        let start = body.first().map_or(0, |first| self.positions[&(first as Address)]);
        Rc::new(Region { positions: start..start + size, writes: write_set(body), holds_failure })
    }

    /// A branch decides on its two arms, and on the blocks that they can leave.
    fn survey(
        &mut self,
        body: &[Stmt],
        failing: ObligationId,
        blocks: &mut Vec<(Label, Rc<Region>)>,
    ) {
        for stmt in body {
            match &stmt.kind {
                StmtKind::If(_, then, otherwise) => {
                    let whole = std::slice::from_ref(stmt);
                    let mut regions = vec![self.region(whole, failing)];
                    walk(whole, &mut |inner| {
                        let is_left =
                            |label| matches!(inner.kind, StmtKind::Exit(it) if it == label);
                        let left = blocks.iter().filter(|(label, _)| is_left(*label));
                        regions.extend(left.map(|(_, region)| region.clone()));
                    });
                    self.branches.insert(stmt, regions);
                    self.survey(then, failing, blocks);
                    self.survey(otherwise, failing, blocks);
                }
                StmtKind::Loop(found) => {
                    self.loops.insert(found.id, self.region(&found.body, failing));
                    self.survey(&found.body, failing, blocks);
                }
                StmtKind::Block(label, inner) => {
                    blocks.push((*label, self.region(inner, failing)));
                    self.survey(inner, failing, blocks);
                    blocks.pop();
                }
                _ => {}
            }
        }
    }

    fn depend_on(&mut self, reads: &Reads, moment: Moment) {
        for (place, value) in &reads.places {
            self.make_live(place, *value, moment);
        }
    }

    fn make_live(&mut self, place: &Place, value: Option<i128>, moment: Moment) {
        let (variable, index) = place;
        self.live.entry(*variable).or_default().insert(index.clone(), value);
        self.slice.last_use.entry(*variable).or_insert(moment);
        if !index.is_empty() {
            self.slice.cells.push(place.clone());
        }
    }

    fn is_live(&self, variable: &Symbol) -> bool {
        self.live.get(variable).is_some_and(|cells| !cells.is_empty())
    }

    /// `lead_to_failure` says that the items are in no iteration but the failing ones.
    fn items(&mut self, items: &mut [Item], lead_to_failure: bool) {
        // The positions of the later items that matter.
        let mut later = BTreeSet::new();
        for item in items.iter_mut().rev() {
            match item {
                Item::Write(write) => {
                    self.write(write);
                    later.extend(write.matters.first().map(|_| self.positions[&write.address]));
                }
                Item::Branch(branch) => self.branch(branch, &later, lead_to_failure),
                Item::Loop(run) => {
                    self.loop_run(run);
                    later.extend(run.matters.then(|| self.loops[&run.id].positions.start));
                }
            }
        }
    }

    fn write(&mut self, write: &mut Write) {
        let variable = write.variable;
        let Some(live) = self.live.get_mut(&variable) else { return };
        let is_set = |index: &Vec<i128>| match (&write.index, write.source) {
            (Some(written), _) => written == index,
            (None, Source::Term(term)) => cell(term, index) != cell(variable.into(), index),
            (None, Source::Input(_)) => true,
        };
        let set = match &write.index {
            Some(index) => Vec::from_iter(live.remove(index).map(|_| (index.clone(), write.value))),
            None => live.extract_if(.., |index, _| is_set(index)).collect(),
        };
        if set.is_empty() {
            return;
        }
        self.depend_on(&write.reads, write.moment);
        self.slice.inputs.extend_from_slice(&write.reads.inputs);
        if let (None, Source::Term(term)) = (&write.index, write.source) {
            let copied = set.iter().flat_map(|(index, _)| constant_cells(cell(term, index)));
            copied.for_each(|place| self.make_live(&place, None, write.moment));
        }
        write.matters = set.into_iter().map(|(index, value)| ((variable, index), value)).collect();
    }

    /// A branch matters if it let something happen that matters, or could have changed a value that does.
    fn branch(&mut self, branch: &mut Branch, later: &BTreeSet<usize>, leads_to_failure: bool) {
        branch.matters = self.branches[&branch.address].iter().any(|region| {
            leads_to_failure && region.holds_failure
                || later.range(region.positions.clone()).next().is_some()
                || region.writes.iter().any(|it| self.is_live(it))
        });
        if branch.matters {
            self.depend_on(&branch.reads, branch.moment);
            self.steering_inputs.extend_from_slice(&branch.reads.inputs);
        }
    }

    fn loop_run(&mut self, run: &mut LoopRun) {
        let region = self.loops[&run.id].clone();
        let (holds_failure, has_gaps) = (run.end.is_none(), run.has_gaps());
        run.matters = holds_failure || region.writes.iter().any(|it| self.is_live(it));
        if !run.matters {
            return;
        }
        let complete = run.recorded.partition_point(|iteration| iteration.number < run.count);
        let (earlier, last) = run.recorded.split_at_mut(complete);
        last.iter_mut().for_each(|iteration| self.items(&mut iteration.items, holds_failure));

        let arrays = region.writes.iter().filter(|variable| variable.arity() > 0);
        let wanted = arrays.clone().flat_map(|array| {
            let cells = self.live.get(array).into_iter().flatten();
            cells.filter_map(|(index, value)| Some(((*array, index.clone()), (*value)?)))
        });
        let wanted = wanted.collect_vec();
        earlier.iter_mut().rev().for_each(|iteration| self.items(&mut iteration.items, false));
        let mut written = BTreeSet::new();
        collect_written(earlier, &mut written);
        let effect = |(place, value): (Place, i128)| match written.contains(&place) {
            true => (place, Effect::Sets(value)),
            false if has_gaps || earlier.iter().any(has_gaps_inside) => {
                (place, Effect::Leaves(value))
            }
            false => (place, Effect::Skips),
        };
        run.effects = wanted.into_iter().map(effect).collect();
        if has_gaps {
            // An iteration that was not recorded may have set them.
            self.live.retain(|variable, _| !arrays.clone().contains(variable));
        }
    }
}

fn cell(array: Term, index: &[i128]) -> Term {
    array.select(&index.iter().map(|&part| Term::int(part)).collect_vec())
}

fn constant_cells(term: Term) -> impl Iterator<Item = Place> {
    term.subterms().into_iter().filter_map(|part| match part.node() {
        Node::Select(array, index) => {
            Some((*array, index.iter().map(|it| it.as_int()).collect::<Option<_>>()?))
        }
        _ => None,
    })
}

fn collect_written(iterations: &[Iteration], written: &mut BTreeSet<Place>) {
    for item in iterations.iter().flat_map(|iteration| &iteration.items) {
        match item {
            Item::Write(write) => {
                written.extend(write.matters.iter().map(|(place, _)| place.clone()))
            }
            Item::Loop(inner) => collect_written(&inner.recorded, written),
            Item::Branch(_) => {}
        }
    }
}

fn has_gaps_inside(iteration: &Iteration) -> bool {
    iteration.items.iter().any(|item| match item {
        Item::Loop(inner) => inner.has_gaps() || inner.recorded.iter().any(has_gaps_inside),
        _ => false,
    })
}
