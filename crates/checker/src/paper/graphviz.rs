//! Search trees as Graphviz text.

use std::slice;

use itertools::Itertools;
use loopwise_ir::{Node, Program, Relation, Symbol, Term};

use super::search::{Search, Stop};
use super::system::System;
use super::transition::{Location, variables};
use super::tree::{Mark, NodeId};

/// The most characters of a line in a label.
const MAX_WIDTH: usize = 100;

/// One graph, with a cluster for each search. Arrows point the way that the program runs.
pub(super) fn graph(program: &Program, system: &System, searches: &[(Search, Stop)]) -> String {
    let mut lines = vec![
        format!("digraph {} {{", quoted(slice::from_ref(&program.source.function), "")),
        "  node [shape=box, fontname=monospace];".to_owned(),
        "  edge [dir=back];".to_owned(),
    ];
    for (search, stop) in searches {
        lines.push(format!("  subgraph cluster_{} {{", search.obligation.0));
        let statements = Drawing { program, system, search, stop: *stop }.statements();
        lines.extend(statements.iter().map(|statement| format!("    {statement};")));
        lines.push("  }".to_owned());
    }
    lines.push("}\n".to_owned());
    lines.join("\n")
}

struct Drawing<'a> {
    program: &'a Program,
    system: &'a System,
    search: &'a Search,
    stop: Stop,
}

impl Drawing<'_> {
    fn statements(&self) -> Vec<String> {
        let tree = &self.search.tree;
        let (outcome, trace) = match self.stop {
            Stop::Safe => ("safe: every leaf is covered", Vec::new()),
            Stop::Unsafe(leaf) => ("unsafe", tree.path(leaf).map(|(id, _)| id).collect()),
            Stop::Stuck => ("stuck on a trace that no run confirms", Vec::new()),
            Stop::OutOfBudget => ("unfinished", Vec::new()),
        };
        let claim = self.program.obligation(self.search.obligation).claim.clone();
        let mut statements = vec![format!("label={}", quoted(&[claim, outcome.to_owned()], "\\n"))];
        for (id, node) in tree.nodes().filter(|(_, node)| node.mark != Mark::Removed) {
            let text = [vec![self.place(node.location)], literals(node.label)].concat();
            let style = match &node.mark {
                _ if trace.contains(&id) => ", color=red",
                Mark::Covered(_) => ", style=dashed, fontcolor=gray40",
                Mark::Unchecked => ", style=dotted",
                _ => "",
            };
            statements.push(format!("{} [label={}{style}]", self.name(id), quoted(&text, "\\l")));
            statements.extend(self.edges(id));
        }
        statements
    }

    fn edges(&self, id: NodeId) -> Vec<String> {
        let node = &self.search.tree[id];
        let edge =
            |from, style: &str| format!("{} -> {} [{style}]", self.name(from), self.name(id));
        let mut edges = Vec::new();
        if let Some(arc) = node.arc {
            let is_accelerated = self.system.transitions[arc.transition].is_accelerated();
            let (name, width) =
                (self.system.name(arc.transition), if is_accelerated { 3 } else { 1 });
            edges.push(edge(arc.parent, &format!("label=\" {name}\", penwidth={width}")));
        }
        if let Mark::Covered(by) = &node.mark {
            let style = "style=dashed, color=gray60, constraint=false";
            edges.extend(by.iter().map(|other| edge(*other, style)));
        }
        edges
    }

    fn name(&self, id: NodeId) -> String {
        format!("n{}_{id}", self.search.obligation.0)
    }

    fn place(&self, location: Location) -> String {
        match location {
            Location::Initial => "start".to_owned(),
            Location::Error(_) => "error".to_owned(),
            Location::Head(id) => {
                format!("loop {} in {}", id.0 + 1, self.program.loops[id.index()].function)
            }
        }
    }
}

/// A line for the variables and one for each literal.
fn literals(label: Term) -> Vec<String> {
    let named = variables(label).into_iter().zip(1..).map(|(old, number)| {
        let name = if old.ty().is_some() { old.name().to_owned() } else { format!("z{number}") };
        (old, Term::from(Symbol::variable(&name, u32::MAX - number, old.arity(), old.ty())))
    });
    let named = named.collect_vec();
    let prefix = format!("∃ {}.", named.iter().map(|(_, new)| new).join(", "));
    let lines = label.substitute(&named.iter().copied().collect()).conjuncts();
    let lines = lines.into_iter().map(comparison).sorted_by_key(|line| (line.len(), line.clone()));
    (!named.is_empty()).then_some(prefix).into_iter().chain(lines).collect()
}

/// `z < i` rather than `i - z >= 1`.
fn comparison(literal: Term) -> String {
    let Node::Compare(term, relation, bound) = *literal.node() else { return literal.to_string() };
    let poly = term.poly();
    let negative = poly.monomials().iter().filter(|(_, coefficient)| *coefficient < 0);
    let moved: Term = negative.map(|&(monomial, coefficient)| monomial * -coefficient).sum();
    let (sign, bound) = match (relation, bound) {
        (Relation::AtLeast, 1) => (">", 0),
        (Relation::AtMost, -1) => ("<", 0),
        (Relation::AtLeast, _) => ("≥", bound),
        (Relation::AtMost, _) => ("≤", bound),
        (Relation::Equal, _) => ("=", bound),
        (Relation::Unequal, _) => ("≠", bound),
    };
    let side =
        |term: Term| term.as_int().map_or_else(|| term.poly().to_string(), |n| n.to_string());
    format!("{} {sign} {}", side(term + moved), side(moved + bound))
}

/// A string that Graphviz shows as it is, with `end` after each line.
fn quoted(lines: &[String], end: &str) -> String {
    let mut text = String::from('"');
    for line in lines {
        for character in line.chars().take(MAX_WIDTH) {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                '&' => text.push_str("&amp;"),
                _ if character.is_control() => text.push(' '),
                _ => text.push(character),
            }
        }
        text.extend(line.chars().nth(MAX_WIDTH).map(|_| '…'));
        text.push_str(end);
    }
    text + "\""
}
