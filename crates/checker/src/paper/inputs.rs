//! From a run to the smallest inputs that take it.

use itertools::Itertools;
use loopwise_ir::{Node, Term};
use loopwise_kernel::Inputs;
use loopwise_smt::{Answer, Effort, Model, Solver};

use super::transition::{Transition, variables};

/// The ranges that a value is tried in, before it is left free.
const RANGES: [(i128, i128); 8] =
    [(0, 0), (0, 1), (0, 2), (0, 3), (-4, 4), (-16, 16), (-128, 128), (-4096, 4096)];

/// The most values to keep small.
const MAX_VALUES: usize = 32;

pub(super) fn smallest_inputs(run: &Transition, solver: &mut Solver) -> Option<Inputs> {
    let effort = Effort { exhaustive: true, ..Effort::NORMAL };
    solver.with_effort(effort, |solver| {
        let mut facts = vec![run.whole_guard()];
        for value in chosen_values(run) {
            let mut ranges = RANGES.iter().map(|&(low, high)| value.in_range(low, high + 1));
            let fits = |range: &Term| !solver.refutes(&[&facts[..], &[*range]].concat());
            facts.extend(ranges.find(fits));
        }
        let Answer::Sat(model) = solver.check(&facts) else { return None };
        inputs_of(run, &model)
    })
}

/// The chosen integers that matter, lengths among them, and then the cells.
fn chosen_values(run: &Transition) -> Vec<Term> {
    let guard = run.whole_guard();
    let integers = variables(guard).into_iter().filter(|it| it.arity() == 0).map(Term::from);
    let cells = guard.subterms().into_iter().filter(|it| matches!(it.node(), Node::Select(..)));
    integers.chain(cells).take(MAX_VALUES).collect()
}

fn inputs_of(run: &Transition, model: &Model) -> Option<Inputs> {
    let mut inputs = Inputs::new();
    for choice in &run.choices {
        let counts = choice.counts.iter().map(|count| model.value(*count));
        let counts: Vec<i128> = counts.collect::<Option<_>>()?;
        let cells = match choice.value.arity() {
            0 => vec![(&[][..], model.value(choice.value.into())?)],
            _ => model.cells(choice.value).collect(),
        };
        let zeros = Term::tabulate(counts.len() + choice.value.arity(), |_| Term::int(0));
        let stream = inputs.entry(choice.input).or_insert(zeros);
        for (index, value) in cells {
            let index = counts.iter().chain(index).map(|i| Term::int(*i)).collect_vec();
            *stream = stream.store(&index, Term::int(value));
        }
    }
    Some(inputs)
}
