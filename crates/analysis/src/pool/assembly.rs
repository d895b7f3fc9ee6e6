//! Puts a report together from a worker's updates, however early they break off.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::memory::Remembered;
use crate::Event;
use crate::call_graph::CallGraph;
use crate::protocol::{Description, Keys, Outline, Plan, Task, Update};
use crate::report::{Function, Loop, Message, Note, Obligation, Report, Severity, Status, Verdict};

pub(super) struct Assembly {
    path: String,
    out_of_time: String,
    remembered: Option<Arc<Remembered>>,
    outline: Option<Outline>,
    /// Each function's place in the outline.
    places: HashMap<String, usize>,
    plans: BTreeMap<String, Plan>,
    /// For each function, the entry points whose plans hold it.
    entries: BTreeMap<String, BTreeSet<String>>,
    finished: BTreeMap<String, (Option<Keys>, Report)>,
    abandoned: BTreeMap<Task, String>,
}

impl Assembly {
    pub(super) fn new(
        path: String,
        timeout: Duration,
        remembered: Option<Arc<Remembered>>,
    ) -> Assembly {
        Assembly {
            path,
            out_of_time: format!("time ran out after {} s", timeout.as_secs_f64()),
            remembered,
            outline: None,
            places: HashMap::new(),
            plans: BTreeMap::new(),
            entries: BTreeMap::new(),
            finished: BTreeMap::new(),
            abandoned: BTreeMap::new(),
        }
    }

    /// The keys of the findings that a worker need not work out.
    pub(super) fn known(&self) -> BTreeMap<String, Keys> {
        let earlier = self.remembered.iter().flat_map(|remembered| remembered.keys());
        let finished =
            self.finished.iter().filter_map(|(name, (keys, _))| Some((name, keys.as_ref()?)));
        earlier.chain(finished).map(|(name, keys)| (name.clone(), keys.clone())).collect()
    }

    pub(super) fn abandon(&mut self, task: Task, reason: String) {
        self.abandoned.insert(task, reason);
    }

    /// A second worker repeats some of the first one's updates, which then change nothing.
    pub(super) fn absorb(&mut self, update: Update) -> Vec<Event> {
        let mut events = Vec::new();
        match update {
            Update::Outline(outline) if self.outline.is_none() => events.push(self.begin(outline)),
            Update::Planned(plans, reused) => {
                plans.into_iter().for_each(|plan| self.plan(plan));
                events.extend(reused.into_iter().filter_map(|(name, keys)| self.reuse(name, keys)));
            }
            Update::Decided(entry, index, obligation) => {
                let plan = self.plans.get_mut(&entry);
                if let Some(earlier) = plan.and_then(|plan| plan.obligations.get_mut(&index))
                    && (earlier.status == Status::Unknown || obligation.status == Status::Violated)
                {
                    *earlier = obligation;
                }
            }
            Update::Finished(mut description) => {
                let (name, keys) = (description.function.clone(), description.keys.take());
                let findings = self.findings(description, false);
                events.extend(self.finish_function(name, keys, findings));
            }
            _ => {}
        }
        events
    }

    fn reuse(&mut self, name: String, keys: Keys) -> Option<Event> {
        let extent_of = |name: &str| Some(&self.function(name)?.extent);
        let findings = self.remembered.as_ref()?.moved(&name, extent_of)?;
        self.finish_function(name, Some(keys), findings)
    }

    fn begin(&mut self, outline: Outline) -> Event {
        let names = outline.functions.iter().map(|function| function.name.clone());
        self.places = names.zip(0..).collect();
        let Outline { messages, functions, headers, .. } = outline.clone();
        self.outline = Some(outline);
        let path = self.path.clone();
        Event::Outline(Report { path, messages, functions, headers, ..Report::default() })
    }

    fn plan(&mut self, plan: Plan) {
        for function in &plan.functions {
            self.entries.entry(function.clone()).or_default().insert(plan.entry.clone());
        }
        if self.plans.get(&plan.entry).is_none_or(|earlier| earlier.key != plan.key) {
            self.plans.insert(plan.entry.clone(), plan);
        }
    }

    fn functions(&self) -> &[Function] {
        self.outline.as_ref().map_or(&[], |outline| &outline.functions)
    }

    fn function(&self, name: &str) -> Option<&Function> {
        Some(&self.functions()[*self.places.get(name)?])
    }

    fn finish_function(
        &mut self,
        name: String,
        keys: Option<Keys>,
        findings: Report,
    ) -> Option<Event> {
        if self.finished.contains_key(&name) {
            return None;
        }
        let event = (!findings.functions.is_empty()).then(|| Event::Function(findings.clone()));
        self.finished.insert(name, (keys, findings));
        event
    }

    fn reason(&self, task: Task) -> &str {
        // Giving up on parsing ends the job, even after the outline has come.
        let abandoned = self.abandoned.get(&task).or(self.abandoned.get(&Task::Parse));
        abandoned.unwrap_or(&self.out_of_time)
    }

    /// One function's part of the report. It is `partial` if an entry point that may reach the
    /// function has no plan, so that some of its call paths are not known.
    fn findings(&self, description: Description, partial: bool) -> Report {
        let name = description.function.as_str();
        let entries = self.entries.get(name).into_iter().flatten();
        let plans = entries.map(|entry| &self.plans[entry]).collect_vec();
        let notes = |list: fn(&Plan) -> &Vec<Note>| {
            let all = plans.iter().flat_map(|plan| list(plan));
            all.filter(|note| note.function == name).cloned().sorted().dedup().collect_vec()
        };
        let obligations = self.obligations(name, &plans, partial);
        let mut skipped = notes(|plan| &plan.skipped);
        skipped.extend(self.unplanned_note(name));
        let statuses = obligations.iter().map(|obligation| obligation.status);
        let incomplete = (partial || !skipped.is_empty()).then_some(Status::Unknown);
        let status = statuses.chain(incomplete).max().unwrap_or(Status::Proved);
        let function = self.function(name).map(|function| Function {
            status: (partial || !plans.is_empty()).then_some(status),
            requires: description.requires,
            requires_edits: description.requires_edits,
            search_tree: description.search_tree,
            ..function.clone()
        });
        Report {
            path: self.path.clone(),
            verdict: status.into(),
            obligations,
            loops: self.loops(name, &plans, description.loops),
            assumptions: notes(|plan| &plan.assumptions),
            warnings: description.warnings,
            skipped,
            functions: function.into_iter().collect(),
            ..Report::default()
        }
    }

    /// Merges the call paths of each claim: the worst one speaks for all.
    fn obligations(&self, function: &str, plans: &[&Plan], partial: bool) -> Vec<Obligation> {
        let mut merged: BTreeMap<_, Obligation> = BTreeMap::new();
        for plan in plans {
            for found in plan.obligations.values().filter(|found| found.function == function) {
                let mut found = found.clone();
                if partial && found.status == Status::Proved {
                    found.status = Status::Unknown;
                    found.reason = Some("not every caller was checked".to_owned());
                }
                if found.status == Status::Unknown {
                    let pending = || self.reason(Task::Check(plan.entry.clone())).to_owned();
                    let reason = found.reason.get_or_insert_with(pending);
                    found.message = format!("cannot tell whether {}: {reason}", found.claim);
                }
                let key = (found.location.clone(), found.kind, found.claim.clone());
                if merged.get(&key).is_none_or(|other| other.status < found.status) {
                    merged.insert(key, found);
                }
            }
        }
        merged.into_values().collect()
    }

    fn loops(&self, function: &str, plans: &[&Plan], described: Vec<Loop>) -> Vec<Loop> {
        let summary = format!("No summary: {}.", self.reason(Task::Describe(function.to_owned())));
        let planned = plans.iter().flat_map(|plan| &plan.loops);
        let undescribed = planned
            .filter(|found| found.function == function)
            .map(|found| Loop { summary: summary.clone(), ..found.clone() });
        described.into_iter().chain(undescribed).unique_by(|found| found.location.clone()).collect()
    }

    fn unplanned_note(&self, name: &str) -> Option<Note> {
        let function = self.function(name).filter(|function| self.is_unplanned(function))?;
        let text = format!("`{name}` was not checked: {}", self.reason(Task::Check(name.into())));
        Some(Note { function: name.to_owned(), location: function.location.clone(), text })
    }

    fn is_unplanned(&self, function: &Function) -> bool {
        let is_readable = self.outline.as_ref().is_some_and(|it| it.at_best != Verdict::Error);
        let name = &function.name;
        let is_known = self.plans.contains_key(name) || self.finished.contains_key(name);
        is_readable && function.entry_point && !is_known
    }

    /// The whole report, and what is worth remembering of it.
    pub(super) fn finish(mut self) -> (Report, Remembered) {
        let mut remembered = Remembered::new(&self.path, self.functions());
        let unplanned = self.functions().iter().filter(|function| self.is_unplanned(function));
        let unplanned = unplanned.map(|function| function.name.as_str());
        let partial = CallGraph::new(self.functions()).reachable(unplanned, |_| true);
        let names = self.places.keys().chain(self.entries.keys()).unique();
        let cut_short = names.filter(|name| !self.finished.contains_key(*name)).map(|name| {
            let description = Description { function: name.clone(), ..Description::default() };
            (name.clone(), (None, self.findings(description, partial.contains(name.as_str()))))
        });
        let cut_short = cut_short.collect_vec();
        self.finished.extend(cut_short);

        let mut report = self.without_findings();
        for (name, (keys, findings)) in self.finished {
            if let Some(keys) = keys {
                remembered.add(name, keys, findings.clone());
            }
            append(&mut report, findings);
        }
        sort(&mut report);
        (report, remembered)
    }

    fn without_findings(&mut self) -> Report {
        let path = self.path.clone();
        let Some(Outline { at_best, messages, headers, .. }) = self.outline.take() else {
            let text = format!("the file was not read to its end: {}", self.reason(Task::Parse));
            let messages = vec![Message { severity: Severity::Error, location: None, text }];
            let failed = self.abandoned.contains_key(&Task::Parse);
            let verdict = if failed { Verdict::Error } else { Verdict::Unknown };
            return Report { path, verdict, messages, ..Report::default() };
        };
        Report { path, verdict: at_best, messages, headers, ..Report::default() }
    }
}

fn append(report: &mut Report, part: Report) {
    report.verdict = report.verdict.max(part.verdict);
    report.obligations.extend(part.obligations);
    report.loops.extend(part.loops);
    report.assumptions.extend(part.assumptions);
    report.warnings.extend(part.warnings);
    report.skipped.extend(part.skipped);
    report.functions.extend(part.functions);
}

fn sort(report: &mut Report) {
    report.obligations.sort_by(|a, b| a.location.cmp(&b.location));
    report.loops.sort_by(|a, b| a.location.cmp(&b.location));
    report.assumptions.sort_by(|a, b| a.location.cmp(&b.location));
    report.warnings.sort_by(|a, b| a.location.cmp(&b.location));
    report.skipped.sort_by(|a, b| a.location.cmp(&b.location));
    report.functions.sort_by(|a, b| a.location.cmp(&b.location));
}
