//! An array's contents as ranges of cells, each with one formula for its values.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Operator, Symbol, Term};

use super::site::reads_array;

/// The most cases into which a condition or an array is split.
const MAX_CASES: usize = 12;

/// For all `variables` that meet the guard, the cell at `index` holds `value`.
#[derive(Clone)]
pub(super) struct Case {
    pub(super) variables: Vec<Symbol>,
    pub(super) guard: Term,
    pub(super) index: Vec<Term>,
    pub(super) value: Term,
}

impl Case {
    pub(super) fn map(&self, mut change: impl FnMut(Term) -> Term) -> Case {
        let index = self.index.iter().map(|index| change(*index)).collect();
        let (guard, value) = (change(self.guard), change(self.value));
        Case { variables: self.variables.clone(), guard, index, value }
    }

    /// That the case is true of `array`.
    pub(super) fn formula(&self, array: Symbol) -> Term {
        let holds = Term::from(array).select(&self.index).equals(self.value);
        Term::forall(&self.variables, self.guard.implies(holds))
    }

    /// The same cells, with no variable that the guard pins to one value.
    fn without_equations(self) -> Case {
        let tests = self.guard.conjuncts();
        let mut pairs = tests.iter().cartesian_product(&self.variables);
        let solved = pairs.find_map(|(test, &variable)| match test.as_constraint()? {
            Constraint::Zero(difference) => Some((variable, difference.solve_for(variable)?)),
            _ => None,
        });
        let Some((variable, value)) = solved else { return self };
        let mut case = self.map(|term| term.replace(variable, value));
        case.variables.retain(|other| *other != variable);
        case.without_equations()
    }

    /// The same cells counted in strides, if the guard fixes a variable's remainder: the odd `k`
    /// become `2 * k + 1`.
    pub(super) fn in_strides(&self) -> Option<Case> {
        let tests = self.guard.conjuncts();
        tests.iter().cartesian_product(&self.variables).find_map(|(&test, &variable)| {
            let Node::Compare(left, _, remainder) = *test.node() else { return None };
            let Node::Binary(Operator::Mod, dividend, stride) = *left.node() else { return None };
            if test != left.equals(remainder) {
                return None;
            }
            let first = (dividend - remainder).solve_for(variable)?;
            let first = match first.as_int().zip(stride.as_int()) {
                Some((first, stride @ 1..)) => Term::int(first.rem_euclid(stride)),
                _ => first,
            };
            let (k, others) = (Term::from(variable), tests.iter().filter(|other| **other != test));
            let case = Case { guard: Term::all(others.copied()), ..self.clone() };
            Some(case.map(|term| exact_quotients(term.replace(variable, first + stride * k), k)))
        })
    }
}

/// Turns `(stride * k) / stride` into `k`.
fn exact_quotients(term: Term, k: Term) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Binary(Operator::Div, dividend, stride) if dividend == stride * k => Some(k),
        _ => None,
    })
}

/// The cells in which the array `after` may differ from the array `before`.
pub(super) fn cases(after: Term, before: Term) -> Vec<Case> {
    let split = split(after, before).into_iter();
    split
        .filter(|case| case.value != before.select(&case.index))
        .map(Case::without_equations)
        .collect()
}

/// The other cells, within the range that `within` gives for an index.
pub(super) fn untouched(after: Term, before: Term, within: impl Fn(&[Term]) -> Term) -> Vec<Case> {
    let same = split(after, before).into_iter().filter(|c| c.value == before.select(&c.index));
    let ranges = same.flat_map(|case| {
        let guards = alternatives(case.guard.and(within(&case.index)));
        guards.into_iter().map(move |guard| Case { guard, ..case.clone() })
    });
    ranges.map(Case::without_equations).collect()
}

/// Splits the cells by the tests on their index. Tests on data stay in the values.
fn split(after: Term, before: Term) -> Vec<Case> {
    let variables = (0..before.arity()).map(|_| Symbol::fresh("k")).collect_vec();
    let index = variables.iter().map(|variable| Term::from(*variable)).collect_vec();
    let is_on_index = |test: &Term| {
        !reads_array(*test) && variables.iter().any(|variable| test.mentions(*variable))
    };
    let mut found = Vec::new();
    let mut pending = vec![(Term::bool(true), after.select(&index))];
    while let Some((guard, value)) = pending.pop() {
        if guard.is_false() {
            continue;
        }
        if let Node::Ite(test, then, otherwise) = *value.node()
            && found.len() + pending.len() < MAX_CASES
            && test.conjuncts().iter().any(is_on_index)
        {
            let (data, range): (Vec<_>, Vec<_>) =
                test.conjuncts().into_iter().partition(|test| reads_array(*test));
            let range = Term::all(range);
            pending.push((guard.and(!range), otherwise));
            pending.push((guard.and(range), Term::all(data).ite(then, otherwise)));
        } else {
            found.push(Case { variables: variables.clone(), guard, index: index.clone(), value });
        }
    }
    found
}

/// Conjunctions of which the formula is the disjunction, unless there would be too many.
pub(super) fn alternatives(formula: Term) -> Vec<Term> {
    let mut found = vec![Term::bool(true)];
    for part in formula.conjuncts() {
        let choices = found.iter().cartesian_product(part.disjuncts());
        let joined = choices.map(|(so_far, choice)| so_far.and(choice));
        found = joined.filter(|choice| !choice.is_false()).unique().collect();
        if found.len() > MAX_CASES {
            return vec![formula];
        }
    }
    found
}

/// The term with comparisons of a quotient by a stride turned into comparisons of its dividend.
pub(super) fn multiplied_out(term: Term) -> Term {
    term.rewrite(&mut |part| {
        let Constraint::NonNegative(difference) = part.as_constraint()? else { return None };
        let poly = difference.poly();
        let monomials = poly.monomials().iter().filter(|_| poly.denominator() == 1);
        let quotients = monomials.filter_map(|&(monomial, sign)| match *monomial.node() {
            Node::Binary(Operator::Div, dividend, stride) if sign.abs() == 1 => {
                Some((dividend, stride, sign, difference - monomial * sign))
            }
            _ => None,
        });
        let (dividend, stride, sign, rest) = quotients.exactly_one().ok()?;
        Some(match sign {
            1 => dividend.at_least(-rest * stride),
            _ => dividend.less((rest + 1) * stride),
        })
    })
}
