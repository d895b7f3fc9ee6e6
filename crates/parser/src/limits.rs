//! Bounds on the input, far above real code, that keep time, memory and recursion in check.

/// The size of one source file, in bytes.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The text read for one translation unit, counting a header each time that it is read.
pub(crate) const MAX_TOTAL_BYTES: usize = 64 << 20;

/// The tokens of one translation unit, counting those that macros make on the way.
pub(crate) const MAX_TOKENS: usize = 4_000_000;

/// The depth of brackets, and of an expression in an annotation or an `#if`.
pub(crate) const MAX_NESTING: usize = 1000;

/// The depth of macro invocations within each other's arguments.
pub(crate) const MAX_MACRO_NESTING: usize = 200;

/// The depth of headers that include each other.
pub(crate) const MAX_INCLUDE_DEPTH: usize = 200;

/// The tokens of one clause or definition of an annotation.
pub(crate) const MAX_CLAUSE_TOKENS: usize = 20_000;

/// Statements, expressions and declarators inside one another, in one declaration or function.
pub(crate) const MAX_SYNTAX_DEPTH: usize = 1000;

/// Inlined calls inside one another.
pub(crate) const MAX_INLINED_DEPTH: usize = 100;

/// The statements and expressions of one entry point, past which no call is inlined.
pub(crate) const MAX_INLINED_SIZE: usize = 200_000;

/// Loops inside one another, across inlined calls.
pub(crate) const MAX_LOOP_DEPTH: usize = 128;

/// The terms of one clause, with its predicates and logic functions expanded.
pub(crate) const MAX_LOGIC_STEPS: usize = 100_000;

/// Those terms inside one another.
pub(crate) const MAX_LOGIC_DEPTH: usize = 2000;
