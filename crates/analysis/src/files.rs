//! The files that a check can read: unsaved text first, then the disk.

use std::path::{self, Path, PathBuf};

/// One name for a file however it is reached, as far as the file exists.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}
