//! The `requires` for buffers of unknown length: the range of each that the function touches.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use itertools::Itertools;
use loopwise_checker::Context;
use loopwise_ir::{
    Buffer, FileId, Name, Premise, Program, Stmt, StmtKind, Substitution, Symbol, Term,
};
use loopwise_kernel::symbolic::{Basis, State};
use loopwise_parser::Unit;

use super::Change;
use super::draft::bytes;
use super::edit::{merged, new_annotation};
use super::infer::{bounds, formulas};
use super::print::Printer;
use super::prover::Prover;
use super::ranges::{Range, Sample, range};
use super::site::{parameters, reads_array, sites, with_c_division};
use super::study::context;
use super::survey::{Bounds, Survey};
use super::text::has_word;

/// With more distinct accesses than this, a buffer gets one range or none.
const MAX_PIECES: usize = 16;

#[derive(Default)]
pub(crate) struct Requires {
    /// The values for the variables that hold the buffers' extents.
    extents: BTreeMap<Symbol, Term>,
    /// Without their keyword.
    pub(crate) clauses: Vec<String>,
    pub(crate) edits: Vec<Change>,
}

impl Requires {
    /// Makes each buffer with an inferred range exactly that long.
    pub(crate) fn narrow(&self, program: &mut Program) {
        for stmt in &mut program.body {
            if let StmtKind::Assign(variable, value) = &mut stmt.kind {
                *value = self.extents.get(variable).copied().unwrap_or(*value);
            }
        }
    }
}

/// Cells from `low` to `high` that the function may touch if the guard holds.
#[derive(Clone, Copy)]
struct Piece {
    guard: Term,
    low: Term,
    high: Term,
}

/// An access, and the tests of the parameters that lead to it.
struct Touch {
    sample: Sample,
    guard: Vec<Term>,
}

pub(crate) fn infer_requires(
    unit: &Unit,
    program: &Program,
    deadline: Option<Instant>,
) -> Requires {
    if program.source.buffers.is_empty() {
        return Requires::default();
    }
    let proved = BTreeSet::new();
    let mut prover = Prover::new(program, &proved, deadline);
    let [_, bounds] = bounds(program, &mut sites(program), &mut prover);
    let mut inputs = parameters(program);
    inputs.retain(|_, variable| program.source.names.contains_key(variable));
    let names =
        inputs.values().map(|variable| program.source.names[variable].clone()).collect_vec();
    let variables: Substitution = inputs.iter().map(|(input, it)| (*input, (*it).into())).collect();
    let is_fixed = |symbol| inputs.contains_key(&symbol);

    let (mut requires, mut spans) = (Requires::default(), Vec::new());
    let touches = touches(program, &formulas(&bounds), &is_fixed);
    for (buffer, touches) in program.source.buffers.iter().zip(touches) {
        let pieces = pieces(&mut context(&mut prover.solver, &[]), &touches, &is_fixed);
        let restate = |term: Term| with_c_division(term.substitute(&variables));
        let pieces = pieces.into_iter().map(|Piece { guard, low, high }| Piece {
            guard: restate(guard),
            low: restate(low),
            high: restate(high),
        });
        let pieces = pieces.collect_vec();
        let clauses: Option<Vec<_>> =
            pieces.iter().map(|it| validity(buffer, *it, &names)).collect();
        let Some((clauses, whole)) = clauses.zip(hull(&pieces)) else { continue };
        let ends = pieces.iter().map(|piece| piece.guard.ite(piece.high + 1, piece.low));
        requires.extents.insert(buffer.first, whole.low);
        requires.extents.extend(ends.reduce(Term::maximum).map(|end| (buffer.end, end)));
        requires.clauses.extend(clauses);
        spans.extend(cells(buffer, whole, &names).map(|cells| (buffer.written, cells)));
    }
    requires.edits.extend(edit(unit, program, &requires.clauses, &spans));
    requires
}

/// The accesses to each buffer, over the entry point's inputs.
fn touches(
    program: &Program,
    bounds: &Bounds,
    is_fixed: &dyn Fn(Symbol) -> bool,
) -> Vec<Vec<Touch>> {
    let buffers = program.source.buffers.iter().enumerate();
    let accesses =
        buffers.flat_map(|(at, it)| it.accesses.iter().map(move |(id, i)| (*id, (at, *i))));
    let accesses = accesses.into_group_map();
    let mut found = program.source.buffers.iter().map(|_| Vec::new()).collect_vec();
    let mut visit = |stmt: &Stmt, state: &State| {
        let StmtKind::Check(id, _) = stmt.kind else { return };
        for &(buffer, index) in accesses.get(&id).into_iter().flatten() {
            let firm = state.facts.iter().filter(|fact| {
                matches!(
                    fact.basis,
                    Basis::Branch | Basis::Invariant(..) | Basis::Assumed(Premise::Given)
                )
            });
            let tests = firm.clone().filter(|fact| fact.basis == Basis::Branch);
            let guard = tests.flat_map(|fact| fact.formula.conjuncts());
            let guard =
                guard.filter(|it| !reads_array(*it) && it.symbols().iter().all(|s| is_fixed(*s)));
            let facts = firm.map(|fact| fact.formula).collect();
            let sample = Sample { index: state.evaluate(index), facts };
            found[buffer].push(Touch { sample, guard: guard.collect() });
        }
    };
    Survey { program, bounds, visit: &mut visit }.run(&program.body, State::default());
    found
}

/// One range for all the accesses, or else one for each guard. None if an access has no range.
fn pieces(
    context: &mut Context,
    touches: &[Touch],
    is_fixed: &dyn Fn(Symbol) -> bool,
) -> Vec<Piece> {
    let mut around = |touches: &[Touch]| {
        let samples = touches.iter().map(|touch| touch.sample.clone()).collect_vec();
        let Range { low, high } = range(context, &samples, is_fixed);
        let (low, high) = (low?, high?);
        let is_shared = |test: &Term| touches.iter().all(|touch| touch.guard.contains(test));
        let is_telling = |test: &Term| !context.entails(test.or(high.less(low)));
        let tests = touches[0].guard.iter().copied().filter(is_shared).filter(is_telling);
        Some(Piece { guard: Term::all(tests), low, high })
    };
    if let Some(whole) = around(touches) {
        return vec![whole];
    }
    let each = touches.chunks(1).map(around).take(MAX_PIECES).collect::<Option<Vec<_>>>();
    let each = each.filter(|each| each.len() == touches.len()).unwrap_or_default();
    let guards = each.iter().map(|piece| piece.guard).unique();
    let under = |guard| each.iter().copied().filter(|piece| piece.guard == guard).collect_vec();
    guards.filter_map(|guard| hull(&under(guard))).collect()
}

fn hull(pieces: &[Piece]) -> Option<Piece> {
    let low = pieces.iter().map(|piece| piece.low).unique().reduce(Term::minimum)?;
    let high = pieces.iter().map(|piece| piece.high).unique().reduce(Term::maximum)?;
    Some(Piece { guard: pieces[0].guard, low, high })
}

/// `a + (0 .. n - 1)`, or `a` for its first cell.
fn cells(buffer: &Buffer, piece: Piece, names: &[Name]) -> Option<String> {
    let (name, range) = (&buffer.parameter, Range { low: Some(piece.low), high: Some(piece.high) });
    Some(match Printer::over(names).range(range, Term::int(0))?.as_str() {
        "0" => name.clone(),
        single if !single.contains([' ', '-']) => format!("{name} + {single}"),
        range => format!("{name} + ({range})"),
    })
}

fn validity(buffer: &Buffer, piece: Piece, names: &[Name]) -> Option<String> {
    let predicate = if buffer.written { "\\valid" } else { "\\valid_read" };
    let valid = format!("{predicate}({})", cells(buffer, piece, names)?);
    if piece.guard.is_true() {
        return Some(valid);
    }
    Some(format!("{} ==> {valid}", Printer::over(names).print(piece.guard)?))
}

/// Writes the clauses, with all else that the proof took for granted while there was no contract.
fn edit(
    unit: &Unit,
    program: &Program,
    validity: &[String],
    buffers: &[(bool, String)],
) -> Option<Change> {
    let function = unit.functions().iter().find(|it| it.name == program.source.function)?;
    let (text, span) = (&*unit.files()[0].text, function.span);
    let definition = text.get(bytes(span)).filter(|_| span.file == FileId::MAIN)?;
    let head = definition.split('{').next()?;
    if validity.is_empty() || !has_word(head, &function.name) {
        return None;
    }
    let pairs = buffers.iter().tuple_combinations().filter(|(a, b)| a.0 || b.0);
    let apart = pairs.map(|(a, b)| format!("\\separated({}, {})", a.1, b.1));
    let apart = apart.filter(|_| !has_word(head, "separated"));
    let asserted = leading_assertions(program, text).filter(|_| !function.has_contract);
    let clauses = asserted.chain(validity.iter().cloned()).chain(apart);
    let clauses = clauses.map(|clause| format!("requires {clause};")).collect_vec();

    let start = span.start as usize;
    let length = match definition.get(..3)? {
        _ if !function.has_contract => return Some(new_annotation(text, start, &clauses).into()),
        "/*@" => definition.find("*/")? + 2,
        "//@" => {
            let lines =
                definition.split_inclusive('\n').take_while(|it| it.trim().starts_with("//@"));
            lines.collect::<String>().trim_end().len()
        }
        _ => return None,
    };
    merged(text, start..start + length, &clauses).map(Change::from)
}

/// The conditions of the `assert`s that count as preconditions, as they are written.
fn leading_assertions(program: &Program, text: &str) -> impl Iterator<Item = String> {
    let mut places = Vec::new();
    loopwise_ir::walk(&program.body, &mut |stmt| {
        if matches!(stmt.kind, StmtKind::Assume(_, Premise::Given))
            && stmt.span.file == FileId::MAIN
        {
            places.push(stmt.span);
        }
    });
    places.into_iter().unique().filter_map(|span| {
        let call = text.get(bytes(span))?.trim_end_matches(';').strip_prefix("assert")?;
        let condition = call.trim().strip_prefix('(')?.strip_suffix(')')?;
        Some(condition.split_whitespace().join(" "))
    })
}
