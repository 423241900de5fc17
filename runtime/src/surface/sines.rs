//! A deck that moves as a sum of sines.

use core::f64::consts::TAU;

use super::deck::DeckCoordinates;
use super::{Axis, Surface, SurfaceMotion};

/// One term of a deck's motion: `amplitude · sin(2π (frequency · t + chirp · t² / 2) + phase)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sine {
    /// The coordinate that it adds to.
    pub axis: Axis,
    /// In metres or radians.
    pub amplitude: f64,
    /// At time zero, in Hz.
    pub frequency: f64,
    /// In radians.
    pub phase: f64,
    /// How fast the frequency rises, in Hz/s.
    pub chirp: f64,
}

impl Sine {
    /// A sine of constant `frequency`, in Hz, that starts from zero.
    pub const fn new(axis: Axis, amplitude: f64, frequency: f64) -> Self {
        Self { axis, amplitude, frequency, phase: 0.0, chirp: 0.0 }
    }

    /// The same with another phase. At zero frequency, π/2 gives a constant.
    pub const fn with_phase(self, phase: f64) -> Self {
        Self { phase, ..self }
    }

    /// The same with a frequency that rises by `chirp` Hz a second.
    pub const fn with_chirp(self, chirp: f64) -> Self {
        Self { chirp, ..self }
    }
}

/// A deck that moves as the sum of the [`Sine`]s in an array, a slice or a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sines<T>(pub T);

impl<T: AsRef<[Sine]>> Surface for Sines<T> {
    fn motion(&self, time: f64) -> SurfaceMotion {
        let mut deck = DeckCoordinates::default();
        for &Sine { axis, amplitude, frequency, phase, chirp } in self.0.as_ref() {
            let (sin, cos) = libm::sincos(TAU * (frequency + 0.5 * chirp * time) * time + phase);
            let rate = TAU * (frequency + chirp * time);
            deck.value[axis as usize] += amplitude * sin;
            deck.rate[axis as usize] += amplitude * rate * cos;
            deck.acceleration[axis as usize] += amplitude * (TAU * chirp * cos - rate * rate * sin);
        }
        deck.motion()
    }
}
