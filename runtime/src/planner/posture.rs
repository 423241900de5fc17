//! The base's reference: nearly level, at its height, and carrying the centre of mass along its plan.

use nalgebra::{Matrix3, Rotation3, Vector2, Vector3};

use super::balance::Balance;
use super::path::Path;
use super::pendulum::{Pendulum, Planar, PointMotion};
use super::sense::{Observation, Sensed};
use super::{Now, Setup};
use crate::control::BaseReference;
use crate::surface::SurfaceMotion;

/// How fast a robot that starts too low or too high comes to its height, in rad/s.
const RISE_FREQUENCY: f64 = 5.0;
/// How much lower than the middle of the feet one may stand under a level base, in leg lengths.
const LEVEL_DROP: f64 = 0.069;
/// How fast it follows any more slope, in rad/s.
const TILT_FREQUENCY: f64 = 15.0;

#[derive(Clone, Debug)]
pub(super) struct Posture {
    /// From the centres of the feet up to the base, when standing.
    height: f64,
    /// How much higher the base is for now, and the rate of that.
    extra: f64,
    extra_rate: f64,
    /// The x and y of the base's z axis, while its z is one.
    tilt: Planar,
    /// The sine of the steepest slope on which the base stays level.
    level_slope: f64,
}

impl Posture {
    pub fn new(
        setup: &Setup,
        pendulum: &Pendulum,
        sensed: &Sensed,
        observation: &Observation,
        surface: &SurfaceMotion,
    ) -> Self {
        let height = setup.parameters.height - pendulum.foot_radius;
        let found =
            observation.base_position.z - pendulum.footing(surface, &sensed.body).position.z;
        let highest = (setup.stance.leg_length - height).max(0.0);
        Self {
            height,
            extra: (found - height).min(highest).max(-height),
            extra_rate: 0.0,
            tilt: Planar::default(),
            level_slope: LEVEL_DROP * setup.stance.leg_length / setup.stance.feet[0].abs().max(),
        }
    }

    /// `footing` is the motion of the point below the planned centre of mass, at a steady velocity.
    pub fn plan(
        &mut self,
        now: &Now,
        balance: &Balance,
        path: &Path,
        footing: &PointMotion,
    ) -> BaseReference {
        let Now { observation, surface, dt, .. } = *now;
        let rise = -RISE_FREQUENCY * (RISE_FREQUENCY * self.extra + 2.0 * self.extra_rate);
        self.extra_rate += rise * dt;
        self.extra += self.extra_rate * dt;
        if self.extra.abs() + self.extra_rate.abs() < 1e-12 {
            // Subnormal numbers are slow.
            (self.extra, self.extra_rate) = (0.0, 0.0);
        }

        // Horizontally, the base's error is that of the centre of mass.
        let offset = (observation.base_position - observation.center_of_mass).xy();
        let offset_rate = (observation.base_velocity - observation.center_of_mass_velocity).xy();
        let sway = surface.world_from_surface * balance.acceleration.push(0.0);

        // Tilt as far as keeps the downhill legs within reach.
        let slope = surface.normal().xy();
        let lag = slope - slope.cap_magnitude(self.level_slope) - self.tilt.position;
        let tilting = TILT_FREQUENCY * (TILT_FREQUENCY * lag - 2.0 * self.tilt.velocity);
        self.tilt.advance(tilting, dt);
        let about = |rate: Vector2<f64>, yaw: f64| Vector3::new(-rate.y, rate.x, yaw);
        let forward = surface.world_from_surface * (path.heading * Vector2::x()).push(0.0);
        let up = self.tilt.position.push(1.0).normalize();
        let left = up.cross(&forward).normalize();
        let axes = Matrix3::from_columns(&[left.cross(&up), left, up]);
        BaseReference {
            position: footing.position + offset.push(self.height + self.extra),
            velocity: footing.velocity + offset_rate.push(self.extra_rate),
            acceleration: footing.acceleration + sway + rise * Vector3::z(),
            world_from_base: Rotation3::from_matrix_unchecked(axes),
            angular_velocity: about(
                self.tilt.velocity,
                surface.angular_velocity.z + path.twist().z,
            ),
            angular_acceleration: about(tilting, surface.angular_acceleration.z + path.ramp().z),
        }
    }
}
