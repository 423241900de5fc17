//! The robot's size and what its legs can do, by which the pilot scales itself.

use nalgebra::Vector3;

use crate::kinematics::Stance;
use crate::model::{Description, LEGS, Model, NQ, NV, State, Terms};
use crate::motors::damped_inverse;
use crate::{ConfigError, GRAVITY};

/// The shares of the motors' top speed and torque that a swing is planned with.
const SPEED_SHARE: f64 = 0.6;
const TORQUE_SHARE: f64 = 0.9;
/// The fastest and hardest swing of a leg whose motors have no limits, in the units of [`Physique`].
const MOST_FOOT_SPEED: f64 = 4.0;
const MOST_FOOT_ACCELERATION: f64 = 25.0;
/// The greatest force on one foot, in the robot's weights.
const MOST_FORCE: f64 = 2.0;

/// The pilot's constants are in units of the leg's `length` and of gravity, and so of the `time`
/// √(length / g) and the `speed` √(g length). Robots of any size then move alike.
#[derive(Clone, Debug)]
pub(crate) struct Physique {
    pub stance: Stance,
    pub mass: f64,
    pub length: f64,
    pub time: f64,
    pub speed: f64,
    /// The greatest force that every leg can bear when it stands.
    pub force: f64,
    /// How fast every foot can swing, and how hard it can speed up.
    pub foot_speed: f64,
    pub foot_acceleration: f64,
    /// The inertia that each joint moves when the robot stands.
    pub joint_inertias: [Vector3<f64>; LEGS],
}

impl Physique {
    /// Measures the legs at the standing `height`.
    pub fn new(model: &impl Model, robot: &Description, height: f64) -> Result<Self, ConfigError> {
        ConfigError::check(&[("mass", robot.mass, 1e-3, 1e6)])?;
        let stance = Stance::new(robot)?;
        let length = stance.leg_length;
        let mut state = State { q: [0.0; NQ], v: [0.0; NV] };
        state.q[6] = 1.0;
        state.q[7..].copy_from_slice(&stance.angles(robot, height)?);
        let mut terms = Terms::default();
        model.terms(&state, &mut terms);

        let speed = libm::sqrt(GRAVITY * length);
        let mut physique = Self {
            stance,
            mass: robot.mass,
            length,
            time: length / speed,
            speed,
            force: MOST_FORCE * robot.mass * GRAVITY,
            foot_speed: MOST_FOOT_SPEED * speed,
            foot_acceleration: MOST_FOOT_ACCELERATION * GRAVITY,
            joint_inertias: terms.legs.each_ref().map(|leg| leg.mass.diagonal()),
        };
        for (leg, terms) in robot.legs.iter().zip(&terms.legs) {
            let most = |limits: &Vector3<f64>, needs: Vector3<f64>| {
                limits.zip_fold(&needs, f64::INFINITY, |most, limit, need| {
                    most.min(limit / need.abs())
                })
            };
            let forward = damped_inverse(&terms.jacobian) * Vector3::x();
            let bearing = most(&leg.effort, terms.jacobian.row(2).transpose());
            let swinging = TORQUE_SHARE * most(&leg.effort, terms.mass * forward);
            physique.force = physique.force.min(bearing);
            physique.foot_speed =
                physique.foot_speed.min(SPEED_SHARE * most(&leg.speed_limit, forward));
            physique.foot_acceleration = physique.foot_acceleration.min(swinging);
        }
        Ok(physique)
    }
}
