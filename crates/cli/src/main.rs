//! A verifier and language server for C loops over arrays of any length.

fn main() {}
