//! What the whole-body controller answers.

use nalgebra::Vector3;

use super::cone::ROUNDING;
use super::tick::{Motion, Tick};
use crate::model::{JOINTS, LEGS, NV};

/// One tick's command, and the motion that it should cause. Every number is finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The joint torques, always within their limits.
    pub torques: [f64; JOINTS],
    /// The planned force of the surface on each foot, in the world frame; zero in swing.
    pub forces: [Vector3<f64>; LEGS],
    /// The planned derivative of [`State::v`](crate::model::State::v).
    pub accelerations: [f64; NV],
    /// The Euclidean norm of the error in the outputs' accelerations, in m/s² and rad/s².
    pub output_error: f64,
    /// The solver's iterations. The active-set method takes none when no inequality binds.
    pub iterations: u32,
    /// How well the task was met.
    pub status: Status,
}

impl Solution {
    /// Reports `motion` with its torques clipped, unless some number in it is not finite.
    pub(super) fn new(
        tick: &Tick,
        motion: &Motion,
        status: Status,
        iterations: u32,
    ) -> Option<Self> {
        let output_error = if status == Status::Exact { 0.0 } else { tick.output_error(motion) };
        let mut solution =
            Self { forces: motion.forces, output_error, iterations, status, ..Self::default() };
        solution.accelerations[..6].copy_from_slice(motion.base_acceleration.as_slice());
        let mut sum = Vector3::zeros();
        for (leg, limits) in tick.limits.torque.iter().enumerate() {
            sum += motion.torques[leg] + motion.forces[leg] + motion.accelerations[leg];
            for joint in 0..3 {
                let (mut torque, limit) = (motion.torques[leg][joint], limits[joint]);
                if torque.abs() > limit {
                    let excess = torque.abs() - limit;
                    if excess > ROUNDING * (1.0 + limit) && status != Status::IterationLimit {
                        solution.status = Status::Saturated;
                    }
                    torque = limit.copysign(torque);
                }
                solution.torques[3 * leg + joint] = torque;
                solution.accelerations[6 + 3 * leg + joint] = motion.accelerations[leg][joint];
            }
        }
        (sum.sum() + output_error).is_finite().then_some(solution)
    }

    /// Whether the output equalities could not be met exactly.
    pub fn relaxed(&self) -> bool {
        self.status != Status::Exact
    }
}

/// How well a task was met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Every equality and inequality holds.
    #[default]
    Exact,
    /// Cones and torque limits hold, and the outputs are as near as these allow. This is the
    /// normal state with fewer than three feet down, or with a leg that is nearly straight.
    Relaxed,
    /// The solver reached its iteration cap. Its last point was moved inside the cones and limits.
    IterationLimit,
    /// The contacts cannot be kept within the torque limits, so the torques were clipped.
    Saturated,
    /// An input was not finite, or so large that the result was not. The torques are zero.
    InvalidInput,
}
