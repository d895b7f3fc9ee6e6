//! Accesses that must fail, and their neighbours that must not.

use crate::{check, check_main};

#[test]
fn each_dimension_has_its_own_bound() {
    check_main("int m[3][4] = {0};\nreturn m[0][4]; //~ violated: `m[0][4]` stays within `m[0]`");
    check_main("int m[3][4] = {0};\nreturn m[3][0]; //~ violated: `m[3][0]` stays within `m`");
    check_main(
        "int m[3][4] = {0}, *row = m[3];\nreturn *row; //~ violated: `*row` stays within bounds",
    );
    check_main(
        "struct { int d[2], after; } s = {0};\ns.d[2] = 1; //~ violated: `s.d[2]` stays within `s.d`",
    );
}

#[test]
fn a_pointer_to_the_first_cell_walks_all_rows() {
    check_main(
        "int m[3][4] = {0}, *p = &m[0][0];\np[11] = 1; assert(m[2][3]);\np[12] = 1; //~ violated: `p[12]` stays within `p`",
    );
}

#[test]
fn a_scalar_is_an_array_of_one() {
    check_main("int x, *p = &x;\np[1] = 0; //~ violated: `p[1]` stays within `p`");
    check_main(
        "struct { int f; } s;\n(&s)[1].f = 0; //~ violated: `(&s)[1].f` uses a pointer to a live object",
    );
}

#[test]
fn pointers_must_point_somewhere() {
    check_main("int *p = 0;\n*p = 1; //~ violated: `*p` uses no null pointer");
    check_main("int x, *p;\nif (0) p = &x;\n*p = 1; //~ violated: `*p` uses no null pointer");
    check_main("char *s = \"a\";\n*s = 1; //~ violated: `*s` writes no constant");
    check_main("void (*f)(void) = 0;\nf(); //~ violated: `f()` calls a function");
}

#[test]
fn variables_end_with_their_blocks() {
    check_main(
        "int *p;\n{ int x; p = &x; }\n*p = 1; //~ violated: `*p` uses a pointer to a live object",
    );
    check(
        "int *f(void) { int x = 1; return &x; }
         int main(void) { return *f(); } //~ violated: `*f()` uses a pointer to a live object",
    );
    check_main(
        "int *p = 0;
         for (int i = 0; i < 2; i++) {
           int x = i;
           if (p) *p = 1; //~ violated: `*p` uses a pointer to a live object
           p = &x;
         }",
    );
}

#[test]
fn freed_memory_stays_freed() {
    check_main(
        "int *p = malloc(8), *q = p; free(p);\nq[0] = 1; //~ violated: `q[0]` uses no freed memory",
    );
    check_main(
        "int *p = malloc(8); free(p);\nfree(p); //~ violated: `free(p)` frees nothing twice",
    );
    check_main(
        "int *p = malloc(8);\nfree(p + 1); //~ violated: `free(p + 1)` frees allocated memory",
    );
    check_main(
        "int *p = malloc(8), *q = realloc(p, 12); q[2] = 0;\n*p = 1; //~ violated: `*p` uses no freed memory",
    );
    check_main(
        "int *p = malloc(4);
         for (int i = 0; i < 2; i++) {
           *p = i; //~ violated: `*p` uses no freed memory
           free(p);
         }",
    );
}

#[test]
fn each_allocation_in_a_loop_has_its_own_length() {
    check_main(
        "int *rows[3];
         for (int i = 0; i < 3; i++) rows[i] = malloc((i + 1) * sizeof(int));
         rows[2][2] = 0;
         rows[1][2] = 0; //~ violated: `rows[1][2]` stays within `rows[1]`",
    );
}

#[test]
fn memory_from_a_wrapper_takes_the_type_of_its_use() {
    check(
        "void *zeroed(size_t n) { void *p = malloc(n); memset(p, 0, n); return p; }
         int main(void) {
           long *p = zeroed(17);
           assert(p[1] == 0);
           p[2] = 1; //~ violated: `p[2]` stays within `p`
         }",
    );
}

#[test]
fn a_flexible_array_has_the_room_that_is_left() {
    check_main(
        "struct { int n; short d[]; } *v = malloc(sizeof *v + 6);
         v->d[2] = 1;
         v->d[3] = 1; //~ violated: `v->d[3]` stays within `v->d`",
    );
}

#[test]
fn variable_lengths_are_positive_and_agree() {
    check_main("int n = 0;\nint a[n]; //~ violated: the length `n` is positive");
    check(
        "int at(int n, int m[][n]) { return m[1][0]; } //~ violated: `m[1]` has rows of the declared length
         int main(void) { int m[4][4] = {0}; return at(3, m); }",
    );
}

#[test]
fn other_types_are_checked_in_bytes_and_read_as_unknown() {
    check_main("int x = 1; char *p = (char *)&x;\np[4] = 0; //~ violated: `p[4]` stays within `p`");
    check_main("int x = 1; *(char *)&x = 2;\nassert(x == 1); //~ unknown: `x == 1` holds");
    check_main(
        "struct { int n; union { int i; float f; } u; } s = {1};
         s.u.i = 2;
         assert(s.n == 1);
         assert(s.u.i == 2); //~ unknown: `s.u.i == 2` holds",
    );
}

#[test]
fn the_library_stays_within_its_buffers() {
    check_main(
        "char s[3];\nstrcpy(s, \"abc\"); //~ violated: `strcpy(s, \"abc\")` stays within bounds",
    );
    check_main(
        "char s[2] = \"ab\";\nprintf(\"%.2s\", s);\nputs(s); //~ violated: `puts(s)` stays within bounds",
    );
    check_main(
        "char s[4]; sprintf(s, \"%d\", -99);\nsprintf(s, \"%d\", 1000); //~ violated: `sprintf(s, \"%d\", 1000)` stays within bounds",
    );
    check_main(
        "short n;\nscanf(\"%d\", &n); //~ violated: `scanf(\"%d\", &n)` stays within bounds",
    );
    check_main("int a[4];\nmemset(a, 0, 17); //~ violated: `memset(a, 0, 17)` stays within bounds");
    check_main(
        "int a[4] = {0};\nmemcpy(a, a + 1, 8); //~ violated: `memcpy(a, a + 1, 8)` copies between ranges that do not overlap",
    );
}

#[test]
fn a_function_with_no_body_changes_what_it_was_ever_handed() {
    check(
        "void keep(int *p), look(const int *p), poke(void);
         int exported; static int own;
         int main(void) {
           int kept, seen = 1, hidden = 1;
           keep(&kept); look(&seen);
           kept = own = 1;
           poke();
           assert(seen && hidden && own);
           assert(kept); //~ unknown: `kept` holds
         }",
    );
}

#[test]
fn an_open_order_of_evaluation_decides_nothing() {
    check(
        "int n; int next(void) { return ++n; }
         int main(void) {
           int d = next() - next(); //~ skipped: `next() - next()` depends on an order of evaluation that C leaves open
           assert(d == -1); //~ unknown: `d == -1` holds
         }",
    );
}

#[test]
fn bytes_may_run_on_from_the_first_member_but_not_out_of_an_array() {
    check_main(
        "struct { int a, b; char name[4]; int after; } s;
         int m[2][3];
         memset(&s.a, 0, sizeof s); memset(m[0], 1, sizeof m);
         assert(s.after == 0 && m[1][2] == 0x01010101);
         memset(&s.b, 0, 8);
         memset(s.name, 0, 5); //~ violated: `memset(s.name, 0, 5)` stays within bounds",
    );
}

#[test]
fn a_block_keeps_the_bytes_after_its_last_element() {
    check_main(
        "struct header { long n; } *h = malloc(sizeof *h + 5);
         char *d = (char *)(h + 1);
         d[4] = 0;
         d[5] = 0; //~ violated: `d[5]` stays within `d`",
    );
}

#[test]
fn variadic_arguments_can_be_written_through() {
    check(
        "#include <stdarg.h>
         void clear(int n, ...) { va_list all; va_start(all, n); *va_arg(all, int *) = 0; va_end(all); }
         int main(void) {
           int x = 1;
           clear(1, &x);
           assert(x == 1); //~ unknown: `x == 1` holds
         }",
    );
}

#[test]
fn a_variable_outlives_a_jump_over_its_declaration() {
    check_main(
        "int round = 0;
         again: if (round) goto use;
         int x = 7;
         use: assert(x == 7);
         if (!round++) goto again;",
    );
}

#[test]
fn scanf_gets_its_pointers_before_it_writes() {
    check_main(
        "int i = 2, a[2];
         scanf(\"%d%d\", &i, &a[i]); //~ violated: `scanf(\"%d%d\", &i, &a[i])` stays within bounds",
    );
}

#[test]
fn a_local_constant_is_not_written() {
    check_main("const int c = 1;\n*(int *)&c = 2; //~ violated: `*(int *)&c` writes no constant");
    check_main(
        "const int c[2] = {1};\nint *p = (int *)c;\np[1] = c[0]; //~ violated: `p[1]` writes no constant",
    );
    check_main("int x; int *const p = &x; const int *q = p; *p = 1; *(int *)q = 2;");
}

#[test]
fn an_annotation_knows_nothing_of_what_lies_outside_an_array() {
    for (declaration, inside, outside) in [
        ("int a[4] = {0};", "a[3]", "a[4]"),
        ("static int a[4];", "a[0]", "a[-1]"),
        ("struct { int m[2][3]; } s = {0};", "s.m[1][2]", "s.m[0][3]"),
        ("int n = 5, *p = calloc(n, sizeof *p);", "p[4]", "p[5]"),
        ("const char *s = \"ab\";", "s[2]", "s[3]"),
    ] {
        check_main(&format!(
            "{declaration}
             /*@ assert {inside} == 0; */
             /*@ assert {outside} == 1; */ //~ unknown: the assertion `{outside} == 1` holds"
        ));
    }
}
