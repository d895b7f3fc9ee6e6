//! Searches for invariants and failing inputs.
