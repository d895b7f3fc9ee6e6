//! Finds the specifiers and the declared names of declarations.

use smol_str::SmolStr;

use super::expression::Until;
use super::{Scanner, Typedefs};
use crate::c::tokens::{closing, is_modifier, is_type_word, starts_specifiers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    File,
    Block,
    Record,
}

/// What a declarator declares.
#[derive(Default)]
struct Declared<'a> {
    name: Option<&'a str>,
    /// The scope of the first parameter list after the name.
    parameters: Option<Typedefs>,
}

impl<'a> Scanner<'a> {
    pub(super) fn external_declaration(&mut self) {
        match self.peek() {
            ";" | "__asm__" => self.at = self.tokens.len(),
            _ => self.declaration(Context::File),
        }
    }

    pub(super) fn declaration(&mut self, context: Context) {
        let is_typedef = self.specifiers().iter().any(|word| word == "typedef");
        loop {
            // tree-sitter wants a declarator in `struct s { … };` and before a nameless bit-field.
            if matches!(self.peek(), ";" | ":") {
                self.open("x");
            }
            let mut declared = Declared::default();
            self.declarator(&mut declared);
            if let Some(name) = declared.name.filter(|_| context != Context::Record) {
                self.declare(name, is_typedef);
            }
            if self.peek() == "__asm__" && self.ahead(1) == "(" {
                self.at = closing(self.tokens, self.at + 1) + 1;
            }
            if let Some(parameters) = declared.parameters
                && context == Context::File
                && self.tokens.last().is_some_and(|last| last.is("}") || !self.with_body)
                && (self.peek() == "{" || self.type_ahead(0))
            {
                return self.function_body(parameters);
            }
            if self.accept("=") || (context == Context::Record && self.accept(":")) {
                self.expression(Until::Comma);
            }
            if !self.accept(",") {
                break;
            }
        }
        self.accept(";");
    }

    /// Old-style declarations of parameters move into the body, where they redeclare them.
    fn function_body(&mut self, parameters: Typedefs) {
        self.locals.push(parameters);
        self.open("{");
        while self.type_ahead(0) {
            self.declaration(Context::Block);
        }
        if !self.with_body {
            self.at = self.tokens.len();
            self.close("}");
        } else if self.peek() == "{" {
            self.at += 1;
            self.block_items();
        }
        self.locals.pop();
    }

    pub(super) fn type_name(&mut self) {
        self.specifiers();
        self.declarator(&mut Declared::default());
    }

    fn specifiers(&mut self) -> Vec<SmolStr> {
        let first = self.at;
        let mut words = Vec::new();
        let mut has_type = false;
        let mut tagged = None;
        loop {
            let word = self.peek();
            if matches!(word, "struct" | "union" | "enum") {
                tagged = Some(self.out.text.len());
                self.nested(Self::tagged_type);
            } else if word == "__typeof__" {
                self.nested(Self::type_of);
            } else if is_modifier(word) || is_type_word(word) || (!has_type && self.typedef_name())
            {
                words.push(word.into());
                self.at += 1;
            } else {
                break;
            }
            has_type |= !is_modifier(word) && !self.is_prefix(word);
        }
        self.out.specifiers.insert(tagged.unwrap_or(self.out.text.len()), words.clone());
        if tagged.is_none() {
            self.write("int", first, self.at.saturating_sub(1).max(first));
        }
        words
    }

    /// Whether the specifier just read is an undeclared name that a type follows, and so a macro
    /// from a missing header. If none follows, it is a type from one, here and from now on.
    fn is_prefix(&mut self, word: &str) -> bool {
        if starts_specifiers(word) || self.lookup(word).is_some() {
            return false;
        }
        let is_prefix = self.typedef_name() || starts_specifiers(self.peek());
        if !is_prefix {
            self.file_scope.insert(word.into(), true);
        }
        is_prefix
    }

    /// Where a type is expected, whether the next name is one.
    fn typedef_name(&self) -> bool {
        let followed_as_type = || {
            self.name_ahead(1)
                || self.ahead(1) == "*"
                || starts_specifiers(self.ahead(1))
                || (self.ahead(1) == "(" && self.ahead(2) == "*")
        };
        self.name_ahead(0) && self.lookup(self.peek()).unwrap_or_else(followed_as_type)
    }

    /// tree-sitter has no `typeof`, but `_Alignas` takes the same operands in the same place.
    fn type_of(&mut self) {
        self.replace("_Alignas");
        self.accept("(");
        if self.type_ahead(0) {
            self.type_name();
        } else {
            self.expression(Until::End);
        }
        self.accept(")");
    }

    fn tagged_type(&mut self) {
        let is_enum = self.peek() == "enum";
        self.copy();
        if self.name_ahead(0) {
            self.replace("x");
        }
        if !self.accept("{") {
            return;
        }
        while !matches!(self.peek(), "}" | "") {
            let before = self.at;
            match self.peek() {
                _ if is_enum => self.enumerator(),
                ";" => self.at += 1,
                _ => self.declaration(Context::Record),
            }
            if self.at == before {
                self.copy();
            }
        }
        self.accept("}");
    }

    fn enumerator(&mut self) {
        if self.name_ahead(0) {
            self.declare(self.peek(), false);
            self.replace("x");
        }
        if self.accept("=") {
            self.expression(Until::Comma);
        }
        self.accept(",");
    }

    fn declarator(&mut self, declared: &mut Declared<'a>) {
        while self.accept("*") || self.accept("const") || self.accept("volatile") {}
        if self.name_ahead(0) {
            declared.name = Some(self.peek());
            self.replace("x");
        } else if self.peek() == "(" && self.ahead(1) != ")" && !self.type_ahead(1) {
            self.parenthesised_declarator(declared);
        }
        loop {
            if self.accept("[") {
                while matches!(self.peek(), "static" | "const" | "volatile") {
                    self.at += 1;
                }
                self.expression(Until::End);
                self.accept("]");
            } else if self.accept("(") {
                let scope = self.scoped(Self::parameters);
                declared.parameters.get_or_insert(scope);
            } else {
                return;
            }
        }
    }

    /// Parentheses that hold no `*` change nothing, and could be taken for a parameter list.
    fn parenthesised_declarator(&mut self, declared: &mut Declared<'a>) {
        let word = |bracket| if self.ahead(1) == "*" { bracket } else { "" };
        let (open, close) = (word("("), word(")"));
        self.replace(open);
        self.nested(|scanner| scanner.declarator(declared));
        if self.peek() == ")" {
            self.replace(close);
        }
    }

    fn parameters(&mut self) {
        while !matches!(self.peek(), ")" | "{" | ";" | "") {
            if !self.accept("...") {
                self.specifiers();
                let mut declared = Declared::default();
                self.declarator(&mut declared);
                declared.name.inspect(|name| self.declare(name, false));
            }
            if !self.accept(",") {
                break;
            }
        }
        self.accept(")");
    }
}
