//! Turns a C file into a report.
