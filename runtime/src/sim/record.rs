//! What happened in one control tick.

use nalgebra::Vector3;

use super::foot::FootContact;
use crate::model::{LEGS, State};
use crate::surface::SurfaceMotion;
use crate::{Command, JointCommand, Output};

/// One control tick. All but the controller's answer is the truth, without noise. Vectors are in
/// the world frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// When the tick began.
    pub time: f64,
    /// The state then.
    pub state: State,
    /// The surface's motion then.
    pub surface: SurfaceMotion,
    /// The centre of mass then, without any payload.
    pub center_of_mass: Vector3<f64>,
    /// The centres of the feet then.
    pub foot_positions: [Vector3<f64>; LEGS],
    /// How far the base was to the left of the commanded path.
    pub lateral_deviation: f64,
    /// What the robot was asked to do.
    pub command: Command,
    /// What the controller sent to the motors.
    pub joints: JointCommand,
    /// The controller's planned forces, references and status, and the torques that `joints` asks
    /// for at `state`.
    pub output: Output,
    /// Whether the controller told its plan. If not, `output` has no planned forces or contacts,
    /// and its references are where the robot is.
    pub planned: bool,
    /// The feet's mean forces during the tick, and their contact and slip at its end.
    pub feet: [FootContact; LEGS],
    /// The mean push during the tick.
    pub push: Vector3<f64>,
}

impl Record {
    /// The normal part of a world-frame `force`, and the size of the rest.
    pub fn normal_and_tangential(&self, force: &Vector3<f64>) -> (f64, f64) {
        let local = self.surface.world_from_surface.inverse_transform_vector(force);
        (local.z, local.xy().norm())
    }

    /// Tangential over normal force at a foot, unless it bears no load.
    pub fn friction_ratio(&self, leg: usize) -> Option<f64> {
        self.ratio(&self.feet[leg].force)
    }

    /// Tangential over normal force as the controller planned it, unless it planned no load.
    pub fn planned_friction_ratio(&self, leg: usize) -> Option<f64> {
        self.ratio(&self.output.solution.forces[leg])
    }

    fn ratio(&self, force: &Vector3<f64>) -> Option<f64> {
        let (normal, tangential) = self.normal_and_tangential(force);
        (normal > 1e-6).then(|| tangential / normal)
    }
}
