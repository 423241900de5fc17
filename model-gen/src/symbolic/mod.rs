//! A hash-consed graph of arithmetic on scalars and on short vectors of lanes. It knows no robotics.
//!
//! Inside [`Graph::record`], arithmetic on [`Expr`] appends to the graph instead of computing.

mod differentiate;
#[cfg(test)]
mod evaluate;
mod expr;
mod graph;
mod handle;
mod machine;
mod program;
mod schedule;
pub(crate) mod sine;
mod steps;
mod tape;

pub(crate) use differentiate::differentiate;
pub(crate) use graph::{Graph, Input, LANES, Scope, scope};
pub(crate) use handle::Expr;
pub(crate) use machine::STATES;
pub(crate) use program::{Atom, Chunk, Operand, Operation, Program, Term};
pub(crate) use tape::Tape;
