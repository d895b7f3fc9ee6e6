//! What all steps of one job share.

use std::time::{Duration, Instant};

use loopwise_ir as ir;
use loopwise_parser::Unit;

use super::cache::Cache;
use super::send;
use crate::Request;
use crate::loops;
use crate::protocol::{Task, Update};
use crate::report::{Edit, Note};
use crate::sources::Sources;

pub(super) struct Context<'a> {
    pub(super) request: &'a Request,
    pub(super) unit: &'a Unit,
    pub(super) source: loops::Source<'a>,
    pub(super) sources: Sources<'a>,
    pub(super) cache: Option<Cache>,
    pub(super) deadline: Instant,
}

impl Context<'_> {
    pub(super) fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Tells the pool what is to blame if this process is lost, and returns the task's deadline.
    pub(super) fn begin(&self, task: Task, limit: Duration) -> Instant {
        send(&Update::Working(task, limit));
        Instant::now() + limit
    }

    pub(super) fn edits(&self, changes: &[loops::Change]) -> Vec<Edit> {
        let edit = |change: &loops::Change| Edit {
            location: self.sources.location(change.span),
            text: change.text.clone(),
        };
        changes.iter().map(edit).collect()
    }

    pub(super) fn note(&self, note: &ir::Note) -> Note {
        let location = self.sources.location(note.span);
        Note { function: note.function.clone(), location, text: note.text.clone() }
    }
}

/// The time for a task while others wait: an even share, but no less than an eighth.
pub(super) fn slice(time_left: Duration, waiting: usize) -> Duration {
    time_left / waiting.clamp(1, 8) as u32
}
