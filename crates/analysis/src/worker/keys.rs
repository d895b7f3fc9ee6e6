//! Hashes that say whether earlier work still applies.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use loopwise_ir::{Function, Node, Program, Stmt, StmtKind, Term};
use sha2::{Digest, Sha256};

use super::context::Context;
use crate::Settings;
use crate::protocol::{Key, Outline};

/// SHA-256 over anything that can be hashed.
#[derive(Clone, Default)]
pub(super) struct KeyBuilder(Sha256);

impl Hasher for KeyBuilder {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        let digest = self.0.clone().finalize();
        digest[..8].iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
    }
}

impl KeyBuilder {
    pub(super) fn with(mut self, part: impl Hash) -> KeyBuilder {
        part.hash(&mut self);
        self
    }

    fn with_debug(self, part: impl Debug) -> KeyBuilder {
        self.with(format!("{part:?}"))
    }

    pub(super) fn key(self) -> Key {
        Key(format!("{:x}", self.0.finalize()))
    }
}

/// Covers what a program means and how it is searched, but not where its text stands.
pub(super) fn evidence_key(program: &Program, settings: &Settings) -> Key {
    let builder = KeyBuilder::default().with(env!("CARGO_PKG_VERSION"));
    let mut builder = builder.with(settings.engine).with(&settings.without);
    hash_body(&program.body, &mut builder, &mut HashSet::new());
    program.obligations.iter().for_each(|obligation| obligation.fatal.hash(&mut builder));
    for input in &program.inputs {
        (input.stream, discriminant(&input.origin)).hash(&mut builder);
    }
    builder.key()
}

fn hash_body(body: &[Stmt], builder: &mut KeyBuilder, defined: &mut HashSet<Function>) {
    body.len().hash(builder);
    for Stmt { kind, .. } in body {
        discriminant(kind).hash(builder);
        match kind {
            StmtKind::Assign(variable, value) => {
                variable.hash(builder);
                hash_term(*value, builder, defined);
            }
            StmtKind::Havoc(variable, input) => (variable, input).hash(builder),
            StmtKind::Assume(condition, premise) => {
                premise.hash(builder);
                hash_term(*condition, builder, defined);
            }
            StmtKind::Check(id, condition) => {
                id.hash(builder);
                hash_term(*condition, builder, defined);
            }
            StmtKind::If(condition, then, otherwise) => {
                hash_term(*condition, builder, defined);
                hash_body(then, builder, defined);
                hash_body(otherwise, builder, defined);
            }
            StmtKind::Loop(found) => {
                found.id.hash(builder);
                hash_body(&found.body, builder, defined);
            }
            StmtKind::Block(label, body) => {
                label.hash(builder);
                hash_body(body, builder, defined);
            }
            StmtKind::Exit(label) => label.hash(builder),
            StmtKind::Stop => {}
        }
    }
}

/// A term's own hash knows a logic function only by its name.
fn hash_term(term: Term, builder: &mut KeyBuilder, defined: &mut HashSet<Function>) {
    term.hash(builder);
    for part in term.deep_subterms() {
        if let Node::Call(function, _) = *part.node()
            && defined.insert(function)
        {
            let parameters: Vec<Term> = function.parameters().iter().map(|&p| p.into()).collect();
            if let Some(body) = function.unfold(&parameters) {
                hash_term(body, builder, defined);
            }
        }
    }
}

/// Makes keys that also cover all that a report quotes, but still not the lines that it is on.
pub(super) struct ReportKeys<'a> {
    /// The settings and the headers.
    common: KeyBuilder,
    /// Each function's text and first column.
    texts: HashMap<&'a str, Key>,
}

impl<'a> ReportKeys<'a> {
    pub(super) fn new(context: &Context<'a>, outline: &Outline) -> ReportKeys<'a> {
        let headers = context.unit.files().iter().skip(1).filter(|file| !file.modelled);
        let common =
            KeyBuilder::default().with_debug((&context.request.settings, context.request.extras));
        let common = headers.fold(common, |builder, file| builder.with((&file.path, &file.text)));
        let text = |(parsed, listed): (&'a loopwise_parser::Function, &crate::report::Function)| {
            let place =
                (&listed.extent.file, listed.extent.column, listed.entry_point, &listed.calls);
            let key =
                KeyBuilder::default().with(context.sources.text(parsed.span)).with(place).key();
            (parsed.name.as_str(), key)
        };
        let texts = context.unit.functions().iter().zip(&outline.functions).map(text).collect();
        ReportKeys { common, texts }
    }

    /// For an entry point with this program, which may call these functions.
    pub(super) fn of_entry<'n>(
        &self,
        program: &Program,
        evidence_key: &Key,
        reachable: impl IntoIterator<Item = &'n str>,
    ) -> Key {
        let mut builder = self.common.clone().with(evidence_key);
        reachable.into_iter().for_each(|name| self.texts.get(name).hash(&mut builder));
        for obligation in &program.obligations {
            (obligation.kind, &obligation.claim).hash(&mut builder);
        }
        for notes in [&program.source.assumptions, &program.source.skipped] {
            notes.iter().for_each(|note| note.text.hash(&mut builder));
            builder = builder.with(notes.len());
        }
        builder.key()
    }
}
