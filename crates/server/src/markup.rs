//! Writes text for the client, so that nothing from the source acts as markup or as an escape.

use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

/// Spells out the characters that would steer a terminal or reorder the text around them.
pub(crate) fn printable(text: &str) -> String {
    let mut printed = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (character.is_control() && !matches!(character, '\n' | '\t')) {
            printed.extend(character.escape_default());
        } else {
            printed.push(character);
        }
    }
    printed
}

/// `1 loop`, `2 loops`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A hover's contents, in Markdown or as plain text.
pub(crate) struct Page {
    markdown: bool,
    blocks: Vec<String>,
}

impl Page {
    pub(crate) fn new(markdown: bool) -> Page {
        Page { markdown, blocks: Vec::new() }
    }

    /// Adds a paragraph, in which source text stands in backticks.
    pub(crate) fn paragraph(&mut self, text: &str) {
        self.blocks.push(self.prose(text));
    }

    pub(crate) fn list<'a>(&mut self, items: impl Iterator<Item = &'a str>) {
        let items: Vec<_> = items.map(|item| format!("- {}", self.prose(item))).collect();
        self.blocks.push(items.join("\n"));
    }

    pub(crate) fn code(&mut self, language: &str, text: &str) {
        let text = printable(text.trim_end());
        let longest_run = text.split(|character| character != '`').map(str::len).max();
        let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
        self.blocks.push(if self.markdown {
            format!("{fence}{language}\n{text}\n{fence}")
        } else {
            text
        });
    }

    pub(crate) fn finish(self) -> MarkupContent {
        let kind = if self.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }

    fn prose(&self, text: &str) -> String {
        let text = printable(text).replace('\n', " ");
        if !self.markdown {
            return text;
        }
        let parts: Vec<_> = text.split('`').collect();
        // Backticks that do not pair off, or that touch, come from the source.
        if parts.len() % 2 == 0 || text.contains("``") {
            return escaped(&text);
        }
        let parts = parts.iter().enumerate();
        parts
            .map(|(index, part)| if index % 2 == 0 { escaped(part) } else { format!("`{part}`") })
            .collect()
    }
}

fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        // Renderers make links of bare addresses.
        let starts_link =
            text[at..].starts_with("://") || (character == '.' && text[..at].ends_with("www"));
        if starts_link || "\\`*_[]<>&#|~$@".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn markdown(write: impl FnOnce(&mut Page)) -> String {
        let mut page = Page::new(true);
        write(&mut page);
        page.finish().value
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let page = markdown(|page| page.code("c", "a\n```\n<b>\u{1b}[31m"));
        assert_eq!(page, "````c\na\n```\n<b>\\u{1b}[31m\n````");
    }

    #[test]
    fn prose_keeps_only_its_code_spans() {
        let prose = |text| markdown(|page| page.paragraph(text));
        assert_eq!(prose("`a[*p]` is *not* <b>"), r"`a[*p]` is \*not\* \<b\>");
        assert_eq!(prose("`f(\"`[x](a://b)\")`"), r#"\`f("\`\[x\](a\://b)")\`"#);
        assert_eq!(prose("`a\n\n<b>`"), "`a  <b>`");
    }
}
