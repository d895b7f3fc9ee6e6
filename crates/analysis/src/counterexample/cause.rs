//! The failure itself: which instance of the claim is false, and what that reads.

use itertools::Itertools;
use loopwise_ir::{Node, Phrase, Substitution, Symbol, Term};
use loopwise_kernel::View;

use super::Failure;
use super::record::Reads;

pub(super) struct Cause {
    pub(super) message: String,
    /// A false consequence of the check's condition, with no universal quantifier left, and with
    /// numbers for the values of earlier states.
    pub(super) instance: Term,
    /// The failing values of the quantified variables that have names.
    pub(super) witnesses: Vec<(Symbol, i128)>,
    pub(super) reads: Reads,
}

impl Cause {
    pub(super) fn find(condition: Term, failure: &Failure, view: &mut View) -> Cause {
        let (mut message, mut instance, mut witnesses) = (String::new(), condition, Vec::new());
        let mut shown = Vec::new();
        for phrase in &failure.obligation().failure {
            match phrase {
                Phrase::Text(text) => message.push_str(text),
                Phrase::Value(term) => {
                    let value = view.value(*term);
                    message.push_str(&value.map_or("?".to_owned(), |value| value.to_string()));
                    shown.push(*term);
                }
                Phrase::Witness(variables, formula) => {
                    let Some(values) = view.witness(variables, *formula) else {
                        message.push_str("some value");
                        continue;
                    };
                    instance = formula.substitute(&at(variables, &values));
                    witnesses = variables.iter().copied().zip(values).collect();
                    let pairs =
                        witnesses.iter().map(|(k, value)| format!("{} = {value}", k.name()));
                    message.push_str(&{ pairs }.join(", "));
                }
            }
        }
        let instance = false_instance(instance, view);
        let reads = Reads::of(shown.into_iter().chain([instance]), view);
        Cause { message, instance: with_past_values(instance, failure, view), witnesses, reads }
    }
}

fn with_past_values(formula: Term, failure: &Failure, view: &mut View) -> Term {
    let source = &failure.program.source;
    let is_past =
        |it: &Symbol| source.old_values.contains_key(it) || source.entry_values.contains_key(it);
    formula.rewrite(&mut |part| match part.node() {
        Node::Symbol(it) if it.arity() == 0 && is_past(it) => view.value(part).map(Term::int),
        Node::Select(it, _) if is_past(it) => view.value(part).map(Term::int),
        _ => None,
    })
}

fn at(variables: &[Symbol], values: &[i128]) -> Substitution {
    variables.iter().copied().zip(values.iter().map(|&value| Term::int(value))).collect()
}

fn false_instance(formula: Term, view: &mut View) -> Term {
    match formula.node() {
        Node::And(parts) => match parts.iter().find(|part| view.value(**part) == Some(0)) {
            Some(part) => false_instance(*part, view),
            None => formula,
        },
        Node::Or(parts) => Term::any(parts.iter().map(|part| false_instance(*part, view))),
        Node::Forall(binder) => {
            let (variables, body) = binder.open();
            let witness = view.witness(&variables, body);
            witness.map_or(formula, |values| {
                false_instance(body.substitute(&at(&variables, &values)), view)
            })
        }
        _ => formula,
    }
}
