//! Tests of the parser of annotations.

use std::path::Path;

use itertools::Itertools;

use super::parse;
use crate::acsl::ast::*;
use crate::preprocess::tests::Headers;
use crate::preprocess::{Config, preprocess};

/// Parses the text of one annotation, in which `T` is a typedef name.
fn annotation(text: &str) -> Annotation {
    let tokens =
        preprocess(Path::new("a.c"), &comment(text), Config::default(), &Headers(&[])).tokens;
    parse(&tokens[0], &|name| name == "T")
}

fn comment(text: &str) -> String {
    format!("/*@ {text} */")
}

fn show_binders(binders: &[Binder]) -> String {
    binders.iter().map(|one| format!("{} {}", one.type_name, one.name)).join(", ")
}

fn show(expr: &Expr) -> String {
    let all = |exprs: &[Expr]| exprs.iter().map(show).join(", ");
    let end = |end: &Option<Box<Expr>>| end.as_deref().map(show).unwrap_or_default();
    match &expr.kind {
        ExprKind::Integer(value) => value.to_string(),
        ExprKind::Name(found) if found.arguments.is_empty() => found.name.to_string(),
        ExprKind::Name(Application { name, labels, arguments }) => {
            format!("{name}{{{}}}({})", labels.join(","), all(arguments)).replace("{}", "")
        }
        ExprKind::Unary(operator, operand) => format!("{operator:?}({})", show(operand)),
        ExprKind::Binary(operator, a, b) => format!("({} {operator:?} {})", show(a), show(b)),
        ExprKind::Chain(first, links) => {
            let links = links.iter().map(|(relation, next)| format!("{relation:?} {}", show(next)));
            format!("({} {})", show(first), links.format(" "))
        }
        ExprKind::Conditional(c, a, b) => format!("({} ? {} : {})", show(c), show(a), show(b)),
        ExprKind::Index(base, index) => format!("{}[{}]", show(base), show(index)),
        ExprKind::Field(base, name) => format!("{}.{name}", show(base)),
        ExprKind::Cast(to, operand) => format!("Cast<{to}>({})", show(operand)),
        ExprKind::SizeOfType(of) => format!("sizeof<{of}>"),
        ExprKind::SizeOf(operand) => format!("sizeof({})", show(operand)),
        ExprKind::Range(low, high) => format!("({}..{})", end(low), end(high)),
        ExprKind::Set(members) => format!("{{{}}}", all(members)),
        ExprKind::Bind(kind, bound, body) => {
            format!("({kind:?} {}; {})", show_binders(bound), show(body))
        }
        ExprKind::Let(name, value, body) => {
            format!("(Let {name} = {}; {})", show(value), show(body))
        }
        ExprKind::At(term, label) => format!("{}@{label}", show(term)),
        ExprKind::Invalid(what) => format!("<{what}>"),
    }
}

#[track_caller]
fn check_term(term: &str, expected: &str) {
    let parsed = annotation(&format!("assert {term};"));
    assert_eq!(show(&parsed.assertions[0].clause.predicate), expected);
}

#[track_caller]
fn check_errors(text: &str, expected: &[(&str, &str)]) -> Annotation {
    let (parsed, source) = (annotation(text), comment(text));
    let place = |problem: &Problem| &source[problem.span.start as usize..problem.span.end as usize];
    let errors = parsed.errors.iter().map(|problem| (place(problem), problem.text.as_str()));
    assert_eq!(errors.collect_vec(), expected);
    parsed
}

#[test]
fn precedence() {
    check_term("a ==> b ==> c <==> d", "((a Implies (b Implies c)) Iff d)");
    check_term("a || b ^^ c && !d", "(a Or (b Xor (c And Not(d))))");
    check_term(
        "a - b - c * -d << 1",
        "(((a Subtract b) Subtract (c Multiply Negate(d))) ShiftLeft 1)",
    );
    check_term("0 <= i < n == m", "(0 LessOrEqual i Less n Equal m)");
    check_term("(a < b) == c", "((a Less b) Equal c)");
    check_term("a ? b : c ? d : e ==> f", "(a ? b : (c ? d : (e Implies f)))");
    check_term("a--1 --> b", "(Complement((a Subtract Negate(1))) BitOr b)");
}

#[test]
fn binders_reach_to_the_end() {
    check_term(
        "p && \\forall integer i, j, T *q, v; i < j ==> r",
        "(p And (Forall integer i, integer j, T* q, T v; ((i Less j) Implies r)))",
    );
    check_term("\\let m = n / 2; m > 0", "(Let m = (n Divide 2); (m Greater 0))");
    check_term("\\sum(0, n, \\lambda integer k; a[k])", "\\sum(0, n, (Lambda integer k; a[k]))");
    check_term("∀ ℤ k; k ≥ 0 ⇒ ¬p", "(Forall integer k; ((k GreaterOrEqual 0) Implies Not(p)))");
}

#[test]
fn casts_need_a_type() {
    check_term("(T) - 1 + (n) - 1", "((Cast<T>(Negate(1)) Add n) Subtract 1)");
    check_term("(const unsigned char *)p", "Cast<unsigned char*>(p)");
    check_term("sizeof(struct s) / sizeof a[0]", "(sizeof<struct s> Divide sizeof(a[0]))");
}

#[test]
fn places_labels_and_sets() {
    check_term("\\valid(a+(0..n-1))", "\\valid((a Add (0..(n Subtract 1))))");
    check_term("&p->rows[..][1..].x", "Address(Dereference(p).rows[(..)][(1..)].x)");
    check_term("Same{Pre, Here}(\\old(a), \\at(*p, L))", "Same{Pre,Here}(a@Old, Dereference(p)@L)");
    check_term("x \\in {'a', 0x10u}", "(x In {97, 16})");
    check_term("one: two: c ? a : (three: b)", "(c ? a : b)");
}

#[test]
fn unsupported_forms_are_no_syntax_errors() {
    check_term("x < 1.5", "(x Less <the constant `1.5` is not supported>)");
    check_term("{ k | integer k; k > 0 }", "<this use of braces is not supported>");
    check_errors("assert s == [| 1 |] && t == { t \\with .x = 1 };", &[]);
}

#[test]
fn contracts() {
    let parsed = check_errors(
        "requires size: n > 0; terminates \\true; exits \\forall integer k; k == k;
         assigns a[0 .. n - 1] \\from n; assigns \\result, g; check ensures g > 0;
         behavior some: assumes n > 1; requires g; assigns \\nothing; ensures g;
         behavior none: assumes n <= 1;
         complete behaviors; disjoint behaviors some, none;",
        &[],
    );
    let Contract { default, behaviors, coverage } = parsed.contract.unwrap();
    assert_eq!(default.requires[0].name.as_deref(), Some("size"));
    assert_eq!(default.assigns.unwrap().locations.len(), 2);
    assert_eq!(default.ensures[0].usage, Usage::Check);
    let sizes = |b: &Behavior| (b.assumes.len(), b.requires.len(), b.ensures.len());
    assert_eq!(behaviors.iter().map(sizes).collect_vec(), [(1, 1, 1), (1, 0, 0)]);
    assert!(behaviors[0].assigns.as_ref().unwrap().locations.is_empty());
    assert_eq!(
        coverage.iter().map(|c| (c.disjoint, c.behaviors.len())).collect_vec(),
        [(false, 0), (true, 2)]
    );
    assert_eq!(parsed.unchecked.iter().map(|u| &u.what).collect_vec(), ["`terminates`", "`exits`"]);
}

#[test]
fn loops() {
    let parsed = check_errors(
        "loop invariant i; loop assigns i; for b: loop invariant j; loop variant n;",
        &[],
    );
    assert_eq!(parsed.loop_clauses.iter().map(|c| c.behaviors.len()).collect_vec(), [0, 0, 1, 1]);
}

#[test]
fn definitions() {
    let parsed = check_errors(
        "axiomatic Counting {
           type bag;
           logic integer Count{L}(T *a, integer n) reads a[0 .. n - 1];
           axiom Empty{L}: \\forall T *a; Count(a, 0) == 0;
           predicate Same{K, L}(int a[], set<integer> s) = \\true;
         }
         inductive Even(integer n) { case zero: Even(0); }
         lemma Small: Limit < 9; logic unsigned long Limit = 8;",
        &[],
    );
    let signature = |d: &Definition| {
        format!("{}{:?}({}) {}", d.name, d.labels, show_binders(&d.parameters), d.body.is_some())
    };
    assert_eq!(
        parsed.definitions.iter().map(|d| signature(d)).collect_vec(),
        [
            "Count[\"L\"](T* a, integer n) false",
            "Same[\"K\", \"L\"](int* a, set s) true",
            "Even[](integer n) false",
            "Limit[]() true"
        ]
    );
    assert_eq!(
        parsed.unchecked.iter().map(|u| &u.what).collect_vec(),
        ["axiom `Empty`", "lemma `Small`"]
    );
}

#[test]
fn an_error_costs_only_its_clause() {
    let parsed = check_errors(
        "requires \\forall integer k; a[k > 0; requires n > 0; ensures 0 < n > 1; ensures n +",
        &[
            (";", "expected `]`, not `;`"),
            (">", "a chain of comparisons must go one way"),
            ("+", "expected a term before the annotation ends"),
        ],
    );
    let requires = parsed.contract.unwrap().default.requires;
    assert!(matches!(requires[0].predicate.kind, ExprKind::Invalid(_)));
    assert_eq!(show(&requires[1].predicate), "(n Greater 0)");
}

#[test]
fn unknown_and_unsupported_clauses_are_kept() {
    let parsed = check_errors(
        "loop invarient i; frees p; assert x;",
        &[("invarient", "expected `invariant`, `assigns` or `variant`, not `invarient`")],
    );
    assert_eq!((parsed.unreadable.len(), parsed.assertions.len()), (2, 1));
}

#[test]
fn limits() {
    let first_error = |text: String| {
        let thread = std::thread::Builder::new().stack_size(crate::STACK_SIZE);
        thread.spawn(move || annotation(&text).errors.remove(0).text).unwrap().join().unwrap()
    };
    let deep = first_error(format!("assert {}", "(".repeat(5000)));
    assert_eq!(deep, "this term nests deeper than the limit of 1000");
    let long = first_error(format!("assert {}1", "1 + ".repeat(20_000)));
    assert_eq!(long, "this clause is longer than the limit of 20000 tokens");
}
