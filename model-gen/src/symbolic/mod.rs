//! A hash-consed graph of arithmetic on scalars and on short vectors of lanes. It knows no robotics.
//!
//! Inside [`Graph::record`], arithmetic on [`Expr`] appends to the graph instead of computing.

mod differentiate;
#[cfg(test)]
mod evaluate;
mod expr;
mod graph;
mod program;

pub(crate) use differentiate::differentiate;
pub(crate) use expr::Expr;
pub(crate) use graph::{Graph, Input, LANES, Scope, scope};
pub(crate) use program::{Atom, Operand, Operation, Program, Term};
