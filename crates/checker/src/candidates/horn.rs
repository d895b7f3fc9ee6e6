//! The kernel's conditions with a hole for each loop's invariant.
//!
//! The kernel is given one opaque predicate per loop, so its pass over the program is made once,
//! and a candidate is put into a hole only when a query needs it there.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{Function, LoopId, Node, ObligationId, Premise, Program};
use loopwise_ir::{Substitution, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_kernel::{Clause, Condition, Evidence, LoopEvidence, Purpose, conditions};
use rustc_hash::FxHashMap;

/// The name of the opaque predicates, which no logic function can have.
const MARKER: &str = "#invariant";

/// An index into [`System::holes`].
pub(super) type HoleId = usize;

/// A place where a loop's invariant is assumed or due.
struct Hole {
    id: LoopId,
    /// The paths that do not pass the loop.
    unless: Term,
    arguments: Substitution,
    filled: FxHashMap<Term, Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Goal(ObligationId, Term),
    Invariant(LoopId, HoleId),
}

/// The facts and the invariants in the holes must imply the head.
pub(super) struct Implication {
    pub(super) facts: Vec<Term>,
    /// What earlier annotations say, which counts only once they are proved.
    pub(super) claims: Vec<(ObligationId, Term)>,
    pub(super) holes: Vec<HoleId>,
    pub(super) head: Head,
}

#[derive(Default)]
pub(super) struct System {
    /// In the order of the program.
    pub(super) implications: Vec<Implication>,
    holes: Vec<Hole>,
    known_holes: FxHashMap<Term, HoleId>,
    /// For each loop with a hole, the clause that stands for it.
    markers: BTreeMap<LoopId, Clause>,
}

impl System {
    /// `symbols` gives what the candidates of each loop may mention. `None` if the evidence is
    /// malformed.
    pub(super) fn new(
        program: &Program,
        base: &Evidence,
        symbols: BTreeMap<LoopId, Vec<Symbol>>,
    ) -> Option<System> {
        let (mut system, mut evidence) = (System::default(), base.clone());
        for (id, parameters) in symbols {
            let arguments = parameters.iter().map(|symbol| Term::from(*symbol)).collect_vec();
            let marker = Function::declare(MARKER, parameters).call(&arguments).differs(0);
            if let Some(facts) = facts_of(&mut evidence, id) {
                system.markers.insert(id, Clause::Fact(facts.len()));
                facts.push(marker);
            }
        }
        for condition in conditions(program, &evidence).ok()? {
            system.add(condition);
        }
        Some(system)
    }

    pub(super) fn owner(&self, hole: HoleId) -> LoopId {
        self.holes[hole].id
    }

    /// What the candidate says in the hole.
    pub(super) fn fill(&mut self, hole: HoleId, candidate: Term) -> Term {
        let Hole { unless, arguments, filled, .. } = &mut self.holes[hole];
        *filled.entry(candidate).or_insert_with(|| unless.or(candidate.substitute(arguments)))
    }

    fn add(&mut self, Condition { purpose, facts, goal }: Condition) {
        let head = match purpose {
            Purpose::Obligation(id) => Head::Goal(id, goal),
            Purpose::Initiation(id, clause) | Purpose::Preservation(id, clause) => {
                let Some(hole) = self.hole(id, clause, goal) else { return };
                Head::Invariant(id, hole)
            }
        };
        let mut implication = Implication { facts: vec![], claims: vec![], holes: vec![], head };
        for fact in facts.into_iter().filter(|fact| !is_costly(fact)) {
            match fact.basis {
                Basis::Claimed(id) => implication.claims.push((id, fact.formula)),
                Basis::Invariant(id, clause) if self.markers.get(&id) == Some(&clause) => {
                    implication.holes.extend(self.hole(id, clause, fact.formula));
                }
                _ => implication.facts.push(fact.formula),
            }
        }
        self.implications.push(implication);
    }

    fn hole(&mut self, id: LoopId, clause: Clause, formula: Term) -> Option<HoleId> {
        if self.markers.get(&id) != Some(&clause) {
            return None;
        }
        if let Some(&known) = self.known_holes.get(&formula) {
            return Some(known);
        }
        let mut cases = formula.disjuncts();
        let (position, arguments) =
            cases.iter().enumerate().find_map(|(n, case)| Some((n, marker_arguments(*case)?)))?;
        cases.remove(position);
        let unless = Term::any(cases);
        self.known_holes.insert(formula, self.holes.len());
        self.holes.push(Hole { id, unless, arguments, filled: FxHashMap::default() });
        Some(self.holes.len() - 1)
    }
}

/// The facts of a loop's invariant, unless the loop is unrolled.
pub(super) fn facts_of(evidence: &mut Evidence, id: LoopId) -> Option<&mut Vec<Term>> {
    match evidence.entry(id).or_insert_with(|| LoopEvidence::Invariant(Default::default())) {
        LoopEvidence::Invariant(invariant) => Some(&mut invariant.facts),
        LoopEvidence::Unroll(_) => None,
    }
}

fn marker_arguments(formula: Term) -> Option<Substitution> {
    let Node::Compare(call, ..) = formula.node() else { return None };
    let Node::Call(function, arguments) = call.node() else { return None };
    let pairs = function.parameters().iter().copied().zip(arguments.iter().copied());
    (function.name() == MARKER).then(|| pairs.collect())
}

/// Whether the fact only says that a nonlinear operation does not overflow.
fn is_costly(fact: &Fact) -> bool {
    let is_nonlinear = |part: &Term| matches!(part.node(), Node::Product(_) | Node::Fold(_));
    fact.basis == Basis::Assumed(Premise::Defined)
        && fact.formula.subterms().iter().any(is_nonlinear)
}
