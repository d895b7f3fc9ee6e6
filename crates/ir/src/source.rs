//! What ties a [`Program`](crate::Program) to its source: obligations, inputs, names, assumptions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{LoopId, ObligationId, Span, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CheckKind {
    Assert,
    Contract,
    Bounds,
    Division,
    Overflow,
}

impl CheckKind {
    /// As `--checks` and reports spell it.
    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Assert => "assert",
            CheckKind::Contract => "contract",
            CheckKind::Bounds => "bounds",
            CheckKind::Division => "division",
            CheckKind::Overflow => "overflow",
        }
    }
}

/// Something to prove, on one call path.
///
/// Obligations with the same kind, span and claim are one finding to the user.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub kind: CheckKind,
    pub span: Span,
    /// The function whose text holds it.
    pub function: String,
    /// The inlined calls that lead to it, outermost first.
    pub calls: Vec<Span>,
    /// Whether a failure ends the run, as with undefined behaviour and C's `assert`. A failed
    /// annotation does not, so nothing later may rely on it until it is proved.
    pub fatal: bool,
    /// What is to hold: "`table[i]` stays within `table`".
    pub claim: String,
    /// What went wrong: "`table[i]` writes index {i}, but `table` has {16} elements".
    pub failure: Vec<Phrase>,
}

/// A piece of a message.
#[derive(Clone, Debug)]
pub enum Phrase {
    Text(String),
    /// An integer, evaluated where the check fails.
    Value(Term),
    /// Values of these quantified variables that make the formula false there: "k = 3".
    Witness(Vec<Symbol>, Term),
}

/// A site that chooses a value.
#[derive(Clone, Debug)]
pub struct Input {
    /// Made by [`Symbol::stream`]: indexed by the iteration of each enclosing loop, outermost
    /// first, and then like the variable that it sets.
    pub stream: Symbol,
    pub origin: Origin,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A parameter of the entry point, memory that one points to, or a global's starting value.
    Parameter,
    /// What this modelled function returns or reads in: `__VERIFIER_nondet_int`, `rand`, `scanf`.
    Call(String),
    Uninitialised,
    Volatile,
    /// A stand-in for something that is not modelled, which a failure must not depend on. The
    /// text completes "depends on": "the result of `read_sensor`, which has no body".
    Invented(String),
}

/// The source of a loop on one call path.
#[derive(Clone, Debug)]
pub struct LoopInfo {
    pub function: String,
    /// The inlined calls that lead to it, outermost first.
    pub calls: Vec<Span>,
    /// `for`, `while`, `do`, or the label of a backward `goto`.
    pub keyword: Span,
    /// From the keyword to the parenthesis that closes the test.
    pub header: Span,
    pub whole: Span,
    pub form: LoopForm,
    /// The annotation comment before the loop.
    pub annotation: Option<Span>,
    /// The user's invariants, each also checked at the top of the body.
    pub invariants: Vec<Term>,
    pub has_assigns: bool,
    pub has_variant: bool,
    /// How an annotation of this loop can refer to variables. A variable may have several names.
    pub scope: Vec<Name>,
    /// The macros and enumerators that the loop uses as constants, with their values.
    pub constants: Vec<(String, i128)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopForm {
    /// A loop statement that an annotation can precede.
    Statement,
    /// A loop statement that comes out of a macro.
    Macro,
    Goto,
    /// Part of a library model or of the lowering, and not the user's.
    Internal,
}

/// A C expression that stands for a variable.
#[derive(Clone, Debug)]
pub struct Name {
    pub variable: Symbol,
    /// The text around the indices: `["n"]`, `["*p"]`, `["a[", "]"]`, `["s[", "].data[", "]"]`.
    pub parts: Vec<String>,
    /// For an array, the cell that the text denotes when all its indices are 0. If it is longer
    /// than the text has indices, the text's indices add to its last entries.
    pub origin: Vec<Term>,
    /// For a pointer's offset, a pointer to offset 0 of its object: `p == base + variable`.
    pub base: Option<String>,
    /// The C variable that the text starts from, declared as a parameter: `int (*m)[4]`.
    pub declaration: Option<String>,
    /// Whether it is a float. The variable then tells when it changes, but not what it holds.
    pub is_opaque: bool,
}

/// What only reports need.
#[derive(Clone, Debug, Default)]
pub struct SourceInfo {
    /// The entry point.
    pub function: String,
    /// The name of each variable where it is declared. Temporaries have none.
    pub names: BTreeMap<Symbol, Name>,
    /// Variables that keep a value of the entry point's start (`\old`), and whose value it is.
    pub old_values: BTreeMap<Symbol, Symbol>,
    /// The variables of the user's `\at(…, LoopEntry)`: each keeps that variable for that loop.
    pub entry_values: BTreeMap<Symbol, (LoopId, Symbol)>,
    /// What the proofs take for granted.
    pub assumptions: Vec<Note>,
    /// Unsupported code, which the program replaces by invented values and exits.
    pub skipped: Vec<Note>,
    pub buffers: Vec<Buffer>,
    /// Whether a contract or a summary of recursion stands in for a body that could run instead.
    pub summarises_calls: bool,
    /// For an array, the first valid value of its last index and the one past the last.
    pub extents: BTreeMap<Symbol, (Term, Term)>,
    /// The cell that a bounds check is about, where it is always in one array.
    pub accesses: BTreeMap<ObligationId, (Symbol, Vec<Term>)>,
    pub interface: Interface,
}

/// What a caller of the entry point deals with.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// Each name, with its declaration if C can spell it: `int (*m)[4]`.
    pub parameters: Vec<(String, Option<String>)>,
    /// Each pointer that leads to memory (`a`, `v->data`), with the range of its valid indices.
    pub pointees: Vec<(String, (Term, Term))>,
    /// The variable that gets the result, if that is an integer.
    pub result: Option<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Note {
    pub span: Span,
    pub function: String,
    pub text: String,
}

/// A pointer parameter whose length no contract gives.
///
/// Its accesses are checked against `first <= index < end`, two variables that the program sets
/// with `Assign`s at its top level, after the parameters, to a range wider than any object.
#[derive(Clone, Debug)]
pub struct Buffer {
    pub parameter: String,
    pub first: Symbol,
    pub end: Symbol,
    pub written: bool,
    /// Each access, with the index that it checks.
    pub accesses: Vec<(ObligationId, Term)>,
}
