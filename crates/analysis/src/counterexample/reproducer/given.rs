//! Every input that the failing run reads, whether it matters or not.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use loopwise_ir::{InputId, ObligationId, Origin, Stmt, StmtKind, Symbol, walk};
use loopwise_kernel::{Observer, Read, View};

use crate::counterexample::Failure;
use crate::counterexample::names::{Place, extent, valid_range};

/// A run that reads more gets no test.
const MOST_VALUES: usize = 4_000_000;

#[derive(Default)]
pub(super) struct Given {
    /// The starting values of parameters, globals and the memory behind them.
    pub(super) start: BTreeMap<Place, i128>,
    /// What the library's functions chose, in order.
    pub(super) choices: Vec<(InputId, i128)>,
    /// The valid indices behind each pointer of the interface, where they are known.
    pub(super) pointees: Vec<Option<Range<i128>>>,
}

impl Given {
    pub(super) fn observe(failure: &Failure) -> Option<Given> {
        let program = failure.program;
        let mut variables = HashMap::new();
        walk(&program.body, &mut |stmt| {
            if let StmtKind::Havoc(variable, id) = stmt.kind
                && matches!(program.input(id).origin, Origin::Parameter | Origin::Call(_))
            {
                variables.insert(id, variable);
            }
        });
        if variables.is_empty() && program.source.interface.pointees.is_empty() {
            return Some(Given::default());
        }
        let mut watcher =
            Watcher { failure, variables, given: Given::default(), is_complete: false };
        failure.replay(&mut watcher);
        watcher.is_complete.then_some(watcher.given)
    }
}

struct Watcher<'a> {
    failure: &'a Failure<'a>,
    /// What each input that a test can set goes into.
    variables: HashMap<InputId, Symbol>,
    given: Given,
    is_complete: bool,
}

impl Watcher<'_> {
    fn take_reads(&mut self, view: &mut View) {
        for read in view.take_reads() {
            let Read::Input(id, index, value) = read else { continue };
            let Some(&variable) = self.variables.get(&id) else { continue };
            if self.failure.program.input(id).origin == Origin::Parameter {
                self.given.start.insert((variable, index), value);
            } else if variable.arity() == 0 {
                self.given.choices.push((id, value));
            }
        }
    }
}

impl Observer for Watcher<'_> {
    fn statement(&mut self, _stmt: &Stmt, view: &mut View) {
        self.take_reads(view);
        let is_wanted =
            !self.is_complete && self.given.start.len() + self.given.choices.len() < MOST_VALUES;
        view.record_reads(is_wanted);
        if !is_wanted {
            view.cut();
        }
    }

    fn failed(&mut self, id: ObligationId, view: &mut View) {
        if id != self.failure.violated.obligation() {
            return;
        }
        self.take_reads(view);
        view.record_reads(false);
        let program = self.failure.program;
        let pointees = program.source.interface.pointees.iter();
        self.given.pointees = pointees.map(|(_, extent)| valid_range(*extent, view)).collect();
        // An annotation may read a cell that does not exist.
        self.given.start.retain(|(variable, index), _| {
            extent(program, *variable, view)
                .zip(index.last())
                .is_none_or(|(range, at)| range.contains(at))
        });
        self.is_complete = self.given.start.len() + self.given.choices.len() < MOST_VALUES;
    }
}

/// Values that go up by a fixed step.
#[derive(Clone, Copy)]
pub(super) struct Progression {
    pub(super) count: i128,
    pub(super) first: i128,
    pub(super) step: i128,
}

impl Progression {
    pub(super) fn of(first: i128) -> Progression {
        Progression { count: 1, first, step: 0 }
    }

    /// Takes the value in, if it continues the progression.
    pub(super) fn extend(&mut self, value: i128) -> bool {
        const LARGEST: i128 = 1 << 32;
        if self.count == 1 && value.abs() < LARGEST && self.first.abs() < LARGEST {
            self.step = value - self.first;
        }
        let continues = value == self.first + self.step * self.count;
        self.count += i128::from(continues);
        continues
    }
}
