//! Finds the type names inside expressions, and hides the operands' names from tree-sitter.

use super::Scanner;
use crate::c::tokens::{closing, is_assignment, starts_specifiers};
use crate::preprocess::TokenKind;

/// What ends an expression, besides a semicolon or a closing bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    End,
    Comma,
    Colon,
}

impl Scanner<'_> {
    pub(super) fn expression(&mut self, until: Until) {
        self.nested(|scanner| scanner.operands_and_operators(until));
    }

    fn operands_and_operators(&mut self, until: Until) {
        let mut open_conditionals = 0;
        let mut after_operand = false;
        loop {
            match self.peek() {
                ";" | ")" | "]" | "}" | "" => return,
                "," if until == Until::Comma && open_conditionals == 0 => return,
                ":" | "..." if until == Until::Colon && open_conditionals == 0 => return,
                "?" => open_conditionals += 1,
                ":" => open_conditionals -= 1,
                _ => {}
            }
            after_operand = self.piece(after_operand);
        }
    }

    /// Writes an operator, an operand or a group, and tells whether an operand ends there.
    fn piece(&mut self, after_operand: bool) -> bool {
        match self.peek() {
            "(" if after_operand => self.arguments(),
            "(" => return self.parentheses(),
            "[" => self.group("]"),
            "{" => self.group("}"),
            "." | "->" if self.name_ahead(1) => {
                self.copy();
                self.replace("x");
            }
            "++" | "--" => {
                self.copy();
                return after_operand;
            }
            "sizeof" | "_Alignof" if self.ahead(1) == "(" && self.type_ahead(2) => self.measure(),
            "_Generic" => self.generic_selection(),
            "__asm__" => self.assembly(),
            _ if self.kind_ahead(0) == Some(TokenKind::String) => self.strings(),
            _ if self.name_ahead(0) => {
                self.replace(if is_assignment(self.ahead(1)) { "x" } else { "0" });
            }
            _ if matches!(self.kind_ahead(0), Some(TokenKind::Number | TokenKind::Char)) => {
                self.replace("0");
            }
            word => {
                if starts_specifiers(word) {
                    self.replace("@")
                } else {
                    self.copy()
                }
                return false;
            }
        }
        true
    }

    fn group(&mut self, close: &str) {
        self.copy();
        self.expression(Until::End);
        self.accept(close);
    }

    /// Tells whether they hold an operand, rather than the type of a cast.
    fn parentheses(&mut self) -> bool {
        let unknown_cast = self.name_ahead(1)
            && self.lookup(self.ahead(1)).is_none()
            && self.ahead(2) == ")"
            && (self.name_ahead(3)
                || self.ahead(3) == "{"
                || self.kind_ahead(3) == Some(TokenKind::Number));
        if unknown_cast {
            self.declare(self.ahead(1), true);
        }
        self.copy();
        let is_type = self.type_ahead(0);
        match self.peek() {
            _ if is_type => self.type_name(),
            "{" => self.block(),
            _ => self.expression(Until::End),
        }
        self.accept(")");
        !is_type
    }

    /// A type among the arguments, as of `offsetof`, is wrapped in `sizeof`.
    fn arguments(&mut self) {
        self.copy();
        loop {
            if self.type_ahead(0) {
                self.open("sizeof (");
                self.type_name();
                self.close(")");
            } else {
                self.expression(Until::Comma);
            }
            if !self.accept(",") {
                break;
            }
        }
        self.accept(")");
    }

    /// The extra parentheses keep `sizeof (int) * n` from being read as a cast of `*n`.
    fn measure(&mut self) {
        self.open("(");
        self.copy();
        self.parentheses();
        if self.peek() == "{" {
            self.group("}");
        }
        self.close(")");
    }

    fn generic_selection(&mut self) {
        self.copy();
        self.accept("(");
        self.expression(Until::Comma);
        while self.accept(",") {
            if self.peek() == "default" {
                self.replace("int")
            } else {
                self.type_name()
            }
            self.accept(":");
            self.expression(Until::Comma);
        }
        self.accept(")");
    }

    fn strings(&mut self) {
        let first = self.at;
        while self.kind_ahead(0) == Some(TokenKind::String) {
            self.at += 1;
        }
        self.write("0", first, self.at - 1);
    }

    fn assembly(&mut self) {
        let first = self.at;
        while !matches!(self.peek(), "(" | ";" | "") {
            self.at += 1;
        }
        if self.peek() == "(" {
            self.at = closing(self.tokens, self.at) + 1;
        }
        self.write("0", first, self.at - 1);
    }
}
