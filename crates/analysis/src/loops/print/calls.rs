//! The user's own logic functions.

use itertools::Itertools;
use loopwise_ir::{Constraint, Function, Node, Symbol, Term};

use super::folds::NAME;
use super::{Printer, Text};
use crate::loops::text::root;

/// The most ways in which one fold is tried as a function of the user's.
const MAX_RIVALS: usize = 8;

impl Printer<'_> {
    /// The formula with its fold as one of the user's functions, in each way that might be right.
    pub(in crate::loops) fn with_own_functions(&mut self, formula: Term) -> Vec<String> {
        let folds = formula.subterms().into_iter().filter_map(|part| match part.node() {
            Node::Fold(fold) => Some((part, *fold)),
            _ => None,
        });
        let Ok((part, fold)) = folds.exactly_one() else { return Vec::new() };
        let ends = match self.varies(fold.end) {
            true => vec![fold.end, fold.end - 1],
            false => vec![fold.first],
        };
        let ends = ends.into_iter().filter_map(|end| self.print(end)).collect_vec();
        let element = fold.element(Symbol::fresh("k").into());
        let is_inside = |text: &str| {
            self.names.iter().any(|it| root(&it.parts[0]) == text && element.mentions(it.variable))
        };
        let applications = self.logic.iter().flat_map(|logic| &logic.applications);
        let calls = applications.flat_map(|it| {
            let open = it.arguments.iter().positions(|argument| !is_inside(argument));
            open.cartesian_product(&ends).map(|(position, end)| it.with_argument(position, end))
        });
        let calls = calls.take(MAX_RIVALS).collect_vec();

        let stand_in = Symbol::fresh("f");
        let formula = formula.rewrite(&mut |it| (it == part).then(|| stand_in.into()));
        let value = self.scalar_equation(formula, stand_in);
        let texts = calls.iter().filter_map(|call| Some(value.as_ref()?.replace(NAME, call)));
        texts.collect()
    }

    /// `variable == …`, with [`NAME`] for the symbol that stands in for a call.
    fn scalar_equation(&mut self, formula: Term, stand_in: Symbol) -> Option<String> {
        let Constraint::Zero(difference) = formula.as_constraint()? else { return None };
        let site = self.site?;
        let results = difference.symbols().iter().filter(|it| {
            it.arity() == 0 && site.written.contains(it) && site.main_counter != Some(**it)
        });
        let variable = *results.exactly_one().ok()?;
        let value = difference.solve_for(variable)?;
        self.bound.push((stand_in, NAME.to_owned()));
        let sides = self.equation(variable.into(), value);
        self.bound.pop();
        Some(sides?.join(" == "))
    }

    /// A call of the user's function. Its pointers are those of the specification's calls.
    pub(super) fn call(&mut self, function: Function, arguments: &[Term]) -> Option<Text> {
        let Some(logic) = &self.logic else {
            let integers = arguments.iter().filter(|argument| argument.arity() == 0);
            let texts: Option<Vec<_>> = integers.map(|argument| self.print(*argument)).collect();
            return Some(Text::atom(format!("{}({})", function.name(), texts?.join(", "))));
        };
        let model = logic.applications.iter().find(|it| it.name == function.name())?.clone();
        let arrays = arguments.iter().filter(|it| it.arity() > 0).map(|it| it.as_symbol());
        let label = self.common_label(&arrays.collect::<Option<Vec<_>>>()?)?;
        let texts = model.arguments.iter().zip(arguments).map(|(text, argument)| {
            let is_pointer =
                self.names.iter().any(|it| it.parts.len() > 1 && root(&it.parts[0]) == text);
            Some(self.sum(is_pointer.then(|| Text::atom(text)), *argument)?.0)
        });
        let texts = texts.collect::<Option<Vec<_>>>()?.join(", ");
        let label = label.filter(|_| label != self.label).map(|label| format!("{{{label:?}}}"));
        Some(Text::atom(format!("{}{}({texts})", model.name, label.unwrap_or_default())))
    }
}
