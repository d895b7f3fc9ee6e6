//! The candidates of each loop.

mod abstraction;
mod cover;
mod equalities;
mod goals;
mod kinds;
mod outcomes;
mod regions;
mod scalars;
mod site;
mod subjects;
mod sums;
mod templates;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Loop, LoopId, ObligationId, Premise, Program, Stmt, StmtKind};
use loopwise_ir::{Symbol, Term, walk, write_set};
use loopwise_smt::Solver;

use self::cover::{Existential, Universal};
use self::kinds::Kinds;
use self::outcomes::Outcomes;
use self::regions::Regions;
use self::site::{Pieces, Site};
use self::subjects::{Shape, Subject, subjects};
use self::vocabulary::Vocabulary;
use super::Level;
use super::pool::Pool;
use super::sampling::{Samples, sample};
use super::sizes::Sizes;
use super::sketch::{contains_loop, simplified, sketch};
use crate::summary::liveness;

/// A loop's candidates, and the symbols that they may mention.
pub(super) type Proposals = BTreeMap<LoopId, (Pool, Vec<Symbol>)>;

/// Stops early if the solver's time runs out.
pub(super) fn propose(
    real: &Program,
    loops: &BTreeSet<LoopId>,
    goals: &BTreeSet<ObligationId>,
    level: Level,
    solver: &Solver,
) -> Proposals {
    if loops.is_empty() {
        return Proposals::new();
    }
    let sizes = Sizes::of(real);
    let program = &sizes.generalise(real);
    let loops = program.all_loops().into_iter().filter(|it| loops.contains(&it.id)).collect_vec();
    let states = match level {
        Level::Scalars => 64,
        Level::Ranges => 160,
        Level::Wide => 400,
    };
    let samples = sample(program, &sizes, &loops, states);
    let mut proposer = Proposer {
        program,
        level,
        kinds: &Kinds::of(program, &sizes),
        live: &liveness::at_heads(program),
        body: simplified(program, goals),
        given: assumptions(&program.body),
        enclosing: Vec::new(),
        subjects: Vec::new(),
    };
    let in_time = loops.iter().take_while(|_| !solver.is_out_of_time());
    let proposals = in_time.map(|found| {
        let mut pool = Pool::with_sizes(sizes.real_values());
        let written = &program.loops[found.id.index()].invariants;
        written.iter().flat_map(|it| it.conjuncts()).for_each(|it| pool.add_one(it));
        let mut symbols = proposer.propose(found, &samples[&found.id], &mut pool);
        symbols.extend(written.iter().flat_map(|invariant| invariant.symbols()));
        (found.id, (pool, symbols.into_iter().unique().collect()))
    });
    proposals.collect()
}

struct Proposer<'a> {
    program: &'a Program,
    level: Level,
    kinds: &'a Kinds,
    live: &'a BTreeMap<LoopId, BTreeSet<Symbol>>,
    body: Vec<Stmt>,
    given: Vec<Term>,
    /// The loops around the latest one, and itself, with their terms.
    enclosing: Vec<(&'a Loop, Vocabulary)>,
    /// What the loops so far have compared, which later ones may have to preserve.
    subjects: Vec<Subject>,
}

impl<'a> Proposer<'a> {
    /// Fills the pool, and gives the symbols that its candidates may mention.
    fn propose(&mut self, found: &'a Loop, samples: &Samples, pool: &mut Pool) -> Vec<Symbol> {
        let site = self.site(found, samples);
        self.enclosing.retain(|(outer, _)| contains_loop(&outer.body, found.id));
        let vocabulary = Vocabulary::of(&site, self.enclosing.last().map(|outer| &outer.1));

        scalars::propose(&site, &vocabulary, pool);
        if self.level > Level::Scalars {
            sums::propose(&site, &vocabulary, pool);
        }
        if self.level == Level::Wide || !self.only_checks(&site, found) {
            if self.level > Level::Scalars {
                self.propose_ranges(&site, &vocabulary, pool);
            }
            goals::propose(&site, &self.given, pool);
        }
        self.enclosing.push((found, vocabulary));
        let at_entry = site.moving().map(|variable| variable.at_entry(found.id));
        let all = site.live.iter().copied().chain(samples.variables()).chain(at_entry);
        all.filter(|symbol| site.knows(*symbol)).collect()
    }

    fn site<'s>(&self, found: &Loop, samples: &'s Samples) -> Site<'s>
    where
        'a: 's,
    {
        let sketch = sketch(self.program, &self.body, found.id);
        let in_goals =
            sketch.goals.iter().flat_map(|(tests, goal)| [goal].into_iter().chain(tests.last()));
        Site {
            id: found.id,
            info: &self.program.loops[found.id.index()],
            level: self.level,
            kinds: self.kinds,
            samples,
            live: &self.live[&found.id],
            written: write_set(&found.body),
            inside: Pieces::of(sketch.inside.iter().copied()),
            in_goals: Pieces::of(in_goals.copied()),
            later: Pieces::of(sketch.later.iter().copied()),
            sketch,
        }
    }

    fn propose_ranges(&mut self, site: &Site, vocabulary: &Vocabulary, pool: &mut Pool) {
        let regions = Rc::new(Regions::of(site, vocabulary));
        let written = Rc::new(site.written.clone());
        let has_witnesses = self.level == Level::Wide || site.moving().all(|it| it.arity() == 0);
        let is_unguarded = self.level == Level::Wide
            || site.sketch.goals.iter().any(|it| goals::is_intricate(it.1));
        for subject in subjects(site, vocabulary, &self.given, &self.subjects) {
            let Some(outcomes) = Outcomes::of(&subject, site.samples, &regions) else { continue };
            let outcomes = Rc::new(outcomes);
            if has_witnesses && subject.shape == Shape::Cell && subject.is_stated {
                pool.add(Existential { outcomes: Rc::clone(&outcomes), is_unguarded });
            }
            pool.add(Universal { outcomes, written: Rc::clone(&written), level: self.level });
            if subject.is_stated
                && self.subjects.iter().all(|it| it.difference != subject.difference)
            {
                self.subjects.push(subject);
            }
        }
    }

    /// Whether the loop only counts and asserts, so that later code learns nothing from it.
    fn only_checks(&self, site: &Site, found: &Loop) -> bool {
        let (mut checks, mut assumes) = (false, false);
        walk(&found.body, &mut |stmt| match stmt.kind {
            StmtKind::Check(id, _) => {
                checks |= self.program.obligation(id).kind == loopwise_ir::CheckKind::Assert
            }
            StmtKind::Assume(_, Premise::Given) => assumes = true,
            _ => {}
        });
        checks && !assumes && site.moving().all(|x| x.arity() == 0 && site.step(x).is_some())
    }
}

/// What the program is promised about arrays.
fn assumptions(body: &[Stmt]) -> Vec<Term> {
    let mut given = Vec::new();
    walk(body, &mut |stmt| {
        if let StmtKind::Assume(condition, Premise::Given | Premise::Promised) = stmt.kind {
            given.extend(condition.conjuncts());
        }
    });
    given
}
