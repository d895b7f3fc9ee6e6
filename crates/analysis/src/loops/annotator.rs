//! One annotation for each loop of the source, from those of all its call paths.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use std::time::Instant;

use itertools::Itertools;
use loopwise_checker::Engine;
use loopwise_ir::{LoopForm, LoopId, LoopInfo, Program, Span};
use loopwise_parser::Function;

use super::applications::applications;
use super::draft::{Draft, invariant_clause, is_editable};
use super::edit::Replacement;
use super::hover::hover;
use super::infer::infer;
use super::print::Logic;
use super::read_back::{Reader, Reading};
use super::restated::ending_at;
use super::survey::Bounds;
use super::text::{identifiers, macros};
use super::{Change, Checked, LoopText, Source};

/// The most summaries shown for a loop that does different things on different call paths.
const MAX_SUMMARIES: usize = 3;

/// By the loop's keyword.
type Drafts = BTreeMap<Span, Draft>;

/// What has been worked out for the program of one entry point.
#[derive(Default)]
struct Entry {
    drafts: Drafts,
    summaries: BTreeMap<LoopId, String>,
    /// The invariants of the loops that cannot be annotated.
    unwritten: Bounds,
    /// The latest drafts that were read back, with the result.
    reading: Option<(Drafts, Option<Rc<Reading>>)>,
}

/// Describes the loops of one file. It works on each entry point once.
pub(crate) struct Annotator<'a> {
    source: Source<'a>,
    engine: Engine,
    reader: Reader<'a>,
    macros: BTreeSet<&'a str>,
    entries: HashMap<String, Entry>,
    logic: HashMap<String, Logic>,
}

impl<'a> Annotator<'a> {
    pub(crate) fn new(source: Source<'a>, engine: Engine) -> Annotator<'a> {
        let files = source.unit.files().iter().filter(|file| !file.modelled);
        let macros = files.flat_map(|file| macros(&file.text)).filter(|it| it.len() <= 2).collect();
        let (entries, logic) = Default::default();
        Annotator { source, engine, reader: Reader::new(source), macros, entries, logic }
    }

    /// The function's loops, given every program that holds them.
    pub(crate) fn describe(
        &mut self,
        function: &str,
        programs: &[Checked],
        deadline: Option<Instant>,
    ) -> Vec<LoopText> {
        let programs = programs.iter().filter(|it| loops_of(it.program, function).next().is_some());
        let programs = programs.collect_vec();
        let mut drafts = Drafts::new();
        for checked in &programs {
            self.study(checked, deadline);
            let all = &self.entries[&checked.program.source.function].drafts;
            let own = loops_of(checked.program, function).map(|(_, info)| info.keyword).unique();
            own.for_each(|at| all.get(&at).into_iter().for_each(|it| add(&mut drafts, at, it)));
        }
        // Dropping a clause for one entry point can take the ground from another clause elsewhere.
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for checked in &programs {
                let outcome = self.confirm(checked.program, function, &mut drafts, deadline);
                is_settled &=
                    !outcome.has_replaced && (!outcome.has_dropped || programs.len() == 1);
            }
        }
        let infos = programs.iter().flat_map(|it| loops_of(it.program, function)).map(|it| it.1);
        let infos = infos.unique_by(|info| info.keyword).sorted_by_key(|info| info.keyword);
        let text = |info: &LoopInfo| {
            let draft = drafts.remove(&info.keyword).unwrap_or_default();
            self.loop_text(info, draft, self.summary(info, &programs))
        };
        infos.map(text).collect()
    }

    fn study(&mut self, checked: &Checked, deadline: Option<Instant>) {
        let name = &checked.program.source.function;
        if self.entries.contains_key(name) {
            return;
        }
        let (mut entry, program) =
            (Entry::default(), ending_at(checked.program, &checked.violated));
        let (studies, mut solver) = infer(checked, &program, self.engine, deadline);
        for study in studies {
            let (id, info) = (study.site.id(), study.site.info);
            if !is_editable(info) {
                entry.unwritten.insert(id, study.clauses.iter().map(|it| it.formula).collect());
            }
            if info.form == LoopForm::Internal {
                continue;
            }
            let file = &self.source.unit.files()[info.keyword.file.0 as usize].text;
            let header = file.get(info.header.start as usize..info.header.end as usize);
            let taken =
                identifiers(header.unwrap_or_default()).union(&self.macros).copied().collect();
            entry.summaries.insert(id, hover(&study, &taken, &mut solver));

            let body = file.get(info.whole.start as usize..info.whole.end as usize);
            let taken =
                identifiers(body.unwrap_or_default()).union(&self.macros).copied().collect();
            let new_logic = || {
                let own = applications(checked.program, &info.function, self.source.unit.files());
                Logic::new(&info.function, file.clone(), own)
            };
            let logic = self.logic.entry(info.function.clone()).or_insert_with(new_logic);
            add(&mut entry.drafts, info.keyword, &Draft::of(&study, &taken, logic));
        }
        self.entries.insert(name.clone(), entry);
    }

    /// Drops from the function's drafts what the kernel does not accept in this program.
    fn confirm(
        &mut self,
        program: &Program,
        function: &str,
        drafts: &mut Drafts,
        deadline: Option<Instant>,
    ) -> Outcome {
        let mut outcome = Outcome::default();
        let is_open = |(at, draft): (&Span, &Draft)| {
            *draft != Draft::default()
                && loops_of(program, function).any(|it| it.1.keyword == *at && is_editable(it.1))
        };
        if !drafts.iter().any(is_open) {
            return outcome;
        }
        let reading = self.reading(program, drafts, deadline);
        for (id, info) in loops_of(program, function).filter(|(_, info)| is_editable(info)) {
            let Some(draft) = drafts.get_mut(&info.keyword) else { continue };
            let accepts = |clause: &str| reading.as_ref().is_some_and(|it| it.accepts(id, clause));
            let before = draft.invariants.len();
            draft.invariants.retain(|invariant| accepts(&invariant_clause(invariant)));
            outcome.has_dropped |= draft.invariants.len() < before;
            if !outcome.has_replaced && draft.assigns_clause().is_some_and(|it| !accepts(&it)) {
                draft.assigns.remove(0);
                outcome.has_replaced = true;
            }
        }
        for draft in drafts.values_mut() {
            outcome.has_replaced |= draft.settle_rivals();
        }
        outcome
    }

    /// The program with its drafts written in, those given in place of its own.
    fn reading(
        &mut self,
        program: &Program,
        given: &Drafts,
        deadline: Option<Instant>,
    ) -> Option<Rc<Reading>> {
        let name = &program.source.function;
        let entry = &self.entries[name];
        let mut drafts = entry.drafts.clone();
        drafts.extend(given.clone());
        if let Some((_, reading)) = entry.reading.as_ref().filter(|(read, _)| *read == drafts) {
            return reading.clone();
        }
        let infos =
            program.loops.iter().filter(|info| is_editable(info)).unique_by(|it| it.keyword);
        let drafted =
            infos.filter_map(|info| Some(self.replacements(info, drafts.get(&info.keyword)?)));
        let replacements = drafted.flatten().unique().collect();
        let reading = self.reader.read(name, replacements, &entry.unwritten, deadline).map(Rc::new);
        self.entries.get_mut(name)?.reading = Some((drafts, reading.clone()));
        reading
    }

    fn replacements(&self, info: &LoopInfo, draft: &Draft) -> Vec<Replacement> {
        let function: Option<&Function> = self.reader.function(&info.function);
        let Some((function, logic)) = function.zip(self.logic.get(&info.function)) else {
            return Vec::new();
        };
        draft.replacements((self.source.text(), function.span.start as usize), info, logic)
    }

    fn summary(&self, info: &LoopInfo, programs: &[&Checked]) -> String {
        let summaries = programs.iter().flat_map(|Checked { program, .. }| {
            let entry = &self.entries[&program.source.function];
            let same = loops_of(program, &info.function).filter(|it| it.1.keyword == info.keyword);
            same.filter_map(|(id, info)| Some((info.calls.last(), entry.summaries.get(&id)?)))
        });
        match summaries.unique_by(|(_, summary)| *summary).collect_vec()[..] {
            [] => "No run reaches this loop.".to_owned(),
            [(_, only)] => only.clone(),
            ref several => {
                let titled = several.iter().take(MAX_SUMMARIES).map(|(call, summary)| match call {
                    Some(call) => format!("In `{}`:\n{summary}", self.source.quote(**call)),
                    None => format!("On its own:\n{summary}"),
                });
                titled.format("\n\n").to_string()
            }
        }
    }

    fn loop_text(&self, info: &LoopInfo, draft: Draft, summary: String) -> LoopText {
        LoopText {
            keyword: info.keyword,
            header: info.header,
            summary,
            edits: self.replacements(info, &draft).into_iter().map(Change::from).collect(),
            invariants: draft.invariants,
            assigns: draft.assigns.into_iter().next().unwrap_or_default(),
            variant: draft.variants.into_iter().next(),
        }
    }
}

#[derive(Default)]
struct Outcome {
    has_dropped: bool,
    /// Whether a clause has given way to another.
    has_replaced: bool,
}

fn loops_of<'p>(
    program: &'p Program,
    function: &'p str,
) -> impl Iterator<Item = (LoopId, &'p LoopInfo)> {
    let all = (0..).map(LoopId).zip(&program.loops);
    all.filter(move |(_, info)| info.function == function && info.form != LoopForm::Internal)
}

fn add(drafts: &mut Drafts, keyword: Span, draft: &Draft) {
    drafts.entry(keyword).and_modify(|known| known.merge(draft)).or_insert_with(|| draft.clone());
}
