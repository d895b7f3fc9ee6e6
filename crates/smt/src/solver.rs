//! Incremental queries under a budget.

use std::time::{Duration, Instant};

use loopwise_ir::Term;

use crate::Model;
use crate::encode::Arithmetic;
use crate::refine::Refinement;
use crate::session::{Outcome, Session};

pub enum Answer {
    Unsat,
    Sat(Model),
    Unknown,
}

/// How much one query may cost. It counts solver work, so the same query gets the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Z3's resource limit for one call.
    pub resources: u32,
    /// How many times lemmas are added.
    pub rounds: u32,
    /// How long a chain of instances may be in which each makes the index for the next.
    pub generations: u32,
    /// Z3's resource limit for a second try, with true products, when a model gets one wrong.
    /// With 0 there is none, and the model stands.
    pub nonlinear: u32,
    /// Whether to also instantiate on every integer of a short range, which makes small models
    /// real ones.
    pub exhaustive: bool,
}

impl Effort {
    pub const QUICK: Effort =
        Effort { resources: 200_000, rounds: 6, generations: 1, nonlinear: 0, exhaustive: false };
    pub const NORMAL: Effort = Effort {
        resources: 2_000_000,
        rounds: 30,
        generations: 2,
        nonlinear: 300_000,
        exhaustive: false,
    };
    pub const HIGH: Effort = Effort {
        resources: 10_000_000,
        rounds: 60,
        generations: 3,
        nonlinear: 3_000_000,
        exhaustive: false,
    };
}

/// Z3's nonlinear procedures do work that its resource limit does not count.
const NONLINEAR_RESOURCES_PER_MILLISECOND: u32 = 500;

/// Answers queries, each a list of formulas. A prefix that a query shares with the last one stays
/// asserted, so put what changes last.
pub struct Solver {
    session: Session,
    effort: Effort,
    deadline: Option<Instant>,
    calls: u64,
}

impl Solver {
    /// After the deadline, every answer that needs Z3 is unknown.
    pub fn new(deadline: Option<Instant>) -> Solver {
        let session = Session::new(Arithmetic::Linear);
        Solver { session, effort: Effort::NORMAL, deadline, calls: 0 }
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    pub fn set_effort(&mut self, effort: Effort) {
        self.effort = effort;
    }

    /// Runs `queries` under another effort.
    pub fn with_effort<T>(&mut self, effort: Effort, queries: impl FnOnce(&mut Solver) -> T) -> T {
        let before = std::mem::replace(&mut self.effort, effort);
        let result = queries(self);
        self.effort = before;
        result
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    pub fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// How often Z3 has been called: a measure of work that does not depend on the clock.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// Whether the conjunction can hold.
    pub fn check(&mut self, formulas: &[Term]) -> Answer {
        match self.decide(formulas, &[], true) {
            Outcome::Unsat(_) => Answer::Unsat,
            Outcome::Sat(Some(model)) => Answer::Sat(model),
            Outcome::Sat(None) | Outcome::Unknown => Answer::Unknown,
        }
    }

    /// Whether the conjunction is certainly false.
    pub fn refutes(&mut self, formulas: &[Term]) -> bool {
        matches!(self.decide(formulas, &[], false), Outcome::Unsat(_))
    }

    /// Whether the goal certainly follows.
    pub fn entails(&mut self, facts: &[Term], goal: Term) -> bool {
        goal.is_true() || facts.contains(&goal) || self.refutes(&[facts, &[!goal]].concat())
    }

    /// The positions of some `optional` formulas that suffice to contradict the `facts`.
    pub fn core(&mut self, facts: &[Term], optional: &[Term]) -> Option<Vec<usize>> {
        match self.decide(facts, optional, false) {
            Outcome::Unsat(core) => Some(core),
            _ => None,
        }
    }

    /// Like [`Solver::core`], but gives the model, if there is one, when they do not contradict.
    pub fn explain(
        &mut self,
        facts: &[Term],
        optional: &[Term],
    ) -> Result<Vec<usize>, Option<Box<Model>>> {
        match self.decide(facts, optional, true) {
            Outcome::Unsat(core) => Ok(core),
            Outcome::Sat(model) => Err(model.map(Box::new)),
            Outcome::Unknown => Err(None),
        }
    }

    fn decide(&mut self, facts: &[Term], optional: &[Term], wants_model: bool) -> Outcome {
        if facts.iter().any(|fact| fact.is_false()) {
            return Outcome::Unsat(Vec::new());
        }
        let (effort, deadline) = (self.effort, self.deadline);
        let mut refinement = Refinement::new(facts, optional, effort, deadline);
        self.session.limit(effort.resources, None);
        let mut outcome = refinement.run(&mut self.session, wants_model);

        // A fresh solver preprocesses, which helps nonlinear queries far more than history does.
        if refinement.misread_arithmetic() && effort.nonlinear > 0 {
            let mut exact = Session::new(Arithmetic::Exact);
            let patience = effort.nonlinear / NONLINEAR_RESOURCES_PER_MILLISECOND;
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            let patience =
                Duration::from_millis(patience.into()).min(left.unwrap_or(Duration::MAX));
            exact.limit(effort.nonlinear, Some(patience));
            outcome = refinement.run(&mut exact, wants_model);
        }
        self.calls += refinement.calls();
        outcome
    }
}
