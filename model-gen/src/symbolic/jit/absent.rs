//! What stands in for the compiler on another processor, or without the feature `jit`.

use super::graph::Input;
use super::program::Program;

/// There never is one.
#[derive(Debug)]
pub(crate) enum Compiled {}

impl Compiled {
    pub fn available() -> bool {
        false
    }

    pub fn new(
        _: &Program,
        _: bool,
        _: &[(&'static str, usize)],
        _: &dyn Fn(Input) -> f64,
    ) -> Option<Self> {
        None
    }

    pub fn size(&self) -> usize {
        match *self {}
    }

    pub fn run(&self, _: usize, _: &[&[f64]], _: &mut [&mut [f64]]) {
        match *self {}
    }
}
