//! One query: solve, add the lemmas that the model calls for, and solve again.

use std::time::Instant;

use loopwise_ir::{Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instances::{Instantiator, Source, skolemised};
use crate::schemas::Schemas;
use crate::session::{Outcome, Session};
use crate::{Effort, Model, products};

/// A valid formula, up to the choice of fresh symbols, that matters only while `about` does.
/// If `about` is a formula, the lemma is that it implies the statement.
pub(crate) struct Lemma {
    pub(crate) about: Term,
    pub(crate) statement: Term,
}

pub(crate) struct Refinement<'a> {
    facts: &'a [Term],
    optional: &'a [Term],
    effort: Effort,
    deadline: Option<Instant>,
    /// The statements of the lemmas so far, by what they are about.
    statements: FxHashMap<Term, Vec<Term>>,
    lemmas: Vec<Term>,
    witnessed: FxHashSet<Term>,
    instantiator: Instantiator,
    schemas: Schemas,
    misread_arithmetic: bool,
    calls: u64,
}

impl<'a> Refinement<'a> {
    pub(crate) fn new(
        facts: &'a [Term],
        optional: &'a [Term],
        effort: Effort,
        deadline: Option<Instant>,
    ) -> Refinement<'a> {
        Refinement {
            facts,
            optional,
            effort,
            deadline,
            statements: FxHashMap::default(),
            lemmas: Vec::new(),
            witnessed: FxHashSet::default(),
            instantiator: Instantiator::new(effort),
            schemas: Schemas::new(effort),
            misread_arithmetic: false,
            calls: 0,
        }
    }

    /// Whether the last model that stood relied on a wrong product, quotient or bit operation.
    pub(crate) fn misread_arithmetic(&self) -> bool {
        self.misread_arithmetic
    }

    pub(crate) fn calls(&self) -> u64 {
        self.calls
    }

    /// Decides the query in a session, starting from the lemmas of any earlier run.
    pub(crate) fn run(&mut self, session: &mut Session, wants_model: bool) -> Outcome {
        self.misread_arithmetic = false;
        session.load(self.facts, self.optional);
        self.lemmas.iter().for_each(|lemma| session.assert(*lemma));
        if let Some(&goal) = self.facts.last() {
            self.witness(session, goal);
        }
        let roots = [self.facts, self.optional].concat();
        for round in 0..=self.effort.rounds {
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
            self.calls += 1;
            let mut model = match session.check(wants_model || session.has_opaque_terms()) {
                Outcome::Sat(Some(model)) => model,
                decided => return decided,
            };
            model.justify(&roots, &self.statements);
            let lemmas = if round < self.effort.rounds { self.lemmas_for(&model) } else { vec![] };
            if lemmas.is_empty() {
                self.misread_arithmetic = model.relevant().iter().any(|t| model.misreads(*t));
                return Outcome::Sat(Some(model));
            }
            lemmas.into_iter().for_each(|lemma| self.add(session, lemma));
        }
        Outcome::Unknown
    }

    /// The most promising lemmas that are new.
    fn lemmas_for(&mut self, model: &Model) -> Vec<Lemma> {
        let claims = model.relevant().iter().filter(|t| matches!(t.node(), Node::Exists(_)));
        let mut lemmas: Vec<Lemma> = claims.filter_map(|claim| self.skolem_lemma(*claim)).collect();
        lemmas.extend(self.schemas.lemmas(model));
        lemmas.extend(self.instantiator.lemmas(model, Source::Reads));
        if lemmas.is_empty() {
            let products = products::lemmas(model).into_iter();
            lemmas.extend(products.map(|(about, statement)| Lemma { about, statement }));
        }
        for source in [Source::Boundaries, Source::Range] {
            if lemmas.is_empty() && (source != Source::Range || self.effort.exhaustive) {
                lemmas = self.instantiator.lemmas(model, source);
            }
        }
        lemmas
    }

    fn skolem_lemma(&mut self, claim: Term) -> Option<Lemma> {
        self.witnessed.insert(claim).then(|| Lemma { about: claim, statement: skolemised(claim) })
    }

    /// Skolemises the existential conjuncts at once, as every model would ask for them.
    fn witness(&mut self, session: &mut Session, formula: Term) {
        for claim in formula.conjuncts() {
            if matches!(claim.node(), Node::Exists(_))
                && let Some(lemma) = self.skolem_lemma(claim)
            {
                self.add(session, lemma);
            }
        }
    }

    fn add(&mut self, session: &mut Session, Lemma { about, statement }: Lemma) {
        let lemma = match about.node() {
            Node::Forall(_) | Node::Exists(_) | Node::Compare(..) => about.implies(statement),
            _ => statement,
        };
        session.assert(lemma);
        self.lemmas.push(lemma);
        self.statements.entry(about).or_default().push(statement);
        self.witness(session, statement);
    }
}
