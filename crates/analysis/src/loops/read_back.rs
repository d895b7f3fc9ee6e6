//! Reads annotated text as a user's, and has the kernel check it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::time::Instant;

use itertools::Itertools;
use loopwise_ir::{CheckKind, FileId, LoopId, Program, Span, Term};
use loopwise_kernel::{Clause, Evidence, Invariant, Kernel, LoopEvidence};
use loopwise_parser::{Function, Mode, Severity};
use loopwise_smt::Solver;

use super::Source;
use super::draft::{bytes, is_editable};
use super::edit::Replacement;
use super::site::sites;
use super::survey::Bounds;

pub(super) struct Reader<'a> {
    source: Source<'a>,
    functions: HashMap<&'a str, &'a Function>,
    /// The definitions that can be cut from the file without changing how the rest is read.
    removable: Vec<&'a Function>,
}

/// The annotated text, and the places in it that are not to be trusted.
pub(super) struct Reading {
    text: String,
    program: Program,
    doubts: Vec<Span>,
}

impl Reading {
    /// Whether the annotation of this loop has the clause, and the kernel has accepted it.
    pub(super) fn accepts(&self, id: LoopId, clause: &str) -> bool {
        let annotation = self.program.loops.get(id.index()).and_then(|info| info.annotation);
        let Some(annotation) = annotation.map(bytes) else { return false };
        self.text[annotation.clone()].find(clause).is_some_and(|at| {
            let start = annotation.start + at;
            let overlaps =
                |doubt: Range<usize>| doubt.start < start + clause.len() && start < doubt.end;
            !self.doubts.iter().any(|doubt| doubt.file == FileId::MAIN && overlaps(bytes(*doubt)))
        })
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(source: Source<'a>) -> Reader<'a> {
        let (all, text) = (source.unit.functions(), source.text());
        let is_removable = |function: &&Function| {
            let definition = text.get(bytes(function.span)).unwrap_or_default();
            function.span.file == FileId::MAIN
                && definition.ends_with('}')
                && !definition.contains('#')
        };
        let functions = all.iter().map(|function| (function.name.as_str(), function)).collect();
        Reader { source, functions, removable: all.iter().filter(is_removable).collect() }
    }

    pub(super) fn function(&self, name: &str) -> Option<&'a Function> {
        self.functions.get(name).copied()
    }

    /// Checks the annotations that the program of `entry` has after the replacements. `unwritten`
    /// has invariants for the loops that cannot be annotated.
    pub(super) fn read(
        &self,
        entry: &str,
        replacements: Vec<Replacement>,
        unwritten: &Bounds,
        deadline: Option<Instant>,
    ) -> Option<Reading> {
        let Source { unit, options, files, checks } = self.source;
        let text = self.excerpt(entry, replacements);
        let annotated = loopwise_parser::parse(&unit.files()[0].path, &text, options, files);
        let checks = checks.iter().copied().chain([CheckKind::Contract]).unique().collect_vec();
        let program = annotated.lower(entry, &checks, Mode::Modular)?;

        let errors = annotated.messages().iter().filter(|it| it.severity >= Severity::Error);
        let skipped = program.source.skipped.iter().map(|note| note.span);
        let mut doubts = errors.map(|message| message.span).chain(skipped).collect_vec();
        doubts.extend(rejected(&program, unwritten, &mut Solver::new(deadline))?);
        Some(Reading { text, program, doubts })
    }

    /// The file with the replacements made, and without the functions that the entry point does not
    /// need, so that the cost of reading it does not grow with their number.
    fn excerpt(&self, entry: &str, mut replacements: Vec<Replacement>) -> String {
        let (mut needed, mut pending) = (BTreeSet::new(), vec![entry]);
        while let Some(name) = pending.pop() {
            if let Some(function) = self.function(name).filter(|_| needed.insert(name)) {
                pending.extend(function.calls.iter().map(String::as_str));
            }
        }
        let cut = self.removable.iter().filter(|it| !needed.contains(it.name.as_str()));
        replacements.extend(cut.map(|function| (bytes(function.span), String::new())));
        replacements.sort_by_key(|(range, _)| range.start);

        let (text, mut excerpt, mut copied) = (self.source.text(), String::new(), 0);
        for (range, new) in replacements {
            if range.start >= copied {
                excerpt.extend([&text[copied..range.start], &new]);
                copied = range.end;
            }
        }
        excerpt + &text[copied..]
    }
}

/// The places of the clauses that are not part of the largest set that the kernel accepts.
fn rejected(program: &Program, unwritten: &Bounds, solver: &mut Solver) -> Option<Vec<Span>> {
    let mut clauses = BTreeMap::<LoopId, Vec<(Span, Term)>>::new();
    for site in sites(program) {
        let given = unwritten.get(&site.id()).filter(|_| !is_editable(site.info));
        let given = given.into_iter().flatten().map(|formula| (Span::default(), *formula));
        let stated = site.annotated().into_iter();
        let stated =
            stated.flat_map(|(span, it)| it.conjuncts().into_iter().map(move |part| (span, part)));
        clauses.insert(site.id(), stated.chain(given).collect());
    }
    let (mut kernel, mut wanted, mut places) = (Kernel::new(program), BTreeSet::new(), Vec::new());
    loop {
        let attempt = kernel.prove(&evidence(&clauses), &wanted, solver).ok()?;
        if attempt.rejected.is_empty() {
            return Some(places);
        }
        // A clause may rest on an assertion before it, which counts only once it is proved.
        let claims = program.obligation_ids().filter(|id| !program.obligation(*id).fatal);
        let before = wanted.len();
        wanted.extend(claims);
        for (id, clause) in attempt.rejected.into_iter().rev().filter(|_| wanted.len() == before) {
            let Clause::Fact(position) = clause else { return None };
            places.push(clauses.get_mut(&id)?.remove(position).0);
        }
    }
}

fn evidence(clauses: &BTreeMap<LoopId, Vec<(Span, Term)>>) -> Evidence {
    let invariant = |clauses: &Vec<(Span, Term)>| {
        let facts = clauses.iter().map(|(_, formula)| *formula).collect();
        LoopEvidence::Invariant(Invariant { facts, ..Invariant::default() })
    };
    clauses.iter().map(|(id, clauses)| (*id, invariant(clauses))).collect()
}
