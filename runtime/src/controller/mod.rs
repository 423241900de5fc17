//! The whole controller: checks on its input, estimators, planner and whole-body QP in one tick.

mod config;
mod pipeline;
mod status;

pub use config::{Config, ConfigError};
pub use status::Status;

use self::pipeline::Pipeline;
use crate::control::Solution;
use crate::estimator::SurfaceEstimator;
use crate::model::{JOINTS, LEGS, Model, State};
use crate::planner::{Command, Plan};
use crate::surface::{Surface, SurfaceMotion};

/// What the robot's sensors say on one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The time, in s. The gait advances by the time between ticks.
    pub time: f64,
    /// The robot's state, in a world frame that does not move with the surface.
    pub state: State,
    /// Which feet touch the surface. Without these, the feet's heights tell.
    pub contacts: Option<[bool; LEGS]>,
}

impl Reading {
    /// A reading with no contact flags.
    pub fn new(time: f64, state: State) -> Self {
        Self { time, state, contacts: None }
    }

    /// The same reading, with a contact flag for each leg.
    #[must_use]
    pub fn with_contacts(self, contacts: [bool; LEGS]) -> Self {
        Self { contacts: Some(contacts), ..self }
    }
}

/// What one tick answers. After an invalid input, all but `torques` and `status` are as they were.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The joint torques, in N·m: always finite and within their limits.
    pub torques: [f64; JOINTS],
    /// What was wrong, if anything.
    pub status: Status,
    /// The references, with the estimate of the external load in their task.
    pub plan: Plan,
    /// The whole-body controller's forces, accelerations and iterations.
    pub solution: Solution,
    /// The surface's motion, as the controller sees it.
    pub surface: SurfaceMotion,
}

/// A controller that is told how the surface moves.
#[derive(Clone, Debug)]
pub struct Controller<M> {
    pipeline: Pipeline<M>,
}

impl<M: Model> Controller<M> {
    /// A controller for `model`. It takes its place and heading from the first reading.
    ///
    /// # Errors
    /// Fails for a setting that is out of range, or a height at which the robot cannot stand.
    pub fn new(model: M, config: &Config) -> Result<Self, ConfigError> {
        Ok(Self { pipeline: Pipeline::new(model, config)? })
    }

    /// One tick on a `surface` whose future is known. For a robot of Laikago's size it is asked
    /// from 0.05 s ago to 1.4 s ahead, and a change in its forecast takes up to 0.5 s to tell.
    pub fn tick(
        &mut self,
        reading: &Reading,
        surface: &(impl Surface + ?Sized),
        command: &Command,
    ) -> &Output {
        if self.pipeline.read(reading).is_some() {
            let forecast = |time| surface.motion(time);
            self.pipeline.act(reading, &forecast(reading.time), Some(&forecast), command);
        }
        &self.pipeline.output
    }

    /// One tick from the surface's present `motion`, as a sensor on the deck gives it. The future
    /// is predicted from the past.
    pub fn tick_present(
        &mut self,
        reading: &Reading,
        motion: &SurfaceMotion,
        command: &Command,
    ) -> &Output {
        if self.pipeline.read(reading).is_some() {
            self.pipeline.act(reading, motion, None, command);
        }
        &self.pipeline.output
    }

    /// Forgets everything, so that the next reading is the first.
    pub fn reset(&mut self) {
        self.pipeline.reset();
    }
}

/// A controller that finds the surface from its feet. No method takes a surface, so the true motion
/// cannot reach it.
#[derive(Clone, Debug)]
pub struct EstimatingController<M> {
    pipeline: Pipeline<M>,
    estimator: SurfaceEstimator,
    ignores_motion: bool,
}

impl<M: Model> EstimatingController<M> {
    /// A controller for `model` that estimates the surface's plane, velocity and acceleration. The
    /// robot should stand on the surface at the first reading.
    ///
    /// # Errors
    /// As for [`Controller::new`].
    pub fn new(model: M, config: &Config) -> Result<Self, ConfigError> {
        config.validate()?;
        let estimator = SurfaceEstimator::new(&model.description(), config.surface_bandwidth);
        Ok(Self {
            pipeline: Pipeline::new(model, &config.tolerant())?,
            estimator,
            ignores_motion: false,
        })
    }

    /// A controller that finds where the surface is but takes it to be at rest, as one for still
    /// ground does. It serves for comparison.
    ///
    /// # Errors
    /// As for [`Controller::new`].
    pub fn ignoring_motion(model: M, config: &Config) -> Result<Self, ConfigError> {
        Ok(Self { ignores_motion: true, ..Self::new(model, config)? })
    }

    /// One tick.
    pub fn tick(&mut self, reading: &Reading, command: &Command) -> &Output {
        if let Some(step) = self.pipeline.read(reading) {
            let planned = self.pipeline.output.plan.task.feet.map(|foot| foot.is_stance());
            let touching = reading.contacts.unwrap_or([true; LEGS]);
            let down = core::array::from_fn(|leg| planned[leg] && touching[leg]);
            self.estimator.update(&self.pipeline.terms, down, step);
            let mut motion = self.estimator.motion();
            if self.ignores_motion {
                let SurfaceMotion { position, world_from_surface, .. } = motion;
                motion = SurfaceMotion { position, world_from_surface, ..Default::default() };
            }
            self.pipeline.act(reading, &motion, None, command);
        }
        &self.pipeline.output
    }

    /// Forgets everything, so that the next reading is the first.
    pub fn reset(&mut self) {
        self.estimator.reset();
        self.pipeline.reset();
    }
}
