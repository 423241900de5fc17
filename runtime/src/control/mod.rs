//! The whole-body controller: from references and contacts to joint torques.

mod parameters;
mod solution;
mod task;

pub use parameters::{Gains, Law, ParameterError, Parameters, Relaxation, Solver};
pub use solution::{Solution, Status};
pub use task::{BaseReference, Foot, Task};

use crate::model::{Description, State, Terms};

/// The whole-body QP controller.
#[derive(Clone, Debug)]
pub struct WholeBody {
    parameters: Parameters,
}

impl WholeBody {
    /// A controller for the robot that `description` describes.
    pub fn new(_description: &Description, parameters: Parameters) -> Result<Self, ParameterError> {
        parameters.validate()?;
        Ok(Self { parameters })
    }

    /// The settings in use.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// Changes the settings from the next tick on.
    pub fn set_parameters(&mut self, parameters: Parameters) -> Result<(), ParameterError> {
        parameters.validate()?;
        self.parameters = parameters;
        Ok(())
    }

    /// Forgets the last tick.
    pub fn reset(&mut self) {}

    /// The torques for `task`, given the model's `terms` at `state`.
    pub fn solve(&mut self, _state: &State, _terms: &Terms, _task: &Task) -> Solution {
        Solution { status: Status::InvalidInput, ..Solution::default() }
    }
}
