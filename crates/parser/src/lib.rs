//! Reads C and ACSL into programs.
