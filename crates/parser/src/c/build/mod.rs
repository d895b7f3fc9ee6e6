//! Builds the typed tree from tree-sitter's, one item at a time.

mod call;
mod declaration;
mod declarator;
mod expression;
mod function;
mod initializer;
mod measure;
mod operators;
mod recovery;
mod specifiers;
mod statement;

use std::ops::RangeInclusive;
use std::rc::Rc;

use loopwise_ir::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use tree_sitter::{Node, Parser, Tree};

use super::File;
use super::ast::{Annotation, Stmt, Storage, Unsupported, Variable, VariableId};
use super::disambiguate::{Rendered, Typedefs, render};
use super::items::{Item, split};
use super::scope::{Meaning, ScopeId};
use super::tokens::Tokens;
use super::types::Type;
use crate::limits::MAX_SYNTAX_DEPTH;
use crate::preprocess::Token;
use crate::{DataModel, Message, Severity, acsl};
use function::FunctionState;

type Result<T> = std::result::Result<T, Unsupported>;

pub(crate) struct Builder {
    file: File,
    messages: Vec<Message>,
    parser: Parser,
    tokens: Tokens,
    typedefs: Typedefs,
    /// Whether a pragma may have changed the layout of records.
    packs: bool,
    /// The functions and variables with linkage, also those declared only inside a block.
    linked: FxHashMap<SmolStr, Meaning>,
    /// Where ghost code declares a name.
    ghosts: FxHashSet<Span>,
    expressions: u32,

    rendered: Rendered,
    /// The contracts before the current item.
    contracts: Vec<Annotation>,
    has_declared_function: bool,
    scope: ScopeId,
    /// The scope in which the innermost block began; `None` outside all blocks.
    block_start: Option<ScopeId>,
    /// The variable lengths met in types, which the statement being built must set first.
    lengths: Vec<Stmt>,
    /// Whether C requires the current expression to be a constant, although it may be in a block.
    wants_constant: bool,
    function: FunctionState,
    depth: usize,
}

impl Builder {
    pub(crate) fn new(data_model: DataModel, packs: bool) -> Builder {
        let mut parser = Parser::new();
        let language = tree_sitter_c::LANGUAGE.into();
        parser.set_language(&language).expect("the grammar fits this version of tree-sitter");
        Builder {
            file: File { data_model, ..File::default() },
            messages: Vec::new(),
            parser,
            tokens: Tokens::default(),
            typedefs: Typedefs::default(),
            packs,
            linked: FxHashMap::default(),
            ghosts: FxHashSet::default(),
            expressions: 0,
            rendered: Rendered::default(),
            contracts: Vec::new(),
            has_declared_function: false,
            scope: ScopeId::default(),
            block_start: None,
            wants_constant: false,
            lengths: Vec::new(),
            function: FunctionState::default(),
            depth: 0,
        }
    }

    /// Reads more of the translation unit.
    pub(crate) fn read(&mut self, source: &[Token]) {
        let start = self.tokens.list.len();
        self.tokens.append(source);
        for item in split(&self.tokens.list, start) {
            self.file_annotations(item.tokens.start);

            self.item(&item);
        }
        self.file_annotations(self.tokens.list.len());
        for stray in std::mem::take(&mut self.tokens.annotations).into_values().flatten() {
            self.report(Severity::Error, stray.span, "an annotation cannot stand here");
        }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(crate) fn finish(self) -> (File, Vec<Message>) {
        (self.file, self.messages)
    }

    fn item(&mut self, item: &Item) {
        match self.parse(item, true) {
            Ok(tree) => {
                for node in children(tree.root_node()) {
                    self.external_declaration(node);
                }
            }
            Err(cause) => self.recover(item, cause),
        }
    }

    fn parse(&mut self, item: &Item, with_body: bool) -> Result<Tree> {
        self.rendered =
            render(&self.tokens.list, item.tokens.clone(), with_body, &mut self.typedefs);
        let start = self.tokens.list[item.tokens.start].span;
        if self.rendered.too_deep {
            return Err(too_deep(start));
        }
        let tree = self.parser.parse(&self.rendered.text, None);
        let tree =
            tree.ok_or_else(|| Unsupported { span: start, reason: "syntax error".into() })?;
        match self.syntax_error(tree.root_node()) {
            Some(cause) => Err(cause),
            None => Ok(tree),
        }
    }

    fn external_declaration(&mut self, node: Node) {
        let result = match node.kind() {
            "function_definition" => self.function_definition(node),
            "declaration" => self.declaration(node, &mut Vec::new()),
            _ => self.fail(node, "expected a declaration"),
        };
        if let Err(cause) = result {
            self.report(Severity::Error, cause.span, &cause.reason);
            self.distrust_names(self.range(node));
        }
        self.lengths.clear();
    }

    fn file_annotations(&mut self, before: usize) {
        if let Some(stray) = self.contracts.first().filter(|_| !self.has_declared_function) {
            self.report(Severity::Error, stray.syntax.span, "no function follows this contract");
        }
        self.has_declared_function = false;
        let annotations = self.take_annotations(before);
        let contracts = annotations.iter().filter(|found| found.syntax.may_be_contract());
        self.contracts = contracts.cloned().collect();
        for syntax in annotations.iter().map(|found| &found.syntax) {
            for problem in syntax.out_of_place_in_file() {
                self.report(Severity::Error, problem.span, &problem.text);
            }
        }
        self.file.annotations.extend(annotations);
    }

    fn take_annotations(&mut self, before: usize) -> Vec<Annotation> {
        let comments = self.tokens.annotations.remove(&before).unwrap_or_default();
        let is_type = |name: &str| matches!(self.lookup(name), Some(Meaning::Type(_)));
        let parsed: Vec<_> = comments.iter().map(|token| acsl::parse(token, &is_type)).collect();
        for problem in parsed.iter().flat_map(|syntax| &syntax.errors) {
            self.report(Severity::Error, problem.span, &problem.text);
        }
        let scope = self.scope;
        parsed.into_iter().map(|syntax| Annotation { syntax: Rc::new(syntax), scope }).collect()
    }

    fn report(&mut self, severity: Severity, span: Span, text: &str) {
        self.messages.push(Message { severity, span, text: text.to_owned() });
    }

    /// The positions of the tokens that the node stands for.
    fn range(&self, node: Node) -> RangeInclusive<usize> {
        let origins = &self.rendered.origins;
        let at = |byte: usize| origins[byte.min(origins.len() - 1)];
        at(node.start_byte()).0..=at(node.end_byte().saturating_sub(1)).1
    }

    fn position(&self, node: Node) -> usize {
        *self.range(node).start()
    }

    /// The spelling of the node's first token.
    fn text(&self, node: Node) -> SmolStr {
        self.tokens.list[self.position(node)].text.clone()
    }

    fn is_ghost(&self, node: Node) -> bool {
        self.tokens.list[self.position(node)].ghost
    }

    fn span(&self, node: Node) -> Span {
        let (first, last) = self.range(node).into_inner();
        self.tokens.list[first].span.to(self.tokens.list[last].span)
    }

    fn fail<T>(&self, node: Node, reason: impl Into<String>) -> Result<T> {
        Err(Unsupported { span: self.span(node), reason: reason.into() })
    }

    /// A child that the grammar requires.
    fn part<'t>(&self, node: Node<'t>, field: &str) -> Result<Node<'t>> {
        node.child_by_field_name(field).map_or_else(|| self.fail(node, "syntax error"), Ok)
    }

    fn inner<'t>(&self, node: Node<'t>) -> Result<Node<'t>> {
        node.named_child(0).map_or_else(|| self.fail(node, "syntax error"), Ok)
    }

    fn nested<T>(&mut self, node: Node, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_SYNTAX_DEPTH {
            return Err(too_deep(self.span(node)));
        }
        self.depth += 1;
        let result = build(self);
        self.depth -= 1;
        result
    }

    fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.scope, self.block_start.replace(self.scope));
        let result = build(self);
        (self.scope, self.block_start) = outer;
        result
    }

    fn lookup(&self, name: &str) -> Option<&Meaning> {
        self.file.scopes.lookup(self.scope, name)
    }

    /// What the name means if the innermost scope declares it.
    fn lookup_here(&self, name: &str) -> Option<&Meaning> {
        match self.block_start {
            Some(start) => self.file.scopes.lookup_since(start, self.scope, name),
            None => self.lookup(name),
        }
    }

    fn bind(&mut self, name: SmolStr, meaning: Meaning) {
        match self.block_start {
            Some(_) => self.scope = self.file.scopes.extend(self.scope, name, meaning),
            None => self.file.scopes.bind_in_file(name, meaning),
        }
    }

    fn new_variable(&mut self, name: &str, ty: Type, span: Span, storage: Storage) -> VariableId {
        let name = name.into();
        self.file.variables.push(Variable {
            name,
            ty,
            span,
            storage,
            initializer: None,
            other_uses: 0,
        });
        VariableId(self.file.variables.len() as u32 - 1)
    }

    fn variable_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.file.variables[id.0 as usize]
    }
}

fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).collect()
}

fn parts<'t>(node: Node<'t>, field: &str) -> Vec<Node<'t>> {
    node.children_by_field_name(field, &mut node.walk()).collect()
}

fn too_deep(span: Span) -> Unsupported {
    Unsupported { span, reason: format!("code is nested more than {MAX_SYNTAX_DEPTH} levels deep") }
}
