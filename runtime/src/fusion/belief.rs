//! What the estimator tells the planners.

use nalgebra::Vector3;

use super::load::Load;
use crate::GRAVITY;
use crate::model::{LEGS, State, Terms};
use crate::surface::SurfaceMotion;

/// What the estimator knows on one tick. Vectors are in its world's frame.
#[derive(Clone, Debug)]
pub(crate) struct Belief {
    pub state: State,
    pub terms: Terms,
    /// The motion of the deck's dead-reckoned frame.
    pub deck: SurfaceMotion,
    /// The deck's point plumb below the IMU, and the rate of its acceleration.
    pub footing: Vector3<f64>,
    pub jerk: Vector3<f64>,
    pub touching: [bool; LEGS],
    pub foot_forces: [Vector3<f64>; LEGS],
    pub friction: f64,
    pub load: Load,
}

impl Belief {
    /// How high the base is plumb above the deck.
    pub fn height(&self) -> f64 {
        self.deck.to_surface(&Vector3::zeros()).z / self.deck.normal().z
    }

    /// The footing's specific force: the apparent gravity, reversed.
    pub fn specific_force(&self) -> Vector3<f64> {
        self.deck.acceleration_at(&self.footing) + GRAVITY * Vector3::z()
    }
}
