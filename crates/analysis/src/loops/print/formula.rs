//! Connectives and quantifiers.

use itertools::Itertools;
use loopwise_ir::{Binder, Constraint, Node, Symbol, Term};

use super::{Level, Printer, Text};
use crate::loops::site::reads_array;

impl Printer<'_> {
    pub(super) fn formula(&mut self, formula: Term) -> Option<Text> {
        match *formula.node() {
            Node::Bool(truth) => Some(Text::atom(format!("\\{truth}"))),
            Node::Compare(..) => self.comparison(formula),
            Node::And(ref parts) => self.conjunction(parts),
            Node::Or(ref cases) => match equivalence(formula) {
                Some((test, meaning)) => self.equivalence(test, meaning),
                None => self.disjunction(cases),
            },
            Node::Forall(binder) => self.quantified("forall", binder, |printer, body| {
                let (exceptions, conclusion) = printer.split_premises(body);
                printer.implication(&exceptions, conclusion)
            }),
            Node::Exists(binder) => self.quantified("exists", binder, Self::text),
            _ => None,
        }
    }

    fn conjunction(&mut self, parts: &[Term]) -> Option<Text> {
        Some(Text(self.chained(parts)?.join(" && "), Level::And))
    }

    /// With a `\forall` among them, the other cases read best as its premises.
    fn disjunction(&mut self, cases: &[Term]) -> Option<Text> {
        let is_universal = |case: &&Term| matches!(case.node(), Node::Forall(_));
        let (universal, others): (Vec<Term>, Vec<Term>) = cases.iter().partition(is_universal);
        if let [conclusion] = universal[..] {
            return self.implication(&others, conclusion);
        }
        let is_premise = |case: &&Term| {
            !reads_array(**case) && !matches!(case.as_constraint(), Some(Constraint::Zero(_)))
        };
        let (exceptions, rest): (Vec<Term>, Vec<Term>) = cases.iter().partition(is_premise);
        if !exceptions.is_empty() && rest.iter().all(|case| reads_array(*case)) && !rest.is_empty()
        {
            return self.implication(&exceptions, Term::any(rest));
        }
        let cases = cases.iter().sorted_by_key(|case| (reads_array(**case), case.subterms().len()));
        let cases = cases.sorted_by_key(|case| case.has_binder());
        let cases = cases.map(|case| self.operand(*case, Level::Bits));
        Some(Text(cases.collect::<Option<Vec<_>>>()?.join(" || "), Level::Or))
    }

    /// That none of the `exceptions` holds.
    pub(in crate::loops) fn premises(&mut self, exceptions: &[Term]) -> Option<String> {
        let premises = exceptions.iter().flat_map(|exception| (!*exception).conjuncts());
        match premises.collect_vec()[..] {
            [only] => self.operand(only, Level::Or),
            ref premises => Some(self.chained(premises)?.join(" && ")),
        }
    }

    fn implication(&mut self, exceptions: &[Term], conclusion: Term) -> Option<Text> {
        let conclusion = self.text(conclusion)?;
        if exceptions.is_empty() {
            return Some(conclusion);
        }
        let (conclusion, level) = match conclusion.1 {
            Level::Binder => (conclusion.0, Level::Binder),
            _ => (conclusion.at(Level::Or), Level::Implies),
        };
        Some(Text(format!("{} ==> {conclusion}", self.premises(exceptions)?), level))
    }

    /// The body of a `\forall`: the cases that it leaves out, and what it says of the others.
    pub(in crate::loops) fn split_premises(&self, body: Term) -> (Vec<Term>, Term) {
        let weight = |case: &Term| {
            let is_set = |symbol: &Symbol| symbol.arity() > 0 && self.varies((*symbol).into());
            let is_set = case.symbols().iter().any(is_set);
            (case.has_binder(), is_set, reads_array(*case), !self.is_inequality(*case))
        };
        let cases = body.disjuncts();
        let heaviest = cases.iter().map(weight).max();
        let (mut conclusions, mut exceptions): (Vec<Term>, Vec<Term>) =
            cases.iter().partition(|case| Some(weight(case)) == heaviest);
        if !conclusions.iter().any(|case| reads_array(*case)) && !conclusions.is_empty() {
            exceptions.extend(conclusions.split_off(1));
        }
        (exceptions, Term::any(conclusions))
    }

    fn equivalence(&mut self, test: Term, meaning: Term) -> Option<Text> {
        let (test, meaning) = (self.operand(test, Level::Or)?, self.operand(meaning, Level::Or)?);
        Some(Text(format!("{test} <==> {meaning}"), Level::Choice))
    }

    fn quantified(
        &mut self,
        keyword: &str,
        binder: Binder,
        print: impl FnOnce(&mut Self, Term) -> Option<Text>,
    ) -> Option<Text> {
        let (all, body) = binder.open();
        let range = if keyword == "forall" { !body } else { body }.conjuncts();
        let variables = all.iter().copied().sorted_by_key(|it| lesser(*it, &all, &range));
        self.with_bound(&variables.collect_vec(), |printer, names| {
            let body = print(printer, body)?.0;
            Some(Text(format!("\\{keyword} integer {}; {body}", names.join(", ")), Level::Binder))
        })
    }
}

/// How many of the `others` the range puts below the variable.
fn lesser(variable: Symbol, others: &[Symbol], range: &[Term]) -> usize {
    let slope = |term: Term, of: Symbol| term.linear_in(of).and_then(|(slope, _)| slope.as_int());
    let is_below = |other: &&Symbol| {
        range.iter().any(|test| {
            matches!(test.as_constraint(), Some(Constraint::NonNegative(room))
                if slope(room, variable) == Some(1) && slope(room, **other) == Some(-1))
        })
    };
    others.iter().filter(is_below).count()
}

/// A comparison, and the quantified formula that this one says is equivalent to it.
fn equivalence(formula: Term) -> Option<(Term, Term)> {
    let forms = formula.disjuncts().into_iter().filter_map(|case| {
        let (quantified, plain): (Vec<Term>, Vec<Term>) =
            case.conjuncts().into_iter().partition(|part| part.has_binder());
        Some((plain.into_iter().exactly_one().ok()?, quantified.into_iter().exactly_one().ok()?))
    });
    let forms = forms.filter(|(test, meaning)| test.iff(*meaning) == formula);
    forms.min_by_key(|(test, _)| !matches!(test.as_constraint(), Some(Constraint::Zero(_))))
}
