//! Goes on after code that cannot be read, and keeps track of what that code could affect.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use tree_sitter::Node;

use super::call::looks_like_macro;
use super::{Builder, Result, children};
use crate::Severity;
use crate::c::ast::{Expr, ExprKind, Skipped, Unsupported, VariableId};
use crate::c::items::Item;
use crate::c::scope::Meaning;
use crate::c::tokens::{is_assignment, is_name};
use crate::c::types::{Kind, Signature, Type};

impl Builder {
    /// The first syntax error under `node`.
    pub(super) fn syntax_error(&self, mut node: Node) -> Option<Unsupported> {
        if !node.has_error() {
            return None;
        }
        while let Some(child) = node.children(&mut node.walk()).find(Node::has_error) {
            node = child;
        }
        let (at, reason) = if node.is_missing() {
            let expected = if node.is_named() {
                String::new()
            } else {
                format!(": expected `{}`", node.kind())
            };
            (*self.range(node).end(), format!("syntax error{expected} after"))
        } else {
            (self.position(node), "syntax error near".to_owned())
        };
        let reason = format!("{reason} `{}`", self.tokens.text(at));
        Some(Unsupported { span: self.tokens.list[at].span, reason })
    }

    /// Keeps what can be kept of an item with a syntax error: a function's name and type.
    pub(super) fn recover(&mut self, item: &Item, cause: Unsupported) {
        self.report(Severity::Error, cause.span, &cause.reason);
        let range = item.tokens.start..=item.tokens.end - 1;
        self.distrust_names(range.clone());
        let Some(body) = item.body else { return };
        let tree = self.parse(item, false).ok();
        let head = tree.as_ref().and_then(|tree| children(tree.root_node()).pop());
        let declared = head.and_then(|head| self.function_head(head).ok());
        let function = declared.map(|(id, _)| id).or_else(|| {
            let tokens = &self.tokens.list[item.tokens.start..body];
            let name = tokens.windows(2).find(|two| is_name(&two[0]) && two[1].is("("))?[0].clone();
            let signature = Signature { result: Kind::Unknown.into(), parameters: Vec::new() };
            Some(self.declare_function(&name.text, Kind::Function(signature).into(), name.span))
        });
        if let Some(id) = function {
            self.define(id, range, Err(cause));
        }
    }

    /// Assumes the worst of unread code: that it writes the variables and keeps the functions that
    /// it names. Its annotations are dropped with it.
    pub(super) fn distrust_names(&mut self, range: RangeInclusive<usize>) {
        let mut inside = false;
        for at in range {
            self.tokens.annotations.remove(&at);
            inside |= matches!(self.tokens.text(at), "{" | "=");
            match self.lookup(self.tokens.text(at)) {
                Some(&Meaning::Variable(id)) => self.variable_mut(id).other_uses += 1,
                Some(&Meaning::Function(id)) if inside => {
                    self.function_mut(id).address_taken = true
                }
                _ => {}
            }
        }
    }

    /// Builds an expression that is not part of another, or a stand-in if it cannot be read.
    pub(super) fn full(
        &mut self,
        node: Node,
        ty: &Type,
        build: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Expr {
        build(self).unwrap_or_else(|cause| self.skipped(node, ty, cause))
    }

    pub(super) fn skipped(&mut self, node: Node, ty: &Type, cause: Unsupported) -> Expr {
        let range = self.range(node);
        let words = || range.clone().map(|at| self.tokens.text(at));
        if words().any(|word| matches!(word, "goto" | "return" | "break" | "continue")) {
            self.function.unreadable.get_or_insert(cause.clone());
        }
        let is_assembly = words().any(|word| word == "__asm__");
        let is_call = |at: usize| {
            let callee = &self.tokens.list[at];
            self.tokens.text(at + 1) == "(" && (is_name(callee) || callee.is(")") || callee.is("]"))
        };
        let is_macro = |at: usize| {
            let name = self.tokens.text(at);
            is_call(at) && looks_like_macro(name) && self.lookup(name).is_none()
        };
        let skipped = Skipped {
            variables: self
                .exposed_variables(range.clone(), is_assembly || range.clone().any(is_macro)),
            calls: is_assembly || range.clone().any(is_call),
            asserts: words().any(|word| word.contains("assert") || word.ends_with("_error")),
            cause,
        };
        self.function.calls_indirectly |= skipped.calls;
        for at in range {
            if let Some(&Meaning::Function(id)) = self.lookup(self.tokens.text(at)) {
                self.function_mut(id).address_taken = true;
            }
        }
        for &id in &skipped.variables {
            self.variable_mut(id).other_uses += 1;
        }
        self.expr(ExprKind::Skipped(Box::new(skipped)), ty.clone(), self.span(node))
    }

    /// The variables named among these tokens, but for integers that are plainly only read.
    fn exposed_variables(&self, range: RangeInclusive<usize>, all: bool) -> Vec<VariableId> {
        let text = |at| self.tokens.text(at);
        let exposed = range.clone().filter_map(|at| {
            let &Meaning::Variable(id) = self.lookup(text(at))? else { return None };
            let before = (0..at).rev().map(text).find(|word| *word != "(").unwrap_or("");
            let after = (at + 1..).map(text).find(|word| *word != ")").unwrap_or("");
            let changed = matches!(before, "&" | "++" | "--")
                || matches!(after, "++" | "--")
                || is_assignment(after);
            (all || changed || self.file.variable(id).ty.integer().is_none()).then_some(id)
        });
        exposed.collect::<BTreeSet<_>>().into_iter().collect()
    }
}
