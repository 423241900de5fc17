//! This crate's controllers, as drivers.

use super::driver::{Driver, DriverInput, Telemetry};
use super::experiment::{ControllerKind, Experiment};
use crate::model::Model;
use crate::{AnyController, ConfigError, JointCommand, Output, Pilot, Status};

/// The controller that an [`Experiment`] asks for.
pub struct BuiltIn<'a> {
    kind: Kind<'a>,
    telemetry: Telemetry,
}

enum Kind<'a> {
    FullState(Box<AnyController<&'a dyn Model>>),
    Pilot(Box<Pilot<&'a dyn Model>>),
}

impl<'a> BuiltIn<'a> {
    /// The controller for `model` with the settings and the knowledge of `experiment`.
    ///
    /// # Errors
    /// If a setting is out of range, or the robot cannot stand.
    pub fn new(model: &'a dyn Model, experiment: &Experiment) -> Result<Self, ConfigError> {
        let Experiment { config, knowledge, .. } = experiment;
        let kind = match experiment.controller {
            ControllerKind::FullState => {
                Kind::FullState(AnyController::new(model, config, *knowledge)?.into())
            }
            ControllerKind::Pilot => Kind::Pilot(Pilot::new(model, config)?.into()),
        };
        Ok(Self { kind, telemetry: Telemetry::default() })
    }
}

impl Driver for BuiltIn<'_> {
    fn tick(&mut self, input: &DriverInput) -> JointCommand {
        let DriverInput { sensors, reading, surface, command, request } = input;
        match &mut self.kind {
            Kind::FullState(controller) => {
                let refused = |_| Output { status: Status::INVALID_SURFACE, ..Output::default() };
                let output =
                    controller.tick(reading, *surface, command).copied().unwrap_or_else(refused);
                JointCommand::from_torques(self.telemetry.output.insert(output).torques)
            }
            Kind::Pilot(pilot) => {
                request.iter().for_each(|&request| pilot.request(request));
                let output = pilot.tick_with(reading.time, sensors, command, *surface);
                self.telemetry.pilot.insert(*output).joints
            }
        }
    }

    fn telemetry(&self) -> Telemetry {
        self.telemetry
    }
}
