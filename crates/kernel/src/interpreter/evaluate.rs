//! The values of expressions.

use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::Operator;

use super::Read;
use super::compile::{Bounds, Code, Expr, Operand, Quantifier};
use super::machine::{Doubt, Machine, Scalar, Slot, Value};
use super::memory::{Array, Base, Stream};

/// How deep lambdas and calls may nest.
const MAX_DEPTH: u32 = 500;

/// A quantifier's range is searched in full up to this length; a longer one only this far.
const MAX_RANGE: i128 = 1 << 27;
const WINDOW: i128 = 64;

impl Machine {
    #[inline]
    pub(super) fn integer(&mut self, expr: &Code) -> i128 {
        match *expr {
            Code::Scalar(slot) => {
                self.suspect(self.scalars[slot].doubt);
                self.scalars[slot].value
            }
            Code::Constant(value) => value,
            _ => self.compound(expr).unwrap_or_else(|| self.stuck()),
        }
    }

    /// `None` if the value does not fit.
    fn compound(&mut self, expr: &Code) -> Option<i128> {
        Some(match expr {
            Code::Scalar(_) | Code::Constant(_) => self.integer(expr),
            Code::Compare(left, relation, right) => {
                relation.holds(self.integer(left), *right).into()
            }
            Code::Sum { constant, parts, denominator } => {
                let mut total = *constant;
                for (part, coefficient) in parts {
                    total = total.checked_add(multiply(self.integer(part), *coefficient)?)?;
                }
                if *denominator == 1 { total } else { total / denominator }
            }
            Code::Junction { decisive, parts } => self.junction(*decisive, parts),
            Code::Select(array, slot, index) => {
                let start = self.push_index(index);
                let value = self.cell(&Rc::clone(&self.arrays[*slot]), start);
                if let Some(reads) = self.reads.as_mut().filter(|_| self.depth == 0) {
                    reads.push(Read::Cell(*array, self.indices[start..].to_vec(), value));
                }
                self.indices.truncate(start);
                value
            }
            Code::Ite(condition, then, otherwise) => {
                let branch = if self.integer(condition) == 1 { then } else { otherwise };
                self.integer(branch)
            }
            Code::Product(factors) => factors
                .iter()
                .try_fold(1, |product, factor| multiply(product, self.integer(factor)))?,
            Code::Binary(operator, left, right) => {
                operator.apply(self.integer(left), self.integer(right))?
            }
            Code::Pow2(exponent) => {
                1 << Some(self.integer(exponent).max(0)).filter(|e| *e < 127)?
            }
            Code::Wrap(ty, operand) => ty.wrap(self.wrapping(operand)),
            Code::Bits(op, operands) => operands
                .iter()
                .fold(op.unit(), |bits, operand| op.apply(bits, self.integer(operand))),
            Code::Fold { op, start, first, end, variable, body } => {
                let (start, range) = (self.integer(start), self.integer(first)..self.integer(end));
                let outer = self.scalars[*variable];
                let result = range.into_iter().try_fold(start, |so_far, position| {
                    self.scalars[*variable] = Scalar::sure(position);
                    op.apply(so_far, self.integer(body)).filter(|_| self.tick())
                });
                self.scalars[*variable] = outer;
                result?
            }
            Code::Call(function, arguments) => {
                let (parameters, body) =
                    &*self.functions[*function].clone().filter(|_| self.tick())?;
                let arguments = arguments.iter().map(|argument| self.operand(argument));
                let bindings = parameters.iter().copied().zip(arguments).collect_vec();
                self.with(bindings, body)
            }
            Code::Forall(quantifier) => self.counterexample(quantifier).is_none().into(),
            Code::Not(formula) => 1 - self.integer(formula),
        })
    }

    /// The value modulo 2¹²⁸.
    fn wrapping(&mut self, expr: &Code) -> i128 {
        match expr {
            Code::Sum { constant, parts, denominator: 1 } => parts
                .iter()
                .fold(*constant, |sum, (x, c)| sum.wrapping_add(self.wrapping(x).wrapping_mul(*c))),
            Code::Product(factors) => {
                factors.iter().fold(1, |p, x| p.wrapping_mul(self.wrapping(x)))
            }
            Code::Binary(Operator::Add, a, b) => self.wrapping(a).wrapping_add(self.wrapping(b)),
            Code::Binary(Operator::Mul, a, b) => self.wrapping(a).wrapping_mul(self.wrapping(b)),
            _ => self.integer(expr),
        }
    }

    /// A part that decides the whole, and is sure, makes the doubts of the others irrelevant.
    fn junction(&mut self, decisive: i128, parts: &[Expr]) -> i128 {
        let (mut least, mut greatest) = (None::<Doubt>, Doubt::NONE);
        for part in parts {
            let (value, doubt) = self.apart(|machine| machine.integer(part));
            if value == decisive {
                if doubt == Doubt::NONE {
                    return decisive;
                }
                least = Some(least.map_or(doubt, |least| least.min(doubt)));
            }
            greatest = greatest.max(doubt);
        }
        self.suspect(least.unwrap_or(greatest));
        if least.is_some() { decisive } else { 1 - decisive }
    }

    /// Values of the variables that make the body false.
    pub(super) fn counterexample(&mut self, quantifier: &Quantifier) -> Option<Vec<i128>> {
        // Doubts about where else it may be false do not matter once one place is found.
        let (found, doubt) =
            self.apart(|machine| machine.search(&quantifier.ranges, &quantifier.body));
        self.suspect(found.as_ref().map_or(doubt, |(_, doubt)| *doubt));
        found.map(|(values, _)| values)
    }

    fn search(&mut self, ranges: &[Bounds], body: &Code) -> Option<(Vec<i128>, Doubt)> {
        let Some((range, inner)) = ranges.split_first() else {
            let (truth, doubt) = self.apart(|machine| machine.integer(body));
            self.suspect(doubt);
            return (truth == 0).then(|| (Vec::new(), doubt));
        };
        let lower = range.lower.iter().map(|bound| self.integer(bound)).max();
        let upper = range.upper.iter().map(|bound| self.integer(bound)).min();
        let (low, high) = (lower.unwrap_or(i128::MIN), upper.unwrap_or(i128::MAX));
        let mut values = low..=high;
        if high.saturating_sub(low) > MAX_RANGE {
            let middle = 0.clamp(low, high);
            values =
                low.max(middle.saturating_sub(WINDOW))..=high.min(middle.saturating_add(WINDOW));
            self.stuck();
        }
        let (outer, mut found) = (self.scalars[range.variable], None);
        for value in values {
            if !self.tick() {
                self.stuck();
                break;
            }
            self.scalars[range.variable] = Scalar::sure(value);
            if let Some((rest, doubt)) = self.search(inner, body) {
                found = Some(([vec![value], rest].concat(), doubt));
                break;
            }
        }
        self.scalars[range.variable] = outer;
        found
    }

    /// Pushes an index, and returns where it starts.
    fn push_index(&mut self, index: &[Expr]) -> usize {
        let start = self.indices.len();
        for part in index {
            let value = self.integer(part);
            self.indices.push(value);
        }
        start
    }

    /// The cell at the index that has been pushed from `start` on.
    fn cell(&mut self, array: &Array, start: usize) -> i128 {
        self.suspect(array.doubt);
        if let Some(scalar) = array.written(&self.indices[start..]) {
            self.suspect(scalar.doubt);
            return scalar.value;
        }
        match &array.base {
            Base::Unset => self.stuck(),
            Base::Input(stream, counts) => {
                self.input(stream, [counts, &self.indices[start..]].concat())
            }
            Base::Closure(lambda, captured) => {
                let index = self.indices[start..].iter().map(|i| Value::Scalar(Scalar::sure(*i)));
                let variables = lambda.variables.iter().map(|slot| Slot::Scalar(*slot));
                let bindings = variables.zip(index).chain(captured.iter().cloned()).collect();
                self.with(bindings, &lambda.body)
            }
        }
    }

    pub(super) fn input(&mut self, stream: &Stream, index: Vec<i128>) -> i128 {
        let value = match &stream.cells {
            None => 0,
            Some(Value::Scalar(scalar)) => {
                self.suspect(scalar.doubt);
                scalar.value
            }
            Some(Value::Array(array)) => {
                let start = self.indices.len();
                self.indices.extend(&index);
                let value = self.cell(array, start);
                self.indices.truncate(start);
                value
            }
        };
        let value = stream.ty.map_or(value, |ty| ty.wrap(value));
        self.suspect(stream.doubt);
        self.reads
            .iter_mut()
            .for_each(|reads| reads.push(Read::Input(stream.id, index.clone(), value)));
        value
    }

    /// The value of an expression while some slots hold other values.
    fn with(&mut self, mut bindings: Vec<(Slot, Value)>, body: &Code) -> i128 {
        if self.depth >= MAX_DEPTH {
            return self.stuck();
        }
        for (slot, value) in &mut bindings {
            let inner = std::mem::replace(value, self.get(*slot));
            self.set(*slot, inner);
        }
        self.depth += 1;
        let result = self.integer(body);
        self.depth -= 1;
        bindings.into_iter().for_each(|(slot, outer)| self.set(slot, outer));
        result
    }

    /// A value that carries its own doubt.
    pub(super) fn operand(&mut self, operand: &Operand) -> Value {
        match operand {
            Operand::Integer(expr) => Value::Scalar(self.scalar(expr)),
            _ => Value::Array(self.array(operand)),
        }
    }

    pub(super) fn scalar(&mut self, expr: &Code) -> Scalar {
        let (value, doubt) = self.apart(|machine| machine.integer(expr));
        Scalar { value, doubt }
    }

    fn array(&mut self, operand: &Operand) -> Rc<Array> {
        match operand {
            Operand::Integer(_) => unreachable!("terms are well sorted"),
            Operand::Array(slot) => Rc::clone(&self.arrays[*slot]),
            Operand::Ite(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                let mut array = self.array(if condition.value == 1 { then } else { otherwise });
                Array::taint(&mut array, condition.doubt);
                array
            }
            Operand::Stores(older, writes) => {
                let mut array = self.array(older);
                for (index, value) in writes {
                    let (place, value) = self.prepare_write(index, value);
                    self.pages += usize::from(write(&mut array, &mut self.indices, place, value));
                }
                array
            }
            Operand::Lambda(lambda) => {
                let captured =
                    lambda.captured.iter().map(|slot| (*slot, self.get(*slot))).collect_vec();
                let depths = captured.iter().map(|(_, value)| match value {
                    Value::Array(array) => array.depth + 1,
                    Value::Scalar(_) => 0,
                });
                Rc::new(match depths.max().unwrap_or(0) {
                    depth if depth > MAX_DEPTH => Array::default(),
                    depth => Array::over(Base::Closure(Rc::clone(lambda), captured.into()), depth),
                })
            }
        }
    }

    /// Writes one cell of a variable without copying the array.
    pub(super) fn store(&mut self, slot: usize, index: &[Expr], value: &Code) {
        let (place, value) = self.prepare_write(index, value);
        self.pages += usize::from(write(&mut self.arrays[slot], &mut self.indices, place, value));
    }

    fn prepare_write(&mut self, index: &[Expr], value: &Code) -> ((usize, Doubt), Scalar) {
        (self.apart(|machine| machine.push_index(index)), self.scalar(value))
    }
}

/// Writes at the pushed index and pops it. A doubtful index puts every cell in doubt.
fn write(
    array: &mut Rc<Array>,
    indices: &mut Vec<i128>,
    place: (usize, Doubt),
    value: Scalar,
) -> bool {
    Array::taint(array, place.1);
    let is_new_page = Rc::make_mut(array).write(&indices[place.0..], value);
    indices.truncate(place.0);
    is_new_page
}

#[inline]
fn multiply(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left).wrapping_mul(right.into())),
        _ => left.checked_mul(right),
    }
}
