//! Places, line ends and errors.

use super::*;

/// Each token beside the text of its span.
#[track_caller]
fn check_places(text: &str, expected: &[(&str, &str)]) {
    let result = run(text);
    let place = |token: &Token| &text[token.span.start as usize..token.span.end as usize];
    let found = result.tokens.iter().map(|token| (token.text.as_str(), place(token)));
    assert_eq!(found.collect_vec(), expected);
}

#[test]
fn arguments_keep_their_place_and_bodies_take_the_invocation() {
    check_places(
        "#define N M\n#define M 4\n#define AT(a, i) a[i]\nAT(t, N);",
        &[("t", "t"), ("[", "AT(t, N)"), ("4", "N"), ("]", "AT(t, N)"), (";", ";")],
    );
    let from_macro =
        run("#define F(x) x\nF(a) b").tokens.iter().map(|t| t.from_macro).collect_vec();
    assert_eq!(from_macro, [true, false]);
}

#[test]
fn places_count_splices_and_wide_characters() {
    check_places(
        "\u{feff}/* é */ lo\\\r\nng\\\n größe = \"ü\"",
        &[("long", "lo\\\r\nng"), ("größe", "größe"), ("=", "="), ("\"ü\"", "\"ü\"")],
    );
}

#[test]
fn every_line_end_reads_alike() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "#define A 1 \\\n + 2\n// note\nA __LINE__\n#if 0\nb\n#endif".replace('\n', end);
        check(&text, "1 + 2 4");
    }
}

#[test]
fn command_line_macros() {
    let defines = ["A", "B=", "C=x=1", "D(x)=x+x", "E=\\", "F=2\n#error"].map(String::from);
    let config = Config { defines: &defines, ..Config::default() };
    let result = preprocess(Path::new("a.c"), "A B C D(3) F", config, &Headers(&[]));
    assert_eq!(describe(&result), "1 x = 1 3 + 3 2");
}

#[test]
fn errors_are_located_and_reading_goes_on() {
    check("#error no  board\na", "a\nError at `#error no  board`: #error no board");
    check("#warning old\na", "a\nWarning at `#warning old`: #warning old");
    check("#frob\na", "a\nError at `#frob`: `#frob` is not a directive");
    check("#endif\na", "a\nError at `#endif`: this `#endif` has no `#if`");
    check("#if 1\na", "a\nError at `#if 1`: this conditional has no `#endif`");
    check("a /* b", "a\nError at `/*`: this comment never ends");
    check(
        "#if 1 / 0\na\n#else\nb\n#endif",
        "b\nError at `#if 1 / 0`: this condition divides by zero",
    );
    check("#if (1\n#endif", "Error at `#if (1`: this condition lacks a `)`");
    check("#define F(x) #y", "Error at `#define F(x) #y`: `#` must precede a macro parameter");
    check(
        "#define F(x) x\nF(1, 2) a",
        "F a\nError at `F(1, 2)`: macro `F` takes 1 argument, not 2",
    );
    check("#define F(x) x\nF(1", "F\nError at `F`: the arguments of macro `F` never end");
    check("#define F a ## +\nF", "a +\nError at `F`: pasting `a` and `+` gives no token");
}

#[test]
fn packing_is_noticed() {
    assert!(run("#pragma pack(push, 1)").packs_structs);
    assert!(run("_Pragma(\"pack(1)\")").packs_structs);
    assert!(!run("#pragma GCC ivdep").packs_structs);
}
