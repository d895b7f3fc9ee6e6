//! A loop's summary in words.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_checker::{Context, Obstacle};
use loopwise_ir::{Node, Symbol, Term};
use loopwise_smt::Solver;

use super::cases::{cases, untouched};
use super::counters::Counter;
use super::effects::is_plain;
use super::footprint::{self, Cells, Usage};
use super::print::Printer;
use super::site::{Site, reads_array, with_c_division};
use super::study::Study;
use super::survey::{Iteration, is_from_within};
use super::wording::{plainest, reindexed};

/// Longer formulas explain nothing.
const MAX_LENGTH: usize = 240;

/// A line of the summary: `subject == value    for range`, or with no subject, a fact.
struct Row {
    subject: Option<String>,
    text: String,
    range: String,
}

struct Hover<'a> {
    study: &'a Study<'a>,
    site: &'a Site<'a>,
    printer: Printer<'a>,
    context: Context<'a>,
    count: Symbol,
}

pub(super) fn hover(study: &Study, taken: &BTreeSet<&str>, solver: &mut Solver) -> String {
    let (site, count) = (&study.site, Symbol::count(study.site.id()));
    let mut printer = Printer::new(site).avoiding(taken);
    let name = printer.bind(count, &["t", "u", "w"]);
    let mut hover = Hover { study, site, printer, context: study.context(solver), count };

    let (rows, mut obstacles) = hover.rows();
    obstacles.extend(unsolved(study));
    let mut lines = Vec::new();
    if !rows.is_empty() {
        let limit = study.summary.limit.and_then(|limit| hover.print(limit));
        let limit = limit.map(|limit| format!(", 0 <= {name} <= {limit}")).unwrap_or_default();
        let extent = if obstacles.is_empty() { "exact" } else { "in part" };
        lines.push(format!("After {name} iterations{limit} ({extent}):"));
        lines.extend(aligned(&rows));
    } else if obstacles.is_empty() {
        lines.push("No iteration changes what the next one sees.".to_owned());
    }
    for (reason, group) in &obstacles.iter().chunk_by(|(_, reason)| reason) {
        let names =
            group.map(|(variable, _)| format!("`{}`", hover.name(*variable))).unique().join(", ");
        lines.push(format!("No closed form for {names}: {reason}."));
    }
    lines.push([hover.exit(), hover.accesses()].into_iter().flatten().join(" "));
    lines.join("\n").trim_end().to_owned()
}

/// The variables that the summary leaves out, and why.
fn unsolved(study: &Study) -> Vec<(Symbol, String)> {
    let (site, unsolved) = (&study.site, &study.summary.unsolved);
    let named = unsolved.iter().filter(|(variable, _)| site.is_named(*variable));
    let reasons = named.map(|&(variable, obstacle)| match obstacle {
        Obstacle::DependsOn(other)
            if unsolved.contains(&(other, Obstacle::DependsOn(variable))) =>
        {
            (variable, "the update of each depends on the other".to_owned())
        }
        Obstacle::DependsOn(other) if !site.is_named(other) => {
            (variable, "it depends on a value that has none".to_owned())
        }
        _ => (variable, obstacle.to_string()),
    });
    let floats = site.written.iter().filter(|it| site.is_in_scope(**it) && !site.is_named(**it));
    reasons
        .chain(floats.map(|it| (*it, "floating-point values are not followed".to_owned())))
        .collect()
}

fn aligned(rows: &[Row]) -> impl Iterator<Item = String> {
    let width = |text: &String| text.chars().count();
    let subjects = rows.iter().filter_map(|row| row.subject.as_ref()).map(width).max().unwrap_or(0);
    let statement = move |row: &Row| match &row.subject {
        Some(subject) => format!("{subject:subjects$} == {}", row.text),
        None => row.text.clone(),
    };
    let ranged = rows.iter().filter(|row| !row.range.is_empty());
    let column = ranged.map(|row| width(&statement(row))).max().unwrap_or(0);
    rows.iter().map(move |row| match row.range.is_empty() {
        true => format!("  {}", statement(row)),
        false => format!("  {:column$}    {}", statement(row), row.range),
    })
}

/// `\max(1, n)` for `\max(0, n - 1) + 1`.
fn outside_choice(sum: Term) -> Term {
    let poly = sum.poly();
    let choices = poly.monomials().iter().filter_map(|&(part, factor)| match *part.node() {
        Node::Ite(test, then, otherwise) if poly.denominator() == 1 => {
            let rest = sum - part * factor;
            Some(test.ite(then * factor + rest, otherwise * factor + rest))
        }
        _ => None,
    });
    choices.exactly_one().unwrap_or(sum)
}

impl Hover<'_> {
    fn tidy(&self, term: Term) -> Term {
        with_c_division(reindexed(self.site, self.site.localise(term)))
    }

    fn print(&mut self, term: Term) -> Option<String> {
        self.printer.print(self.tidy(term)).filter(|text| text.len() <= MAX_LENGTH)
    }

    fn name(&self, variable: Symbol) -> String {
        let name = self.site.names(variable).min_by_key(|name| name.parts[0].len());
        let text = name.map(|name| name.parts.join("")).unwrap_or_default();
        text.trim_end_matches("[]").to_owned()
    }

    /// The closed forms and the facts, and the variables whose closed forms cannot be shown.
    fn rows(&mut self) -> (Vec<Row>, Vec<(Symbol, String)>) {
        let (site, summary) = (self.site, &self.study.summary);
        let values = summary.values.iter().filter(|(variable, _)| site.is_named(*variable));
        let order = |variable: Symbol| (variable.arity() > 0, site.main_counter != Some(variable));
        let (mut rows, mut obstacles) = (Vec::new(), Vec::new());
        for &(variable, value) in values.sorted_by_key(|(variable, _)| order(*variable)) {
            let found = match variable.arity() {
                _ if !is_plain(site, value) => None,
                0 => self.row(&[], Term::bool(true), variable.into(), value).map(|row| vec![row]),
                _ => self.array_rows(variable, site.localise(value)),
            };
            match found {
                Some(found) => rows.extend(found),
                None => obstacles.push((variable, self.why_not_shown(value))),
            }
        }
        let facts = summary
            .facts
            .iter()
            .filter(|fact| fact.has_binder() && reads_array(**fact) && is_plain(site, **fact));
        rows.extend(facts.filter_map(|fact| self.fact_row(*fact)));
        (rows, obstacles)
    }

    fn why_not_shown(&self, value: Term) -> String {
        let reason = match self.site.can_spell(self.site.localise(value).replace(self.count, 1)) {
            true => "the formula is too long to show",
            false => "it takes values that are read in, or that have no name here",
        };
        reason.to_owned()
    }

    fn row(&mut self, variables: &[Symbol], guard: Term, cell: Term, value: Term) -> Option<Row> {
        let (guard, value) = (self.tidy(guard), self.tidy(value));
        self.printer.with_bound(variables, |printer, _| {
            let [subject, text] = printer.equation(with_c_division(cell), value)?;
            let range = match variables {
                _ if guard.is_true() => String::new(),
                [] => format!("if {}", printer.print(guard)?),
                _ => format!("for {}", printer.print(guard)?),
            };
            (text.len() <= MAX_LENGTH).then_some(Row { subject: Some(subject), text, range })
        })
    }

    fn array_rows(&mut self, array: Symbol, value: Term) -> Option<Vec<Row>> {
        let before = self.site.at_entry(array.into());
        let facts = self.study.summary.facts.iter().map(|it| self.site.localise(*it)).collect_vec();
        let changed = self.context.assuming(&facts, |context| {
            let all = cases(value, before).into_iter().map(|it| it.in_strides().unwrap_or(it));
            all.filter_map(|it| plainest(self.site, context, (array, &it), &|term| term))
                .collect_vec()
        });
        let rows = changed.iter().map(|case| {
            self.row(&case.variables, case.guard, Term::from(array).select(&case.index), case.value)
        });
        let mut rows = rows.collect::<Option<Vec<_>>>()?;
        rows.sort_by_key(|row| row.subject.as_ref().map(String::len));
        if let Some(last) = rows.last_mut()
            && !untouched(value, before, |_| Term::bool(true)).is_empty()
        {
            last.range += if last.range.is_empty() { "" } else { "; " };
            last.range += "other cells unchanged";
        }
        Some(rows)
    }

    fn fact_row(&mut self, fact: Term) -> Option<Row> {
        let fact = self.tidy(fact);
        let Node::Forall(binder) = *fact.node() else {
            return Some(Row { subject: None, text: self.print(fact)?, range: String::new() });
        };
        let (variables, body) = binder.open();
        self.printer.with_bound(&variables, |printer, _| {
            let (exceptions, conclusion) = printer.split_premises(body);
            let text = printer.print(conclusion).filter(|text| text.len() <= MAX_LENGTH)?;
            Some(Row {
                subject: None,
                text,
                range: format!("for {}", printer.premises(&exceptions)?),
            })
        })
    }

    fn exit(&mut self) -> Option<String> {
        if let Some(count) = self.study.summary.final_count {
            return Some(match self.last_values(count) {
                Some(values) => format!("Exits with {values}."),
                None => format!("Exits after {} iterations.", self.print(count)?),
            });
        }
        let guards = &self.study.iteration.guards;
        let exits = guards.iter().filter_map(|guard| {
            let exit = self.site.localise(!*guard);
            let wraps = exit.subterms().iter().any(|part| matches!(part.node(), Node::Wrap(..)));
            let exit = if wraps { self.context.simplify(exit) } else { exit };
            self.print(exit)
        });
        let mut exits = exits.collect_vec();
        let Iteration { back, leaves_from_within, .. } = &self.study.iteration;
        let is_hidden = |guard: &Term| {
            !is_from_within(*guard) && !self.site.can_spell(self.site.localise(*guard))
        };
        if !exits.is_empty() && (*leaves_from_within || guards.iter().any(is_hidden)) {
            exits.push("on a test in its body".to_owned());
        }
        match back {
            None => Some("Never repeats.".to_owned()),
            Some(_) => (!exits.is_empty()).then(|| format!("Exits when {}.", exits.join(" or "))),
        }
    }

    /// The counters once the loop has been left after `count` iterations.
    fn last_values(&mut self, count: Term) -> Option<String> {
        let (site, iteration) = (self.site, &self.study.iteration);
        let counters = Counter::all(site, iteration);
        let at_head =
            counters.iter().map(|it| (it.variable, it.start + it.stride * count)).collect();
        let values = counters.iter().map(|counter| {
            let value = iteration.exit.as_ref()?.value(counter.variable).substitute(&at_head);
            let value = outside_choice(self.context.simplify(site.localise(value)));
            Some(
                self.printer
                    .equation(counter.variable.into(), with_c_division(value))?
                    .join(" == "),
            )
        });
        Some(values.collect::<Option<Vec<_>>>()?.join(", ")).filter(|text| !text.is_empty())
    }

    fn accesses(&mut self) -> Option<String> {
        let Study { iteration, writes, .. } = self.study;
        let mut cells = |usage| footprint::cells(self.site, iteration, &mut self.context, usage);
        let reads = cells(Usage::Reads);
        let writes =
            if iteration.assumed.is_empty() { writes.clone() } else { cells(Usage::Writes) };
        let is_whole = self.study.summary.final_count.is_some();
        let extent = if is_whole { "" } else { "at most " };
        Some(match (self.locations(&reads), self.locations(&writes)) {
            (None, None) => return None,
            (Some(reads), None) => format!("Reads {extent}{reads}."),
            (None, Some(writes)) => format!("Writes {extent}{writes}."),
            (Some(reads), Some(writes)) => {
                format!("Reads {extent}{reads}, writes {extent}{writes}.")
            }
        })
    }

    fn locations(&mut self, arrays: &BTreeMap<Symbol, Cells>) -> Option<String> {
        let boxes =
            arrays.iter().flat_map(|(array, cells)| cells.iter().map(move |it| (*array, it)));
        let texts = boxes.filter_map(|(array, ranges)| self.printer.location(array, ranges));
        Some(texts.unique().join(" and ")).filter(|text| !text.is_empty())
    }
}
