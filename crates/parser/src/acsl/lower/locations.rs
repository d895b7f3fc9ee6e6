//! Sets of locations, as `\valid`, `\separated` and `assigns` take them.

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};

use super::evaluator::{Dimension, Evaluator, Lowered, State};
use super::values::Logic;
use crate::acsl::ast::{BinaryOp, Expr, ExprKind, Problem, UnaryOp};
use crate::c::types::{Kind, Length};
use crate::lower::{FARTHEST, Range};

/// A range for each value of the variables that meets the guard. Most have no variables.
pub(super) struct Locations {
    pub(super) variables: Vec<Symbol>,
    pub(super) guard: Term,
    pub(super) range: Range,
}

/// The parts of a union or of a listed set, or else the term itself.
pub(super) fn members(set: &Expr) -> Vec<&Expr> {
    match &set.kind {
        ExprKind::Set(listed) => listed.iter().flat_map(members).collect(),
        ExprKind::Name(call) if matches!(call.name.as_str(), "\\union" | "\\empty") => {
            call.arguments.iter().flat_map(members).collect()
        }
        _ => vec![set],
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn valid(&mut self, pointers: &Expr, writable: bool, state: State) -> Lowered<Term> {
        let mut parts = Vec::new();
        for Locations { variables, guard, range } in
            self.locations(pointers, Self::pointed_range)?
        {
            let valid = self.valid_range(&range, writable, state)?;
            parts.push(Term::forall(&variables, guard.implies(valid)));
        }
        Ok(Term::all(parts))
    }

    pub(super) fn valid_range(
        &mut self,
        range: &Range,
        writable: bool,
        state: State,
    ) -> Lowered<Term> {
        if !self.is_positive {
            self.lowerer.measure(&range.pointer);
        }
        self.lowerer.valid(range, writable, state).ok_or_else(|| self.unknown_target())
    }

    pub(super) fn separated(&mut self, sets: &[Expr]) -> Lowered<Term> {
        let sets: Vec<_> =
            sets.iter().map(|set| self.locations(set, Self::pointed_range)).try_collect()?;
        let mut parts = Vec::new();
        for (left, right) in sets.iter().tuple_combinations() {
            for (a, b) in left.iter().cartesian_product(right) {
                self.step()?;
                let apart = self.lowerer.separated(&a.range, &b.range);
                let apart = apart.ok_or_else(|| self.unknown_target())?;
                let variables = [&a.variables[..], &b.variables].concat();
                parts.push(Term::forall(&variables, a.guard.and(b.guard).implies(apart)));
            }
        }
        Ok(Term::all(parts))
    }

    /// The locations of an `assigns` clause.
    pub(super) fn assigned(&mut self, places: &Expr) -> Lowered<Vec<Locations>> {
        self.locations(places, Self::place_range)
    }

    pub(super) fn unknown_target(&self) -> Problem {
        self.problem(format!("what `{}` points to is not known", self.lowerer.quote(self.span)))
    }

    fn locations(
        &mut self,
        set: &Expr,
        range: fn(&mut Self, &Expr) -> Lowered<Range>,
    ) -> Lowered<Vec<Locations>> {
        let one = |member: &Expr| {
            let outer = self.dimensions.replace(Vec::new());
            let range = self.within(member, |this| range(this, member));
            let dimensions = std::mem::replace(&mut self.dimensions, outer).unwrap_or_default();
            Ok(Locations {
                variables: dimensions.iter().map(|dimension| dimension.variable).collect(),
                guard: Term::all(dimensions.iter().map(|dimension| dimension.guard)),
                range: range?,
            })
        };
        members(set).into_iter().map(one).collect()
    }

    /// What `p`, `p + (a .. b)` or `&p[a .. b]` points to.
    fn pointed_range(&mut self, pointers: &Expr) -> Lowered<Range> {
        match &pointers.kind {
            ExprKind::Unary(UnaryOp::Address, places) => self.place_range(places),
            ExprKind::Binary(BinaryOp::Add, base, range)
            | ExprKind::Binary(BinaryOp::Add, range, base)
                if let ExprKind::Range(low, high) = &range.kind =>
            {
                self.range(base, low.as_deref(), high.as_deref())
            }
            _ => {
                let (pointer, ty) =
                    self.value(pointers).and_then(|value| self.as_pointer(value))?;
                Ok(Range::of(&self.lowerer.deref(&pointer, &ty)))
            }
        }
    }

    /// What `x`, `p[a .. b]` or `*(p + (a .. b))` denotes.
    fn place_range(&mut self, places: &Expr) -> Lowered<Range> {
        match &places.kind {
            ExprKind::Unary(UnaryOp::Dereference, pointers) => self.pointed_range(pointers),
            ExprKind::Index(base, range) if let ExprKind::Range(low, high) = &range.kind => {
                self.range(base, low.as_deref(), high.as_deref())
            }
            _ => match self.value(places)? {
                Logic::Place(place, _) => Ok(Range::of(&place)),
                _ => Err(self
                    .problem(format!("`{}` is not a location", self.lowerer.quote(places.span)))),
            },
        }
    }

    /// An open end reaches as far as the array does, or as any can if `base` is a pointer.
    fn range(&mut self, base: &Expr, low: Option<&Expr>, high: Option<&Expr>) -> Lowered<Range> {
        let base = self.value(base)?;
        let length = match &base {
            Logic::Place(array, _)
                if let Kind::Array(_, Length::Fixed(length)) = array.ty.kind() =>
            {
                Some(*length)
            }
            _ => None,
        };
        let (pointer, ty) = self.as_pointer(base)?;
        let [first, end] = length.map_or([-FARTHEST, FARTHEST], |end| [0, end]).map(Term::int);
        let first = low.map_or(Ok(first), |low| self.integer(low))?;
        let end = high.map_or(Ok(end), |high| self.integer(high).map(|high| high + 1))?;
        Ok(Range { pointer, ty, first, end })
    }

    /// A range that is not the last step of a location stands for any of its values.
    pub(super) fn dimension(&mut self, low: Option<&Expr>, high: Option<&Expr>) -> Lowered<Logic> {
        let variable = Symbol::fresh("k");
        let guard = self.between(variable.into(), low, high)?;
        match &mut self.dimensions {
            Some(dimensions) => dimensions.push(Dimension { variable, guard }),
            None => return Err(self.unsupported("a range in this position")),
        }
        Ok(Logic::Int(variable.into()))
    }

    pub(super) fn between(
        &mut self,
        value: Term,
        low: Option<&Expr>,
        high: Option<&Expr>,
    ) -> Lowered<Term> {
        let low = low.map(|low| self.integer(low)).transpose()?.map(|low| value.at_least(low));
        let high = high.map(|high| self.integer(high)).transpose()?.map(|high| value.at_most(high));
        Ok(Term::all(low.into_iter().chain(high)))
    }
}
