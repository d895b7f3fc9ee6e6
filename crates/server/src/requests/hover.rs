//! A loop's summary and invariant, on its header; a function's status and assumptions, on its name.

use loopwise_analysis::report::Loop;
use tower_lsp_server::ls_types::{Hover, HoverContents, Position};

use crate::document::Document;
use crate::markup::Page;
use crate::results::Part;
use crate::session::Session;
use crate::status;
use crate::text::touches;

pub(crate) fn handle(session: &Session, document: &Document, position: Position) -> Option<Hover> {
    let mut page = Page::new(session.support().markdown);
    let range = document.parts().find_map(|part| {
        let under_cursor =
            |location| part.view.range(location).filter(|&range| touches(range, position));
        if let Some((found, range)) =
            part.findings.loops.iter().find_map(|found| Some((found, under_cursor(&found.header)?)))
        {
            describe_loop(&mut page, found);
            return Some(range);
        }
        let range = under_cursor(&part.findings.function.as_ref()?.location)?;
        // The findings of an earlier check give no verdict.
        document.latest()?.results.findings(part.name)?;
        describe_function(&mut page, part);
        Some(range)
    })?;
    Some(Hover { contents: HoverContents::Markup(page.finish()), range: Some(range) })
}

fn describe_loop(page: &mut Page, found: &Loop) {
    if found.summary.trim_end().contains('\n') {
        page.code("text", &found.summary);
    } else {
        page.paragraph(&found.summary);
    }
    if found.invariants.is_empty() {
        return;
    }
    let invariants =
        found.invariants.iter().map(|invariant| format!("loop invariant {invariant};"));
    let assigns =
        (!found.assigns.is_empty()).then(|| format!("loop assigns {};", found.assigns.join(", ")));
    let variant = found.variant.iter().map(|variant| format!("loop variant {variant};"));
    page.paragraph("Invariant:");
    annotation(page, invariants.chain(assigns).chain(variant));
}

fn describe_function(page: &mut Page, part: Part) {
    let (_, summary) = status::verdict(part.findings);
    page.paragraph(&format!("loopwise: {summary}"));
    let requires = part.findings.function.iter().flat_map(|function| &function.requires);
    if requires.clone().next().is_some() {
        page.paragraph("Inferred preconditions:");
        annotation(page, requires.map(|clause| format!("requires {clause};")));
    }
    if !part.findings.assumptions.is_empty() {
        page.paragraph("Assumptions:");
        page.list(part.findings.assumptions.iter().map(|note| note.text.as_str()));
    }
}

fn annotation(page: &mut Page, clauses: impl Iterator<Item = String>) {
    page.code("c", &format!("/*@ {} */", clauses.collect::<Vec<_>>().join("\n    ")));
}
