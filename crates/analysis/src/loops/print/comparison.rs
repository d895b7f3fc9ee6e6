//! Comparisons, solved for what they are about, and chained: `0 <= k < i`.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Relation, Symbol, Term};

use super::names::spelt_base;
use super::{Level, Printer, Text};
use crate::loops::site::reads_array;

/// `left relation right`, where `left` holds the subject.
#[derive(Clone, Copy)]
struct Solved {
    subject: Term,
    left: Term,
    relation: Relation,
    right: Term,
}

/// Operands in rising order, with `<` or `<=` between them.
#[derive(Clone)]
struct Chain {
    subject: Term,
    operands: Vec<String>,
    signs: Vec<&'static str>,
}

impl Chain {
    fn text(&self) -> String {
        self.operands.iter().map(String::as_str).interleave(self.signs.iter().copied()).join(" ")
    }
}

impl Printer<'_> {
    pub(super) fn comparison(&mut self, formula: Term) -> Option<Text> {
        let solved = self.solve(formula)?;
        let (left, sign, right) = self.sides(solved)?;
        let is_other_subject = reads_array(solved.right) && self.binding(formula).is_some();
        let text = match sign {
            ">" | ">=" if is_other_subject => format!("{right} {} {left}", sign.replace('>', "<")),
            _ => format!("{left} {sign} {right}"),
        };
        Some(Text(text, Level::Compare))
    }

    /// The two sides of `left == right`.
    pub(in crate::loops) fn equation(&mut self, left: Term, right: Term) -> Option<[String; 2]> {
        let solved = Solved { subject: left, left, relation: Relation::Equal, right };
        self.sides(solved).map(|(left, _, right)| [left, right])
    }

    /// A conjunction's parts, with the bounds of each variable chained. Those come first.
    pub(in crate::loops) fn chained(&mut self, formulas: &[Term]) -> Option<Vec<String>> {
        let (bounds, mut others): (Vec<Term>, Vec<Term>) =
            formulas.iter().partition(|formula| self.is_inequality(**formula));
        let links = self.solve_together(&bounds).into_iter().map(|solved| self.link(solved));
        let mut chains = links.collect::<Option<Vec<_>>>()?;
        chains.sort_by_cached_key(|chain| {
            (!self.is_main_counter(chain.subject), self.place(chain.subject), chain.text())
        });
        for subject in chains.iter().map(|chain| chain.subject).unique().collect_vec() {
            let name = self.base(subject).and_then(|_| self.pointer(subject));
            join_at(&mut chains, &name.or_else(|| self.text(subject))?.0);
        }
        let mut texts = chains.iter().map(|chain| self.with_implicit_zero(chain)).collect_vec();
        others.sort_by_key(|formula| (formula.has_binder(), reads_array(*formula)));
        for formula in others {
            let level = if formulas.len() > 1 { Level::And } else { Level::Binder };
            texts.push(self.operand(formula, level)?);
        }
        Some(texts)
    }

    /// Where the first variable lacks a bound, it takes one from another variable: `lo <= hi + 1`.
    fn solve_together(&self, bounds: &[Term]) -> Vec<Solved> {
        let mut all = bounds.iter().filter_map(|bound| self.solve(*bound)).collect_vec();
        let subjects = all.iter().map(|solved| solved.subject).filter(|_| self.bound.is_empty());
        let main = subjects.min_by_key(|it| (!self.is_main_counter(*it), self.place(*it)));
        for (position, bound) in bounds.iter().enumerate() {
            let is_missing = |new: &Solved| {
                Some(new.subject) == main
                    && !all
                        .iter()
                        .any(|it| (it.subject, it.relation) == (new.subject, new.relation))
            };
            if let Some(solved) = self.solve_for(*bound, main).filter(is_missing) {
                all[position] = solved;
            }
        }
        all
    }

    /// Whether it is an inequality on a counter or a quantified variable.
    pub(in crate::loops) fn is_inequality(&self, formula: Term) -> bool {
        self.solve(formula).is_some_and(|solved| self.is_bound(solved))
    }

    fn is_bound(&self, solved: Solved) -> bool {
        matches!(solved.relation, Relation::AtLeast | Relation::AtMost)
            && solved.subject.as_symbol().is_some()
            && (self.binding(solved.subject).is_some() || self.varies(solved.subject))
            && !reads_array(solved.right)
    }

    fn link(&mut self, solved: Solved) -> Option<Chain> {
        let (left, sign, right) = self.sides(solved)?;
        let (operands, sign) = match sign {
            ">" => (vec![right, left], "<"),
            ">=" => (vec![right, left], "<="),
            sign => (vec![left, right], sign),
        };
        Some(Chain { subject: solved.subject, operands, signs: vec![sign] })
    }

    /// The type of an unsigned counter says `0 <= i`, but its range reads better whole.
    fn with_implicit_zero(&self, chain: &Chain) -> String {
        let is_first = |it: &Symbol| chain.operands[0] == it.name() && self.varies((*it).into());
        let first = self.names.iter().map(|name| name.variable).find(is_first);
        let is_natural = first.is_some_and(|it| it.interval().low == 0) && self.bound.is_empty();
        if is_natural { format!("0 <= {}", chain.text()) } else { chain.text() }
    }

    fn solve(&self, formula: Term) -> Option<Solved> {
        self.solve_for(formula, None)
    }

    /// Solves for `wanted` if the comparison has it, else for what it is most about.
    fn solve_for(&self, formula: Term, wanted: Option<Term>) -> Option<Solved> {
        let (difference, relation) = match formula.as_constraint()? {
            Constraint::NonNegative(term) => (term, Relation::AtLeast),
            Constraint::Zero(term) => (term, Relation::Equal),
            Constraint::NonZero(term) => (term, Relation::Unequal),
        };
        let (poly, is_equation) = (difference.poly(), relation != Relation::AtLeast);
        let monomials = || poly.monomials().iter().copied();
        let (subject, coefficient) =
            monomials().max_by_key(|&(it, _)| (Some(it) == wanted, self.rank(it, is_equation)))?;
        let is_peer =
            |it: Term| it.as_symbol().is_some() && self.varies(it) && self.base(it).is_none();
        let stays = |&(other, factor): &(Term, i128)| {
            other == subject
                || (is_equation && is_peer(subject) && is_peer(other) && factor == coefficient)
        };
        let (sign, scale) = (coefficient.signum(), coefficient.abs());
        let left: Term = monomials().filter(stays).map(|(it, factor)| it * (factor * sign)).sum();
        let right = left - difference * sign;
        let (left, right) = match is_equation && right.div_euclid(scale) * scale == right {
            true => (left.div_euclid(scale), right.div_euclid(scale)),
            false => (left, right),
        };
        let relation = if sign < 0 && !is_equation { Relation::AtMost } else { relation };
        Some(Solved { subject, left, relation, right })
    }

    /// How much a comparison is about this monomial.
    fn rank(&self, monomial: Term, is_equation: bool) -> impl Ord + use<> {
        let (named, is_cell) = match *monomial.node() {
            Node::Symbol(variable) => (Some(variable), false),
            Node::Select(array, _) => (Some(array), true),
            _ => (None, false),
        };
        let is_set = named.is_some_and(|variable| self.varies(variable.into()));
        let (binding, is_main) = (self.binding(monomial), self.is_main_counter(monomial));
        let is_result = is_equation && is_set && !is_main;
        let is_quantified = binding.is_some() && (reads_array(monomial) || named.is_some());
        let is_data = is_quantified && reads_array(monomial);
        let moves = self.varies(monomial);
        // Of two cells the earlier one is on the left; of two variables, the later one.
        let serial = named.map(|variable| i128::from(variable.serial()));
        let order = match monomial.node() {
            Node::Select(_, index) => {
                let shift = index.last().map(|index| -index.poly().constant().abs());
                (binding.map(|at| -(at as i128)), serial.map(|serial| -serial), shift)
            }
            _ => (binding.map(|at| at as i128), serial, None),
        };
        (
            (is_result && is_cell, is_data, is_quantified, is_result),
            (moves, named.is_some(), is_cell, is_set, !is_main, self.base(monomial).is_some()),
            order,
        )
    }

    fn sides(&mut self, solved: Solved) -> Option<(String, &'static str, String)> {
        let Solved { subject, left, relation, right } = solved;
        let (sign, right) = match relation {
            Relation::AtMost if self.is_plainer(solved, right + 1) => ("<", right + 1),
            Relation::AtLeast if self.is_plainer(solved, right - 1) => (">", right - 1),
            Relation::AtMost => ("<=", right),
            Relation::AtLeast => (">=", right),
            Relation::Equal => ("==", right),
            Relation::Unequal => ("!=", right),
        };
        let [left, right] = match self.base(subject).filter(|_| left == subject) {
            Some(base) => [self.pointer(subject)?, self.address(right, base)?],
            None => [self.text(left)?, self.text(right)?],
        };
        Some((left.at(Level::Sum), sign, right.at(Level::Sum)))
    }

    /// Whether the inequality reads better as a strict one: `i < n`, not `i <= n - 1`.
    fn is_plainer(&self, solved: Solved, strict: Term) -> bool {
        let leftover = |term: Term| {
            let constant = term.poly().constant().abs();
            self.named(constant).map_or(constant, |(_, rest)| rest.abs())
        };
        match solved.right.as_int().filter(|number| self.named(number.abs()).is_none()) {
            Some(_) if self.is_bound(solved) => {
                self.binding(solved.subject).is_some() && solved.relation == Relation::AtMost
            }
            Some(_) => leftover(strict) == 0,
            None => leftover(strict) < leftover(solved.right),
        }
    }

    /// The pointer at this offset from `base`.
    fn address(&mut self, offset: Term, base: &str) -> Option<Text> {
        let poly = offset.poly();
        let mut monomials = poly.monomials().iter();
        match monomials.find(|&&(it, factor)| factor == 1 && self.base(it) == Some(base)) {
            Some(&(pointer, _)) => self.sum(Some(self.pointer(pointer)?), offset - pointer),
            None => self.sum(Some(Text::atom(spelt_base(base)?)), offset),
        }
    }
}

/// Joins a chain that ends in the operand with one that starts with it.
fn join_at(chains: &mut Vec<Chain>, operand: &str) {
    let ending = chains.iter().position(|it| it.operands.last().is_some_and(|it| it == operand));
    let starting = chains.iter().position(|it| it.operands[0] == operand);
    if let Some((ending, starting)) = ending.zip(starting).filter(|(a, b)| a != b) {
        let (mut joined, rest) = (chains[ending].clone(), chains[starting].clone());
        joined.operands.extend(rest.operands.into_iter().skip(1));
        joined.signs.extend(rest.signs);
        chains[ending.min(starting)] = joined;
        chains.remove(ending.max(starting));
    }
}
