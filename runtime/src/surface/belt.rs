//! A treadmill's belt on a moving deck.

use super::{Surface, SurfaceMotion};

/// A belt that slides over `deck` toward the deck's −x. Their frames coincide at time zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Belt<S> {
    /// The frame that carries the belt.
    pub deck: S,
    /// The belt's speed over the deck.
    pub speed: f64,
}

impl<S: Surface> Surface for Belt<S> {
    fn motion(&self, time: f64) -> SurfaceMotion {
        let deck = self.deck.motion(time);
        let sliding = deck.world_from_surface.matrix().column(0) * -self.speed;
        let position = deck.position + sliding * time;
        let coriolis = 2.0 * deck.angular_velocity.cross(&sliding);
        SurfaceMotion {
            position,
            velocity: deck.velocity_at(&position) + sliding,
            acceleration: deck.acceleration_at(&position) + coriolis,
            ..deck
        }
    }
}
