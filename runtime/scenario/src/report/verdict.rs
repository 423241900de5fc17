//! How a run ended, in words and in figures.

use std::collections::BTreeMap;

use sealegs::sim::{Record, Summary};
use serde::{Deserialize, Serialize};

/// Trouble that pauses for longer than this, in seconds, counts as having ended.
const PAUSE: f64 = 1.0;

/// When something last began and was last seen.
#[derive(Clone, Copy, Debug, Default)]
struct Spell(Option<(f64, f64)>);

impl Spell {
    fn observe(&mut self, time: f64, present: bool) {
        if present {
            let start = self.0.filter(|&(_, seen)| time - seen <= PAUSE).map(|(start, _)| start);
            self.0 = Some((start.unwrap_or(time), time));
        }
    }
}

/// The latest spell of each kind of trouble that can lead to a fall.
#[derive(Clone, Debug, Default)]
pub(super) struct Onsets([Spell; 4]);

impl Onsets {
    const WORDS: [&str; 4] = [
        "a push began",
        "the controller could no longer meet its references within the limits",
        "a foot slid",
        "all feet were off the surface",
    ];

    pub fn add(&mut self, record: &Record) {
        // On two feet every tick is relaxed, which in a trot is no sign of trouble.
        let stance = record.output.plan.task.feet.iter().filter(|foot| foot.is_stance()).count();
        let present = [
            record.push.norm() > 0.0,
            record.output.solution.relaxed() && stance > 2,
            record.feet.iter().any(|foot| foot.slip > Summary::SLIDE),
            record.feet.iter().all(|foot| !foot.touching),
        ];
        self.0.iter_mut().zip(present).for_each(|(spell, now)| spell.observe(record.time, now));
    }
}

/// Something that happened, for the page to tell and to jump to.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Event {
    time: f64,
    what: String,
}

/// The worst that happened in a run: `fell`, `slid`, `violated` or `up`.
pub fn outcome(summary: &Summary) -> &'static str {
    if summary.fell() {
        "fell"
    } else if summary.slid() {
        "slid"
    } else if summary.friction_violations + summary.torque_violations > 0 {
        "violated"
    } else {
        "up"
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Verdict {
    outcome: String,
    pub headline: String,
    /// What led to a fall or slide, in order.
    events: Vec<Event>,
}

impl Verdict {
    pub fn new(summary: &Summary, onsets: &Onsets) -> Self {
        let up = format!("Stayed up for {} s", (summary.duration * 1e3).round() / 1e3);
        let mut events = Vec::new();
        let outcome = outcome(summary);
        let headline = if let Some(fall) = summary.fall {
            for (spell, what) in onsets.0.iter().zip(Onsets::WORDS) {
                let recent = spell.0.filter(|&(_, seen)| fall.time - seen <= 2.0 * PAUSE);
                events.extend(recent.map(|(time, _)| Event { time, what: what.into() }));
            }
            events.push(Event { time: fall.time, what: fall.cause.to_string() });
            events.sort_by(|a, b| a.time.total_cmp(&b.time));
            format!("Fell at {:.2} s: {}", fall.time, fall.cause)
        } else if let Some(time) = summary.slide_time {
            let what = format!("a foot's slip first passed {} mm", Summary::SLIDE * 1e3);
            events.push(Event { time, what });
            format!("{up}, but a foot slid {:.0} mm", summary.max_slip * 1e3)
        } else if outcome == "violated" {
            format!("{up}, but commands passed the friction or torque limits")
        } else {
            format!("{up}, within the friction and torque limits")
        };
        Self { outcome: outcome.into(), headline, events }
    }
}

/// The key figures, in SI units. One that is not finite is absent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Figures(BTreeMap<String, f64>);

impl Figures {
    pub fn new(summary: &Summary) -> Self {
        let figures = [
            ("duration", summary.duration),
            ("ticks", summary.ticks as f64),
            ("relaxed_ticks", summary.relaxed_ticks as f64),
            ("friction_violations", summary.friction_violations as f64),
            ("torque_violations", summary.torque_violations as f64),
            ("max_slip", summary.max_slip),
            ("distance", summary.distance),
            ("peak_lateral_deviation", summary.peak_lateral_deviation),
            ("peak_tilt", summary.peak_tilt),
            ("peak_torque_ratio", summary.peak_torque_ratio),
            ("peak_friction_ratio", summary.peak_friction_ratios.into_iter().fold(0.0, f64::max)),
            ("peak_surface_acceleration", summary.peak_surface_acceleration),
        ];
        let finite = figures.into_iter().filter(|(_, value)| value.is_finite());
        Self(finite.map(|(name, value)| (name.into(), value)).collect())
    }
}
