//! The inputs that a failure depends on, by name.

use std::collections::HashMap;

use itertools::Itertools;
use loopwise_ir::{InputId, Origin, Symbol};

use super::Failure;
use super::names::{Place, binding, place_name};
use super::record::{Item, Source, Write};
use super::slice::Slice;
use crate::report::{Bindings, Value};

const MOST_SHOWN: usize = 12;

/// The entry point's scalar parameters, then the other inputs that matter most.
pub(super) fn shown(run: &[Item], slice: &Slice, failure: &Failure) -> Bindings {
    let mut writes = Vec::new();
    flatten(run, &mut writes);
    let chosen =
        slice.inputs.iter().filter_map(|input| Some((input, named(input, &writes, failure)?)));
    let chosen = chosen.take(MOST_SHOWN).sorted_by_key(|((id, index, _), _)| (*id, index.clone()));
    let mut bindings = parameters(&writes, failure);
    let given = bindings.clone();
    let mut uses: HashMap<String, usize> =
        given.iter().map(|(name, _)| (name.clone(), 1)).collect();
    for ((id, ..), (name, value)) in chosen {
        let is_parameter = failure.program.input(*id).origin == Origin::Parameter;
        if !(is_parameter && uses.contains_key(&name)) {
            let number = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            bindings.push((if number == 1 { name } else { format!("{name} (#{number})") }, value));
        }
    }
    Bindings(bindings)
}

/// Whether this function of the library chooses one value, and returns it.
pub(super) fn returns_its_choice(name: &str) -> bool {
    name.starts_with("__VERIFIER_nondet_")
        || ["rand", "random", "getchar", "getc", "fgetc"].contains(&name)
}

fn flatten<'a>(items: &'a [Item], writes: &mut Vec<&'a Write>) {
    for item in items {
        match item {
            Item::Write(write) => writes.push(write),
            Item::Loop(run) => run.recorded.iter().for_each(|it| flatten(&it.items, writes)),
            Item::Branch(_) => {}
        }
    }
}

/// They are shown even if they do not matter, as they are what a caller must pass.
fn parameters(writes: &[&Write], failure: &Failure) -> Vec<(String, Value)> {
    let program = failure.program;
    let given = writes.iter().filter_map(|write| {
        let Source::Input(id) = write.source else { return None };
        let value = write.value.filter(|_| program.input(id).origin == Origin::Parameter)?;
        let (name, value) = binding(program, &(write.variable, Vec::new()), value)?;
        program
            .source
            .interface
            .parameters
            .iter()
            .any(|(it, _)| *it == name)
            .then_some((name, value))
    });
    given.collect()
}

fn named(
    (id, index, value): &(InputId, Vec<i128>, i128),
    writes: &[&Write],
    failure: &Failure,
) -> Option<(String, Value)> {
    let (program, input) = (failure.program, failure.program.input(*id));
    let is_its_choice = |write: &&Write| match (write.source, &write.index) {
        (Source::Input(it), None) => it == *id,
        (Source::Input(it), Some(_)) => {
            it == *id && write.reads.inputs.iter().any(|read| read.1 == *index)
        }
        (Source::Term(_), _) => false,
    };
    let position = writes.iter().position(is_its_choice)?;
    let variable = writes[position].variable;
    let place = (variable, index[index.len() - variable.arity()..].to_vec());
    match &input.origin {
        Origin::Parameter => binding(program, &place, *value),
        Origin::Uninitialised => {
            Some((format!("uninitialised {}", place_name(program, &place)?), (*value).into()))
        }
        Origin::Call(_) | Origin::Volatile => {
            let destination =
                || place_name(program, &destination(variable, *value, &writes[position + 1..])?);
            // Other models choose lengths and codes, which would mean nothing to the reader.
            let is_result =
                !matches!(&input.origin, Origin::Call(name) if !returns_its_choice(name));
            let site = || {
                let line = failure.sources.location(input.span).line;
                is_result.then(|| format!("{} on line {line}", failure.sources.quote(input.span)))
            };
            Some((place_name(program, &place).or_else(destination).or_else(site)?, (*value).into()))
        }
        Origin::Invented(_) => None,
    }
}

/// Where the value of a temporary is stored unchanged, as in `a[i] = rand()`.
fn destination(temporary: Symbol, value: i128, later: &[&Write]) -> Option<Place> {
    let reads_it = |write: &&&Write| write.reads.places.iter().any(|((it, _), _)| *it == temporary);
    let write = later.iter().take_while(|write| write.variable != temporary).find(reads_it)?;
    (write.value == Some(value)).then_some((write.variable, write.index.clone()?))
}
