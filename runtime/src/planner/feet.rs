//! Which feet are down, where the others will land, and their references.

use nalgebra::{Vector2, Vector3};

use super::balance::Demand;
use super::footstep;
use super::pendulum::PointMotion;
use super::sense::Sensed;
use super::stride::Stride;
use super::support::Support;
use super::swing::Swing;
use super::{Now, Plan, Setup};
use crate::Status;
use crate::control::Foot;
use crate::model::LEGS;

/// The share of a swing after which a touch counts as touchdown.
const EARLIEST_TOUCHDOWN: f64 = 0.6;
/// A foot that should be down has lost the surface at this height, in leg lengths.
const LOST_HEIGHT: f64 = 0.025;
/// How hard a foot that hovers below that height is drawn down, in 1/s².
const HOVER_STIFFNESS: f64 = 400.0;
/// The share of a swing after which its target stays put.
const LAST_RETARGET: f64 = 0.85;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Mode {
    #[default]
    Down,
    Swinging,
    /// It should be down, and descends until it is.
    Seeking,
}

#[derive(Clone, Copy, Debug, Default)]
struct Leg {
    mode: Mode,
    swing: Swing,
    /// Where it would land with no error to correct, and where it is to land.
    nominal: Vector2<f64>,
    target: Vector2<f64>,
}

impl Leg {
    fn new(mode: Mode, foot: &Vector3<f64>) -> Self {
        Self { mode, swing: Swing::new(foot), nominal: foot.xy(), target: foot.xy() }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Feet([Leg; LEGS]);

impl Feet {
    pub fn new(sensed: &Sensed) -> Self {
        Self(sensed.feet.map(|foot| Leg::new(Mode::Down, &foot)))
    }

    /// Goes on from where the feet are now.
    pub fn carry_over(&mut self, sensed: &Sensed) {
        for (leg, foot) in self.0.iter_mut().zip(&sensed.feet) {
            *leg = Leg::new(leg.mode, &foot.xy().push(0.0));
        }
    }

    pub fn is_down(&self, leg: usize) -> bool {
        self.0[leg].mode == Mode::Down
    }

    pub fn nominal(&self, leg: usize) -> Vector2<f64> {
        self.0[leg].nominal
    }

    /// Where each foot was last asked to be.
    pub fn references(&self) -> [Vector2<f64>; LEGS] {
        self.0.each_ref().map(|leg| leg.swing.along.position)
    }

    /// Where each foot stands, or would land with no error to correct.
    pub fn places(&self, sensed: &Sensed) -> [Vector2<f64>; LEGS] {
        core::array::from_fn(|index| match &self.0[index] {
            leg if leg.mode == Mode::Swinging => leg.nominal,
            _ => sensed.feet[index].xy(),
        })
    }

    pub fn support(&self, setup: &Setup, sensed: &Sensed) -> Support {
        Support::new(&sensed.footprints(), &setup.stance.corners, |leg| self.is_down(leg))
    }

    /// Lifts feet on schedule, and puts them down when they touch, early or late.
    pub fn switch(&mut self, setup: &Setup, stride: &Stride, sensed: &Sensed, new_phase: bool) {
        let lost_height = LOST_HEIGHT * setup.stance.leg_length;
        for (index, leg) in self.0.iter_mut().enumerate() {
            let (foot, touching) = (&sensed.feet[index], sensed.touching[index]);
            let lost = sensed.strained[index] || !touching && foot.z > lost_height;
            match leg.mode {
                _ if new_phase && stride.phase.swinging[index] => {
                    *leg = Leg::new(Mode::Swinging, foot);
                }
                Mode::Down if lost => *leg = Leg::new(Mode::Seeking, foot),
                Mode::Down => {}
                Mode::Swinging | Mode::Seeking if new_phase => {
                    leg.mode = if lost { Mode::Seeking } else { Mode::Down };
                }
                Mode::Swinging => match stride.timing().progress {
                    EARLIEST_TOUCHDOWN.. if touching => leg.mode = Mode::Down,
                    1.0.. => leg.mode = Mode::Seeking,
                    _ => {}
                },
                Mode::Seeking if touching && !lost => leg.mode = Mode::Down,
                Mode::Seeking => {}
            }
        }
    }

    /// Updates the swinging feet's nominal footholds.
    pub fn aim(&mut self, setup: &Setup, stride: &Stride) {
        for (index, leg) in self.0.iter_mut().enumerate() {
            if leg.mode == Mode::Swinging {
                let ahead = stride.remaining();
                leg.nominal =
                    footstep::nominal(setup, &stride.path, stride.phase.gait, index, ahead);
            }
        }
    }

    /// Writes the feet's references and footholds.
    pub fn plan(&mut self, now: &Now, stride: &Stride, demand: &Demand, plan: &mut Plan) {
        let Now { setup, observation, sensed, surface, dt } = *now;
        let normal = surface.normal();
        for (index, leg) in self.0.iter_mut().enumerate() {
            let (foot, gap) = (&observation.feet[index], sensed.feet[index].z);
            if leg.mode == Mode::Down {
                let hovering = if sensed.touching[index] { 0.0 } else { gap.max(0.0) };
                plan.footholds[index] = *foot;
                plan.task.feet[index] = Foot::Stance {
                    normal,
                    velocity: surface.velocity_at(foot),
                    acceleration: surface.acceleration_at(foot)
                        - normal * (HOVER_STIFFNESS * hovering),
                };
                continue;
            }

            let standing = setup.stance.foot_radii[index] * Vector3::z();
            let [position, velocity, acceleration] = if leg.mode == Mode::Swinging {
                let timing = stride.timing();
                if setup.parameters.offline {
                    leg.target = leg.nominal;
                } else if timing.progress < LAST_RETARGET {
                    let wanted = footstep::adapted(leg.nominal, demand);
                    let ahead = timing.remaining();
                    leg.target = footstep::reachable(now, &stride.path, index, wanted, ahead);
                    if leg.target != wanted {
                        plan.status |= Status::STEP_LIMITED;
                    }
                }
                let lift = setup.parameters.gait(stride.phase.gait).swing_height;
                leg.swing.arch(leg.target, lift, timing, dt)
            } else {
                leg.target = footstep::reachable(now, &stride.path, index, leg.target, 0.0);
                leg.swing.seek(leg.target, gap, dt)
            };
            let mut motion = PointMotion::on(surface, position + standing, velocity, acceleration);
            let radius = setup.stance.reaches[index].radius;
            keep_within(&mut motion, &sensed.hips[index], &observation.base_velocity, radius);
            let PointMotion { position, velocity, acceleration } = motion;
            plan.footholds[index] = surface.to_world(&(leg.target.push(0.0) + standing));
            plan.task.feet[index] = Foot::Swing { position, velocity, acceleration };
        }
    }
}

/// Stops a reference from leaving the ball of `radius` around a moving `hip`.
fn keep_within(
    motion: &mut PointMotion,
    hip: &Vector3<f64>,
    hip_velocity: &Vector3<f64>,
    radius: f64,
) {
    let arm = motion.position - hip;
    if arm.norm_squared() > radius * radius {
        let outward = arm.normalize();
        motion.position = hip + outward * radius;
        motion.velocity -= outward * outward.dot(&(motion.velocity - hip_velocity)).max(0.0);
        motion.acceleration -= outward * outward.dot(&motion.acceleration).max(0.0);
    }
}
