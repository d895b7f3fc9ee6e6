use std::collections::BTreeMap;

use itertools::iproduct;
use loopwise_ir::{BitOp, FoldOp, Function, IntType, Program, Span, Stmt, StmtKind, Symbol, Term};
use loopwise_kernel::{Inputs, Limits, Observer, View, observe};

struct Question(Term, Option<i128>);

impl Observer for Question {
    fn statement(&mut self, stmt: &Stmt, view: &mut View) {
        if matches!(stmt.kind, StmtKind::Stop) {
            self.1 = view.value(self.0);
        }
    }
}

/// The value of a term after some assignments.
fn value(assignments: &[(Term, Term)], term: Term) -> Option<i128> {
    let kinds =
        assignments.iter().map(|(v, value)| StmtKind::Assign(v.as_symbol().unwrap(), *value));
    let body = kinds.chain([StmtKind::Stop]).map(|kind| Stmt { kind, span: Span::default() });
    let mut question = Question(term, None);
    let program = Program { body: body.collect(), ..Program::default() };
    observe(&program, &Inputs::new(), &Limits::steps(1000), &mut question);
    question.1
}

fn symbol(name: &str, arity: usize) -> Term {
    Symbol::variable(name, 0, arity, None).into()
}

#[test]
fn operations_agree_with_constant_folding() {
    let (x, y, byte) = (symbol("x", 0), symbol("y", 0), IntType { bits: 8, signed: true });
    let terms = |x: Term, y: Term| {
        let fold = |op| Term::fold(op, x, (y, y + 4), |k| k * x + 1);
        let folds =
            [FoldOp::Sum, FoldOp::Product, FoldOp::Min, FoldOp::Max, FoldOp::Bits(BitOp::Xor)];
        let written_out =
            |op: FoldOp| (0..4).fold(x, |so_far, k| op.combine(so_far, (y + k) * x + 1));
        let mut terms = vec![x.quot(y), x.remainder(y), x.div_euclid(y), x.rem_euclid(y), y.pow2()];
        terms.extend([
            (x * y * 37 - 5).wrap(byte),
            (x * (x + 1)).quot(2),
            x.less(y).or(x.equals(3)).indicator(),
        ]);
        terms.extend([BitOp::And, BitOp::Or, BitOp::Xor].map(|op| Term::bits(op, [x, y])));
        terms.extend(folds.map(|op| if x.as_int().is_some() { written_out(op) } else { fold(op) }));
        terms
    };
    for (a, b) in (-7..8).flat_map(|a| (-4..5).map(move |b| (Term::int(a), Term::int(b)))) {
        for (open, closed) in terms(x, y).into_iter().zip(terms(a, b)) {
            assert_eq!(value(&[(x, a), (y, b)], open), closed.as_int(), "{open} at {a}, {b}");
        }
    }
}

#[test]
fn a_value_that_does_not_fit_is_unknown_unless_it_wraps_or_does_not_matter() {
    let (x, word) = (symbol("x", 0), IntType { bits: 64, signed: false });
    let setting = [(x, Term::int(u64::MAX.into()))];
    assert_eq!(value(&setting, x * x * x), None);
    assert_eq!(value(&setting, (x * x * x).wrap(word)), Some(u64::MAX.into()));
    assert_eq!(value(&setting, (x * x * x).less(0).or(x.greater(0))), Some(1));
    assert_eq!(value(&setting, symbol("unset", 0)), None);
}

#[test]
fn arrays_are_values() {
    let (a, b, m, x) = (symbol("a", 1), symbol("b", 1), symbol("m", 2), symbol("x", 0));
    let at = |array: Term, index: i128| array.select(&[index.into()]);
    let setting = [
        (x, Term::int(10)),
        (a, Term::tabulate(1, |k| k[0] * x).store(&[Term::int(-1)], Term::int(u64::MAX.into()))),
        (b, Term::tabulate(1, |k| a.select(&[k[0] + 1]))),
        (m, Term::tabulate(2, |_| 0.into()).store(&[x, 3.into()], Term::int(-5))),
        (x, Term::int(0)),
        (a, x.equals(0).ite(a.store(&[Term::int(66)], Term::int(-1)), b)),
    ];
    let cell = |row: i128| m.select(&[row.into(), 3.into()]);
    let expected = [
        (at(a, 66), -1),
        (at(a, 2), 20),
        (at(b, 65), 660),
        (at(b, -2), u64::MAX.into()),
        (cell(10), -5),
        (cell(11), 0),
    ];
    for (term, expected) in expected {
        assert_eq!(value(&setting, term), Some(expected), "{term}");
    }
}

#[test]
fn quantifiers_run_over_their_guards() {
    let n = symbol("n", 0);
    let (j, k) = (Symbol::fresh("j"), Symbol::fresh("k"));
    let [x, y] = [j, k].map(Term::from);
    let guard = Term::all([(x * 2).at_least(3), (x * 2).less(y), (y * 3).at_most(n)]);
    let is_empty = Term::forall(&[j, k], guard.implies((x * y).differs(10)));
    assert_eq!(value(&[(n, Term::int(14))], is_empty), Some(1));
    assert_eq!(value(&[(n, Term::int(15))], is_empty), Some(0));
    let square = Term::exists(&[k], (y * y).equals(n));
    assert_eq!(value(&[(n, Term::int(49))], square), Some(1));
    assert_eq!(value(&[(n, Term::int(50))], square), None);
}

#[test]
fn logic_functions_recurse() {
    let n = symbol("n", 0);
    let fibonacci = Function::declare("fibonacci", vec![n.as_symbol().unwrap()]);
    fibonacci.define(n.less(2).ite(n, fibonacci.call(&[n - 1]) + fibonacci.call(&[n - 2])));
    assert_eq!(value(&[], fibonacci.call(&[10.into()])), Some(55));
}

#[test]
fn calls_and_lambdas_nest_to_a_limit() {
    let work = || {
        let (n, a) = (symbol("n", 0), symbol("a", 1));
        let depth = Function::declare("depth", vec![n.as_symbol().unwrap()]);
        depth.define(n.less(1).ite(0, depth.call(&[n - 1]) + 1));
        let call = |argument: i128| depth.call(&[argument.into()]);
        assert_eq!(value(&[], call(400) + call(300)), Some(700));
        assert_eq!(value(&[], call(600)), None);

        let shifted = |times| {
            let shift = (a, Term::tabulate(1, |k| a.select(&[k[0] + 1])));
            let setting = [vec![(a, Term::tabulate(1, |k| k[0]))], vec![shift; times]].concat();
            value(&setting, a.select(&[0.into()]))
        };
        assert_eq!((shifted(400), shifted(600)), (Some(400), None));
    };
    let thread = std::thread::Builder::new().stack_size(loopwise_parser::STACK_SIZE);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn huge_intermediate_values_wrap_exactly() {
    let (x, word) = (symbol("x", 0), IntType { bits: 64, signed: false });
    let (setting, big) = ([(x, Term::int(u64::MAX.into()))], Term::int((1 << 100) + 3));
    let below_zero = |distance: u64| Some(distance.wrapping_neg().into());
    assert_eq!(value(&setting, (x * x * x * 5 + 1).wrap(word)), below_zero(4));
    assert_eq!(value(&setting, (x * big * big).wrap(word)), below_zero(9));
    assert_eq!(value(&setting, (x * i128::MAX + x * i128::MAX).wrap(word)), Some(2));
    assert_eq!(value(&[(x, Term::int(126))], x.pow2()), Some(1 << 126));
    assert_eq!(value(&[(x, Term::int(127))], x.pow2()), None);
}

#[test]
fn an_array_holds_what_was_last_written_to_each_cell() {
    let mut random = fastrand::Rng::with_seed(1);
    let extremes = [0, -1, 5, i64::MIN.into(), i64::MAX.into(), u64::MAX.into(), 1 << 64];
    let places = [-65, -64, -1, 0, 1, 2, 63, 64, 65, 4096];
    for arity in [1, 2] {
        let (a, mut cells) = (symbol("a", arity), BTreeMap::new());
        let mut setting = vec![(a, Term::tabulate(arity, |_| 7.into()))];
        for _ in 0..150 {
            let [written, read] = [(); 2].map(|()| {
                let row = (1..arity).map(|_| random.i128(0..2)).collect::<Vec<_>>();
                let index = row.into_iter().chain(random.choice(places));
                index.map(Term::int).collect::<Vec<_>>()
            });
            let new: i128 = random.choice(extremes).unwrap();
            setting.push((a, a.store(&written, Term::int(new))));
            cells.insert(written.clone(), Some(new).filter(|new| *new < 1 << 64));
            for index in [written, read] {
                let expected = cells.get(&index).copied().unwrap_or(Some(7));
                assert_eq!(value(&setting, a.select(&index)), expected, "{index:?}");
            }
        }
    }
}

#[test]
fn a_changed_copy_leaves_the_original_alone() {
    let (a, b, one) = (symbol("a", 1), symbol("b", 1), [Term::int(1)]);
    let setting = [(a, Term::tabulate(1, |k| k[0])), (b, a.store(&one, Term::int(9)))];
    let cells = a.select(&one) * 100 + b.select(&one) * 10 + b.select(&[2.into()]);
    assert_eq!(value(&setting, cells), Some(192));
}

#[test]
fn a_quantifier_tries_every_point_of_its_guard() {
    let ([j, k], n) = (["j", "k"].map(Symbol::fresh), symbol("n", 0));
    let [x, y] = [j, k].map(Term::from);
    for (a, b, start) in iproduct!([1, 2, 5], [1, 3], [-7, 2]) {
        let guard =
            Term::all([x.at_least(start), (x * a).less(y * b + 4), (y * 4).at_most(x + 21)]);
        let exists = Term::exists(&[j, k], guard.and((x * x * x * 100_000 + y * y * y).equals(n)));
        for (x, y) in iproduct!(-8..16, [-3, -2, 0, 3, 6, 7]) {
            let is_inside = x >= start && x * a < y * b + 4 && y * 4 <= x + 21;
            let setting = [(n, Term::int(x * x * x * 100_000 + y * y * y))];
            assert_eq!(value(&setting, exists), Some(is_inside.into()), "{exists} at {x}, {y}");
        }
    }
}

#[test]
fn an_equation_between_quantified_variables_bounds_them() {
    let ([j, k], n) = (["j", "k"].map(Symbol::fresh), symbol("n", 0));
    let [x, y] = [j, k].map(Term::from);
    let line = x.in_range(0, 300).and((y * 3).equals(x * 2 + 1));
    let exists = Term::exists(&[j, k], line.and((y * y).equals(n)));
    assert_eq!(value(&[(n, Term::int(199 * 199))], exists), Some(1));
    assert_eq!(value(&[(n, Term::int(198 * 198))], exists), Some(0));
}

#[test]
fn a_range_that_is_too_long_to_try_gives_no_answer() {
    let n = symbol("n", 0);
    let no_root = Term::forall_in(0.into(), n, |k| (k * k).differs(2));
    assert_eq!(value(&[(n, Term::int(5000))], no_root), Some(1));
    assert_eq!(value(&[(n, Term::int(1 << 40))], no_root), None);
}
