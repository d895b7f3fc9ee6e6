//! Lowers an entry point to a [`Program`].
//!
//! Lowering and points-to analysis are one walk over the tree. The walk emits code for what
//! [`Memory`] knows so far and adds to it; it is repeated until it adds nothing.

mod access;
mod arithmetic;
mod bounds;
mod call;
mod checks;
mod comparison;
mod conditional;
mod emit;
mod entry;
mod expression;
mod external;
mod finish;
mod interface;
mod jumps;
pub(crate) mod library;
mod memory;
mod modular;
mod names;
mod order;
mod place;
mod precondition;
mod range;
mod recursion;
mod snapshot;
mod statement;
mod unknown;
mod value;
mod variable;
mod writes;

use std::collections::BTreeSet;

use loopwise_ir::{CheckKind, Label, Note, Program, SourceInfo, Span, Stmt, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use call::Frame;
pub(crate) use checks::FARTHEST;
pub(crate) use emit::Claim;
pub(crate) use memory::Pointer;
pub(crate) use range::{Cells, Range};
pub(crate) use snapshot::Mark;
pub(crate) use value::{Place, Value};
pub(crate) use writes::Writes;

use self::memory::{Memory, ObjectId};
use crate::acsl::LogicState;
use crate::c::File;
use crate::c::ast::{ExprId, FunctionId};
use crate::{Mode, SourceFile};

/// Real programs need a handful of passes.
const MAX_PASSES: usize = 200;

pub(crate) struct Job<'a> {
    pub(crate) file: &'a File,
    pub(crate) sources: &'a [SourceFile],
    pub(crate) entry: FunctionId,
    pub(crate) checks: &'a [CheckKind],
    pub(crate) mode: Mode,
}

pub(crate) fn lower(job: &Job) -> Program {
    let mut memory = Memory::default();
    let mut passes = 0;
    loop {
        let mut lowerer = Lowerer::new(job, memory);
        lowerer.entry_point();
        passes += 1;
        if passes == MAX_PASSES {
            lowerer.refuse(format!(
                "the targets of its pointers are not settled after {passes} passes"
            ));
        }
        if let Some(refusal) = lowerer.refusal {
            let function = job.file.function(job.entry).name.to_string();
            let source = SourceInfo { function, skipped: vec![refusal], ..SourceInfo::default() };
            return Program { source, ..Program::default() };
        }
        if lowerer.memory.is_stable() {
            return lowerer.finish();
        }
        memory = lowerer.memory.for_next_pass();
    }
}

/// One pass over an entry point.
pub(crate) struct Lowerer<'a> {
    pub(crate) file: &'a File,
    job: &'a Job<'a>,
    memory: Memory,
    pub(crate) program: Program,

    /// The innermost list of statements, which is being emitted.
    code: Vec<Stmt>,
    /// Tells that list from all others.
    list: u32,
    lists: u32,
    /// The span that emitted statements get.
    pub(crate) span: Span,
    /// For each label, how many exits lead to it.
    exits: Vec<u32>,
    temporaries: u32,
    /// How much has been lowered, and how deep the walk is.
    size: usize,
    depth: usize,
    loop_depth: usize,
    /// The counters of the allocations in the innermost loop, each made at most once an iteration.
    counters: Vec<Symbol>,

    frames: Vec<Frame<'a>>,
    /// The automatic objects that exist, oldest first.
    live: Vec<ObjectId>,
    /// The loop depth at which the innermost block of the source began.
    block_loop_depth: usize,
    /// Pointer variables not yet set, with the list that declares them.
    unset: FxHashMap<ObjectId, u32>,
    /// The objects that the code so far may have freed.
    freed: FxHashSet<ObjectId>,
    /// What is being assigned to, as a name for an allocation.
    destination: String,
    /// The tests that hold where the code being lowered starts.
    conditions: Vec<Term>,
    /// The calls that end a branch, as one that reports a fatal error does.
    final_calls: FxHashSet<ExprId>,
    /// The labels that recursive calls jump to.
    descents: FxHashSet<Label>,

    pub(crate) logic: LogicState,
    /// The objects that the code so far writes other than by single modelled cells.
    overwritten: FxHashSet<ObjectId>,
    /// The newest list there was when code last could write memory that has no object here.
    last_blind_write: Option<u32>,
    snapshots: snapshot::Snapshots,
    preconditions: precondition::Preconditions,
    /// The values of the bounds of external objects, where they need no variable.
    pinned: FxHashMap<Symbol, Term>,
    /// The calls of `assert` that are the entry point's preconditions.
    leading_asserts: Vec<ExprId>,
    assumptions: BTreeSet<Note>,
    skipped: BTreeSet<Note>,
    refusal: Option<Note>,
}

impl<'a> Lowerer<'a> {
    fn new(job: &'a Job<'a>, memory: Memory) -> Lowerer<'a> {
        Lowerer {
            file: job.file,
            job,
            memory,
            program: Program::default(),
            code: Vec::new(),
            list: 0,
            lists: 0,
            span: job.file.function(job.entry).span,
            exits: Vec::new(),
            temporaries: 0,
            size: 0,
            depth: 0,
            loop_depth: 0,
            counters: Vec::new(),
            frames: Vec::new(),
            live: Vec::new(),
            block_loop_depth: 0,
            unset: FxHashMap::default(),
            freed: FxHashSet::default(),
            destination: String::new(),
            conditions: Vec::new(),
            final_calls: FxHashSet::default(),
            descents: FxHashSet::default(),
            logic: LogicState::default(),
            overwritten: FxHashSet::default(),
            last_blind_write: None,
            snapshots: snapshot::Snapshots::default(),
            preconditions: precondition::Preconditions::default(),
            pinned: FxHashMap::default(),
            leading_asserts: Vec::new(),
            assumptions: BTreeSet::new(),
            skipped: BTreeSet::new(),
            refusal: None,
        }
    }
}
