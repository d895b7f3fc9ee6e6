//! Type names and lists of typed variables.

use smol_str::SmolStr;

use super::{Parsed, Parser};
use crate::acsl::ast::{Binder, TypeName};

const BASIC: [&str; 14] = [
    "void", "_Bool", "char", "short", "int", "long", "signed", "unsigned", "float", "double",
    "__int128", "integer", "real", "boolean",
];
const TAGGED: [&str; 3] = ["struct", "union", "enum"];
const QUALIFIERS: [&str; 5] = ["const", "volatile", "restrict", "__restrict", "\\ghost"];

impl Parser<'_> {
    pub(super) fn starts_type(&self, ahead: usize) -> bool {
        let word = self.text(ahead);
        [&BASIC[..], &TAGGED, &QUALIFIERS].iter().any(|words| words.contains(&word))
            || (self.is_name(ahead) && (self.is_type)(word))
    }

    pub(super) fn type_name(&mut self) -> Parsed<TypeName> {
        Ok(TypeName { words: self.specifiers()?, pointers: self.stars() })
    }

    /// A type name and the parenthesis after it.
    pub(super) fn closed_type(&mut self) -> Parsed<TypeName> {
        let type_name = self.type_name()?;
        self.expect(")").map(|()| type_name)
    }

    /// `integer i, j, int *p`: a variable without a type has the one before.
    pub(super) fn binders(&mut self) -> Parsed<Vec<Binder>> {
        let mut words = Vec::new();
        self.list(|this| {
            this.check_length()?;
            let has_type =
                this.is_name(0) && (this.is_name(1) || matches!(this.text(1), "*" | "<"));
            if words.is_empty() || has_type {
                words = this.specifiers()?;
            }
            let mut pointers = this.stars();
            let name = this.name()?;
            if this.text(0) == "[" {
                this.skip_brackets()?;
                pointers += 1;
            }
            Ok(Binder { name, type_name: TypeName { words: words.clone(), pointers } })
        })
    }

    fn specifiers(&mut self) -> Parsed<Vec<SmolStr>> {
        const MOST_WORDS: usize = 4;
        let mut words = Vec::new();
        self.skip_qualifiers();
        while BASIC.contains(&self.text(0)) && words.len() < MOST_WORDS {
            words.push(self.name()?);
            self.skip_qualifiers();
        }
        if words.is_empty() {
            if TAGGED.contains(&self.text(0)) {
                words.push(self.name()?);
            }
            words.push(self.name().map_err(|_| self.expected("a type"))?);
            self.skip_type_arguments();
            self.skip_qualifiers();
        }
        Ok(words)
    }

    /// Skips the `<integer>` of `set<integer>`. No generic type is supported, so none needs it.
    pub(super) fn skip_type_arguments(&mut self) {
        if self.eat("<") {
            while self.is_name(0) || matches!(self.text(0), "*" | "," | "<" | ">" | ">>") {
                self.position += 1;
                if self.tokens[self.position - 1].text.starts_with('>') {
                    break;
                }
            }
        }
    }

    fn stars(&mut self) -> usize {
        let mut count = 0;
        while self.eat("*") {
            count += 1;
            self.skip_qualifiers();
        }
        count
    }

    fn skip_qualifiers(&mut self) {
        while QUALIFIERS.contains(&self.text(0)) {
            self.position += 1;
        }
    }
}
