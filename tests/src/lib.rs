//! Helpers for the tests and benchmarks that cross crates.

pub mod states;
pub mod ticks;
pub mod voyages;
