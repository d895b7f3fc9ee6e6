//! `--emit-test`, against gcc's sanitizers.

use std::fs;
use std::process::Command;

use crate::sandbox::*;

/// Builds and runs a test, and returns what it says if it fails.
fn complaint(sandbox: &Sandbox, test: &str) -> Option<String> {
    let mut gcc = Command::new("gcc");
    gcc.args(["-g", "-fsanitize=address,undefined", "-o"])
        .arg(sandbox.path("test"))
        .arg(sandbox.path(test));
    let built = gcc.output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let run = Command::new(sandbox.path("test")).output().unwrap();
    (!run.status.success()).then(|| String::from_utf8_lossy(&run.stderr).into_owned())
}

/// Checks that each violation's test fails at the reported line, and returns how many there are.
fn reproduce(sandbox: &Sandbox, arguments: &[&str]) -> usize {
    let run = sandbox.run(&[&["check", "--format=json", "--emit-test=tests"], arguments].concat());
    let report = &run.reports()[0];
    let file = text(&report["path"]).rsplit(['/', '\\']).next().unwrap();
    let lines = violations(report);
    for (news, (line, _)) in run.err.lines().zip(&lines) {
        let test = news.strip_prefix("wrote ").unwrap_or_else(|| panic!("{news}"));
        let said = complaint(sandbox, test).unwrap_or_else(|| panic!("{test} passes"));
        let is_place = |rest: &str| !rest.starts_with(|next: char| next.is_ascii_digit());
        assert!(said.split(&format!("{file}:{line}")).skip(1).any(is_place), "{test}: {said}");
    }
    assert_eq!(run.err.lines().count(), lines.len());
    lines.len()
}

fn assert_reproduced(set: &str) {
    let sandbox = Sandbox::new(&[]);
    for task in tasks(set).iter().filter(|task| task.expected == "violated") {
        assert!(reproduce(&sandbox, &task.arguments()) > 0, "{}", task.path);
    }
}

#[test]
fn each_violated_classic_is_reproduced() {
    assert_reproduced("classics");
}

#[test]
fn each_violated_everyday_program_is_reproduced() {
    assert_reproduced("everyday");
}

#[test]
fn inputs_of_each_kind_are_set_up() {
    for source in [
        "int mode = 3, t[2];\nvoid f(void) { if (mode == 0) t[2] = 0; }",
        "static int f(int d) { return 1 / d; }\nint main(void) { return 0; }",
        "#include <stdlib.h>\nint main(void) { int a = rand(); int b = rand(); return 1 / (a - b - 7); }",
        "#include <stdio.h>\nint main(void) { int a, b; if (scanf(\"%d,%d\", &a, &b) == 2) return 1 / (a - b - 7); }",
        "#include <stdio.h>\nint main(void) { int c = getchar(); return 1 / (c - 'x'); }",
        "unsigned __VERIFIER_nondet_uint(void); void reach_error(void);
         int main(void) { if (__VERIFIER_nondet_uint() == 4000000000u) reach_error(); }",
        "struct item { int key, count; };
         /*@ requires \\valid(items + (0 .. 2)); */ int f(const struct item items[]) { return 1 / (items[2].count - 5); }",
        "struct vector { int *data; int size; };
         /*@ requires \\valid(v) && 0 < v->size && \\valid(v->data + (0 .. v->size - 1)); */
         int last(struct vector *v) { return v->data[v->size]; }",
        "/*@ requires n == 0 && \\valid(s + (0 .. n - 1)); */ char f(char *s, int n) { return s[n]; }",
        "/*@ requires \\valid(m + (0 .. 1)); */ int f(int (*m)[3]) { return 1 / (m[1][2] - 4); }",
        "/*@ requires \\valid(a + (0 .. 1));\n ensures \\result >= \\old(a[1]); */\nint f(int *a) { return a[0]; }",
    ] {
        assert_eq!(reproduce(&Sandbox::new(&[("bad.c", source)]), &["bad.c"]), 1, "{source}");
    }
}

#[test]
fn the_test_keeps_the_settings_and_passes_once_the_bug_is_fixed() {
    let source =
        format!("#include \"size.h\"\n{}", OVERRUN.replace("[16]", "[SIZE]").replace("16", "LAST"));
    let sandbox = Sandbox::new(&[("bad.c", &source), ("size.h", "#define SIZE 16")]);
    assert_eq!(reproduce(&sandbox, &["bad.c", "-DLAST=16"]), 1);
    fs::write(sandbox.path("bad.c"), source.replace("<=", "<")).unwrap();
    assert_eq!(complaint(&sandbox, "tests/bad_6_test.c"), None);
}
