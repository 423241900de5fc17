//! Rust's errors as Python's exceptions.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sealegs_scenario::Diagnostic;

/// The `ValueError` for a bad argument, setting or file.
pub(crate) fn input_error(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Issues each of `warnings` through Python's `warnings`.
pub(crate) fn warn(py: Python, warnings: &[Diagnostic]) -> PyResult<()> {
    for warning in warnings {
        py.import("warnings")?.call_method1("warn", (warning.to_string(),))?;
    }
    Ok(())
}
