//! Terms and programs as text, for tests and debugging. Users see ACSL instead.

use std::fmt::{self, Debug, Display, Formatter};

use itertools::Itertools;

use crate::{Binder, BitOp, Node, Operator, Poly, Program, Relation, Role, Stmt, StmtKind};
use crate::{Symbol, Term};

impl Display for Symbol {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (name, serial) = (self.name(), self.serial());
        match self.role() {
            Role::Variable => write!(f, "{name}"),
            Role::Input => write!(f, "{name}?{serial}"),
            Role::Count(id) => write!(f, "{name}{}", id.0),
            Role::AtEntry(id) => write!(f, "{name}@entry{}", id.0),
            Role::AtHead(id) => write!(f, "{name}@head{}", id.0),
            Role::Fresh => write!(f, "{name}'{serial}"),
            Role::Bound(level) => write!(f, "{name}{level}{}", "'".repeat(serial as usize)),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let list = |terms: &[Term], between| terms.iter().join(between);
        match self.node() {
            Node::Bool(value) => write!(f, "{value}"),
            Node::Int(value) => write!(f, "{value}"),
            Node::Symbol(symbol) => write!(f, "{symbol}"),
            Node::Sum(poly) => write!(f, "({poly})"),
            Node::Product(factors) => write!(f, "{}", list(factors, "*")),
            Node::Binary(operator, left, right) => {
                let sign = match operator {
                    Operator::Div => "div",
                    Operator::Mod => "mod",
                    Operator::Quot => "/",
                    Operator::Rem => "%",
                    Operator::Add => "+",
                    Operator::Mul => "*",
                };
                write!(f, "({left} {sign} {right})")
            }
            Node::Pow2(exponent) => write!(f, "pow2({exponent})"),
            Node::Wrap(ty, operand) => {
                write!(f, "{}{}({operand})", if ty.signed { 'i' } else { 'u' }, ty.bits)
            }
            Node::Bits(BitOp::And, operands) => write!(f, "({})", list(operands, " & ")),
            Node::Bits(BitOp::Or, operands) => write!(f, "({})", list(operands, " | ")),
            Node::Bits(BitOp::Xor, operands) => write!(f, "({})", list(operands, " ^ ")),
            Node::Ite(condition, then, otherwise) => {
                write!(f, "({condition} ? {then} : {otherwise})")
            }
            Node::Select(array, index) => write!(f, "{array}[{}]", list(index, ", ")),
            Node::Store(array, index, value) => {
                write!(f, "{array}{{{} := {value}}}", list(index, ", "))
            }
            Node::Lambda(binder) => write!(f, "(λ{binder})"),
            Node::Fold(fold) => {
                write!(
                    f,
                    "{:?}({}, {}..{}, {})",
                    fold.op, fold.start, fold.first, fold.end, fold.body
                )
            }
            Node::Call(function, arguments) => {
                write!(f, "{}({})", function.name(), list(arguments, ", "))
            }
            Node::Compare(term, relation, bound) => {
                let sign = match relation {
                    Relation::AtLeast => ">=",
                    Relation::AtMost => "<=",
                    Relation::Equal => "==",
                    Relation::Unequal => "!=",
                };
                write!(f, "{} {sign} {bound}", term.poly())
            }
            Node::And(parts) => write!(f, "({})", list(parts, " && ")),
            Node::Or(parts) => write!(f, "({})", list(parts, " || ")),
            Node::Forall(binder) => write!(f, "(∀{binder})"),
            Node::Exists(binder) => write!(f, "(∃{binder})"),
        }
    }
}

impl Display for Binder {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (holes, body) = self.parts();
        write!(f, "{}. {body}", holes.iter().join(" "))
    }
}

impl Display for Poly {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let monomials = self.monomials().iter().map(|(monomial, coefficient)| match coefficient {
            1 => format!("{monomial}"),
            -1 => format!("-{monomial}"),
            _ => format!("{coefficient}*{monomial}"),
        });
        let constant = (self.constant() != 0).then(|| self.constant().to_string());
        let numerator = monomials.chain(constant).join(" + ").replace("+ -", "- ");
        match self.denominator() {
            1 => write!(f, "{numerator}"),
            denominator => write!(f, "({numerator})/{denominator}"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        statements(f, &self.body, 0)
    }
}

fn statements(f: &mut Formatter, body: &[Stmt], indent: usize) -> fmt::Result {
    for stmt in body {
        write!(f, "{:indent$}", "")?;
        match &stmt.kind {
            StmtKind::Assign(variable, value) => writeln!(f, "{variable} := {value}")?,
            StmtKind::Havoc(variable, input) => writeln!(f, "{variable} := input {}", input.0)?,
            StmtKind::Assume(condition, premise) => writeln!(f, "assume {premise:?} {condition}")?,
            StmtKind::Check(id, condition) => writeln!(f, "check {} {condition}", id.0)?,
            StmtKind::Exit(label) => writeln!(f, "exit {}", label.0)?,
            StmtKind::Stop => writeln!(f, "stop")?,
            StmtKind::If(condition, then, otherwise) => {
                writeln!(f, "if {condition}")?;
                statements(f, then, indent + 2)?;
                if !otherwise.is_empty() {
                    writeln!(f, "{:indent$}else", "")?;
                    statements(f, otherwise, indent + 2)?;
                }
            }
            StmtKind::Loop(found) => {
                writeln!(f, "loop {}", found.id.0)?;
                statements(f, &found.body, indent + 2)?;
            }
            StmtKind::Block(label, body) => {
                writeln!(f, "block {}", label.0)?;
                statements(f, body, indent + 2)?;
            }
        }
    }
    Ok(())
}

impl Debug for Symbol {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Debug for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}
