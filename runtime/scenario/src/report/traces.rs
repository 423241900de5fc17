//! The plotted signals, kept in bounded memory without losing a peak.
//!
//! Ticks fall into buckets. A bucket keeps each signal's least and greatest value, in the order in
//! which they came. Buckets start two ticks long, which keeps every tick, and double when there
//! are too many.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

/// The most buckets kept: every tick of 16 s at 500 Hz.
const BUCKETS: usize = 4096;
/// The code of a missing value. Those below it span a signal's range.
const MISSING: u16 = u16::MAX;

/// A signal's extremes in a stretch of time, the earlier first. NaN stands for no value.
#[derive(Clone, Copy, Debug)]
struct Extremes([f32; 2]);

impl Extremes {
    const NONE: Self = Self([f32::NAN; 2]);

    fn then(self, value: f32) -> Self {
        let [first, second] = self.0;
        let (low, high) = (first.min(second), first.max(second));
        Self(if value < low {
            [high, value]
        } else if value > high {
            [low, value]
        } else if low.is_nan() {
            [value; 2]
        } else {
            self.0
        })
    }
}

/// Signals that are sampled together at every tick.
#[derive(Debug)]
pub(super) struct Traces {
    names: Vec<String>,
    /// Bucket by bucket, one entry for each name.
    extremes: Vec<Extremes>,
    bucket_ticks: u64,
    ticks: u64,
}

impl Traces {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, extremes: Vec::new(), bucket_ticks: 2, ticks: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.ticks == 0
    }

    /// Takes the next tick's values, one for each name. Those that are not finite are gaps.
    pub fn add(&mut self, values: &[f64]) {
        let width = self.names.len();
        debug_assert_eq!(values.len(), width);
        let values =
            values.iter().map(|&x| x as f32).map(|x| if x.is_finite() { x } else { f32::NAN });
        let place = self.ticks % self.bucket_ticks;
        if place == 0 {
            if self.extremes.len() == BUCKETS * width {
                self.double_buckets();
            }
            self.extremes.resize(self.extremes.len() + width, Extremes::NONE);
        }
        let start = self.extremes.len() - width;
        for (extremes, value) in self.extremes[start..].iter_mut().zip(values) {
            match self.bucket_ticks {
                2 => extremes.0[place as usize] = value,
                _ => *extremes = extremes.then(value),
            }
        }
        self.ticks += 1;
    }

    fn double_buckets(&mut self) {
        let width = self.names.len();
        let merge = |(early, late): (&Extremes, &Extremes)| {
            early.0.into_iter().chain(late.0).fold(Extremes::NONE, Extremes::then)
        };
        let pairs = self.extremes.chunks(2 * width);
        self.extremes = pairs.flat_map(|pair| pair.iter().zip(&pair[width..]).map(merge)).collect();
        self.bucket_ticks *= 2;
    }

    pub fn pack(&self) -> Packed {
        let signals = self.names.iter().enumerate().map(|(index, name)| {
            let own = self.extremes.iter().skip(index).step_by(self.names.len());
            let values: Vec<_> = own.flat_map(|x| x.0).take(self.ticks as usize).collect();
            (name.clone(), Signal::new(&values))
        });
        Packed { bucket_ticks: self.bucket_ticks, signals: signals.collect() }
    }
}

/// [`Traces`] as a page holds them: two values for each bucket.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Packed {
    bucket_ticks: u64,
    signals: BTreeMap<String, Signal>,
}

/// Values as little-endian 16-bit steps from `low` to `high`, in base64.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Signal {
    low: f32,
    high: f32,
    codes: String,
}

impl Signal {
    fn new(values: &[f32]) -> Self {
        let present = values.iter().copied().filter(|x| !x.is_nan());
        let low = present.clone().reduce(f32::min).unwrap_or(0.0);
        let high = present.reduce(f32::max).unwrap_or(0.0);
        let step = (f64::from(high) - f64::from(low)) / f64::from(MISSING - 1);
        let code = |&x: &f32| match x.is_nan() {
            true => MISSING,
            // A constant signal gives 0 / 0, which converts to zero.
            false => ((f64::from(x) - f64::from(low)) / step).round() as u16,
        };
        let bytes: Vec<_> = values.iter().map(code).flat_map(u16::to_le_bytes).collect();
        Self { low, high, codes: BASE64_STANDARD.encode(bytes) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the page reads of a signal, and the ticks from one of its values to the next.
    fn through_page(ticks: u64, signal: impl Fn(u64) -> f64) -> (Vec<f32>, u64) {
        let mut traces = Traces::new(vec!["other".into(), "x".into()]);
        (0..ticks).for_each(|tick| traces.add(&[7.0, signal(tick)]));
        assert!(traces.extremes.len() <= 2 * BUCKETS);
        let packed = traces.pack();
        let Signal { low, high, codes } = &packed.signals["x"];
        let value = |bytes: &[u8]| match u16::from_le_bytes([bytes[0], bytes[1]]) {
            MISSING => f32::NAN,
            code => low + (high - low) * f32::from(code) / f32::from(MISSING - 1),
        };
        let values = BASE64_STANDARD.decode(codes).unwrap().chunks(2).map(value).collect();
        (values, packed.bucket_ticks / 2)
    }

    #[test]
    fn a_short_run_keeps_every_tick_and_gap() {
        let signal = |tick| if tick % 7 == 0 { f64::INFINITY } else { (tick as f64).sin() };
        let (values, spacing) = through_page(5001, signal);
        assert_eq!((values.len(), spacing), (5001, 1));
        for (tick, value) in (0..).zip(values) {
            assert_eq!(value.is_nan(), tick % 7 == 0);
            assert!(value.is_nan() || (f64::from(value) - signal(tick)).abs() < 1e-4);
        }
    }

    #[test]
    fn an_hour_keeps_peaks_of_one_tick_in_their_place() {
        let peaks = [(3, 40.0), (900_001, -55.0), (900_002, 30.0), (1_799_999, 9.0)];
        let signal = |tick| peaks.iter().find(|peak| peak.0 == tick).map_or(0.0, |peak| peak.1);
        let (values, spacing) = through_page(1_800_000, signal);
        let found: Vec<_> = (0u64..).zip(values).filter(|(_, value)| value.abs() > 0.1).collect();
        assert_eq!(found.len(), peaks.len());
        for ((index, value), (tick, peak)) in found.into_iter().zip(peaks) {
            assert!((f64::from(value) - peak).abs() < 0.01);
            assert!((index * spacing).abs_diff(tick) < 2 * spacing);
        }
    }
}
