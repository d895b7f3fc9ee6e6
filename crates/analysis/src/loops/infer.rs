//! The invariants of one program's loops, from the cheapest guesses to the dearest.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use loopwise_checker::candidates::{self, Level};
use loopwise_checker::{Engine, summaries};
use loopwise_ir::{LoopForm, LoopId, ObligationId, Premise, Program, StmtKind, Term, walk};
use loopwise_smt::{Effort, Solver};

use super::Checked;
use super::clause::{Clause, Purpose};
use super::counters::{self, Counter};
use super::order::{compares_distant_cells, pairwise};
use super::pool::{Clauses, Pool, evidence, without_redundancy};
use super::print::Printer;
use super::prover::{Prover, halfway};
use super::restated::with_symbolic_constants;
use super::site::{Site, sites};
use super::study::{Study, study};
use super::survey::{Bounds, Iteration};
use super::variant;

/// Later guesses seldom need true products, and a fruitless try with them is slow.
const HURRIED_NONLINEAR: u32 = 50_000;

fn written(site: &Site) -> impl Iterator<Item = Clause> {
    let stated = site.annotated().into_iter().map(|(_, formula)| formula);
    let stated = stated.chain(site.info.invariants.iter().copied()).flat_map(Term::conjuncts);
    stated.map(|formula| Clause::new(site.localise(formula), Purpose::Written))
}

/// Only clauses that can be written down may hold up others.
fn is_usable(site: &Site, clause: &Clause) -> bool {
    clause.purpose <= Purpose::Frame
        || site.info.form == LoopForm::Internal
        || (site.can_spell(clause.formula) && Printer::new(site).print(clause.formula).is_some())
}

/// Guesses at the bounds of each loop's counters, and those of them that hold.
pub(super) fn bounds(program: &Program, sites: &mut [Site], prover: &mut Prover) -> [Clauses; 2] {
    let (mut guesses, mut given) = (Clauses::new(), Vec::new());
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Assume(formula, Premise::Given) = stmt.kind {
            given.push(formula);
        }
    });
    for site in sites {
        let iteration = Iteration::of(site, &Bounds::new());
        site.main_counter = Counter::all(site, &iteration).first().map(|counter| counter.variable);
        let plain = written(site).filter(|clause| !clause.formula.has_binder());
        let all = plain.chain(counters::guesses(site, &iteration, &given));
        guesses.insert(site.id(), all.filter(|clause| is_usable(site, clause)).collect());
    }
    let inductive = Pool::new(program, guesses.clone(), prover).inductive();
    [guesses, inductive]
}

pub(super) fn formulas(clauses: &Clauses) -> Bounds {
    let formulas = |clauses: &Vec<Clause>| clauses.iter().map(|clause| clause.formula).collect();
    clauses.iter().map(|(id, clauses)| (*id, formulas(clauses))).collect()
}

/// Where more guesses come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Findings,
    Candidates(Level),
    LastResort,
}

struct Inference<'p> {
    program: &'p Program,
    checked: &'p Checked<'p>,
    prover: Prover<'p>,
    studies: Vec<Study<'p>>,
    guesses: Clauses,
    /// Whether sortedness is to be stated of all pairs of cells.
    needs_pairs: bool,
}

/// The loops that a run may reach, each with its clauses and variants, and the solver that was used.
/// `program` is the checked one, or a restatement of it.
pub(super) fn infer<'p>(
    checked: &'p Checked<'p>,
    program: &'p Program,
    engine: Engine,
    deadline: Option<Instant>,
) -> (Vec<Study<'p>>, Solver) {
    let mut prover = Prover::new(program, &checked.proved, deadline);
    let mut summaries =
        summaries(&with_symbolic_constants(checked.program), &mut Solver::new(halfway(deadline)));
    let mut sites = sites(program);
    sites.retain(|site| summaries.contains_key(&site.id()));
    let [all_bounds, guesses] = bounds(program, &mut sites, &mut prover);
    let bounds = formulas(&guesses);
    let studies = sites.into_iter().filter_map(|site| {
        let summary = summaries.remove(&site.id())?;
        Some(study(site, summary, &bounds, &mut prover.solver))
    });
    let (studies, needs_pairs) = (studies.collect(), compares_distant_cells(program));
    let mut inference = Inference { program, checked, studies, prover, guesses, needs_pairs };
    let pool = inference.search(engine, &all_bounds);
    inference.conclude(&pool);
    (inference.studies, inference.prover.solver)
}

impl Inference<'_> {
    /// Adds guesses, and finds which of all so far hold.
    fn offer(&mut self, mut guesses: impl FnMut(&Study, &mut Solver) -> Vec<Clause>) -> Pool {
        for study in &self.studies {
            let more = guesses(study, &mut self.prover.solver).into_iter();
            let more =
                more.map(|clause| match self.needs_pairs && clause.purpose > Purpose::Frame {
                    true => Clause::new(pairwise(clause.formula), clause.purpose),
                    false => clause,
                });
            let usable = more.filter(|clause| is_usable(&study.site, clause));
            self.guesses.entry(study.site.id()).or_default().extend(usable);
        }
        Pool::new(self.program, self.guesses.clone(), &mut self.prover)
    }

    /// Guesses until the clauses prove what the checker has proved, or the guesses run out.
    fn search(&mut self, engine: Engine, all_bounds: &Clauses) -> Pool {
        let Checked { findings, proved, .. } = self.checked;
        let mut pool = self.offer(|study, solver| {
            let is_chosen = engine != Engine::Auto;
            let own = if is_chosen { study.found(findings, Purpose::Chosen) } else { Vec::new() };
            written(&study.site).chain(own).chain(study.first_guesses(solver)).collect()
        });
        if pool.has_all_written() && pool.open(proved, &mut self.prover).is_empty() {
            return pool;
        }
        // What follows may use up its time, and some must be left to state what has been found.
        let mut hurried = Solver::new(halfway(self.prover.solver.deadline()));
        hurried.set_effort(Effort { nonlinear: HURRIED_NONLINEAR, ..self.prover.solver.effort() });
        let patient = std::mem::replace(&mut self.prover.solver, hurried);
        let rounds = Level::ALL.map(Round::Candidates);
        for round in [Round::Findings].into_iter().chain(rounds).chain([Round::LastResort]) {
            let open = pool.open(proved, &mut self.prover);
            if self.prover.is_exhausted() || (open.is_empty() && round != Round::Findings) {
                break;
            }
            let wider = self.widen(round, &pool, &open, all_bounds);
            pool = wider.filter(|_| !self.prover.is_exhausted()).unwrap_or(pool);
        }
        self.prover.solver = patient;
        pool
    }

    fn widen(
        &mut self,
        round: Round,
        pool: &Pool,
        open: &BTreeSet<ObligationId>,
        all_bounds: &Clauses,
    ) -> Option<Pool> {
        let (program, findings) = (self.program, self.checked.findings);
        Some(match round {
            Round::Findings => self.offer(|study, solver| {
                let bounds = all_bounds.get(&study.site.id()).into_iter().flatten().copied();
                study.second_guesses(findings, solver).into_iter().chain(bounds).collect()
            }),
            Round::Candidates(level) => {
                // Beside exact summaries, candidates can only restate them: that is quick or fails.
                let is_exact = self.studies.iter().all(|study| study.summary.unsolved.is_empty());
                if is_exact && level == Level::Wide {
                    return None;
                }
                let (base, solver) = (evidence(&pool.inductive()), &mut self.prover.solver);
                let effort = if is_exact { Effort::QUICK } else { solver.effort() };
                let infer = |solver: &mut _| candidates::infer(program, &base, open, level, solver);
                let more = solver.with_effort(effort, infer);
                return (more != base)
                    .then(|| self.offer(|study, _| study.borrowed(&more, Purpose::Support)));
            }
            Round::LastResort => {
                self.offer(|study, solver| study.effects().last_resort(&mut study.context(solver)))
            }
        })
    }

    /// Keeps the clauses that are worth stating, and finds the variants that they prove.
    fn conclude(&mut self, pool: &Pool) {
        let Inference { checked, prover, studies, .. } = self;
        let mut kept = select(pool, checked, prover);
        let mut guesses = BTreeMap::new();
        for study in studies.iter() {
            let clauses = kept.entry(study.site.id()).or_default();
            without_redundancy(clauses, &study.known, prover);
            if !study.site.info.has_variant {
                let variants = variant::guesses(&study.site, &study.iteration, clauses);
                guesses.insert(study.site.id(), variants);
            }
        }

        let mut variants = variant::checked(checked.program, &kept, &guesses, &mut prover.solver);
        for study in studies {
            study.clauses = kept.remove(&study.site.id()).unwrap_or_default();
            study.variants = variants.remove(&study.site.id()).unwrap_or_default();
        }
    }
}

/// Where the chosen engine's own quantified invariant serves, the summary's is not added to it.
fn select(pool: &Pool, checked: &Checked, prover: &mut Prover) -> Clauses {
    let is_own = |clause: &Clause| clause.purpose == Purpose::Chosen && clause.formula.has_binder();
    let mut served: Vec<LoopId> = Vec::new();
    if pool.inductive().values().flatten().any(is_own) {
        let needed = pool.select(&|_, it| it.purpose < Purpose::Chosen, &checked.proved, prover);
        served.extend(needed.iter().filter(|(_, all)| all.iter().any(is_own)).map(|(id, _)| id));
    }
    let is_wanted = |id, clause: Clause| {
        clause.purpose < Purpose::Chosen
            || (clause.purpose == Purpose::Effect && !served.contains(&id))
    };
    pool.select(&is_wanted, &checked.proved, prover)
}
