//! The forms of a report.

use serde_json::{Value, json};

use crate::sandbox::*;

#[test]
fn text_shows_the_source_the_trace_and_the_assumptions() {
    let sandbox = Sandbox::new(&[("bad.c", OVERRUN), ("safe.c", SAFE)]);
    insta::assert_snapshot!(sandbox.run(&["check", "."]).out, @r#"
    error[bounds]: `table[i]` writes index 16, but `table` has 16 elements
     --> bad.c:5:5
      |
    5 |     table[i] = -1;
      |     ^^^^^^^^
      |
      = trace: line 4: 16 iterations: i goes from 0 to 16
               line 5: i = 16

    bad.c: violated (1 violated)
      assumed in reset: signed arithmetic does not overflow
    safe.c: proved (1 obligation)
      assumed in reset: signed arithmetic does not overflow

    2 files: 1 proved, 1 violated
    "#);
    assert_eq!(sandbox.run(&["check", "--quiet", "safe.c"]).out, "");
}

#[test]
fn a_flood_of_unknowns_is_summed_up() {
    let polls: String =
        (0..12).map(|n| format!("void poll{n}(void) {{ assert(sensor()); }}\n")).collect();
    let out = Sandbox::new(&[]).run_on(&format!("{UNKNOWABLE}{polls}"), &["check", "-"]).out;
    assert_eq!(out.matches("warning[assert]").count(), 10);
    assert!(out.contains("undecided in `poll9`, `poll10`, `poll11`: 3 more obligations"), "{out}");
}

/// Whether `value` has all that `part` has.
fn includes(value: &Value, part: &Value) -> bool {
    match (value, part) {
        (Value::Object(value), Value::Object(part)) => part
            .iter()
            .all(|(name, part)| value.get(name).is_some_and(|value| includes(value, part))),
        (Value::Array(value), Value::Array(part)) => {
            value.len() == part.len() && value.iter().zip(part).all(|(a, b)| includes(a, b))
        }
        _ => value == part,
    }
}

#[test]
fn json_keeps_the_names_that_scripts_rely_on() {
    let json =
        Sandbox::new(&[("reset.c", OVERRUN)]).run(&["check", "--format", "json", "reset.c"]).json();
    let expected = json!({"version": 1, "files": [{
        "path": "reset.c", "verdict": "violated", "messages": [],
        "obligations": [{
            "kind": "bounds", "function": "reset", "file": "reset.c", "line": 5, "column": 5,
            "status": "violated",
            "message": "`table[i]` writes index 16, but `table` has 16 elements",
            "counterexample": {"inputs": {}, "steps": [
                {"line": 4, "text": "16 iterations: i goes from 0 to 16"},
                {"line": 5, "text": "i = 16"}]}}],
        "loops": [{"function": "reset", "line": 4}],
        "assumptions": [{"function": "reset", "text": "signed arithmetic does not overflow"}],
    }]});
    assert!(includes(&json, &expected), "{json:#}");
    let found = &json["files"][0]["loops"][0];
    assert!(
        found["summary"].is_string()
            && found["invariants"][0].is_string()
            && found["assigns"][0] == "i"
    );
}

#[test]
fn sarif_is_valid_and_has_the_trace_as_a_code_flow() {
    let files =
        [("a b.c", OVERRUN), ("open.c", UNKNOWABLE), ("syntax.c", "void f(void) { x y z }")];
    let log = Sandbox::new(&files).run(&["check", "--format=sarif", ".", "missing.c"]).json();

    // The schema is OASIS's, from the SARIF 2.1.0 standard.
    let schema = serde_json::from_str(include_str!("sarif-schema-2.1.0.json")).unwrap();
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:sarif", schema).unwrap();
    let index = compiler.compile("urn:sarif", &mut schemas).unwrap();
    schemas.validate(&log, index).unwrap_or_else(|error| panic!("{error:#}"));

    let step = |line| json!({"location": {"physicalLocation": {"region": {"startLine": line}}}});
    let expected = json!({
        "ruleId": "bounds", "level": "error",
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": "a%20b.c"}}}],
        "codeFlows": [{"threadFlows": [{"locations": [step(4), step(5)]}]}],
    });
    assert!(includes(&log["runs"][0]["results"][0], &expected), "{log:#}");
    assert_eq!(log["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn colour_is_forced_or_turned_off_by_the_environment() {
    let sandbox = Sandbox::new(&[("bad.c", OVERRUN)]);
    let is_coloured = |variables: &[(&str, &str)]| {
        let mut command = sandbox.command(&["check", "bad.c"]);
        command.envs(variables.iter().copied()).output().unwrap().stdout.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn terminal_escapes_in_the_source_stay_text() {
    let comment = "/* \x1b]0;title\x07 \u{9b}2J */";
    let source = OVERRUN
        .replace("table[i]", &format!("table[i {comment}]"))
        .replace("i++", &format!("i++ {comment}"));
    let sandbox = Sandbox::new(&[("bad.c", &source)]);
    for command in ["check", "explain"] {
        let run = Run::from(
            sandbox.command(&[command, "bad.c"]).env("CLICOLOR_FORCE", "1").output().unwrap(),
        );
        assert!(run.out.contains("␛]0;title␇"), "{}", run.out);
        assert!(!run.out.contains("\x1b]") && !run.out.contains(['\x07', '\u{9b}']));
    }
}

#[test]
fn the_version_names_z3() {
    let out = Sandbox::new(&[]).run(&["--version"]).out;
    assert_eq!(
        out,
        format!(
            "loopwise {} (Z3 {})\n",
            env!("CARGO_PKG_VERSION"),
            loopwise_analysis::z3_version()
        )
    );
}

#[test]
fn completions_know_the_flags_and_their_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new(&[]).run(&["completions", shell]).out;
        assert!(script.contains("emit-test") && script.contains("acceleration"), "{shell}");
    }
}
