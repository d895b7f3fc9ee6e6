//! `assigns` and `loop assigns`: memory outside the listed locations keeps its value.

use itertools::Itertools;
use loopwise_ir::{CheckKind, Phrase, Span, Symbol, Term};

use super::evaluator::{Context, Evaluator, Lowered};
use super::locations::Locations;
use crate::acsl::ast::{Expr, Problem};
use crate::lower::{Cells, Claim, Lowerer, Mark, Writes};

/// The locations that may change.
pub(super) struct Frame {
    pub(super) locations: Vec<(Locations, Vec<Cells>)>,
}

/// A frame to check.
pub(super) struct Promise {
    /// Where it applies.
    pub(super) guard: Term,
    pub(super) span: Span,
    /// Since when the other memory must not have changed.
    pub(super) since: Mark,
    /// "the loop", and "`loop assigns`".
    pub(super) actor: String,
    pub(super) keyword: &'static str,
}

impl Frame {
    /// Whether the cell of `symbol` at `index` may change.
    pub(super) fn covers(&self, symbol: Symbol, index: &[Term]) -> Term {
        Term::any(self.locations.iter().map(|(set, cells)| {
            let own = cells.iter().filter(|cells| cells.symbol == symbol);
            let inside = Term::any(own.map(|cells| cells.contains(index)));
            Term::exists(&set.variables, set.guard.and(inside))
        }))
    }
}

impl Lowerer<'_> {
    pub(super) fn frame_of<'e>(
        &mut self,
        places: impl IntoIterator<Item = &'e Expr>,
        context: Context,
    ) -> Lowered<Frame> {
        let mut evaluator = Evaluator::new(self, context);
        let mut locations = Vec::new();
        for place in places {
            evaluator.span = place.span;
            for set in evaluator.assigned(place)? {
                let cells = evaluator
                    .lowerer
                    .cells(&set.range)
                    .ok_or_else(|| evaluator.unknown_target())?;
                locations.push((set, cells));
            }
        }
        Ok(Frame { locations })
    }

    /// Checks that the writes change nothing outside the frame. Gives the formulas that need a proof.
    pub(super) fn check_frame(
        &mut self,
        frame: Lowered<Frame>,
        writes: Writes,
        promise: Promise,
    ) -> Vec<Term> {
        let Promise { guard, span, since, actor, keyword } = promise;
        let untracked = || Problem { span, text: "writes to unions are not tracked".to_owned() };
        let frame = match frame
            .and_then(|frame| if writes.is_partial { Err(untracked()) } else { Ok(frame) })
        {
            Ok(frame) => frame,
            Err(problem) => {
                self.check_unknown(CheckKind::Contract, &problem);
                return Vec::new();
            }
        };
        let claim = |failure| Claim {
            kind: CheckKind::Contract,
            span,
            fatal: false,
            claim: format!("{actor} changes only what {keyword} lists"),
            failure,
        };
        let mut formulas = Vec::new();
        for symbol in writes.symbols {
            let (variables, kept) = self.kept(&frame, symbol, since);
            let formula = guard.implies(Term::forall(&variables, kept));
            if formula.is_true() {
                continue;
            }
            let cell = self
                .cell_name(symbol, &variables)
                .map_or("memory".to_owned(), |name| format!("`{name}`"));
            let mut failure = vec![Phrase::Text(format!("{actor} changes {cell}"))];
            if !variables.is_empty() {
                failure
                    .extend([Phrase::Text(" for ".to_owned()), Phrase::Witness(variables, kept)]);
            }
            failure.push(Phrase::Text(format!(", which {keyword} does not list")));
            self.check(claim(failure), formula);
            formulas.push(formula);
        }
        if formulas.is_empty() {
            self.check(claim(Vec::new()), Term::bool(true));
        }
        formulas
    }

    /// Variables for an index, and the formula that the cell there is listed or unchanged. Only
    /// cells that exist count, so a frame that lists a whole object needs no proof.
    fn kept(&mut self, frame: &Frame, symbol: Symbol, since: Mark) -> (Vec<Symbol>, Term) {
        let name =
            |position| if symbol.arity() == 1 { "k".to_owned() } else { format!("k{position}") };
        let variables =
            (1..=symbol.arity()).map(|position| Symbol::fresh(&name(position))).collect_vec();
        let index = variables.iter().map(|k| Term::from(*k)).collect_vec();
        let outside = self.cell_exists(symbol, &index).and(!frame.covers(symbol, &index));
        if outside.is_false() {
            return (variables, Term::bool(true));
        }
        let [now, before] =
            [symbol, self.snapshot(since, symbol)].map(|at| Term::from(at).select(&index));
        (variables, outside.implies(now.equals(before)))
    }
}
