//! SARIF 2.1.0, for code-scanning services.

use std::path::{MAIN_SEPARATOR, Path};

use loopwise_analysis::report::{
    Counterexample, Location, Message, Obligation, Report, Severity, Status, Verdict,
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const RULES: [(&str, &str); 7] = [
    ("assert", "An assertion holds."),
    ("contract", "A contract or a loop annotation holds."),
    ("bounds", "An access stays within a live object."),
    ("division", "A divisor is not zero."),
    ("overflow", "Signed arithmetic and shifts stay in range."),
    ("vacuous", "A proof does not hold merely because no run gets there."),
    ("skipped", "All code is checked."),
];

pub(crate) fn log(reports: &[Report]) -> Value {
    let rules = RULES.map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}}));
    let notifications: Vec<_> = reports.iter().flat_map(notifications).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "loopwise",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules,
            }},
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": reports.iter().all(|file| file.verdict != Verdict::Error),
                "toolExecutionNotifications": notifications,
            }],
            "artifacts": reports.iter().map(artifact).collect::<Vec<_>>(),
            "results": reports.iter().flat_map(results).collect::<Vec<_>>(),
        }],
    })
}

fn artifact(report: &Report) -> Value {
    json!({
        "location": {"uri": uri(&report.path)},
        "roles": ["analysisTarget"],
        "properties": {"verdict": report.verdict, "assumptions": report.assumptions},
    })
}

fn notifications(report: &Report) -> impl Iterator<Item = Value> {
    report.messages.iter().map(|Message { severity, location: at, text }| {
        let whole_file =
            json!({"physicalLocation": {"artifactLocation": {"uri": uri(&report.path)}}});
        let level = match severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        let place = at.as_ref().map_or(whole_file, location);
        json!({"level": level, "message": message(text), "locations": [place]})
    })
}

fn results(report: &Report) -> impl Iterator<Item = Value> {
    let vacuous = report.warnings.iter().map(|found| {
        let mut result =
            result("vacuous", "warning", &found.text, &found.location, &found.function);
        if let Some(cause) = &found.cause {
            result["relatedLocations"] = json!([described(cause, "the runs end here")]);
        }
        result
    });
    let skipped = (report.skipped.iter())
        .map(|note| result("skipped", "note", &note.text, &note.location, &note.function));
    report.obligations.iter().filter_map(obligation).chain(vacuous).chain(skipped)
}

fn obligation(found: &Obligation) -> Option<Value> {
    let level = match found.status {
        Status::Proved => return None,
        Status::Unknown => "warning",
        Status::Violated => "error",
    };
    let rule = found.kind.name();
    let mut result = result(rule, level, &found.message, &found.location, &found.function);
    if let Some(run) = &found.counterexample {
        result["codeFlows"] = json!([code_flow(run)]);
    }
    Some(result)
}

fn result(rule: &str, level: &str, text: &str, at: &Location, function: &str) -> Value {
    let mut place = location(at);
    if !function.is_empty() {
        place["logicalLocations"] = json!([{"name": function, "kind": "function"}]);
    }
    json!({"ruleId": rule, "level": level, "message": message(text), "locations": [place]})
}

fn code_flow(run: &Counterexample) -> Value {
    let steps = run.steps.iter().map(|step| {
        let values = step.values.0.iter();
        let state = values.map(|(name, value)| (name.clone(), message(&value.to_string())));
        json!({"location": described(&step.location, &step.text), "state": state.collect::<Map<_, _>>()})
    });
    let title = match run.inputs.is_empty() {
        true => format!("a run of `{}`", run.function),
        false => format!("a run of `{}` with {}", run.function, run.inputs),
    };
    json!({"message": message(&title), "threadFlows": [{"locations": steps.collect::<Vec<_>>()}]})
}

fn described(at: &Location, text: &str) -> Value {
    let mut place = location(at);
    place["message"] = message(text);
    place
}

fn location(at: &Location) -> Value {
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri(&at.file)},
        "region": {
            "startLine": at.line,
            "startColumn": at.column,
            "endLine": at.end_line,
            "endColumn": at.end_column,
        },
    }})
}

/// In a message, `[text](target)` is a link and `{0}` a placeholder, and C can spell both.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn uri(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let escaped = utf8_percent_encode(&path.replace(MAIN_SEPARATOR, "/"), ESCAPED).to_string();
    if Path::new(path).is_absolute() {
        format!("file:///{}", escaped.trim_start_matches('/'))
    } else {
        escaped
    }
}
