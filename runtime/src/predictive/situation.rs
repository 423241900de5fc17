//! What one tick's program is built from, and what its errors cost.

use super::affine::Variables;
use super::body::Body;
use super::outlook::Outlook;
use super::stride::Stride;
use super::swing::Swing;
use crate::model::LEGS;
use crate::physique::Physique;

pub(super) struct Situation<'a> {
    pub physique: &'a Physique,
    pub outlook: &'a Outlook<'a>,
    pub body: &'a Body,
    pub stride: &'a Stride,
    pub swings: &'a [Option<Swing>; LEGS],
    /// The point about which products are linearised.
    pub guess: &'a Variables,
}

/// The variables that every program starts with: by how much a leg's reach and the clearance between
/// feet are exceeded, and how much longer this phase becomes.
pub(super) const OVERREACH: usize = 0;
pub(super) const CROWDING: usize = 1;
pub(super) const DELAY: usize = 2;

/// Errors of these sizes cost the same, in the units of [`Physique`]. Those that last are charged for
/// each unit of time.
pub(super) mod tolerance {
    /// A foot's force, from an even share of the apparent weight.
    pub const NORMAL_FORCE: f64 = 0.1;
    pub const SHEAR_FORCE: f64 = 0.07;
    /// The centre of mass's position and velocity, level and vertical.
    pub const PLACE: f64 = 0.06;
    pub const HEIGHT: f64 = 0.017;
    pub const SPEED: f64 = 0.057;
    pub const CLIMB: f64 = 0.05;
    /// Its level position in a stand, which has no steps to correct it with.
    pub const STANDING_PLACE: f64 = 0.012;
    /// The trunk's attitude and angular velocity.
    pub const TILT: f64 = 0.022;
    pub const YAW: f64 = 0.03;
    pub const SPIN: f64 = 0.09;
    /// A foothold, from Raibert's.
    pub const FOOTHOLD: f64 = 0.057;
    /// This phase's length, from the nominal one and from the last tick's.
    pub const TIMING: f64 = 0.05;
    pub const RETIMING: f64 = 0.09;
    /// The capture point at the end of the horizon.
    pub const CAPTURE: f64 = 0.036;
    /// Going past a leg's reach, and past the clearance between feet.
    pub const REACH: f64 = 0.01;
    pub const CLEARANCE: f64 = 0.002;
}

/// The weight of a squared error whose `tolerance` is in the `unit`.
pub(super) fn weight(tolerance: f64, unit: f64) -> f64 {
    1.0 / (tolerance * unit * tolerance * unit)
}
