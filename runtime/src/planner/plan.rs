//! What a planner answers, and the interface of any planner.

use nalgebra::Vector3;

use super::{Command, ContactSchedule, GaitKind, Observation};
use crate::Status;
use crate::control::{BaseReference, Foot, Task};
use crate::model::LEGS;
use crate::surface::{Surface, SurfaceMotion};

/// The stage between the estimators and whole-body control.
///
/// [`Controller::with_planner`](crate::Controller::with_planner) puts one in the paper's place.
pub trait MotionPlanner {
    /// Plans one tick on a surface that has the motion `surface` now, and perhaps a `forecast`.
    ///
    /// A plan with `INVALID_STATE` or `INVALID_SURFACE` in its status is not acted on.
    fn plan(
        &mut self,
        observation: &Observation,
        surface: &SurfaceMotion,
        forecast: Option<&dyn Surface>,
        command: &Command,
    ) -> &Plan;

    /// Forgets everything, so that the next observation is the first.
    fn reset(&mut self);
}

/// One tick's references. Points are in the world frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The base's and the feet's references, and which feet are down.
    pub task: Task,
    /// Which feet are to be down, from now on.
    pub schedule: ContactSchedule,
    /// Where each foot's centre stands, or is to land.
    pub footholds: [Vector3<f64>; LEGS],
    /// The robot's capture point, on the surface. There is none in free fall.
    pub capture_point: Option<Vector3<f64>>,
    /// The planned centre of pressure, on the surface.
    pub center_of_pressure: Vector3<f64>,
    /// The gait in progress, which differs from the command's during a change or a recovery.
    pub gait: GaitKind,
    /// What the planner found wrong. After an invalid input, the references are the last good ones.
    pub status: Status,
}

impl Default for Plan {
    fn default() -> Self {
        let zero = Vector3::zeros();
        let foot = Foot::Stance { normal: Vector3::z(), velocity: zero, acceleration: zero };
        Self {
            task: Task::new(BaseReference::default(), [foot; LEGS]),
            schedule: ContactSchedule::default(),
            footholds: [zero; LEGS],
            capture_point: None,
            center_of_pressure: zero,
            gait: GaitKind::Stand,
            status: Status::empty(),
        }
    }
}
