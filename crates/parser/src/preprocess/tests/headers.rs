//! Finding and reading headers.

use super::*;

#[track_caller]
fn check_with(text: &str, headers: &[(&str, &str)], expected: &str) {
    assert_eq!(describe(&run_with(text, headers)), expected);
}

#[test]
fn search_order() {
    let headers = [
        ("src/a.h", "beside"),
        ("first/a.h", "one\n#include_next <a.h>"),
        ("second/a.h", "two"),
        ("first/sub/b.h", "#include \"../../src/./a.h\""),
    ];
    check_with("#include \"a.h\"\n#include <a.h>", &headers, "beside one two");
    check_with("#define B <sub/b.h>\n#include B\nend", &headers, "beside end");
}

#[test]
fn models_replace_the_systems_headers_but_not_the_projects() {
    let headers = [("/usr/include/stdbool.h", "system"), ("first/iso646.h", "own")];
    check_with("#include <stdbool.h>\n#include <iso646.h>\ntrue and", &headers, "own 1 and");
}

#[test]
fn once_and_guards() {
    let headers = [
        ("src/once.h", "#pragma once\no"),
        ("src/guard.h", "#ifndef G\n#define G\ng\n#endif"),
        ("src/tail.h", "#ifndef T\n#define T\n#endif\nt"),
        ("src/else.h", "#ifndef E\n#define E\n#else\ne\n#endif"),
    ];
    let twice = |name: &str| format!("#include \"{name}\"\n#include \"../src/{name}\"\n");
    check_with(
        &["once.h", "guard.h", "tail.h", "else.h"].map(twice).concat(),
        &headers,
        "o g t t e",
    );
    check_with("#include \"guard.h\"\n#undef G\n#include \"guard.h\"", &headers, "g g");
}

#[test]
fn a_missing_header_is_one_warning() {
    check(
        "#include <board//x.h>\n#include <board//x.h>\na",
        "a\nWarning at `#include <board//x.h>`: header `board//x.h` was not found; reading on without it",
    );
}

#[test]
fn has_include() {
    let text = "#if __has_include(\"a.h\") && __has_include(<sys/types.h>) && !__has_include(<b.h>)
        yes\n#endif";
    check_with(text, &[("src/a.h", "unread")], "yes");
}

#[test]
fn tokens_know_their_file() {
    let result = run_with("#include \"a.h\"\n#include <errno.h>", &[("src/a.h", "x")]);
    let file = |index: usize| &result.files[result.tokens[index].span.file.0 as usize];
    assert_eq!((file(0).path.to_str(), file(0).modelled), (Some("src/a.h"), false));
    assert_eq!((file(1).path.to_str(), file(1).modelled), (Some("<errno.h>"), true));
}

#[test]
fn assertions_ignore_ndebug() {
    check("#define NDEBUG\n#include <assert.h>\nassert(x)", "__loopwise_assert ( x )");
}
