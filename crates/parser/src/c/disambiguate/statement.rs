//! Tells declarations from other statements, and puts every inner statement in braces.

use super::Scanner;
use super::declaration::Context;
use super::expression::Until;

impl Scanner<'_> {
    pub(super) fn block(&mut self) {
        self.accept("{");
        self.scoped(Self::block_items);
    }

    /// Up to and including the closing brace.
    pub(super) fn block_items(&mut self) {
        while !matches!(self.peek(), "}" | "") {
            let before = self.at;
            if !self.label() {
                self.statement();
            }
            if self.at == before {
                self.copy();
            }
        }
        self.accept("}");
    }

    fn statement(&mut self) {
        match self.peek() {
            "{" => self.block(),
            "if" => {
                self.head();
                self.body();
                if self.accept("else") {
                    self.body();
                }
            }
            "while" | "switch" => {
                self.head();
                self.body();
            }
            "do" => {
                self.copy();
                self.body();
                self.head();
                self.accept(";");
            }
            "for" => _ = self.scoped(Self::for_statement),
            "goto" if self.name_ahead(1) => {
                self.copy();
                self.replace("x");
                self.accept(";");
            }
            "return" | "break" | "continue" => {
                self.copy();
                self.simple_statement();
            }
            _ => self.simple_statement(),
        }
    }

    fn simple_statement(&mut self) {
        let undeclared = self.name_ahead(0) && self.lookup(self.peek()).is_none();
        if self.type_ahead(0) || (undeclared && self.ahead(1) == "*") {
            self.declaration(Context::Block);
        } else {
            self.expression(Until::End);
            self.accept(";");
        }
    }

    /// A keyword and the expression in parentheses after it.
    fn head(&mut self) {
        self.copy();
        self.accept("(");
        self.expression(Until::End);
        self.accept(")");
    }

    fn for_statement(&mut self) {
        self.copy();
        self.accept("(");
        self.simple_statement();
        self.expression(Until::End);
        self.accept(";");
        self.expression(Until::End);
        self.accept(")");
        self.body();
    }

    fn body(&mut self) {
        if matches!(self.peek(), "{" | "}" | "") {
            return self.block();
        }
        self.open("{");
        self.scoped(|scanner| {
            while scanner.label() {}
            scanner.statement();
        });
        self.close("}");
    }

    /// A label becomes a statement of its own. A range of cases becomes a pair.
    fn label(&mut self) -> bool {
        if self.accept("case") {
            self.open("(");
            self.expression(Until::Colon);
            if self.peek() == "..." {
                self.replace(",");
                self.expression(Until::Colon);
            }
            self.close(")");
        } else if self.name_ahead(0) && self.ahead(1) == ":" {
            self.replace("x");
        } else if !self.accept("default") {
            return false;
        }
        self.accept(":");
        self.close(";");
        true
    }
}
