//! Tests of what annotations become. `tests/programs/acsl` has whole programs with verdicts.

use std::path::Path;

use itertools::Itertools;
use loopwise_ir::{CheckKind, Origin, Program, StmtKind, Term, walk};

use crate::preprocess::tests::Headers;
use crate::{Mode, Options, Unit, parse};

fn unit(text: &str) -> Unit {
    parse(Path::new("a.c"), text, &Options::default(), &Headers(&[]))
}

fn lower(text: &str) -> Program {
    unit(text).lower("f", &[CheckKind::Assert, CheckKind::Contract], Mode::Modular).unwrap()
}

/// The condition of each obligation.
fn conditions(program: &Program) -> Vec<Term> {
    let mut all = vec![Term::bool(true); program.obligations.len()];
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Check(id, condition) = stmt.kind {
            all[id.index()] = condition;
        }
    });
    all
}

/// Why values are invented.
fn inventions(program: &Program) -> Vec<&str> {
    let reasons = program.inputs.iter().filter_map(|input| match &input.origin {
        Origin::Invented(why) => {
            Some(why.trim_start_matches("an annotation that cannot be used: "))
        }
        _ => None,
    });
    reasons.collect()
}

fn asserting(definitions: &str, predicates: &[&str]) -> Program {
    let assertions =
        predicates.iter().map(|predicate| format!("/*@ assert {predicate}; */")).join("");
    lower(&format!(
        "enum {{ SEVEN = 7 }}; struct point {{ int x, y[2]; }} p, q; int a[9], b[9]; double d; volatile int port;
         /*@ {definitions} */
         void f(int m, int n, unsigned u) {{ {assertions} }}"
    ))
}

/// Both predicates become the same formula.
#[track_caller]
fn check_same(definitions: &str, left: &str, right: &str) {
    let program = asserting(definitions, &[left, right]);
    assert_eq!(inventions(&program), [""; 0]);
    let conditions = conditions(&program);
    assert_eq!(conditions[0], conditions[1]);
}

#[track_caller]
fn check_true(predicate: &str) {
    check_same("", predicate, "\\true");
    check_same("", &format!("!({predicate})"), "\\false");
}

#[track_caller]
fn check_unknown(definitions: &str, predicate: &str, why: &str) {
    let program = asserting(definitions, &[predicate]);
    assert_eq!(inventions(&program), [why]);
    assert!(conditions(&program).iter().any(|condition| !condition.symbols().is_empty()));
}

#[test]
fn arithmetic_is_mathematical() {
    check_true("2147483647 + 1 == 1 << 31 && u - 1 < u && -1 < 0u");
    check_true("-7 / 2 == -3 && -7 % 2 == -1 && -7 >> 1 == -4 && ~5 == -6 && (6 ^ 3 | 8) == 13");
    check_true("(unsigned char)-1 == 255 && (_Bool)4 == 1 && (integer)'a' == 97");
    check_true("\\abs(-3) + \\min(1, SEVEN) + \\max(1, SEVEN) == 11");
    check_true("sizeof(a) / sizeof(a[0]) == 9 && sizeof(struct point) == 12");
}

#[test]
fn a_volatile_has_no_value_to_speak_of() {
    check_unknown("", "port == port", "the value of a `volatile` is not supported");
}

#[test]
fn connectives_and_chains() {
    check_same("", "0 <= m < n", "m >= 0 && n > m");
    check_same("", "m ==> n ==> u", "m == 0 || n == 0 || u != 0");
    check_same("", "m == (n > 0)", "m != 0 <==> n > 0");
    check_same("", "m \\in \\union((1 .. n), {-1})", "1 <= m <= n || m == -1");
    check_same("", "\\let m = n + 1; \\let n = m * 2; n == 0", "n == -1");
}

#[test]
fn a_bound_variable_ranges_over_its_type() {
    check_same("", "\\forall unsigned char k; a[k]", "\\forall integer j; 0 <= j < 256 ==> a[j]");
}

#[test]
fn pointers_and_aggregates() {
    check_true("&a[5] - a == 5 && a + 1 > a && a + 0 != \\null && &p != &q");
    check_true("\\valid(a + (0 .. 8)) && !\\valid(&a[1 .. 9]) && \\valid(a + (20 .. 19))");
    check_true("\\separated(a + (0 .. 3), a + 4, &p) && !\\separated(a + (0 .. 4), &a[4])");
    check_same(
        "",
        "p == q",
        "p.x == q.x && \\forall integer k; 0 <= k < 2 ==> p.y[k] == (&q)->y[k]",
    );
}

#[test]
fn arguments_are_not_captured() {
    let below = "predicate Below(int *t, integer n) = \\forall integer k; 0 <= k < n ==> t[k] < n;";
    check_same(
        below,
        "\\forall integer k; Below(a + 1, k)",
        "\\forall integer k; \\forall integer j; 0 <= j < k ==> a[j + 1] < k",
    );
}

#[test]
fn overloads_go_by_type() {
    let which = "logic integer Which(integer i) = 0; logic integer Which(int i) = 1;
                 logic integer Which(int *t) = 2; logic integer Which(struct point *t) = 3;
                 logic integer Through(int i) = Which(i);";
    let all = "Which(n + 1) == Which(u) == 0 && Which(n) == Which((short)u) == Through(n) == 1";
    check_same(which, &format!("{all} && Which(a) == 2 && Which(&p) == 3"), "\\true");
}

#[test]
fn recursions_become_folds() {
    let sum = "\\sum(m, n - 1, \\lambda integer k; a[k]) == 5";
    let define = |body| format!("logic integer F(int *t, integer lo, integer hi) = {body};");
    check_same(&define("hi <= lo ? 0 : F(t, lo, hi - 1) + t[hi - 1]"), "F(a, m, n) == 5", sum);
    check_same(&define("lo < hi ? t[lo] + F(t, lo + 1, hi) : 0"), "F(a, m, n) == 5", sum);
    check_same(&define("hi < lo ? 2 : F(t, lo, hi - 1) + t[hi]"), "F(a, m, n - 1) == 7", sum);
    check_same(
        &define("hi <= lo ? 0 : t[hi - 1] > 0 ? F(t, lo, hi - 1) + 1 : F(t, lo, hi - 1)"),
        "F(a, m, n) == 5",
        "\\numof(m, n - 1, \\lambda integer k; a[k] > 0) == 5",
    );
    check_same(
        &define("hi <= lo ? t[lo] : \\max(t[hi - 1], F(t, lo, hi - 1))"),
        "F(a, m, n) == 5",
        "\\max(m, n - 1, \\lambda integer k; a[k]) == 5",
    );
    check_same("logic integer F(integer n) = n == 0 ? 1 : n * F(n - 1);", "F(2) == 2", "\\true");
}

#[test]
fn other_recursions_become_one_function() {
    let hash =
        "logic integer Hash(int *t, integer n) = n <= 0 ? 0 : 31 * Hash(t, n - 1) + t[n - 1];";
    let program = asserting(hash, &["Hash(a, m) == 1", "Hash(b, n) == 1"]);
    let call = |condition: &Term| {
        condition.subterms().into_iter().find_map(|term| match term.node() {
            loopwise_ir::Node::Call(function, _) => Some(*function),
            _ => None,
        })
    };
    let calls = conditions(&program).iter().filter_map(call).collect_vec();
    assert!(calls.len() == 2 && calls[0] == calls[1]);
    assert_eq!(program.source.assumptions[0].text, "the recursion of `Hash` is well founded");
}

#[test]
fn what_cannot_be_lowered_is_unknown() {
    check_unknown("", "d > 0", "floating-point arithmetic is not supported");
    check_unknown("", "missing", "`missing` is not a variable, a predicate or a logic function");
    check_unknown("", "m / 0 == 0", "it divides by zero");
    check_unknown("", "*(int *)0 == 0", "`*(int *)0 == 0`, which reads no object");
    check_unknown("", "m > ", "expected a term, not `;`");
    check_unknown("", "\\result", "`\\result` has no value here");
    check_unknown("", "\\at(m, Later)", "the label `Later` in this place is not supported");
    check_unknown("", "\\fresh(a, 4)", "this use of `\\fresh` is not supported");
    check_unknown(
        "predicate P(integer i);",
        "P(1)",
        "`P` has only axioms or cases, which are not used",
    );
}

#[test]
fn expansion_has_a_limit() {
    let levels = (1..=60).map(|n| format!("predicate P{n} = P{0} && P{0};", n - 1)).join("");
    let why = "it expands past the limits of 100000 terms and 2000 levels";
    let check = move || check_unknown(&format!("predicate P0 = \\true; {levels}"), "P60", why);
    std::thread::Builder::new().stack_size(crate::STACK_SIZE).spawn(check).unwrap().join().unwrap();
}

#[test]
fn an_unusable_precondition_is_reported() {
    let program = lower("/*@ requires n > 0 && d > 0; */ void f(int n, double d) {}");
    let reason = "this precondition cannot be used: floating-point arithmetic is not supported";
    assert_eq!(program.source.skipped[0].text, reason);
    assert_eq!(lower("/*@ requirs n > 0; */ void f(int n) {}").obligations.len(), 1);
}

#[test]
fn a_buffer_may_be_longer_than_required() {
    let ensuring = |predicate: &str| {
        let text = format!(
            "/*@ requires \\valid(a + (0 .. 3)); ensures {predicate}; */ void f(int *a) {{}}"
        );
        conditions(&lower(&text))[0]
    };
    assert!(ensuring("\\valid(a + 3)").is_true());
    assert!(!ensuring("!\\valid(a + 4)").is_true());
    assert!(!ensuring("\\valid(a + 4) ==> \\false").is_true());
}

#[test]
fn evident_frames_need_no_proof() {
    let program = lower(
        "int total;
         /*@ requires \\valid(a + (0 .. n - 1)); assigns total, a[0 .. n - 1]; */
         void f(int *a, int n) {
           //@ loop assigns i, total, a[0 .. n - 1];
           for (int i = 0; i < n; i++) { int old = a[i]; total += old; a[i] = 0; }
         }",
    );
    assert_eq!(conditions(&program), [Term::bool(true); 2]);
    assert!(program.loops[0].has_assigns && program.source.old_values.is_empty());
}

#[test]
fn a_write_to_a_union_is_not_taken_for_none() {
    let program =
        lower("union { int i; char c; } u; /*@ assigns \\nothing; */ void f() { u.i = 1; }");
    assert!(inventions(&program).contains(&"writes to unions are not tracked"));
}

#[test]
fn ghost_code_cannot_change_the_program() {
    let skipped = |body: &str| {
        let program = lower(&format!(
            "void real(void); void f(int n, int *p) {{ /*@ ghost int g[2]; */ {body} }}"
        ));
        program.source.skipped.iter().map(|note| note.text.clone()).join("")
    };
    assert_eq!(skipped("/*@ ghost g[1] = n + *p; g[0]++; */"), "");
    assert!(skipped("/*@ ghost n = 0; */").starts_with("ghost code may change only"));
    assert!(skipped("/*@ ghost int *q = p; ++*q; */").starts_with("ghost code may change only"));
    assert_eq!(skipped("/*@ ghost real(); */"), "ghost code may call only ghost functions");
    assert_eq!(skipped("n = g[0];"), "only ghost code may use a ghost variable");
}

#[test]
fn misplaced_annotations_are_errors() {
    let messages = |text| unit(text).messages().iter().map(|found| found.text.clone()).join("");
    assert_eq!(messages("//@ assert 1;\nint g;"), "this annotation belongs in a function's body");
    assert_eq!(
        messages("int g; //@ global invariant I: g > 0;"),
        "a global invariant is not supported"
    );
}
