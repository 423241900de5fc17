//! Finds rows whose time or pose is out of line with their neighbours'.

use std::f64::consts::TAU;

use super::clock::MIN_SPACING;
use super::number::{quantile, spacing};

/// The most rows on end that can be outliers. After more, the signal has jumped.
const LONGEST: usize = 5;
/// A step is a leap if it is this many times the step that nine in ten stay within.
const LEAP: f64 = 10.0;
/// The smallest leap, in m or rad.
const SMALLEST_LEAP: f64 = 0.035;
/// A leap that would take this acceleration, in m/s² or rad/s², is no motion of a deck.
const IMPOSSIBLE: f64 = 30.0;

/// The indices of the `times` that must go for the rest to increase, and whether each is too late.
pub(super) fn out_of_order(times: &[f64]) -> Vec<(usize, bool)> {
    let (mut last, mut found) = (f64::NEG_INFINITY, Vec::new());
    for (index, &time) in times.iter().enumerate() {
        let next = times.get(index + 1..index + 3).unwrap_or_default();
        let overtakes = !next.is_empty() && next.iter().all(|&next| last < next && next < time);
        if overtakes || time < last + MIN_SPACING {
            found.push((index, overtakes));
        } else {
            last = time;
        }
    }
    found
}

/// What is out of line in one signal, as indices.
#[derive(Default)]
pub(super) struct Leaps {
    /// Values that no deck could have gone to and come back from.
    pub outliers: Vec<usize>,
    /// The first value that leaps in another way, and by how much.
    pub jump: Option<(usize, f64)>,
}

/// The shorter way round from one angle to another.
pub(super) fn turn(from: f64, to: f64) -> f64 {
    to - from - TAU * ((to - from) / TAU).round()
}

/// Finds the leaps in `values`, which are taken at `times` and may be angles that wrap round.
pub(super) fn leaps(times: &[f64], values: &[f64], is_angle: bool) -> Leaps {
    let mut found = Leaps::default();
    let count = values.len();
    if count < 2 * LONGEST {
        return found;
    }
    let change = |from: usize, to: usize| {
        if is_angle { turn(values[from], values[to]) } else { values[to] - values[from] }.abs()
    };
    // The shorter of each two steps on end, so that the outliers of a short file do not set the bar.
    let usual = quantile((2..count).map(|at| change(at - 2, at - 1).min(change(at - 1, at))), 0.8);
    let interval = spacing(times);
    let far = |from: usize, to: usize| {
        let rows = ((times[to] - times[from]) / interval).max(1.0);
        change(from, to) > SMALLEST_LEAP.max((LEAP + rows) * usual)
    };

    let mut at = 1;
    while at < count {
        let sudden = at < 2 || change(at - 1, at) > 5.0 * change(at - 2, at - 1);
        let gap = times[at] - times[at - 1] > 3.5 * interval;
        if gap || !sudden || !far(at - 1, at) {
            at += 1;
            continue;
        }
        let back = (at + 1..count.min(at + LONGEST + 1)).find(|&later| !far(at - 1, later));
        let rows = match back {
            Some(back) => Some(at..back),
            None if at <= 2 && !far(at, at + 1) => Some(0..at),
            None if at + 1 == count => Some(at..count),
            None => None,
        };
        match rows.filter(|_| change(at - 1, at) > IMPOSSIBLE * interval * interval) {
            Some(rows) => {
                at = rows.end + 1;
                found.outliers.extend(rows);
            }
            None => {
                found.jump.get_or_insert((at, change(at - 1, at)));
                at += 1;
            }
        }
    }
    found
}
