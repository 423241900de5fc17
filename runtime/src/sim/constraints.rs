//! The impulses of all feet and joint stops in one step, by block Gauss–Seidel iteration.
//!
//! Legs are light beside the trunk, so feet are weakly coupled and a few sweeps converge.

use nalgebra::{Matrix3, Matrix3x6, Matrix6x3, Vector3};

use super::coulomb::{self, Mode};
use super::mobility::{Mobility, Velocity, inverse};
use crate::model::{LEGS, LegTerms, Terms};

/// Sweeps end when no constraint's velocity changes by more than this, in m/s or rad/s.
const TOLERANCE: f64 = 1e-8;
const MAX_SWEEPS: usize = 200;

/// What bounds the velocity at the end of a step.
pub(super) struct Constraints<'a> {
    pub terms: &'a Terms,
    pub mobility: &'a Mobility,
    pub surface_from_world: Matrix3<f64>,
    pub friction: f64,
    /// The laws of contact hold for a foot's J v, in the surface's axes, plus its offset.
    pub offsets: [Vector3<f64>; LEGS],
    /// Each leg's least and greatest joint rates.
    pub rate_bounds: [[Vector3<f64>; 2]; LEGS],
}

/// The impulses on one leg.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Impulses {
    /// On the foot, in the surface's axes.
    pub foot: Vector3<f64>,
    pub mode: Mode,
    /// On the joints, from their stops.
    pub stops: Vector3<f64>,
}

impl Impulses {
    /// Whether the foot or a stop bears a load that it did not bear `before`.
    pub fn strikes(&self, before: &Self) -> bool {
        (self.mode != Mode::Free && before.mode == Mode::Free)
            || self
                .stops
                .iter()
                .zip(&before.stops)
                .any(|(&now, &before)| now != 0.0 && before == 0.0)
    }
}

/// A foot's velocity as a function of [`Velocity`], and the reverse effect of its impulse.
struct Contact {
    from_base: Matrix3x6<f64>,
    from_leg: Matrix3<f64>,
    to_base: Matrix6x3<f64>,
    to_leg: Matrix3<f64>,
    mobility: Matrix3<f64>,
    inertia: Matrix3<f64>,
}

impl Constraints<'_> {
    /// Improves the guess `impulses` until it solves the step, and adds its effect to `velocity`.
    pub fn solve(&self, velocity: &mut Velocity, impulses: &mut [Impulses; LEGS]) {
        // Start with the constraints that the guess uses.
        let mut contacts = [const { None }; LEGS];
        let mut stopped = [false; LEGS];
        for (leg, guess) in impulses.iter().enumerate() {
            if guess.mode != Mode::Free {
                contacts[leg].insert(self.contact(leg)).apply(&guess.foot, leg, velocity);
            }
            stopped[leg] = guess.stops != Vector3::zeros();
            if stopped[leg] {
                self.apply_to_joints(&guess.stops, leg, velocity);
            }
        }

        for sweep in 0..MAX_SWEEPS {
            let mut change: f64 = 0.0;
            for (leg, impulses) in impulses.iter_mut().enumerate() {
                if let Some(contact) = &contacts[leg] {
                    change = change.max(self.relax_foot(contact, leg, impulses, velocity));
                }
                if stopped[leg] {
                    change = change.max(self.relax_stops(leg, impulses, velocity));
                }
            }
            if sweep > 0 && change > TOLERANCE * TOLERANCE {
                continue;
            }

            // Take in the constraints that the velocity now breaks.
            let mut done = change <= TOLERANCE * TOLERANCE;
            for (leg, [least, greatest]) in self.rate_bounds.iter().enumerate() {
                let rates = self.mobility.rates(velocity, leg);
                if !stopped[leg] && rates.sup(least).inf(greatest) != rates {
                    (stopped[leg], done) = (true, false);
                }
                if contacts[leg].is_none() {
                    let LegTerms { jacobian_base, jacobian, .. } = &self.terms.legs[leg];
                    let foot = jacobian_base * velocity.base + jacobian * rates;
                    if (self.surface_from_world * foot).z + self.offsets[leg].z < 0.0 {
                        (contacts[leg], done) = (Some(self.contact(leg)), false);
                    }
                }
            }
            if done {
                break;
            }
        }
    }

    fn contact(&self, leg: usize) -> Contact {
        let LegTerms { jacobian_base, jacobian, .. } = &self.terms.legs[leg];
        let from_leg = self.surface_from_world * jacobian;
        let from_base = self.surface_from_world * jacobian_base
            - from_leg * self.mobility.coupling[leg].transpose();
        let to_base = self.mobility.base * from_base.transpose();
        let to_leg = self.mobility.legs[leg] * from_leg.transpose();
        let mobility = from_base * to_base + from_leg * to_leg;
        Contact { from_base, from_leg, to_base, to_leg, mobility, inertia: inverse(&mobility) }
    }

    /// Solves one foot exactly, and returns the square of its change in velocity.
    fn relax_foot(
        &self,
        contact: &Contact,
        leg: usize,
        impulses: &mut Impulses,
        velocity: &mut Velocity,
    ) -> f64 {
        let now = contact.from_base * velocity.base + contact.from_leg * velocity.decoupled[leg];
        let free = now + self.offsets[leg] - contact.mobility * impulses.foot;
        let before = impulses.foot;
        (impulses.foot, impulses.mode) =
            coulomb::impulse(&contact.mobility, &contact.inertia, &free, self.friction);
        let added = impulses.foot - before;
        contact.apply(&added, leg, velocity);
        (contact.mobility * added).norm_squared()
    }

    /// Solves a leg's stops in turn, and returns the square of the largest change in a rate.
    fn relax_stops(&self, leg: usize, impulses: &mut Impulses, velocity: &mut Velocity) -> f64 {
        let [least, greatest] = &self.rate_bounds[leg];
        let mut change: f64 = 0.0;
        for joint in 0..3 {
            let coupling = self.mobility.coupling[leg].column(joint);
            let mobility = self.mobility.legs[leg][(joint, joint)]
                + coupling.dot(&(self.mobility.base * coupling));
            let free = self.mobility.rates(velocity, leg)[joint] - mobility * impulses.stops[joint];
            let impulse = (free.max(least[joint]).min(greatest[joint]) - free) / mobility;
            let added = impulse - impulses.stops[joint];
            impulses.stops[joint] = impulse;
            self.apply_to_joints(&Vector3::ith(joint, added), leg, velocity);
            change = change.max((mobility * added).powi(2));
        }
        change
    }

    fn apply_to_joints(&self, impulse: &Vector3<f64>, leg: usize, velocity: &mut Velocity) {
        velocity.base -= self.mobility.base * (self.mobility.coupling[leg] * impulse);
        velocity.decoupled[leg] += self.mobility.legs[leg] * impulse;
    }
}

impl Contact {
    fn apply(&self, impulse: &Vector3<f64>, leg: usize, velocity: &mut Velocity) {
        velocity.base += self.to_base * impulse;
        velocity.decoupled[leg] += self.to_leg * impulse;
    }
}
