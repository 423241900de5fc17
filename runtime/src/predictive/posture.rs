//! Where the centre of mass belongs, from the course on the deck.

use nalgebra::{Vector2, Vector3};

use super::body::Body;
use crate::GRAVITY;
use crate::fusion::Belief;
use crate::physique::Physique;

// Rates and speeds are in the units of `Physique`.

/// How fast the body leans into the apparent gravity, and the steepest that it leans.
const LEAN_RATE: f64 = 0.8;
const MOST_LEAN: f64 = 0.5;
/// A stand takes back this share of the way that leaning would move it over a sloping deck, so that
/// it holds its place. Its weight goes no further for that than `MOST_HOLDING` of the way to its feet.
const HOLDING: f64 = 0.75;
const MOST_HOLDING: f64 = 0.5;
/// How fast the body comes to its height, and the share of it that is given up at unit speed.
const RISE_SPEED: f64 = 0.08;
const CROUCH: f64 = 0.03;
/// The share of its height above which the robot has room to step.
const RISEN: f64 = 0.8;

/// Ways from the deck up to the centre of mass, in the world.
pub(super) struct Rise {
    /// The one along the apparent gravity, on which the robot is balanced.
    pub balanced: Vector3<f64>,
    /// The one from the course to the reference, and its rate.
    pub reference: Vector3<f64>,
    pub rate: Vector3<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Posture {
    /// The base's height that is wanted, and the one on the way there.
    wanted_height: f64,
    height: f64,
    /// The slope of the apparent gravity, smoothed.
    lean: Vector2<f64>,
    /// From 0 while the robot steps to 1 when it has stood for a while.
    stillness: f64,
}

impl Posture {
    /// A posture that goes from `height` to `wanted_height`.
    pub fn new(height: f64, wanted_height: f64) -> Self {
        Self { wanted_height, height, lean: Vector2::zeros(), stillness: 0.0 }
    }

    pub fn has_risen(&self) -> bool {
        self.height > RISEN * self.wanted_height
    }

    /// Moves on by `dt`, for a robot that travels at `speed`, or with none stands.
    pub fn advance(
        &mut self,
        physique: &Physique,
        belief: &Belief,
        body: &Body,
        speed: Option<f64>,
        dt: f64,
    ) -> Rise {
        let pace = speed.unwrap_or(0.0) / physique.speed;
        let wanted = self.wanted_height * (1.0 - CROUCH * pace * pace);
        let fastest = RISE_SPEED * physique.speed;
        let climb = ((wanted - self.height) / physique.time).clamp(-fastest, fastest);
        self.height += climb * dt;

        let share = (LEAN_RATE * dt / physique.time).min(1.0);
        let lean = (belief.specific_force().xy() / GRAVITY).cap_magnitude(MOST_LEAN);
        self.lean += (lean - self.lean) * share;
        self.stillness += (f64::from(speed.is_none()) - self.stillness) * share;

        let above_base = (body.position + belief.footing).z;
        let height = (self.height + above_base).max(0.1 * physique.length);
        let balanced = self.lean.push(1.0) * height;
        let room = MOST_HOLDING * physique.stance.feet[0].abs().min();
        let (normal, share) = (belief.deck.normal(), HOLDING * height * self.stillness);
        let holding = (normal.xy() - self.lean) * share;
        let fits = (room / holding.norm()).min(1.0);
        let holding_rate = belief.deck.angular_velocity.cross(&normal).xy() * (share * fits * fits);
        Rise {
            balanced,
            reference: balanced + (holding * fits).push(0.0),
            rate: holding_rate.push(climb),
        }
    }
}
