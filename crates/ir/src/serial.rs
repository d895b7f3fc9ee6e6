//! Terms as plain data: a list of steps, each over earlier ones, so that sharing survives.
//!
//! Reading goes through the ordinary constructors and checks sorts, so damaged data gives an
//! error or some other well-formed term.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Binder, BitOp, Fold, FoldOp, IntType, Node, Operator, Relation, Sort, Symbol, Term};

#[derive(Serialize, Deserialize)]
enum Head {
    Bool(bool),
    Int(i128),
    Symbol(Symbol),
    Sum { coefficients: Vec<i128>, constant: i128, denominator: i128 },
    Product,
    Binary(Operator),
    Pow2,
    Wrap(IntType),
    Bits(BitOp),
    Ite,
    Select(Symbol),
    Store,
    Lambda(Vec<Symbol>),
    Fold(FoldOp, Symbol),
    Compare(Relation, i128),
    And,
    Or,
    Forall(Vec<Symbol>),
    Exists(Vec<Symbol>),
}

/// A head and the positions of its operands, a binder's body last.
type Step = (Head, Vec<usize>);

fn flatten(term: Term, steps: &mut Vec<Step>, known: &mut FxHashMap<Term, usize>) -> Option<usize> {
    if let Some(&position) = known.get(&term) {
        return Some(position);
    }
    let (holes, body) = term.node().binder().map(Binder::parts).unzip();
    let parts = term.node().operands().into_iter().chain(body);
    let operands = parts.map(|part| flatten(part, steps, known)).collect::<Option<_>>()?;
    let head = match *term.node() {
        Node::Bool(value) => Head::Bool(value),
        Node::Int(value) => Head::Int(value),
        Node::Symbol(symbol) => Head::Symbol(symbol),
        Node::Sum(ref poly) => Head::Sum {
            coefficients: poly.monomials().iter().map(|(_, coefficient)| *coefficient).collect(),
            constant: poly.constant(),
            denominator: poly.denominator(),
        },
        Node::Product(_) => Head::Product,
        Node::Binary(operator, ..) => Head::Binary(operator),
        Node::Pow2(_) => Head::Pow2,
        Node::Wrap(ty, _) => Head::Wrap(ty),
        Node::Bits(op, _) => Head::Bits(op),
        Node::Ite(..) => Head::Ite,
        Node::Select(array, _) => Head::Select(array),
        Node::Store(..) => Head::Store,
        Node::Lambda(_) => Head::Lambda(holes?),
        Node::Fold(fold) => Head::Fold(fold.op, holes?[0]),
        Node::Call(..) => return None,
        Node::Compare(_, relation, bound) => Head::Compare(relation, bound),
        Node::And(_) => Head::And,
        Node::Or(_) => Head::Or,
        Node::Forall(_) => Head::Forall(holes?),
        Node::Exists(_) => Head::Exists(holes?),
    };
    known.insert(term, steps.len());
    steps.push((head, operands));
    Some(steps.len() - 1)
}

fn build(head: Head, operands: &[Term]) -> Option<Term> {
    let are = |terms: &[Term], sort| terms.iter().all(|term| term.sort() == sort);
    let (integers, formulas) = (are(operands, Sort::Int), are(operands, Sort::Bool));
    let bindable = |holes: &[Symbol]| holes.iter().all(|hole| Binder::can_bind(*hole));
    let all = operands.iter().copied();
    Some(match (head, operands) {
        (Head::Bool(value), []) => Term::bool(value),
        (Head::Int(value), []) => Term::int(value),
        (Head::Symbol(symbol), []) => symbol.into(),
        (Head::Sum { coefficients, constant, denominator }, _) if integers => {
            let parts = all.zip(coefficients).map(|(term, coefficient)| term * coefficient);
            (parts.sum::<Term>() + constant).div_euclid(denominator)
        }
        (Head::Product, _) if integers => all.product(),
        (Head::Binary(operator), &[left, right]) if integers => Term::binary(operator, left, right),
        (Head::Pow2, [exponent]) if integers => exponent.pow2(),
        (Head::Wrap(ty), [operand]) if integers && ty.is_valid() => operand.wrap(ty),
        (Head::Bits(op), _) if integers => Term::bits(op, all),
        (Head::Ite, &[test, a, b]) if test.sort() == Sort::Bool && a.sort() == b.sort() => {
            test.ite(a, b)
        }
        (Head::Select(array), _) if integers && array.arity() == operands.len() => {
            Term::from(array).select(operands)
        }
        (Head::Store, [array, index @ .., value])
            if are(&operands[1..], Sort::Int) && array.sort() == Sort::Array(index.len()) =>
        {
            array.store(index, *value)
        }
        (Head::Lambda(holes), &[body]) if integers && bindable(&holes) => {
            Term::lambda(&holes, body)
        }
        (Head::Fold(op, hole), &[start, first, end, body]) if integers && bindable(&[hole]) => {
            Fold { op, start, first, end, body: Binder::new(&[hole], body) }.into()
        }
        (Head::Compare(relation, bound), [term]) if integers => {
            term.compare(relation, bound.into())
        }
        (Head::And, _) if formulas => Term::all(all),
        (Head::Or, _) if formulas => Term::any(all),
        (Head::Forall(holes), &[body]) if formulas && bindable(&holes) => {
            Term::forall(&holes, body)
        }
        (Head::Exists(holes), &[body]) if formulas && bindable(&holes) => {
            Term::exists(&holes, body)
        }
        _ => return None,
    })
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut steps = Vec::new();
        flatten(*self, &mut steps, &mut FxHashMap::default())
            .ok_or_else(|| serde::ser::Error::custom("a logic function cannot be stored"))?;
        steps.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        let malformed = || serde::de::Error::custom("not a well-formed term");
        let mut terms: Vec<Term> = Vec::new();
        for (head, positions) in Vec::<Step>::deserialize(deserializer)? {
            let operands: Option<Vec<_>> =
                positions.iter().map(|p| terms.get(*p).copied()).collect();
            terms.push(operands.and_then(|operands| build(head, &operands)).ok_or_else(malformed)?);
        }
        terms.pop().ok_or_else(malformed)
    }
}
