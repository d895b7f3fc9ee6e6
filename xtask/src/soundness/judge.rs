//! Holds a report against what the oracle saw, line by line.

use serde_json::Value;

use super::oracle::{Failure, Truth};

struct Obligation<'a> {
    line: u64,
    is_claim: bool,
    status: &'a str,
}

/// What is wrong in one file's report.
///
/// C leaves open which of two undefined behaviours in a statement comes first, so they count as one.
pub(super) fn wrong_verdicts(report: &Value, truth: &Truth, checks_overflow: bool) -> Vec<String> {
    let obligations = list(report, "obligations").iter().map(|obligation| Obligation {
        line: obligation["line"].as_u64().unwrap_or(0),
        is_claim: matches!(obligation["kind"].as_str(), Some("assert" | "contract")),
        status: obligation["status"].as_str().unwrap_or_default(),
    });
    let obligations: Vec<Obligation> = obligations.collect();
    let concerns = |obligation: &Obligation, &(line, failure): &(u64, Failure)| {
        obligation.line == line && obligation.is_claim == (failure == Failure::Claim)
    };
    let is_complete = report["verdict"] != "error" && list(report, "skipped").is_empty();

    let mut wrong = Vec::new();
    for failure @ (line, kind) in &truth.failures {
        let mut about = obligations.iter().filter(|it| concerns(it, failure)).peekable();
        let is_checked = (checks_overflow || *kind != Failure::Overflow)
            && (is_complete || about.peek().is_some());
        if is_checked && about.all(|obligation| obligation.status == "proved") {
            wrong.push(format!("line {line} is proved, but a run fails there ({kind:?})"));
        }
    }
    for obligation in obligations.iter().filter(|obligation| obligation.status == "violated") {
        if !truth.failures.iter().any(|failure| concerns(obligation, failure)) {
            wrong.push(format!("line {} is violated, but no run fails there", obligation.line));
        }
    }
    wrong
}

pub(super) fn list<'a>(report: &'a Value, field: &str) -> &'a [Value] {
    report[field].as_array().map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn count(kind: &str, status: &str, failures: &[(u64, Failure)]) -> usize {
        let report = json!({"obligations": [{"line": 3, "kind": kind, "status": status}]});
        let truth = Truth { failures: failures.iter().copied().collect(), ..Truth::default() };
        wrong_verdicts(&report, &truth, false).len()
    }

    #[test]
    fn a_failure_must_be_reported_on_its_line_and_not_as_proved() {
        assert_eq!(count("bounds", "proved", &[(3, Failure::Undefined)]), 1);
        assert_eq!(count("bounds", "unknown", &[(3, Failure::Undefined)]), 0);
        assert_eq!(count("bounds", "unknown", &[(3, Failure::Claim)]), 1);
        assert_eq!(count("bounds", "unknown", &[(4, Failure::Undefined)]), 1);
        assert_eq!(count("bounds", "proved", &[(3, Failure::Overflow)]), 0);
    }

    #[test]
    fn a_violation_must_reproduce() {
        assert_eq!(count("assert", "violated", &[(3, Failure::Claim)]), 0);
        assert_eq!(count("assert", "violated", &[]), 1);
    }
}
