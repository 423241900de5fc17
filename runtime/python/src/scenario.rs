//! Scenarios, opened up so that another simulator can play them.

use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyMapping, PyString};
use sealegs::sim::Knowledge;

use crate::arrays::{Array, flat};
use crate::controller::{Command, Controller, config_error, pair};
use crate::robot::Robot;
use crate::surface::SurfaceMotion;

/// How deep lists and tables may nest in an override.
const MAX_DEPTH: u32 = 8;

/// A built-in scenario or a TOML file, with `overrides` such as `{"surface.friction": 0.4}` or
/// `["surface.friction=0.4"]`.
#[pyclass(frozen, module = "sealegs")]
pub(crate) struct Scenario(pub(crate) sealegs_scenario::Scenario);

/// Loads a scenario, and issues its warnings.
pub(crate) fn load(
    py: Python,
    scenario: &str,
    overrides: &[String],
) -> PyResult<sealegs_scenario::Scenario> {
    let scenario = sealegs_scenario::Scenario::load(scenario, overrides)
        .map_err(|error| PyValueError::new_err(error.to_string()))?;
    for warning in scenario.warnings() {
        py.import("warnings")?.call_method1("warn", (warning.to_string(),))?;
    }
    Ok(scenario)
}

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

#[pymethods]
impl Scenario {
    #[new]
    #[pyo3(signature = (scenario, overrides = None))]
    pub(crate) fn new(
        py: Python,
        scenario: PathBuf,
        overrides: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        load(py, &scenario.to_string_lossy(), &assignments(overrides)?).map(Self)
    }

    /// The robot.
    #[getter]
    fn robot(&self) -> PyResult<Robot> {
        Robot::new(self.0.robot().name)
    }

    /// How long a run lasts.
    #[getter]
    fn duration(&self) -> f64 {
        self.0.experiment().duration
    }

    /// The time between control ticks.
    #[getter]
    fn period(&self) -> f64 {
        self.0.experiment().period
    }

    /// The surface's friction coefficient.
    #[getter]
    fn friction(&self) -> f64 {
        self.0.experiment().physics.friction
    }

    /// What the controller is told of the surface: "known", "present", "estimated" or "ignored".
    #[getter]
    fn knowledge(&self) -> &'static str {
        match self.0.experiment().knowledge {
            Knowledge::Present => "present",
            Knowledge::Estimated => "estimated",
            Knowledge::Ignored => "ignored",
            _ => "known",
        }
    }

    /// A new controller with the scenario's settings.
    fn controller(&self) -> PyResult<Controller> {
        Controller::of(&self.0)
    }

    /// `(q, v)` at time zero.
    fn start_state<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (experiment, surface) = (self.0.experiment(), self.0.surface().motion(0.0));
        let (height, start) = (experiment.config.planner.height, experiment.start);
        let state =
            sealegs::start_state(&self.0.robot(), height, &surface, start, experiment.heading);
        Ok(pair(py, &state.map_err(config_error)?))
    }

    /// The surface's motion at `time`.
    fn surface(&self, time: f64) -> SurfaceMotion {
        SurfaceMotion(self.0.surface().motion(time))
    }

    /// The command at `time`.
    fn command(&self, time: f64) -> Command {
        Command(self.0.experiment().command_at(time))
    }

    /// The push on the base's origin at `time`, in the world frame.
    fn push<'py>(&self, py: Python<'py>, time: f64) -> Array<'py> {
        flat(py, self.0.experiment().physics.push_at(time).as_slice())
    }
}
