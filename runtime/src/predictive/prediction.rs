//! The body's predicted motion: one rigid body on massless legs, and the cost of its errors.
//!
//! Moments are products of arms and forces. They are linearised about the last tick's answer, so
//! the ticks are the iterations of a sequential quadratic program. Forces are per unit of mass.

use nalgebra::{Matrix3, Vector3};

use super::affine::Affine;
use super::outlook::Moment;
use super::program::{Cone, Program};
use super::situation::{DELAY, Situation, tolerance, weight};
use crate::GRAVITY;
use crate::control::rotation_error;
use crate::model::LEGS;

/// For how long a push is expected to last, in the time unit of `Physique`.
const PUSH_PERSISTENCE: f64 = 0.3;
/// The least normal force on a foot, as a share of an even load.
const LEAST_LOAD: f64 = 0.1;
/// The friction that is planned with beyond what merely standing takes, however little is believed.
/// A robot that may not use that much is sure to fall.
const SPARE_FRICTION: f64 = 0.08;

/// Past this error in speed, in the unit of `Physique`, errors along the deck cost in proportion
/// and not by the square, as under Huber's loss. A shoved robot then gives way, where it would
/// otherwise leap to gain friction.
const GIVING_WAY: f64 = 0.15;
/// The error in speed at which a stand holds its place half as firmly.
const STIRRED: f64 = 0.05;

/// An interval of steady forces.
pub(super) struct Interval {
    pub cones: [Option<Cone>; LEGS],
    pub acceleration: Affine,
    pub spin_rate: Affine,
}

/// The state at one time of the horizon, in the planner's frame.
pub(super) struct Prediction<'a> {
    pub given: &'a Situation<'a>,
    pub time: f64,
    pub moment: Moment,
    pub position: Affine,
    pub velocity: Affine,
    /// The rotation vector from the trunk's reference to the trunk.
    attitude: Affine,
    spin: Affine,
    reference_spin: Vector3<f64>,
    /// The soles, from the frame's origin in the deck's axes.
    pub feet: [Affine; LEGS],
    /// How much further the reference has gone because this phase grew longer.
    lead: Affine,
    /// The factor on the tolerances along the deck.
    lenience: f64,
    place_tolerance: f64,
}

impl<'a> Prediction<'a> {
    pub fn new(given: &'a Situation<'a>) -> Self {
        let Situation { physique, outlook, body, .. } = *given;
        let moment = outlook.at(0.0);
        let tilt = outlook.belief.terms.world_from_base * moment.world_from_base.transpose();
        let pushed = body.push * (PUSH_PERSISTENCE * physique.time);
        let error = (body.velocity + pushed - moment.velocity).xy().norm() / physique.speed;
        let lenience = libm::sqrt(libm::hypot(1.0, error / GIVING_WAY));
        // A stand holds its place firmly only while it is calm.
        let standing = tolerance::STANDING_PLACE * (1.0 + (error / STIRRED) * (error / STIRRED));
        let place = if given.stride.gait.steps() {
            tolerance::PLACE
        } else {
            standing.min(tolerance::PLACE)
        };
        Self {
            given,
            time: 0.0,
            moment,
            position: Affine::constant(body.position),
            velocity: Affine::constant(body.velocity),
            attitude: Affine::constant(rotation_error(&tilt)),
            spin: Affine::constant(body.spin),
            reference_spin: Vector3::zeros(),
            feet: body.soles.map(|sole| Affine::constant(sole - body.origin)),
            lead: Affine::zero(),
            lenience,
            place_tolerance: place * lenience,
        }
    }

    /// Moves on by `dt`, with a force for each foot that is not `swinging`.
    pub fn advance(&mut self, program: &mut Program, swinging: [bool; LEGS], dt: f64) -> Interval {
        let Situation { physique, outlook, body, guess, .. } = *self.given;
        let (midway, end) = (outlook.at(self.time + 0.5 * dt), outlook.at(self.time + dt));
        let cones = self.cones(program, &midway, swinging, dt);

        // Sum the forces, and their moments about the origin, in the deck's axes.
        let (mut total, mut moment) = (Affine::zero(), Affine::zero());
        for (cone, foot) in cones.iter().zip(&self.feet) {
            let Some(cone) = cone else { continue };
            let force = (0..3).fold(Affine::constant(cone.nominal), |force, axis| {
                force.with(cone.first + axis, Vector3::ith(axis, 1.0))
            });
            moment += foot.cross(&force, guess);
            total += force;
        }

        // Newton and Euler, with the centre of mass at its mean place.
        let fading = libm::exp(-(self.time + 0.5 * dt) / (PUSH_PERSISTENCE * physique.time));
        let total = total.transformed(&midway.world_from_deck);
        let acceleration = total + (body.push * fading - midway.specific_force);
        let center = self.position + self.velocity * (0.5 * dt) + acceleration * (dt * dt / 6.0);
        let moment = moment.transformed(&midway.world_from_deck) - center.cross(&total, guess);
        let agility = midway.world_from_base * body.agility * midway.world_from_base.transpose();
        let spin_rate = (moment + body.twist * fading).transformed(&agility);

        let turned =
            rotation_error(&(end.world_from_base * self.moment.world_from_base.transpose()));
        self.position += (self.velocity + acceleration * (0.5 * dt)) * dt;
        self.velocity += acceleration * dt;
        self.attitude += (self.spin + spin_rate * (0.5 * dt)) * dt + -turned;
        self.spin += spin_rate * dt;
        (self.time, self.moment, self.reference_spin) = (self.time + dt, end, turned / dt);
        Interval { cones, acceleration, spin_rate }
    }

    /// Adds each force to the program: an even share of the apparent weight, and three variables.
    fn cones(
        &self,
        program: &mut Program,
        moment: &Moment,
        swinging: [bool; LEGS],
        dt: f64,
    ) -> [Option<Cone>; LEGS] {
        let Situation { physique, outlook, body, stride, .. } = *self.given;
        let down = swinging.iter().filter(|&&swinging| !swinging).count().max(1) as f64;
        let share = stride.nominal / (stride.nominal - stride.flight) / down;
        let nominal = moment.world_from_deck.tr_mul(&moment.specific_force) * share;
        let most = physique.force / body.mass;
        let least = (LEAST_LOAD * nominal.z).clamp(0.0, 0.5 * most);
        let needed = (nominal.xy().norm() / nominal.z.max(1e-3)).min(1.0);
        let friction = outlook.belief.friction.max(needed + SPARE_FRICTION);
        let weights = [tolerance::SHEAR_FORCE, tolerance::SHEAR_FORCE, tolerance::NORMAL_FORCE]
            .map(|tolerance| weight(tolerance, GRAVITY) * down * dt / physique.time);
        swinging.map(|swinging| {
            let first = (!swinging).then(|| program.variables(&weights))?;
            let cone = Cone { first, nominal, friction, least, most };
            program.confine(cone);
            Some(cone)
        })
    }

    /// Lets the `last` interval go on for the time by which this phase grows, to first order.
    pub fn prolong(&mut self, last: &Interval) {
        let guess = self.given.guess;
        self.position = self.position.with(DELAY, self.velocity.at(guess));
        self.velocity = self.velocity.with(DELAY, last.acceleration.at(guess));
        self.attitude = self.attitude.with(DELAY, self.spin.at(guess) - self.reference_spin);
        self.spin = self.spin.with(DELAY, last.spin_rate.at(guess));
        self.lead = self.lead.with(DELAY, self.moment.velocity);
    }

    fn errors(&self) -> [Affine; 2] {
        [self.position - self.lead + -self.moment.position, self.velocity + -self.moment.velocity]
    }

    /// Charges for the errors from the reference, as if they lasted for `dt`.
    pub fn track(&self, program: &mut Program, dt: f64) {
        let physique = self.given.physique;
        let mut charge = |error: &Affine, level: f64, vertical: f64, unit: f64| {
            let weights = Vector3::new(level, level, vertical).map(|it| weight(it, unit));
            program.penalize(error, weights * (dt / physique.time));
        };
        let [position, velocity] = self.errors();
        charge(&position, self.place_tolerance, tolerance::HEIGHT, physique.length);
        charge(&velocity, tolerance::SPEED * self.lenience, tolerance::CLIMB, physique.speed);
        charge(&self.attitude, tolerance::TILT, tolerance::YAW, 1.0);
        charge(
            &(self.spin + -self.reference_spin),
            tolerance::SPIN,
            tolerance::SPIN,
            1.0 / physique.time,
        );
    }

    /// Charges for the capture point's distance from the reference's, which is what the steps after
    /// the horizon will have to take up.
    pub fn capture(&self, program: &mut Program) {
        let Situation { physique, outlook, .. } = *self.given;
        let gravity = self.moment.specific_force.z.max(0.5 * GRAVITY);
        let [position, velocity] = self.errors();
        let error = position + velocity * libm::sqrt(outlook.rise.z / gravity);
        let weight = weight(tolerance::CAPTURE * self.lenience, physique.length);
        program.penalize(&error, Vector3::new(weight, weight, 0.0));
    }

    /// The hip of `leg`, less its foot's radius, as the feet are given.
    pub fn hip(&self, leg: usize) -> Affine {
        let Situation { physique, body, .. } = *self.given;
        let arm = self.moment.world_from_base * (physique.stance.reaches[leg].hip - body.center);
        let hip = self.position + self.attitude.transformed(&-arm.cross_matrix()) + arm;
        let deck_from_world: Matrix3<f64> = self.moment.world_from_deck.transpose();
        hip.transformed(&deck_from_world) + Vector3::z() * -physique.stance.foot_radii[leg]
    }
}
