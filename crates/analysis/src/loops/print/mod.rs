//! Terms as ACSL, in the forms that people write.
//!
//! Printing fails, with `None`, on a term that has a symbol with no name in scope.

mod arithmetic;
mod calls;
mod comparison;
mod folds;
mod formula;
mod names;

use std::collections::BTreeSet;

use loopwise_ir::{Name, Node, Sort, Symbol, Term};

pub(super) use self::folds::{Logic, absorbed_start};
use self::names::Label;
use super::site::Site;
use super::text::root;

/// How tightly an expression holds together, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Choice,
    Implies,
    Or,
    And,
    Bits,
    Compare,
    Sum,
    Product,
    Unary,
    Atom,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Text(String, Level);

impl Text {
    fn atom(text: impl Into<String>) -> Text {
        Text(text.into(), Level::Atom)
    }

    /// As an operand that must hold together at least this tightly.
    fn at(&self, level: Level) -> String {
        if self.1 < level { format!("({})", self.0) } else { self.0.clone() }
    }
}

pub(super) struct Printer<'a> {
    site: Option<&'a Site<'a>>,
    names: &'a [Name],
    /// Identifiers that a new name must differ from.
    taken: Option<&'a BTreeSet<&'a str>>,
    /// The names of quantified variables and other logical ones.
    bound: Vec<(Symbol, String)>,
    /// The state that the enclosing `\at` speaks of.
    label: Option<Label>,
    /// Where folds get their logic functions. With none, they are put in words.
    logic: Option<&'a mut Logic>,
    /// Inside a logic function, the pointers that its body has used.
    roots: Option<Vec<names::Root>>,
}

impl<'a> Printer<'a> {
    /// For the terms of a loop.
    pub(super) fn new(site: &'a Site<'a>) -> Printer<'a> {
        Printer { site: Some(site), ..Printer::over(&site.scope) }
    }

    /// For terms over the current values of these variables.
    pub(super) fn over(names: &'a [Name]) -> Printer<'a> {
        let (site, taken, bound, label, logic, roots) = Default::default();
        Printer { site, names, taken, bound, label, logic, roots }
    }

    pub(super) fn avoiding(self, taken: &'a BTreeSet<&'a str>) -> Printer<'a> {
        Printer { taken: Some(taken), ..self }
    }

    pub(super) fn defining(self, logic: &'a mut Logic) -> Printer<'a> {
        Printer { logic: Some(logic), ..self }
    }

    /// Names a logical variable from here on, by the first of the `choices` that is free.
    pub(super) fn bind(&mut self, variable: Symbol, choices: &[&str]) -> String {
        let numbered = (1..).map(|number| format!("{}{number}", choices[0]));
        let mut names = choices.iter().map(|choice| choice.to_string()).chain(numbered);
        let name = names.find(|name| self.is_free(name)).expect("some number is free");
        self.bound.push((variable, name.clone()));
        name
    }

    fn is_free(&self, name: &str) -> bool {
        !self.taken.is_some_and(|taken| taken.contains(name))
            && self.bound.iter().all(|(_, other)| other != name)
            && self.names.iter().all(|other| root(&other.parts[0]) != name)
    }

    /// Runs `print` with names for the variables, which it is given.
    pub(super) fn with_bound<T>(
        &mut self,
        variables: &[Symbol],
        print: impl FnOnce(&mut Self, &[String]) -> T,
    ) -> T {
        const NAMES: [&str; 6] = ["k", "l", "m", "p", "q", "r"];
        let outer = self.bound.len();
        let names: Vec<String> = variables.iter().map(|it| self.bind(*it, &NAMES)).collect();
        let printed = print(self, &names);
        self.bound.truncate(outer);
        printed
    }

    pub(super) fn print(&mut self, term: Term) -> Option<String> {
        Some(self.text(term)?.0)
    }

    fn text(&mut self, term: Term) -> Option<Text> {
        match (term.sort(), term.node()) {
            (Sort::Bool, _) => self.formula(term),
            (Sort::Array(_), _) => None,
            (_, Node::Symbol(symbol)) => self.scalar(*symbol),
            (_, Node::Select(array, index)) => self.cell(*array, index),
            (_, Node::Fold(fold)) => self.fold(*fold),
            (_, Node::Call(function, arguments)) => self.call(*function, arguments),
            _ => self.integer(term),
        }
    }

    fn operand(&mut self, term: Term, level: Level) -> Option<String> {
        Some(self.text(term)?.at(level))
    }

    fn varies(&self, term: Term) -> bool {
        self.site.is_some_and(|site| site.varies(term))
    }

    fn is_main_counter(&self, term: Term) -> bool {
        self.site.and_then(|site| site.main_counter).is_some_and(|main| term == main.into())
    }

    /// Where the latest of the term's logical variables was bound.
    fn binding(&self, term: Term) -> Option<usize> {
        self.bound.iter().rposition(|(variable, _)| term.mentions(*variable))
    }
}
