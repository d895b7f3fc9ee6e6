//! Solves the equations of one loop, each variable as soon as those that it uses are solved.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{Node, Role, Substitution, Symbol, Term};

use super::context::{Context, by_index, is_cheap};
use super::iteration::{Iteration, is_plain};
use super::recurrence::Recurrence;
use super::writes::{Schedule, Write, writes};
use super::{Obstacle, Rules, bounds, history};
use crate::Rule;

/// The most cells that are followed like scalars.
const MAX_FOLLOWED: usize = 8;

/// The most distinct subterms of a step or a test that is worth solving.
const MAX_SIZE: usize = 400;

/// A cell that iterations read after earlier ones may have written it. It is solved like a scalar.
struct Followed {
    symbol: Symbol,
    array: Symbol,
    index: Vec<Term>,
}

pub(super) struct System<'a> {
    iteration: &'a Iteration<'a>,
    rules: &'a Rules,
    /// Closed forms, by symbol at the head.
    pub(super) values: Substitution,
    pub(super) obstacles: BTreeMap<Symbol, Obstacle>,
    /// For each array, the variables that stand for the index of the cell at hand.
    cells: BTreeMap<Symbol, Vec<Symbol>>,
    followed: Vec<Followed>,
    /// For each symbol at the head, the step at which it last failed to be solved.
    tried: BTreeMap<Symbol, Term>,
}

impl<'a> System<'a> {
    pub(super) fn new(iteration: &'a Iteration, rules: &'a Rules, values: Substitution) -> Self {
        let indices = |array: Symbol| (0..array.arity()).map(|_| Symbol::fresh("j")).collect();
        let cells =
            iteration.steps.iter().map(|(variable, _)| (*variable, indices(*variable))).collect();
        let (obstacles, followed, tried) = Default::default();
        System { iteration, rules, values, obstacles, cells, followed, tried }
    }

    /// Solves what can be solved. The context is that of the loop's entry.
    pub(super) fn solve(&mut self, context: &mut Context) {
        loop {
            let progress = (self.values.len(), self.followed.len());
            for &(variable, step) in &self.iteration.steps {
                if !self.values.contains_key(&self.iteration.head(variable)) {
                    match self.variable(context, variable, step) {
                        Ok(value) => self.record(variable, value),
                        Err(obstacle) => _ = self.obstacles.insert(variable, obstacle),
                    }
                }
            }
            for position in 0..self.followed.len() {
                self.follow(context, position);
            }
            if progress == (self.values.len(), self.followed.len()) {
                return;
            }
        }
    }

    /// The tests of an iteration that depend on nothing unsolved.
    pub(super) fn tests(&mut self, context: &mut Context) -> Vec<Term> {
        let (mut tests, any_head) = (Vec::new(), self.iteration.head(self.iteration.count()));
        let stated = self.iteration.tests.iter().map(|test| test.substitute(&self.values));
        for test in stated.flat_map(Term::conjuncts).collect_vec() {
            if self.admit(test, any_head).is_err() {
                continue;
            }
            // Only the plain tests are assumed, as a test would otherwise simplify itself away.
            let plain = tests.iter().copied().filter(|test| is_plain(*test)).collect_vec();
            let test = context.assuming(&plain, |context| self.resolve(context, test));
            tests
                .extend(test.conjuncts().into_iter().filter(|test| self.iteration.is_known(*test)));
        }
        tests
    }

    fn record(&mut self, variable: Symbol, value: Term) {
        self.obstacles.remove(&variable);
        self.values.insert(self.iteration.head(variable), value);
    }

    fn uses(&self, rule: Rule, is_needed: bool) -> Result<(), Obstacle> {
        if is_needed && self.rules.lack(rule) { Err(Obstacle::RuleOff) } else { Ok(()) }
    }

    /// Runs `work` knowing that `count` iterations have completed.
    fn at_head<T>(
        &mut self,
        context: &mut Context,
        work: impl FnOnce(&mut Self, &mut Context) -> T,
    ) -> T {
        let tests =
            self.iteration.known_tests(&self.values).into_iter().filter(|test| is_plain(*test));
        let facts = history::facts(context, &tests.collect_vec(), self.iteration.count());
        context.assuming(&facts, |context| work(self, context))
    }

    /// Runs `work` knowing that iteration `count` completes.
    fn in_body<T>(
        &mut self,
        context: &mut Context,
        work: impl FnOnce(&mut Self, &mut Context) -> T,
    ) -> T {
        let facts = self.iteration.facts.iter().filter(|fact| is_cheap(fact));
        let facts = facts.map(|fact| fact.formula.substitute(&self.values)).collect_vec();
        self.at_head(context, |system, context| {
            context.assuming(&facts, |context| work(system, context))
        })
    }

    fn variable(
        &mut self,
        context: &mut Context,
        variable: Symbol,
        step: Term,
    ) -> Result<Term, Obstacle> {
        self.uses(Rule::MergedBranches, matches!(step.node(), Node::Ite(..)))?;
        let (head, cell) = (self.iteration.head(variable), self.cells[&variable].clone());
        let index = cell.iter().map(|j| Term::from(*j)).collect_vec();
        let start = self.iteration.start(variable).select(&index);
        let after = step.substitute(&self.values).select(&index);
        self.admit(after, head)?;
        if index.is_empty() {
            return self.scalar(context, head, start, after);
        }
        let found = writes(after, Term::from(head).select(&index)).ok_or(Obstacle::Index)?;
        let count = self.iteration.count();
        let fixed: Option<Vec<_>> =
            found.iter().map(|write| write.fixed_index(count, &cell)).collect();
        if let Some(array) = fixed.and_then(|fixed| self.fixed_cells(variable, &fixed)) {
            return Ok(array);
        }
        let found = self.in_body(context, |system, context| {
            let resolved = found.iter().map(|write| system.resolve_write(context, *write));
            resolved.filter(|write| !write.condition.is_false()).collect_vec()
        });
        let parts = found.iter().flat_map(|write| [write.condition, write.value]).collect_vec();
        if let Some(obstacle) = parts.iter().find_map(|part| self.obstacle(*part, head)) {
            // If only its own old value is missing, the cell at hand is being followed.
            return self.cell_at_hand(variable, &index).ok_or(obstacle);
        }
        let schedule =
            self.in_body(context, |_, context| Schedule::new(context, &found, count, &cell));
        let Some(schedule) = schedule else {
            if !self
                .followed
                .iter()
                .any(|cell| cell.array == variable && !self.values.contains_key(&cell.symbol))
            {
                self.symbol_for(variable, &index);
            }
            return self.cell_at_hand(variable, &index).ok_or(Obstacle::Index);
        };
        self.uses(Rule::SeveralWrites, !schedule.is_single())?;
        let value = self.at_head(context, |_, context| schedule.cell(context, count.into(), start));
        Ok(Term::lambda(&cell, value))
    }

    /// An array of which only these cells are ever written, once they have been followed.
    fn fixed_cells(&mut self, array: Symbol, indices: &[Vec<Term>]) -> Option<Term> {
        indices.iter().flatten().all(|index| self.iteration.is_known(*index)).then_some(())?;
        let symbols = indices.iter().map(|index| self.symbol_for(array, index)).collect_vec();
        let mut cells = indices.iter().zip(symbols);
        cells.try_fold(self.iteration.start(array), |array, (index, symbol)| {
            Some(array.store(index, *self.values.get(&symbol?)?))
        })
    }

    /// Turns a step away, without asking the solver, while it waits for a scalar or an inner loop.
    fn admit(&self, step: Term, own: Symbol) -> Result<(), Obstacle> {
        let is_awaited = |symbol: &&Symbol| {
            **symbol != own && (symbol.arity() == 0 || symbol.role() != own.role())
        };
        let mut awaited = step.symbols().iter().filter(is_awaited);
        match awaited.find_map(|symbol| self.obstacle((*symbol).into(), own)) {
            Some(obstacle) => Err(obstacle),
            None if step.subterms().len() > MAX_SIZE => Err(Obstacle::Recurrence),
            None => Ok(()),
        }
    }

    /// The array, if the recurrence of its cell at hand has been solved.
    fn cell_at_hand(&self, array: Symbol, index: &[Term]) -> Option<Term> {
        let followed =
            self.followed.iter().find(|cell| cell.array == array && cell.index == index)?;
        let value = *self.values.get(&followed.symbol)?;
        Some(Term::lambda(&self.cells[&array], value))
    }

    fn scalar(
        &mut self,
        context: &mut Context,
        head: Symbol,
        start: Term,
        step: Term,
    ) -> Result<Term, Obstacle> {
        let count = self.iteration.count();
        let value = self.in_body(context, |system, context| {
            let step = system.resolve(context, step);
            if let Some(obstacle) = system.obstacle(step.replace(head, head.fresh_copy()), head) {
                return Err(obstacle);
            }
            system.uses(Rule::Recurrences, true)?;
            if system.tried.insert(head, step) == Some(step) {
                return Err(Obstacle::Recurrence);
            }
            let recurrence = Recurrence { variable: head, count, first: Term::int(0), start, step };
            let value =
                system.relax(context, recurrence).solve(context).ok_or(Obstacle::Recurrence)?;
            let folds = |term: Term| {
                term.subterms().into_iter().filter(|t| matches!(t.node(), Node::Fold(_)))
            };
            system.uses(Rule::Folds, folds(value).any(|fold| fold.mentions(count)))?;
            Ok(value)
        })?;
        Ok(self.at_head(context, |_, context| context.simplify(value)))
    }

    /// When bounds are asked for, makes a sum add the most, or the least, that each iteration can.
    fn relax(&self, context: &mut Context, recurrence: Recurrence) -> Recurrence {
        let is_cell = self.followed.iter().any(|cell| cell.symbol == recurrence.variable);
        let bound =
            self.rules.side.filter(|_| !is_cell).and_then(|side| {
                bounds::bound(context, recurrence.increment(recurrence.step)?, side)
            });
        let Some(bound) = bound else { return recurrence };
        self.rules.relaxed.borrow_mut().insert(recurrence.variable.original());
        Recurrence { step: bound + recurrence.variable, ..recurrence }
    }

    /// Tries to solve a followed cell: before the next iteration it is what this one leaves at the
    /// index that the next one reads.
    fn follow(&mut self, context: &mut Context, position: usize) {
        let Followed { symbol, array, ref index } = self.followed[position];
        let Some(step) = self.iteration.step(array).filter(|_| !self.values.contains_key(&symbol))
        else {
            return;
        };
        let count = self.iteration.count();
        let at =
            |count_value: Term| index.iter().map(|i| i.replace(count, count_value)).collect_vec();
        let start = self.iteration.start(array).select(&at(Term::int(0)));
        let own = Term::from(self.iteration.head(array)).select(index);
        let next = step.substitute(&self.values).select(&at(Term::from(count) + 1));
        let next = next.rewrite(&mut |part| (part == own).then(|| symbol.into()));
        if let Ok(value) =
            self.admit(next, symbol).and_then(|()| self.scalar(context, symbol, start, next))
        {
            self.values.insert(symbol, value);
        }
    }

    /// Why a term is not known, if it is not.
    fn obstacle(&self, term: Term, own: Symbol) -> Option<Obstacle> {
        let unknown = term.symbols().iter().filter(|symbol| self.iteration.is_unknown(**symbol));
        let obstacles = unknown.map(|&symbol| {
            let followed = self.followed.iter().find(|cell| cell.symbol == symbol);
            match followed.map_or(symbol.original(), |cell| cell.array) {
                _ if symbol.role() != own.role() => Obstacle::InnerLoop,
                variable if variable == own.original() => Obstacle::Overlap,
                variable => Obstacle::DependsOn(variable),
            }
        });
        obstacles.min_by_key(|obstacle| *obstacle == Obstacle::Overlap)
    }

    fn resolve_write(&mut self, context: &mut Context, write: Write) -> Write {
        let condition = self.resolve(context, write.condition);
        let value = context.assuming(&[condition], |context| {
            self.resolve(context, by_index(condition, write.value))
        });
        Write { condition, value }
    }

    /// Simplifies a term of the iteration, and replaces what it can of its reads of changing arrays.
    fn resolve(&mut self, context: &mut Context, term: Term) -> Term {
        context.simplify_reads(term, &mut |context, read| {
            let Node::Select(head, index) = read.node() else { return None };
            let array =
                Some(head.original()).filter(|array| self.iteration.head(*array) == *head)?;
            if !index.iter().all(|index| self.iteration.is_known(*index)) {
                return None;
            }
            if self.is_untouched(context, array, index) {
                return Some(context.simplify(self.iteration.start(array).select(index)));
            }
            let symbol = self.symbol_for(array, index)?;
            Some(self.values.get(&symbol).map_or(symbol.into(), |value| context.simplify(*value)))
        })
    }

    /// Whether no earlier iteration can have written the cell.
    fn is_untouched(&self, context: &mut Context, array: Symbol, index: &[Term]) -> bool {
        let (count, earlier) = (self.iteration.count(), Term::from(Symbol::fresh("s")));
        let Some(step) = self.iteration.step(array) else {
            return false;
        };
        let cell = &self.cells[&array];
        let at_hand = cell.iter().map(|j| Term::from(*j)).collect_vec();
        let before = Term::from(self.iteration.head(array)).select(&at_hand);
        let Some(found) = writes(step.substitute(&self.values).select(&at_hand), before) else {
            return false;
        };
        let place =
            cell.iter().copied().zip(index.iter().copied()).chain([(count, earlier)]).collect();
        let hits = found.iter().map(|write| {
            let tests = write
                .condition
                .conjuncts()
                .into_iter()
                .filter(|test| self.iteration.is_known(*test));
            Term::all(tests).substitute(&place)
        });
        context.entails(earlier.in_range(0, count).implies(!Term::any(hits)))
    }

    /// The symbol under which a cell is followed.
    fn symbol_for(&mut self, array: Symbol, index: &[Term]) -> Option<Symbol> {
        if let Some(cell) =
            self.followed.iter().find(|cell| cell.array == array && cell.index == index)
        {
            return Some(cell.symbol);
        }
        let is_bound =
            |s: &Symbol| s.role() == Role::Fresh && !self.cells.values().flatten().contains(s);
        if self.followed.len() == MAX_FOLLOWED
            || index.iter().flat_map(|i| i.symbols()).any(is_bound)
        {
            return None;
        }
        // No variable of the program has a name like this.
        let name = format!("{}[]", array.name());
        let symbol =
            self.iteration.head(Symbol::variable(&name, self.followed.len() as u32, 0, array.ty()));
        self.followed.push(Followed { symbol, array, index: index.to_vec() });
        Some(symbol)
    }
}
