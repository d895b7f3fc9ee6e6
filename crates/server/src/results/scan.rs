//! Just enough of C's lexical grammar to tell the edits that cannot change a function's meaning.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Space,
    Comment,
    Annotation,
    Code,
}

/// What bears on every function of a text: the code between them, and the directives within them.
///
/// Each function stands as an empty string, unless a comment or a literal has swallowed its start.
pub(super) fn surroundings<'a>(text: &'a str, functions: &[Range<usize>]) -> Vec<&'a str> {
    let mut found = Vec::new();
    let mut functions = functions.iter().peekable();
    let mut in_directive = false;
    for (kind, range) in tokens(text) {
        let token = &text[range.clone()];
        while functions.next_if(|function| function.end <= range.start).is_some() {}
        let function = functions.peek().filter(|function| function.start <= range.start);
        if function.is_some_and(|function| function.start == range.start) {
            found.push("");
        }
        in_directive |= token == "#";
        // A comment that speaks to loopwise may silence a finding.
        let matters = kind != Kind::Space && (kind != Kind::Comment || token.contains("loopwise"));
        if in_directive || (matters && function.is_none()) {
            found.push(token);
        }
        in_directive &= token != "\n";
    }
    found
}

pub(super) fn in_annotation(text: &str, offset: usize) -> bool {
    tokens(text).any(|(kind, range)| kind == Kind::Annotation && range.contains(&offset))
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word(character))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn tokens(text: &str) -> impl Iterator<Item = (Kind, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        let (kind, length) = first_token(&text[start..])?;
        end += length;
        Some((kind, start..end))
    })
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let comment =
        if text.as_bytes().get(2) == Some(&b'@') { Kind::Annotation } else { Kind::Comment };
    Some(if let Some(body) = text.strip_prefix("/*") {
        (comment, body.find("*/").map_or(text.len(), |end| end + "/**/".len()))
    } else if text.starts_with("//") {
        (comment, line_length(text))
    } else if let Some(splice) = ["\\\n", "\\\r\n"].iter().find(|splice| text.starts_with(*splice))
    {
        (Kind::Code, splice.len())
    } else if matches!(first, '"' | '\'') {
        (Kind::Code, literal_length(text, first))
    } else if is_word(first) {
        (Kind::Code, words(text).next()?.len())
    } else if first.is_whitespace() || first == '\u{feff}' {
        (Kind::Space, first.len_utf8())
    } else {
        (Kind::Code, first.len_utf8())
    })
}

/// Up to the first line end that no backslash continues.
fn line_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(at, _)| at);
    ends.find(|&at| !text[..at].trim_end_matches('\r').ends_with('\\')).unwrap_or(text.len())
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' => return at,
            _ if character == quote => return at + 1,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the texts agree around their functions, which stand between `«` and `»`.
    fn same(one: &str, other: &str) -> bool {
        let around = |text: &str| {
            let starts = text.match_indices('«').map(|(at, _)| at);
            let ends = text.match_indices('»').map(|(at, mark)| at + mark.len());
            let functions: Vec<_> = starts.zip(ends).map(|(start, end)| start..end).collect();
            format!("{:?}", surroundings(text, &functions))
        };
        around(one) == around(other)
    }

    #[test]
    fn comments_blank_lines_and_bodies_do_not_matter() {
        assert!(same("int n;\n«f{a}»\n«g{}»", "// n\n\nint  n; /* m */\n«f{b}»\n\n«g{}»\n"));
        assert!(same("«f{}» «g{}»", "«f{ \"/*\" '#' }» «g{}»"));
    }

    #[test]
    fn declarations_directives_and_annotations_matter() {
        assert!(!same("int a[4]; «f{}»", "int a[5]; «f{}»"));
        assert!(!same("#define N 1 + 1\n«f{}»", "#define N 1\n + 1\n«f{}»"));
        assert!(!same("#define F(x) x\n«f{}»", "#define F (x) x\n«f{}»"));
        assert!(!same("«f{}» «g{}»", "«f{\n#undef N\n}» «g{}»"));
        assert!(!same("«f{}»", "/*@ requires 0; */ «f{}»"));
    }

    #[test]
    fn a_comment_that_swallows_a_function_matters() {
        assert!(!same("«f{}» «g{}»", "«f{ /* }» «g{}»"));
        assert!(!same("// a\n«f{}»", "// a\\\n«f{}»"));
    }
}
