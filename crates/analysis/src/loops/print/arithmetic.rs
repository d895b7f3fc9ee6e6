//! Integers: sums in the order that people write them, and C's operators.

use std::cmp::Reverse;

use itertools::Itertools;
use loopwise_ir::{BitOp, IntType, Node, Operator, Term};

use super::{Level, Printer, Text};

/// Something to add, or else to subtract.
type Addend = (bool, Text);

impl Printer<'_> {
    pub(super) fn integer(&mut self, term: Term) -> Option<Text> {
        Some(match *term.node() {
            Node::Sum(ref poly) if poly.denominator() != 1 => {
                let numerator = self.factored(poly.numerator())?.at(Level::Product);
                Text(format!("{numerator} / {}", poly.denominator()), Level::Product)
            }
            Node::Int(_) | Node::Sum(_) => self.sum(None, term)?,
            Node::Product(ref factors) => self.product(factors)?,
            Node::Binary(operator, left, right) => self.binary(operator, left, right)?,
            Node::Pow2(exponent) => {
                Text(format!("1 << {}", self.operand(exponent, Level::Product)?), Level::Bits)
            }
            Node::Wrap(ty, operand) => {
                let operand = self.operand(operand, Level::Unary)?;
                Text(format!("({}){operand}", type_name(ty)?), Level::Unary)
            }
            Node::Bits(op, ref operands) => {
                let operands = operands.iter().sorted_by_key(|operand| operand.as_int().is_some());
                let operands = operands.map(|operand| self.operand(*operand, Level::Unary));
                let operands = operands.collect::<Option<Vec<_>>>()?;
                Text(operands.join(&format!(" {} ", bit_sign(op))), Level::Bits)
            }
            Node::Ite(test, then, otherwise) => self.choice(term, test, then, otherwise)?,
            _ => return None,
        })
    }

    /// What is added comes before what is subtracted, with the number between: `n + 1 - i`.
    pub(super) fn sum(&mut self, first: Option<Text>, term: Term) -> Option<Text> {
        let poly = term.poly();
        let mut parts = first.into_iter().map(|first| (true, first)).collect_vec();
        if poly.denominator() != 1 {
            parts.push((true, self.text(term)?));
            return Some(signed(parts));
        }
        let mut monomials = poly.monomials().to_vec();
        monomials.sort_by_cached_key(|&(monomial, coefficient)| {
            (Reverse(monomial.factors().len()), coefficient.abs() == 1, self.place(monomial))
        });
        parts.extend(self.take_differences(&mut monomials)?);
        for (monomial, coefficient) in monomials {
            parts.push((coefficient > 0, self.multiple(monomial, coefficient.abs())?));
        }
        let mut constant = poly.constant();
        if let Some((name, rest)) = self.named(constant.abs()) {
            parts.push((constant > 0, Text::atom(name)));
            constant = rest * constant.signum();
        }
        let (added, subtracted): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.0);
        let number =
            (constant != 0).then(|| (constant > 0, Text::atom(constant.abs().to_string())));
        Some(signed(match added.is_empty() && constant < 0 {
            true => subtracted.into_iter().chain(number).collect(),
            false => added.into_iter().chain(number).chain(subtracted).collect(),
        }))
    }

    fn multiple(&mut self, monomial: Term, factor: i128) -> Option<Text> {
        let text = self.text(monomial)?;
        if factor == 1 {
            return Some(text);
        }
        let level = if monomial.factors().len() > 1 { Level::Product } else { Level::Unary };
        let factor = match self.named(factor) {
            Some((name, 0)) => name.to_owned(),
            _ => factor.to_string(),
        };
        Some(Text(format!("{factor} * {}", text.at(level)), Level::Product))
    }

    /// The constant of the source that the number is, give or take one, and what is left over.
    pub(super) fn named(&self, number: i128) -> Option<(&str, i128)> {
        let constants = self.site?.info.constants.iter().filter(|_| number >= 2);
        let near = constants.map(|(name, value)| (name.as_str(), number - value));
        near.filter(|(_, rest)| rest.abs() <= i128::from(number > 2)).min_by_key(|it| it.1.abs())
    }

    /// What stays fixed comes first, then what moves, each in the order of declaration.
    pub(super) fn place(&self, term: Term) -> impl Ord + use<> {
        let serials = term.symbols().iter().map(|symbol| (symbol.serial(), symbol.name()));
        (self.binding(term), self.varies(term), serials.collect_vec())
    }

    /// Takes out the pairs of pointers into one object, as `q - p`.
    fn take_differences(&self, monomials: &mut Vec<(Term, i128)>) -> Option<Vec<Addend>> {
        let mut differences = Vec::new();
        loop {
            let mut pairs = monomials.iter().copied().cartesian_product(monomials.iter().copied());
            let Some((to, from)) = pairs.find(|&((to, up), (from, down))| {
                (up, down) == (1, -1) && self.base(to).is_some() && self.base(to) == self.base(from)
            }) else {
                return Some(differences);
            };
            let text = format!("{} - {}", self.pointer(to.0)?.0, self.pointer(from.0)?.0);
            differences.push((true, Text(text, Level::Sum)));
            monomials.retain(|monomial| *monomial != to && *monomial != from);
        }
    }

    /// A polynomial with an atom that all its monomials share taken out: `i * (i - 1)`.
    fn factored(&mut self, term: Term) -> Option<Text> {
        let poly = term.poly();
        let monomials = poly.monomials();
        let is_shared = |atom: &Term| monomials.iter().all(|(m, _)| m.factors().contains(atom));
        let shared = monomials.first()?.0.factors().into_iter().find(is_shared);
        let Some(atom) = shared.filter(|_| poly.constant() == 0 && monomials.len() > 1) else {
            return self.text(term);
        };
        let rest = monomials.iter().map(|&(monomial, coefficient)| {
            let factors = monomial.factors();
            let taken = factors.iter().position(|factor| *factor == atom);
            let others = factors.into_iter().enumerate().filter(|(at, _)| Some(*at) != taken);
            others.map(|(_, factor)| factor).product::<Term>() * coefficient
        });
        let (atom, rest) = (self.operand(atom, Level::Unary)?, self.factored(rest.sum())?);
        Some(Text(format!("{atom} * {}", rest.at(Level::Unary)), Level::Product))
    }

    fn product(&mut self, factors: &[Term]) -> Option<Text> {
        let factors = factors.iter().sorted_by_cached_key(|factor| {
            (!self.varies(**factor) && self.binding(**factor).is_none(), self.place(**factor))
        });
        let factors = factors.map(|factor| self.operand(*factor, Level::Unary));
        Some(Text(factors.collect::<Option<Vec<_>>>()?.join(" * "), Level::Product))
    }

    fn binary(&mut self, operator: Operator, left: Term, right: Term) -> Option<Text> {
        let (a, b) = (self.text(left)?, self.text(right)?);
        let simple = |sign| {
            Text(format!("{} {sign} {}", a.at(Level::Product), b.at(Level::Unary)), Level::Product)
        };
        let bitwise =
            |sign, b: i128| Text(format!("{} {sign} {b}", a.at(Level::Unary)), Level::Bits);
        let power = right.as_int().filter(|divisor| divisor.count_ones() == 1);
        let is_natural = left.interval().low >= 0;
        Some(match (operator, power) {
            (Operator::Add, _) => signed(vec![(true, a), (true, b)]),
            (Operator::Mul, _) => simple("*"),
            (Operator::Quot, _) => simple("/"),
            (Operator::Rem, _) => simple("%"),
            (Operator::Div, _) if is_natural => simple("/"),
            (Operator::Mod, _) if is_natural => simple("%"),
            (Operator::Div, Some(power)) => bitwise(">>", power.ilog2().into()),
            (Operator::Mod, Some(power)) => bitwise("&", power - 1),
            (Operator::Div | Operator::Mod, None) => return None,
        })
    }

    fn choice(&mut self, term: Term, test: Term, then: Term, otherwise: Term) -> Option<Text> {
        let above = [then.at_least(otherwise), then.greater(otherwise)].contains(&test);
        let below = [then.at_most(otherwise), then.less(otherwise)].contains(&test);
        if (above || below) && !term.has_binder() {
            let mut pair = [then, otherwise];
            pair.sort_by_cached_key(|operand| self.place(*operand));
            let (a, b) = (self.print(pair[0])?, self.print(pair[1])?);
            return Some(Text::atom(match above {
                true if then == -otherwise => {
                    format!("\\abs({})", if a.len() < b.len() { a } else { b })
                }
                true => format!("\\max({a}, {b})"),
                false => format!("\\min({a}, {b})"),
            }));
        }
        // The case in which something happens comes first.
        let is_idle = |value: Term| value.as_int() == Some(0) || test.subterms().contains(&value);
        let (test, then, otherwise) = match is_idle(then) && !is_idle(otherwise) {
            true => (!test, otherwise, then),
            false => (test, then, otherwise),
        };
        let (test, then) = (self.operand(test, Level::Or)?, self.operand(then, Level::Compare)?);
        let otherwise = self.operand(otherwise, Level::Choice)?;
        Some(Text(format!("{test} ? {then} : {otherwise}"), Level::Choice))
    }
}

fn signed(parts: Vec<Addend>) -> Text {
    let mut parts = parts.into_iter();
    let first = match parts.next() {
        None => Text::atom("0"),
        Some((true, first)) => first,
        Some((false, first)) => Text(format!("-{}", first.at(Level::Product)), Level::Product),
    };
    parts.fold(first, |sum, (is_added, part)| {
        let sign = if is_added { '+' } else { '-' };
        Text(format!("{} {sign} {}", sum.at(Level::Sum), part.at(Level::Product)), Level::Sum)
    })
}

pub(super) fn bit_sign(op: BitOp) -> char {
    match op {
        BitOp::And => '&',
        BitOp::Or => '|',
        BitOp::Xor => '^',
    }
}

fn type_name(ty: IntType) -> Option<&'static str> {
    Some(match (ty.bits, ty.signed) {
        (8, true) => "char",
        (8, false) => "unsigned char",
        (16, true) => "short",
        (16, false) => "unsigned short",
        (32, true) => "int",
        (32, false) => "unsigned",
        (64, true) => "long long",
        (64, false) => "unsigned long long",
        _ => return None,
    })
}
