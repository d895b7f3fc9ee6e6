//! What an entry point takes for granted of its caller, and when a contract replaces a body.

use loopwise_parser::Mode;

use crate::{ALL_CHECKS, with_unit};

fn assumptions(text: &str) -> Vec<String> {
    with_unit(text, |unit| {
        let program = unit.lower("f", &ALL_CHECKS, Mode::Modular).unwrap();
        program.source.assumptions.into_iter().map(|note| note.text).collect()
    })
}

#[test]
fn unknown_lengths_and_separation_are_listed() {
    assert_eq!(
        assumptions("void f(int *a, int *b) { a[1] = *b; }"),
        [
            "`a` does not overlap `b`",
            "`a` is long enough for every access",
            "`b` is long enough for every access"
        ],
    );
}

#[test]
fn what_a_contract_states_is_not_listed() {
    let text = r"/*@ requires \valid(a) && \valid(b) && \separated(a, b); */
                 void f(int *a, int *b) { *a = *b; }";
    assert_eq!(assumptions(text), [""; 0]);
}

#[test]
fn pointers_that_are_compared_may_overlap() {
    let listed = assumptions("void f(int *a, int *b) { if (a != b) *a = *b; }");
    assert_eq!(listed, ["`a` is long enough for every access"]);
}

#[test]
fn a_contract_replaces_only_calls_that_its_proof_covers() {
    let is_replaced = |arguments: &str| {
        let text = format!(
            r"int g, h; const int k = 1;
              /*@ requires \valid(a) && \valid_read(b); assigns *a; */
              void add(int *a, int *b) {{ *a = *b + g; }}
              void f(void) {{ int x[2] = {{0}}; add({arguments}); }}"
        );
        with_unit(&text, |unit| {
            unit.lower("f", &ALL_CHECKS, Mode::Modular).unwrap().source.summarises_calls
        })
    };
    assert!(is_replaced("x, &h"));
    for arguments in ["x, x + 1", "&g, x", "x, 0", "x, (int *)&k"] {
        assert!(!is_replaced(arguments), "{arguments}");
    }
}
