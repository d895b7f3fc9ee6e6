//! Terms as C expressions.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{BitOp, IntType, Name, Node, Operator, Poly, Relation, Symbol, Term};

pub(super) type Names = BTreeMap<Symbol, Name>;

/// There is none for a term with a quantifier, or over a variable that C cannot name.
pub(super) fn expression(names: &Names, term: Term) -> Option<String> {
    Printer { names, widening: "" }.expression(term)
}

/// Like [`expression`], but computed in `long long`, since annotations do not overflow or wrap.
pub(super) fn widened(names: &Names, term: Term) -> Option<String> {
    Printer { names, widening: "(long long)" }.expression(term)
}

fn type_name(ty: IntType) -> Option<String> {
    let base = match ty.bits {
        8 if ty.signed => "signed char",
        8 => "char",
        16 => "short",
        32 => "int",
        64 => "long long",
        _ => return None,
    };
    Some(format!("{}{base}", if ty.signed { "" } else { "unsigned " }))
}

/// C has no literal for the least `long long`, and wants a suffix beyond the greatest.
pub(super) fn literal(value: i128) -> String {
    match value {
        _ if value == i64::MIN.into() => format!("({} - 1)", value + 1),
        _ if value > i64::MAX.into() => format!("{value}u"),
        _ => value.to_string(),
    }
}

struct Printer<'a> {
    names: &'a Names,
    widening: &'static str,
}

impl Printer<'_> {
    fn expression(&self, term: Term) -> Option<String> {
        Some(match *term.node() {
            Node::Bool(truth) => u8::from(truth).to_string(),
            Node::Int(value) => literal(value),
            Node::Symbol(variable) => self.place(variable, &[])?,
            Node::Select(array, ref index) => self.place(array, index)?,
            Node::Sum(ref poly) => self.sum(poly)?,
            Node::Product(ref factors) => self.joined(factors, " * ")?,
            Node::Binary(operator, left, right) => self.binary(operator, left, right)?,
            Node::Wrap(ty, operand) => format!("({}){}", type_name(ty)?, self.operand(operand)?),
            Node::Bits(BitOp::And, ref operands) => self.joined(operands, " & ")?,
            Node::Bits(BitOp::Or, ref operands) => self.joined(operands, " | ")?,
            Node::Bits(BitOp::Xor, ref operands) => self.joined(operands, " ^ ")?,
            Node::Ite(test, then, otherwise) => {
                format!("{} ? {}", self.operand(test)?, self.joined(&[then, otherwise], " : ")?)
            }
            Node::Compare(left, relation, right) => {
                let sign = match relation {
                    Relation::AtLeast => ">=",
                    Relation::AtMost => "<=",
                    Relation::Equal => "==",
                    Relation::Unequal => "!=",
                };
                let left = if matches!(left.node(), Node::Sum(_)) {
                    self.expression(left)
                } else {
                    self.operand(left)
                };
                format!("{} {sign} {}", left?, literal(right))
            }
            Node::And(ref parts) => self.joined(parts, " && ")?,
            Node::Or(ref parts) => self.joined(parts, " || ")?,
            _ => return None,
        })
    }

    fn operand(&self, term: Term) -> Option<String> {
        let text = self.expression(term)?;
        let is_atom = matches!(term.node(), Node::Int(_) | Node::Symbol(_) | Node::Select(..));
        Some(if is_atom { text } else { format!("({text})") })
    }

    fn joined(&self, terms: &[Term], between: &str) -> Option<String> {
        let operands: Option<Vec<_>> = terms.iter().map(|term| self.operand(*term)).collect();
        Some(operands?.join(between))
    }

    fn place(&self, variable: Symbol, index: &[Term]) -> Option<String> {
        let name = self.names.get(&variable).filter(|name| !name.is_opaque)?;
        let hidden = index.len().checked_sub(name.parts.len() - 1)?;
        let shown = (hidden..index.len()).map(|at| {
            expression(self.names, index[at] - name.origin.get(at).copied().unwrap_or(Term::int(0)))
        });
        let text: String =
            name.parts.iter().cloned().interleave(shown.collect::<Option<Vec<_>>>()?).collect();
        Some(match &name.base {
            Some(base) if base.starts_with('\\') => return None,
            Some(base) => format!("({text} - {base})"),
            None => format!("{}{text}", self.widening),
        })
    }

    fn binary(&self, operator: Operator, left: Term, right: Term) -> Option<String> {
        let (a, b) = (self.operand(left)?, self.operand(right)?);
        let is_positive = right.interval().lower().is_some_and(|least| least > 0);
        Some(match operator {
            Operator::Add => format!("{a} + {b}"),
            Operator::Mul => format!("{a} * {b}"),
            Operator::Quot => format!("{a} / {b}"),
            Operator::Rem => format!("{a} % {b}"),
            Operator::Div if is_positive => format!("{a} / {b} - ({a} % {b} < 0)"),
            Operator::Mod if is_positive => format!("({a} % {b} + {b}) % {b}"),
            Operator::Div | Operator::Mod => return None,
        })
    }

    fn sum(&self, poly: &Poly) -> Option<String> {
        let mut parts = Vec::new();
        for &(monomial, coefficient) in poly.monomials() {
            let factor = if coefficient.abs() == 1 {
                String::new()
            } else {
                format!("{} * ", coefficient.abs())
            };
            parts.push((coefficient < 0, factor + &self.operand(monomial)?));
        }
        parts.sort();
        if poly.constant() != 0 {
            parts.push((poly.constant() < 0, literal(poly.constant().abs())));
        }
        parts.sort_by_key(|(is_negative, _)| *is_negative);
        let signed = parts
            .iter()
            .map(|(is_negative, text)| format!("{} {text}", if *is_negative { '-' } else { '+' }));
        let text = { signed }.join(" ");
        let text =
            text.strip_prefix("+ ").map_or_else(|| text.replacen("- ", "-", 1), str::to_owned);
        Some(if poly.denominator() == 1 {
            text
        } else {
            format!("({text}) / {}", poly.denominator())
        })
    }
}
