//! ACSL, the language of annotations: its syntax and its lowering.

pub(crate) mod ast;

/// Whether a clause or a declaration can start with this word.
pub(crate) fn starts_clause(word: &str) -> bool {
    const KEYWORDS: &str = "admit allocates assert assigns assumes axiom axiomatic behavior breaks \
        check complete continues decreases disjoint ensures exits for frees ghost global inductive \
        invariant lemma logic loop predicate requires returns terminates type";
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}
