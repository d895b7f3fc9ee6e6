//! Annotation comments and ghost code.

use super::*;

#[test]
fn macros_expand_in_annotations() {
    check(
        "#define N 8\n#define valid 0\n/*@ requires \\valid(a + (0..N)); // why\n @ ensures 1..2; @*/",
        "«requires \\valid ( a + ( 0 .. 8 ) ) ; ensures 1 .. 2 ;»",
    );
    check(
        "#define ROW(a, n) \\valid(a + (0..n))\n//@ requires ROW(p, 3);",
        "«requires \\valid ( p + ( 0 .. 3 ) ) ;»",
    );
}

#[test]
fn the_assert_keyword_is_not_the_macro() {
    check(
        "#include <assert.h>\n/*@ assert(x); */ assert(x)",
        "«assert ( x ) ;» __loopwise_assert ( x )",
    );
}

#[test]
fn consecutive_lines_are_one_annotation() {
    let text = "//@ requires a &&\r\n  //@ b;\nf //@ assert c;\n/*@ assert d; */";
    check(text, "«requires a && b ;» f «assert c ;» «assert d ;»");
    assert_eq!(run(text).tokens[0].span.end, 27);
}

#[test]
fn annotations_pass_through_macros() {
    check("#define HOLDS(e) /*@ assert e; */ ;\nHOLDS(x > 0)", "«assert x > 0 ;» ;");
    check("#define ONCE(s) s\nONCE(/*@ assert x; */ y)", "«assert x ;» y");
    check("#if 0\n//@ assert x;\n#endif //@ assert y;", "");
}

#[test]
fn other_tools_comments_are_comments() {
    check("/*@{*/ //@}\n/*@null@*/ /*@param x the size; */ //@@@@\n//@ see below\na", "a");
    check("/*@ requirs x > 0; */", "«requirs x > 0 ;»");
}

#[test]
fn whole_ghost_code_becomes_c() {
    check("//@ ghost int g;\n//@ assert g;\n", "int' g' ;' «assert g ;»");
    check(
        "#define N 2\n{ /*@ ghost /@ loop invariant N; @/ while (g) {} */ }",
        "{ «loop invariant 2 ;» while' (' g' )' {' }' }",
    );
}

#[test]
fn ghost_code_that_would_change_the_code_stays_an_annotation() {
    check("if (c) /*@ ghost g++; */ x;", "if ( c ) «ghost g ++ ;» x ;");
    check("{ /*@ ghost return; */ }", "{ «ghost return ;» }");
    check("x; /*@ ghost } { */", "x ; «ghost } {»");
    check("f() /*@ ghost (int n) */;", "f ( ) «ghost ( int n )» ;");
}
