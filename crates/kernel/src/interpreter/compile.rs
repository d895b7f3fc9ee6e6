//! Terms as trees over numbered slots, which evaluate without hashing.

use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{BitOp, FoldOp, Function, IntType, Node, Operator, Relation, Symbol, Term};
use rustc_hash::FxHashMap;

use super::machine::{Machine, Scalar, Slot};
use super::range::ranges;

/// An integer, or a formula as 1 or 0.
pub(super) type Expr = Rc<Code>;

pub(super) enum Code {
    Constant(i128),
    Scalar(usize),
    Sum {
        constant: i128,
        parts: Vec<(Expr, i128)>,
        denominator: i128,
    },
    Product(Vec<Expr>),
    Binary(Operator, Expr, Expr),
    Pow2(Expr),
    Wrap(IntType, Expr),
    Bits(BitOp, Vec<Expr>),
    Ite(Expr, Expr, Expr),
    Select(Symbol, usize, Vec<Expr>),
    Fold {
        op: FoldOp,
        start: Expr,
        first: Expr,
        end: Expr,
        variable: usize,
        body: Expr,
    },
    Call(usize, Vec<Operand>),
    Compare(Expr, Relation, i128),
    /// The value `decisive` if a part has it, else the other truth value.
    Junction {
        decisive: i128,
        parts: Vec<Expr>,
    },
    Forall(Quantifier),
    Not(Expr),
}

pub(super) struct Quantifier {
    pub(super) ranges: Vec<Bounds>,
    pub(super) body: Expr,
}

pub(super) struct Bounds {
    pub(super) variable: usize,
    pub(super) lower: Vec<Expr>,
    pub(super) upper: Vec<Expr>,
}

/// An integer or an array.
pub(super) enum Operand {
    Integer(Expr),
    Array(usize),
    /// Writes, oldest first.
    Stores(Box<Operand>, Vec<(Vec<Expr>, Expr)>),
    Ite(Expr, Box<Operand>, Box<Operand>),
    Lambda(Rc<Lambda>),
}

pub(super) struct Lambda {
    pub(super) variables: Vec<usize>,
    pub(super) body: Expr,
    pub(super) captured: Vec<Slot>,
}

#[derive(Default)]
pub(super) struct Compiler {
    slots: FxHashMap<Symbol, usize>,
    expressions: FxHashMap<Term, Expr>,
    functions: FxHashMap<Function, usize>,
}

impl Compiler {
    pub(super) fn slot(&mut self, symbol: Symbol, machine: &mut Machine) -> Slot {
        let position = self.position(symbol, machine);
        if symbol.arity() == 0 { Slot::Scalar(position) } else { Slot::Array(position) }
    }

    pub(super) fn position(&mut self, symbol: Symbol, machine: &mut Machine) -> usize {
        *self.slots.entry(symbol).or_insert_with(|| {
            if symbol.arity() == 0 {
                machine.scalars.push(Scalar::UNSET);
                machine.scalars.len() - 1
            } else {
                machine.arrays.push(Rc::default());
                machine.arrays.len() - 1
            }
        })
    }

    pub(super) fn expr(&mut self, term: Term, machine: &mut Machine) -> Expr {
        if let Some(known) = self.expressions.get(&term) {
            return Rc::clone(known);
        }
        let expr = Rc::new(self.code(term, machine));
        self.expressions.insert(term, Rc::clone(&expr));
        expr
    }

    pub(super) fn operand(&mut self, term: Term, machine: &mut Machine) -> Operand {
        match *term.node() {
            _ if term.arity() == 0 => Operand::Integer(self.expr(term, machine)),
            Node::Symbol(array) => Operand::Array(self.position(array, machine)),
            Node::Ite(condition, then, otherwise) => {
                let [then, otherwise] =
                    [then, otherwise].map(|t| Box::new(self.operand(t, machine)));
                Operand::Ite(self.expr(condition, machine), then, otherwise)
            }
            Node::Lambda(binder) => {
                let (variables, body) = binder.open();
                Operand::Lambda(Rc::new(Lambda {
                    variables: variables.iter().map(|v| self.position(*v, machine)).collect(),
                    body: self.expr(body, machine),
                    captured: term.symbols().iter().map(|s| self.slot(*s, machine)).collect(),
                }))
            }
            _ => {
                let (mut older, mut writes) = (term, Vec::new());
                while let Node::Store(inner, index, value) = older.node() {
                    writes.push((self.all(index, machine), self.expr(*value, machine)));
                    older = *inner;
                }
                writes.reverse();
                Operand::Stores(Box::new(self.operand(older, machine)), writes)
            }
        }
    }

    pub(super) fn quantifier(
        &mut self,
        variables: &[Symbol],
        body: Term,
        machine: &mut Machine,
    ) -> Quantifier {
        let ranges = ranges(variables, body).into_iter().map(|range| Bounds {
            variable: self.position(range.variable, machine),
            lower: self.all(&range.lower, machine),
            upper: self.all(&range.upper, machine),
        });
        Quantifier { ranges: ranges.collect(), body: self.expr(body, machine) }
    }

    fn all(&mut self, terms: &[Term], machine: &mut Machine) -> Vec<Expr> {
        terms.iter().map(|term| self.expr(*term, machine)).collect()
    }

    fn code(&mut self, term: Term, machine: &mut Machine) -> Code {
        let mut expr = |term| self.expr(term, machine);
        match *term.node() {
            Node::Bool(truth) => Code::Constant(truth.into()),
            Node::Int(value) => Code::Constant(value),
            Node::Symbol(symbol) => Code::Scalar(self.position(symbol, machine)),
            Node::Sum(ref poly) => Code::Sum {
                constant: poly.constant(),
                parts: poly.monomials().iter().map(|&(monomial, c)| (expr(monomial), c)).collect(),
                denominator: poly.denominator(),
            },
            Node::Product(ref factors) => Code::Product(self.all(factors, machine)),
            Node::Binary(operator, left, right) => Code::Binary(operator, expr(left), expr(right)),
            Node::Pow2(exponent) => Code::Pow2(expr(exponent)),
            Node::Wrap(ty, operand) => Code::Wrap(ty, expr(operand)),
            Node::Bits(op, ref operands) => Code::Bits(op, self.all(operands, machine)),
            Node::Ite(test, then, otherwise) => Code::Ite(expr(test), expr(then), expr(otherwise)),
            Node::Select(array, ref index) => {
                Code::Select(array, self.position(array, machine), self.all(index, machine))
            }
            Node::Fold(fold) => {
                let (variables, body) = fold.body.open();
                let [start, first, end, body] = [fold.start, fold.first, fold.end, body].map(expr);
                let variable = self.position(variables[0], machine);
                Code::Fold { op: fold.op, start, first, end, variable, body }
            }
            Node::Call(function, ref arguments) => {
                let arguments = arguments.iter().map(|a| self.operand(*a, machine)).collect();
                Code::Call(self.function(function, machine), arguments)
            }
            Node::Compare(left, relation, right) => Code::Compare(expr(left), relation, right),
            Node::And(ref parts) | Node::Or(ref parts) => {
                let cheapest_first = parts.iter().sorted_by_key(|part| part.has_binder());
                let decisive = matches!(term.node(), Node::Or(_)).into();
                Code::Junction { decisive, parts: cheapest_first.map(|part| expr(*part)).collect() }
            }
            Node::Forall(binder) => {
                let (variables, body) = binder.open();
                Code::Forall(self.quantifier(&variables, body, machine))
            }
            Node::Exists(_) => Code::Not(expr(!term)),
            Node::Store(..) | Node::Lambda(_) => unreachable!("{term} is an array"),
        }
    }

    fn function(&mut self, function: Function, machine: &mut Machine) -> usize {
        if let Some(&known) = self.functions.get(&function) {
            return known;
        }
        let position = machine.functions.len();
        machine.functions.push(None);
        self.functions.insert(function, position);
        let parameters = function.parameters().iter().map(|p| p.fresh_copy()).collect_vec();
        if let Some(body) =
            function.unfold(&parameters.iter().map(|p| Term::from(*p)).collect_vec())
        {
            let slots = parameters.iter().map(|parameter| self.slot(*parameter, machine)).collect();
            let body = self.expr(body, machine);
            machine.functions[position] = Some(Rc::new((slots, body)));
        }
        position
    }
}
