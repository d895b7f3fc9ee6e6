//! Searches for invariants and failing inputs.
//!
//! Nothing here is trusted: every engine hands what it finds to the kernel, through a `Case`.

mod auto;
mod bugs;
pub mod candidates;
mod case;
mod options;
mod paper;
mod summary;
#[cfg(test)]
mod testing;
mod vacuity;

use loopwise_ir::{ObligationId, Program};
use loopwise_kernel::Verdict;

pub use case::Findings;
pub use options::{Depth, Engine, Options, Rule};
pub use paper::search_tree;
pub use summary::{Access, Context, Obstacle, Summary, summaries};
pub use vacuity::vacuous;

use crate::case::Case;

/// Decides what it can of a program's obligations, and reports each once: as soon as it is decided,
/// or as unknown at the end.
pub fn check(
    program: &Program,
    options: &Options,
    report: &mut dyn FnMut(ObligationId, &Verdict),
) -> Findings {
    let mut case = Case::new(program, options, report);
    case.recheck(&options.earlier);
    if !case.is_closed() {
        match options.engine {
            Engine::Auto => auto::run(&mut case),
            _ => paper::run(&mut case),
        }
    }
    case.close()
}
