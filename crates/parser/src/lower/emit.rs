//! Emits statements, obligations, inputs and notes.

use itertools::Itertools;
use loopwise_ir::{
    CheckKind, Input, InputId, IntType, Label, Loop, LoopForm, LoopId, LoopInfo, Note, Obligation,
    ObligationId, Origin, Phrase, Premise, Sort, Span, Stmt, StmtKind, Symbol, Term,
};

use super::{Lowerer, Value};
use crate::c::types::BOOL;
use crate::limits::MAX_LOOP_DEPTH;

/// The longest piece of source text that a message quotes.
const MAX_QUOTE: usize = 100;

/// An obligation, but for where the lowering is.
pub(crate) struct Claim {
    pub(crate) kind: CheckKind,
    pub(crate) span: Span,
    pub(crate) fatal: bool,
    pub(crate) claim: String,
    pub(crate) failure: Vec<Phrase>,
}

impl Claim {
    /// One whose failure ends the run.
    pub(super) fn fatal(kind: CheckKind, span: Span, claim: String, failure: Vec<Phrase>) -> Claim {
        Claim { kind, span, fatal: true, claim, failure }
    }
}

/// Builds a failure's message from texts and integer terms.
macro_rules! phrases {
    ($($part:expr),* $(,)?) => { vec![$($crate::lower::emit::IntoPhrase::phrase($part)),*] };
}
pub(super) use phrases;

pub(super) trait IntoPhrase {
    fn phrase(self) -> Phrase;
}

impl IntoPhrase for String {
    fn phrase(self) -> Phrase {
        Phrase::Text(self)
    }
}

impl IntoPhrase for &str {
    fn phrase(self) -> Phrase {
        Phrase::Text(self.to_owned())
    }
}

impl IntoPhrase for Term {
    fn phrase(self) -> Phrase {
        Phrase::Value(self)
    }
}

impl Lowerer<'_> {
    pub(super) fn emit(&mut self, kind: StmtKind) {
        self.size += 1;
        self.code.push(Stmt { kind, span: self.shown(self.span) });
    }

    /// Inside a library model, everything happens at the user's call.
    pub(super) fn shown(&self, span: Span) -> Span {
        self.model_call().unwrap_or(span)
    }

    /// Runs `lower` with emitted statements getting this span.
    pub(crate) fn at<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span);
        (self.size, self.depth) = (self.size + 1, self.depth + 1);
        let result = lower(self);
        (self.span, self.depth) = (outer, self.depth - 1);
        result
    }

    /// Collects what `lower` emits instead of emitting it.
    pub(super) fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        self.lists += 1;
        let outer = (std::mem::take(&mut self.code), std::mem::replace(&mut self.list, self.lists));
        let result = lower(self);
        self.list = outer.1;
        (std::mem::replace(&mut self.code, outer.0), result)
    }

    pub(crate) fn temporary(&mut self, name: &str, arity: usize, ty: Option<IntType>) -> Symbol {
        self.temporaries += 1;
        Symbol::variable(&format!("%%{name}"), self.temporaries, arity, ty)
    }

    pub(crate) fn assign(&mut self, variable: Symbol, value: Term) {
        let is_dead =
            matches!(self.code.last(), Some(Stmt { kind: StmtKind::Exit(_) | StmtKind::Stop, .. }));
        if value != variable.into() && !is_dead {
            self.emit(StmtKind::Assign(variable, value));
        }
    }

    /// Sets several variables to terms over the values that all had before.
    pub(super) fn assign_all(&mut self, mut pending: Vec<(Symbol, Term)>) {
        while !pending.is_empty() {
            let is_needed = |variable| {
                pending.iter().any(|(other, value)| *other != variable && value.mentions(variable))
            };
            if let Some(free) = pending.iter().position(|(variable, _)| !is_needed(*variable)) {
                let (variable, value) = pending.remove(free);
                self.assign(variable, value);
            } else {
                let variable = pending[0].0;
                let old = self.temporary(variable.name(), variable.arity(), variable.ty());
                self.assign(old, variable.into());
                pending.iter_mut().for_each(|(_, value)| *value = value.replace(variable, old));
            }
        }
    }

    /// A term that keeps the present value of an integer or a formula.
    pub(super) fn keep(&mut self, term: Term, ty: Option<IntType>) -> Term {
        if term.symbols().is_empty() {
            return term;
        }
        if term.sort() == Sort::Bool {
            return self.keep(term.indicator(), Some(BOOL)).differs(0);
        }
        let copy = self.temporary("value", 0, ty);
        self.assign(copy, term);
        copy.into()
    }

    /// A scalar value that later statements cannot change.
    pub(super) fn keep_value(&mut self, value: &Value, ty: Option<IntType>) -> Value {
        value.map_terms(|term| self.keep(term, ty))
    }

    pub(super) fn havoc(&mut self, variable: Symbol, origin: Origin) {
        let id = InputId(self.program.inputs.len() as u32);
        let stream = Symbol::stream(variable, id, self.loop_depth);
        self.program.inputs.push(Input { stream, origin, span: self.shown(self.span) });
        self.emit(StmtKind::Havoc(variable, id));
    }

    /// A new arbitrary integer, or array of them.
    pub(crate) fn choose(&mut self, arity: usize, ty: Option<IntType>, origin: Origin) -> Term {
        let variable = self.temporary("choice", arity, ty);
        self.havoc(variable, origin);
        variable.into()
    }

    /// An integer that stands in for what is not modelled. `why` completes "depends on".
    pub(crate) fn invent(&mut self, ty: IntType, why: String) -> Term {
        self.choose(0, Some(ty), Origin::Invented(why))
    }

    /// A formula that stands in for what is not modelled. It is true unless an input says not.
    pub(crate) fn invent_truth(&mut self, why: String) -> Term {
        self.invent(BOOL, why).equals(0)
    }

    pub(crate) fn assume(&mut self, condition: Term, premise: Premise) {
        if !condition.is_true() {
            self.emit(StmtKind::Assume(condition, premise));
        }
    }

    pub(super) fn is_enabled(&self, kind: CheckKind) -> bool {
        self.job.checks.contains(&kind)
    }

    /// Gives the obligation, unless its kind of check is off.
    pub(crate) fn check(&mut self, claim: Claim, condition: Term) -> Option<ObligationId> {
        let Claim { kind, span, fatal, claim, failure } = claim;
        let span = self.shown(span);
        if !self.is_enabled(kind) {
            if fatal {
                self.at(span, |lowerer| lowerer.assume_unchecked(kind, condition));
            }
            return None;
        }
        let id = ObligationId(self.program.obligations.len() as u32);
        let (function, calls) = (self.function_name(), self.calls());
        self.program.obligations.push(Obligation {
            kind,
            span,
            function,
            calls,
            fatal,
            claim,
            failure,
        });
        if !condition.is_true() {
            self.at(span, |lowerer| lowerer.emit(StmtKind::Check(id, condition)));
        }
        Some(id)
    }

    /// Ends the runs that a check which is off would have failed.
    pub(super) fn assume_unchecked(&mut self, kind: CheckKind, condition: Term) {
        let (premise, text) = match kind {
            _ if condition.is_true() => return,
            CheckKind::Assert | CheckKind::Contract => (Premise::Given, "assertions hold"),
            CheckKind::Bounds => (Premise::Defined, "memory accesses are valid"),
            CheckKind::Division => (Premise::Defined, "no divisor is zero"),
            CheckKind::Overflow => (Premise::Defined, "signed arithmetic does not overflow"),
        };
        self.assume(condition, premise);
        self.note_of_entry(text.to_owned());
    }

    pub(super) fn branch(&mut self, test: Term, then: Vec<Stmt>, otherwise: Vec<Stmt>) {
        if !then.is_empty() || !otherwise.is_empty() {
            self.emit(StmtKind::If(test, then, otherwise));
        }
    }

    /// Runs `lower` where the condition holds.
    pub(super) fn when(&mut self, condition: Term, lower: impl FnOnce(&mut Self)) {
        if condition.is_true() {
            lower(self);
        } else if !condition.is_false() {
            let (then, ()) = self.apart(lower);
            self.branch(condition, then, Vec::new());
        }
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.exits.push(0);
        Label(self.exits.len() as u32 - 1)
    }

    pub(super) fn exit(&mut self, label: Label) {
        self.exits[label.index()] += 1;
        self.emit(StmtKind::Exit(label));
    }

    /// Emits what `lower` emits, in a block if it needs one to exit to `label`.
    pub(super) fn block(&mut self, label: Label, lower: impl FnOnce(&mut Self)) {
        let (mut body, ()) = self.apart(lower);
        self.exits[label.index()] -= drop_final_exits(&mut body, label);
        if self.exits[label.index()] == 0 {
            self.code.append(&mut body);
        } else {
            self.emit(StmtKind::Block(label, body));
        }
    }

    pub(super) fn new_loop(&mut self, form: LoopForm, keyword: Span) -> LoopId {
        let form = if self.model_call().is_some() { LoopForm::Internal } else { form };
        let (keyword, whole) = (self.shown(keyword), self.shown(self.span));
        self.program.loops.push(LoopInfo {
            function: self.function_name(),
            calls: self.calls(),
            keyword,
            header: keyword,
            whole,
            form,
            annotation: None,
            invariants: Vec::new(),
            has_assigns: false,
            has_variant: false,
            scope: Vec::new(),
            constants: Vec::new(),
        });
        LoopId(self.program.loops.len() as u32 - 1)
    }

    pub(super) fn repeat(&mut self, id: LoopId, lower: impl FnOnce(&mut Self)) {
        if self.loop_depth == MAX_LOOP_DEPTH {
            return self.refuse(format!("loops are nested more than {MAX_LOOP_DEPTH} levels deep"));
        }
        self.loop_depth += 1;
        let outer = std::mem::take(&mut self.counters);
        let (body, ()) = self.apart(|lowerer| {
            lower(lowerer);
            // They count iterations, so that an allocation under a condition has a closed form too.
            for counter in std::mem::replace(&mut lowerer.counters, outer) {
                lowerer.prepend(|lowerer| lowerer.assign(counter, Term::from(counter) + 1));
            }
        });
        self.loop_depth -= 1;
        self.emit(StmtKind::Loop(Loop { id, body }));
    }

    /// Lists something that the proofs take for granted.
    pub(crate) fn note(&mut self, span: Span, text: String) {
        self.assumptions.insert(Note {
            span: self.shown(span),
            function: self.function_name(),
            text,
        });
    }

    /// Lists an assumption about the entry point as a whole.
    pub(super) fn note_of_entry(&mut self, text: String) {
        let entry = self.file.function(self.job.entry);
        self.assumptions.insert(Note { span: entry.span, function: entry.name.to_string(), text });
    }

    /// Lists code that is not read.
    pub(crate) fn skip(&mut self, span: Span, text: String) {
        self.skip_in(&self.function_name(), self.shown(span), text);
    }

    pub(super) fn skip_in(&mut self, function: &str, span: Span, text: String) {
        self.skipped.insert(Note { span, function: function.to_owned(), text });
    }

    /// Gives up the whole entry point.
    pub(super) fn refuse(&mut self, text: String) {
        let (span, function) = (self.shown(self.span), self.function_name());
        self.refusal.get_or_insert(Note { span, function, text });
    }

    /// The source text, on one line.
    pub(crate) fn quote(&self, span: Span) -> String {
        let span = self.shown(span);
        let file = self.job.sources.get(span.file.0 as usize);
        let text = file.and_then(|file| file.text.get(span.start as usize..span.end as usize));
        let line = text.unwrap_or_default().split_whitespace().take(MAX_QUOTE).join(" ");
        match line.char_indices().nth(MAX_QUOTE) {
            Some((end, _)) => format!("{}…", &line[..end]),
            None => line,
        }
    }
}

/// Removes the exits to `label` that nothing could follow anyway, and counts them.
fn drop_final_exits(body: &mut Vec<Stmt>, label: Label) -> u32 {
    match body.last_mut().map(|last| &mut last.kind) {
        Some(StmtKind::Exit(target)) if *target == label => {
            body.pop();
            1
        }
        Some(StmtKind::If(_, then, otherwise)) => {
            drop_final_exits(then, label) + drop_final_exits(otherwise, label)
        }
        _ => 0,
    }
}
