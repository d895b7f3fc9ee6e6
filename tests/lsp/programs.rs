//! Programs that several tests open.

pub(crate) const REVERSE: &str = include_str!("../programs/classics/reverse.c");
pub(crate) const MAX_BUG: &str = include_str!("../programs/classics/max_bug_test.c");

/// Two functions that do not depend on each other.
pub(crate) const GOOD_AND_BAD: &str = "\
int table[4];

void good(void) { table[3] = 1; }

void bad(void) { table[5] = 2; }
";

pub(crate) const GOOD: &str = "int table[4];\nvoid good(void) { table[3] = 1; }\n";
