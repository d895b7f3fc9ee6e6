//! Counterexamples, as a reader gets them.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::*;

fn counterexample(source: &str) -> Value {
    let report = check(&format!("void assert(int); {source}"), &[]);
    with_status(&report, "violated").first().unwrap_or_else(|| panic!("{report}"))["counterexample"]
        .clone()
}

/// The inputs, and each step with its line.
fn trace(source: &str) -> String {
    let run = counterexample(source);
    let step = |step: &Value| format!("\n{}: {}", step["line"], text(&step["text"]));
    run["inputs"].to_string() + &list(&run["steps"]).iter().map(step).collect::<String>()
}

#[test]
fn only_what_the_failure_depends_on_is_told() {
    assert_snapshot!(trace(
        "int main(void) {
          int a[100], other[100], sum = 0;
          for (int i = 0; i < 100; i++) other[i] = i;
          for (int i = 0; i < 100; i++) { a[i] = 2 * i; sum += other[i]; }
          a[7] = 0;
          assert(a[50] == 50);
        }"
    ), @r#"
    {}
    4: 100 iterations: i goes from 0 to 100; sets a[50] = 100
    6: a[50] = 100
    "#);
}

#[test]
fn a_few_iterations_are_told_with_their_branches() {
    assert_snapshot!(trace(
        r"/*@ requires n == 1 && \valid(a + (0 .. n - 1)) && \valid(b + (0 .. n - 1)); */
        void keep(int *a, int *b, int n) {
          int count = 0;
          for (int i = 0; i < n; i++)
            if (a[i] >= 0)
              b[count++] = a[i];
          //@ assert \forall integer k; 0 <= k < count ==> b[k] > 0;
        }"
    ), @r#"
    {"a[0]":0,"n":1}
    3: count = 0
    4: iteration 1: count = 0, i = 0
    5: `a[i] >= 0` is true for a[0] = 0, i = 0
    6: count = 1
    6: b[0] = 0
    4: the loop ends: `i < n` is false for i = 1, n = 1
    7: k = 0, count = 1, b[0] = 0
    "#);
}

#[test]
fn a_loop_that_does_not_run_or_misses_the_cell_says_so() {
    assert_snapshot!(trace(
        "int main(void) {
          int a[8] = {0}, n = 0;
          for (int i = 0; i < n; i++) a[i] = 1;
          for (int i = 0; i < 8; i += 2) a[i] = 1;
          assert(a[3] == 1);
        }"
    ), @r#"
    {}
    2: a[3] = 0
    2: n = 0
    3: no iteration: `i < n` is false for i = 0, n = 0
    4: 4 iterations: i goes from 0 to 8; does not write a[3]
    5: a[3] = 0
    "#);
}

#[test]
fn pointers_are_told_as_offsets_and_calls_by_their_arguments() {
    assert_snapshot!(trace(
        "static void fill(char *p, int n) {
          for (; n > 0; n--, p++)
            *p = 0;
        }
        int main(void) { char line[10];
          fill(line + 4, 7);
        }"
    ), @r#"
    {}
    6: p = line + 4
    6: n = 7
    2: 6 iterations: n goes from 7 to 1, p from line + 4 to line + 10
    3: p = line + 10
    "#);
}

#[test]
fn chosen_values_are_named_after_where_they_go() {
    assert_snapshot!(trace(
        "int __VERIFIER_nondet_int(void);
        int main(void) {
          int a[3], unset;
          for (int i = 0; i < 3; i++) a[i] = __VERIFIER_nondet_int();
          if (__VERIFIER_nondet_int() == 9 && unset == 4)
            assert(a[1] != 5);
        }"
    ), @r#"
    {"__VERIFIER_nondet_int() on line 5":9,"a[1]":5,"uninitialised unset":4}
    4: 3 iterations: i goes from 0 to 3; sets a[1] = 5
    5: `__VERIFIER_nondet_int() == 9 && unset == 4` is true for unset = 4
    6: a[1] = 5
    "#);
}

#[test]
fn the_middle_of_a_long_run_is_passed_over() {
    assert_snapshot!(trace(
        "static int grid[300][300];
        int main(void) {
          for (int r = 0; r < 300; r++)
            for (int c = 0; c < 300; c++) grid[r][c] = r + c;
          for (int r = 0; r < 300; r++)
            for (int c = 0; c < 300; c++)
              assert(grid[r][c] != 500);
        }"
    ), @r#"
    {}
    3: 300 iterations: r goes from 0 to 300; leaves grid[201][299] = 500
    5: 201 iterations: r goes from 0 to 201
    6: 299 iterations: c goes from 0 to 299
    7: grid[201][299] = 500, r = 201, c = 299
    "#);
}

#[test]
fn the_call_that_freed_the_memory_is_a_step() {
    let source = "void *malloc(unsigned long); void free(void *);
        int main(void) { int *p = malloc(sizeof *p);
          free(p);
          return *p; }";
    assert_eq!(trace(source), "{}\n3: `free(p)`\n4: the run fails here");
}

#[test]
fn millions_of_iterations_are_one_step() {
    let source =
        "char a[3000000];\nint main(void) { for (int i = 0; i <= 3000000; i++) a[i] = 1; }";
    assert_eq!(
        trace(source),
        "{}\n2: 3000000 iterations: i goes from 0 to 3000000\n2: i = 3000000"
    );
}

#[test]
fn each_step_draws_the_arrays_with_their_counters() {
    let run =
        counterexample("int t[3];\nint main(void) { for (int i = 0; i <= 3; i++) t[i] = 7; }");
    let cell = |index, value: Value| json!({"index": index, "value": value, "written": false});
    let cells = [cell(0, 7.into()), cell(1, 7.into()), cell(2, 7.into()), cell(3, Value::Null)];
    let row = |failing: &[i64]| json!([{"name": "t", "length": 3, "cells": cells, "counters": {"i": 3}, "failing": failing}]);
    assert_eq!(run["steps"][0]["arrays"], row(&[]));
    assert_eq!(run["steps"][1]["arrays"], row(&[3]));
    assert_eq!(run["steps"][1]["values"], json!({"i": 3}));
}
