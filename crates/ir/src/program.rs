//! Programs: structured code over integers and arrays of integers.
//!
//! A [`Program`] is one entry point with its calls inlined or replaced by contracts, and with
//! pointers and structs resolved. Nothing of C's semantics is implicit in it: conversions are
//! terms, and each undefined behaviour is a [`StmtKind::Check`] or a [`StmtKind::Assume`].
//!
//! Every choice is a [`StmtKind::Havoc`] that reads an [`Input`], so a run is a function of the
//! inputs. Two rules bind whoever builds a program:
//!
//! - No variable is read before an `Assign` or a `Havoc` has set it on every path to the read.
//! - A variable with an [`IntType`](crate::IntType) only ever holds values of that type.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::source::{Input, LoopInfo, Obligation, SourceInfo};
use crate::{Span, Symbol, Term};

macro_rules! index {
    ($(#[$doc:meta] $name:ident),*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index! {
    /// An index into [`Program::loops`]: a loop head on one call path.
    LoopId,
    /// An index into [`Program::obligations`]. Several checks may share one.
    ObligationId,
    /// An index into [`Program::inputs`]. Exactly one `Havoc` reads each.
    InputId,
    /// Names a [`StmtKind::Block`].
    Label
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub body: Vec<Stmt>,
    pub obligations: Vec<Obligation>,
    pub inputs: Vec<Input>,
    pub loops: Vec<LoopInfo>,
    pub source: SourceInfo,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Sets an integer or a whole array; a write to one cell is `a := a.store(index, value)`.
    Assign(Symbol, Term),
    /// Sets a variable to what the input holds for the current iterations of the enclosing loops.
    Havoc(Symbol, InputId),
    /// Ends the run, without a failure, unless the condition holds.
    Assume(Term, Premise),
    /// Fails the obligation unless the condition holds.
    Check(ObligationId, Term),
    If(Term, Vec<Stmt>, Vec<Stmt>),
    Loop(Loop),
    Block(Label, Vec<Stmt>),
    /// Goes to the end of the enclosing block with this label.
    Exit(Label),
    /// Ends the run, without a failure: `abort`, `exit`.
    Stop,
}

/// Repeats its body until an `Exit` or a `Stop` leaves it.
///
/// `for (init; test; step) body` is
/// `init; Block(break, Loop(If(test, [], [Exit(break)]); Block(continue, body); step))`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    pub body: Vec<Stmt>,
}

/// Why a condition is assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    /// The user's word: a `requires` of the entry point, or `__VERIFIER_assume`.
    Given,
    /// What a contract or a library model promises of the values that it has just chosen.
    Promised,
    /// The absence of an undefined behaviour whose check is off. Few proofs need these.
    Defined,
}

/// Calls `visit` on each statement, outer ones first.
pub fn walk<'a>(body: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in body {
        visit(stmt);
        match &stmt.kind {
            StmtKind::If(_, then, otherwise) => {
                walk(then, visit);
                walk(otherwise, visit);
            }
            StmtKind::Loop(Loop { body, .. }) | StmtKind::Block(_, body) => walk(body, visit),
            _ => {}
        }
    }
}

/// The variables that `body` may set.
pub fn write_set(body: &[Stmt]) -> BTreeSet<Symbol> {
    let mut written = BTreeSet::new();
    walk(body, &mut |stmt| {
        if let StmtKind::Assign(variable, _) | StmtKind::Havoc(variable, _) = stmt.kind {
            written.insert(variable);
        }
    });
    written
}

impl Program {
    pub fn obligation(&self, id: ObligationId) -> &Obligation {
        &self.obligations[id.index()]
    }

    pub fn obligation_ids(&self) -> impl Iterator<Item = ObligationId> + use<> {
        (0..self.obligations.len() as u32).map(ObligationId)
    }

    pub fn input(&self, id: InputId) -> &Input {
        &self.inputs[id.index()]
    }

    /// Every loop, outer ones first.
    pub fn all_loops(&self) -> Vec<&Loop> {
        let mut loops = Vec::new();
        walk(&self.body, &mut |stmt| {
            if let StmtKind::Loop(found) = &stmt.kind {
                loops.push(found);
            }
        });
        loops
    }
}
