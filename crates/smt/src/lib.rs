//! Decides formulas with Z3.
