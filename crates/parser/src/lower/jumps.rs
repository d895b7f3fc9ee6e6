//! Turns `goto` and `case` into blocks and loops.
//!
//! Within one list of statements, a jump forwards exits a block that ends before its label, and the
//! stretch that jumps backwards span becomes a loop. A label inside another statement cannot be
//! reached that way. For it the jump sets a variable, and goes to the start of that statement;
//! each construct on the way sees the variable and steers towards the label, which clears it.

use std::ops::Range;

use itertools::Itertools;
use loopwise_ir::{Label, LoopForm, Stmt as Code, StmtKind as CodeKind, Symbol, Term};
use rustc_hash::FxHashMap;

use super::{Lowerer, Mark};
use crate::c::ast::{Jump, LabelId, Stmt, StmtKind};

/// Loops of jumps nest no deeper than this; the rest share the innermost.
const MAX_CYCLE_DEPTH: usize = 8;

#[derive(Default)]
pub(super) struct Jumps {
    /// How to get to each label from here; the last entry counts.
    routes: Vec<(LabelId, Route)>,
    /// One more than the number of the label being sought, or 0.
    seeking: Option<Symbol>,
    marks: Vec<(LabelId, Mark)>,
}

#[derive(Clone, Copy)]
struct Route {
    exit: Label,
    /// Whether the label is right where the exit leads.
    arrives: bool,
}

/// A jump between the statements of one list, by their positions.
struct Edge {
    label: LabelId,
    from: usize,
    to: usize,
}

impl<'a> Lowerer<'a> {
    fn jumps_of(&self, stmt: &Stmt) -> &'a [Jump] {
        self.frame().body.map_or(&[], |body| &body.jumps[stmt.jumps.clone()])
    }

    fn count(&self, items: &[Stmt], wanted: Jump) -> usize {
        items.iter().flat_map(|item| self.jumps_of(item)).filter(|jump| **jump == wanted).count()
    }

    /// Those of `labels` that lie within the statements.
    pub(super) fn labels_within(&self, items: &[Stmt], labels: &[LabelId]) -> Vec<LabelId> {
        labels.iter().copied().filter(|label| self.count(items, Jump::Label(*label)) > 0).collect()
    }

    /// The jumps that this list must carry out, but for those to `repeats`, which restart it.
    fn edges(&self, items: &[Stmt], repeats: &[LabelId]) -> Vec<Edge> {
        let all = || {
            items
                .iter()
                .enumerate()
                .flat_map(|(at, item)| self.jumps_of(item).iter().map(move |jump| (at, *jump)))
        };
        let positions: FxHashMap<_, _> = all()
            .filter_map(
                |(at, jump)| if let Jump::Label(label) = jump { Some((label, at)) } else { None },
            )
            .collect();
        let edge = |(from, jump)| {
            let Jump::Goto(label) = jump else { return None };
            let to = *positions.get(&label).filter(|_| !repeats.contains(&label))?;
            (from != to || self.crosses(&items[to], label)).then_some(Edge { label, from, to })
        };
        all().filter_map(edge).collect()
    }

    /// Whether a jump within the statement starts outside the list that holds its label.
    fn crosses(&self, stmt: &Stmt, label: LabelId) -> bool {
        let lists: &[&[Stmt]] = match &stmt.kind {
            StmtKind::If(_, then, otherwise) => &[then, otherwise],
            StmtKind::Loop(found) => &[&found.body],
            _ => &[],
        };
        let home = lists.iter().find(|list| self.count(list, Jump::Label(label)) > 0);
        let gotos = |items| self.count(items, Jump::Goto(label));
        home.is_some_and(|list| gotos(list) < gotos(std::slice::from_ref(stmt)))
    }

    pub(super) fn sequence(&mut self, items: &'a [Stmt], entered: &[LabelId], repeats: &[LabelId]) {
        let edges = self.edges(items, repeats);
        if edges.is_empty() && entered.is_empty() {
            return items.iter().for_each(|item| self.statement(item, &[]));
        }
        let units = units(items.len(), &edges);
        let starts = units.iter().map(|_| self.new_label()).collect_vec();
        let outer_routes = self.frame().jumps.routes.len();
        let mut sought = units
            .iter()
            .map(|unit| self.labels_within(&items[unit.clone()], entered))
            .collect_vec();
        let last_entered = sought.iter().rposition(|labels| !labels.is_empty());
        let mut skippable = 0..last_entered.map_or(0, |number| units[number].end - 1);
        for edge in &edges {
            let number = units.partition_point(|unit| unit.end <= edge.to);
            let start = units[number].start;
            if edge.from < start {
                let arrives = is_label(&items[start], edge.label);
                self.frame_mut()
                    .jumps
                    .routes
                    .push((edge.label, Route { exit: starts[number], arrives }));
                sought[number].extend((!arrives).then_some(edge.label));
                let first =
                    if skippable.is_empty() { edge.from } else { skippable.start.min(edge.from) };
                skippable = first..skippable.end.max(edge.to);
            }
        }
        self.declare_early(&items[skippable]);
        let (mut code, ()) = self.apart(|lowerer| {
            for (unit, start) in units.iter().zip(&starts).skip(1) {
                let wanted = lowerer.labels_within(&items[unit.clone()], entered);
                let is_wanted = lowerer.seeks(&wanted);
                lowerer.when(is_wanted, |lowerer| lowerer.exit(*start));
            }
        });
        for ((unit, start), sought) in units.into_iter().zip(starts).zip(sought) {
            (code, ()) = self.apart(|lowerer| {
                lowerer.block_from_first_exit(start, code);
                lowerer.unit(items, unit, &edges, sought);
            });
        }
        self.code.append(&mut code);
        self.frame_mut().jumps.routes.truncate(outer_routes);
    }

    fn block_from_first_exit(&mut self, label: Label, mut code: Vec<Code>) {
        let exits = |stmt: &Code| {
            let mut found = false;
            loopwise_ir::walk(std::slice::from_ref(stmt), &mut |inner| {
                found |= matches!(inner.kind, CodeKind::Exit(target) if target == label);
            });
            found
        };
        let first = if self.exits[label.index()] == 0 { None } else { code.iter().position(exits) };
        let inside = code.split_off(first.unwrap_or(code.len()));
        self.code = code;
        self.block(label, |lowerer| lowerer.code = inside);
    }

    /// A variable whose declaration can be jumped over exists all the same, uninitialised.
    fn declare_early(&mut self, items: &'a [Stmt]) {
        for item in items {
            if let StmtKind::Declare(id, _) = item.kind
                && let object = self.object_of_variable(id)
                && !self.exists(object)
            {
                self.at(item.span, |lowerer| lowerer.declare(id, None));
            }
        }
    }

    /// One statement, or a stretch that jumps backwards make a loop of.
    fn unit(
        &mut self,
        items: &'a [Stmt],
        unit: Range<usize>,
        edges: &[Edge],
        mut entered: Vec<LabelId>,
    ) {
        let is_deep = self.loop_depth >= MAX_CYCLE_DEPTH;
        let restarts = |edge: &&Edge| {
            edge.from >= edge.to && (edge.to == unit.start || (is_deep && unit.contains(&edge.to)))
        };
        let repeats = edges.iter().filter(restarts).map(|edge| edge.label).unique().collect_vec();
        let skips = edges.iter().any(|edge| edge.from < edge.to && unit.contains(&edge.to));
        let items = &items[unit];
        let (Some(head), Some(body)) = (repeats.first(), self.frame().body) else {
            return self.statement(&items[0], &entered);
        };
        if skips {
            self.declare_early(items);
        }
        let (done, again) = (self.new_label(), self.new_label());
        let outer_routes = self.frame().jumps.routes.len();
        for &label in &repeats {
            let arrives = is_label(&items[0], label);
            self.frame_mut().jumps.routes.push((label, Route { exit: again, arrives }));
            entered.extend((!arrives).then_some(label));
        }
        self.at(items[0].span.to(items[items.len() - 1].span), |lowerer| {
            let id = lowerer.new_loop(LoopForm::Goto, body.labels[head.0 as usize].1);
            let iteration = |lowerer: &mut Self| {
                lowerer.sequence(items, &entered, &repeats);
                lowerer.exit(done);
            };
            lowerer.block(done, |lowerer| {
                lowerer.repeat(id, |lowerer| lowerer.block(again, iteration))
            });
            if let StmtKind::Label(_, scope) = items[0].kind {
                lowerer.program.loops[id.index()].scope = lowerer.names_in(scope);
            }
        });
        self.frame_mut().jumps.routes.truncate(outer_routes);
    }

    pub(super) fn goto(&mut self, label: LabelId) {
        let route = self.frame().jumps.routes.iter().rev().find(|(to, _)| *to == label);
        let Some(&(_, Route { exit, arrives })) = route else {
            return self.refuse("a jump into an expression is not supported".to_owned());
        };
        if !arrives {
            let seeking = self.seeking();
            self.assign(seeking, number(label));
        }
        self.exit(exit);
    }

    pub(super) fn label(&mut self, label: LabelId, entered: &[LabelId]) {
        if !entered.is_empty() {
            let seeking = self.seeking();
            self.assign(seeking, Term::int(0));
        }
        if self.frame().body.is_some_and(|body| !body.labels[label.0 as usize].0.is_empty()) {
            let mark = self.mark();
            self.frame_mut().jumps.marks.push((label, mark));
        }
    }

    /// Where the label of this name is, if it comes earlier in the function.
    pub(crate) fn label_mark(&self, name: &str) -> Option<Mark> {
        let labels = &self.frame().body?.labels;
        let mut marks = self.frame().jumps.marks.iter();
        marks.find(|(label, _)| labels[label.0 as usize].0 == name).map(|(_, mark)| *mark)
    }

    /// It starts as 0, like every temporary that can be read before it is set.
    fn seeking(&mut self) -> Symbol {
        let seeking = self.frame().jumps.seeking.unwrap_or_else(|| self.temporary("goto", 0, None));
        *self.frame_mut().jumps.seeking.insert(seeking)
    }

    /// Whether a jump is on its way to one of these labels.
    pub(super) fn seeks(&mut self, labels: &[LabelId]) -> Term {
        Term::any(labels.iter().map(|label| Term::from(self.seeking()).equals(number(*label))))
    }

    pub(super) fn unless_seeking(&mut self, labels: &[LabelId], lower: impl FnOnce(&mut Self)) {
        let seeks = self.seeks(labels);
        self.when(!seeks, lower);
    }
}

fn number(label: LabelId) -> Term {
    Term::int(i128::from(label.0) + 1)
}

fn is_label(stmt: &Stmt, wanted: LabelId) -> bool {
    matches!(stmt.kind, StmtKind::Label(label, _) if label == wanted)
}

/// Splits a list into the shortest stretches that no jump backwards leaves.
fn units(length: usize, edges: &[Edge]) -> Vec<Range<usize>> {
    let mut reach = (0..length).collect_vec();
    for edge in edges {
        reach[edge.to] = reach[edge.to].max(edge.from);
    }
    let mut units: Vec<Range<usize>> = Vec::new();
    for (at, last) in reach.into_iter().enumerate() {
        match units.last_mut().filter(|unit| unit.end > at) {
            Some(unit) => unit.end = unit.end.max(last + 1),
            None => units.push(at..last + 1),
        }
    }
    units
}
