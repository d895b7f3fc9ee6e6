//! Writes clauses into source text, in its own indentation and line ends.

use std::ops::Range;

use itertools::Itertools;

use super::text::{find_word, indentation, line_end, line_start, words};

/// Replaces a range of bytes.
pub(super) type Replacement = (Range<usize>, String);

/// A new annotation before the code at `offset`. A clause may have `\n` between its lines.
pub(super) fn new_annotation(text: &str, offset: usize, clauses: &[String]) -> Replacement {
    let (eol, start) = (line_end(text, offset), line_start(text, offset));
    let outer = indentation(text, offset);
    let is_first = start + outer.len() == offset;
    let step = if outer.contains('\t') { "\t" } else { "  " };
    let indent = if is_first { outer.to_owned() } else { format!("{outer}{step}") };
    let lines =
        clauses.iter().flat_map(|clause| clause.lines()).join(&format!("{eol}{indent}    "));
    let comment = format!("{indent}/*@ {lines}{eol}{indent}*/{eol}");
    match is_first {
        true => (start..start, comment),
        false => (
            text[..offset].trim_end_matches([' ', '\t']).len()..offset,
            format!("{eol}{comment}{indent}"),
        ),
    }
}

/// The definitions of logic functions, before the function that starts at `offset`.
pub(super) fn new_definition(text: &str, offset: usize, definition: &str) -> Replacement {
    let (range, comment) = new_annotation(text, offset, &[definition.to_owned()]);
    let gap = if range.is_empty() { line_end(text, offset) } else { "" };
    (range, comment + gap)
}

/// Adds clauses to the annotation in `comment`, each before the first clause that must follow it.
pub(super) fn merged(text: &str, comment: Range<usize>, clauses: &[String]) -> Option<Replacement> {
    let (eol, old) = (line_end(text, comment.start), &text[comment.clone()]);
    let lead = &text[line_start(text, comment.start)..comment.start];
    let margin = blanked(lead);
    let mut new = if old.starts_with("//") { as_block(old, eol, &margin)? } else { old.to_owned() };
    for clause in clauses {
        let code = without_remarks(&new);
        let starts = clause_starts(&code);
        let column = |at: usize| match line_start(&new, at) {
            0 => format!("{margin}    "),
            start => continuation(&new[start..at], &margin),
        };
        let gap = format!("{eol}{}", column(starts.last().map_or(0, |(at, _)| *at)));
        match starts.iter().find(|(_, other)| *other > rank(clause)) {
            Some(&(at, _)) => new.insert_str(at, &format!("{clause}{gap}")),
            None => {
                let last = code.rfind(';')? + 1;
                let line = last + code[last..].find(['\n', '\r']).unwrap_or(0);
                let is_remark = code[last..line].trim().is_empty();
                new.insert_str(if is_remark { line } else { last }, &format!("{gap}{clause}"));
            }
        }
    }
    Some(trimmed(old, &new, comment.start))
}

/// A run of `//@` lines as one comment, since a loop or a function takes only one.
fn as_block(lines: &str, eol: &str, margin: &str) -> Option<String> {
    let inner = lines.lines().map(|line| line.trim().strip_prefix("//@").unwrap_or(line).trim());
    let inner = inner.filter(|line| !line.is_empty()).join(&format!("{eol}{margin}    "));
    (!inner.contains("*/") && !inner.contains("/*")).then(|| format!("/*@ {inner}{eol}{margin}*/"))
}

/// What goes before a clause to put it under one that has `prefix` before it on its line.
fn continuation(prefix: &str, margin: &str) -> String {
    let is_blank = prefix.chars().all(|c| c.is_whitespace() || c == '@');
    if is_blank { prefix.to_owned() } else { format!("{margin}    ") }
}

fn blanked(text: &str) -> String {
    text.chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
}

/// The annotation with blanks for its `//` comments, byte for byte.
fn without_remarks(annotation: &str) -> String {
    let lines = annotation.split_inclusive(['\n', '\r']).map(|line| {
        let end = line.trim_end_matches(['\n', '\r']).trim_end_matches("*/").len();
        let start = line[..end].find("//").unwrap_or(end);
        format!("{}{}{}", &line[..start], " ".repeat(end - start), &line[end..])
    });
    lines.collect()
}

/// ACSL orders a loop's clauses: invariants and `assigns`, then behaviors, then the variant. In a
/// contract, `requires` come first.
fn rank(clause: &str) -> usize {
    match words(clause).filter(|word| !matches!(*word, "check" | "admit")).take(2).collect_vec()[..]
    {
        ["requires", ..] | ["loop", "invariant"] => 0,
        ["for", ..] => 2,
        ["loop", "variant"] => 3,
        _ => 1,
    }
}

/// Where each clause starts, and its rank.
fn clause_starts(code: &str) -> Vec<(usize, usize)> {
    const KEYWORDS: [&str; 12] = [
        "loop",
        "for",
        "check",
        "admit",
        "requires",
        "terminates",
        "decreases",
        "assigns",
        "ensures",
        "exits",
        "allocates",
        "behavior",
    ];
    let found = KEYWORDS.iter().flat_map(|keyword| find_word(code, keyword));
    let is_start = |at: &usize| {
        let before = code[..*at].trim_end_matches(|c: char| c.is_whitespace() || c == '@');
        before.ends_with(';') || before == "/*"
    };
    found.filter(is_start).sorted().map(|at| (at, rank(&code[at..]))).collect()
}

/// The replacement of `old`, which starts at `offset`, without what `new` shares with it.
fn trimmed(old: &str, new: &str, offset: usize) -> Replacement {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    };
    let head = shared(&mut old.chars().zip(new.chars()));
    let tail = shared(&mut old[head..].chars().rev().zip(new[head..].chars().rev()));
    // An editor has no position between the two bytes of a line end.
    let splits = |at: usize| old[..at].ends_with('\r') && old[at..].starts_with('\n');
    let (head, tail) =
        (head - usize::from(splits(head)), tail - usize::from(splits(old.len() - tail)));
    (offset + head..offset + old.len() - tail, new[head..new.len() - tail].to_owned())
}
