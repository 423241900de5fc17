//! This crate's controllers, as drivers.

use super::driver::{Driver, DriverInput, Telemetry};
use super::experiment::Experiment;
use crate::model::Model;
use crate::{AnyController, ConfigError, JointCommand, Output, Status};

/// The controller that an [`Experiment`] asks for.
pub struct BuiltIn<'a> {
    controller: AnyController<&'a dyn Model>,
    output: Output,
}

impl<'a> BuiltIn<'a> {
    /// The controller for `model` with the settings and the knowledge of `experiment`.
    ///
    /// # Errors
    /// If a setting is out of range, or the robot cannot stand.
    pub fn new(model: &'a dyn Model, experiment: &Experiment) -> Result<Self, ConfigError> {
        let controller = AnyController::new(model, &experiment.config, experiment.knowledge)?;
        Ok(Self { controller, output: Output::default() })
    }
}

impl Driver for BuiltIn<'_> {
    fn tick(&mut self, input: &DriverInput) -> JointCommand {
        self.output = match self.controller.tick(&input.reading, input.surface, &input.command) {
            Ok(output) => *output,
            Err(_) => Output { status: Status::INVALID_SURFACE, ..Output::default() },
        };
        JointCommand::from_torques(self.output.torques)
    }

    fn telemetry(&self) -> Telemetry {
        Telemetry { output: Some(self.output) }
    }
}
