//! The capture-point planner: from a command and a surface's motion to references for base and feet.
//!
//! Everything is planned in the surface's coordinates. On each tick the gait moves on, the centre
//! of mass follows a pendulum toward previewed centres of pressure, and the error in its capture
//! point moves the next footsteps. `docs/method.md` gives the equations.

mod balance;
mod capture_point;
mod feet;
mod footstep;
mod parameters;
mod path;
mod pendulum;
mod posture;
mod preview;
mod schedule;
mod sense;
mod stride;
mod support;
mod swing;
mod trend;

pub use capture_point::CapturePoint;
pub use parameters::{Command, Gait, GaitKind, Parameters};
pub use sense::Observation;

use nalgebra::Vector3;

use self::balance::Balance;
use self::feet::Feet;
use self::pendulum::{Drive, Pendulum, Planar};
use self::posture::Posture;
use self::preview::Preview;
use self::sense::Sensed;
use self::stride::Stride;
use self::trend::Trend;
use crate::clock::{Clock, Step};
use crate::control::{self, BaseReference, Foot, Task};
use crate::kinematics::Stance;
use crate::model::{Description, LEGS};
use crate::surface::{Surface, SurfaceMotion};
use crate::{ConfigError, Status};

/// One tick's references. Points are in the world frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The base's and the feet's references, and which feet are down.
    pub task: Task,
    /// Where each foot's centre stands, or is to land.
    pub footholds: [Vector3<f64>; LEGS],
    /// The robot's capture point, on the surface. There is none in free fall.
    pub capture_point: Option<Vector3<f64>>,
    /// The planned centre of pressure, on the surface.
    pub center_of_pressure: Vector3<f64>,
    /// The gait in progress, which differs from the command's during a change or a recovery.
    pub gait: GaitKind,
    /// What the planner found wrong. After an invalid input, the references are the last good ones.
    pub status: Status,
}

impl Default for Plan {
    fn default() -> Self {
        let zero = Vector3::zeros();
        let foot = Foot::Stance { normal: Vector3::z(), velocity: zero, acceleration: zero };
        Self {
            task: Task::new(BaseReference::default(), [foot; LEGS]),
            footholds: [zero; LEGS],
            capture_point: None,
            center_of_pressure: zero,
            gait: GaitKind::Stand,
            status: Status::empty(),
        }
    }
}

/// The planner. It takes its place and heading from the first observation.
#[derive(Clone, Debug)]
pub struct Planner {
    setup: Setup,
    clock: Clock,
    progress: Option<Progress>,
    plan: Plan,
}

/// What does not change while the planner runs.
#[derive(Clone, Debug)]
struct Setup {
    parameters: Parameters,
    stance: Stance,
    mass: f64,
    /// The robot's size against the paper's, and the square root of that.
    length_scale: f64,
    time_scale: f64,
    /// K_p, K_d and μ of the controller that tracks the plan.
    stiffness: f64,
    damping: f64,
    friction: f64,
}

/// What does.
#[derive(Clone, Debug)]
struct Progress {
    pendulum: Pendulum,
    preview: Preview,
    trend: Trend,
    stride: Stride,
    balance: Balance,
    feet: Feet,
    posture: Posture,
    last: Sensed,
}

/// What every part may read of the present tick.
#[derive(Clone, Copy)]
struct Now<'a> {
    setup: &'a Setup,
    observation: &'a Observation,
    sensed: &'a Sensed,
    surface: &'a SurfaceMotion,
    dt: f64,
}

/// The surface's motion at a time, where its future is known.
pub(crate) type Forecast<'a> = Option<&'a dyn Fn(f64) -> SurfaceMotion>;

impl Planner {
    /// A planner for the robot that `description` describes.
    ///
    /// # Errors
    /// Fails for a setting that is out of range, or legs that are not a quadruped's.
    pub fn new(description: &Description, parameters: Parameters) -> Result<Self, ConfigError> {
        let stance = Stance::new(description)?;
        parameters.validate()?;
        let length_scale = stance.leg_length / parameters::PAPER_LEG_LENGTH;
        let setup = Setup {
            parameters,
            stance,
            mass: description.mass,
            length_scale,
            time_scale: libm::sqrt(length_scale),
            stiffness: 0.0,
            damping: 0.0,
            friction: 0.0,
        };
        let planner =
            Self { setup, clock: Clock::default(), progress: None, plan: Plan::default() };
        Ok(planner.tracked_by(&control::Parameters::default()))
    }

    /// Tells the planner the gains and friction of the controller that tracks its plan, from which
    /// it knows when to give way. It otherwise assumes the paper's.
    #[must_use]
    pub fn tracked_by(mut self, control: &control::Parameters) -> Self {
        self.setup.stiffness = control.position_gains.stiffness.xy().mean();
        self.setup.damping = control.position_gains.damping.xy().mean();
        self.setup.friction = control.friction * (1.0 - control.friction_margin);
        self
    }

    /// Forgets everything, so that the next observation is the first.
    pub fn reset(&mut self) {
        (self.clock, self.progress) = (Clock::default(), None);
    }

    /// Plans one tick on a `surface` whose future is known.
    pub fn update(
        &mut self,
        observation: &Observation,
        surface: &(impl Surface + ?Sized),
        command: &Command,
    ) -> &Plan {
        let forecast = |time| surface.motion(time);
        self.update_with(observation, &forecast(observation.time), Some(&forecast), command)
    }

    /// Plans one tick from the surface's present `motion`, predicting its future from its past.
    pub fn update_present(
        &mut self,
        observation: &Observation,
        motion: &SurfaceMotion,
        command: &Command,
    ) -> &Plan {
        self.update_with(observation, motion, None, command)
    }

    pub(crate) fn update_with(
        &mut self,
        observation: &Observation,
        surface: &SurfaceMotion,
        forecast: Forecast,
        command: &Command,
    ) -> &Plan {
        self.plan.status = observation.faults() | sense::surface_faults(surface);
        if !self.plan.status.is_empty() {
            return &self.plan;
        }
        let step = self.clock.advance(observation.time);
        self.plan.status = step.status();
        let mut command = *command;
        if !(command.velocity.norm_squared() + command.yaw_rate * command.yaw_rate).is_finite() {
            self.plan.status |= Status::INVALID_COMMAND;
            command = Command::default();
        }

        let setup = &self.setup;
        let progress = match &mut self.progress {
            Some(progress) => progress,
            empty => empty.insert(Progress::new(setup, observation, surface, &command)),
        };
        progress.tick(setup, step, observation, (surface, forecast), &command, &mut self.plan);
        &self.plan
    }
}

impl Progress {
    fn new(
        setup: &Setup,
        observation: &Observation,
        surface: &SurfaceMotion,
        command: &Command,
    ) -> Self {
        let height = setup.parameters.height;
        let foot_radius = setup.stance.foot_radii.iter().sum::<f64>() / LEGS as f64;
        let above_base = observation.center_of_mass.z - observation.base_position.z;
        let pendulum = Pendulum {
            height: (height - foot_radius + above_base).clamp(0.5 * height, 2.0 * height),
            foot_radius,
        };
        let sensed = Sensed::new(setup, &pendulum, observation, surface);
        Self {
            pendulum,
            preview: Preview::new(setup.parameters.capture_point, pendulum.still_stiffness()),
            trend: Trend::default(),
            stride: Stride::new(setup, &sensed, command),
            balance: Balance::new(&sensed),
            feet: Feet::new(&sensed),
            posture: Posture::new(setup, &pendulum, &sensed, observation, surface),
            last: sensed,
        }
    }

    fn tick(
        &mut self,
        setup: &Setup,
        step: Step,
        observation: &Observation,
        (surface, forecast): (&SurfaceMotion, Forecast),
        command: &Command,
        plan: &mut Plan,
    ) {
        let Self { pendulum, preview, trend, stride, balance, feet, posture, last } = self;
        let dt = step.dt();
        balance.advance(dt);

        // See where the robot is. After a break in time or place, carry the plan over to it.
        let mut sensed = Sensed::new(setup, pendulum, observation, surface);
        let mut broken = step.is_break();
        if setup.parameters.offline {
            sensed.imagine(balance.body, feet, stride);
        } else if broken || sensed.is_far_from(last, setup) {
            broken = true;
            stride.carry_over(last, &sensed);
            *balance = Balance::new(&sensed);
            feet.carry_over(&sensed);
            *posture = Posture::new(setup, pendulum, &sensed, observation, surface);
        }
        *last = sensed;
        let now = Now { setup, observation, sensed: &sensed, surface, dt };

        // Move the gait on.
        let new_phase = stride.advance(setup, dt, feet, &sensed);
        let new_wish = stride.obey(setup, command, &mut plan.status);
        feet.switch(setup, stride, &sensed, new_phase);

        // Look ahead.
        let still = pendulum.still_stiffness();
        let footing = pendulum.footing(surface, &balance.body);
        let drive = pendulum.drive(surface, &footing.acceleration);
        let falling = drive.stiffness <= 0.0;
        let drive = preview.bounded(drive);
        if forecast.is_none() {
            trend.observe(&drive, still, dt);
        }
        let coming = |ahead: f64| -> Drive {
            let Some(forecast) = forecast else { return trend.predict(still, ahead) };
            let surface = forecast(observation.time + ahead);
            let position = stride.path.pose(ahead.max(0.0)).translation.vector;
            let body = Planar { position, velocity: stride.path.velocity() };
            pendulum.drive(&surface, &pendulum.footing(&surface, &body).acceleration)
        };
        let new_knot = preview.advance(dt, forecast.is_some(), coming);
        if broken {
            preview.fill(coming);
        }
        if new_phase || new_wish || new_knot || broken {
            feet.aim(setup, stride);
            balance.look_ahead(&now, stride, feet, preview, new_phase || broken);
        }

        // Balance, and leave to the footsteps what the feet that are down cannot do.
        let support = feet.support(setup, &sensed);
        let demand = balance.control(&now, stride, preview, &drive, &support);
        stride.react(setup, &demand, feet, &sensed);
        feet.plan(&now, stride, &demand, plan);
        plan.task.base = posture.plan(&now, balance, &stride.path, &footing);
        plan.task.external_force = observation.external_force;
        plan.task.external_torque = observation.external_torque;

        let capture_point = sensed.body.capture_point(demand.frequency);
        plan.capture_point = (!falling).then(|| surface.to_world(&capture_point.push(0.0)));
        plan.center_of_pressure = surface.to_world(&demand.pressure.push(0.0));
        plan.gait = stride.phase.gait;
        plan.status.set(Status::FREE_FALL, falling);
        plan.status.set(Status::NO_CONTACT, !sensed.touching.contains(&true));
    }
}
