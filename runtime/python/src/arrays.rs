//! Conversion between NumPy's arrays and fixed-size ones.

use numpy::{AllowTypeChange, PyArray1, PyArrayDyn, PyArrayLikeDyn, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sealegs::nalgebra::Vector3;

/// Anything that NumPy can make an array of.
pub(crate) type Input<'py> = PyArrayLikeDyn<'py, f64, AllowTypeChange>;
/// A new array, which Python owns.
pub(crate) type Array<'py> = Bound<'py, PyArrayDyn<f64>>;

/// The entries of the argument `name`, row after row, if it has `shape`.
pub(crate) fn shaped<const N: usize>(
    name: &str,
    input: &Input,
    shape: &[usize],
) -> PyResult<[f64; N]> {
    let view = input.as_array();
    if view.shape() != shape {
        let message = format!("`{name}` must have the shape {shape:?}, not {:?}", view.shape());
        return Err(PyValueError::new_err(message));
    }
    let mut entries = [0.0; N];
    entries.iter_mut().zip(view).for_each(|(entry, value)| *entry = *value);
    Ok(entries)
}

/// The argument `name` as a vector of `N` numbers.
pub(crate) fn vector<const N: usize>(name: &str, input: &Input) -> PyResult<[f64; N]> {
    shaped(name, input, &[N])
}

/// An array of `shape` from its entries, row after row.
pub(crate) fn array<'py>(
    py: Python<'py>,
    entries: &[f64],
    shape: &[usize],
) -> PyResult<Array<'py>> {
    PyArray1::from_slice(py, entries).reshape(shape)
}

/// A one-dimensional array.
pub(crate) fn flat<'py>(py: Python<'py>, entries: &[f64]) -> Array<'py> {
    PyArray1::from_slice(py, entries).to_dyn().clone()
}

/// An array with a row for each foot.
pub(crate) fn per_foot(py: Python<'_>, rows: [Vector3<f64>; 4]) -> PyResult<Array<'_>> {
    array(py, rows.map(<[f64; 3]>::from).as_flattened(), &[4, 3])
}
