//! The poses of the 3-D replay, kept in bounded memory.
//!
//! A long run is thinned evenly, but its end keeps the full rate, so that a fall can be watched.

use std::collections::VecDeque;

use base64::prelude::{BASE64_STANDARD, Engine};
use sealegs::nalgebra::{UnitQuaternion, Vector3};
use sealegs::sim::Record;
use serde::{Deserialize, Serialize};

/// The time between frames at the full rate.
const INTERVAL: f64 = 0.02;
/// The most frames spread over the run, and the frames at its end.
const SPREAD: usize = 2400;
const ENDING: usize = 300;

/// A frame's fields and their lengths. Vectors are in the world frame.
const LAYOUT: [(&str, usize); 9] = [
    ("time", 1),
    ("base", 7),
    ("joints", 12),
    ("surface", 7),
    ("forces", 12),
    ("touching", 4),
    ("capture_point", 3),
    ("center_of_mass", 3),
    ("push", 3),
];

type Frame = Vec<f32>;

fn frame(record: &Record) -> Frame {
    let attitude = UnitQuaternion::from_rotation_matrix(&record.surface.world_from_surface);
    let capture_point = record.output.plan.capture_point.unwrap_or(Vector3::repeat(f64::NAN));
    let fields: [&[f64]; 9] = [
        &[record.time],
        &record.state.q,
        record.surface.position.as_slice(),
        attitude.coords.as_slice(),
        &record.feet.map(|foot| <[f64; 3]>::from(foot.force)).concat(),
        &record.feet.map(|foot| f64::from(foot.touching)),
        capture_point.as_slice(),
        record.center_of_mass.as_slice(),
        record.push.as_slice(),
    ];
    fields.into_iter().flatten().map(|&x| x as f32).collect()
}

/// The frames of a run so far.
#[derive(Debug)]
pub(super) struct Frames {
    /// Every `stride`th tick, and lately every `full_stride`th.
    spread: Vec<Frame>,
    ending: VecDeque<Frame>,
    last: Option<Record>,
    stride: u64,
    full_stride: u64,
    ticks: u64,
}

impl Frames {
    /// For ticks that are `period` apart.
    pub fn new(period: f64) -> Self {
        let stride = ((INTERVAL / period).round() as u64).max(1);
        let (spread, ending) = Default::default();
        Self { spread, ending, last: None, stride, full_stride: stride, ticks: 0 }
    }

    pub fn add(&mut self, record: &Record) {
        if self.ticks.is_multiple_of(self.stride) {
            if self.spread.len() == SPREAD {
                self.spread = self.spread.drain(..).step_by(2).collect();
                self.stride *= 2;
            }
            self.spread.push(frame(record));
        }
        if self.ticks.is_multiple_of(self.full_stride) {
            if self.ending.len() == ENDING {
                self.ending.pop_front();
            }
            self.ending.push_back(frame(record));
        }
        self.last = Some(record.clone());
        self.ticks += 1;
    }

    pub fn pack(self) -> Packed {
        let mut frames = self.spread;
        frames.extend(self.ending.into_iter().chain(self.last.as_ref().map(frame)));
        frames.sort_by(|a, b| a[0].total_cmp(&b[0]));
        frames.dedup_by_key(|frame| frame[0]);
        let bytes: Vec<_> = frames.into_iter().flatten().flat_map(f32::to_le_bytes).collect();
        let layout = LAYOUT.map(|(name, length)| (name.to_owned(), length)).into();
        Packed { layout, numbers: BASE64_STANDARD.encode(bytes) }
    }
}

/// [`Frames`] as a page holds them: little-endian `f32` in base64, frame after frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Packed {
    layout: Vec<(String, usize)>,
    numbers: String,
}
