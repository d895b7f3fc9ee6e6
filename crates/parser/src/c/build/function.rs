//! Functions: prototypes, contracts, definitions and their labels.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use loopwise_ir::Span;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use tree_sitter::Node;

use super::declarator::{Declared, Parameters};
use super::{Builder, Result};
use crate::Severity;
use crate::c::ast::{
    Annotation, Body, Case, Definition, Function, FunctionId, Jump, LabelId, Unsupported,
    VariableId,
};
use crate::c::scope::{Meaning, ScopeId};
use crate::c::tokens::Attribute;
use crate::c::types::Type;

/// What is known so far of the function being defined.
#[derive(Default)]
pub(super) struct FunctionState {
    pub(super) id: Option<FunctionId>,
    pub(super) parameters: Vec<VariableId>,
    pub(super) callees: BTreeSet<FunctionId>,
    pub(super) globals: BTreeSet<VariableId>,
    pub(super) self_calls: usize,
    pub(super) calls_indirectly: bool,
    /// The value of each macro or enumerator that has been used as a constant.
    pub(super) constants: Vec<(Span, i128)>,
    pub(super) labels: Vec<(SmolStr, Span)>,
    pub(super) named_labels: FxHashMap<SmolStr, LabelId>,
    pub(super) jumps: Vec<Jump>,
    pub(super) switches: Vec<Switch>,
    /// How many loops enclose the statement being built.
    pub(super) loops: usize,
    /// Set by code that hides where control goes, which costs the whole function.
    pub(super) unreadable: Option<Unsupported>,
}

pub(super) struct Switch {
    pub(super) ty: Type,
    pub(super) cases: Vec<Case>,
    pub(super) default: Option<LabelId>,
}

impl FunctionState {
    pub(super) fn new_label(&mut self, name: SmolStr, span: Span) -> LabelId {
        self.labels.push((name, span));
        LabelId(self.labels.len() as u32 - 1)
    }

    pub(super) fn named_label(&mut self, name: SmolStr, span: Span) -> LabelId {
        if let Some(&known) = self.named_labels.get(&name) {
            return known;
        }
        let id = self.new_label(name.clone(), span);
        self.named_labels.insert(name, id);
        id
    }

    /// A label that is jumped to but is not defined exactly once.
    fn faulty_label(&self) -> Option<Unsupported> {
        let mut definitions = vec![0; self.labels.len()];
        for jump in &self.jumps {
            if let Jump::Label(label) = jump {
                definitions[label.0 as usize] += 1;
            }
        }
        let ((name, span), count) = self.labels.iter().zip(definitions).find(|(_, n)| *n != 1)?;
        let problem = if count == 0 { "is not defined" } else { "is defined twice" };
        Some(Unsupported { span: *span, reason: format!("the label `{name}` {problem}") })
    }
}

impl Builder {
    pub(super) fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.file.functions[id.0 as usize]
    }

    pub(super) fn declare_function(&mut self, name: &SmolStr, ty: Type, span: Span) -> FunctionId {
        let id = match self.linked.get(name) {
            Some(&Meaning::Function(id)) => id,
            _ => {
                self.file.functions.push(Function {
                    name: name.clone(),
                    span,
                    ty: ty.clone(),
                    never_returns: false,
                    is_weak: false,
                    address_taken: false,
                    contracts: Vec::new(),
                    definition: None,
                });
                FunctionId(self.file.functions.len() as u32 - 1)
            }
        };
        self.has_declared_function = true;
        let arity = |ty: &Type| ty.signature().map_or(0, |signature| signature.parameters.len());
        let function = self.function_mut(id);
        if function.definition.is_none() && arity(&ty) >= arity(&function.ty) {
            function.ty = ty;
        }
        self.linked.insert(name.clone(), Meaning::Function(id));
        self.bind(name.clone(), Meaning::Function(id));
        id
    }

    /// Declares the function that starts at `node`, with its attributes and its contracts.
    pub(super) fn prototype(&mut self, node: Node, declared: &Declared) -> FunctionId {
        let id = self.declare_function(&declared.name, declared.ty.clone(), declared.span);
        let end = node.child_by_field_name("body").map(|body| self.position(body));
        let head = self.position(node)..=end.unwrap_or(*self.range(node).end());
        self.function_mut(id).never_returns |=
            self.tokens.has(Attribute::NeverReturns, head.clone());
        self.function_mut(id).is_weak |=
            end.is_none() && self.tokens.has(Attribute::Weak, head.clone());
        self.file.has_constructor |= self.tokens.has(Attribute::Constructor, head);
        if self.block_start.is_none() && !self.contracts.is_empty() {
            let scope = self.contract_scope(declared.parameters.as_ref());
            let contracts =
                self.contracts.iter().map(|found| Annotation { scope, ..found.clone() });
            self.file.functions[id.0 as usize].contracts.extend(contracts);
        }
        id
    }

    fn contract_scope(&mut self, parameters: Option<&Parameters>) -> ScopeId {
        let mut scope = ScopeId::default();
        for (position, id) in parameters.iter().flat_map(|list| &list.variables).enumerate() {
            let name = self.file.variable(*id).name.clone();
            scope = self.file.scopes.extend(scope, name, Meaning::Parameter(position));
        }
        scope
    }

    pub(super) fn function_head(&mut self, node: Node) -> Result<(FunctionId, Parameters)> {
        let base = self.specifiers(node)?.ty;
        let declared = self.declarator(node.child_by_field_name("declarator"), base)?;
        if declared.ty.signature().is_none() {
            return self.fail(node, "only a function can have a body");
        }
        let id = self.prototype(node, &declared);
        if self.file.function(id).definition.is_some() {
            return self.fail(node, format!("`{}` is defined twice", declared.name));
        }
        let function = self.function_mut(id);
        (function.span, function.ty) = (declared.span, declared.ty);
        Ok((id, declared.parameters.unwrap_or_default()))
    }

    pub(super) fn function_definition(&mut self, node: Node) -> Result<()> {
        let (id, parameters) = self.function_head(node)?;
        let variables = parameters.variables.clone();
        self.function = FunctionState { id: Some(id), parameters: variables, ..Default::default() };
        let statements = self.scoped(|builder| {
            builder.scope = parameters.scope;
            builder.block_items(builder.part(node, "body")?)
        });
        let fault = self.function.unreadable.take().or_else(|| self.function.faulty_label());
        let body = statements.and_then(|statements| match fault {
            Some(cause) => Err(cause),
            None => Ok(Body {
                parameters: parameters.variables,
                lengths: parameters.lengths,
                statements,
                labels: std::mem::take(&mut self.function.labels),
                jumps: std::mem::take(&mut self.function.jumps),
            }),
        });
        if let Err(cause) = &body {
            self.report(Severity::Warning, cause.span, &cause.reason);
            self.distrust_names(self.range(node));
        }
        self.define(id, self.range(node), body);
        Ok(())
    }

    pub(super) fn define(
        &mut self,
        id: FunctionId,
        range: RangeInclusive<usize>,
        body: Result<Body>,
    ) {
        let FunctionState { callees, globals, self_calls, calls_indirectly, .. } =
            std::mem::take(&mut self.function);
        let (first, last) = range.into_inner();
        let text = self.tokens.list[last].span.to(self.tokens.list[first].span);
        let span = self.contracts.iter().fold(text, |span, found| span.to(found.syntax.span));
        self.function_mut(id).definition =
            Some(Definition { span, callees, globals, self_calls, calls_indirectly, body });
    }
}
