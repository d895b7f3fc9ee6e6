//! Decides which clauses a condition of the kernel's rests on.
//!
//! It leaves out what another verifier would not know: that bounds checks passed, and that nothing
//! overflowed. It also leaves out facts that are unrelated to the goal, so that a query's cost does
//! not grow with the function.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Instant;

use itertools::Itertools;
use loopwise_ir::{CheckKind, LoopId, ObligationId, Premise, Program, Role, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_kernel::{Clause, Condition};
use loopwise_smt::{Effort, Solver};

/// The calls of the solver that a program may use for each of its loops.
const CALLS_PER_LOOP: u64 = 4000;

/// Most guesses are wrong, and a hard query about one would hold back the function's verdicts.
const EFFORT: Effort = Effort { resources: 300_000, ..Effort::NORMAL };

/// The most quantified facts in a query: the latest ones.
const MAX_QUANTIFIED: usize = 48;

/// A loop, and a position among its clauses.
pub(super) type ClauseId = (LoopId, usize);

pub(super) struct Prover<'a> {
    program: &'a Program,
    proved: &'a BTreeSet<ObligationId>,
    pub(super) solver: Solver,
    /// For each goal, sets of facts that imply it.
    valid: HashMap<Term, Vec<Vec<Term>>>,
    /// Goals with the facts from which they did not follow.
    failed: HashSet<(Term, Vec<Term>)>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        program: &'a Program,
        proved: &'a BTreeSet<ObligationId>,
        deadline: Option<Instant>,
    ) -> Prover<'a> {
        let (valid, failed) = Default::default();
        let mut solver = Solver::new(deadline);
        solver.set_effort(EFFORT);
        Prover { program, proved, solver, valid, failed }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        let budget = CALLS_PER_LOOP * self.program.loops.len() as u64;
        self.solver.calls() > budget || self.solver.is_out_of_time()
    }

    /// Some of the `allowed` clauses under which the condition holds.
    pub(super) fn support(
        &mut self,
        condition: &Condition,
        allowed: &dyn Fn(ClauseId) -> bool,
    ) -> Option<BTreeSet<ClauseId>> {
        let is_usable = |fact: &&Fact| clause_of(fact).map_or(self.is_shared(fact), allowed);
        let facts = condition.facts.iter().filter(is_usable).copied().collect_vec();
        let goal = condition.goal;
        let known: HashSet<Term> = facts.iter().map(|fact| fact.formula).collect();
        let mut earlier = self.valid.get(&goal).into_iter().flatten();
        let used = match earlier.find(|used| used.iter().all(|fact| known.contains(fact))) {
            Some(used) => used.clone(),
            None if known.contains(&goal) => vec![goal],
            None => self.search(&facts, goal)?,
        };
        let is_firm =
            |formula| facts.iter().any(|f| f.formula == formula && clause_of(f).is_none());
        let needed = used.into_iter().filter(|formula| !is_firm(*formula));
        let source = |formula| facts.iter().rfind(|fact| fact.formula == formula);
        Some(needed.filter_map(|formula| clause_of(source(formula)?)).collect())
    }

    /// Whether Frama-C would know the fact too.
    fn is_shared(&self, fact: &Fact) -> bool {
        match fact.basis {
            Basis::Assumed(premise) => premise != Premise::Defined,
            Basis::Passed(id) => {
                matches!(self.program.obligation(id).kind, CheckKind::Assert | CheckKind::Contract)
            }
            Basis::Claimed(id) => self.proved.contains(&id),
            Basis::Branch | Basis::Invariant(..) => true,
        }
    }

    /// Tries the facts without quantifiers before all of them.
    fn search(&mut self, facts: &[Fact], goal: Term) -> Option<Vec<Term>> {
        let related = related(facts, goal);
        let plain = related.iter().copied().filter(|fact| !fact.formula.has_binder()).collect_vec();
        let is_plain = !goal.has_binder() && plain.len() < related.len();
        let used = is_plain.then(|| self.query(&plain, goal)).flatten();
        let used = used.or_else(|| self.query(&related, goal))?;
        self.valid.entry(goal).or_default().push(used.clone());
        Some(used)
    }

    fn query(&mut self, facts: &[Fact], goal: Term) -> Option<Vec<Term>> {
        let key = (goal, facts.iter().map(|fact| fact.formula).collect_vec());
        if self.is_exhausted() || self.failed.contains(&key) {
            return None;
        }
        let formulas = |are_clauses: bool| {
            let chosen = facts.iter().filter(|fact| clause_of(fact).is_some() == are_clauses);
            chosen.map(|fact| fact.formula).unique().collect_vec()
        };
        let (mut firm, optional) = (formulas(false), formulas(true));
        let Some(core) = self.solver.core(&[&firm[..], &[!goal]].concat(), &optional) else {
            if !self.solver.is_out_of_time() {
                self.failed.insert(key);
            }
            return None;
        };
        firm.extend(core.into_iter().map(|position| optional[position]));
        Some(firm)
    }
}

fn clause_of(fact: &Fact) -> Option<ClauseId> {
    match fact.basis {
        Basis::Invariant(id, Clause::Fact(position)) => Some((id, position)),
        _ => None,
    }
}

/// The facts that shared symbols tie to the goal or to the last test before it. An integer input,
/// such as a length, ties nothing: nearly every fact mentions one.
fn related(facts: &[Fact], goal: Term) -> Vec<Fact> {
    let ties = |symbol: &&Symbol| symbol.role() != Role::Input || symbol.arity() > 0;
    let last_test = facts.iter().rfind(|fact| fact.basis == Basis::Branch);
    let seeds = last_test.map(|fact| fact.formula).into_iter().chain([goal]);
    let mut symbols: HashSet<Symbol> = seeds.flat_map(Term::symbols).copied().collect();
    let mut is_taken = vec![false; facts.len()];
    let (mut quantified, mut has_grown) = (0, true);
    while std::mem::take(&mut has_grown) {
        for (fact, is_taken) in facts.iter().zip(&mut is_taken).rev().filter(|pair| !*pair.1) {
            let (own, has_binder) = (fact.formula.symbols(), fact.formula.has_binder());
            let is_tied = own.iter().filter(ties).any(|symbol| symbols.contains(symbol))
                || !own.iter().any(|symbol| ties(&symbol));
            if is_tied && (!has_binder || quantified < MAX_QUANTIFIED) {
                quantified += usize::from(has_binder);
                (*is_taken, has_grown) = (true, true);
                symbols.extend(own);
            }
        }
    }
    facts.iter().zip(is_taken).filter_map(|(fact, is_taken)| is_taken.then_some(*fact)).collect()
}

/// When half of the time up to the deadline will have passed.
pub(super) fn halfway(deadline: Option<Instant>) -> Option<Instant> {
    deadline.map(|deadline| deadline - deadline.saturating_duration_since(Instant::now()) / 2)
}
