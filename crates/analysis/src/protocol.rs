//! What the pool and a worker process say to each other, as lines of JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Request;
use crate::report::{Edit, Function, Loop, Message, Note, Obligation, Verdict, Warning};

/// The hidden subcommand that makes the executable a worker.
pub const WORKER_COMMAND: &str = "worker";

/// How often a busy worker shows that it is alive.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(250);

/// A hash of everything that a result depends on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Key(pub(crate) String);

/// What a function's findings rest on. They still hold if either is unchanged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Keys {
    /// Over the text of the entry points that may call it, where that is enough.
    pub(crate) text: Option<Key>,
    /// Over the programs that hold it.
    pub(crate) program: Key,
}

/// One attempt at a request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Order {
    pub(crate) request: Request,
    pub(crate) time_left: Duration,
    /// The functions whose findings the pool holds already.
    pub(crate) known: BTreeMap<String, Keys>,
    /// Each has cost a worker, and now waits for the others.
    pub(crate) postponed: BTreeSet<Task>,
    pub(crate) abandoned: BTreeSet<Task>,
}

/// A piece of work that can take the blame for a lost worker.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Task {
    Parse,
    /// Lowering or checking this entry point.
    Check(String),
    /// Describing this function's loops and buffers.
    Describe(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Update {
    Alive,
    /// The worker means to finish this task within this time.
    Working(Task, Duration),
    Outline(Outline),
    /// The plans, and the functions whose findings are the known ones, with their new keys. An entry
    /// point that reaches only such functions needs no plan.
    Planned(Vec<Plan>, BTreeMap<String, Keys>),
    /// Replaces an obligation of the plan of this entry point.
    Decided(String, usize, Obligation),
    /// Nothing more will be said of this function.
    Finished(Description),
    /// The worker gives up its task, for a reason that would recur, and exits.
    Failed(String),
    Done {
        grown: bool,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// The verdict if every obligation is proved.
    pub(crate) at_best: Verdict,
    pub(crate) messages: Vec<Message>,
    pub(crate) functions: Vec<Function>,
    pub(crate) headers: Vec<PathBuf>,
}

/// What there is to check from one entry point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) entry: String,
    pub(crate) key: Key,
    /// The functions whose text its program holds.
    pub(crate) functions: BTreeSet<String>,
    /// All unknown, and without a reason until the checker gives one.
    pub(crate) obligations: BTreeMap<usize, Obligation>,
    pub(crate) assumptions: Vec<Note>,
    pub(crate) skipped: Vec<Note>,
    /// Loops with their places only.
    pub(crate) loops: Vec<Loop>,
}

/// What is worked out for a function after its verdicts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Description {
    pub(crate) function: String,
    /// There are none if more time could have given a better answer.
    pub(crate) keys: Option<Keys>,
    pub(crate) loops: Vec<Loop>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) requires: Vec<String>,
    pub(crate) requires_edits: Vec<Edit>,
    pub(crate) search_tree: Option<String>,
}
