//! A loop's annotation as text, and the changes that write it.

use std::collections::BTreeSet;

use itertools::Itertools;
use loopwise_ir::{FileId, LoopForm, LoopInfo, Span, Symbol, Term};

use super::clause::Purpose;
use super::edit::{Replacement, merged, new_annotation, new_definition};
use super::footprint::frame;
use super::print::{Logic, Printer};
use super::ranges::Range;
use super::study::Study;
use super::text::has_word;

/// The clauses that a loop lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Draft {
    pub(super) invariants: Vec<String>,
    /// Invariants that use a function of the user's, each with the one that it is to replace.
    pub(super) rivals: Vec<(String, String)>,
    /// Lists of locations, of which the first is the one to write.
    pub(super) assigns: Vec<Vec<String>>,
    /// Likewise.
    pub(super) variants: Vec<String>,
}

impl Draft {
    pub(super) fn of(study: &Study, taken: &BTreeSet<&str>, logic: &mut Logic) -> Draft {
        let mut printer = Printer::new(&study.site).avoiding(taken).defining(logic);
        let own = study.clauses.iter().filter(|clause| clause.purpose > Purpose::Frame);
        let own = own.sorted_by_key(|it| (it.formula.has_binder(), it.purpose));
        let (bounds, others): (Vec<Term>, Vec<Term>) =
            own.map(|clause| clause.formula).partition(|formula| printer.is_inequality(*formula));
        let mut invariants = printer.chained(&bounds).unwrap_or_default();
        let mut rivals = Vec::new();
        for formula in others {
            let Some(text) = printer.print(formula) else { continue };
            let own = if is_editable(study.site.info) {
                printer.with_own_functions(formula)
            } else {
                Vec::new()
            };
            rivals.extend(own.iter().map(|rival| (rival.clone(), text.clone())));
            invariants.extend(own.into_iter().chain([text]));
        }
        let variants =
            study.variants.iter().filter_map(|variant| printer.print(*variant)).collect();
        let assigns = assigns(study, &mut printer).filter(|_| !study.site.info.has_assigns);
        Draft { invariants, rivals, assigns: Vec::from_iter(assigns), variants }
    }

    /// What may hold of a loop that this describes on one call path and `other` on another.
    pub(super) fn merge(&mut self, other: &Draft) {
        self.invariants =
            self.invariants.iter().chain(&other.invariants).unique().cloned().collect();
        self.invariants.sort_by_key(|it| has_word(it, "forall") || has_word(it, "exists"));
        self.assigns = self.assigns.iter().chain(&other.assigns).unique().cloned().collect();
        self.rivals.extend(other.rivals.iter().cloned());
        self.variants.retain(|variant| other.variants.contains(variant));
    }

    /// Keeps the first of the invariants that say the same. Returns whether there were several.
    pub(super) fn settle_rivals(&mut self) -> bool {
        let (rivals, before) = (std::mem::take(&mut self.rivals), self.invariants.len());
        let meaning =
            |text: &String| rivals.iter().find(|it| it.0 == *text).map_or(text, |it| &it.1).clone();
        self.invariants = self.invariants.drain(..).unique_by(meaning).collect();
        self.invariants.len() < before
    }

    pub(super) fn clauses(&self) -> Vec<String> {
        let invariants = self.invariants.iter().map(|it| invariant_clause(it));
        let variant = self.variants.first().map(|variant| format!("loop variant {variant};"));
        invariants.chain(self.assigns_clause()).chain(variant).collect()
    }

    pub(super) fn assigns_clause(&self) -> Option<String> {
        Some(format!("loop assigns {};", self.assigns.first()?.join(", ")))
    }

    /// Writes the logic functions before the function that starts at `function`, and the clauses.
    pub(super) fn replacements(
        &self,
        (text, function): (&str, usize),
        info: &LoopInfo,
        logic: &Logic,
    ) -> Vec<Replacement> {
        let clauses = self.clauses();
        let annotation =
            match info.annotation.map(bytes).filter(|it| has_word(&text[it.clone()], "loop")) {
                _ if clauses.is_empty() || !is_editable(info) => None,
                Some(comment) => merged(text, comment, &clauses),
                None => Some(new_annotation(text, info.keyword.start as usize, &clauses)),
            };
        let Some(annotation) = annotation else { return Vec::new() };
        let definitions = logic.missing(&self.invariants).into_iter();
        definitions.map(|it| new_definition(text, function, it)).chain([annotation]).collect()
    }
}

pub(super) fn invariant_clause(invariant: &str) -> String {
    format!("loop invariant {invariant};")
}

pub(super) fn is_editable(info: &LoopInfo) -> bool {
    let is_own = |span: Span| span.file == FileId::MAIN;
    info.form == LoopForm::Statement && is_own(info.keyword) && info.annotation.is_none_or(is_own)
}

pub(super) fn bytes(span: Span) -> std::ops::Range<usize> {
    span.start as usize..span.end as usize
}

/// The counter, the other integers, and then the cells.
fn assigns(study: &Study, printer: &mut Printer) -> Option<Vec<String>> {
    let site = &study.site;
    let order = |it: &Symbol| (it.arity() > 0, site.main_counter != Some(*it));
    let mut locations = Vec::new();
    for variable in
        site.written.iter().copied().filter(|it| site.is_in_scope(*it)).sorted_by_key(order)
    {
        if variable.arity() == 0 {
            locations
                .extend(site.names(variable).map(|it| it.parts[0].clone()).min_by_key(String::len));
            continue;
        }
        let is_stated = |formula: Term| study.clauses.iter().any(|it| it.formula == formula);
        let cells = study.writes.get(&variable).filter(|it| is_stated(frame(site, variable, it)));
        let tight = cells.and_then(|cells| {
            cells
                .iter()
                .map(|ranges| printer.location(variable, ranges))
                .collect::<Option<Vec<_>>>()
        });
        let whole = vec![Range { low: None, high: None }; variable.arity()];
        locations.extend(tight.or_else(|| Some(vec![printer.location(variable, &whole)?]))?);
    }
    let locations = locations.into_iter().unique().collect_vec();
    Some(if locations.is_empty() { vec!["\\nothing".to_owned()] } else { locations })
}
