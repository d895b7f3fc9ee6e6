//! Normalising never changes a value, and gives the forms that the engines rely on.

use fastrand::Rng;
use loopwise_ir::{BitOp, FoldOp, IntType, Operator, Relation, Substitution, Symbol, Term};

const TYPES: [IntType; 4] = [
    IntType { bits: 3, signed: true },
    IntType { bits: 3, signed: false },
    IntType { bits: 8, signed: true },
    IntType { bits: 64, signed: false },
];

/// Builds random terms together with their values at one point, computed without terms.
struct Generator {
    rng: Rng,
    point: Vec<(Symbol, i128)>,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let point = (0..3).map(|serial| {
            let ty = rng.choice(TYPES).filter(|_| rng.bool());
            let value = rng.i128(-5..6);
            let value =
                ty.map_or(value, |ty| ty.wrap(if ty.bits > 8 { value.abs() } else { value }));
            (Symbol::variable(&format!("x{serial}"), serial, 0, ty), value)
        });
        Generator { point: point.collect(), rng }
    }

    fn integer(&mut self, depth: u32) -> Option<(Term, i128)> {
        if depth == 0 || self.rng.u32(..5) == 0 {
            let (symbol, value) = self.point[self.rng.usize(..3)];
            let constant = self.rng.i128(-4..9);
            return Some(if self.rng.bool() {
                (symbol.into(), value)
            } else {
                (constant.into(), constant)
            });
        }
        let ((a, x), (b, y)) = (self.integer(depth - 1)?, self.integer(depth - 1)?);
        Some(match self.rng.u32(..9) {
            0 | 1 => (a + b, x.checked_add(y)?),
            2 => (a - b, x.checked_sub(y)?),
            3 => (a * (a + b), x.checked_mul(x.checked_add(y)?)?),
            4 | 5 => {
                let all = [Operator::Div, Operator::Mod, Operator::Quot, Operator::Rem];
                let operator = self.rng.choice(all)?;
                (Term::binary(operator, a, b), operator.apply(x, y)?)
            }
            6 => self.rng.choice(TYPES).map(|ty| (a.wrap(ty), ty.wrap(x)))?,
            7 => {
                let op = self.rng.choice([BitOp::And, BitOp::Or, BitOp::Xor])?;
                (Term::bits(op, [a, b]), op.apply(x, y))
            }
            _ => {
                let (condition, holds) = self.formula(depth - 1)?;
                (condition.ite(a, b), if holds { x } else { y })
            }
        })
        .filter(|(_, value)| value.abs() < 1 << 100)
    }

    fn formula(&mut self, depth: u32) -> Option<(Term, bool)> {
        if depth == 0 || self.rng.u32(..4) == 0 {
            let ((a, x), (b, y)) = (self.integer(depth)?, self.integer(depth)?);
            let all = [Relation::AtLeast, Relation::AtMost, Relation::Equal, Relation::Unequal];
            let relation = self.rng.choice(all)?;
            return Some((a.compare(relation, b), relation.holds(x, y)));
        }
        let ((p, x), (q, y)) = (self.formula(depth - 1)?, self.formula(depth - 1)?);
        Some(match self.rng.u32(..4) {
            0 => (p.and(q), x && y),
            1 => (p.or(q), x || y),
            2 => (p.implies(q), !x || y),
            _ => (p.iff(q), x == y),
        })
    }

    fn values(&self) -> Substitution {
        self.point.iter().map(|&(symbol, value)| (symbol, Term::int(value))).collect()
    }
}

#[test]
fn integers_keep_their_values_and_lie_in_their_intervals() {
    for seed in 0..20_000 {
        let mut generator = Generator::new(seed);
        let Some((term, value)) = generator.integer(3) else { continue };
        assert!(term.interval().contains(value), "seed {seed}: {term} is {value}");
        if let Some(actual) = term.substitute(&generator.values()).as_int() {
            assert_eq!(actual, value, "seed {seed}: {term} at {:?}", generator.point);
        }
    }
}

#[test]
fn formulas_keep_their_values() {
    for seed in 0..10_000 {
        let mut generator = Generator::new(seed);
        let Some((formula, holds)) = generator.formula(3) else { continue };
        let actual = formula.substitute(&generator.values());
        assert_ne!(actual, Term::bool(!holds), "seed {seed}: {formula} at {:?}", generator.point);
    }
}

fn variable(name: &str) -> Term {
    Symbol::variable(name, 0, 0, None).into()
}

fn array() -> Term {
    Symbol::variable("a", 0, 1, Some(IntType::INT)).into()
}

#[test]
fn reads_see_through_stores_and_lambdas() {
    let (a, i) = (array(), variable("i"));
    let shifted = Term::tabulate(1, |k| a.select(&[k[0] + 1])).store(&[i], Term::int(7));
    assert_eq!(shifted.select(&[i]), Term::int(7));
    assert_eq!(shifted.select(&[i - 1]), a.select(&[i]));
}

#[test]
fn binders_ignore_names_and_capture_nothing() {
    let (a, zero, k) = (array(), Term::int(0), Symbol::fresh("k"));
    let positive = |end| Term::forall_in(zero, end, |j| a.select(&[j]).greater(0));
    assert_eq!(positive(variable("n")), positive(variable("n")));
    let sum = |end| Term::fold(FoldOp::Sum, zero, (zero, end), |j| a.select(&[j]) * end);
    let sums = Term::lambda(&[k], sum(k.into()));
    assert_eq!(sums.select(&[sum(variable("n"))]), sum(sum(variable("n"))));
}

#[test]
fn conversions_vanish_only_when_the_value_fits() {
    let (byte, word) = (TYPES[2], IntType { bits: 32, signed: false });
    let small = Term::from(Symbol::variable("c", 0, 0, Some(byte)));
    assert_eq!((small + 1).wrap(IntType::INT), small + 1);
    assert_ne!((small + 1).wrap(byte), small + 1);
    assert_eq!(((small + 1).wrap(word) + 1).wrap(word), (small + 2).wrap(word));
}

#[test]
fn terms_survive_storage_and_damage_is_an_error() {
    let (a, n, zero) = (array(), variable("n"), Term::int(0));
    let total = |end| Term::fold(FoldOp::Sum, zero, (zero, end), |j| a.select(&[j]));
    let term = Term::forall_in(zero, n, |k| total(k).at_most((k * (k + 1)).quot(2)));
    let text = serde_json::to_string(&term).unwrap();
    assert_eq!(serde_json::from_str::<Term>(&text).unwrap(), term);
    assert!(serde_json::from_str::<Term>(r#"[[{"Int":1},[]],["And",[0]]]"#).is_err());
}
