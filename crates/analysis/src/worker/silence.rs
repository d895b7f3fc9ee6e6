//! Comments that silence a finding: `// loopwise: ignore`, optionally with kinds and a reason.
//!
//! Such a comment applies to its own line or, if it stands alone, to the next. What it silences is
//! no longer an obligation, and is listed among the assumptions.

use std::collections::BTreeSet;

use loopwise_ir::{CheckKind, Loop, Note, Obligation, ObligationId, Premise, Program};
use loopwise_ir::{Stmt, StmtKind, Term};
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use crate::sources::Sources;

const MARK: &str = "loopwise:";

/// Takes the silenced checks out of the program, and returns their obligations.
pub(super) fn silence(program: &mut Program, sources: &Sources) -> BTreeSet<ObligationId> {
    let ids = program.obligation_ids();
    let silenced: BTreeSet<_> =
        ids.filter(|id| is_silenced(program.obligation(*id), sources)).collect();
    for id in &silenced {
        let Obligation { span, function, claim, .. } = program.obligation(*id).clone();
        let text = format!("{claim} (silenced by a comment)");
        program.source.assumptions.push(Note { span, function, text });
    }
    if !silenced.is_empty() {
        assume(&mut program.body, &program.obligations, &silenced);
    }
    silenced
}

/// Runs end where a fatal check fails, so later proofs may rely on it. On an annotation they may not.
fn assume(body: &mut [Stmt], obligations: &[Obligation], silenced: &BTreeSet<ObligationId>) {
    for stmt in body {
        match &mut stmt.kind {
            StmtKind::Check(id, condition) if silenced.contains(id) => {
                let kept =
                    if obligations[id.index()].fatal { *condition } else { Term::bool(true) };
                stmt.kind = StmtKind::Assume(kept, Premise::Given);
            }
            StmtKind::If(_, then, otherwise) => {
                assume(then, obligations, silenced);
                assume(otherwise, obligations, silenced);
            }
            StmtKind::Loop(Loop { body, .. }) | StmtKind::Block(_, body) => {
                assume(body, obligations, silenced);
            }
            _ => {}
        }
    }
}

fn is_silenced(obligation: &Obligation, sources: &Sources) -> bool {
    let (file, number) = (obligation.span.file, sources.location(obligation.span).line);
    let stands_alone =
        |line: &&str| line.split(MARK).next().is_some_and(|it| matches!(it.trim(), "//" | "/*"));
    let lines = [sources.line(file, number), sources.line(file, number - 1).filter(stands_alone)];
    lines.into_iter().flatten().any(|line| silences(line, obligation.kind))
}

fn silences(line: &str, kind: CheckKind) -> bool {
    let Some((before, after)) = line.split_once(MARK) else { return false };
    let opening = before.trim_end();
    let in_string = opening.replace("\\\"", "").replace("'\"'", "").matches('"').count() % 2 == 1;
    let in_comment = !in_string && (opening.ends_with("//") || opening.ends_with("/*"));
    let Some(rest) = after.trim_start().strip_prefix("ignore").filter(|_| in_comment) else {
        return false;
    };
    let Some(list) = rest.strip_prefix('(') else {
        return !rest.starts_with(|next: char| next.is_alphanumeric() || next == '-');
    };
    let mut names = list.split(')').next().unwrap_or_default().split(',');
    names.any(|name| CheckKind::deserialize(StrDeserializer::<Error>::new(name.trim())) == Ok(kind))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_comment_of_the_right_form_silences() {
        for (line, expected) in [
            ("a[i] = 0; // loopwise: ignore", true),
            ("a[i] = 0; /* loopwise: ignore */", true),
            ("// loopwise: ignore(division, bounds) the caller checks it\r\n", true),
            ("a[i] = 0; // loopwise: ignore(division)", false),
            ("a[i] = 0; // loopwise: ignore(bound)", false),
            ("a[i] = 0; // loopwise: ignored this once", false),
            ("a[i] = 0; // we could write loopwise: ignore", false),
            (r#"a[i] = puts("// loopwise: ignore");"#, false),
        ] {
            assert_eq!(silences(line, CheckKind::Bounds), expected, "{line}");
        }
    }
}
