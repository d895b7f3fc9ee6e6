//! Runs on plain inputs, which find the failures of long loops that have no summary.

use loopwise_ir::{InputId, Program, Term};
use loopwise_kernel::Inputs;

use crate::case::Case;

/// The contents of a cell, from the sum of its indices and the number of its input.
type Pattern = fn(Term, i128) -> Term;

/// For each probe, every scalar input and the pattern of every other.
const PROBES: [(i128, Pattern); 8] = [
    (0, |_, _| Term::int(0)),
    (3, |_, input| Term::int(input + 1)),
    (5, |k, _| k.equals(0).indicator()),
    (5, |k, _| -k.equals(0).indicator()),
    (7, |k, _| k + 1),
    (8, |k, _| -k),
    (12, |k, input| scrambled(k + input * 31).rem_euclid(7) - 3),
    (100, |k, input| scrambled(k + input * 31).rem_euclid(1000)),
];

fn scrambled(k: Term) -> Term {
    ((k + 17) * (k * 7919 + 104_729)).rem_euclid(1_000_003)
}

fn inputs(program: &Program, (scalar, pattern): (i128, Pattern)) -> Inputs {
    let values = program.inputs.iter().zip(0..).map(|(input, id)| {
        let cell = |index: &[Term]| match index {
            [] => Term::int(scalar),
            _ => pattern(index.iter().copied().sum(), id.into()),
        };
        (InputId(id), Term::tabulate(input.stream.arity(), cell))
    });
    values.collect()
}

/// Runs the program on the first `count` probes, for at most `steps` steps each.
pub(crate) fn probe(case: &mut Case, count: usize, steps: u64) {
    let count = if case.program.inputs.is_empty() { 1 } else { count };
    for (position, probe) in PROBES.into_iter().enumerate().take(count) {
        if !case.is_closed() {
            // No inputs are all zeros, and read best in a report.
            let inputs = if position == 0 { Inputs::new() } else { inputs(case.program, probe) };
            case.offer_inputs(&inputs, steps);
        }
    }
}
