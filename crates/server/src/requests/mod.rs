//! One module for each request. All answer from stored results, and none waits for the solver.

pub(crate) mod code_action;
pub(crate) mod code_lens;
pub(crate) mod execute_command;
pub(crate) mod hover;
pub(crate) mod inlay_hint;
pub(crate) mod trace;
