//! Hashes that say whether earlier work still applies.

use std::collections::{BTreeSet, HashMap, HashSet};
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
    /// What all functions' tokens have in common, if the parser can tell.
    shared: Option<u64>,
    functions: HashMap<&'a str, FunctionKeys>,
}

struct FunctionKeys {
    /// Its text and first column.
    text: Key,
    /// Its tokens, and the lines around it, where a comment may silence a finding.
    reading: Key,
}

impl<'a> ReportKeys<'a> {
    pub(super) fn new(context: &Context<'a>, outline: &Outline) -> ReportKeys<'a> {
        let (unit, request) = (context.unit, context.request);
        let headers = unit.files().iter().skip(1).filter(|file| !file.modelled);
        let common = KeyBuilder::default().with_debug((&request.settings, request.extras));
        let common = headers.fold(common, |builder, file| builder.with((&file.path, &file.text)));
        let mut functions = HashMap::new();
        for (at, (parsed, listed)) in unit.functions().iter().zip(&outline.functions).enumerate() {
            let extent = &listed.extent;
            let text = KeyBuilder::default().with(context.sources.text(parsed.span));
            let text = text.with((&extent.file, extent.column, listed.entry_point, &listed.calls));
            let lines = [extent.line - 1, extent.line, extent.end_line];
            let around = lines.map(|number| context.sources.line(parsed.span.file, number));
            let tokens = unit.fingerprints().map(|fingerprints| fingerprints.bodies[at]);
            let reading = text.clone().with((tokens, around)).key();
            functions.insert(parsed.name.as_str(), FunctionKeys { text: text.key(), reading });
        }
        ReportKeys { common, shared: unit.fingerprints().map(|it| it.shared), functions }
    }

    /// For an entry point that may call these functions, whatever its program is.
    pub(super) fn of_text(&self, reachable: &BTreeSet<&str>) -> Option<Key> {
        let readings = reachable.iter().map(|name| &self.functions[name].reading);
        Some(readings.fold(self.common.clone().with(self.shared?), KeyBuilder::with).key())
    }

    /// For an entry point with this program, which may call these functions.
    pub(super) fn of_program(
        &self,
        program: &Program,
        evidence_key: &Key,
        reachable: &BTreeSet<&str>,
    ) -> Key {
        let texts = reachable.iter().map(|name| &self.functions[name].text);
        let mut builder = texts.fold(self.common.clone().with(evidence_key), KeyBuilder::with);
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
