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
