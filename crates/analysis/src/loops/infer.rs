//! The invariants of one program's loops, from the cheapest guesses to the dearest.

use std::collections::BTreeMap;
use std::time::Instant;

use itertools::Itertools;
use loopwise_checker::candidates::{self, Level};
use loopwise_checker::{Context, Engine, Summary, summaries};
use loopwise_ir::{LoopForm, LoopId, Premise, Program, Span, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_kernel::{Evidence, LoopEvidence};
use loopwise_smt::Solver;

use super::Checked;
use super::clause::{Clause, Purpose};
use super::counters::{self, Counter};
use super::definitions::with_symbolic_constants;
use super::effects::Effects;
use super::footprint::{self, Cells};
use super::pool::{Clauses, Pool, evidence, without_redundancy};
use super::print::Printer;
use super::prover::Prover;
use super::site::{Site, sites, with_c_division};
use super::survey::{Bounds, Iteration};
use super::variant;
use super::wording::reindexed;

/// What has been worked out about a loop that a run may reach.
pub(super) struct Study<'p> {
    pub(super) site: Site<'p>,
    pub(super) iteration: Iteration,
    pub(super) summary: Summary,
    /// What holds at the loop's entry, and the bounds at its head.
    known: Vec<Term>,
    bounds: Vec<Term>,
    pub(super) writes: BTreeMap<Symbol, Cells>,
    pub(super) clauses: Vec<Clause>,
    pub(super) variants: Vec<Term>,
}

impl Study<'_> {
    /// For questions about the loop's head.
    pub(super) fn context<'s>(&self, solver: &'s mut Solver) -> Context<'s> {
        context(solver, &[&self.known[..], &self.bounds].concat())
    }

    pub(super) fn effects(&self) -> Effects<'_> {
        let Study { site, iteration, summary, .. } = self;
        Effects { site, iteration, summary, counters: Counter::all(site, iteration) }
    }

    /// The clauses that the summary suggests.
    fn first_guesses(&self, solver: &mut Solver) -> Vec<Clause> {
        let (context, effects) = (&mut self.context(solver), self.effects());
        let mut guesses = [effects.clauses(context), effects.guesses()].concat();
        for (&array, cells) in self.writes.iter().filter(|_| !self.site.info.has_assigns) {
            guesses.push(Clause::new(footprint::frame(&self.site, array, cells), Purpose::Frame));
        }
        let reread = self.writes.keys().filter(|array| self.iteration.reads(**array));
        guesses.extend(reread.flat_map(|array| self.untouched(context, *array)));
        guesses
    }

    fn untouched(&self, context: &mut Context, array: Symbol) -> Vec<Clause> {
        let assigned = self.writes.get(&array).filter(|_| !self.site.info.has_assigns);
        self.effects().untouched(context, array, assigned)
    }

    /// The facts of another search's evidence, as this loop's annotation would state them.
    fn borrowed(&self, evidence: &Evidence, purpose: Purpose) -> Vec<Clause> {
        let site = &self.site;
        let Some(LoopEvidence::Invariant(invariant)) = evidence.get(&site.id()) else {
            return Vec::new();
        };
        let facts = invariant.facts.iter().flat_map(|fact| site.localise(*fact).conjuncts());
        let facts = facts.filter(|fact| site.varies(*fact) && site.can_spell(*fact));
        facts.map(|fact| Clause::new(with_c_division(reindexed(site, fact)), purpose)).collect()
    }

    /// A library model's loop is never annotated, so its summary can stand as it is.
    fn as_summarised(&self) -> Vec<Clause> {
        let values = self.summary.values.iter().map(|(name, value)| Term::from(*name).same(*value));
        let formulas = values.chain(self.summary.facts.iter().copied());
        formulas.map(|formula| Clause::new(formula, Purpose::Support)).collect()
    }
}

pub(super) fn context<'s>(solver: &'s mut Solver, known: &[Term]) -> Context<'s> {
    let (basis, span) = (Basis::Assumed(Premise::Given), Span::default());
    Context::new(solver, &known.iter().map(|&formula| Fact { formula, basis, span }).collect_vec())
}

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
    let mut guesses = Clauses::new();
    for site in sites {
        let iteration = Iteration::of(site, &Bounds::new());
        site.main_counter = Counter::all(site, &iteration).first().map(|counter| counter.variable);
        let plain = written(site).filter(|clause| !clause.formula.has_binder());
        let all = plain.chain(counters::guesses(site, &iteration));
        guesses.insert(site.id(), all.filter(|clause| is_usable(site, clause)).collect());
    }
    let inductive = Pool::new(program, guesses.clone(), prover).inductive();
    [guesses, inductive]
}

pub(super) fn formulas(clauses: &Clauses) -> Bounds {
    let formulas = |clauses: &Vec<Clause>| clauses.iter().map(|clause| clause.formula).collect();
    clauses.iter().map(|(id, clauses)| (*id, formulas(clauses))).collect()
}

struct Inference<'p> {
    checked: &'p Checked<'p>,
    prover: Prover<'p>,
    studies: Vec<Study<'p>>,
    guesses: Clauses,
}

/// The loops that a run may reach, each with its clauses and variants, and the solver that was used.
pub(super) fn infer<'p>(
    checked: &'p Checked<'p>,
    engine: Engine,
    deadline: Option<Instant>,
) -> (Vec<Study<'p>>, Solver) {
    let (program, mut prover) =
        (checked.program, Prover::new(checked.program, &checked.proved, deadline));
    let mut summaries = summaries(&with_symbolic_constants(program), &mut prover.solver);
    let mut sites = sites(program);
    sites.retain(|site| summaries.contains_key(&site.id()));
    let [all_bounds, guesses] = bounds(program, &mut sites, &mut prover);
    let bounds = formulas(&guesses);
    let studies = sites.into_iter().filter_map(|site| {
        let summary = summaries.remove(&site.id())?;
        Some(study(site, summary, &bounds, &mut prover.solver))
    });
    let mut inference = Inference { checked, studies: studies.collect(), prover, guesses };
    let pool = inference.search(engine, &all_bounds);
    inference.conclude(&pool);
    (inference.studies, inference.prover.solver)
}

fn study<'p>(site: Site<'p>, summary: Summary, all: &Bounds, solver: &mut Solver) -> Study<'p> {
    let iteration = Iteration::of(&site, all);
    let known = summary.known.iter().map(|fact| site.localise(*fact)).collect();
    let bounds = all.get(&site.id()).cloned().unwrap_or_default();
    let (writes, clauses, variants) = Default::default();
    let study = Study { site, iteration, summary, known, bounds, writes, clauses, variants };
    let writes = footprint::cells(&study.site, &study.iteration, &mut study.context(solver), true);
    Study { writes, ..study }
}

impl Inference<'_> {
    /// Adds guesses, and finds which of all so far hold.
    fn offer(&mut self, mut guesses: impl FnMut(&Study, &mut Solver) -> Vec<Clause>) -> Pool {
        for study in &self.studies {
            let more = guesses(study, &mut self.prover.solver).into_iter();
            let usable = more.filter(|clause| is_usable(&study.site, clause));
            self.guesses.entry(study.site.id()).or_default().extend(usable);
        }
        Pool::new(self.checked.program, self.guesses.clone(), &mut self.prover)
    }

    /// Guesses until the clauses prove what the checker has proved, or the guesses run out.
    fn search(&mut self, engine: Engine, all_bounds: &Clauses) -> Pool {
        let Checked { program, findings, proved } = self.checked;
        let found = |study: &Study, purpose| {
            findings.proofs.iter().flat_map(|proof| study.borrowed(proof, purpose)).collect_vec()
        };
        let mut pool = self.offer(|study, solver| {
            let own =
                if engine == Engine::Auto { Vec::new() } else { found(study, Purpose::Chosen) };
            written(&study.site).chain(own).chain(study.first_guesses(solver)).collect()
        });
        if pool.has_all_written() && pool.open(proved, &mut self.prover).is_empty() {
            return pool;
        }
        pool = self.offer(|study, solver| {
            let context = &mut study.context(solver);
            let mut guesses = found(study, Purpose::Support);
            guesses.extend(study.writes.keys().flat_map(|array| study.untouched(context, *array)));
            guesses.extend(all_bounds.get(&study.site.id()).into_iter().flatten());
            if study.site.info.form == LoopForm::Internal {
                guesses.extend(study.as_summarised());
            }
            guesses
        });
        for level in Level::ALL {
            let open = pool.open(proved, &mut self.prover);
            if open.is_empty() || self.prover.is_exhausted() {
                break;
            }
            let base = evidence(&pool.inductive());
            let more = candidates::infer(program, &base, &open, level, &mut self.prover.solver);
            if more != base {
                pool = self.offer(|study, _| study.borrowed(&more, Purpose::Support));
            }
        }
        pool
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
        let evidence = evidence(&kept);
        let mut variants =
            variant::checked(checked.program, &evidence, &guesses, &mut prover.solver);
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
