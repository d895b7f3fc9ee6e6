//! Folds: in words for a summary, and as recursive logic functions for an annotation.

use std::sync::Arc;

use itertools::Itertools;
use loopwise_ir::{BitOp, Fold, FoldOp, Node, Symbol, Term};

use super::arithmetic::bit_sign;
use super::names::{Label, Root};
use super::{Level, Printer, Text};
use crate::loops::applications::Application;
use crate::loops::text::has_word;

/// Stands for a function's name until it has one.
pub(super) const NAME: &str = "\u{1}";

/// The logic functions that the annotations of one C function use.
pub(in crate::loops) struct Logic {
    function: String,
    file: Arc<str>,
    /// Each one's name and definition.
    defined: Vec<(String, String)>,
    /// The user's own.
    pub(super) applications: Vec<Application>,
}

impl Logic {
    pub(in crate::loops) fn new(
        function: &str,
        file: Arc<str>,
        applications: Vec<Application>,
    ) -> Logic {
        Logic { function: function.to_owned(), file, defined: Vec::new(), applications }
    }

    /// The definitions that some clauses need and the file lacks, each after those that it uses.
    pub(in crate::loops) fn missing(&self, clauses: &[String]) -> Vec<&String> {
        let mut needed: Vec<&String> = Vec::new();
        for (name, text) in self.defined.iter().rev() {
            let is_used = clauses.iter().chain(needed.iter().copied()).any(|it| has_word(it, name));
            if is_used && !has_word(&self.file, name) {
                needed.insert(0, text);
            }
        }
        needed
    }

    /// A name that is free, or that has this very definition already.
    fn define(&mut self, operation: &str, template: &str) -> String {
        let stem = match self.function.contains(operation) {
            true => format!("{}_range", self.function),
            false => format!("{}_{operation}", self.function),
        };
        let names = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        let mut choices = names.map(|name| (template.replace(NAME, &name), name));
        let is_in_file = |text: &str| text.lines().all(|line| self.file.contains(line.trim()));
        let fits = |(text, name): &(String, String)| match self
            .defined
            .iter()
            .find(|(other, _)| other == name)
        {
            Some((_, other)) => other == text,
            None => !has_word(&self.file, name) || is_in_file(text),
        };
        let (text, name) = choices.find(fits).expect("some number is free");
        if !self.defined.iter().any(|(other, _)| *other == name) {
            self.defined.push((name.clone(), text));
        }
        name
    }
}

/// The test, if the fold counts the indices that pass it.
fn counted(fold: Fold, index: Term) -> Option<Term> {
    let Node::Ite(test, then, otherwise) = *fold.element(index).node() else { return None };
    match (fold.op, then.as_int()?, otherwise.as_int()?) {
        (FoldOp::Sum, 1, 0) => Some(test),
        (FoldOp::Sum, 0, 1) => Some(!test),
        _ => None,
    }
}

fn operation(fold: Fold) -> &'static str {
    match fold.op {
        _ if counted(fold, Symbol::fresh("k").into()).is_some() => "count",
        FoldOp::Sum => "sum",
        FoldOp::Product => "product",
        FoldOp::Min => "min",
        FoldOp::Max => "max",
        FoldOp::Bits(BitOp::And) => "and",
        FoldOp::Bits(BitOp::Or) => "or",
        FoldOp::Bits(BitOp::Xor) => "xor",
    }
}

/// The range of an extremum with its start as one more element, if that is the next one out.
pub(in crate::loops) fn absorbed_start(fold: Fold) -> Option<(Term, Term)> {
    let wider =
        [(fold.first - 1, (fold.first - 1, fold.end)), (fold.end, (fold.first, fold.end + 1))];
    wider.into_iter().find(|(index, _)| fold.element(*index) == fold.start).map(|(_, range)| range)
}

impl Printer<'_> {
    pub(super) fn fold(&mut self, fold: Fold) -> Option<Text> {
        if self.logic.is_some() { self.fold_as_call(fold) } else { self.fold_in_words(fold) }
    }

    fn fold_in_words(&mut self, fold: Fold) -> Option<Text> {
        let wider = absorbed_start(fold).filter(|_| fold.op.unit().is_none());
        let start = match fold.op.unit().is_some() || wider.is_some() {
            true => String::new(),
            false => format!("{}, ", self.print(fold.start)?),
        };
        let (variable, (first, end)) =
            (Symbol::fresh("k"), wider.unwrap_or((fold.first, fold.end)));
        self.with_bound(&[variable], |printer, _| {
            let k = Term::from(variable);
            let element = printer.print(counted(fold, k).unwrap_or(fold.element(k)))?;
            let range = printer.print(k.in_range(first, end))?;
            Some(Text::atom(format!("{}({start}{element} for {range})", operation(fold))))
        })
    }

    fn fold_as_call(&mut self, fold: Fold) -> Option<Text> {
        let variable = Symbol::fresh("k");
        let symbols = fold.element(variable.into()).symbols().iter().copied();
        let (arrays, integers): (Vec<_>, Vec<_>) =
            symbols.filter(|symbol| *symbol != variable).partition(|symbol| symbol.arity() > 0);
        let label = self.common_label(&arrays)?;
        let integers = integers.into_iter().filter(|symbol| self.base((*symbol).into()).is_none());
        let mut integers = integers.map(|symbol| (symbol, Term::from(symbol))).collect_vec();
        integers.extend(fold.op.unit().is_none().then(|| (Symbol::fresh("start"), fold.start)));
        integers.extend([(Symbol::fresh("lo"), fold.first), (Symbol::fresh("hi"), fold.end)]);
        let (parameters, arguments): (Vec<_>, Vec<_>) = integers.into_iter().unzip();
        let arguments = arguments.into_iter().map(|argument| self.print(argument));
        let arguments = arguments.collect::<Option<Vec<_>>>()?;

        let outer = (std::mem::take(&mut self.bound), self.label, self.roots.replace(Vec::new()));
        self.label = label;
        let template = self.definition(fold, &parameters);
        let roots = std::mem::replace(&mut self.roots, outer.2);
        (self.bound, self.label) = (outer.0, outer.1);

        let name = self.logic.as_mut()?.define(operation(fold), &template?);
        let label = label.filter(|_| label != self.label).map(|label| format!("{{{label:?}}}"));
        let arguments = self.pass_on(roots?).into_iter().chain(arguments).join(", ");
        Some(Text::atom(format!("{name}{}({arguments})", label.unwrap_or_default())))
    }

    /// The state in which all the arrays can be read: a logic function sees only one.
    pub(super) fn common_label(&self, arrays: &[Symbol]) -> Option<Option<Label>> {
        let own = arrays.iter().filter_map(|array| Some(self.state_of(*array)?.1));
        let mut labels = [self.label].into_iter().chain(own);
        labels.find(|label| arrays.iter().all(|array| self.is_visible(*array, *label)))
    }

    /// The arguments for a function's pointers. An enclosing function needs them as parameters.
    fn pass_on(&mut self, roots: Vec<Root>) -> Vec<String> {
        let Some(enclosing) = &mut self.roots else {
            return roots.into_iter().map(|root| root.text(self.label)).collect();
        };
        *enclosing = enclosing.iter().chain(&roots).unique().cloned().collect();
        roots.into_iter().map(|root| root.name).collect()
    }

    /// The last `integers` are the start, if the operation has no unit, and the range. The function
    /// recurses on the end that moves, so that one unfolding proves an iteration.
    fn definition(&mut self, fold: Fold, integers: &[Symbol]) -> Option<String> {
        let names = integers.iter().map(|symbol| self.bind_parameter(*symbol)).collect_vec();
        let (&[.., low, high], [fixed @ .., lo, hi]) = (integers, &names[..]) else { return None };
        let (index, rest) = match self.varies(fold.first) && !self.varies(fold.end) {
            true => (Term::from(low), format!("{lo} + 1, {hi}")),
            false => (Term::from(high) - 1, format!("{lo}, {hi} - 1")),
        };
        let element = self.text(fold.element(index))?;
        let roots = self.roots.clone()?;
        let arguments = roots.iter().map(|root| &root.name).chain(fixed).chain([&rest]).join(", ");
        let rest = format!("{NAME}({arguments})");
        let step = match fold.op {
            FoldOp::Sum => format!("{rest} + {}", element.at(Level::Product)),
            FoldOp::Product => format!("{rest} * {}", element.at(Level::Unary)),
            FoldOp::Min | FoldOp::Max => format!("\\{}({rest}, {})", operation(fold), element.0),
            FoldOp::Bits(op) => format!("{rest} {} {}", bit_sign(op), element.at(Level::Unary)),
        };
        let empty =
            fold.op.unit().map(|unit| unit.to_string()).or_else(|| fixed.last().cloned())?;
        let label = if roots.is_empty() { "" } else { "{L}" };
        let pointers =
            roots.into_iter().map(|root| root.declaration).collect::<Option<Vec<_>>>()?;
        let integers = names.iter().map(|name| format!("integer {name}"));
        let parameters = pointers.into_iter().chain(integers).join(", ");
        let head = format!("logic integer {NAME}{label}({parameters})");
        Some(format!("{head} =\n  {hi} <= {lo} ? {empty} : {step};"))
    }

    /// A parameter that stands for a C variable takes its name.
    fn bind_parameter(&mut self, symbol: Symbol) -> String {
        let name = symbol.name();
        if self.names.iter().any(|it| it.variable == symbol && it.parts == [name]) {
            self.bound.push((symbol, name.to_owned()));
            return name.to_owned();
        }
        self.bind(symbol, &[if name.chars().all(|c| c.is_ascii_alphabetic()) { name } else { "x" }])
    }
}
