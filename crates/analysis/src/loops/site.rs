//! A loop on one call path, and which symbols an annotation of it can speak of.
//!
//! Terms about a loop use its variables for their current values, [`Symbol::at_entry`] for
//! `\at(…, LoopEntry)`, and the input of a parameter for `\at(…, Pre)`.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{
    IntType, Interval, Loop, LoopId, LoopInfo, Name, Node, Operator, Origin, Program, Relation,
    Role, Span, Stmt, StmtKind, Substitution, Symbol, Term, walk, write_set,
};

use super::definitions::{self, Definitions};
use super::text::root;

/// Starts the [`Name::base`] of a pointer whose offset can only be compared with others.
pub(super) const UNNAMED: char = '#';

pub(super) struct Site<'p> {
    pub(super) program: &'p Program,
    pub(super) found: &'p Loop,
    pub(super) info: &'p LoopInfo,
    pub(super) scope: Vec<Name>,
    /// How many loops enclose it.
    pub(super) depth: usize,
    pub(super) written: BTreeSet<Symbol>,
    /// The counter that the other variables are stated in terms of, once that is known.
    pub(super) main_counter: Option<Symbol>,
    definitions: Definitions,
    parameters: Rc<BTreeMap<Symbol, Symbol>>,
}

/// Every loop of the program, outer ones first.
pub(super) fn sites(program: &Program) -> Vec<Site<'_>> {
    let parameters = Rc::new(parameters(program));
    let site = |(found, depth, definitions): (_, _, _)| {
        let found: &Loop = found;
        let (info, written) = (&program.loops[found.id.index()], write_set(&found.body));
        let (main_counter, parameters) = (None, parameters.clone());
        let scope = scope(info);
        Site { program, found, info, scope, depth, written, main_counter, definitions, parameters }
    };
    definitions::at_loops(program).into_iter().map(site).collect()
}

/// The loop's names, and those of the pointers into an object whose start has no name there.
fn scope(info: &LoopInfo) -> Vec<Name> {
    let pointers = info.scope.iter().filter_map(|name| {
        let variable = name.origin.last()?.as_symbol().filter(|offset| offset.ty().is_none())?;
        let pointer = name.parts[0].strip_suffix('[')?.to_owned();
        let base = Some(format!("{UNNAMED}{}", name.variable.serial()));
        let is_new = info.scope.iter().all(|other| other.variable != variable);
        is_new.then(|| Name {
            variable,
            parts: vec![pointer],
            base,
            is_opaque: false,
            ..name.clone()
        })
    });
    info.scope.iter().cloned().chain(pointers.unique_by(|name| name.variable)).collect()
}

/// The variable that each input of the entry point starts.
pub(super) fn parameters(program: &Program) -> BTreeMap<Symbol, Symbol> {
    let mut parameters = BTreeMap::new();
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Havoc(variable, id) = stmt.kind
            && program.input(id).origin == Origin::Parameter
        {
            parameters.insert(program.input(id).stream, variable);
        }
    });
    parameters
}

impl<'p> Site<'p> {
    pub(super) fn id(&self) -> LoopId {
        self.found.id
    }

    pub(super) fn names(&self, variable: Symbol) -> impl Iterator<Item = &Name> {
        self.scope.iter().filter(move |name| name.variable == variable)
    }

    /// Whether an annotation can state the variable's value.
    pub(super) fn is_named(&self, variable: Symbol) -> bool {
        self.names(variable).any(|name| !name.is_opaque)
    }

    /// Whether an annotation can refer to the variable, if only to say that it changes.
    pub(super) fn is_in_scope(&self, variable: Symbol) -> bool {
        self.names(variable).next().is_some()
    }

    /// Whether the variable is a pointer's offset into its object.
    pub(super) fn is_pointer(&self, variable: Symbol) -> bool {
        self.names(variable).any(|name| name.base.is_some())
    }

    /// The variable of which this symbol is the value at the start of the loop's function.
    pub(super) fn parameter(&self, input: Symbol) -> Option<Symbol> {
        self.parameters.get(&input).copied().filter(|_| self.info.calls.is_empty())
    }

    /// Whether the variable has, throughout the loop, the value that the function started with.
    pub(super) fn is_unchanged_parameter(&self, variable: Symbol) -> bool {
        let input = self.definitions.get(&variable).and_then(|value| value.as_symbol());
        !self.written.contains(&variable)
            && input.and_then(|input| self.parameters.get(&input)) == Some(&variable)
    }

    /// Whether the C variable `name` led to the array when the function started.
    pub(super) fn starts_as(&self, array: Symbol, name: &str) -> bool {
        let declared = self.program.source.names.get(&array).map(|it| root(&it.parts[0]));
        self.info.calls.is_empty() && declared == Some(name)
    }

    /// Whether the loop sets the variable, and only to 0 or 1.
    pub(super) fn is_flag(&self, variable: Symbol) -> bool {
        let mut is_flag = variable.arity() == 0 && self.written.contains(&variable);
        walk(&self.found.body, &mut |stmt| match stmt.kind {
            StmtKind::Assign(target, value) if target == variable => {
                is_flag &= value.interval().within(Interval { low: 0, high: 1 });
            }
            StmtKind::Havoc(target, _) => is_flag &= target != variable,
            _ => {}
        });
        is_flag
    }

    /// Whether the term's value may differ from one iteration to the next.
    pub(super) fn varies(&self, term: Term) -> bool {
        term.symbols().iter().any(|symbol| self.written.contains(symbol))
    }

    pub(super) fn can_spell(&self, term: Term) -> bool {
        term.symbols().iter().all(|&symbol| match symbol.role() {
            Role::Variable => self.is_named(symbol),
            Role::AtEntry(id) => id == self.id() && self.is_named(symbol.original()),
            Role::Input => self.parameter(symbol).is_some_and(|variable| self.is_named(variable)),
            _ => false,
        })
    }

    /// The term's value when the loop is entered.
    pub(super) fn at_entry(&self, term: Term) -> Term {
        self.localise(term.substitute(&self.entry_symbols(term)))
    }

    /// The same value, in the symbols that a reader of the loop would choose.
    pub(super) fn localise(&self, term: Term) -> Term {
        let better = term.symbols().iter().filter_map(|&s| Some((s, self.better_spelling(s)?)));
        term.substitute(&better.collect())
    }

    fn better_spelling(&self, symbol: Symbol) -> Option<Term> {
        let variable = symbol.original();
        let is_fixed = !self.written.contains(&variable);
        match symbol.role() {
            Role::Variable if is_fixed && !self.is_named(variable) => self.definition(variable),
            Role::Variable if is_fixed && self.is_pointer(variable) => {
                self.definition(variable).filter(|offset| offset.as_int() == Some(0))
            }
            Role::AtEntry(id) if id == self.id() && is_fixed => {
                Some(self.localise(variable.into()))
            }
            Role::AtEntry(id) if id == self.id() => self.definition(variable),
            Role::Input => {
                let variable = self.parameters.get(&symbol).copied();
                variable.filter(|variable| self.is_unchanged_parameter(*variable)).map(Term::from)
            }
            _ => None,
        }
    }

    /// The variable's value at the loop's entry, if that can be spelt without it.
    fn definition(&self, variable: Symbol) -> Option<Term> {
        let value = self.at_entry(*self.definitions.get(&variable)?);
        self.can_spell(value).then_some(value)
    }

    fn entry_symbols(&self, term: Term) -> Substitution {
        let written = term.symbols().iter().filter(|symbol| self.written.contains(symbol));
        written.map(|&variable| (variable, variable.at_entry(self.id()).into())).collect()
    }

    /// What the loop's annotation says, with where it says it.
    pub(super) fn annotated(&self) -> Vec<(Span, Term)> {
        let Some(annotation) = self.info.annotation else { return Vec::new() };
        let clause = |stmt: &Stmt| match stmt.kind {
            StmtKind::Check(id, formula) => Some((self.program.obligation(id).span, formula)),
            _ => None,
        };
        let clauses = self.found.body.iter().filter_map(clause);
        clauses.filter(|(span, _)| annotation.contains(*span)).collect()
    }
}

/// The term with C's `/` and `%` for Euclid's, which they equal on what is not negative. Shifts and
/// masks of signed data stay as they are.
pub(super) fn with_c_division(term: Term) -> Term {
    term.rewrite(&mut |part| {
        if let Some(test) = plain_residue(part) {
            return Some(test.map(with_c_division));
        }
        let Node::Binary(operator @ (Operator::Div | Operator::Mod), left, right) = *part.node()
        else {
            return None;
        };
        let is_bitwise = right.as_int().is_some_and(|divisor| divisor.count_ones() == 1);
        let (left, right) = (with_c_division(left), with_c_division(right));
        match operator {
            _ if is_bitwise && reads_array(left) => None,
            Operator::Div => Some(left.quot(right)),
            _ => Some(left.remainder(right)),
        }
    })
}

/// `k % 2 == 0` for `(k + 1) % 2 != 0`.
fn plain_residue(test: Term) -> Option<Term> {
    let Node::Compare(left, relation @ (Relation::Equal | Relation::Unequal), residue) =
        *test.node()
    else {
        return None;
    };
    let Node::Binary(Operator::Mod, dividend, divisor) = *left.node() else { return None };
    let (modulus, shift) = (divisor.as_int().filter(|it| *it > 1)?, dividend.poly().constant());
    let (left, residue) = ((dividend - shift).rem_euclid(modulus), residue - shift);
    (dividend.poly().denominator() == 1).then(|| match (relation, modulus) {
        (_, 2) if residue.rem_euclid(2) == 1 => !left.compare(relation, Term::int(0)),
        _ => left.compare(relation, Term::int(residue.rem_euclid(modulus))),
    })
}

/// The term as if no conversion changed a value.
pub(super) fn without_wrapping(term: Term) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Wrap(_, operand) => Some(without_wrapping(operand)),
        _ => None,
    })
}

/// The term as if counters of this type stayed in its range. Data may still wrap around.
pub(super) fn without_index_wrapping(term: Term, ty: Option<IntType>) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Wrap(own, operand) if Some(own) == ty && !reads_array(operand) => {
            Some(without_index_wrapping(operand, ty))
        }
        _ => None,
    })
}

pub(super) fn reads_array(term: Term) -> bool {
    term.symbols().iter().any(|symbol| symbol.arity() > 0)
}
