//! The settings that C can change.

use core::ffi::c_char;
use core::mem::offset_of;

use sealegs::Config;
use sealegs::control::Gains;
use sealegs::model::Description;

use crate::boundary::{Growable, SealegsResult, guard, robot_named};

/// Each tick is told the surface's motion.
pub const SEALEGS_SURFACE_KNOWN: u32 = 0;
/// The controller estimates the surface's motion from the feet.
pub const SEALEGS_SURFACE_ESTIMATED: u32 = 1;
/// The controller takes the surface to be at rest.
pub const SEALEGS_SURFACE_IGNORED: u32 = 2;

/// A controller's settings. Start from `sealegs_config_default`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SealegsConfig {
    /// `sizeof(SealegsConfig)`.
    pub size: usize,
    /// One of `SEALEGS_SURFACE_*`.
    pub surface: u32,
    /// The most iterations of the QP solver in one tick.
    pub max_iterations: u32,
    /// The base's height above the surface.
    pub height: f64,
    /// The time in which every foot steps once when walking.
    pub walk_period: f64,
    /// The share of that time for which a foot is down.
    pub walk_duty: f64,
    /// How high a foot lifts when walking.
    pub walk_swing_height: f64,
    /// The time in which every foot steps once when trotting.
    pub trot_period: f64,
    /// The share of that time for which a foot is down.
    pub trot_duty: f64,
    /// How high a foot lifts when trotting.
    pub trot_swing_height: f64,
    /// K_step: the share of the capture point's velocity error that moves a footstep.
    pub step_gain: f64,
    /// How long the robot stands before its first step.
    pub settle_time: f64,
    /// K_p on the base's position, the base's orientation and the swing feet, each for x, y and z.
    pub stiffness: [[f64; 3]; 3],
    /// K_d on the same.
    pub damping: [[f64; 3]; 3],
    /// Feedback on a stance foot's velocity over the surface, in 1/s.
    pub contact_damping: f64,
    /// The friction coefficient.
    pub friction: f64,
    /// The fraction of it that is kept in reserve.
    pub friction_margin: f64,
    /// The least normal force on a stance foot.
    pub min_normal_force: f64,
    /// The greatest torque of each joint.
    pub torque_limits: [f64; 12],
    /// How fast the estimate of pushes and payloads follows them, in rad/s. Zero turns it off.
    pub load_bandwidth: f64,
    /// How fast the estimate of an unknown surface follows it, in rad/s.
    pub surface_bandwidth: f64,
    /// How wrong the estimate of an unknown surface's normal may be. The cone narrows to match.
    pub slope_tolerance: f64,
}

// SAFETY: it is `repr(C)`, begins with its size, and holds only numbers.
unsafe impl Growable for SealegsConfig {
    const FIRST_SIZE: usize = offset_of!(Self, slope_tolerance) + size_of::<f64>();
}

impl SealegsConfig {
    pub(crate) fn for_robot(description: &Description) -> Self {
        let config = Config::for_robot(description);
        let (planner, control) = (config.planner, config.control);
        let gains = [control.position_gains, control.orientation_gains, control.swing_gains];
        Self {
            size: size_of::<Self>(),
            surface: SEALEGS_SURFACE_KNOWN,
            max_iterations: control.max_iterations,
            height: planner.height,
            walk_period: planner.walk.period,
            walk_duty: planner.walk.duty,
            walk_swing_height: planner.walk.swing_height,
            trot_period: planner.trot.period,
            trot_duty: planner.trot.duty,
            trot_swing_height: planner.trot.swing_height,
            step_gain: planner.step_gain,
            settle_time: planner.settle_time,
            stiffness: gains.map(|gains| gains.stiffness.into()),
            damping: gains.map(|gains| gains.damping.into()),
            contact_damping: control.contact_damping,
            friction: control.friction,
            friction_margin: control.friction_margin,
            min_normal_force: control.min_normal_force,
            torque_limits: core::array::from_fn(|at| description.legs[at / 3].effort[at % 3]),
            load_bandwidth: config.load_bandwidth,
            surface_bandwidth: config.surface_bandwidth,
            slope_tolerance: config.slope_tolerance,
        }
    }

    pub(crate) fn to_config(self, description: &Description) -> Config {
        let mut config = Config::for_robot(description);
        let (planner, control) = (&mut config.planner, &mut config.control);
        planner.height = self.height;
        planner.walk.period = self.walk_period;
        planner.walk.duty = self.walk_duty;
        planner.walk.swing_height = self.walk_swing_height;
        planner.trot.period = self.trot_period;
        planner.trot.duty = self.trot_duty;
        planner.trot.swing_height = self.trot_swing_height;
        planner.step_gain = self.step_gain;
        planner.settle_time = self.settle_time;
        [control.position_gains, control.orientation_gains, control.swing_gains] =
            [0, 1, 2].map(|at| Gains {
                stiffness: self.stiffness[at].into(),
                damping: self.damping[at].into(),
            });
        control.max_iterations = self.max_iterations;
        control.contact_damping = self.contact_damping;
        control.friction = self.friction;
        control.friction_margin = self.friction_margin;
        control.min_normal_force = self.min_normal_force;
        control.torque_limits = Some(self.torque_limits);
        config.load_bandwidth = self.load_bandwidth;
        config.surface_bandwidth = self.surface_bandwidth;
        config.slope_tolerance = self.slope_tolerance;
        config
    }
}

/// Fills `config`, whose `size` must be set, with the defaults for the built-in `robot`.
///
/// # Safety
/// Pointers are null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sealegs_config_default(
    robot: *const c_char,
    config: *mut SealegsConfig,
) -> SealegsResult {
    // SAFETY: the caller's promise.
    guard(|| unsafe { SealegsConfig::for_robot(&robot_named(robot)?.description()).store(config) })
}

#[cfg(test)]
#[test]
fn the_defaults_are_the_librarys() {
    let description = sealegs::model::Model::description(&sealegs::robots::Laikago);
    let mut config = SealegsConfig::for_robot(&description).to_config(&description);
    assert_eq!(config.control.torque_limits.take().unwrap()[..3], [20.0, 55.0, 55.0]);
    assert_eq!(config, Config::for_robot(&description));
}
