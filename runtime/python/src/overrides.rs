//! Python's mappings and values as a scenario's `KEY=VALUE` overrides.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyMapping, PyString};

/// How deep lists and tables may nest in an override.
const MAX_DEPTH: u32 = 8;

/// Overrides as the command line spells them.
pub(crate) fn assignments(overrides: Option<&Bound<PyAny>>) -> PyResult<Vec<String>> {
    match overrides.map(|overrides| (overrides, overrides.cast::<PyMapping>())) {
        None => Ok(Vec::new()),
        Some((_, Ok(mapping))) => entries(mapping, MAX_DEPTH),
        Some((list, Err(_))) => list.extract(),
    }
}

fn entries(mapping: &Bound<PyMapping>, depth: u32) -> PyResult<Vec<String>> {
    let entry = |item: Bound<PyAny>| {
        let (key, value): (String, Bound<PyAny>) = item.extract()?;
        Ok(format!("{key}={}", toml(&value, depth)?))
    };
    mapping.items()?.iter().map(entry).collect()
}

/// A Python value as TOML.
fn toml(value: &Bound<PyAny>, depth: u32) -> PyResult<String> {
    let Some(depth) = depth.checked_sub(1) else {
        return Err(PyValueError::new_err(format!("an override nests deeper than {MAX_DEPTH}")));
    };
    if value.hasattr("tolist")? {
        toml(&value.call_method0("tolist")?, depth)
    } else if value.is_instance_of::<PyBool>() || value.is_instance_of::<PyInt>() {
        Ok(value.to_string().to_lowercase())
    } else if value.is_instance_of::<PyString>() || value.hasattr("__fspath__")? {
        let escape = |c: char| match c {
            '"' | '\\' | '\0'..' ' | '\x7f' => format!("\\u{:04X}", u32::from(c)),
            _ => c.into(),
        };
        Ok(format!("\"{}\"", value.to_string().chars().map(escape).collect::<String>()))
    } else if let Ok(number) = value.extract::<f64>() {
        Ok(format!("{number:?}").to_lowercase())
    } else if let Ok(mapping) = value.cast::<PyMapping>() {
        Ok(format!("{{{}}}", entries(mapping, depth)?.join(",")))
    } else if let Ok(items) = value.extract::<Vec<Bound<PyAny>>>() {
        let items = items.iter().map(|item| toml(item, depth)).collect::<PyResult<Vec<_>>>()?;
        Ok(format!("[{}]", items.join(",")))
    } else {
        Err(PyTypeError::new_err(format!("{} cannot be the value of a setting", value.repr()?)))
    }
}
