//! From a model to the smallest inputs, with every cell filled in.

use itertools::Itertools;
use loopwise_ir::{InputId, Node, Program, Role, Symbol, Term};
use loopwise_kernel::Inputs;
use loopwise_smt::{Answer, Effort, Model, Solver};

/// The solver calls that shrinking one model may take.
const MAX_CALLS: u64 = 400;

/// The most cells that are shrunk one by one.
const MAX_CELLS: usize = 24;

/// An index and its value.
type Cell<'a> = (&'a [i128], i128);

/// A model of the query in which loops are short, and then the inputs are small.
pub(super) fn smallest(solver: &mut Solver, query: Vec<Term>, model: Model) -> Model {
    let last_call = solver.calls() + MAX_CALLS;
    let symbols = query.iter().flat_map(|formula| formula.symbols()).copied().sorted().dedup();
    let (counts, others): (Vec<_>, Vec<_>) =
        symbols.partition(|s| matches!(s.role(), Role::Count(_)));
    let inputs = others.into_iter().filter(|symbol| symbol.role() == Role::Input).collect_vec();
    let mut search = Search { solver, query, model, last_call };

    search.shrink(counts.into_iter().map(Term::from).sum());
    for scalar in inputs.iter().filter(|input| input.arity() == 0) {
        search.shrink(Term::from(*scalar));
    }
    // Now that ranges are short, the quantifiers over them can be met in full.
    let exhaustive = Effort { exhaustive: true, ..search.solver.effort() };
    let Search { solver, query, model, .. } = search;
    solver.with_effort(exhaustive, |solver| {
        let mut search = Search { last_call: solver.calls() + MAX_CALLS, solver, query, model };
        search.narrow(Term::bool(true));
        let cells = inputs
            .iter()
            .flat_map(|&array| search.model.cells(array).map(move |(index, _)| cell(array, index)));
        let cells = cells.collect_vec();
        let within =
            |bound: i128| Term::all(cells.iter().map(|cell| cell.in_range(-bound, bound + 1)));
        [1, 8, 1000].into_iter().any(|bound| search.narrow(within(bound)));
        cells.into_iter().take(MAX_CELLS).for_each(|cell| search.shrink(cell));
        search.model
    })
}

fn cell(array: Symbol, index: &[i128]) -> Term {
    Term::from(array).select(&constants(index))
}

fn constants(index: &[i128]) -> Vec<Term> {
    index.iter().map(|position| Term::int(*position)).collect()
}

struct Search<'a> {
    solver: &'a mut Solver,
    query: Vec<Term>,
    model: Model,
    last_call: u64,
}

impl Search<'_> {
    /// Adds a constraint to the query if a model remains.
    fn narrow(&mut self, constraint: Term) -> bool {
        self.query.push(constraint);
        if constraint.is_true() || !self.model.holds(constraint) {
            let is_affordable = self.solver.calls() < self.last_call;
            match is_affordable.then(|| self.solver.check(&self.query)) {
                Some(Answer::Sat(model)) => self.model = model,
                _ => return self.query.pop().is_none(),
            }
        }
        true
    }

    /// Fixes a term at the value nearest to zero, a positive one on a tie.
    fn shrink(&mut self, term: Term) {
        let size = |model: &Model| model.value(term).map_or(0, i128::abs);
        // No model is smaller than `least`. Small ones are likely, so the step starts small.
        let (mut least, mut step) = (0, 0i128);
        while least < size(&self.model) && self.solver.calls() < self.last_call {
            let bound = least + step.min((size(&self.model) - least) / 2);
            if !self.narrow(term.in_range(-bound, bound + 1)) {
                least = bound + 1;
                step = if least < 4 { 0 } else { least.saturating_mul(least) };
            }
        }
        if !matches!(term.node(), Node::Int(_)) {
            let size = size(&self.model);
            let _ = self.narrow(term.equals(size)) || self.narrow(term.equals(-size));
        }
    }
}

/// Inputs that agree with the model where it matters. Elsewhere cells are zero; or they repeat the
/// nearest one before them that matters, which keeps most facts about ranges true.
pub(super) fn completions(program: &Program, model: &Model) -> Vec<Inputs> {
    let complete = |fill: fn(&[Cell], &[Term]) -> Term| {
        let values = program.inputs.iter().zip((0..).map(InputId)).filter_map(|(input, id)| {
            let stream = Term::from(input.stream);
            if stream.arity() == 0 {
                return Some((id, Term::int(model.value(stream).filter(|value| *value != 0)?)));
            }
            let cells = model.cells(input.stream).collect_vec();
            let rest = Term::tabulate(stream.arity(), |index| fill(&cells, index));
            let differing =
                cells.iter().map(|(index, value)| (constants(index), Term::int(*value)));
            let differing = differing.filter(|(index, value)| rest.select(index) != *value);
            let array = differing.fold(rest, |array, (index, value)| array.store(&index, value));
            cells.iter().any(|(_, value)| *value != 0).then_some((id, array))
        });
        values.collect::<Inputs>()
    };
    [complete(|_, _| Term::int(0)), complete(repeated)].into_iter().dedup().collect()
}

fn repeated(cells: &[Cell], index: &[Term]) -> Term {
    let first = Term::int(cells.first().map_or(0, |(_, value)| *value));
    cells.iter().fold(first, |before, (place, value)| {
        let pairs = index.iter().zip(*place).rev();
        let is_reached =
            pairs.fold(Term::bool(true), |rest, (i, p)| i.greater(*p).or(i.equals(*p).and(rest)));
        is_reached.ite(*value, before)
    })
}
