//! Keeps ghost code from changing the program, which a compiler sees without it.

use loopwise_ir::Span;
use tree_sitter::Node;

use super::{Builder, Result};
use crate::c::ast::{Expr, ExprKind};

impl Builder {
    /// Rejects the expression if it lets ghost code and real code affect each other.
    pub(super) fn check_ghost(&self, node: Node, expr: &Expr) -> Result<()> {
        let in_ghost_code = self.tokens.list[self.position(node)].ghost;
        let fault = match (&expr.kind, in_ghost_code) {
            (ExprKind::Variable(_), false) if self.is_ghost_place(expr) => {
                "real code uses a ghost variable"
            }
            (ExprKind::Assign(target, _), true) if !self.is_ghost_place(target) => WRITES,
            (ExprKind::Update(update), true) if !self.is_ghost_place(&update.target) => WRITES,
            (ExprKind::Call(callee, _), true) if !self.is_ghost_function(callee) => {
                "ghost code calls a real function"
            }
            _ => return Ok(()),
        };
        self.fail(node, fault)
    }

    fn is_ghost_name(&self, declaration: Span) -> bool {
        self.tokens.ghost_names.contains(&declaration)
    }

    /// Whether the place is a ghost variable or a part of one.
    fn is_ghost_place(&self, place: &Expr) -> bool {
        match &place.kind {
            ExprKind::Variable(id) => self.is_ghost_name(self.file.variable(*id).span),
            ExprKind::Member(inner, _)
            | ExprKind::Deref(inner)
            | ExprKind::Decay(inner)
            | ExprKind::Binary(_, inner, _) => self.is_ghost_place(inner),
            _ => false,
        }
    }

    fn is_ghost_function(&self, callee: &Expr) -> bool {
        let ExprKind::Function(id) = callee.kind else { return false };
        let function = self.file.function(id);
        self.is_ghost_name(function.span) || function.name == "__loopwise_assert"
    }
}

const WRITES: &str = "ghost code may write only to ghost variables, and not through pointers";
