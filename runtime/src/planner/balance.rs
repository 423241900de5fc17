//! The plan for the centre of mass: a pendulum that is steered toward previewed centres of pressure.

use nalgebra::Vector2;

use super::feet::Feet;
use super::footstep;
use super::pendulum::{Drive, Planar};
use super::preview::Preview;
use super::schedule::Phase;
use super::sense::Sensed;
use super::stride::Stride;
use super::support::Support;
use super::{GaitKind, Now, Setup};
use crate::GRAVITY;
use crate::model::LEGS;

/// How far the centre of pressure moves for a unit error in the plan's capture point.
const CAPTURE_GAIN: f64 = 3.0;
/// The preview stops where the future's weight falls below this, or after this many phases.
const NEGLIGIBLE: f64 = 0.003;
const MOST_PHASES: usize = 16;
/// The fastest that the plan gives way, in m/s².
const MOST_YIELD: f64 = 4.0 * GRAVITY;
/// How far a trot's centre of pressure slides along its line for a unit sideways demand, and the
/// most that it does, in heights of the pendulum. That trades sideways error for fore-and-aft
/// error, which the next line of feet, being nearly fore-and-aft, can take.
const SIDEWAYS_TRADE: f64 = 1.5;
const MOST_TRADE: f64 = 0.5;
/// The share of a sudden push that is expected to last until touchdown.
const PUSH_PERSISTENCE: f64 = 0.7;
/// How fast the body leans into a lasting push, in 1/s. A trot cannot bear one upright.
const LEAN_RATE: f64 = 1.0;
const TROT_LEAN_RATE: f64 = 2.0;
/// The push that a stand or a walk bears without leaning, in support margins.
const UPRIGHT_PUSH: f64 = 0.4;
/// The greatest push that the body leans into, in m/s².
const MOST_LEAN: f64 = 0.4 * GRAVITY;

/// What the balance asks of the footsteps, in the surface's plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    /// ω.
    pub frequency: f64,
    /// The planned centre of pressure.
    pub pressure: Vector2<f64>,
    /// The steady centre of pressure that would bring the robot to rest.
    pub rest: Vector2<f64>,
    /// The robot's capture point less the previewed one, with K_step on its velocity's part.
    pub error: Vector2<f64>,
    /// How far outside the support the centre of pressure would have to be to hold that error.
    pub excess: Vector2<f64>,
    /// The multiple of the excess that the error gains by the end of the phase.
    pub growth: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Balance {
    pub body: Planar,
    pub acceleration: Vector2<f64>,
    /// This phase's centre of pressure, and the capture point that the phase should end with.
    pressure: Vector2<f64>,
    handover: Vector2<f64>,
    /// The part of the external push that the body leans into.
    lean: Vector2<f64>,
}

impl Balance {
    pub fn new(sensed: &Sensed) -> Self {
        let (body, zero) = (sensed.body, Vector2::zeros());
        Self { body, acceleration: zero, pressure: zero, handover: zero, lean: zero }
    }

    pub fn advance(&mut self, dt: f64) {
        self.body.advance(self.acceleration, dt);
    }

    /// Plans the coming phases' footholds and centres of pressure, and sums up the latter.
    pub fn look_ahead(
        &mut self,
        now: &Now,
        stride: &Stride,
        feet: &Feet,
        preview: &Preview,
        new_phase: bool,
    ) {
        let Now { setup, sensed, .. } = *now;
        let (parameters, corners) = (&setup.parameters, &setup.stance.corners);
        let pressure = |phase: &Phase, places: &[Vector2<f64>; LEGS], start: f64, end: f64| {
            let pose = stride.path.pose(if end.is_finite() { 0.5 * (start + end) } else { start });
            let support = Support::new(places, corners, |leg| !phase.swinging[leg]);
            let forward = pose.rotation * Vector2::x();
            support.inside(pose.translation.vector, parameters.support_margin, forward)
        };
        let mut places = feet.places(sensed);
        let (mut phase, mut end) = (stride.phase, stride.remaining());
        if new_phase {
            self.pressure = pressure(&phase, &places, 0.0, end);
        }
        self.handover = self.pressure;
        if end.is_infinite() {
            return;
        }

        // Each change in the centre of pressure counts with the weight of all that follows it.
        let (whole, mut last) = (preview.discount(end), self.pressure);
        for _ in 0..MOST_PHASES {
            let weight = preview.discount(end);
            if weight < NEGLIGIBLE || weight.is_nan() {
                break;
            }
            phase = phase.next(stride.wish, parameters, corners);
            let start = end;
            end += phase.duration;
            let next = pressure(&phase, &places, start, end);
            self.handover += (next - last) * (weight / whole);
            last = next;
            if end.is_infinite() {
                break;
            }
            for leg in (0..LEGS).filter(|&leg| phase.swinging[leg]) {
                places[leg] = footstep::nominal(setup, &stride.path, phase.gait, leg, end);
            }
        }
    }

    /// Chooses this tick's acceleration.
    pub fn control(
        &mut self,
        now: &Now,
        stride: &Stride,
        preview: &Preview,
        drive: &Drive,
        support: &Support,
    ) -> Demand {
        let Now { setup, sensed, dt, .. } = *now;
        let parameters = &setup.parameters;
        let outlook = preview.outlook();
        let frequency = outlook.frequency;
        let remaining = stride.remaining();
        let discount = if remaining.is_finite() { preview.discount(remaining) } else { 0.0 };
        self.lean_into(setup, stride, sensed, dt);

        // Steer the plan's capture point to the previewed one.
        let offset = outlook.lead - self.lean * outlook.compliance;
        let mut target = self.pressure.lerp(&self.handover, discount) + offset;
        let mut nominal = self.pressure;
        if parameters.sway {
            let error = self.body.capture_point(frequency) - target;
            let arm = self.body.position - self.pressure - CAPTURE_GAIN * error;
            self.acceleration = drive.stiffness * arm + drive.forcing + self.lean;
        } else {
            let path = &stride.path;
            self.body = Planar { position: path.position, velocity: path.velocity() };
            self.acceleration = path.heading * path.ramp().xy();
            (target, nominal) = (self.body.capture_point(frequency), path.position);
        }

        // Find the centre of pressure that the controller will need, and give way as far as
        // friction and the support fall short of it.
        let lag = self.body.position - sensed.body.position;
        let rate_lag = self.body.velocity - sensed.body.velocity;
        let asked = self.acceleration + setup.stiffness * lag + setup.damping * rate_lag;
        let stiffness = (drive.stiffness + sensed.burden).max(0.5 * drive.stiffness);
        let mut pressure = sensed.body.position - (asked - drive.forcing - sensed.push) / stiffness;
        if parameters.recovery && parameters.sway {
            let possible = possible_pressure(now, stride, support, nominal, pressure);
            self.acceleration += ((pressure - possible) * stiffness).cap_magnitude(MOST_YIELD);
            pressure = possible;
        }

        let error = self.body.capture_point(frequency)
            - target
            - lag
            - rate_lag * (parameters.step_gain / frequency);
        let sudden = sensed.push.cap_magnitude(MOST_LEAN) - self.lean;
        let holding = nominal + error + sudden * (PUSH_PERSISTENCE / stiffness);
        Demand {
            frequency,
            pressure,
            rest: sensed.body.capture_point(frequency) - offset,
            error,
            excess: holding - support.nearest(holding),
            growth: if stride.phase.is_swing() { 1.0 / discount.max(0.05) - 1.0 } else { 0.0 },
        }
    }

    fn lean_into(&mut self, setup: &Setup, stride: &Stride, sensed: &Sensed, dt: f64) {
        let push = sensed.push.cap_magnitude(MOST_LEAN);
        let trotting = stride.phase.gait == GaitKind::Trot;
        let upright = UPRIGHT_PUSH * setup.parameters.support_margin;
        let (margin, rate) = if trotting { (0.0, TROT_LEAN_RATE) } else { (upright, LEAN_RATE) };
        let goal = push - push.cap_magnitude(margin * GRAVITY / sensed.height);
        self.lean += (goal - self.lean) * (rate * dt);
    }
}

/// The best stand-in that friction and the support allow for a centre of pressure that is `wanted`
/// in place of the `nominal` one.
fn possible_pressure(
    now: &Now,
    stride: &Stride,
    support: &Support,
    nominal: Vector2<f64>,
    wanted: Vector2<f64>,
) -> Vector2<f64> {
    let Sensed { body, height, up, .. } = *now.sensed;
    let below = body.position + height * up.xy();
    let gripped = below + (wanted - below).cap_magnitude(now.setup.friction * height * up.z);
    let nearest = support.nearest(gripped);
    if stride.phase.gait != GaitKind::Trot {
        return nearest;
    }
    let (left, most) = (stride.path.heading * Vector2::y(), MOST_TRADE * height);
    let trade = (SIDEWAYS_TRADE * left.dot(&(gripped - nominal))).clamp(-most, most);
    support.nearest(nearest + left * trade)
}
