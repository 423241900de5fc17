//! The interface through which a run drives any controller.

use crate::pilot::{self, Request};
use crate::{Command, JointCommand, Output, Reading, Sensors, SurfaceInput};

/// A controller, as a [`Run`](super::Run) sees it.
pub trait Driver {
    /// Answers one tick's `input` with a command for the motors.
    fn tick(&mut self, input: &DriverInput) -> JointCommand;

    /// What the controller tells of its last tick, for logs and reports. By default it is nothing.
    fn telemetry(&self) -> Telemetry {
        Telemetry::default()
    }
}

/// What a controller may read on one tick.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct DriverInput<'a> {
    /// What a real robot measures.
    pub sensors: Sensors,
    /// The time, the whole state with the experiment's noise, and the true contacts.
    pub reading: Reading,
    /// As much of the surface's motion as the experiment's knowledge allows.
    pub surface: SurfaceInput<'a>,
    /// What the robot is to do.
    pub command: Command,
    /// A change of mode that is asked for on this tick.
    pub request: Option<Request>,
}

/// A controller's inner signals. None of them reaches the simulated robot.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Telemetry {
    /// The references, planned forces and status, where the controller has them.
    pub output: Option<Output>,
    /// The mode and the estimate, where the controller is a pilot or works like one.
    pub pilot: Option<pilot::Output>,
}

impl<D: Driver + ?Sized> Driver for &mut D {
    fn tick(&mut self, input: &DriverInput) -> JointCommand {
        (**self).tick(input)
    }

    fn telemetry(&self) -> Telemetry {
        (**self).telemetry()
    }
}

impl<D: Driver + ?Sized> Driver for Box<D> {
    fn tick(&mut self, input: &DriverInput) -> JointCommand {
        (**self).tick(input)
    }

    fn telemetry(&self) -> Telemetry {
        (**self).telemetry()
    }
}
