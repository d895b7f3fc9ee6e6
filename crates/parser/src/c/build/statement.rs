//! Statements.

use smol_str::SmolStr;
use tree_sitter::Node;

use super::function::Switch;
use super::{Builder, Result, children};
use crate::Severity;
use crate::c::ast::{Annotation, Case, Expr, Jump, Loop, Stmt, StmtKind};
use crate::c::tokens::closing;
use crate::c::types::{Kind, Type};

impl Builder {
    pub(super) fn block(&mut self, node: Node) -> Result<Vec<Stmt>> {
        self.scoped(|builder| builder.block_items(node))
    }

    /// The statements of a block, in the current scope.
    pub(super) fn block_items(&mut self, node: Node) -> Result<Vec<Stmt>> {
        let mut out = Vec::new();
        let (open, close) = self.range(node).into_inner();
        if self.tokens.text(open) == "{" {
            self.annotations(open, &mut out);
        }
        for child in children(node) {
            self.statement(child, &mut out)?;
        }
        self.annotations(close, &mut out);
        Ok(out)
    }

    /// Adds the annotations before a token as statements, and gives those with loop clauses.
    fn annotations(&mut self, before: usize, out: &mut Vec<Stmt>) -> Vec<Annotation> {
        let mut of_loop = Vec::new();
        for annotation in self.take_annotations(before) {
            let span = annotation.syntax.span;
            if !annotation.syntax.loop_clauses.is_empty() {
                if !matches!(self.tokens.text(before), "for" | "while" | "do") {
                    self.report(Severity::Error, span, "no loop follows this loop annotation");
                }
                of_loop.push(annotation.clone());
            }
            out.push(Stmt { kind: StmtKind::Annotation(annotation), span, jumps: 0..0 });
        }
        of_loop
    }

    fn statement(&mut self, node: Node, out: &mut Vec<Stmt>) -> Result<()> {
        let annotations = self.annotations(self.position(node), out);
        let (start, first_jump) = (out.len(), self.function.jumps.len());
        if node.kind() == "declaration" {
            self.declaration(node, out)?;
            // An initialiser can jump only from inside `({ … })`.
            let jumps = first_jump..self.function.jumps.len();
            out[start..].iter_mut().for_each(|stmt| stmt.jumps = jumps.clone());
            return Ok(());
        }
        if let Some(kind) =
            self.nested(node, |builder| builder.statement_kind(node, annotations))?
        {
            out.push(Stmt {
                kind,
                span: self.span(node),
                jumps: first_jump..self.function.jumps.len(),
            });
        }
        if node.kind() == "case_statement" {
            let value = node.child_by_field_name("value");
            for child in children(node).into_iter().filter(|child| Some(*child) != value) {
                self.statement(child, out)?;
            }
        }
        Ok(())
    }

    fn statement_kind(&mut self, node: Node, of_loop: Vec<Annotation>) -> Result<Option<StmtKind>> {
        Ok(Some(match node.kind() {
            "expression_statement" => match node.named_child(0) {
                Some(inner) => StmtKind::Expr(self.effect(inner)),
                None => return Ok(None),
            },
            "compound_statement" => StmtKind::Block(self.block(node)?),
            "if_statement" => {
                let test = self.test(self.inner(self.part(node, "condition")?)?);
                let then = self.block(self.part(node, "consequence")?)?;
                let otherwise = match node.child_by_field_name("alternative") {
                    Some(clause) => self.block(self.inner(clause)?)?,
                    None => Vec::new(),
                };
                StmtKind::If(test, then, otherwise)
            }
            "for_statement" => self.scoped(|builder| builder.for_loop(node, of_loop))?,
            "while_statement" | "do_statement" => self.any_loop(node, of_loop)?,
            "switch_statement" => self.switch(node)?,
            "case_statement" => self.case(node)?,
            "labeled_statement" | "goto_statement" => self.label_or_goto(node)?,
            "break_statement" if self.function.loops + self.function.switches.len() > 0 => {
                StmtKind::Break
            }
            "continue_statement" if self.function.loops > 0 => StmtKind::Continue,
            "return_statement" => StmtKind::Return(node.named_child(0).map(|e| self.returned(e))),
            _ => return self.fail(node, format!("`{}` cannot stand here", self.text(node))),
        }))
    }

    fn effect(&mut self, node: Node) -> Expr {
        self.full(node, &Kind::Void.into(), |builder| builder.value(node))
    }

    fn test(&mut self, node: Node) -> Expr {
        self.full(node, &Kind::Bool.into(), |builder| builder.scalar(node))
    }

    fn returned(&mut self, node: Node) -> Expr {
        let signature = self.function.id.and_then(|id| self.file.function(id).ty.signature());
        let ty = signature.map_or_else(Type::int, |signature| signature.result.clone());
        self.full(node, &ty, |builder| builder.value_as(node, &ty))
    }

    fn for_loop(&mut self, node: Node, annotations: Vec<Annotation>) -> Result<StmtKind> {
        let mut out = Vec::new();
        if let Some(first) = node.child_by_field_name("initializer") {
            let first_jump = self.function.jumps.len();
            if first.kind() == "declaration" {
                self.statement(first, &mut out)?;
            } else {
                let kind = StmtKind::Expr(self.effect(first));
                let jumps = first_jump..self.function.jumps.len();
                out.push(Stmt { kind, span: self.span(first), jumps });
            }
        }
        let first_jump = self.function.jumps.len();
        let kind = self.any_loop(node, annotations)?;
        out.push(Stmt {
            kind,
            span: self.span(node),
            jumps: first_jump..self.function.jumps.len(),
        });
        Ok(StmtKind::Block(out))
    }

    fn any_loop(&mut self, node: Node, mut annotations: Vec<Annotation>) -> Result<StmtKind> {
        let scope = self.scope;
        annotations.iter_mut().for_each(|annotation| annotation.scope = scope);
        let first_constant = self.function.constants.len();
        let test = match node.child_by_field_name("condition") {
            Some(test) if node.kind() != "for_statement" => Some(self.test(self.inner(test)?)),
            test => test.map(|test| self.test(test)),
        };
        let step = node.child_by_field_name("update").map(|step| self.effect(step));
        self.function.loops += 1;
        let body = self.block(self.part(node, "body")?)?;
        self.function.loops -= 1;
        let at = self.position(node);
        let tests_first = node.kind() != "do_statement";
        let header_end = if tests_first { closing(&self.tokens.list, at + 1) } else { at };
        let keyword = &self.tokens.list[at];
        Ok(StmtKind::Loop(Box::new(Loop {
            test,
            tests_first,
            step,
            body,
            annotations,
            scope,
            keyword: keyword.span,
            header: keyword.span.to(self.tokens.list[header_end].span),
            from_macro: keyword.from_macro,
            constants: self.function.constants.get(first_constant..).unwrap_or_default().to_vec(),
        })))
    }

    fn switch(&mut self, node: Node) -> Result<StmtKind> {
        let operand = self.inner(self.part(node, "condition")?)?;
        let first_jump = self.function.jumps.len();
        let value = self.full(operand, &Type::int(), |builder| builder.integer(operand));
        let is_plain = first_jump == self.function.jumps.len();
        self.function.switches.push(Switch {
            ty: value.ty.clone(),
            cases: Vec::new(),
            default: None,
        });
        let mut body = self.block(self.part(node, "body")?)?;
        let Some(Switch { cases, default, .. }) = self.function.switches.pop().filter(|_| is_plain)
        else {
            return self.fail(operand, "a jump out of the operand of `switch` is not supported");
        };
        let first_jump = self.function.jumps.len();
        self.function
            .jumps
            .extend(cases.iter().map(|case| case.label).chain(default).map(Jump::Goto));
        let jumps = first_jump..self.function.jumps.len();
        let kind = StmtKind::Dispatch(value, cases, default);
        body.insert(0, Stmt { kind, span: self.span(operand), jumps });
        Ok(StmtKind::Switch(body))
    }

    fn case(&mut self, node: Node) -> Result<StmtKind> {
        let label = self.function.new_label(SmolStr::default(), self.span(node));
        self.function.jumps.push(Jump::Label(label));
        let range = match node.child_by_field_name("value").map(|v| self.inner(v)).transpose()? {
            Some(pair) if pair.kind() == "comma_expression" => Some((
                self.case_value(self.part(pair, "left")?),
                self.case_value(self.part(pair, "right")?),
            )),
            Some(value) => Some(self.case_value(value)).map(|value| (value, value)),
            None => None,
        };
        let Some(switch) = self.function.switches.last_mut() else {
            return self.fail(node, "a case outside a `switch`");
        };
        match range {
            Some((low, high)) => switch.cases.push(Case { values: low.zip(high), label }),
            None => switch.default = Some(label),
        }
        Ok(StmtKind::Label(label, self.scope))
    }

    fn case_value(&mut self, node: Node) -> Option<i128> {
        let ty = self.function.switches.last()?.ty.integer()?;
        self.constant(node).ok().map(|value| ty.wrap(value))
    }

    fn label_or_goto(&mut self, node: Node) -> Result<StmtKind> {
        let name = self.part(node, "label")?;
        let label = self.function.named_label(self.text(name), self.span(name));
        if node.kind() == "goto_statement" {
            self.function.jumps.push(Jump::Goto(label));
            return Ok(StmtKind::Goto(label));
        }
        self.function.labels[label.0 as usize].1 = self.span(name);
        self.function.jumps.push(Jump::Label(label));
        Ok(StmtKind::Label(label, self.scope))
    }
}
