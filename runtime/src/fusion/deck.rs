//! The deck's motion, and the robot's over it: one Kalman filter on the IMU and the stance feet.
//!
//! Vectors have the world's axes, and places are measured from the IMU. The *footing* is the deck's
//! material point plumb below the IMU. No state is an absolute position or velocity.

use nalgebra::{Matrix3, Rotation3, SVector, Vector2, Vector3};

use super::kalman::Kalman;
use crate::model::LEGS;

/// v: the IMU's velocity less the footing's.
const VELOCITY: usize = 0;
/// s: the footing's specific force, which is the apparent gravity reversed, and its rate.
const FORCE: usize = 3;
const JERK: usize = 6;
/// Ω: the deck's angular velocity, and its rate.
const SPIN: usize = 9;
const SPIN_RATE: usize = 12;
/// The deck's plane is `z = slope · (x, y) − height`.
const SLOPE: usize = 15;
const HEIGHT: usize = 17;
const STATES: usize = 18;

/// The roots of the densities of the white noises that drive the states, in their units over √s.
const VELOCITY_NOISE: f64 = 0.02;
const SWAY_NOISE: f64 = 5.0;
const HEAVE_NOISE: f64 = 25.0;
const TILT_NOISE: f64 = 4.0;
const YAW_NOISE: f64 = 0.5;
const SLOPE_NOISE: f64 = 0.01;
const HEIGHT_NOISE: f64 = 0.003;
/// How fast the highest derivatives are forgotten when no foot tells of them, in 1/s.
const FADING: f64 = 2.0;
/// The roots of the densities of the noise in a firm foot's velocity and height, in m/s·√s and m·√s.
const FOOT_VELOCITY_NOISE: f64 = 0.002;
const FOOT_HEIGHT_NOISE: f64 = 0.0005;
/// A foot that has just landed sinks in and springs back. At this age, in s, the noise in its height
/// has twice its lasting variance, and that in its vertical velocity has this more, in m/s·√s.
const SINKING_TIME: f64 = 0.15;
const SINKING_NOISE: f64 = 0.008;
/// The speed over the deck at which a foot counts half, in m/s.
const SLIDING: f64 = 0.06;
/// A foot that is this deep counts half, and one that is much higher than this stands on something
/// and does not count. Nothing that it stands on is taller than `TALLEST`. Both are in leg lengths.
const ROUGHNESS: f64 = 0.04;
const TALLEST: f64 = 0.17;
/// How fast the plane moves to a foot all the same, in 1/s, so that a lasting step becomes the deck.
/// It does so at `REFITTING` where no obstacle can be the reason: most feet are high, or one is too high.
const CREEP: f64 = 0.5;
const REFITTING: f64 = 20.0;
/// The root of the density of the noise in a deck sensor's angular velocity, in rad/s·√s.
const DECK_SENSOR_NOISE: f64 = 0.003;
/// An encoder's offset makes a robot that walks straight seem to stand on a deck that turns. How fast
/// that is learned, in 1/s, from what speed on, in m/s, and the most that is believed, in rad/m.
const VEERING_RATE: f64 = 0.7;
const VEERING_SPEED: f64 = 0.7;
const MOST_VEERING: f64 = 0.015;
/// The steepest slope that is believed.
const STEEPEST: f64 = 2.0;
/// The greatest size of any other state that is believed, in SI units.
const ABSURD: f64 = 200.0;

/// The point of a foot that touches the deck, or would.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sole {
    pub position: Vector3<f64>,
    /// Its velocity less the IMU's.
    pub velocity: Vector3<f64>,
}

/// How far a foot can be trusted to stand on the deck.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trust {
    /// From 0 to 1.
    pub confidence: f64,
    /// How long it has touched.
    pub age: f64,
}

#[derive(Clone, Debug)]
pub(super) struct DeckFilter {
    filter: Kalman<STATES>,
    /// The deck's axes. Their heading is dead reckoned.
    pub world_from_deck: Rotation3<f64>,
    /// The footing's dead-reckoned place in those axes.
    pub place: Vector2<f64>,
    /// The turn that the legs feign for each metre forward.
    veering: f64,
    /// Whether each foot stood high when it was last down.
    raised: [bool; LEGS],
}

impl DeckFilter {
    /// A robot that rests on a deck with the unit `normal`, `height` below the IMU, and so shares
    /// its `specific_force` and its `spin`.
    pub fn at_rest(
        world_from_deck: &Rotation3<f64>,
        height: f64,
        specific_force: &Vector3<f64>,
        spin: &Vector3<f64>,
    ) -> Self {
        let normal = world_from_deck * Vector3::z();
        let slope = (-normal.xy() / normal.z.max(0.1)).cap_magnitude(STEEPEST);
        let mut mean = SVector::<f64, STATES>::zeros();
        mean.fixed_rows_mut::<3>(FORCE).copy_from(specific_force);
        mean.fixed_rows_mut::<3>(SPIN).copy_from(spin);
        mean.fixed_rows_mut::<3>(SLOPE).copy_from(&slope.push(height));
        let deviations = [0.1, 1.0, 3.0, 0.2, 1.0, 0.1];
        let deviations = SVector::from_fn(|state, _| deviations[state / 3]);
        let filter = Kalman::new(mean, &deviations);
        Self {
            filter,
            world_from_deck: *world_from_deck,
            place: Vector2::zeros(),
            veering: 0.0,
            raised: [false; LEGS],
        }
    }

    fn vector(&self, first: usize) -> Vector3<f64> {
        self.filter.mean.fixed_rows::<3>(first).into()
    }

    pub fn velocity(&self) -> Vector3<f64> {
        self.vector(VELOCITY)
    }

    pub fn specific_force(&self) -> Vector3<f64> {
        self.vector(FORCE)
    }

    pub fn jerk(&self) -> Vector3<f64> {
        self.vector(JERK)
    }

    pub fn spin(&self) -> Vector3<f64> {
        self.vector(SPIN)
    }

    pub fn spin_rate(&self) -> Vector3<f64> {
        self.vector(SPIN_RATE)
    }

    fn slope(&self) -> Vector2<f64> {
        self.vector(SLOPE).xy()
    }

    pub fn normal(&self) -> Vector3<f64> {
        (-self.slope()).push(1.0).normalize()
    }

    pub fn footing(&self) -> Vector3<f64> {
        -self.filter.mean[HEIGHT] * Vector3::z()
    }

    /// How high `sole` is plumb above the deck.
    pub fn gap(&self, sole: &Sole) -> f64 {
        sole.position.z + self.filter.mean[HEIGHT] - self.slope().dot(&sole.position.xy())
    }

    /// The velocity of `sole` over the deck.
    pub fn slip(&self, sole: &Sole) -> Vector3<f64> {
        sole.velocity + self.velocity() - self.spin().cross(&(sole.position - self.footing()))
    }

    /// Moves on by `dt`, in which the IMU felt the `specific_force` and the base faced `forward`.
    pub fn predict(&mut self, specific_force: &Vector3<f64>, forward: &Vector3<f64>, dt: f64) {
        let (velocity, spin, slope) = (self.velocity(), self.spin(), self.slope());
        let travel = velocity.xy().push(slope.dot(&velocity.xy()));
        let upward = (-slope).push(1.0);
        let turning = spin.cross(&upward);
        let rates = [
            specific_force - self.specific_force() - spin.cross(&travel),
            self.jerk(),
            -FADING * self.jerk(),
            self.spin_rate(),
            -FADING * self.spin_rate(),
            (-turning.xy() - slope * turning.z).push(velocity.dot(&upward)),
        ];
        for (block, rate) in rates.iter().enumerate() {
            let mut states = self.filter.mean.fixed_rows_mut::<3>(3 * block);
            states += rate * dt;
        }
        self.place += self.world_from_deck.inverse_transform_vector(&travel).xy() * dt;
        let speed = velocity.dot(forward);
        let turn = spin - self.veering * speed * Vector3::z();
        self.world_from_deck = Rotation3::new(turn * dt) * self.world_from_deck;
        let learning = turn.z * speed / (speed * speed + VEERING_SPEED * VEERING_SPEED);
        self.veering =
            (self.veering + learning * VEERING_RATE * dt).clamp(-MOST_VEERING, MOST_VEERING);

        let mut couplings = [(0, 0, 0.0); 18];
        couplings[0] = (SLOPE, SPIN + 1, -1.0);
        couplings[1] = (SLOPE + 1, SPIN, 1.0);
        couplings[2] = (HEIGHT, VELOCITY + 2, 1.0);
        for (axis, couplings) in couplings[3..].chunks_exact_mut(5).enumerate() {
            couplings.copy_from_slice(&[
                (VELOCITY + axis, FORCE + axis, -1.0),
                (FORCE + axis, JERK + axis, 1.0),
                (JERK + axis, JERK + axis, -FADING),
                (SPIN + axis, SPIN_RATE + axis, 1.0),
                (SPIN_RATE + axis, SPIN_RATE + axis, -FADING),
            ]);
        }
        let noise = [
            [VELOCITY_NOISE; 3],
            [0.0; 3],
            [SWAY_NOISE, SWAY_NOISE, HEAVE_NOISE],
            [0.0; 3],
            [TILT_NOISE, TILT_NOISE, YAW_NOISE],
            [SLOPE_NOISE, SLOPE_NOISE, HEIGHT_NOISE],
        ];
        self.filter.spread(&couplings, &SVector::from_column_slice(noise.as_flattened()), dt);
    }

    /// Takes in the angular velocity that a sensor on the deck has read for `dt`.
    pub fn measure_spin(&mut self, spin: &Vector3<f64>, dt: f64) {
        let variance = DECK_SENSOR_NOISE * DECK_SENSOR_NOISE / dt.max(1e-9);
        (0..3).for_each(|axis| self.filter.measure(&[(SPIN + axis, 1.0)], spin[axis], variance));
    }

    /// Takes in that each sole, on legs of the `length`, has stood on the deck for `dt`.
    ///
    /// The more one disagrees, the less it counts: a foot that slides, or stands on something, is
    /// not the deck moving.
    pub fn correct(&mut self, soles: &[Sole; LEGS], trusts: [Trust; LEGS], length: f64, dt: f64) {
        let square = |x: f64| x * x;
        let sliding = square(SLIDING) + self.filter.variance(VELOCITY);
        let errors = soles.each_ref().map(|sole| (self.slip(sole).norm_squared(), self.gap(sole)));
        let footing = self.footing();
        for (leg, (sole, trust)) in soles.iter().zip(trusts).enumerate() {
            let (slip, gap) = errors[leg];
            let weight = trust.confidence * dt;
            if weight < 1e-9 {
                continue;
            }
            let youth = square(SINKING_TIME / trust.age).min(10.0);

            // The sole moves with the deck: −(its velocity) = v − Ω × arm.
            let arm = sole.position - footing;
            for x in 0..3 {
                let (y, z) = ((x + 1) % 3, (x + 2) % 3);
                let terms = [(VELOCITY + x, 1.0), (SPIN + y, -arm[z]), (SPIN + z, arm[y])];
                let noise = FOOT_VELOCITY_NOISE + if x == 2 { SINKING_NOISE * youth } else { 0.0 };
                let variance = square(noise) * (1.0 + slip / sliding) / weight;
                self.filter.measure(&terms, -sole.velocity[x], variance);
            }

            // It lies in the plane. Obstacles stand out of a deck, and seldom sink into it.
            let place = sole.position.xy();
            let offset = square(gap / (ROUGHNESS * length));
            let doubt = if gap > 0.0 { libm::exp(offset.min(20.0)) } else { 1.0 + offset };
            let variance = square(FOOT_HEIGHT_NOISE) * doubt * (1.0 + youth) / weight;
            let terms = [(SLOPE, place.x), (SLOPE + 1, place.y), (HEIGHT, -1.0)];
            self.filter.measure(&terms, sole.position.z, variance);
            self.raised[leg] = gap > 0.0 && offset > 1.0;
            let lost = self.raised.iter().filter(|&&raised| raised).count() > LEGS / 2;
            let excess = (gap - if lost { 0.0 } else { TALLEST * length }).max(0.0);
            let raising = (place / (place.norm_squared() + 1e-3)).push(-1.0) * 0.5;
            let mut plane = self.filter.mean.fixed_rows_mut::<3>(SLOPE);
            plane += raising * (gap * CREEP * weight + excess * (REFITTING * weight).min(0.5));
        }

        // Keep the states sane, and the deck's axes on its plane.
        self.filter.mean.apply(|state| *state = state.clamp(-ABSURD, ABSURD));
        let slope = self.slope().cap_magnitude(STEEPEST);
        self.filter.mean.fixed_rows_mut::<2>(SLOPE).copy_from(&slope);
        let normal = self.normal();
        let across = normal.cross(&(self.world_from_deck * Vector3::x()));
        let across = across.try_normalize(1e-6).unwrap_or(normal.cross(&Vector3::x()).normalize());
        let axes = Matrix3::from_columns(&[across.cross(&normal), across, normal]);
        self.world_from_deck = Rotation3::from_matrix_unchecked(axes);
    }
}
