//! Words, lines and comments of source text.

use std::collections::BTreeSet;

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Where `word` stands as a whole identifier.
pub(super) fn find_word<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> + 't {
    let found = text.match_indices(word).map(|(at, _)| at);
    found.filter(move |&at| {
        !text[..at].ends_with(is_word_part) && !text[at + word.len()..].starts_with(is_word_part)
    })
}

pub(super) fn has_word(text: &str, word: &str) -> bool {
    find_word(text, word).next().is_some()
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word_part(c)).filter(|word| !word.is_empty())
}

/// The C variable that a name such as `*p`, `s[` or `\at(p, Pre)[` starts from.
pub(super) fn root(name: &str) -> &str {
    words(name).nth(usize::from(name.starts_with('\\'))).unwrap_or(name)
}

/// The identifiers outside comments.
pub(super) fn identifiers(mut code: &str) -> BTreeSet<&str> {
    let mut found = BTreeSet::new();
    loop {
        let openings =
            code.match_indices('/').filter_map(|(at, _)| match code.get(at..at + 2)? {
                "/*" => Some((at, "*/")),
                "//" => Some((at, "\n")),
                _ => None,
            });
        let opening = openings.into_iter().next();
        found.extend(words(&code[..opening.map_or(code.len(), |(at, _)| at)]));
        match opening.and_then(|(at, closing)| code[at + 2..].split_once(closing)) {
            Some((_, rest)) => code = rest,
            None => return found,
        }
    }
}

/// The names that the text defines as macros.
pub(super) fn macros(text: &str) -> impl Iterator<Item = &str> {
    let directives = text.lines().filter_map(|line| line.trim_start().strip_prefix('#'));
    directives.filter_map(|rest| words(rest.trim_start().strip_prefix("define")?).next())
}

pub(super) fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
}

/// The blanks that the line at `offset` starts with.
pub(super) fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..offset];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// How the line at `offset` ends, or else the one before it.
pub(super) fn line_end(text: &str, offset: usize) -> &'static str {
    let next = text[offset..].find(['\n', '\r']).map(|at| offset + at);
    let Some(at) = next.or_else(|| text[..offset].rfind(['\n', '\r'])) else { return "\n" };
    match &text[at..] {
        rest if rest.starts_with("\r\n") || text[..at].ends_with('\r') => "\r\n",
        rest if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}
