//! Unusual, broken and extreme text.

use loopwise_parser::Mode;

use crate::{ALL_CHECKS, check, check_main, findings, with_unit};

#[test]
fn typedef_names_decide_how_text_is_read() {
    check(
        "typedef unsigned char T;
         int twice(int n) { return 2 * n; }
         int main(void) {
           int n = 6, ok = 1, a[2] = {5, 7}, *p = a;
           assert(3 < (n) && ok > 0);
           assert((T) - 1 == 255 && (T)(257) == 1 && (n) - 1 == 5);
           assert((a[1]) - 1 == 6 && (twice)(4) == 8 && (twice(1)) * *p == 10);
           assert(sizeof (T) * n == 6 && sizeof (n) - 1 == 3);
           { int T = 2; T * n; assert((T) - 1 == 1); }
           T * q = (T[]){9}, (r) = 4;
           *(int *)p = *q + r;
           assert(-n++ == -6);
           assert(!ok-- == 0);
           assert(a[0] + n + ok != 20); //~ violated: `a[0] + n + ok != 20` holds
         }",
    );
}

#[test]
fn old_and_gnu_spellings_are_read() {
    check(
        r#"__extension__ typedef struct __attribute__((packed)) { char c; int i; } Packed;
           _Static_assert(sizeof(Packed) == 5, "packed");
           extern void die(void) __asm__("fatal") __attribute__((noreturn));
           static __inline__ add(a, p) int *p; { return a + *p; }
           long const static long limit = 3;
           int main() {
             int x = 0, *__restrict p = &x;
             __auto_type y = x ?: 4;
             if (__builtin_expect(x, 0)) die();
             switch (y) case 4: x = _Generic(1.0, double: 2, default: 0);
             assert(add(y, p) + sizeof(Packed) + limit != 14); //~ violated: `add(y, p) + sizeof(Packed) + limit != 14` holds
           }"#,
    );
}

#[test]
fn a_syntax_error_costs_only_its_function() {
    check(
        "int broken(int n) { return n + ; } //~ syntax error after `+`
         int open(void) { if (1) { return 0; } //~ syntax error: expected `}` after `}`
         int main(void) {
           int a[2];
           a[2] = 0; //~ violated: `a[2]` stays within `a`
         }",
    );
}

#[test]
fn unread_code_is_listed_and_decides_nothing() {
    check_main(
        r#"int x = 1, y = 1;
           __asm__("nop" : "=r"(x)); //~ skipped: `asm` is not supported
           assert(y);
           assert(x); //~ unknown: `x` holds"#,
    );
    check_main(
        "handle_t h = open_device(FAST); //~ skipped: `FAST` is not declared
         u8 buffer[4];
         buffer[4] = (u8) h; //~ violated: `buffer[4]` stays within `buffer`",
    );
}

#[test]
fn undefined_arithmetic_is_found() {
    check_main(
        "int n = 0;\nreturn n && 1 / n ? 0 : 1 % n; //~ violated: `1 % n` does not divide by zero",
    );
    check_main("int n = -2147483647 - 1;\nreturn n / -1; //~ violated: `n / -1` does not overflow");
    check_main(
        "int n = 32;\nreturn 1u >> n; //~ violated: `1u >> n` shifts by less than the width",
    );
    check_main("unsigned short n = 65535;\nreturn n * n; //~ violated: `n * n` does not overflow");
}

#[test]
fn undefined_arithmetic_on_constants_is_found_where_a_run_evaluates_it() {
    for text in ["1 << 31", "-1 << 1", "1LL << 63", "(-2147483647 - 1) % -1", "65536 * 32768"] {
        check_main(&format!("return ({text}) != 0; //~ violated: `{text}` does not overflow"));
    }
    check(
        "int top = 1 << 31;
         int main(void) {
           enum { TOP = 1 << 31 };
           static const int masks[] = { -1 << 4 };
           assert(top == TOP && masks[0] == -16 && 1u << 31 == 2147483648 && -7 % 2 == -1);
           switch (top) { case 1 << 31: return 1 << 30; }
           assert(0);
         }",
    );
}

#[test]
fn entry_points_reach_every_function() {
    let text = "static int helper(void) { return 0; }
                static int callback(void) { return helper(); }
                /*@ requires n > 0; */ int promised(int n) { return n; }
                int odd(int n); int even(int n) { return odd(n); } int odd(int n) { return even(n); }
                int (*hook)(void) = callback;
                int main(void) { return promised(helper()); }";
    let names =
        with_unit(text, |unit| unit.entry_points().map(|f| f.name.clone()).collect::<Vec<_>>());
    assert_eq!(names, ["callback", "promised", "odd", "main"]);
}

#[test]
fn deep_nesting_meets_a_limit() {
    let chains = [
        format!("return x{};", " + x".repeat(5000)),
        format!("return {}x;", "!".repeat(5000)),
        format!("{} return 0;", "if (x) x++; else ".repeat(5000)),
        format!("int {}p;", "*".repeat(5000)),
    ];
    for chain in chains {
        let found = findings(&format!("int main(void) {{ int x = 0; {chain} }}"));
        assert!(found.iter().any(|line| line.contains("nested more than 1000")), "{found:?}");
    }
    let found = findings(&format!("int main(void) {{ {}; }}", "for (;;) ".repeat(300)));
    assert_eq!(found, ["1: skipped: loops are nested more than 128 levels deep"]);
}

#[test]
fn inlining_meets_a_limit() {
    let functions = (1..60).map(|n| format!("void f{n}(void) {{ f{0}(); f{0}(); }}\n", n - 1));
    let text = format!("void f0(void) {{}}\n{}", functions.collect::<String>());
    let reason = with_unit(&text, |unit| {
        unit.lower("f59", &ALL_CHECKS, Mode::Modular).unwrap().source.skipped[0].text.clone()
    });
    assert!(reason.contains("past the limits on inlining"), "{reason}");
}

#[test]
fn what_may_end_the_run_raises_no_alarm_after_it() {
    let program = |guard| {
        format!("void die(void), note(void); int main(void) {{ int a[2], n = 2;\n{guard}\n")
    };
    let access = |verdict| format!("a[n] = 0; }} //~ {verdict}: `a[n]` stays within `a`");
    check(&(program("if (n > 1) die();") + &access("unknown")));
    check(&(program("note();") + &access("violated")));
    check_main(
        "int x = 0;
         SET(x); //~ skipped: `SET` is not declared, and may be a macro
         assert(x); //~ unknown: `x` holds",
    );
}

#[test]
fn a_variable_changed_twice_at_once_is_skipped() {
    check_main(
        "int i = 1;\ni = i++; //~ skipped: this changes a variable twice, in an order that C leaves open",
    );
}
