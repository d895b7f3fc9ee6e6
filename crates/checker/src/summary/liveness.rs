//! Which variables carry a value across each loop head.

use std::collections::{BTreeMap, BTreeSet};

use loopwise_ir::{Label, LoopId, Program, Stmt, StmtKind, Symbol, walk};

pub(crate) type Live = BTreeSet<Symbol>;

/// For each loop, the variables that may be read after its head before they are set.
pub(crate) fn at_heads(program: &Program) -> BTreeMap<LoopId, Live> {
    let mut analysis = Analysis::default();
    loop {
        let before = analysis.heads.clone();
        analysis.before(&program.body, Live::new());
        if analysis.heads == before {
            return analysis.heads;
        }
    }
}

#[derive(Default)]
struct Analysis {
    heads: BTreeMap<LoopId, Live>,
    exits: BTreeMap<Label, Live>,
}

impl Analysis {
    fn before(&mut self, body: &[Stmt], mut live: Live) -> Live {
        for stmt in body.iter().rev() {
            match &stmt.kind {
                StmtKind::Assign(variable, value) => {
                    live.remove(variable);
                    live.extend(value.symbols());
                }
                StmtKind::Havoc(variable, _) => _ = live.remove(variable),
                StmtKind::Assume(test, _) | StmtKind::Check(_, test) => live.extend(test.symbols()),
                StmtKind::If(test, then, otherwise) => {
                    let mut taken = self.before(then, live.clone());
                    live = self.before(otherwise, live);
                    live.append(&mut taken);
                    live.extend(test.symbols());
                }
                StmtKind::Loop(found) => {
                    let again = self.heads.get(&found.id).cloned().unwrap_or_default();
                    live = self.before(&found.body, again);
                    self.heads.insert(found.id, live.clone());
                }
                StmtKind::Block(label, body) => {
                    self.exits.insert(*label, live.clone());
                    live = self.before(body, live);
                }
                StmtKind::Exit(label) => live = self.exits.get(label).cloned().unwrap_or_default(),
                StmtKind::Stop => live.clear(),
            }
        }
        live
    }
}

/// The variables that some statement of `body` reads.
pub(super) fn mentioned(body: &[Stmt]) -> Live {
    let mut read = Live::new();
    walk(body, &mut |stmt| match stmt.kind {
        StmtKind::Assign(_, term) | StmtKind::Assume(term, _) => read.extend(term.symbols()),
        StmtKind::Check(_, term) | StmtKind::If(term, ..) => read.extend(term.symbols()),
        _ => {}
    });
    read
}
