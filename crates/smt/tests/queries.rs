//! Valid formulas are proved, and their near misses are not.

use loopwise_ir::{BitOp, FoldOp, IntType, Symbol, Term};
use loopwise_smt::{Answer, Solver};

fn int(name: &str) -> Term {
    Symbol::variable(name, 0, 0, Some(IntType::INT)).into()
}

fn array(name: &str) -> impl Fn(Term) -> Term + Copy + use<> {
    let array = Term::from(Symbol::variable(name, 0, 1, Some(IntType::INT)));
    move |index| array.select(&[index])
}

fn fold(op: FoldOp, first: impl Into<Term>, end: Term, element: impl Fn(Term) -> Term) -> Term {
    Term::fold(op, Term::int(op.unit().unwrap_or(0)), (first.into(), end), element)
}

#[track_caller]
fn check(facts: &[Term], valid: Term, invalid: Term) {
    let mut solver = Solver::new(None);
    assert!(!solver.entails(facts, invalid), "{invalid} was proved");
    assert!(solver.entails(facts, valid), "{valid} was not proved");
    assert!(!solver.entails(facts, invalid), "{invalid} was proved afterwards");
}

#[test]
fn instances_chain_through_arrays_and_offsets() {
    let (a, b, c, n, zero) = (array("a"), array("b"), array("c"), int("n"), Term::int(0));
    let facts = [
        Term::forall_in(zero, n, |k| a(k).greater(0)),
        Term::forall_in(zero, n, |k| b(n - 1 - k).equals(a(k))),
        Term::forall_in(zero, n, |k| c(k * 2).equals(b(k))),
    ];
    let positive = |end| Term::forall_in(zero, end, |k| c(k * 2).greater(0));
    check(&facts, positive(n), positive(n + 1));
}

#[test]
fn a_quantifier_without_reads_is_instantiated_at_its_boundaries() {
    let (n, t) = (int("n"), int("t"));
    let facts = [n.at_least(0), Term::forall_in(Term::int(0), t, |k| (k * 2).less(n))];
    check(&facts, (t * 2).at_most(n + 1), (t * 2).at_most(n));
}

#[test]
fn division_truncates_and_conversions_wrap() {
    let (x, d) = (int("x"), int("d"));
    check(&[], x.remainder(10).greater(-10), x.remainder(10).at_least(0));
    check(&[d.greater(0), x.at_least(0)], x.remainder(d).less(d), x.quot(d).less(x));
    let byte = x.wrap(IntType { bits: 8, signed: true });
    check(&[x.equals(200)], byte.equals(-56), byte.equals(200));
}

#[test]
fn masks_are_exact() {
    let x = int("x");
    for (op, mask, value) in
        [(BitOp::And, 0b1101_0110, -77), (BitOp::Or, -6, 9), (BitOp::Xor, 5, -3)]
    {
        let (result, expected) = (Term::bits(op, [x, Term::int(mask)]), op.apply(value, mask));
        check(&[x.equals(value)], result.equals(expected), result.differs(expected));
    }
}

#[test]
fn products_with_a_common_factor_are_compared() {
    let (i, j, n, m) = (int("i"), int("j"), int("n"), int("m"));
    let cell = i * m + j;
    check(&[i.in_range(0, n), j.in_range(0, m)], cell.less(n * m), cell.less(n * m - 1));
}

#[test]
fn sums_unfold_shift_and_reverse() {
    let (a, n) = (array("a"), int("n"));
    let whole = fold(FoldOp::Sum, 0, n, a);
    let longer = fold(FoldOp::Sum, 0, n + 1, a).equals(whole + a(n));
    check(&[], n.at_least(0).implies(longer), longer);
    let shifted = |end| fold(FoldOp::Sum, 1, end, |k| a(k - 1));
    check(&[], whole.equals(shifted(n + 1)), whole.equals(shifted(n)));
    let reversed = |last: Term| fold(FoldOp::Sum, 0, n, |k| a(last - k));
    check(&[], whole.equals(reversed(n - 1)), whole.equals(reversed(n)));
}

#[test]
fn a_maximum_bounds_its_elements() {
    let (a, n, i) = (array("a"), int("n"), int("i"));
    let most = fold(FoldOp::Max, 0, n, a);
    check(&[i.in_range(0, n)], most.at_least(a(i)), most.at_least(a(i + 1)));
}

#[test]
fn bitwise_folds_commute() {
    let (a, n, op) = (array("a"), int("n"), FoldOp::Bits(BitOp::Xor));
    let rotated = |first| Term::bits(BitOp::Xor, [a(0.into()), a(1.into()), fold(op, first, n, a)]);
    let whole = Term::bits(BitOp::Xor, [a(0.into()), fold(op, 1, n, a)]);
    check(&[n.at_least(2)], whole.equals(rotated(2)), whole.equals(rotated(3)));
}

#[test]
fn models_and_cores_name_what_matters() {
    let (a, x, y) = (array("a"), int("x"), int("y"));
    let mut solver = Solver::new(None);
    let Answer::Sat(model) = solver.check(&[x.equals(4), a(x).equals(x + 1)]) else { panic!() };
    let symbol = Symbol::variable("a", 0, 1, Some(IntType::INT));
    assert_eq!(model.cells(symbol).collect::<Vec<_>>(), [(&[4][..], 5)]);
    assert_eq!(solver.core(&[x.greater(3)], &[y.equals(1), x.less(2)]), Some(vec![1]));
}
