//! Tests of the paper's operations against concrete steps, and of its engines on programs.

mod programs;
mod properties;
mod world;
