//! Summaries for people: each over the variables around its own loop, not over the program's inputs.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{
    Loop, LoopId, Premise, Program, Role, Span, Substitution, Symbol, Term, write_set,
};
use loopwise_kernel::symbolic::{Basis, Flow, State, Visitor, execute};
use loopwise_smt::Solver;

use super::context::is_cheap;
use super::pass::{Pass, leave, settle};
use super::{Rules, Summary, liveness};

/// The solver calls for one loop and those inside it.
const NEST_CALLS: u64 = 400;

/// The summary of each loop that a run may reach, over the variables that it does not set and the
/// [`Symbol::at_entry`] values of those that it does. Entry values such as `0` or `n - 1` are put in.
pub fn summaries(program: &Program, solver: &mut Solver) -> BTreeMap<LoopId, Summary> {
    let mut live = liveness::at_heads(program);
    for (id, variables) in &mut live {
        let arrays = program.loops[id.index()].scope.iter().map(|name| name.variable);
        variables.extend(arrays.filter(|variable| variable.arity() > 0));
    }
    let rules = Rules::new(&BTreeSet::new(), NEST_CALLS, None);
    let pass = Pass::new(program, &live, &rules, solver);
    let mut describer = Describer { program, pass, summaries: BTreeMap::new() };
    execute(program, &program.body, State::default(), &mut describer);
    describer.summaries
}

struct Describer<'a> {
    program: &'a Program,
    pass: Pass<'a>,
    summaries: BTreeMap<LoopId, Summary>,
}

impl Visitor for Describer<'_> {
    fn run_loop(&mut self, found: &Loop, entry: State, span: Span) -> Flow {
        let local = localise(self.program, found, &entry, span);
        let known = local.facts.iter().map(|fact| fact.formula).unique().collect();
        self.pass.run_loop(found, local, span);
        let summary = self.pass.summaries.remove(&found.id).unwrap_or_default();
        self.summaries.insert(found.id, Summary { known, ..summary });

        let mut outline = self.pass.outline(found, &entry, span);
        let mut flow = leave(self.program, found, entry, &outline, span, self);
        settle(&mut flow, found.id, &mut outline, span, self.pass.solver);
        flow
    }
}

/// What is known at a loop's entry, restated over the variables in scope there.
fn localise(program: &Program, found: &Loop, entry: &State, span: Span) -> State {
    let written = write_set(&found.body);
    let local = |variable: Symbol| {
        if written.contains(&variable) { variable.at_entry(found.id) } else { variable }
    };
    let scope = program.loops[found.id.index()].scope.iter().map(|name| name.variable);
    let mut used = BTreeSet::from_iter(scope);
    let named = used.clone();
    used.extend(liveness::mentioned(&found.body));
    let variables = used.into_iter().filter(|variable| entry.values.contains_key(variable));
    let variables =
        variables.sorted_by_key(|v| (written.contains(v), !named.contains(v))).collect_vec();

    // Each symbol of the state is spelt by the first variable that holds it, give or take a constant.
    let mut spelling = Substitution::default();
    for &variable in &variables {
        let value = entry.value(variable);
        let [symbol] = *value.symbols() else { continue };
        let inverse = match variable.arity() {
            0 => (value - local(variable)).solve_for(symbol).filter(|_| symbol.arity() == 0),
            _ => value.as_symbol().map(|_| local(variable).into()),
        };
        if let Some(inverse) = inverse {
            spelling.entry(symbol).or_insert(inverse);
        }
    }
    let spelt = |term: Term| {
        term.symbols()
            .iter()
            .all(|symbol| spelling.contains_key(symbol))
            .then(|| term.substitute(&spelling))
    };

    let mut state =
        State { counts: entry.counts.iter().map(|_| Term::int(0)).collect(), ..State::default() };
    state.values.extend(written.iter().map(|variable| (*variable, local(*variable).into())));
    let mut facts =
        entry.facts.iter().filter(|f| is_cheap(f)).filter_map(|f| spelt(f.formula)).collect_vec();
    let counts = spelling.iter().filter(|(symbol, _)| matches!(symbol.role(), Role::Count(_)));
    facts.extend(counts.sorted().map(|(_, count)| count.at_least(0)));
    for variable in variables.into_iter().filter(|variable| variable.arity() == 0) {
        match spelt(entry.value(variable)) {
            Some(value) if written.contains(&variable) => {
                state.values.insert(variable, value);
            }
            Some(value) => facts.push(value.equals(variable)),
            None => {}
        }
    }
    facts.into_iter().for_each(|fact| state.add(fact, Basis::Assumed(Premise::Given), span));
    state
}
