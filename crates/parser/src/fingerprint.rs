//! Hashes that tell, without lowering an entry point, that its program has not changed.

use std::hash::{DefaultHasher, Hash, Hasher};

use loopwise_ir::Span;

use crate::Function;
use crate::c::File;
use crate::c::ast::Storage;
use crate::preprocess::Token;

/// An entry point's program depends, but for its spans and quotations, only on `shared` and on the
/// bodies of the functions that it may call.
#[derive(Clone, Debug)]
pub struct Fingerprints {
    /// All tokens outside bodies, and all that one body can change for another.
    pub shared: u64,
    /// For each defined function in order, its tokens after its name.
    pub bodies: Vec<u64>,
}

/// There are none if a function's address is taken, as then any call may lead to it.
pub(crate) fn fingerprints(
    tokens: &[Token],
    file: &File,
    functions: &[Function],
) -> Option<Fingerprints> {
    if file.functions.iter().any(|function| function.address_taken) {
        return None;
    }
    let mut shared = DefaultHasher::new();
    let mut bodies = vec![DefaultHasher::new(); functions.len()];
    let body = |it: &Function| Span { start: it.name_span.end, ..it.span };
    for token in tokens {
        let next = functions.partition_point(|function| function.name_span < token.span);
        let owner = next.checked_sub(1).filter(|at| body(&functions[*at]).contains(token.span));
        hash_token(token, owner.map_or(&mut shared, |at| &mut bodies[at]));
    }
    file.has_constructor.hash(&mut shared);
    for it in &file.functions {
        (&it.name, it.never_returns, it.is_weak, it.contracts.len()).hash(&mut shared);
        format!("{:?}", it.ty).hash(&mut shared);
    }
    for it in file.variables.iter().filter(|it| it.storage != Storage::Automatic) {
        (&it.name, it.other_uses > 0, format!("{:?}", (it.storage, &it.ty))).hash(&mut shared);
    }
    Some(Fingerprints {
        shared: shared.finish(),
        bodies: bodies.iter().map(Hasher::finish).collect(),
    })
}

fn hash_token(token: &Token, hasher: &mut DefaultHasher) {
    (&token.text, token.ghost, token.inner().len()).hash(hasher);
    token.inner().iter().for_each(|inner| hash_token(inner, hasher));
}
