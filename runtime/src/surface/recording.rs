//! A deck that replays recorded poses along a cubic spline.

use core::f64::consts::TAU;

use nalgebra::Vector6;

use super::deck::DeckCoordinates;
use super::{Surface, SurfaceMotion};

/// A deck's pose at one time, with room for the spline through it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    time: f64,
    pose: Vector6<f64>,
    acceleration: Vector6<f64>,
    /// This sample's row of the factors L D Lᵀ of the spline's equations: D, then L leftward.
    factors: [f64; 3],
}

impl Sample {
    /// The coordinates `pose`, in the order of [`Axis::ALL`](super::Axis::ALL), at `time`.
    ///
    /// Angles must not wrap round from one sample to the next.
    pub fn new(time: f64, pose: [f64; 6]) -> Self {
        Self { time, pose: pose.into(), acceleration: Vector6::zeros(), factors: [1.0, 0.0, 0.0] }
    }
}

/// Why samples make no [`Recording`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    /// There are fewer than two samples.
    #[error("a recording needs at least two samples")]
    TooShort,
    /// The sample with this index holds NaN or infinity.
    #[error("sample {0} is not finite")]
    NotFinite(usize),
    /// The sample with this index is no later than the one before.
    #[error("sample {0} is no later than the one before")]
    OutOfOrder(usize),
    /// The cutoff frequency is not positive, or is so low that the fit overflows.
    #[error("the cutoff frequency is too low")]
    Cutoff,
}

/// A deck that follows the [`Sample`]s in an array, a mutable slice or a vector.
///
/// The path is a natural cubic spline, so its acceleration is continuous. Before the first sample
/// and after the last, every coordinate keeps its rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording<T> {
    samples: T,
}

impl<T: AsRef<[Sample]> + AsMut<[Sample]>> Recording<T> {
    /// The path through every sample.
    pub fn new(samples: T) -> Result<Self, RecordingError> {
        Self::smoothed(samples, f64::INFINITY)
    }

    /// The path near the samples that leaves out motion faster than `cutoff`, in Hz.
    ///
    /// Interpolation turns a sensor's noise and rounding into large accelerations. This smoothing
    /// spline scales a sine of frequency f by 1 / (1 + (f / cutoff)⁴) and does not delay it.
    pub fn smoothed(mut samples: T, cutoff: f64) -> Result<Self, RecordingError> {
        let all = samples.as_mut();
        let [first, .., last] = &*all else { return Err(RecordingError::TooShort) };
        for (index, sample) in all.iter().enumerate() {
            if !(sample.time.is_finite() && sample.pose.iter().all(|value| value.is_finite())) {
                return Err(RecordingError::NotFinite(index));
            }
            if index > 0 && sample.time <= all[index - 1].time {
                return Err(RecordingError::OutOfOrder(index));
            }
        }
        let spacing = (last.time - first.time) / (all.len() - 1) as f64;
        let stiffness = 1.0 / (spacing * libm::pow(TAU * cutoff, 4.0));
        if !(cutoff > 0.0 && stiffness.is_finite()) {
            return Err(RecordingError::Cutoff);
        }
        // The samples may hold an earlier fit.
        all.iter_mut().for_each(|sample| *sample = Sample::new(sample.time, sample.pose.into()));
        fit_spline(all, stiffness);
        Ok(Self { samples })
    }
}

/// Reinsch's algorithm: solves (R + λ QᵀQ) a = Qᵀy for the accelerations a, then takes λ Q a from
/// the poses y. Qᵀ forms differences of slopes, R is the usual tridiagonal matrix, λ is `stiffness`.
fn fit_spline(samples: &mut [Sample], stiffness: f64) {
    let last = samples.len() - 1;
    let span = |samples: &[Sample], from: usize| samples[from + 1].time - samples[from].time;
    let column = |samples: &[Sample], index: usize| {
        let (before, after) = (1.0 / span(samples, index - 1), 1.0 / span(samples, index));
        [before, -before - after, after]
    };

    // Factor the five bands row by row, and substitute forward.
    for index in 1..last {
        let (before, after) = (span(samples, index - 1), span(samples, index));
        let own = column(samples, index);
        let (previous, earlier) = (samples[index - 1], samples[index.saturating_sub(2)]);
        let (mut near, mut far) = (0.0, 0.0);
        if index > 2 {
            far = stiffness * own[0] * column(samples, index - 2)[2] / earlier.factors[0];
        }
        if index > 1 {
            let other = column(samples, index - 1);
            let entry = before / 6.0 + stiffness * (own[0] * other[1] + own[1] * other[2]);
            near = (entry - far * earlier.factors[0] * previous.factors[1]) / previous.factors[0];
        }
        let diagonal = (before + after) / 3.0 + stiffness * own.iter().map(|q| q * q).sum::<f64>();
        let pivot = diagonal - near * near * previous.factors[0] - far * far * earlier.factors[0];
        let pose = samples[index].pose;
        let bend = (samples[index + 1].pose - pose) / after - (pose - previous.pose) / before;
        samples[index].factors = [pivot, near, far];
        samples[index].acceleration =
            bend - previous.acceleration * near - earlier.acceleration * far;
    }

    // Substitute backward. The last sample's acceleration and factors of L stay zero.
    for index in (1..last).rev() {
        let (next, later) = (samples[index + 1], samples[last.min(index + 2)]);
        let sample = &mut samples[index];
        sample.acceleration = sample.acceleration / sample.factors[0]
            - next.acceleration * next.factors[1]
            - later.acceleration * later.factors[2];
    }

    // Move each pose against the jump of the jerk there.
    for index in 0..last {
        let jerk =
            (samples[index + 1].acceleration - samples[index].acceleration) / span(samples, index);
        samples[index].pose -= jerk * stiffness;
        samples[index + 1].pose += jerk * stiffness;
    }
}

impl<T: AsRef<[Sample]>> Surface for Recording<T> {
    fn motion(&self, time: f64) -> SurfaceMotion {
        let samples = self.samples.as_ref();
        let next =
            samples.partition_point(|sample| sample.time <= time).clamp(1, samples.len() - 1);
        let (from, to) = (&samples[next - 1], &samples[next]);
        let span = to.time - from.time;
        let jerk = (to.acceleration - from.acceleration) / span;
        let start_rate = (to.pose - from.pose) / span
            - (from.acceleration * 2.0 + to.acceleration) * (span / 6.0);

        let inside = (time - from.time).clamp(0.0, span);
        let outside = time - from.time - inside;
        let rate = start_rate + (from.acceleration + jerk * (inside / 2.0)) * inside;
        let mean_rate = start_rate + (from.acceleration / 2.0 + jerk * (inside / 6.0)) * inside;
        DeckCoordinates {
            value: (from.pose + mean_rate * inside + rate * outside).into(),
            rate: rate.into(),
            acceleration: (from.acceleration + jerk * inside).into(),
        }
        .motion()
    }
}
