//! The default engine: cheapest first.

use loopwise_kernel::{Evidence, Inputs, run_without_inputs};

use crate::Rule;
use crate::case::Case;

pub(crate) fn run(case: &mut Case) {
    case.offer_evidence(Evidence::new());
    case.offer_inputs(&Inputs::new(), 100_000);
    if !case.is_closed() && case.uses(Rule::Execution) {
        case.accept(run_without_inputs(case.program, &case.limits(1_000_000)));
    }
}
