//! Recursive logic functions that are not folds.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};

use crate::{Node, Symbol, Term};

/// A function from integers and arrays to an integer. A predicate returns 1 or 0.
#[derive(Clone, Copy)]
pub struct Function(&'static Definition);

struct Definition {
    name: String,
    parameters: Vec<Symbol>,
    body: OnceCell<Term>,
}

impl Function {
    /// A new function, of which nothing is known until it is defined.
    pub fn declare(name: &str, parameters: Vec<Symbol>) -> Function {
        let definition = Definition { name: name.to_owned(), parameters, body: OnceCell::new() };
        Function(Box::leak(Box::new(definition)))
    }

    /// Gives the body, which mentions no symbol but the parameters and may call the function.
    pub fn define(self, body: Term) {
        assert!(body.symbols().iter().all(|symbol| self.parameters().contains(symbol)));
        assert!(self.0.body.set(body).is_ok(), "`{}` is defined twice", self.name());
    }

    pub fn name(self) -> &'static str {
        &self.0.name
    }

    pub fn parameters(self) -> &'static [Symbol] {
        &self.0.parameters
    }

    pub fn call(self, arguments: &[Term]) -> Term {
        let sorts = self.parameters().iter().map(|parameter| parameter.sort());
        assert!(sorts.eq(arguments.iter().map(|argument| argument.sort())), "{}", self.name());
        Term::intern(Node::Call(self, arguments.into()))
    }

    /// The body at these arguments.
    pub fn unfold(self, arguments: &[Term]) -> Option<Term> {
        let values = self.parameters().iter().copied().zip(arguments.iter().copied());
        Some(self.0.body.get()?.substitute(&values.collect()))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
