//! Simplifies terms under what is known.

use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Binder, Constraint, Fold, Node, Operator, Premise, Role, Symbol, Term};
use loopwise_kernel::symbolic::{Basis, Fact};
use loopwise_smt::{Answer, Effort, Model, Solver};
use rustc_hash::FxHashMap;

/// The most questions that one context answers. After that nothing more is simplified.
const MAX_QUESTIONS: u32 = 2500;

/// Replaces an array read, given what is known where it stands.
pub(super) type ReadRule<'a> = dyn FnMut(&mut Context, Term) -> Option<Term> + 'a;

/// What was found under one set of facts.
#[derive(Default)]
struct Scope {
    /// Models of the facts, which answer most questions without the solver.
    models: Vec<Rc<Model>>,
    answers: FxHashMap<Term, bool>,
}

/// Facts, and a solver to ask about them. Only what is cheap is kept, and only so much is asked.
pub struct Context<'s> {
    solver: &'s mut Solver,
    facts: Vec<Term>,
    scope: Scope,
    questions: u32,
    /// The solver's count of calls at which to stop asking.
    last_call: u64,
}

/// Whether a fact is cheap enough to be part of every question.
pub(super) fn is_cheap(fact: &Fact) -> bool {
    let is_product = |part: &Term| matches!(part.node(), Node::Product(_));
    !fact.formula.has_binder()
        && !matches!(fact.basis, Basis::Claimed(_))
        && (fact.basis != Basis::Assumed(Premise::Defined)
            || !fact.formula.subterms().iter().any(is_product))
}

impl<'s> Context<'s> {
    pub fn new(solver: &'s mut Solver, facts: &[Fact]) -> Context<'s> {
        let facts = facts.iter().filter(|fact| is_cheap(fact)).map(|fact| fact.formula).unique();
        Context {
            solver,
            facts: facts.collect(),
            scope: Scope::default(),
            questions: 0,
            last_call: u64::MAX,
        }
    }

    pub(super) fn until(self, last_call: u64) -> Context<'s> {
        Context { last_call, ..self }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.questions >= MAX_QUESTIONS
            || self.solver.calls() >= self.last_call
            || self.solver.is_out_of_time()
    }

    /// Runs `work` with more facts. Those with quantifiers are left out.
    pub fn assuming<T>(&mut self, facts: &[Term], work: impl FnOnce(&mut Self) -> T) -> T {
        let fact = Term::all(facts.iter().flat_map(|f| f.conjuncts()).filter(|f| !f.has_binder()));
        if fact.is_true() {
            return work(self);
        }
        let models = self.scope.models.iter().filter(|model| model.holds(fact)).cloned().collect();
        let outer = std::mem::replace(&mut self.scope, Scope { models, ..Scope::default() });
        self.facts.push(fact);
        let result = work(self);
        self.facts.pop();
        let inner = std::mem::replace(&mut self.scope, outer);
        for model in inner.models {
            self.remember(model);
        }
        result
    }

    pub fn entails(&mut self, goal: Term) -> bool {
        if let Node::Bool(truth) = goal.node() {
            return *truth;
        }
        if let Some(&known) = self.scope.answers.get(&goal) {
            return known;
        }
        self.questions += 1;
        let is_plain = !goal.has_binder() && !goal.subterms().iter().any(|t| is_nonlinear(*t));
        let is_refuted = is_plain && self.scope.models.iter().any(|model| !model.holds(goal));
        let holds = !is_refuted && !self.is_exhausted() && {
            let query = [&self.facts[..], &[!goal]].concat();
            match self.solver.with_effort(Effort::QUICK, |solver| solver.check(&query)) {
                Answer::Unsat => true,
                Answer::Sat(model) => {
                    self.remember(Rc::new(model));
                    false
                }
                Answer::Unknown => false,
            }
        };
        self.scope.answers.insert(goal, holds);
        holds
    }

    pub fn decide(&mut self, formula: Term) -> Option<bool> {
        [true, false]
            .into_iter()
            .find(|truth| self.entails(if *truth { formula } else { !formula }))
    }

    pub fn simplify(&mut self, term: Term) -> Term {
        self.simplify_reads(term, &mut |_, _| None)
    }

    pub(super) fn simplify_reads(&mut self, term: Term, rule: &mut ReadRule) -> Term {
        Simplifier { rule, known: FxHashMap::default() }.term(self, term)
    }

    fn remember(&mut self, model: Rc<Model>) {
        const KEPT: usize = 6;
        let models = &mut self.scope.models;
        if !models.iter().any(|known| Rc::ptr_eq(known, &model)) {
            models.insert(0, model);
            models.truncate(KEPT);
        }
    }
}

/// Whether a model's value for the term means nothing unless its query had the term.
fn is_nonlinear(term: Term) -> bool {
    match term.node() {
        Node::Binary(_, _, right) => right.as_int().is_none(),
        node => matches!(node, Node::Product(_) | Node::Bits(..) | Node::Pow2(_)),
    }
}

/// Where `condition` equates a choice of the program with a position, as in `a[choice] = choice`
/// seen from the cell at hand, speaks of the position instead.
pub(super) fn by_index(condition: Term, term: Term) -> Term {
    let is_choice =
        |part: Term| matches!(part.node(), Node::Select(array, _) if array.role() == Role::Input);
    let is_position = |symbol: &Symbol| matches!(symbol.role(), Role::Fresh | Role::Count(_));
    condition.conjuncts().into_iter().fold(term, |term, test| {
        let Some(Constraint::Zero(difference)) = test.as_constraint() else { return term };
        let poly = difference.poly();
        let choices = poly.monomials().iter().filter(|(part, _)| is_choice(*part));
        match choices.exactly_one() {
            Ok(&(choice, sign @ (1 | -1))) => {
                let position = choice - difference * sign;
                let is_wanted = position.symbols().iter().any(is_position);
                term.rewrite(&mut |part| (is_wanted && part == choice).then_some(position))
            }
            _ => term,
        }
    })
}

/// A sum of several choices on one condition as a single choice, in which its parts can cancel.
fn joined_choices(sum: Term) -> Option<Term> {
    let condition =
        |part: Term| if let Node::Ite(test, ..) = part.node() { Some(*test) } else { None };
    let shared = sum.node().operands().into_iter().filter_map(condition).duplicates().next()?;
    let branch = |taken: bool| {
        sum.map(|part| match *part.node() {
            Node::Ite(test, then, otherwise) if test == shared => {
                if taken {
                    then
                } else {
                    otherwise
                }
            }
            _ => part,
        })
    };
    Some(shared.ite(branch(true), branch(false)))
}

struct Simplifier<'a, 'b> {
    rule: &'a mut ReadRule<'b>,
    known: FxHashMap<Term, Term>,
}

impl Simplifier<'_, '_> {
    fn term(&mut self, context: &mut Context, term: Term) -> Term {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let result = match *term.node() {
            _ if context.is_exhausted() => term,
            Node::Ite(condition, then, otherwise) => {
                self.choice(context, condition, then, otherwise)
            }
            Node::And(ref parts) => self.conjunction(context, parts),
            Node::Or(_) | Node::Forall(_) => !self.term(context, !term),
            Node::Fold(fold) => self.fold(context, fold),
            _ => {
                let rebuilt = term.map(|part| self.term(context, part));
                self.top(context, rebuilt)
            }
        };
        self.known.insert(term, result);
        result
    }

    fn under(&mut self, context: &mut Context, facts: &[Term], term: Term) -> Term {
        let outer = std::mem::take(&mut self.known);
        let result = context.assuming(facts, |context| self.term(context, term));
        self.known = outer;
        result
    }

    /// Simplifies a term whose parts are simple.
    fn top(&mut self, context: &mut Context, term: Term) -> Term {
        match *term.node() {
            Node::Compare(..) if !term.has_binder() => {
                context.decide(term).map_or(term, Term::bool)
            }
            Node::Sum(_) if let Some(joined) = joined_choices(term) => self.term(context, joined),
            Node::Select(..) => (self.rule)(context, term).unwrap_or(term),
            Node::Wrap(ty, value)
                if context.entails(value.in_range(ty.lowest(), ty.highest() + 1)) =>
            {
                value
            }
            Node::Binary(Operator::Quot, a, b) if context.entails(a.at_least(0)) => a.div_euclid(b),
            Node::Binary(Operator::Rem, a, b) if context.entails(a.at_least(0)) => {
                self.top(context, a.rem_euclid(b))
            }
            Node::Binary(Operator::Mod, a, b) if context.entails(a.in_range(0, b)) => a,
            _ => term,
        }
    }

    fn choice(
        &mut self,
        context: &mut Context,
        condition: Term,
        then: Term,
        otherwise: Term,
    ) -> Term {
        let condition = self.term(context, condition);
        if let Node::Bool(truth) = condition.node() {
            return self.term(context, if *truth { then } else { otherwise });
        }
        let then = self.under(context, &[condition], by_index(condition, then));
        let otherwise = self.under(context, &[!condition], otherwise);
        // One branch often covers the other's case too, as in `t == 0 ? 0 : t`.
        if then.arity() == 0 && !condition.has_binder() && (then - otherwise).as_int().is_none() {
            for (case, general) in [(condition, otherwise), (!condition, then)] {
                if context.entails(case.implies(then.equals(otherwise))) {
                    return general;
                }
            }
        }
        condition.ite(then, otherwise)
    }

    /// Simplifies each part under the others.
    fn conjunction(&mut self, context: &mut Context, parts: &[Term]) -> Term {
        let mut parts =
            parts.iter().copied().sorted_by_cached_key(|part| part.subterms().len()).collect_vec();
        for position in (0..parts.len()).rev() {
            let part = std::mem::replace(&mut parts[position], Term::bool(true));
            let part = by_index(Term::all(parts.iter().copied()), part);
            parts[position] = self.under(context, &parts, part);
            if parts[position].is_false() {
                break;
            }
        }
        Term::all(parts)
    }

    fn fold(&mut self, context: &mut Context, fold: Fold) -> Term {
        let [start, first, end] = [fold.start, fold.first, fold.end].map(|t| self.term(context, t));
        if context.entails(end.at_most(first)) {
            return start;
        }
        let (variables, body) = fold.body.open();
        let body = self.under(context, &[Term::from(variables[0]).in_range(first, end)], body);
        Fold { op: fold.op, start, first, end, body: Binder::new(&variables, body) }.into()
    }
}
