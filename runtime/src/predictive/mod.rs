//! The predictive planner: contact forces, footholds and step timing over a short horizon.
//!
//! On every tick it solves one quadratic program of at most 56 variables, on the stack.
//! `docs/pilot.md` gives the program.

mod affine;
mod body;
mod course;
mod feet;
mod footholds;
mod horizon;
mod outlook;
mod planner;
mod posture;
mod prediction;
mod program;
mod situation;
mod stride;
mod swing;
#[cfg(all(test, feature = "osqp", feature = "sim"))]
mod tests;

pub(crate) use planner::{Predictive, Style};
