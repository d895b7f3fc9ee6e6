//! Input past the limits.

use super::*;
use crate::preprocess::Severity;

#[track_caller]
fn check_refused(text: &str, headers: &[(&str, &str)], expected: &str) {
    let result = run_with(text, headers);
    let last = result.messages.last().expect("a message");
    assert_eq!((last.severity, last.text.as_str()), (Severity::Fatal, expected));
    assert!(result.tokens.is_empty());
}

const TOO_LONG: &str =
    "the text and its macro expansions are longer than the limit of 4000000 tokens";

#[test]
fn file_size() {
    check_refused(&" ".repeat(17 << 20), &[], "this file is larger than the limit of 16 MiB");
}

#[test]
fn brackets() {
    check_refused(&"(".repeat(2000), &[], "brackets nest deeper than the limit of 1000");
}

#[test]
fn macro_invocations() {
    let text = format!("#define F(x) x\n{}{}", "F(".repeat(300), ")".repeat(300));
    check_refused(&text, &[], "macro invocations nest deeper than the limit of 200");
}

#[test]
fn a_macro_that_doubles() {
    let levels = (1..=60).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).join("");
    check_refused(&format!("#define M0\n{levels}M60"), &[], TOO_LONG);
}

#[test]
fn a_token_that_doubles() {
    let calls = format!("{}a{}", "D(".repeat(60), ")".repeat(60));
    check_refused(&format!("#define P(x) x ## x\n#define D(x) P(x)\n{calls}"), &[], TOO_LONG);
}

#[test]
fn a_file_that_includes_itself() {
    check_refused("#include \"main.c\"", &[], "includes nest deeper than the limit of 200");
}

#[test]
fn headers_that_double() {
    let padding = format!("/*{}*/", " ".repeat(1 << 20));
    let header = |n: usize| (format!("src/{n}.h"), format!("#include \"{}.h\"\n", n + 1).repeat(2));
    let headers = (0..60).map(header).chain([("src/60.h".to_owned(), padding)]).collect_vec();
    let headers = headers.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect_vec();
    check_refused(
        "#include \"0.h\"",
        &headers,
        "the included text is larger than the limit of 64 MiB",
    );
}
