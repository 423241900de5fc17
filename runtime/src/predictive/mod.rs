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
mod prediction;
mod program;
mod situation;
mod stride;
mod swing;

pub(crate) use planner::{Predictive, Style};
