//! One foot's way through the air, in the deck's coordinates, with z from its standing height.
//!
//! The foothold and the time of touchdown change on every tick. So each axis follows the cubic from
//! its last reference to its goal, which is the way of least squared acceleration.

use nalgebra::{Vector2, Vector3};

use crate::GRAVITY;
use crate::physique::Physique;

// Lengths, times and speeds are in the units of `Physique`, unless they are said not to be.

/// The share of a swing at which the foot is highest.
const APEX: f64 = 0.5;
/// The share of a swing after which a touch counts as touchdown.
const EARLIEST_TOUCHDOWN: f64 = 0.6;
/// The speed at which the foot meets the deck on time, and how much faster a late one gets.
const LANDING_SPEED: f64 = 0.15;
const SEEKING_SPEED: f64 = 0.3;
/// How long before its phase ends the foot is to land, in s: the time that commands take to arrive
/// and a touch takes to show.
const LANDING_LEAD: f64 = 0.006;
/// No goal is chased in less than this time.
const SHORTEST_APPROACH: f64 = 0.12;
/// The most by which the acceleration may exceed what the footholds are planned with.
const OVERDRIVE: f64 = 1.5;
/// How far into the deck a foot that has landed early is pressed.
const PRESS: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Swing {
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub acceleration: Vector3<f64>,
    /// Where it lifted off.
    pub start: Vector3<f64>,
    /// The time since then, and until its phase ends.
    elapsed: f64,
    remaining: f64,
    /// Whether the foot has met the deck, and waits for its phase to end.
    pub landed: bool,
}

impl Swing {
    /// A swing from rest at `sole`, for the `duration`.
    pub fn new(sole: Vector3<f64>, duration: f64) -> Self {
        Self { position: sole, start: sole, remaining: duration, ..Self::default() }
    }

    pub fn advance(&mut self, dt: f64) {
        self.position += (self.velocity + self.acceleration * (0.5 * dt)) * dt;
        self.velocity += self.acceleration * dt;
        (self.elapsed, self.remaining) = (self.elapsed + dt, self.remaining - dt);
    }

    pub fn may_land(&self) -> bool {
        self.elapsed > EARLIEST_TOUCHDOWN * (self.elapsed + self.remaining)
    }

    /// Lands if the foot at `sole` is `touching` late enough. If it then follows its reference down,
    /// there was nothing under it, and it goes on.
    pub fn feel(&mut self, physique: &Physique, sole: &Vector3<f64>, touching: bool) {
        let press = PRESS * physique.length;
        if self.landed {
            self.landed = touching || sole.z - self.position.z > 0.5 * press;
        } else if touching && self.may_land() {
            (self.position, self.landed) = (sole - press * Vector3::z(), true);
            (self.velocity, self.acceleration) = (Vector3::zeros(), Vector3::zeros());
        }
    }

    /// The time in which the foot must be over its foothold.
    pub fn travel_time(&self) -> f64 {
        self.remaining - LANDING_LEAD
    }

    /// Heads over the height `apex` for `foothold`, in a phase that ends in `remaining`. Past that
    /// time the foot goes on down.
    pub fn steer(
        &mut self,
        physique: &Physique,
        foothold: Vector2<f64>,
        apex: f64,
        remaining: f64,
    ) {
        self.remaining = remaining;
        let (rising, falling) =
            (APEX * (self.elapsed + remaining) - self.elapsed, remaining - LANDING_LEAD);
        let seeking = (-GRAVITY * falling).clamp(0.0, SEEKING_SPEED * physique.speed);
        let vertical = match rising > 0.0 {
            true => (apex, 0.0, rising),
            false => (0.0, -LANDING_SPEED * physique.speed - seeking, falling),
        };
        let travel = self.travel_time();
        let goals = [(foothold.x, 0.0, travel), (foothold.y, 0.0, travel), vertical];
        for (axis, (position, velocity, time)) in goals.into_iter().enumerate() {
            let approach = time.max(SHORTEST_APPROACH * physique.time);
            let distance = position + velocity * (approach - time) - self.position[axis];
            self.acceleration[axis] =
                (6.0 * distance / approach - 4.0 * self.velocity[axis] - 2.0 * velocity) / approach;
        }
        self.acceleration = self.acceleration.cap_magnitude(OVERDRIVE * physique.foot_acceleration);
    }
}
