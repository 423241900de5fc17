//! The gait in progress: its clock, its changes, and the path that it follows.

use nalgebra::{Vector2, Vector3};

use super::balance::Demand;
use super::feet::Feet;
use super::path::{Path, Survey};
use super::schedule::{Phase, Wish, stance_time};
use super::sense::Sensed;
use super::support::Support;
use super::swing::Timing;
use super::{Command, GaitKind, Setup};
use crate::Status;
use crate::model::LEGS;

// Lengths and times are for the paper's robot, and scale with the legs.

/// The longest travel of the body over a foot that is down, in m.
const LONGEST_STRIDE: f64 = 0.28;
/// The time from rest to a gait's top speed, in s.
const RAMP_TIME: f64 = 1.2;
/// The speed of return to the commanded path after a push, as a share of the top speed.
const HOMING_SHARE: f64 = 0.15;
/// The furthest that the robot returns, in m.
const HOMING_RANGE: f64 = 0.5;
/// The longest wait for a late foot, as a share of the swing.
const LONGEST_WAIT: f64 = 0.4;
/// A swing hurries once the capture point would run further than this before touchdown, in m.
const RUNAWAY: f64 = 0.08;
/// The shortest that a hurried swing gets, in s.
const SHORTEST_SWING: f64 = 0.15;
/// A recovery ends after this many swings in which the capture point's error is below `CALM` m.
const CALM_SWINGS: u32 = 8;
const CALM: f64 = 0.03;

#[derive(Clone, Debug)]
pub(super) struct Stride {
    pub path: Path,
    pub phase: Phase,
    pub wish: Wish,
    /// The phase's nominal time so far, and how fast it runs.
    elapsed: f64,
    pace: f64,
    /// The legs that have stepped since the path came to rest.
    squared: [bool; LEGS],
    /// The calm swings that a recovery still needs.
    recovery: u32,
    /// Until the first step, the place and heading are still being measured.
    survey: Option<Survey>,
}

impl Stride {
    pub fn new(setup: &Setup, sensed: &Sensed, command: &Command) -> Self {
        let (survey, path) = Survey::new(&sensed.footprints(), sensed.heading());
        Self {
            path,
            survey: Some(survey),
            phase: Phase::first(&setup.parameters, command.gait),
            wish: Wish::default(),
            elapsed: 0.0,
            pace: 1.0,
            squared: [true; LEGS],
            recovery: 0,
        }
    }

    /// Moves the path as the robot has moved from `last`.
    pub fn carry_over(&mut self, last: &Sensed, sensed: &Sensed) {
        let turn = sensed.heading() / last.heading();
        self.path.position =
            sensed.body.position + turn * (self.path.position - last.body.position);
        self.path.heading = turn * self.path.heading;
    }

    /// The time left in the phase.
    pub fn remaining(&self) -> f64 {
        (self.phase.duration - self.elapsed).max(0.0) / self.pace
    }

    /// The clock of a swing phase.
    pub fn timing(&self) -> Timing {
        let duration = self.phase.duration;
        Timing { progress: self.elapsed / duration, rate: self.pace / duration }
    }

    /// Moves on by `dt`, and tells whether a phase began.
    pub fn advance(&mut self, setup: &Setup, dt: f64, feet: &Feet, sensed: &Sensed) -> bool {
        self.path.advance(dt);
        if self.phase.is_swing() {
            self.survey = None;
        } else if let Some(survey) = &mut self.survey {
            survey.refine(&mut self.path, &sensed.footprints());
        }
        self.elapsed += self.pace * dt;
        let parameters = &setup.parameters;
        let pausing = !self.phase.is_swing();
        let stepping = self.wish.gait != GaitKind::Stand;
        if pausing && stepping && (self.wish.urgent && self.phase.gait != self.wish.gait)
            || stepping && self.phase.duration.is_infinite()
        {
            self.phase.duration = self.elapsed;
        }
        let overdue = (self.elapsed - self.phase.duration) / self.pace;
        if overdue < -1e-9 {
            return false;
        }

        // No foot lifts while another is late, up to a point.
        let swung = (0..LEGS).filter(|&leg| self.phase.swinging[leg]);
        let late = swung.clone().any(|leg| !feet.is_down(leg) && !sensed.touching[leg]);
        if late && !parameters.offline && overdue < LONGEST_WAIT * self.phase.duration {
            return false;
        }

        // A trot balances by moving its feet, and the path goes with them.
        if !pausing && self.phase.gait == GaitKind::Trot {
            let offsets = swung.map(|leg| sensed.feet[leg].xy() - feet.nominal(leg));
            let range = HOMING_RANGE * setup.length_scale;
            self.path.shift(0.5 * offsets.sum::<Vector2<f64>>(), range);
            self.recovery = self.recovery.saturating_sub(1);
        }

        // A pause makes up for the wait.
        self.phase = self.phase.next(self.wish, parameters, &setup.stance.corners);
        let most = if self.phase.is_swing() { dt } else { self.phase.duration };
        (self.elapsed, self.pace) = (overdue.min(most), 1.0);
        let settled = self.path.at_rest() && self.recovery == 0;
        for (squared, swinging) in self.squared.iter_mut().zip(self.phase.swinging) {
            *squared = settled && (*squared || swinging);
        }
        true
    }

    /// Steers the path and chooses the coming gait, and tells whether that choice changed.
    pub fn obey(&mut self, setup: &Setup, command: &Command, status: &mut Status) -> bool {
        let present = self.phase.gait;
        let asked = command.velocity.push(command.yaw_rate);
        let (mut goal, mut homing) = (Vector3::zeros(), 0.0);
        if command.gait != GaitKind::Stand {
            let (speed, top) = (foot_speed(setup, &asked), top_speed(setup, command.gait));
            status.set(Status::COMMAND_LIMITED, speed > top);
            if present != GaitKind::Stand {
                let top = top.min(top_speed(setup, present));
                (goal, homing) = (asked * (top / speed.max(top)), HOMING_SHARE * top);
            }
        }
        let change = foot_speed(setup, &(goal - self.path.twist()));
        let ramp_time = RAMP_TIME * setup.time_scale * change / top_speed(setup, present);
        self.path.steer(goal, ramp_time, homing);

        // A gait goes on until the next one can take over: slow enough, or with the feet square.
        let ready = match command.gait {
            GaitKind::Stand => self.path.at_rest() && !self.squared.contains(&false),
            GaitKind::Walk if present == GaitKind::Trot => {
                foot_speed(setup, &self.path.twist()) <= 1.01 * top_speed(setup, GaitKind::Walk)
            }
            GaitKind::Walk | GaitKind::Trot => true,
        };
        let urgent = self.recovery > 0;
        let gait = match (urgent, ready || present == GaitKind::Stand) {
            (true, _) => GaitKind::Trot,
            (false, true) => command.gait,
            (false, false) => present,
        };
        status.set(Status::RECOVERING, urgent && command.gait != GaitKind::Trot);
        let wish = Wish { gait, backward: asked.x < 0.0, urgent };
        wish != core::mem::replace(&mut self.wish, wish)
    }

    /// Hurries the swing, or starts a recovery, as the balance demands.
    pub fn react(&mut self, setup: &Setup, demand: &Demand, feet: &Feet, sensed: &Sensed) {
        if !setup.parameters.recovery || setup.parameters.offline {
            return;
        }
        let scale = setup.length_scale;
        if self.phase.gait != GaitKind::Trot {
            let places = feet.places(sensed);
            let all_feet = Support::new(&places, &setup.stance.corners, |_| true);
            if all_feet.nearest(demand.rest) != demand.rest {
                self.recovery = CALM_SWINGS;
            }
        } else if self.recovery > 0 && demand.error.norm() > CALM * scale {
            self.recovery = CALM_SWINGS;
        }

        // The excess grows as e^(ωt) − 1, and the pace never slackens within a swing.
        let left = self.phase.duration - self.elapsed;
        if self.phase.is_swing() && left > 0.0 {
            let (excess, allowed) = (demand.excess.norm(), RUNAWAY * scale);
            if excess * demand.growth > allowed {
                let time = libm::log1p(allowed / excess) / demand.frequency;
                let fastest = self.phase.duration / (SHORTEST_SWING * setup.time_scale);
                self.pace = (left / time).min(fastest).max(self.pace);
            }
        }
    }
}

/// A measure of how fast a twist moves the feet. They have less room sideways than lengthwise.
fn foot_speed(setup: &Setup, twist: &Vector3<f64>) -> f64 {
    let corner = setup.stance.feet[setup.stance.corners[0]];
    let along = twist.x.abs() + twist.z.abs() * corner.y;
    let across = twist.y.abs() + twist.z.abs() * corner.x;
    libm::sqrt(along * along + 3.0 * across * across)
}

fn top_speed(setup: &Setup, gait: GaitKind) -> f64 {
    LONGEST_STRIDE * setup.length_scale / stance_time(&setup.parameters, gait)
}
