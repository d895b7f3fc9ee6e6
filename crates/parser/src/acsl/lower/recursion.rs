//! Recursive logic definitions: a fold where they have that shape, else an IR function.

use itertools::Itertools;
use loopwise_ir::{Function, Substitution, Symbol, Term};

use super::definitions::Instance;
use super::evaluator::{Evaluator, Lowered};
use super::folds::as_fold;
use super::values::Logic;
use crate::acsl::ast::Definition;
use crate::c::ast::Comparison;

/// The recursive calls that an expansion meets.
pub(super) struct Recursion {
    /// The outermost use. Recursive calls may move its pointers, but not replace them.
    outermost: Instance,
    /// Stands for the function: an array with an index for each parameter.
    itself: Symbol,
    calls: Vec<Vec<Term>>,
}

/// `itself[parameters] = body`, where a pointer's parameter is its distance from the outermost.
pub(super) struct Equation {
    pub(super) itself: Symbol,
    pub(super) parameters: Vec<Symbol>,
    pub(super) body: Term,
    /// The arguments of each recursive call in the body.
    pub(super) calls: Vec<Vec<Term>>,
}

const MOST_PARAMETERS: usize = 32;

impl Evaluator<'_, '_> {
    pub(super) fn recursive(&mut self, outermost: Instance) -> Lowered<Logic> {
        let definition = outermost.definition.clone();
        if !(1..=MOST_PARAMETERS).contains(&definition.parameters.len()) {
            return Err(self.unsupported(&format!("the recursion of `{}`", definition.name)));
        }
        let parameters = definition.parameters.iter().map(|p| Symbol::fresh(&p.name)).collect_vec();
        let mut general = outermost.clone();
        let mut actual = Vec::new();
        for (argument, &parameter) in general.arguments.iter_mut().zip(&parameters) {
            let value = Term::from(parameter);
            actual.push(match argument {
                Logic::Pointer(pointer, pointee) => {
                    *pointer = self.lowerer.advance(pointer, pointee, value);
                    Term::int(0)
                }
                Logic::Typed(term, _) => std::mem::replace(term, value),
                _ => self.as_integer(std::mem::replace(argument, Logic::Int(value)))?,
            });
        }
        // A recursive call may stand under a negation.
        self.is_positive = false;
        let itself = Symbol::fresh_with(&definition.name, parameters.len(), None);
        let recursion = Recursion { outermost, itself, calls: Vec::new() };
        let (body, expansion) = self.expand(&general, Some(recursion));
        let calls = expansion.recursion.map(|found| found.calls).unwrap_or_default();
        let equation = Equation { itself, parameters, body: self.as_integer(body?)?, calls };

        let value = match as_fold(&equation, &actual) {
            Some((defined, fold)) if defined.is_true() => fold,
            Some((defined, fold)) => defined.ite(fold, self.call(&definition, &equation, &actual)),
            None => self.call(&definition, &equation, &actual),
        };
        self.result_of(&definition, value)
    }

    /// A use of the definition that `self.expansions[outer]` is expanding.
    pub(super) fn recursive_call(&mut self, outer: usize, call: Instance) -> Lowered<Logic> {
        let name = &call.definition.name;
        let unsupported =
            self.unsupported(&format!("a recursion of `{name}` into other objects or states"));
        let Some(recursion) = &self.expansions[outer].recursion else { return Err(unsupported) };
        let (outermost, itself) = (recursion.outermost.clone(), recursion.itself);
        if call.states != outermost.states {
            return Err(unsupported);
        }
        let mut index = Vec::new();
        for (argument, first) in call.arguments.into_iter().zip(&outermost.arguments) {
            index.push(match (argument, first) {
                (Logic::Pointer(moved, pointee), Logic::Pointer(start, _)) => {
                    let distance =
                        self.lowerer.distance(&moved, start, &pointee).filter(|distance| {
                            let rebuilt = self.lowerer.advance(start, &pointee, *distance);
                            let same =
                                self.lowerer.compare_pointers(Comparison::Equal, &rebuilt, &moved);
                            same.is_some_and(Term::is_true)
                        });
                    distance.ok_or_else(|| unsupported.clone())?
                }
                (other, _) => self.as_integer(other)?,
            });
        }
        let value = Term::from(itself).select(&index);
        if let Some(recursion) = &mut self.expansions[outer].recursion {
            recursion.calls.push(index);
        }
        self.result_of(&call.definition, value)
    }

    /// A call of the function that solves the equation. The memory that it reads becomes further
    /// arguments, so that uses in different states share one function.
    fn call(&mut self, definition: &Definition, equation: &Equation, actual: &[Term]) -> Term {
        let Equation { itself, parameters, body, .. } = equation;
        let is_free = |symbol: &Symbol| symbol != itself && !parameters.contains(symbol);
        let free = body.symbols().iter().copied().filter(is_free);
        let free = free.sorted_by_key(|symbol| (symbol.arity(), symbol.name())).collect_vec();
        let standard = |(position, symbol): (usize, &Symbol)| {
            Symbol::variable("\\argument", position as u32, symbol.arity(), symbol.ty())
        };
        let own = [&parameters[..], &free, &[*itself]].concat();
        let mut formal = own.iter().enumerate().map(standard).collect_vec();
        let renaming: Substitution =
            own.into_iter().zip(formal.iter().map(|s| Term::from(*s))).collect();
        let (body, itself) = (body.substitute(&renaming), formal.remove(formal.len() - 1));

        let function = *self.lowerer.logic.functions.entry((itself, body)).or_insert_with(|| {
            let function = Function::declare(&definition.name, formal.clone());
            let memory = formal[parameters.len()..].iter().map(|symbol| Term::from(*symbol));
            let calls = Term::tabulate(parameters.len(), |index| {
                function.call(&index.iter().copied().chain(memory).collect_vec())
            });
            function.define(body.replace(itself, calls));
            function
        });
        let text = format!("the recursion of `{}` is well founded", definition.name);
        self.lowerer.note(definition.span, text);
        function.call(&actual.iter().copied().chain(free.into_iter().map(Term::from)).collect_vec())
    }

    /// A predicate's function gives 1 or 0.
    fn result_of(&mut self, definition: &Definition, value: Term) -> Lowered<Logic> {
        match &definition.result {
            None => Ok(Logic::Bool(value.differs(0))),
            Some(result) => self.convert(Logic::Int(value), result),
        }
    }
}
