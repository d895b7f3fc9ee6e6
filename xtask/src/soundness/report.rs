//! What loopwise says of a program.
//!
//! It is asked for SARIF, as for JSON it would also describe every loop, which takes far longer.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde_json::Value;

#[derive(Default)]
pub(super) struct Report {
    pub(super) verdict: String,
    /// Whatever is not here is proved.
    pub(super) findings: Vec<Finding>,
    /// Errors and skipped code, of which a generated program should draw none.
    pub(super) complaints: Vec<String>,
}

pub(super) struct Finding {
    pub(super) line: u64,
    /// Whether it is about an assertion or an annotation, and not about undefined behaviour.
    pub(super) is_claim: bool,
    /// Why it is unknown, or `None` if it is violated.
    pub(super) doubt: Option<String>,
}

/// The reports in a SARIF log, by file name.
pub(super) fn read(log: &[u8]) -> Result<BTreeMap<String, Report>> {
    let log: Value = serde_json::from_slice(log)?;
    let run = &log["runs"][0];
    let mut reports = BTreeMap::new();
    for artifact in list(&run["artifacts"]) {
        let verdict = text(&artifact["properties"]["verdict"]);
        reports.insert(text(&artifact["location"]["uri"]), Report { verdict, ..Report::default() });
    }
    let notifications = list(&run["invocations"][0]["toolExecutionNotifications"]);
    for result in list(&run["results"]).iter().chain(notifications) {
        let place = &result["locations"][0]["physicalLocation"];
        let report = reports.get_mut(&text(&place["artifactLocation"]["uri"]));
        let report = report.with_context(|| format!("{place} is in no checked file"))?;
        let message = text(&result["message"]["text"]);
        match result["ruleId"].as_str() {
            Some("vacuous") => {}
            Some("skipped") | None => report.complaints.push(message),
            Some(rule) => report.findings.push(Finding {
                line: place["region"]["startLine"].as_u64().context("a result has no line")?,
                is_claim: matches!(rule, "assert" | "contract"),
                doubt: (result["level"] != "error")
                    .then(|| message.rsplit(": ").next().unwrap_or_default().to_owned()),
            }),
        }
    }
    Ok(reports)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}
