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
        let arguments = call.arguments.iter().map(|argument| self.value(argument)).try_collect()?;
        let (definition, arguments) = self.resolve(&call.name, arguments)?;
        let states = match (&call.labels[..], definition.labels.len()) {
            ([], 0 | 1) => vec![self.environment.state],
            (labels, needed) if labels.len() == needed.max(1) => {
                labels.iter().map(|label| self.label(label)).try_collect()?
            }
            (_, needed) => {
                return Err(self.problem(format!("`{}` takes {needed} labels", call.name)));
            }
        };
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
            None => self.formula(body).map(Logic::Bool),
            Some(result) => self.value(body).and_then(|value| self.convert(value, result)),
        }
    }

    /// The one overload that takes these arguments, and the arguments as it takes them.
    fn resolve(&mut self, name: &str, given: Vec<Logic>) -> Lowered<(Rc<Definition>, Vec<Logic>)> {
        let file = self.lowerer.file;
        let all = file.annotations.iter().flat_map(|annotation| &annotation.syntax.definitions);
        let named =
            all.filter(|found| found.name == name).unique_by(|found| found.span).collect_vec();
        let mut problem = self.problem(match named.len() {
            0 => format!("`{name}` is not a variable, a predicate or a logic function"),
            _ => format!("no `{name}` takes {} arguments", given.len()),
        });
        let mut fitting = Vec::new();
        for definition in named.into_iter().filter(|found| found.parameters.len() == given.len()) {
            let pairs = given.iter().zip(&definition.parameters);
            match pairs.map(|(value, to)| self.convert(value.clone(), &to.type_name)).try_collect()
            {
                Ok(arguments) => fitting.push((definition.clone(), arguments)),
                Err(mismatch) => problem = mismatch,
            }
        }
        match fitting.into_iter().at_most_one() {
            Ok(only) => only.ok_or(problem),
            Err(_) => {
                Err(self.unsupported(&format!("overloading `{name}` by integer types alone")))
            }
        }
    }

    /// An implicit conversion, which never changes a value.
    fn convert(&mut self, value: Logic, to: &TypeName) -> Lowered<Logic> {
        let ty = match to.logic_name() {
            Some("integer") => return self.as_integer(value).map(Logic::Int),
            Some("boolean") => return self.as_formula(value).map(Logic::Bool),
            _ => self.in_file_scope(|this| this.c_type(to))?,
        };
        if ty.integer().is_some() {
            return self.as_integer(value).map(Logic::Int);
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
