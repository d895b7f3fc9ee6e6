//! The programs that the engines get are as plain as the source.

use loopwise_ir::CheckKind;
use loopwise_parser::Mode;

use crate::with_unit;

fn lowered(text: &str) -> String {
    let checks = [CheckKind::Assert, CheckKind::Bounds];
    with_unit(text, |unit| unit.lower("f", &checks, Mode::Modular).unwrap().to_string())
}

#[test]
fn a_pointer_that_does_not_move_needs_no_variable() {
    insta::assert_snapshot!(lowered(
        "#include <stdlib.h>
         static void fill(int x[], int n) { for (int i = 0; i < n; i++) x[i] = i; }
         void f(int n) { int *a = malloc(sizeof(int) * n); fill(a, n); }"
    ));
}

#[test]
fn a_walking_pointer_is_its_offset() {
    insta::assert_snapshot!(lowered(
        "struct item { int key, data[2]; } items[9];
         void f(void) { struct item *p; for (p = items; p < items + 9 && p->key; ) p++->data[1] = 0; }"
    ));
}

#[test]
fn a_tail_call_is_a_loop() {
    insta::assert_snapshot!(lowered(
        "int a[9]; int f(unsigned i) { return i >= 9 || a[i] ? 0 : f(i + 1); }"
    ));
}

#[test]
fn other_functions_do_not_change_the_program() {
    let function = "int f(int *p, int n) { static int calls; while (n--) *p++ = calls++; return \"ab\"[n & 1]; }";
    let other = "int g; int h(int *q) { int local[2] = {g}; return *q + local[1]; }";
    assert_eq!(lowered(function), lowered(&format!("{other}\n{function}")));
}
