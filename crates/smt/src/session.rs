//! One Z3 solver and what has been asserted in it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use itertools::Itertools;
use loopwise_ir::{Node, Term};
use rustc_hash::FxHashSet;
use z3::SatResult;
use z3::ast::Bool;

use crate::Model;
use crate::definitions;
use crate::encode::{Arithmetic, Encoder};

pub(crate) enum Outcome {
    /// With the positions of the optional formulas that were needed.
    Unsat(Vec<usize>),
    Sat(Option<Model>),
    Unknown,
}

/// The sizes of a session's lists when a Z3 scope was opened.
struct Scope {
    formulas: usize,
    introduced: usize,
    opaque: usize,
}

pub(crate) struct Session {
    solver: z3::Solver,
    encoder: Rc<RefCell<Encoder>>,
    arithmetic: Arithmetic,
    resources: u32,
    scopes: Vec<Scope>,
    formulas: Vec<Term>,
    /// The terms whose defining facts are asserted, in order and as a set.
    introduced: (Vec<Term>, FxHashSet<Term>),
    /// How many of them Z3 does not fully understand.
    opaque: usize,
    switches: Vec<Bool>,
}

impl Session {
    pub(crate) fn new(arithmetic: Arithmetic) -> Session {
        Session {
            solver: z3::Solver::new(),
            encoder: Rc::new(RefCell::new(Encoder::new(arithmetic))),
            arithmetic,
            resources: 0,
            scopes: Vec::new(),
            formulas: Vec::new(),
            introduced: Default::default(),
            opaque: 0,
            switches: Vec::new(),
        }
    }

    pub(crate) fn limit(&mut self, resources: u32, time: Option<Duration>) {
        if self.resources != resources || time.is_some() {
            let mut params = z3::Params::new();
            params.set_u32("rlimit", resources);
            params.set_bool("ctrl_c", false);
            if let Some(time) = time {
                params.set_u32("timeout", (time.as_millis() as u32).max(1));
            }
            self.solver.set_params(&params);
            self.resources = resources;
        }
    }

    /// Makes `facts` all that is asserted, and `optional` all that is assumed.
    pub(crate) fn load(&mut self, facts: &[Term], optional: &[Term]) {
        let lasting = &facts[..facts.len().saturating_sub(1)];
        let shared = self.formulas.iter().zip(lasting).take_while(|(a, b)| a == b).count();
        // The newest scope holds the last query's goal and lemmas.
        self.pop();
        while self.formulas.len() > shared {
            self.pop();
        }
        for end in [shared, lasting.len()] {
            if self.formulas.len() < end {
                self.push();
                for &fact in &lasting[self.formulas.len()..end] {
                    self.assert(fact);
                    self.formulas.push(fact);
                }
            }
        }
        self.push();
        facts[lasting.len()..].iter().for_each(|goal| self.assert(*goal));
        self.switches = optional.iter().map(|formula| self.switch(*formula)).collect();
    }

    /// Asserts a formula until the next `load`.
    pub(crate) fn assert(&mut self, formula: Term) {
        self.solver.assert(self.encoder.borrow_mut().formula(formula));
        self.introduce(formula);
    }

    /// Whether a model of what is asserted may be spurious.
    pub(crate) fn has_opaque_terms(&self) -> bool {
        self.opaque > 0
    }

    pub(crate) fn check(&self, wants_model: bool) -> Outcome {
        let result = match self.switches.as_slice() {
            [] => self.solver.check(),
            switches => self.solver.check_assumptions(switches),
        };
        match result {
            SatResult::Unsat if self.switches.is_empty() => Outcome::Unsat(Vec::new()),
            SatResult::Unsat => {
                let core = self.solver.get_unsat_core();
                Outcome::Unsat(self.switches.iter().positions(|s| core.contains(s)).collect())
            }
            SatResult::Sat if !wants_model => Outcome::Sat(None),
            SatResult::Sat => match self.solver.get_model() {
                Some(model) => Outcome::Sat(Some(Model::new(model, Rc::clone(&self.encoder)))),
                None => Outcome::Unknown,
            },
            SatResult::Unknown => Outcome::Unknown,
        }
    }

    fn switch(&mut self, formula: Term) -> Bool {
        let switch = Bool::fresh_const("switch");
        self.solver.assert(switch.implies(self.encoder.borrow_mut().formula(formula)));
        self.introduce(formula);
        switch
    }

    /// Asserts the bounds and definitions of the subterms that are new.
    fn introduce(&mut self, root: Term) {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if !self.introduced.1.insert(term) {
                continue;
            }
            self.introduced.0.push(term);
            if let Some(expansion) = definitions::expansion(term) {
                pending.push(expansion);
                continue;
            }
            let mut encoder = self.encoder.borrow_mut();
            encoder.bounds(term).into_iter().for_each(|bound| self.solver.assert(bound));
            for fact in definitions::facts(term) {
                self.solver.assert(encoder.formula(fact));
                pending.push(fact);
            }
            self.opaque += usize::from(definitions::is_opaque(term));
            pending.extend(term.node().operands());
            if let (Node::Pow2(exponent), Arithmetic::Exact) = (term.node(), self.arithmetic) {
                self.solver.assert(encoder.formula(definitions::powers(term, *exponent)));
            }
        }
    }

    /// An exact session answers one query, and Z3 preprocesses only if it has no scopes.
    fn push(&mut self) {
        if self.arithmetic == Arithmetic::Linear {
            self.solver.push();
            let (formulas, introduced) = (self.formulas.len(), self.introduced.0.len());
            self.scopes.push(Scope { formulas, introduced, opaque: self.opaque });
        }
    }

    fn pop(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        self.solver.pop(1);
        self.formulas.truncate(scope.formulas);
        for term in self.introduced.0.drain(scope.introduced..) {
            self.introduced.1.remove(&term);
        }
        self.opaque = scope.opaque;
    }
}
