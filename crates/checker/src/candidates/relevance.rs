//! Which loops can matter to some goals.

use std::collections::BTreeSet;

use loopwise_ir::{LoopId, ObligationId, Program, Stmt, StmtKind, Symbol, walk, write_set};

/// The loops that set a variable on which a goal depends, or that test such an array.
pub(super) fn relevant_loops(
    program: &Program,
    goals: &BTreeSet<ObligationId>,
) -> BTreeSet<LoopId> {
    let mut slice = Slice { goals, variables: BTreeSet::new(), loops: BTreeSet::new() };
    loop {
        let before = slice.variables.len();
        slice.grow(&program.body);
        if slice.variables.len() == before {
            return slice.loops;
        }
    }
}

struct Slice<'a> {
    goals: &'a BTreeSet<ObligationId>,
    variables: BTreeSet<Symbol>,
    loops: BTreeSet<LoopId>,
}

impl Slice<'_> {
    /// Takes in what the statements that matter read, and says whether there are any.
    fn grow(&mut self, body: &[Stmt]) -> bool {
        let mut any = false;
        for stmt in body.iter().rev() {
            let (matters, read) = match &stmt.kind {
                StmtKind::Assign(variable, value) => {
                    (self.variables.contains(variable), value.symbols())
                }
                StmtKind::Havoc(variable, _) => (self.variables.contains(variable), &[][..]),
                StmtKind::Check(id, test) => (self.goals.contains(id), test.symbols()),
                StmtKind::Assume(test, _) => (self.has_array(test.symbols()), test.symbols()),
                StmtKind::If(test, then, otherwise) => {
                    let decides = self.grow(then) | self.grow(otherwise);
                    (
                        decides || self.has_array(test.symbols()) || (any && leaves(stmt)),
                        test.symbols(),
                    )
                }
                StmtKind::Loop(found) => (self.grow_loop(found.id, &found.body), &[][..]),
                StmtKind::Block(_, body) => (self.grow(body), &[][..]),
                StmtKind::Exit(_) | StmtKind::Stop => (false, &[][..]),
            };
            if matters {
                self.variables.extend(read);
            }
            any |= matters;
        }
        any
    }

    fn grow_loop(&mut self, id: LoopId, body: &[Stmt]) -> bool {
        let mut matters = self.grow(body);
        // A test may be made through a temporary, as that of a call to `assume` is.
        walk(body, &mut |stmt| {
            matters |=
                matches!(stmt.kind, StmtKind::Assign(_, value) if self.has_array(value.symbols()));
        });
        if matters {
            self.loops.insert(id);
            self.variables.extend(write_set(body).into_iter().filter(|it| it.arity() == 0));
        }
        matters
    }

    fn has_array(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().any(|symbol| symbol.arity() > 0 && self.variables.contains(symbol))
    }
}

/// Whether the statement may keep a run from getting to the next one.
fn leaves(stmt: &Stmt) -> bool {
    let mut leaves = false;
    walk(std::slice::from_ref(stmt), &mut |inner| {
        leaves |= matches!(inner.kind, StmtKind::Exit(_) | StmtKind::Stop);
    });
    leaves
}
