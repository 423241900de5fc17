//! The motion of a point over a moving surface, as the world sees it.

use nalgebra::Vector3;

use super::SurfaceMotion;

/// How a point moves in the world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PointMotion {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub acceleration: Vector3<f64>,
}

impl PointMotion {
    /// The world's view of a motion that is given in the surface's coordinates.
    pub fn on(
        surface: &SurfaceMotion,
        position: Vector3<f64>,
        velocity: Vector3<f64>,
        acceleration: Vector3<f64>,
    ) -> Self {
        let position = surface.to_world(&position);
        let relative = surface.world_from_surface * velocity;
        let coriolis = 2.0 * surface.angular_velocity.cross(&relative);
        let own = surface.world_from_surface * acceleration;
        Self {
            position,
            velocity: surface.velocity_at(&position) + relative,
            acceleration: surface.acceleration_at(&position) + coriolis + own,
        }
    }

    /// Stops it from leaving the ball of `radius` around a moving `hip`.
    pub fn keep_within(&mut self, hip: &Vector3<f64>, hip_velocity: &Vector3<f64>, radius: f64) {
        let arm = self.position - hip;
        if arm.norm_squared() > radius * radius {
            let outward = arm.normalize();
            self.position = hip + outward * radius;
            self.velocity -= outward * outward.dot(&(self.velocity - hip_velocity)).max(0.0);
            self.acceleration -= outward * outward.dot(&self.acceleration).max(0.0);
        }
    }
}
