//! What has a small model is never called unsatisfiable.
//!
//! Each query is made to hold at a random point, by evaluation that does not go through terms. It
//! also fixes much of that point, so that an invalid lemma would contradict it.

use std::rc::Rc;

use fastrand::Rng;
use loopwise_ir::{BitOp, FoldOp, IntType, Operator, Relation, Symbol, Term};
use loopwise_smt::{Effort, Solver};

const TYPES: [IntType; 3] =
    [IntType { bits: 3, signed: true }, IntType { bits: 4, signed: true }, IntType::INT];
const BIT_OPS: [BitOp; 3] = [BitOp::And, BitOp::Or, BitOp::Xor];

/// The value for given values of the bound variables; `None` if it is large or costly.
type Meaning = Rc<dyn Fn(&[i128]) -> Option<i128>>;

/// An integer, or a formula with the values 1 and 0.
#[derive(Clone)]
struct Sample(Term, Meaning);

impl Sample {
    fn new(term: Term, meaning: impl Fn(&[i128]) -> Option<i128> + 'static) -> Sample {
        Sample(term, Rc::new(move |bound| meaning(bound).filter(|value| value.abs() < 1 << 40)))
    }

    fn constant(term: Term, value: i128) -> Sample {
        Sample::new(term, move |_| Some(value))
    }

    fn join(
        self,
        other: Sample,
        term: impl FnOnce(Term, Term) -> Term,
        value: impl Fn(i128, i128) -> Option<i128> + 'static,
    ) -> Sample {
        Sample::new(term(self.0, other.0), move |bound| value(self.1(bound)?, other.1(bound)?))
    }

    fn apply(self, operator: Operator, other: Sample) -> Sample {
        self.join(other, |a, b| Term::binary(operator, a, b), move |x, y| operator.apply(x, y))
    }

    /// The formula that says what the value is.
    fn fact(&self) -> Option<Term> {
        let value = self.1(&[])?;
        Some(match self.0.sort() {
            loopwise_ir::Sort::Bool => self.0.iff(Term::bool(value == 1)),
            _ => self.0.equals(value),
        })
    }
}

struct Generator {
    rng: Rng,
    variables: Vec<Sample>,
    /// The array repeats these.
    cells: [i128; 7],
    array: Term,
    bound: Vec<Symbol>,
    /// Most folds of a query share it, as only such folds are compared.
    fold_op: FoldOp,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let variables = (0..3).map(|serial| {
            let ty = rng.choice(TYPES).filter(|_| rng.bool());
            let symbol = Symbol::variable(&format!("x{serial}"), serial, 0, ty);
            Sample::constant(symbol.into(), rng.i128(-3..4))
        });
        let variables = variables.collect();
        let array = Symbol::variable("a", 0, 1, rng.choice(TYPES)).into();
        let others = [FoldOp::Sum, FoldOp::Sum, FoldOp::Product, FoldOp::Min, FoldOp::Max];
        let fold_op = rng.choice([&others[..], &BIT_OPS.map(FoldOp::Bits)].concat()).unwrap();
        let cells = std::array::from_fn(|_| rng.i128(-4..4));
        Generator { rng, variables, cells, array, bound: Vec::new(), fold_op }
    }

    fn number(&mut self, range: std::ops::Range<i128>) -> Sample {
        let value = self.rng.i128(range);
        Sample::constant(value.into(), value)
    }

    fn leaf(&mut self) -> Sample {
        match self.rng.u32(..6) {
            0 => self.number(-4..9),
            1..4 if !self.bound.is_empty() => {
                let position = self.rng.usize(..self.bound.len());
                Sample::new(self.bound[position].into(), move |bound| Some(bound[position]))
            }
            _ => self.variables[self.rng.usize(..3)].clone(),
        }
    }

    fn index(&mut self) -> Sample {
        match self.rng.u32(..4) {
            0 => self.leaf().apply(Operator::Add, self.number(-1..3)),
            1 => self.leaf().join(self.leaf(), |a, b| a - b, i128::checked_sub),
            _ => self.leaf(),
        }
    }

    fn cell(&self, Sample(index, value): Sample) -> Sample {
        let cells = self.cells;
        let read = move |bound: &[i128]| Some(cells[value(bound)?.rem_euclid(7) as usize]);
        Sample::new(self.array.select(&[index]), read)
    }

    fn integer(&mut self, depth: u32) -> Sample {
        if depth == 0 {
            let index = self.index();
            return if self.rng.bool() { self.cell(index) } else { index };
        }
        let a = self.integer(depth - 1);
        match self.rng.u32(..12) {
            0 => a.apply(Operator::Add, self.integer(depth - 1)),
            1 | 2 => a.apply(Operator::Mul, self.integer(depth - 1)),
            3 | 4 => {
                let all = [Operator::Div, Operator::Mod, Operator::Quot, Operator::Rem];
                a.apply(self.rng.choice(all).unwrap(), self.leaf())
            }
            5 | 6 => {
                let op = self.rng.choice(BIT_OPS).unwrap();
                a.join(self.leaf(), |a, b| Term::bits(op, [a, b]), move |x, y| Some(op.apply(x, y)))
            }
            7 => {
                let ty = IntType { bits: 2, signed: self.rng.bool() };
                Sample::new(a.0.wrap(ty), move |bound| Some(ty.wrap(a.1(bound)?)))
            }
            8 => Sample::new(a.0.pow2(), move |bound| {
                2i128.checked_pow(a.1(bound)?.clamp(0, 200) as u32)
            }),
            9 => a.join(self.formula(depth - 1), |a, p| p.ite(a, 1), |x, p| Some(x * p + 1 - p)),
            _ => self.fold(depth - 1),
        }
    }

    fn fold(&mut self, depth: u32) -> Sample {
        let (op, start) = (self.fold_op, self.number(-1..2));
        self.over_range(
            op,
            start.1(&[]).unwrap(),
            |this| this.integer(depth),
            |k, range, body| Term::fold(op, start.0, range, |index| body.replace(k, index)),
        )
    }

    /// A fold or a quantifier, whose value is that of `op` from `start` over the body's values.
    fn over_range(
        &mut self,
        op: FoldOp,
        start: i128,
        body: impl FnOnce(&mut Generator) -> Sample,
        term: impl FnOnce(Symbol, (Term, Term), Term) -> Term,
    ) -> Sample {
        let first = if self.rng.bool() { self.number(-2..1) } else { self.index() };
        let (end, variable, outer) = (self.index(), Symbol::fresh("k"), self.bound.len());
        self.bound.push(variable);
        let body = body(self);
        self.bound.pop();
        Sample::new(term(variable, (first.0, end.0), body.0), move |bound| {
            let mut values =
                (first.1(bound)?..end.1(bound)?).map(|k| body.1(&[&bound[..outer], &[k]].concat()));
            values.try_fold(start, |so_far, value| op.apply(so_far, value?))
        })
    }

    fn formula(&mut self, depth: u32) -> Sample {
        match if depth == 0 { 0 } else { self.rng.u32(..5) } {
            0 | 1 => {
                let all = [Relation::AtLeast, Relation::AtMost, Relation::Equal, Relation::Unequal];
                let relation = self.rng.choice(all).unwrap();
                let holds = move |x, y| Some(relation.holds(x, y).into());
                self.integer(depth).join(self.integer(depth), |a, b| a.compare(relation, b), holds)
            }
            2 => {
                let (p, q) = (self.formula(depth - 1), self.formula(depth - 1));
                p.join(q, Term::implies, |p, q| Some((1 - p) | q))
            }
            _ => self.over_range(
                FoldOp::Min,
                1,
                |this| this.formula(depth - 1),
                |k, range, body| Term::forall_in(range.0, range.1, |index| body.replace(k, index)),
            ),
        }
    }

    /// Facts that fix the variables, and the cells that indices mostly lie at.
    fn point(&self) -> Vec<Term> {
        let cells = (-4..7).map(|index| self.cell(Sample::constant(index.into(), index)));
        self.variables.iter().cloned().chain(cells).filter_map(|sample| sample.fact()).collect()
    }

    fn claim(&mut self) -> Option<Term> {
        let depth = self.rng.u32(1..3);
        match self.rng.u32(..4) {
            0 => self.integer(depth),
            1 => self.fold(0),
            _ => self.formula(depth),
        }
        .fact()
    }
}

#[test]
fn a_query_with_a_model_is_not_refuted() {
    // One solver answers all, so that what it kept from a query would spoil the next.
    let mut solver = Solver::new(None);
    let (mut wrong_claims, mut refuted) = (0, 0);
    for seed in 0..150 {
        let mut generator = Generator::new(seed);
        let point = generator.point();
        let claims: Vec<Term> = (0..4).filter_map(|_| generator.claim()).collect();
        let effort = Effort { nonlinear: 20_000, exhaustive: seed % 2 == 0, ..Effort::QUICK };
        solver.with_effort(effort, |solver| {
            if let Some(&claim) = claims.first().filter(|claim| !claim.is_true()) {
                wrong_claims += 1;
                refuted += u32::from(solver.refutes(&[&point[..], &[!claim]].concat()));
            }
            for fixed in [&point[..], &point[..3]] {
                let query = [fixed, &claims].concat();
                assert!(!solver.refutes(&query), "seed {seed}: {query:?}");
            }
        });
    }
    assert!(refuted * 2 > wrong_claims, "only {refuted} of {wrong_claims} wrong claims refuted");
}
