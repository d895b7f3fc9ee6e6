//! Holds a report against what the oracle saw, line by line.

use super::oracle::{Failure, Truth};
use super::report::{Finding, Report};

/// What is wrong in one file's report.
pub(super) fn wrong_verdicts(report: &Report, truth: &Truth, checks_overflow: bool) -> Vec<String> {
    let mut wrong = Vec::new();
    if report.verdict == "error" {
        wrong.push(format!("it is not read: {}", report.complaints.join("; ")));
    }
    // Where time runs out before a function is read, its obligations are not listed.
    let is_complete = report.verdict == "proved" || report.complaints.is_empty();
    for failure @ (line, kind) in truth.failures.iter().filter(|_| is_complete) {
        let is_checked = checks_overflow || *kind != Failure::Overflow;
        if is_checked && !report.findings.iter().any(|finding| concerns(finding, failure)) {
            wrong.push(format!("line {line} is proved, but a run fails there ({kind:?})"));
        }
    }
    for finding in report.findings.iter().filter(|finding| finding.doubt.is_none()) {
        if !truth.failures.iter().any(|failure| concerns(finding, failure)) {
            wrong.push(format!("line {} is violated, but no run fails there", finding.line));
        }
    }
    wrong
}

/// C leaves open which of two undefined behaviours in a statement comes first, so they count as one.
fn concerns(finding: &Finding, &(line, failure): &(u64, Failure)) -> bool {
    finding.line == line && finding.is_claim == (failure == Failure::Claim)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How much is wrong, given one finding about an access on line 3.
    fn count(doubt: Option<&str>, failures: &[(u64, Failure)]) -> usize {
        let finding = Finding { line: 3, is_claim: false, doubt: doubt.map(str::to_owned) };
        let report = Report { findings: vec![finding], ..Report::default() };
        let truth = Truth { failures: failures.iter().copied().collect(), ..Truth::default() };
        wrong_verdicts(&report, &truth, false).len()
    }

    #[test]
    fn a_checked_failure_needs_a_finding_of_its_kind_on_its_line() {
        let unknown = Some("time ran out");
        assert_eq!(count(unknown, &[(3, Failure::Undefined)]), 0);
        assert_eq!(count(unknown, &[(3, Failure::Claim)]), 1);
        assert_eq!(count(unknown, &[(4, Failure::Undefined)]), 1);
        assert_eq!(count(unknown, &[(4, Failure::Overflow)]), 0);
    }

    #[test]
    fn a_violation_must_reproduce() {
        assert_eq!(count(None, &[(3, Failure::Undefined)]), 0);
        assert_eq!(count(None, &[]), 1);
    }
}
