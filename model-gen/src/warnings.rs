//! What is suspect in a model, gathered while it is read.

use std::ops::Range;

use sealegs_files::Diagnostic;

use crate::limits;

/// A byte range of a source file.
pub(crate) type Span = Range<usize>;

/// The first warnings, and a count of the rest.
#[derive(Debug, Default)]
pub(crate) struct Warnings {
    shown: Vec<Diagnostic>,
    hidden: usize,
}

impl Warnings {
    /// Adds a warning, which is only built if it will be shown.
    pub fn add(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if self.shown.len() < limits::WARNINGS {
            self.shown.push(warning());
        } else {
            self.hidden += 1;
        }
    }

    pub fn count(&self) -> usize {
        self.shown.len() + self.hidden
    }

    pub fn into_vec(mut self) -> Vec<Diagnostic> {
        if self.hidden > 0 {
            let message = format!("{} more warnings are not shown", self.hidden);
            self.shown.push(Diagnostic::warning(message));
        }
        self.shown
    }
}
