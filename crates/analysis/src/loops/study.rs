//! What has been worked out about one loop, and the clauses that it suggests.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_checker::{Context, Findings, Summary};
use loopwise_ir::{LoopForm, Premise, Span, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_kernel::{Evidence, LoopEvidence};
use loopwise_smt::Solver;

use super::clause::{Clause, Purpose};
use super::counters::Counter;
use super::effects::Effects;
use super::footprint::{self, Cells, Usage};
use super::hunches::hunches;
use super::site::{Site, with_c_division, without_index_wrapping};
use super::survey::{Bounds, Iteration};
use super::wording::{reindexed, with_plain_flags};

/// A loop that a run may reach.
pub(super) struct Study<'p> {
    pub(super) site: Site<'p>,
    pub(super) iteration: Iteration,
    pub(super) summary: Summary,
    /// What holds at the loop's entry, and the bounds at its head.
    pub(super) known: Vec<Term>,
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
    pub(super) fn first_guesses(&self, solver: &mut Solver) -> Vec<Clause> {
        let (context, effects) = (&mut self.context(solver), self.effects());
        let mut guesses = [
            effects.clauses(context),
            hunches(&self.site, &self.iteration, &effects.counters, |it| {
                effects.lacks_plain_form(it)
            }),
        ]
        .concat();
        for (&array, cells) in self.writes.iter().filter(|_| !self.site.info.has_assigns) {
            guesses.push(Clause::new(footprint::frame(&self.site, array, cells), Purpose::Frame));
        }
        let reread = self.writes.keys().filter(|array| self.iteration.reads(**array));
        guesses.extend(reread.flat_map(|array| self.untouched(context, *array)));
        guesses
    }

    /// The clauses that only a proof would ask for.
    pub(super) fn second_guesses(&self, findings: &Findings, solver: &mut Solver) -> Vec<Clause> {
        let (context, mut guesses) =
            (&mut self.context(solver), self.found(findings, Purpose::Support));
        guesses.extend(self.writes.keys().flat_map(|array| self.untouched(context, *array)));
        if self.site.info.form == LoopForm::Internal {
            guesses.extend(self.as_summarised());
        }
        guesses
    }

    pub(super) fn found(&self, findings: &Findings, purpose: Purpose) -> Vec<Clause> {
        findings.proofs.iter().flat_map(|proof| self.borrowed(proof, purpose)).collect()
    }

    fn untouched(&self, context: &mut Context, array: Symbol) -> Vec<Clause> {
        let assigned = self.writes.get(&array).filter(|_| !self.site.info.has_assigns);
        self.effects().untouched(context, array, assigned)
    }

    /// The facts of another search's evidence, as this loop's annotation would state them.
    pub(super) fn borrowed(&self, evidence: &Evidence, purpose: Purpose) -> Vec<Clause> {
        let site = &self.site;
        let Some(LoopEvidence::Invariant(invariant)) = evidence.get(&site.id()) else {
            return Vec::new();
        };
        let facts = invariant.facts.iter().flat_map(|fact| site.localise(*fact).conjuncts());
        let facts = facts.filter(|fact| site.varies(*fact) && site.can_spell(*fact));
        let forms = facts.map(|fact| with_c_division(reindexed(site, fact)));
        let forms = forms.flat_map(|fact| {
            // A search keeps apart the cases that it met, though one of them often holds in all.
            let general = fact
                .disjuncts()
                .into_iter()
                .filter(|it| it.has_binder() && purpose == Purpose::Chosen);
            [with_plain_flags(site, fact), fact].into_iter().chain(general)
        });
        forms.map(|formula| Clause::new(formula, purpose)).collect()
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

pub(super) fn study<'p>(
    site: Site<'p>,
    mut summary: Summary,
    all: &Bounds,
    solver: &mut Solver,
) -> Study<'p> {
    let iteration = Iteration::of(&site, all);
    let known = summary.known.iter().map(|fact| site.localise(*fact)).collect_vec();
    let bounds = all.get(&site.id()).cloned().unwrap_or_default();
    let context = &mut context(solver, &[&known[..], &bounds].concat());
    if stays_in_range(&site, &iteration, context) {
        let ty = site.main_counter.and_then(Symbol::ty);
        let terms = summary.values.iter_mut().map(|(_, value)| value).chain(&mut summary.facts);
        terms.for_each(|term| *term = without_index_wrapping(*term, ty));
    }
    let writes = footprint::cells(&site, &iteration, context, Usage::Assigns);
    let (clauses, variants) = Default::default();
    Study { site, iteration, summary, known, bounds, writes, clauses, variants }
}

/// Whether the main counter never wraps around, or would need 2⁶⁴ iterations to.
fn stays_in_range(site: &Site, iteration: &Iteration, context: &mut Context) -> bool {
    let (Some(counter), Some(back)) =
        (Counter::all(site, iteration).first().copied(), &iteration.back)
    else {
        return false;
    };
    let is_wide =
        counter.variable.ty().is_some_and(|ty| ty.bits == 64) && counter.stride.as_int() == Some(1);
    let facts = back.facts.iter().map(|fact| site.localise(fact.formula)).collect_vec();
    let moves =
        site.localise(back.value(counter.variable)).equals(counter.stride + counter.variable);
    is_wide || context.assuming(&facts, |context| context.entails(moves))
}
