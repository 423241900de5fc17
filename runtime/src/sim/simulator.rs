//! The full-order hybrid dynamics, stepped in time.
//!
//! A step is Moreau's midpoint rule: drift half a step, add the impulses of the whole step, drift
//! again. Impulses are chosen so that no foot is below the surface at the next midpoint, and a foot
//! that sticks is at its anchor there. Smooth motion is second-order accurate with one evaluation of
//! the model a step, and an impact is plastic.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::constraints::{Constraints, Impulses};
use super::coulomb::Mode;
use super::fall::{Fall, FallCause, Trunk};
use super::foot::{FootContact, Track, least_rate};
use super::mobility::Mobility;
use super::physics::Physics;
use crate::model::{Description, JOINTS, LEGS, Model, NV, State, Terms};
use crate::surface::{Surface, SurfaceMotion};
use crate::{ConfigError, JointCommand};

/// The most that a joint or the base turns in one step, in radians, until steps are shortest.
const MAX_TURN: f64 = 0.03;
/// How many times shorter than [`Physics::step`] a step may become.
const MAX_REFINEMENT: f64 = 16.0;

/// A quadruped on a moving surface, driven by its motors alone.
///
/// A foot is a point at its centre, held one radius above the surface by unilateral contact with
/// Coulomb friction. Motors saturate at the model's torque limits, and joints have hard stops.
/// Nothing else collides: the simulation ends when the trunk tips over or reaches the surface.
#[derive(Clone)]
pub struct Simulator<'a> {
    model: &'a dyn Model,
    surface: &'a dyn Surface,
    physics: Physics,
    description: Description,
    trunk: Trunk,

    time: f64,
    state: State,
    feet: [FootContact; LEGS],
    max_slip: f64,
    at_joint_stop: bool,
    fall: Option<Fall>,

    // What one step hands to the next.
    tracks: [Track; LEGS],
    impulses: [Impulses; LEGS],
    acceleration: [f64; NV],
    /// The length of the last step, if an impact began in it.
    impact: Option<f64>,
    terms: Terms,
}

impl<'a> Simulator<'a> {
    /// Starts at time zero from `state`, whose quaternion is made unit.
    ///
    /// # Errors
    /// Names the first setting of `physics` that is out of range.
    pub fn new(
        model: &'a dyn Model,
        surface: &'a dyn Surface,
        physics: Physics,
        mut state: State,
    ) -> Result<Self, ConfigError> {
        physics.validate()?;
        drift(&mut state, 0.0);
        let mut description = model.description();
        if let Some(limits) = &physics.torque_limits {
            for (leg, limits) in description.legs.iter_mut().zip(limits.chunks_exact(3)) {
                leg.effort = Vector3::from_column_slice(limits);
            }
        }
        let mut terms = Terms::default();
        model.terms(&state, &mut terms);
        let tracks =
            soles(&description, &terms, &surface.motion(0.0)).map(|sole| Track::new(&sole));
        Ok(Self {
            model,
            surface,
            physics,
            trunk: Trunk::new(&description),
            description,
            time: 0.0,
            state,
            feet: tracks
                .map(|track| FootContact { touching: track.touching(), ..Default::default() }),
            max_slip: 0.0,
            at_joint_stop: false,
            fall: None,
            tracks,
            impulses: Default::default(),
            acceleration: [0.0; NV],
            impact: None,
            terms,
        })
    }

    /// The robot's constants, with the torque limits in force.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The world's settings.
    pub fn physics(&self) -> &Physics {
        &self.physics
    }

    /// The time of [`Simulator::state`].
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The robot's state, which stays finite.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The feet's contacts.
    pub fn feet(&self) -> &[FootContact; LEGS] {
        &self.feet
    }

    /// The longest slide of a foot in one stance so far.
    pub fn max_slip(&self) -> f64 {
        self.max_slip
    }

    /// Whether a joint bore on its stop during the last advance.
    pub fn at_joint_stop(&self) -> bool {
        self.at_joint_stop
    }

    /// The fall, after which the simulation stands still.
    pub fn fall(&self) -> Option<Fall> {
        self.fall
    }

    /// Holds `torques` until `time`, or until the robot falls. A time that is past does nothing.
    pub fn advance_to(&mut self, time: f64, torques: &[f64; JOINTS]) {
        self.drive_to(time, &JointCommand::from_torques(*torques));
    }

    /// Holds `command` until `time`, or until the robot falls. The motors close their loops on every
    /// step of the physics. A time that is past does nothing.
    pub fn drive_to(&mut self, time: f64, command: &JointCommand) {
        let start = self.time;
        if self.fall.is_some() || time <= start || !time.is_finite() {
            return;
        }
        self.at_joint_stop = false;
        for foot in &mut self.feet {
            foot.force = Vector3::zeros();
        }

        while self.time < time && self.fall.is_none() {
            // Divide what is left evenly, forgiving the rounding of times.
            let fastest = self.state.v[3..].iter().fold(0.0, |most, rate| rate.abs().max(most));
            // A longer step than the one that began an impact would overshoot the surface.
            let wanted = (MAX_TURN / fastest).min(self.impact.unwrap_or(f64::INFINITY));
            let longest = wanted.clamp(self.physics.step / MAX_REFINEMENT, self.physics.step);
            let steps = ((time - self.time) / longest - 1e-6).ceil();
            let end = if steps > 1.0 { self.time + (time - self.time) / steps } else { time };
            let cause = self.step_to(end, &self.motor_torques(command), time - start);
            self.fall = cause.map(|cause| Fall { time: self.time, cause });
        }
    }

    /// The torques that the motors give for `command` now.
    fn motor_torques(&self, command: &JointCommand) -> [Vector3<f64>; LEGS] {
        let wanted =
            command.torques_at(&self.state.joint_positions(), &self.state.joint_velocities());
        core::array::from_fn(|leg| {
            let limits = &self.description.legs[leg].effort;
            Vector3::from_fn(|joint, _| {
                wanted[3 * leg + joint].clamp(-limits[joint], limits[joint])
            })
        })
    }

    /// Takes one step, whose impulses count toward the mean forces over `period`.
    fn step_to(
        &mut self,
        end: f64,
        torques: &[Vector3<f64>; LEGS],
        period: f64,
    ) -> Option<FallCause> {
        // Evaluate the model at the midpoint, with a velocity predicted from the last step.
        let step = end - self.time;
        let mut next = self.state;
        drift(&mut next, 0.5 * step);
        let mut middle = next;
        for (velocity, acceleration) in middle.v.iter_mut().zip(&self.acceleration) {
            *velocity += 0.5 * step * acceleration;
        }
        self.model.terms(&middle, &mut self.terms);
        self.physics.payload.add_to(&middle, &mut self.terms);
        let surface = self.surface.motion(self.time + 0.5 * step);
        let soles = soles(&self.description, &self.terms, &surface);
        self.follow_feet(&soles);

        // Add the impulses of motors, gravity and pushes, then those of contacts and stops.
        let terms = &self.terms;
        let mobility = Mobility::new(terms);
        let push = terms.world_from_base.tr_mul(&self.physics.mean_push(self.time, end));
        let on_base = (push.fixed_resize::<6, 1>(0.0) - terms.bias_base) * step;
        let on_legs = core::array::from_fn(|leg| (torques[leg] - terms.legs[leg].bias) * step);
        let mut velocity = mobility.after(&next.v, on_base, &on_legs);
        let constraints = Constraints {
            terms,
            mobility: &mobility,
            surface_from_world: surface.world_from_surface.matrix().transpose(),
            friction: self.physics.friction,
            offsets: core::array::from_fn(|leg| {
                self.contact_offset(leg, &soles[leg], &surface, step)
            }),
            rate_bounds: core::array::from_fn(|leg| self.rate_bounds(leg, &middle, step)),
        };
        let before = self.impulses;
        constraints.solve(&mut velocity, &mut self.impulses);

        // Finish the step.
        next.v[..6].copy_from_slice(velocity.base.as_slice());
        for (leg, rates) in next.v[6..].chunks_exact_mut(3).enumerate() {
            rates.copy_from_slice(mobility.rates(&velocity, leg).as_slice());
        }
        drift(&mut next, 0.5 * step);
        if !next.q.iter().chain(&next.v).all(|value| value.abs() < 1e12) {
            return Some(FallCause::Diverged);
        }

        // Record the contacts.
        for (leg, (foot, now)) in self.feet.iter_mut().zip(&self.impulses).enumerate() {
            self.at_joint_stop |= now.stops != Vector3::zeros();
            foot.touching = now.mode != Mode::Free || self.tracks[leg].touching();
            foot.force += surface.world_from_surface * now.foot / period;
        }

        // An impact takes two steps, whose jumps in velocity say nothing of the next acceleration.
        let struck = self.impulses.iter().zip(&before).any(|(now, before)| now.strikes(before));
        let smooth = !struck && self.impact.is_none();
        self.impact = struck.then_some(step);
        let rate = if smooth { 1.0 / step } else { 0.0 };
        self.acceleration =
            core::array::from_fn(|index| (next.v[index] - self.state.v[index]) * rate);
        (self.time, self.state) = (end, next);
        let position = middle.base_position();
        self.trunk.fall_cause(&position, &terms.world_from_base, &surface)
    }

    fn follow_feet(&mut self, soles: &[Vector3<f64>; LEGS]) {
        for (leg, sole) in soles.iter().enumerate() {
            self.feet[leg].slip = self.tracks[leg].moved_to(sole, self.impulses[leg].mode);
            self.max_slip = self.max_slip.max(self.feet[leg].slip);
        }
    }

    /// What turns a foot's J v into its mean velocity over the surface until the next midpoint, less
    /// the velocity that would take it to its anchor.
    fn contact_offset(
        &self,
        leg: usize,
        sole: &Vector3<f64>,
        surface: &SurfaceMotion,
        step: f64,
    ) -> Vector3<f64> {
        let foot = &self.terms.legs[leg];
        let ground = surface.velocity_at(&foot.foot_position);
        let coriolis = 2.0 * surface.angular_velocity.cross(&(foot.foot_velocity - ground));
        let drift = foot.foot_drift - surface.acceleration_at(&foot.foot_position) - coriolis;
        surface.world_from_surface.inverse_transform_vector(&(drift * (0.5 * step) - ground))
            - self.tracks[leg].target_velocity(sole, step)
    }

    /// The joint rates that reach the stops at the next midpoint.
    fn rate_bounds(&self, leg: usize, middle: &State, step: f64) -> [Vector3<f64>; 2] {
        let limits = &self.description.legs[leg];
        let angles = middle.leg_positions(leg);
        [
            (angles - limits.lower).map(|gap| least_rate(gap, step)),
            (limits.upper - angles).map(|gap| -least_rate(gap, step)),
        ]
    }
}

/// Each foot's centre in the surface's coordinates, lowered by its radius.
fn soles(
    description: &Description,
    terms: &Terms,
    surface: &SurfaceMotion,
) -> [Vector3<f64>; LEGS] {
    core::array::from_fn(|leg| {
        let radius = description.legs[leg].foot_radius;
        surface.to_surface(&terms.legs[leg].foot_position) - Vector3::z() * radius
    })
}

/// Moves the configuration at constant `state.v` for a short `time`, to third order.
pub(super) fn drift(state: &mut State, time: f64) {
    let State { q, v } = state;
    let shift = Vector3::new(v[0], v[1], v[2]) * time;
    let turn = Vector3::new(v[3], v[4], v[5]) * time;
    let before = UnitQuaternion::new_unchecked(Quaternion::new(q[6], q[3], q[4], q[5]));
    let shift = before * (shift + turn.cross(&(shift / 2.0 + turn.cross(&shift) / 6.0)));
    let rotation = Quaternion::from_parts(1.0, turn * (0.5 + turn.norm_squared() / 24.0));
    q[3..7].copy_from_slice((before.quaternion() * rotation).normalize().coords.as_slice());
    for (position, shift) in q.iter_mut().zip(&shift) {
        *position += shift;
    }
    for (angle, rate) in q[7..].iter_mut().zip(&v[6..]) {
        *angle += rate * time;
    }
}
