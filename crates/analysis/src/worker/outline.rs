//! What is known of a file once it is parsed.

use itertools::Itertools;
use loopwise_parser as parser;

use super::context::Context;
use crate::call_graph::CallGraph;
use crate::protocol::Outline;
use crate::report::{Function, Message, Severity, Verdict};

/// Further messages would only bury the first ones.
const MOST_MESSAGES: usize = 20;

pub(super) fn outline(context: &Context) -> Outline {
    let unit = context.unit;
    let headers = unit.files().iter().skip(1).filter(|file| !file.modelled);
    let worst = unit.messages().iter().map(|message| message.severity).max();
    let mut outline = Outline {
        at_best: match worst {
            Some(parser::Severity::Fatal) => Verdict::Error,
            Some(parser::Severity::Error) if unit.functions().is_empty() => Verdict::Error,
            Some(parser::Severity::Error) => Verdict::Unknown,
            Some(parser::Severity::Warning) | None => Verdict::Proved,
        },
        messages: messages(context),
        functions: unit.functions().iter().map(|found| function(found, context)).collect(),
        headers: headers.map(|file| file.path.display().to_string().into()).unique().collect(),
    };
    if let Some(entry) = &context.request.settings.entry
        && outline.at_best != Verdict::Error
    {
        choose_entry(&mut outline, entry, unit);
    }
    outline
}

fn function(function: &parser::Function, context: &Context) -> Function {
    Function {
        name: function.name.clone(),
        location: context.sources.location(function.name_span),
        extent: context.sources.location(function.span),
        entry_point: function.is_entry_point,
        calls: function.calls.clone(),
        status: None,
        requires: Vec::new(),
        requires_edits: Vec::new(),
        search_tree: None,
    }
}

/// The contracts that stand in for the entry point's calls must be checked too.
fn choose_entry(outline: &mut Outline, entry: &str, unit: &parser::Unit) {
    let functions = outline.functions.clone();
    let reached = CallGraph::new(&functions).reachable([entry], |_| true);
    if reached.is_empty() {
        let text = format!("the entry point `{entry}` is not defined here");
        outline.messages.push(Message { severity: Severity::Error, location: None, text });
        outline.at_best = Verdict::Error;
    }
    for (function, parsed) in outline.functions.iter_mut().zip(unit.functions()) {
        function.entry_point = function.name == entry
            || parsed.has_contract && reached.contains(function.name.as_str());
    }
}

fn messages(context: &Context) -> Vec<Message> {
    let all = context.unit.messages();
    let kept = all.iter().enumerate().filter(|(position, message)| {
        *position < MOST_MESSAGES || message.severity == parser::Severity::Fatal
    });
    let convert = |(_, message): (_, &parser::Message)| Message {
        severity: match message.severity {
            parser::Severity::Warning => Severity::Warning,
            parser::Severity::Error | parser::Severity::Fatal => Severity::Error,
        },
        location: Some(context.sources.location(message.span)),
        text: message.text.clone(),
    };
    let mut messages = kept.map(convert).collect_vec();
    if messages.len() < all.len() {
        let text = format!("{} more messages are not shown", all.len() - messages.len());
        messages.push(Message { severity: Severity::Note, location: None, text });
    }
    messages
}
