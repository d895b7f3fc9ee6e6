//! The failing instance of an annotation as a C `assert`, and where it belongs.

use loopwise_ir::{FileId, LoopForm, LoopInfo, Name, Span, Term};

use crate::counterexample::Failure;
use crate::counterexample::c_text::{Names, widened};

pub(super) const RESULT: &str = "test_result";

pub(super) enum Assertion {
    /// This text goes into the checked file at this offset.
    Inserted(usize, String),
    /// This condition is asserted once the entry point has returned.
    AfterCall(String),
}

pub(super) fn assertion(instance: Term, failure: &Failure) -> Option<Assertion> {
    let (program, obligation) = (failure.program, failure.obligation());
    let span = obligation.span;
    // A test that could not pass would show nothing.
    if instance.is_false() {
        return None;
    }
    let is_its_loop = |info: &&LoopInfo| {
        info.calls == obligation.calls && info.annotation.is_some_and(|it| it.contains(span))
    };
    if let Some(info) = program.loops.iter().find(is_its_loop) {
        let names = info.scope.iter().rev().filter(|name| !name.parts[0].starts_with('\\'));
        let names: Names = names.map(|name| (name.variable, name.clone())).collect();
        return in_loop_test(info, &widened(&names, instance)?, failure);
    }
    // Inside a call, memory goes by other names than those that it was declared with.
    if !obligation.calls.is_empty() || obligation.function != program.source.function {
        return None;
    }
    let entry = failure.unit.functions().iter().find(|it| it.name == obligation.function)?;
    if entry.name_span.to(Span { start: entry.span.end, ..entry.span }).contains(span) {
        return as_statement(span, &widened(&program.source.names, instance)?, failure);
    }
    let mut names = program.source.names.clone();
    names.extend(program.source.interface.result.map(|variable| {
        let (origin, base, declaration, is_opaque) = Default::default();
        (
            variable,
            Name { variable, parts: vec![RESULT.to_owned()], origin, base, declaration, is_opaque },
        )
    }));
    widened(&names, instance).map(Assertion::AfterCall)
}

fn in_loop_test(info: &LoopInfo, condition: &str, failure: &Failure) -> Option<Assertion> {
    let header = failure.sources.text(info.header);
    let opening = match failure.sources.text(info.keyword) {
        _ if info.form != LoopForm::Statement || info.header.file != FileId::MAIN => return None,
        "for" => header.find(';')? + 1,
        "while" => header.find('(')? + 1,
        _ => return None,
    };
    let test = if header[opening..].trim_start().starts_with(';') { "1" } else { "" };
    let offset = info.header.start + opening as u32;
    let [own, resumed] = [failure.obligation().span, Span { start: offset, ..info.header }]
        .map(|span| failure.sources.location(span).line);
    let text = format!("\n#line {own}\nassert({condition}), {test}\n#line {resumed}\n");
    Some(Assertion::Inserted(offset as usize, text))
}

/// Goes before the comment that holds the annotation.
fn as_statement(span: Span, condition: &str, failure: &Failure) -> Option<Assertion> {
    let before = failure.sources.text(Span { start: 0, ..span });
    let opening =
        before.rfind("/*@").max(before.rfind("//@")).filter(|_| span.file == FileId::MAIN)?;
    // A `requires` fails at a call, which is in no annotation.
    let comment = &before[opening..];
    if comment.contains(if comment.starts_with("//") { "\n" } else { "*/" }) {
        return None;
    }
    let starts_a_body =
        [")", "else", "do"].iter().any(|end| before[..opening].trim_end().ends_with(end));
    Some(Assertion::Inserted(
        opening,
        match starts_a_body {
            true => format!("if (assert({condition}), 0) {{}} else "),
            false => format!("assert({condition}); "),
        },
    ))
}
