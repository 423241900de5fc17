//! Which legs swing when: a sequence of phases, each a swing or a pause on four feet.

use super::{GaitKind, Parameters};
use crate::model::LEGS;

/// The pause in which the weight shifts before a gait's first step, in swings of that gait.
const LEAD_IN: f64 = 0.75;

/// A stretch of time in which the same feet are down.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Phase {
    pub gait: GaitKind,
    pub swinging: [bool; LEGS],
    /// Infinite in a stand that nothing follows.
    pub duration: f64,
    /// The number of swings since the cycle began.
    beat: usize,
    /// Whether this cycle of a walk lifts the front feet first, as suits walking backward.
    backward: bool,
}

/// What the coming phases should do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Wish {
    pub gait: GaitKind,
    pub backward: bool,
    /// Whether a new gait starts with no pause.
    pub urgent: bool,
}

impl Phase {
    pub fn stand(duration: f64) -> Self {
        Self { duration, ..Self::default() }
    }

    /// A stand of such length that a walk's first step comes after the settling time.
    pub fn first(parameters: &Parameters, gait: GaitKind) -> Self {
        Self::stand((parameters.settle_time - LEAD_IN * swing_time(parameters, gait)).max(0.0))
    }

    pub fn is_swing(&self) -> bool {
        self.swinging.contains(&true)
    }

    /// The phase that follows. `corners` lists the legs counter-clockwise from the front left.
    pub fn next(&self, wish: Wish, parameters: &Parameters, corners: &[usize; LEGS]) -> Self {
        if wish.gait == GaitKind::Stand {
            return Self::stand(f64::INFINITY);
        }
        let swing = swing_time(parameters, wish.gait);
        let beats = if wish.gait == GaitKind::Trot { 2 } else { 4 };
        let mut next = Self { gait: wish.gait, swinging: [false; LEGS], ..*self };
        if wish.gait != self.gait {
            (next.beat, next.duration) = (0, if wish.urgent { 0.0 } else { LEAD_IN * swing });
        } else if self.is_swing() {
            next.duration = parameters.gait(wish.gait).period / beats as f64 - swing;
        } else {
            next.duration = 0.0;
        }
        if next.duration > 1e-9 {
            return next;
        }

        if next.beat == 0 {
            next.backward = wish.backward;
        }
        let [front_left, rear_left, rear_right, front_right] = *corners;
        let order = match (wish.gait, next.backward) {
            (GaitKind::Trot, _) => [front_left, front_right, rear_right, rear_left],
            (_, false) => [rear_left, front_left, rear_right, front_right],
            (_, true) => [front_left, rear_left, front_right, rear_right],
        };
        order.iter().skip(next.beat).step_by(beats).for_each(|&leg| next.swinging[leg] = true);
        Self { duration: swing, beat: (next.beat + 1) % beats, ..next }
    }
}

/// How long a foot is in the air.
pub(super) fn swing_time(parameters: &Parameters, kind: GaitKind) -> f64 {
    parameters.gait(kind).period - stance_time(parameters, kind)
}

/// How long a foot is down.
pub(super) fn stance_time(parameters: &Parameters, kind: GaitKind) -> f64 {
    let gait = parameters.gait(kind);
    gait.period * gait.duty
}
