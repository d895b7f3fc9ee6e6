//! Reads C and ACSL into programs.

mod acsl;
mod c;
mod fingerprint;
mod limits;
mod lower;
mod preprocess;
mod unit;

pub use fingerprint::Fingerprints;
pub use limits::MAX_FILE_BYTES;
pub use preprocess::{DataModel, Files, Message, Severity, SourceFile};
pub use unit::{Function, Mode, Options, STACK_SIZE, Unit, parse};
