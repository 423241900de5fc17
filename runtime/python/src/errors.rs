//! Rust's errors as Python's exceptions.

use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

/// The `ValueError` for a bad argument, setting or file.
pub(crate) fn input_error(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}
