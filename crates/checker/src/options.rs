//! What the caller chooses.

use std::collections::BTreeSet;
use std::time::Instant;

use loopwise_ir::ObligationId;
use serde::{Deserialize, Serialize};

use crate::Findings;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub engine: Engine,
    pub deadline: Option<Instant>,
    pub depth: Depth,
    /// Rules that the `auto` engine leaves out, to measure what they contribute.
    pub without: BTreeSet<Rule>,
    /// Obligations to leave alone. They are not reported.
    pub skipped: BTreeSet<ObligationId>,
    /// What an earlier check found, perhaps of another program. The kernel checks it again.
    pub earlier: Findings,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    #[default]
    Auto,
    /// Backward Search.
    Backward,
    /// Backward Search with abstraction and refinement.
    Abstraction,
    /// Backward Search′, with accelerated transitions.
    Acceleration,
    /// Backward Search′ with abstraction and refinement.
    Combined,
}

/// How far the `auto` engine goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    /// Only the cheap stages, so that many functions get their turn.
    Quick,
    #[default]
    Full,
    /// Only the search for failing inputs.
    BugsOnly,
}

/// A part of the `auto` engine that can be turned off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    MergedBranches,
    SeveralWrites,
    Recurrences,
    Folds,
    Nests,
    EarlyExits,
    DeepBugs,
    Candidates,
    BackwardSearch,
    /// Complete unrolling, and running a program that has no input.
    Execution,
}

impl Rule {
    pub const ALL: [(Rule, &str); 10] = [
        (Rule::MergedBranches, "merged-branches"),
        (Rule::SeveralWrites, "several-writes"),
        (Rule::Recurrences, "recurrences"),
        (Rule::Folds, "folds"),
        (Rule::Nests, "nests"),
        (Rule::EarlyExits, "early-exits"),
        (Rule::DeepBugs, "deep-bugs"),
        (Rule::Candidates, "candidates"),
        (Rule::BackwardSearch, "backward-search"),
        (Rule::Execution, "execution"),
    ];
}
