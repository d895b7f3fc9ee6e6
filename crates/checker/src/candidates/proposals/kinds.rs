//! Which scalars are quantities of the same kind, and so worth comparing.

use loopwise_ir::{Node, Program, StmtKind, Symbol, Term, walk};
use rustc_hash::FxHashMap;

use crate::candidates::sizes::Sizes;

/// Scalars are of one kind if a chain of assignments and comparisons links them. All that occur in
/// indices are of one kind.
pub(super) struct Kinds {
    /// A union-find forest, in which `None` stands for the indices.
    parents: FxHashMap<Option<Symbol>, Option<Symbol>>,
    /// Like constants, these go with every kind.
    sizes: Vec<Symbol>,
}

impl Kinds {
    pub(super) fn of(program: &Program, sizes: &Sizes) -> Kinds {
        let sizes = sizes.all.iter().map(|size| size.symbol).collect();
        let mut kinds = Kinds { parents: FxHashMap::default(), sizes };
        walk(&program.body, &mut |stmt| match stmt.kind {
            StmtKind::Assign(variable, value) => {
                if variable.arity() == 0 {
                    kinds.link(Some(variable), value);
                }
                kinds.read(value);
            }
            StmtKind::Assume(test, _) | StmtKind::Check(_, test) | StmtKind::If(test, ..) => {
                kinds.read(test);
            }
            _ => {}
        });
        kinds
    }

    pub(super) fn is_index(&self, term: Term) -> bool {
        self.operands(term).iter().all(|symbol| self.root(Some(*symbol)) == self.root(None))
    }

    pub(super) fn are_alike(&self, left: Term, right: Term) -> bool {
        self.kind(left).zip(self.kind(right)).is_none_or(|(left, right)| left == right)
    }

    fn kind(&self, term: Term) -> Option<Option<Symbol>> {
        self.operands(term).first().map(|symbol| self.root(Some(*symbol)))
    }

    fn read(&mut self, term: Term) {
        for part in term.deep_subterms() {
            match part.node() {
                Node::Select(_, index) | Node::Store(_, index, _) => {
                    index.iter().for_each(|index| self.link(None, *index));
                }
                &Node::Compare(difference, ..) => {
                    if let Some(&first) = self.operands(difference).first() {
                        self.link(Some(first), difference);
                    }
                }
                _ => {}
            }
        }
    }

    fn link(&mut self, member: Option<Symbol>, term: Term) {
        for operand in self.operands(term) {
            let (kept, joined) = (self.root(member), self.root(Some(operand)));
            if kept != joined {
                self.parents.insert(joined, kept);
            }
        }
    }

    fn root(&self, mut member: Option<Symbol>) -> Option<Symbol> {
        while let Some(&parent) = self.parents.get(&member) {
            member = parent;
        }
        member
    }

    /// The variables whose values go into an integer, other than as indices or in tests.
    fn operands(&self, term: Term) -> Vec<Symbol> {
        match *term.node() {
            Node::Symbol(symbol) if !self.sizes.contains(&symbol) => vec![symbol.original()],
            Node::Select(..) => Vec::new(),
            Node::Ite(_, then, otherwise) => {
                [self.operands(then), self.operands(otherwise)].concat()
            }
            ref node => node.operands().into_iter().flat_map(|part| self.operands(part)).collect(),
        }
    }
}
