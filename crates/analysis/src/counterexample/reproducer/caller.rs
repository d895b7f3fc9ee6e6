//! The `main` that sets up the arguments and the globals, and calls the entry point.

use itertools::Itertools;
use loopwise_ir::{Interface, Program};

use super::annotation::{Assertion, RESULT};
use super::given::{Given, Progression};
use super::stubs::string_literal;
use crate::counterexample::Failure;
use crate::counterexample::c_text::literal;
use crate::counterexample::names::{Place, place_name, words};

const MOST_STATEMENTS: usize = 2000;
/// Fewer cells in a row are set one by one.
const SHORTEST_LOOP: i128 = 5;
/// The reach of a buffer whose length does not matter, and the most that any is given.
const USUAL_REACH: i128 = 1 << 16;
const MOST_REACH: i128 = 1 << 26;

/// The sanitizer gives an empty allocation one byte, so an empty buffer starts after that.
const BUFFER: &str = "\
/* Zeroed memory in which exactly the indices from `first` to before `end` are valid. */
static void *test_buffer(long long first, long long end, long long size) {
  if (first >= end)
    return (char *)__builtin_calloc(1, 1) + 1 - first * size;
  return (char *)__builtin_calloc(end - first, size) - first * size;
}

";

pub(super) fn main(
    given: &Given,
    assertion: Option<&Assertion>,
    failure: &Failure,
) -> Option<String> {
    let program = failure.program;
    let Interface { parameters, pointees, .. } = &program.source.interface;
    let mut start = Start::of(given, program)?;
    let mut lines = Vec::new();
    for (name, declaration) in parameters {
        let is_record = declaration.as_ref().is_some_and(|it| !it.contains('*'))
            && start.scalar(name).is_none();
        let value = start
            .take(name)
            .map_or_else(|| if is_record { "{0}" } else { "0" }.to_owned(), literal);
        lines.push(format!("{} = {value};", declaration.as_ref()?));
    }
    let by_depth =
        pointees.iter().zip(&given.pointees).sorted_by_key(|((pointer, _), _)| pointer.len());
    for ((pointer, _), range) in by_depth {
        if start.take(&format!("({pointer} == NULL)")).is_none_or(|is_null| is_null == 0) {
            let range = range.clone().unwrap_or(-USUAL_REACH..USUAL_REACH);
            let (first, end) = (range.start.max(-MOST_REACH), range.end.min(MOST_REACH));
            lines.push(format!("{pointer} = test_buffer({first}, {end}, sizeof *{pointer});"));
        }
    }
    lines.extend(start.assignments(program));
    let call = format!(
        "{}({})",
        program.source.function,
        parameters.iter().map(|(name, _)| name).join(", ")
    );
    lines.extend(call_and_check(&call, assertion, failure));
    let helper = if lines.iter().any(|line| line.contains("test_buffer(")) { BUFFER } else { "" };
    let body = lines.iter().map(|line| format!("  {line}\n")).join("");
    (lines.len() <= MOST_STATEMENTS)
        .then(|| format!("{helper}int main(void) {{\n{body}  return 0;\n}}\n"))
}

fn call_and_check(call: &str, assertion: Option<&Assertion>, failure: &Failure) -> Vec<String> {
    let Some(Assertion::AfterCall(condition)) = assertion else { return vec![format!("{call};")] };
    let place = failure.sources.location(failure.obligation().span);
    let keep = if condition.contains(RESULT) {
        format!("__typeof__({call}) {RESULT} = ")
    } else {
        String::new()
    };
    let line = format!("#line {} {}", place.line, string_literal(place.file.as_bytes()));
    vec![format!("{keep}{call};"), line, format!("assert({condition});")]
}

/// The starting values that are still to be set, with their names.
struct Start<'a>(Vec<(&'a Place, String, i128)>);

impl<'a> Start<'a> {
    fn of(given: &'a Given, program: &Program) -> Option<Start<'a>> {
        let mut values = Vec::new();
        for (place, &value) in &given.start {
            let Some(name) = place_name(program, place) else { continue };
            // Behind an array of pointers there is nothing to write to.
            if !place.1.is_empty() && !program.source.extents.contains_key(&place.0) {
                return None;
            }
            values.push((place, name, value));
        }
        Some(Start(values))
    }

    fn scalar(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|(_, it, _)| it == name)
    }

    fn take(&mut self, name: &str) -> Option<i128> {
        self.scalar(name).map(|position| self.0.remove(position).2)
    }

    /// Pointers into other pointers' memory come first, and what starts as zero is left out.
    fn assignments(self, program: &Program) -> Vec<String> {
        let (mut lines, mut rows) = (Vec::new(), Vec::<(&Place, Progression)>::new());
        for (place, name, value) in self.0 {
            if let Some((follower, leader)) = name.split_once(" - ") {
                lines.push(format!("{follower} = {leader} + {value};"));
            } else if value != 0 || !is_rooted_in_parameter(&name, program) {
                let continues = rows.last_mut().is_some_and(|(first, row)| {
                    shifted(first, row.count) == *place && row.extend(value)
                });
                rows.extend((!continues).then(|| (place, Progression::of(value))));
            }
        }
        lines.extend(
            rows.into_iter().filter_map(|(first, row)| row_lines(first, row, program)).flatten(),
        );
        lines
    }
}

fn is_rooted_in_parameter(name: &str, program: &Program) -> bool {
    let root = words(name).next();
    program
        .source
        .interface
        .parameters
        .iter()
        .any(|(parameter, _)| Some(parameter.as_str()) == root)
}

/// The cell this many further along the last index.
fn shifted(first: &Place, distance: i128) -> Place {
    let mut place = first.clone();
    place.1.last_mut().into_iter().for_each(|index| *index += distance);
    place
}

fn row_lines(start: &Place, row: Progression, program: &Program) -> Option<Vec<String>> {
    let Progression { count, first, step } = row;
    if count < SHORTEST_LOOP {
        let line = |at| {
            Some(format!(
                "{} = {};",
                place_name(program, &shifted(start, at))?,
                literal(first + step * at)
            ))
        };
        return (0..count).map(line).collect();
    }
    let name = place_name(program, start)?;
    let (before, after) = name.rsplit_once(']')?;
    let value =
        if step == 0 { literal(first) } else { format!("{} + {step} * test_k", literal(first)) };
    let head = format!("for (long long test_k = 0; test_k < {count}; test_k++)");
    Some(vec![head, format!("  {before} + test_k]{after} = {value};")])
}
