//! Function contracts: proved at the entry point, and relied on at calls.

use itertools::Itertools;
use loopwise_ir::{CheckKind, Origin, Premise, Span, Term};
use smol_str::SmolStr;

use super::clauses::{Meaning, Wording};
use super::evaluator::{Context, Evaluator, Position};
use super::frames::{Frame, Promise};
use crate::acsl::ast::{Behavior, Clause, Contract, Coverage, Problem, Usage};
use crate::c::ast::FunctionId;
use crate::c::scope::ScopeId;
use crate::lower::{Lowerer, Value};

impl<'a> Lowerer<'a> {
    fn contracts(
        &self,
        function: FunctionId,
    ) -> impl Iterator<Item = (&'a Contract, ScopeId)> + use<'a> {
        let annotations = self.file.function(function).contracts.iter();
        annotations.filter_map(|found| Some((found.syntax.contract.as_ref()?, found.scope)))
    }

    fn behaviors(&self, function: FunctionId, position: Position) -> Vec<(&'a Behavior, Context)> {
        let of_contract = |(contract, scope): (&'a Contract, ScopeId)| {
            let all = std::iter::once(&contract.default).chain(&contract.behaviors);
            all.map(move |behavior| (behavior, Context { scope, position }))
        };
        self.contracts(function).flat_map(of_contract).collect()
    }

    /// Whether the behavior applies, which its `assumes` decide at the function's start.
    fn applies(&mut self, behavior: &Behavior, context: Context) -> Term {
        let context = Context { position: context.position.at_start(), ..context };
        Term::all(behavior.assumes.iter().map(|clause| {
            let formula = Evaluator::new(self, context).formula(&clause.predicate);
            formula.unwrap_or_else(|problem| self.unknown_truth(&problem))
        }))
    }

    /// Whether each of the named behaviors of the running function applies.
    pub(super) fn named_behaviors(
        &mut self,
        names: &[SmolStr],
        position: Position,
        span: Span,
    ) -> Vec<Term> {
        let all = self.behaviors(self.frame().function, position);
        let applies = |name: &SmolStr| match all.iter().find(|(behavior, _)| behavior.name == *name)
        {
            Some((behavior, context)) => self.applies(behavior, *context),
            None => self
                .unknown_truth(&Problem { span, text: format!("there is no behavior `{name}`") }),
        };
        names.iter().map(applies).collect()
    }

    /// Calls `lower` on some clauses of each behavior, with the condition under which they apply.
    fn each_clause(
        &mut self,
        function: FunctionId,
        position: Position,
        clauses: fn(&Behavior) -> &Vec<Clause>,
        mut lower: impl FnMut(&mut Self, &Clause, Term, Meaning),
    ) {
        for (behavior, context) in self.behaviors(function, position) {
            if clauses(behavior).is_empty() {
                continue;
            }
            let guard = self.applies(behavior, context);
            for clause in clauses(behavior) {
                let meaning = self.meaning(&clause.predicate, context);
                lower(self, clause, guard, meaning);
            }
        }
    }

    /// Takes the entry point's `requires` for granted.
    pub(crate) fn assume_contract(&mut self, function: FunctionId) {
        self.each_clause(
            function,
            Position::Given,
            |all| &all.requires,
            |lowerer, clause, guard, meaning| {
                if clause.usage == Usage::Check {
                    return;
                }
                if let Some(Problem { span, text }) = &meaning.problem {
                    lowerer.skip(*span, format!("this precondition cannot be used: {text}"));
                }
                let condition = guard.implies(lowerer.complete(&meaning));
                lowerer.precondition(condition, clause.predicate.span);
            },
        );
        // What is no clause may be a misspelt `requires`.
        for annotation in &self.file.function(function).contracts {
            for problem in &annotation.syntax.unreadable {
                let condition = self.unknown_truth(problem);
                self.precondition(condition, problem.span);
            }
        }
    }

    /// Checks what the contract says of its behaviors, once its `requires` are assumed.
    pub(crate) fn check_coverage(&mut self, function: FunctionId) {
        self.list_lemmas();
        for annotation in &self.file.function(function).contracts {
            self.list_remainder(&annotation.syntax, CheckKind::Contract);
        }
        for (contract, _) in self.contracts(function) {
            for Coverage { span, disjoint, behaviors } in &contract.coverage {
                let all =
                    contract.behaviors.iter().map(|behavior| behavior.name.clone()).collect_vec();
                let names = if behaviors.is_empty() { &all } else { behaviors };
                let cases = self.named_behaviors(names, Position::Precondition, *span);
                let holds = match disjoint {
                    true => Term::all(cases.iter().tuple_combinations().map(|(a, b)| !a.and(*b))),
                    false => Term::any(cases),
                };
                let subject = format!("the clause `{}`", self.quote(*span));
                let wording =
                    Wording { kind: CheckKind::Contract, span: *span, fatal: false, subject };
                self.demand(Usage::Check, Term::bool(true), holds.into(), wording);
            }
        }
    }

    /// Checks the entry point's `ensures` and `assigns` where it returns.
    pub(crate) fn check_contract(&mut self, function: FunctionId) {
        self.each_clause(
            function,
            Position::Exit,
            |all| &all.ensures,
            |lowerer, clause, guard, meaning| {
                let (span, subject) =
                    (clause.predicate.span, lowerer.subject("postcondition", clause));
                let wording = Wording { kind: CheckKind::Contract, span, fatal: false, subject };
                lowerer.demand(clause.usage, guard, meaning, wording);
            },
        );
        for (behavior, context) in self.behaviors(function, Position::Exit.at_start()) {
            let Some(assigns) = &behavior.assigns else { continue };
            let (guard, since) = (self.applies(behavior, context), self.frame().pre);
            let actor = format!("`{}`", self.file.function(function).name);
            let promise = Promise { guard, span: assigns.span, since, actor, keyword: "`assigns`" };
            let frame = self.frame_of(&assigns.locations, context);
            self.check_frame(frame, self.visible_writes(), promise);
        }
    }

    pub(crate) fn check_requires(&mut self, function: FunctionId, call: Span) {
        let callee = &self.file.function(function).name;
        self.each_clause(
            function,
            Position::Precondition,
            |all| &all.requires,
            |lowerer, clause, guard, meaning| {
                let subject = format!("{} of `{callee}`", lowerer.subject("precondition", clause));
                let fatal = clause.usage == Usage::Assert;
                let wording = Wording { kind: CheckKind::Contract, span: call, fatal, subject };
                lowerer.demand(clause.usage, guard, meaning, wording);
            },
        );
        for annotation in &self.file.function(function).contracts {
            for problem in &annotation.syntax.unreadable {
                self.check_unknown(CheckKind::Contract, &Problem { span: call, ..problem.clone() });
            }
        }
    }

    /// Replaces a call by what its contract promises. What cannot be lowered promises nothing.
    pub(crate) fn apply_contract(&mut self, function: FunctionId) {
        let name = &self.file.function(function).name;
        let origin =
            |what: &str| Origin::Invented(format!("{what} of `{name}` beyond its contract"));
        let mut frames = Vec::new();
        for (behavior, context) in self.behaviors(function, Position::Return.at_start()) {
            if let Some(Ok(frame)) =
                behavior.assigns.as_ref().map(|all| self.frame_of(&all.locations, context))
            {
                frames.push((self.applies(behavior, context), frame));
            }
        }
        self.havoc_within(frames, origin("the effect"));
        self.havoc_place(&self.frame().result.clone(), origin("the result"));
        self.each_clause(
            function,
            Position::Return,
            |all| &all.ensures,
            |lowerer, clause, guard, meaning| {
                if clause.usage != Usage::Check {
                    lowerer.assume(guard.implies(meaning.known), Premise::Promised);
                }
            },
        );
    }

    /// Havocs what the callee can reach, except what a frame that applies leaves out.
    fn havoc_within(&mut self, mut frames: Vec<(Term, Frame)>, origin: Origin) {
        let is_plain = |(guard, frame): &(Term, Frame)| {
            guard.is_true() && frame.locations.iter().all(|(set, _)| set.variables.is_empty())
        };
        let plain = frames.iter().position(is_plain).map(|position| frames.remove(position).1);
        let written = self.written_by(|lowerer| match plain {
            Some(frame) => frame
                .locations
                .iter()
                .for_each(|(set, _)| lowerer.havoc_range(&set.range, origin.clone())),
            None => {
                let parameters = lowerer.frame().parameters.clone();
                let arguments: Vec<Value> =
                    parameters.iter().filter_map(|place| lowerer.read(place, None)).collect();
                lowerer.havoc_reachable(&arguments, origin);
            }
        });
        for symbol in written.into_iter().filter(|_| !frames.is_empty()) {
            let before = Term::from(self.snapshot(self.frame().pre, symbol));
            let value = Term::tabulate(symbol.arity(), |index| {
                let may_change =
                    frames.iter().map(|(guard, frame)| guard.implies(frame.covers(symbol, index)));
                Term::all(may_change).ite(Term::from(symbol).select(index), before.select(index))
            });
            self.assign(symbol, value);
        }
    }
}
