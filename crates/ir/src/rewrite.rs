//! Traversal, substitution and rewriting.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Binder, Fold, Node, Symbol, Term};

/// Values for symbols, put in all at once.
pub type Substitution = FxHashMap<Symbol, Term>;

impl Term {
    pub fn substitute(self, substitution: &Substitution) -> Term {
        substitute(self, substitution, &mut FxHashMap::default())
    }

    pub fn replace(self, symbol: Symbol, value: impl Into<Term>) -> Term {
        if !self.mentions(symbol) {
            return self;
        }
        self.substitute(&[(symbol, value.into())].into_iter().collect())
    }

    /// Rewrites from the top: where `rule` gives a term it is final, elsewhere the parts are
    /// rewritten. Under a binder, `rule` sees fresh symbols for its variables.
    pub fn rewrite(self, rule: &mut dyn FnMut(Term) -> Option<Term>) -> Term {
        rewrite(self, rule, &mut FxHashMap::default())
    }

    /// Rebuilds the term from the images of its operands and of its binder's opened body.
    pub fn map(self, mut f: impl FnMut(Term) -> Term) -> Term {
        let before = self.node().operands();
        let operands = before.iter().map(|operand| f(*operand)).collect_vec();
        let opened = self.node().binder().map(Binder::open);
        let changed = opened.as_ref().map(|(variables, body)| (variables.clone(), f(*body)));
        if operands == before && changed == opened {
            return self;
        }
        self.rebuild(&operands, changed)
    }

    /// Each distinct subterm outside binders, parents first.
    pub fn subterms(self) -> Vec<Term> {
        collect(self, false)
    }

    /// Each distinct subterm, with fresh symbols for the variables of binders.
    pub fn deep_subterms(self) -> Vec<Term> {
        collect(self, true)
    }

    /// The term with this top, these operands and this opened binder.
    fn rebuild(self, operands: &[Term], opened: Option<(Vec<Symbol>, Term)>) -> Term {
        let all = operands.iter().copied();
        let (variables, body) = opened.unwrap_or((Vec::new(), self));
        match *self.node() {
            Node::Bool(_) | Node::Int(_) | Node::Symbol(_) => self,
            Node::Sum(ref poly) => {
                let parts = all.zip(poly.monomials()).map(|(term, (_, c))| term * *c);
                match (parts.sum::<Term>() + poly.constant(), poly.denominator()) {
                    (numerator, 1) => numerator,
                    (numerator, denominator) => numerator.div_euclid(denominator),
                }
            }
            Node::Product(_) => all.product(),
            Node::Binary(operator, ..) => Term::binary(operator, operands[0], operands[1]),
            Node::Pow2(_) => operands[0].pow2(),
            Node::Wrap(ty, _) => operands[0].wrap(ty),
            Node::Bits(op, _) => Term::bits(op, all),
            Node::Ite(..) => operands[0].ite(operands[1], operands[2]),
            Node::Select(array, _) => Term::from(array).select(operands),
            Node::Store(_, ref index, _) => {
                operands[0].store(&operands[1..=index.len()], operands[index.len() + 1])
            }
            Node::Call(function, _) => function.call(operands),
            Node::Compare(_, relation, bound) => operands[0].compare(relation, Term::int(bound)),
            Node::And(_) => Term::all(all),
            Node::Or(_) => Term::any(all),
            Node::Lambda(_) => Term::lambda(&variables, body),
            Node::Forall(_) => Term::forall(&variables, body),
            Node::Exists(_) => Term::exists(&variables, body),
            Node::Fold(Fold { op, .. }) => {
                let body = Binder::new(&variables, body);
                Fold { op, start: operands[0], first: operands[1], end: operands[2], body }.into()
            }
        }
    }
}

fn substitute(term: Term, values: &Substitution, known: &mut FxHashMap<Term, Term>) -> Term {
    if !term.symbols().iter().any(|symbol| values.contains_key(symbol)) {
        return term;
    }
    if let Node::Symbol(symbol) = term.node() {
        assert_eq!(values[symbol].sort(), symbol.sort(), "{symbol} := {}", values[symbol]);
        return values[symbol];
    }
    if let Some(&result) = known.get(&term) {
        return result;
    }
    let mut recur = |operand| substitute(operand, values, known);
    let result = match *term.node() {
        Node::Ite(condition, then, otherwise) => match recur(condition) {
            decided if decided.is_true() => recur(then),
            decided if decided.is_false() => recur(otherwise),
            open => open.ite(recur(then), recur(otherwise)),
        },
        ref node => {
            let operands = node.operands().into_iter().map(recur).collect_vec();
            match node {
                Node::Select(array, _) if values.contains_key(array) => {
                    values[array].select(&operands)
                }
                _ => term.rebuild(&operands, node.binder().map(|binder| binder.open_with(values))),
            }
        }
    };
    known.insert(term, result);
    result
}

fn rewrite(
    term: Term,
    rule: &mut dyn FnMut(Term) -> Option<Term>,
    known: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Some(&result) = known.get(&term) {
        return result;
    }
    let result = rule(term).unwrap_or_else(|| term.map(|part| rewrite(part, rule, known)));
    known.insert(term, result);
    result
}

fn collect(root: Term, open_binders: bool) -> Vec<Term> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    let mut pending = vec![root];
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            found.push(term);
            pending.extend(term.node().binder().filter(|_| open_binders).map(|b| b.open().1));
            pending.extend(term.node().operands().into_iter().rev());
        }
    }
    found
}
