//! Terms and programs.
//!
//! A [`Term`] is a `Copy` handle on a hash-consed node, so equal terms are the same pointer. Its
//! constructors normalise: arithmetic to polynomials, formulas to negation normal form, array reads
//! to reads of array symbols. Terms belong to the thread that made them and are never freed.
//!
//! ```
//! use loopwise_ir::{Symbol, Term};
//!
//! let n = Term::from(Symbol::variable("n", 0, 0, None));
//! let triangle = |n: Term| (n * (n + 1)).quot(2);
//! assert_eq!(triangle(n) - triangle(n - 1), n);
//! ```

mod arithmetic;
mod array;
mod binder;
mod bits;
mod display;
mod fold;
mod function;
mod interval;
mod logic;
mod poly;
mod program;
mod rewrite;
mod serial;
mod source;
mod span;
mod symbol;
mod term;

pub use arithmetic::Operator;
pub use binder::Binder;
pub use bits::BitOp;
pub use fold::{Fold, FoldOp};
pub use function::Function;
pub use interval::{IntType, Interval};
pub use logic::{Constraint, Relation};
pub use poly::Poly;
pub use program::*;
pub use rewrite::Substitution;
pub use source::*;
pub use span::{FileId, Span};
pub use symbol::{Role, Symbol};
pub use term::{Node, Sort, Term};
