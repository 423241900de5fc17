//! The planner's settings, and what it is told to do.

use nalgebra::Vector2;

use super::CapturePoint;
use crate::ConfigError;
use crate::kinematics::{Reach, Stance};
use crate::model::Description;

/// The usable leg length of the paper's robot, from which the defaults scale.
pub(super) const PAPER_LEG_LENGTH: f64 = 0.477;
/// How far its feet's diagonal is from a third foot, halved.
const PAPER_CLEARANCE: f64 = 0.108;

/// A pattern of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GaitKind {
    /// All feet stay down.
    #[default]
    Stand,
    /// One foot at a time: rear left, front left, rear right, front right.
    Walk,
    /// Diagonal pairs in turn.
    Trot,
}

/// What the robot is to do. It may change on any tick. The default is to stand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Command {
    /// The gait. A standing robot ignores the velocity and the yaw rate.
    pub gait: GaitKind,
    /// Forward and leftward speed over the surface, in m/s.
    pub velocity: Vector2<f64>,
    /// Counter-clockwise rate of turn over the surface, in rad/s.
    pub yaw_rate: f64,
}

impl Command {
    /// Straight travel at `velocity`, forward then leftward.
    pub fn new(gait: GaitKind, velocity: [f64; 2]) -> Self {
        Self { gait, velocity: velocity.into(), yaw_rate: 0.0 }
    }

    /// The same command, turning at `yaw_rate`.
    #[must_use]
    pub fn turning(self, yaw_rate: f64) -> Self {
        Self { yaw_rate, ..self }
    }
}

/// The timing and lift of one gait.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gait {
    /// The time in which every foot steps once, in s.
    pub period: f64,
    /// The share of the period for which a foot is down: at least 0.75 to walk and 0.5 to trot.
    /// Anything more is spent on four feet.
    pub duty: f64,
    /// How high a foot lifts, in m.
    pub swing_height: f64,
}

/// The planner's settings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// The base's height above the surface, in m.
    pub height: f64,
    /// The walk.
    pub walk: Gait,
    /// The trot.
    pub trot: Gait,
    /// K_step: the share of the capture point's velocity error that moves a footstep.
    pub step_gain: f64,
    /// The capture point that preview and footsteps use.
    pub capture_point: CapturePoint,
    /// Whether the body sways to stay balanced. Without sway it follows the commanded path.
    pub sway: bool,
    /// How far inside a triangle of feet the centre of pressure is planned, in m.
    pub support_margin: f64,
    /// Whether the plan gives way to a push that the feet cannot resist, hurries its steps, and
    /// trots out of a stand or a walk that would fall.
    pub recovery: bool,
    /// Whether the plan ignores the robot after the first tick, as one made beforehand would.
    pub offline: bool,
    /// How long the robot stands before its first step, in s.
    pub settle_time: f64,
}

impl Parameters {
    /// Defaults scaled from the robot's legs: lengths in proportion, times by the square root.
    /// Laikago gets the paper's values.
    pub fn for_robot(description: &Description) -> Self {
        let legs = description.legs.each_ref().map(|leg| (leg, Reach::new(leg)));
        let least = |values: [f64; 4]| values.into_iter().fold(f64::INFINITY, f64::min);
        let scale = least(legs.map(|(_, reach)| reach.length)) / PAPER_LEG_LENGTH;
        let millimetres = |length: f64| libm::round(length * 1e3) / 1e3;
        let height = millimetres(least(legs.map(|(leg, reach)| reach.standing_height(leg))));
        let stance = Stance::new(description).ok();
        let lift =
            |wanted| stance.as_ref().map_or(wanted, |it| it.lift(description, height, wanted));
        let gait = |period: f64, duty, swing_height: f64| Gait {
            period: libm::round(period * libm::sqrt(scale) * 1e2) / 1e2,
            duty,
            swing_height: millimetres(lift(swing_height * scale)),
        };
        let room = stance.as_ref().map_or(scale, |stance| {
            let foot = stance.feet[0];
            (foot.x * foot.y).abs() / foot.norm() / PAPER_CLEARANCE
        });
        Self {
            height,
            walk: gait(2.0, 0.8, 0.15),
            trot: gait(0.44, 0.55, 0.06),
            step_gain: 1.0,
            capture_point: CapturePoint::default(),
            sway: true,
            support_margin: millimetres(0.06 * libm::sqrt(scale * room)),
            recovery: true,
            offline: false,
            settle_time: 1.0,
        }
    }

    /// Checks every setting.
    ///
    /// # Errors
    /// Names the first one that is out of range.
    pub fn validate(&self) -> Result<(), ConfigError> {
        ConfigError::check(&[
            ("height", self.height, 0.01, 10.0),
            ("walk.period", self.walk.period, 0.2, 60.0),
            ("walk.duty", self.walk.duty, 0.75, 0.95),
            ("walk.swing_height", self.walk.swing_height, 0.001, 2.0),
            ("trot.period", self.trot.period, 0.1, 10.0),
            ("trot.duty", self.trot.duty, 0.5, 0.9),
            ("trot.swing_height", self.trot.swing_height, 0.001, 2.0),
            ("step_gain", self.step_gain, 0.0, 10.0),
            ("support_margin", self.support_margin, 0.0, 1.0),
            ("settle_time", self.settle_time, 0.0, 3600.0),
        ])
    }

    /// The gait that `kind` steps with.
    pub(super) fn gait(&self, kind: GaitKind) -> &Gait {
        match kind {
            GaitKind::Trot => &self.trot,
            GaitKind::Stand | GaitKind::Walk => &self.walk,
        }
    }
}
