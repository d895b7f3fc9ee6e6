//! A program as transitions: one for each path between loop heads.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{Label, Loop, LoopId, ObligationId, Premise, Program, Role, Stmt, StmtKind};
use loopwise_ir::{Node, Symbol, Term, write_set};

use super::acceleration::accelerate;
use super::frame::Frame;
use super::transition::{Choice, Location, Transition};

/// Past this many paths at one point, those from the same location are joined.
const MAX_PATHS: usize = 24;

pub(super) struct System {
    pub(super) transitions: Vec<Transition>,
    pub(super) frames: BTreeMap<Location, Frame>,
    /// For each accelerated transition, the position of its cycle among the others.
    cycles: Vec<usize>,
}

impl System {
    /// The transitions of the program, with an error location for each of the `targets`.
    pub(super) fn new(program: &Program, targets: &BTreeSet<ObligationId>) -> System {
        let frames = BTreeMap::from([(Location::Initial, Frame::default())]);
        let system = System { transitions: Vec::new(), frames, cycles: Vec::new() };
        let mut builder = Builder { program, targets, system, nest: Vec::new(), exits: Vec::new() };
        builder.follow(&program.body, vec![Transition::identity(Location::Initial)]);
        builder.system
    }

    /// The Preprocessing step: adds `τ⁺` for each branch `τ` of an innermost loop that has one.
    /// They go first, so that their preimages are there to cover those of single steps.
    pub(super) fn add_accelerations(&mut self) {
        let live = self.live_variables();
        let cycles = self.transitions.iter().enumerate().filter(|(_, step)| step.from == step.to);
        let accelerated = cycles.filter_map(|(position, cycle)| {
            let is_dead = |variable: &Symbol| {
                variable.role() == Role::Variable && !live.contains(&(cycle.from, *variable))
            };
            Some((position, accelerate(&without_updates(cycle, is_dead))?))
        });
        let (positions, accelerated): (_, Vec<_>) = accelerated.unzip();
        self.cycles = positions;
        self.transitions.splice(0..0, accelerated);
    }

    /// `τ3`, or `τ3⁺` for its acceleration.
    pub(super) fn name(&self, position: usize) -> String {
        match self.cycles.get(position) {
            Some(cycle) => format!("τ{}⁺", cycle + 1),
            None => format!("τ{}", position - self.cycles.len() + 1),
        }
    }

    /// The transitions that end at a location, with their positions.
    pub(super) fn leading_to(&self, to: Location) -> impl Iterator<Item = (usize, &Transition)> {
        self.transitions.iter().enumerate().filter(move |(_, transition)| transition.to == to)
    }

    /// The signs of the constants that transitions add to the variable.
    pub(super) fn directions(&self, variable: Symbol) -> impl Iterator<Item = i128> {
        let values = self.transitions.iter().filter_map(move |step| step.updates.get(&variable));
        let steps = values.filter_map(move |value| match *value.node() {
            Node::Wrap(_, value) => (value - variable).as_int(),
            _ => (*value - variable).as_int(),
        });
        steps.map(i128::signum).filter(|sign| *sign != 0).unique()
    }

    /// The variables whose value at a location some later guard can depend on.
    fn live_variables(&self) -> BTreeSet<(Location, Symbol)> {
        let reads = |from, term: Term| term.symbols().iter().map(move |symbol| (from, *symbol));
        let guards = self.transitions.iter().flat_map(|step| reads(step.from, step.guard));
        let (mut pending, mut live) = (guards.collect_vec(), BTreeSet::new());
        while let Some((location, variable)) = pending.pop() {
            if variable.role() == Role::Variable && live.insert((location, variable)) {
                for (_, step) in self.leading_to(location) {
                    pending.extend(reads(step.from, step.after(variable.into())));
                }
            }
        }
        live
    }
}

/// The cycle with no word on some variables, such as temporaries, that it sets.
fn without_updates(cycle: &Transition, is_dead: impl Fn(&Symbol) -> bool) -> Transition {
    let mut rest = cycle.clone();
    let dead = rest.updates.extract_if(|variable, _| is_dead(variable)).collect_vec();
    let is_kept = |part: &Term| !dead.iter().any(|(variable, _)| part.mentions(*variable));
    rest.defined = Term::all(cycle.defined.conjuncts().into_iter().filter(is_kept));
    rest
}

/// Extends paths statement by statement. A path is a transition whose end is not known yet.
struct Builder<'a> {
    program: &'a Program,
    targets: &'a BTreeSet<ObligationId>,
    system: System,
    /// The enclosing loops, outermost first.
    nest: Vec<LoopId>,
    /// The paths on their way to the end of a block.
    exits: Vec<(Label, Transition)>,
}

impl Builder<'_> {
    /// The paths that fall through `body`.
    fn follow(&mut self, body: &[Stmt], mut paths: Vec<Transition>) -> Vec<Transition> {
        for stmt in body {
            if paths.is_empty() {
                break;
            }
            paths = self.step(&stmt.kind, paths);
            if paths.len() > MAX_PATHS {
                paths.sort_by_key(|path| path.from);
                let sources = paths.into_iter().chunk_by(|path| path.from);
                paths = sources.into_iter().filter_map(|(_, paths)| paths.reduce(join)).collect();
            }
        }
        paths
    }

    fn step(&mut self, stmt: &StmtKind, mut paths: Vec<Transition>) -> Vec<Transition> {
        match *stmt {
            StmtKind::Assign(variable, value) => assign(paths, variable, value),
            StmtKind::Havoc(variable, input) => {
                let counts = self.nest.iter().map(|id| Symbol::count(*id).into()).collect();
                let choice = Choice { input, counts, value: variable.fresh_copy() };
                paths.iter_mut().for_each(|path| path.choices.push(choice.clone()));
                assign(paths, variable, choice.value.into())
            }
            StmtKind::Assume(condition, Premise::Defined) => {
                for path in &mut paths {
                    path.defined = path.defined.and(path.after(condition));
                }
                paths
            }
            StmtKind::Assume(condition, _) => restrict(paths, condition),
            StmtKind::Check(id, condition) => self.check(id, condition, paths),
            StmtKind::If(condition, ref then, ref otherwise) => {
                let mut next = self.follow(then, restrict(paths.clone(), condition));
                next.extend(self.follow(otherwise, restrict(paths, !condition)));
                next
            }
            StmtKind::Loop(ref found) => {
                self.enter(found, paths);
                Vec::new()
            }
            StmtKind::Block(label, ref body) => {
                let mut next = self.follow(body, paths);
                next.extend(self.exits.extract_if(.., |exit| exit.0 == label).map(|exit| exit.1));
                next
            }
            StmtKind::Exit(label) => {
                self.exits.extend(paths.into_iter().map(|path| (label, path)));
                Vec::new()
            }
            StmtKind::Stop => Vec::new(),
        }
    }

    fn check(
        &mut self,
        id: ObligationId,
        condition: Term,
        paths: Vec<Transition>,
    ) -> Vec<Transition> {
        if self.targets.contains(&id) {
            let mut failing = restrict(paths.clone(), !condition);
            failing.iter_mut().for_each(|path| path.updates.clear());
            self.end(failing, Location::Error(id));
        }
        if self.program.obligation(id).fatal { restrict(paths, condition) } else { paths }
    }

    /// Ends the `entries` at the loop's head, and starts a path there.
    fn enter(&mut self, found: &Loop, entries: Vec<Transition>) {
        let (head, count) = (Location::Head(found.id), Symbol::count(found.id));
        let (written, source) = (write_set(&found.body), &self.program.source);
        let frames = entries
            .iter()
            .map(|entry| self.system.frames[&entry.from].through(entry, written.clone(), source));
        let frame = frames.reduce(Frame::shared_with).unwrap_or_default();
        let start = Transition { updates: frame.definitions.clone(), ..Transition::identity(head) };
        self.system.frames.insert(head, frame);
        self.end(assign(entries, count, Term::int(0)), head);

        self.nest.push(found.id);
        let repeats = self.follow(&found.body, vec![start]);
        self.nest.pop();
        self.end(assign(repeats, count, Term::from(count) + 1), head);
    }

    fn end(&mut self, paths: Vec<Transition>, to: Location) {
        self.system.transitions.extend(paths.into_iter().map(|path| Transition { to, ..path }));
    }
}

fn assign(mut paths: Vec<Transition>, variable: Symbol, value: Term) -> Vec<Transition> {
    for path in &mut paths {
        path.updates.insert(variable, path.after(value));
    }
    paths
}

fn restrict(mut paths: Vec<Transition>, condition: Term) -> Vec<Transition> {
    paths.retain_mut(|path| {
        path.guard = path.guard.and(path.after(condition));
        !path.guard.is_false()
    });
    paths
}

/// One path for two from the same location. They took different branches, so their guards exclude
/// each other.
fn join(mut left: Transition, right: Transition) -> Transition {
    let (ours, theirs) = (left.guard.conjuncts(), right.guard.conjuncts());
    let (shared, ours): (Vec<_>, Vec<_>) = ours.into_iter().partition(|part| theirs.contains(part));
    let is_left = Term::all(ours);
    let is_right = Term::all(theirs.into_iter().filter(|part| !shared.contains(part)));
    left.guard = Term::all(shared).and(is_left.or(is_right));
    left.defined = is_left.ite(left.defined, right.defined);
    let variables = left.updates.keys().chain(right.updates.keys()).copied();
    let value = |variable: Term| is_left.ite(left.after(variable), right.after(variable));
    left.updates = variables.map(|variable| (variable, value(variable.into()))).collect();
    left.choices = left.choices.into_iter().chain(right.choices).unique_by(|c| c.input).collect();
    left
}
