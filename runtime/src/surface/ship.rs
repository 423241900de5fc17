//! A ship's deck in an irregular sea.

use core::f64::consts::TAU;

use nalgebra::Complex;

use super::deck::DeckCoordinates;
use super::{Surface, SurfaceMotion};
use crate::GRAVITY;
use crate::random::Random;

/// The number of waves that stand for the spectrum.
const WAVES: usize = 24;
/// The damping ratio of heave and pitch.
const HEAVE_DAMPING: f64 = 0.3;
/// The damping ratio of roll, which hulls damp poorly.
const ROLL_DAMPING: f64 = 0.15;

/// A sea state with a Bretschneider spectrum, and the hull that lies in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sea {
    /// The significant wave height: four standard deviations of the water's level.
    pub wave_height: f64,
    /// The period of the spectrum's peak.
    pub peak_period: f64,
    /// Where the waves travel, from the ship's x toward its y: π is a head sea.
    pub direction: f64,
    /// How far single waves stray to either side of `direction`.
    pub spread: f64,
    /// The hull's natural period of heave and pitch.
    pub heave_period: f64,
    /// The hull's natural period of roll.
    pub roll_period: f64,
    /// Chooses the waves' frequencies, directions and phases.
    pub seed: u64,
}

impl Default for Sea {
    /// A small vessel with a moderate sea on its bow.
    fn default() -> Self {
        Self {
            wave_height: 1.5,
            peak_period: 6.0,
            direction: 150f64.to_radians(),
            spread: 30f64.to_radians(),
            heave_period: 3.0,
            roll_period: 4.5,
            seed: 0,
        }
    }
}

/// A deck that answers each wave of a [`Sea`] linearly.
///
/// The hull follows the water's orbit and slope in deep water, through a damped oscillator for each
/// axis. That gives motion of the right kind and size; it is no seakeeping analysis of any one ship.
#[derive(Clone, Debug, PartialEq)]
pub struct Ship {
    waves: [Wave; WAVES],
}

/// Each axis moves as the real part of `amplitudes[axis] · exp(i · rate · t)`.
#[derive(Clone, Debug, PartialEq)]
struct Wave {
    rate: f64,
    amplitudes: [Complex<f64>; 6],
}

impl Ship {
    /// Draws the waves of `sea`, whose periods are positive. One seed always gives the same ship.
    pub fn new(sea: &Sea) -> Self {
        let mut random = Random::new(sea.seed);
        // Waves of equal energy, whose variances a²/2 add up to (height / 4)².
        let amplitude = sea.wave_height / 4.0 * libm::sqrt(2.0 / WAVES as f64);
        let waves = core::array::from_fn(|band| {
            // The spectrum holds the share exp(−1.25 (peak / rate)⁴) of its energy below `rate`.
            let share = (band as f64 + 0.1 + 0.8 * random.uniform()) / WAVES as f64;
            let rate = TAU / sea.peak_period * libm::pow(-1.25 / libm::log(share), 0.25);
            let (across, along) =
                libm::sincos(sea.direction + sea.spread * (2.0 * random.uniform() - 1.0));
            let (sin, cos) = libm::sincos(TAU * random.uniform());

            // The water's level, and its orbit and slope in the direction of travel.
            let level = Complex::new(cos, sin) * amplitude;
            let orbit = -Complex::<f64>::i() * level;
            let slope = orbit * (rate * rate / GRAVITY);

            let response = |period: f64, damping: f64| {
                let ratio = rate * period / TAU;
                Complex::new(1.0 - ratio * ratio, 2.0 * damping * ratio).inv()
            };
            let heaving = response(sea.heave_period, HEAVE_DAMPING);
            let rolling = response(sea.roll_period, ROLL_DAMPING);
            // A hull averages out waves shorter than those that make it heave most.
            let felt = libm::exp(-0.5 * libm::pow(rate * sea.heave_period / TAU, 2.0));
            let amplitudes = [
                orbit * along,
                orbit * across,
                level * heaving,
                slope * across * rolling,
                -slope * along * heaving,
                Complex::<f64>::i() * slope * (0.5 * along * across),
            ];
            Wave { rate, amplitudes: amplitudes.map(|amplitude| amplitude * felt) }
        });
        Self { waves }
    }
}

impl Surface for Ship {
    fn motion(&self, time: f64) -> SurfaceMotion {
        let mut deck = DeckCoordinates::default();
        for Wave { rate, amplitudes } in &self.waves {
            let (sin, cos) = libm::sincos(rate * time);
            for (axis, amplitude) in amplitudes.iter().enumerate() {
                let now = amplitude * Complex::new(cos, sin);
                deck.value[axis] += now.re;
                deck.rate[axis] -= rate * now.im;
                deck.acceleration[axis] -= rate * rate * now.re;
            }
        }
        deck.motion()
    }
}
