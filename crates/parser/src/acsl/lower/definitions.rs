//! Finds the predicate or logic function that a name means, and expands it.

use std::rc::Rc;

use itertools::Itertools;
use smol_str::SmolStr;

use super::evaluator::{Environment, Evaluator, Lowered, State};
use super::recursion::Recursion;
use super::values::Logic;
use crate::acsl::ast::{Application, Definition, Expr, TypeName};
use crate::c::scope::ScopeId;

/// A definition that is being expanded.
pub(super) struct Expansion {
    definition: Rc<Definition>,
    /// Set once the definition is known to use itself.
    pub(super) recursion: Option<Recursion>,
    met_itself: bool,
}

/// A definition, with the values of its parameters and labels.
#[derive(Clone)]
pub(super) struct Instance {
    pub(super) definition: Rc<Definition>,
    pub(super) arguments: Vec<Logic>,
    /// One for each label, or else the state in which it is used.
    pub(super) states: Vec<State>,
}

impl Evaluator<'_, '_> {
    pub(super) fn apply(&mut self, call: &Application) -> Lowered<Logic> {
        let arguments: Vec<_> =
            call.arguments.iter().map(|argument| self.value(argument)).try_collect()?;
        let file = self.lowerer.file;
        let all = file.annotations.iter().flat_map(|annotation| &annotation.syntax.definitions);
        let named =
            all.filter(|found| found.name == call.name).unique_by(|found| found.span).collect_vec();
        if let ([], [text]) = (&named[..], &arguments[..])
            && let Some(result) = self.string_function(call, text)
        {
            return result;
        }
        let (definition, arguments) = self.resolve(&call.name, &named, &arguments)?;
        let states = self.states(call, definition.labels.len().max(1))?;
        let instance = Instance { definition, arguments, states };
        let is_same = |outer: &Expansion| Rc::ptr_eq(&outer.definition, &instance.definition);
        if let Some(outer) = self.expansions.iter().position(is_same) {
            self.expansions[outer].met_itself = true;
            return self.recursive_call(outer, instance);
        }
        // Expanding shows whether it is recursive: the first attempt then fails.
        match self.expand(&instance, None) {
            (Err(_), Expansion { met_itself: true, .. }) => self.recursive(instance),
            (result, _) => result,
        }
    }

    /// Evaluates the body with its parameters and labels bound.
    pub(super) fn expand(
        &mut self,
        instance: &Instance,
        recursion: Option<Recursion>,
    ) -> (Lowered<Logic>, Expansion) {
        let Instance { definition, arguments, states } = instance.clone();
        let names = definition.parameters.iter().map(|parameter| parameter.name.clone());
        let here = (SmolStr::new_static("Here"), states[0]);
        let environment = Environment {
            scope: ScopeId::default(),
            state: states[0],
            variables: names.zip(arguments).collect(),
            labels: Some(definition.labels.iter().cloned().zip(states).chain([here]).collect()),
        };
        let outer = std::mem::replace(&mut self.environment, environment);
        self.expansions.push(Expansion { definition, recursion, met_itself: false });
        let result = match &instance.definition.body {
            Some(body) => self.body(&instance.definition, body),
            None => {
                let name = &instance.definition.name;
                Err(self.problem(format!("`{name}` has only axioms or cases, which are not used")))
            }
        };
        self.environment = outer;
        (result, self.expansions.pop().expect("it was pushed above"))
    }

    fn body(&mut self, definition: &Definition, body: &Expr) -> Lowered<Logic> {
        match &definition.result {
            None => self.positive_formula(body).map(Logic::Bool),
            Some(result) => self.value(body).and_then(|value| self.convert(value, result)),
        }
    }

    /// The states that the labels of a call name. A single one may be left out.
    pub(super) fn states(&mut self, call: &Application, needed: usize) -> Lowered<Vec<State>> {
        match call.labels.len() {
            0 if needed == 1 => Ok(vec![self.environment.state]),
            given if given == needed => call.labels.iter().map(|label| self.label(label)).collect(),
            given => Err(self.problem(format!("`{}` does not take {given} labels", call.name))),
        }
    }

    /// The overload that fits the arguments best, and the arguments as it takes them.
    fn resolve(
        &mut self,
        name: &str,
        overloads: &[&Rc<Definition>],
        given: &[Logic],
    ) -> Lowered<(Rc<Definition>, Vec<Logic>)> {
        let mut problem = self.problem(match overloads {
            [] => format!("`{name}` is not a variable, a predicate or a logic function"),
            _ => format!("no `{name}` takes {} arguments", given.len()),
        });
        let mut fitting: Vec<(Rc<Definition>, Vec<Logic>)> = Vec::new();
        for &definition in overloads.iter().filter(|found| found.parameters.len() == given.len()) {
            self.step()?;
            let pairs = given.iter().zip(&definition.parameters);
            match pairs.map(|(value, to)| self.convert(value.clone(), &to.type_name)).try_collect()
            {
                Ok(arguments) => fitting.push((definition.clone(), arguments)),
                Err(mismatch) => problem = mismatch,
            }
        }
        let cost = |(_, taken): &(_, Vec<Logic>)| {
            given.iter().zip(taken).map(conversion_cost).sum::<usize>()
        };
        match fitting.into_iter().min_set_by_key(cost).into_iter().at_most_one() {
            Ok(only) => only.ok_or(problem),
            Err(_) => Err(self.problem(format!("several overloads of `{name}` fit equally well"))),
        }
    }

    /// An implicit conversion, which never changes a value.
    pub(super) fn convert(&mut self, value: Logic, to: &TypeName) -> Lowered<Logic> {
        let ty = match to.logic_name() {
            Some("integer") => return self.as_integer(value).map(Logic::Int),
            Some("boolean") => return self.as_formula(value).map(Logic::Bool),
            _ => self.in_file_scope(|this| this.c_type(to))?,
        };
        if let Some(ty) = ty.integer() {
            return self.as_integer(value).map(|term| Logic::Typed(term, ty));
        }
        match (self.load(value)?, ty.pointee().or(ty.element())) {
            (Logic::Place(place, state), _) if place.ty.matches(&ty) => {
                Ok(Logic::Place(place, state))
            }
            (Logic::Pointer(pointer, from), Some(to))
                if from.matches(to) || from.is_void() || to.is_void() =>
            {
                Ok(Logic::Pointer(pointer, to.clone()))
            }
            _ => Err(self.problem(format!("a value here does not have the type `{to}`"))),
        }
    }

    fn in_file_scope<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.environment.scope);
        let result = evaluate(self);
        self.environment.scope = outer;
        result
    }
}

/// The same type is best, then a wider C type, then `integer`. Frama-C allows nothing else.
fn conversion_cost((given, taken): (&Logic, &Logic)) -> usize {
    match (given.integer_type(), taken.integer_type()) {
        (from, to) if from == to => 0,
        (Some(from), Some(to)) if from.interval().within(to.interval()) => 1,
        (Some(_), None) => 2,
        _ => 100,
    }
}
