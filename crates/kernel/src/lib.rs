//! Checks invariants and replays inputs: the only source of verdicts.
