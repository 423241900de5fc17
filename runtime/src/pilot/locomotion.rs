//! A robot on its feet: one of the planners, then whole-body control.

use super::PlannerKind;
use crate::control::{self, Gains, Solution, SolveStatus, WholeBody};
use crate::fusion::{Belief, Expectation, Forecast};
use crate::model::{Description, LEGS};
use crate::physique::Physique;
use crate::planner::{MotionPlanner, Observation, Plan, Planner};
use crate::predictive::{Predictive, Style};
use crate::surface::Surface;
use crate::{Command, Config, ConfigError, Status};

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a pilot has one, and no heap")]
enum AnyPlanner {
    /// It starts from the first belief.
    Predictive(Style, Option<Predictive>),
    CapturePoint(Planner),
}

#[derive(Clone, Debug)]
pub(super) struct Locomotion {
    /// The base's height when it stands.
    pub height: f64,
    pub plan: Plan,
    pub solution: Solution,
    planner: AnyPlanner,
    whole_body: WholeBody,
    /// The time since it took over.
    time: f64,
}

impl Locomotion {
    pub fn new(robot: &Description, config: &Config) -> Result<Self, ConfigError> {
        let (planner, height, control) = match config.pilot.planner {
            PlannerKind::Predictive => {
                // The planner is the feedback on the base, and the motors are that on the feet.
                let none = Gains::uniform(0.0, 0.0);
                let control = control::Parameters {
                    position_gains: none,
                    orientation_gains: none,
                    swing_gains: none,
                    contact_damping: 0.0,
                    friction_margin: 0.0,
                    min_normal_force: 0.0,
                    ..config.control
                };
                let own = &config.pilot;
                let style = Style {
                    height: own.height,
                    swing_time: own.swing_time,
                    swing_height: own.swing_height,
                };
                (AnyPlanner::Predictive(style, None), own.height, control)
            }
            PlannerKind::CapturePoint => {
                let control = config.tolerant().control;
                let planner = Planner::new(robot, config.planner)?.tracked_by(&control);
                (AnyPlanner::CapturePoint(planner), config.planner.height, control)
            }
        };
        let whole_body = WholeBody::new(robot, control)?;
        Ok(Self {
            height,
            plan: Plan::default(),
            solution: Solution::default(),
            planner,
            whole_body,
            time: 0.0,
        })
    }

    /// Forgets everything, so that the next belief is the first.
    pub fn reset(&mut self) {
        match &mut self.planner {
            AnyPlanner::Predictive(_, planner) => *planner = None,
            AnyPlanner::CapturePoint(planner) => planner.reset(),
        }
        self.whole_body.reset();
        (self.plan, self.solution, self.time) = Default::default();
    }

    /// Plans and solves a tick, `dt` after the last.
    pub fn update(
        &mut self,
        physique: &Physique,
        belief: &Belief,
        forecast: Option<&Forecast>,
        command: &Command,
        dt: f64,
    ) -> Status {
        self.time += dt;
        match &mut self.planner {
            AnyPlanner::Predictive(style, planner) => {
                let planner =
                    planner.get_or_insert_with(|| Predictive::new(physique, *style, belief));
                planner.update(physique, belief, forecast, command, dt);
                self.plan = planner.plan;
                self.whole_body.set_friction(planner.friction);
            }
            AnyPlanner::CapturePoint(planner) => {
                let Belief { state, terms, load, .. } = belief;
                let [weight, tipping] =
                    load.weight(&terms.world_from_base, &belief.specific_force());
                let mut observation = Observation::new(self.time, state, terms);
                observation.contacts = Some(belief.touching);
                observation.external_force = weight + load.force;
                observation.external_torque = tipping + load.torque;
                let forecast = forecast.map(|forecast| forecast.starting_at(self.time));
                let forecast = forecast.as_ref().map(|forecast| forecast as &dyn Surface);
                self.plan = *planner.plan(&observation, &belief.deck, forecast, command);
            }
        }
        self.solution = self.whole_body.solve(&belief.state, &belief.terms, &self.plan.task);
        self.plan.status
            | match self.solution.status {
                SolveStatus::Exact | SolveStatus::Relaxed => Status::empty(),
                SolveStatus::IterationLimit => Status::ITERATION_LIMIT,
                SolveStatus::Saturated => Status::SATURATED,
                SolveStatus::InvalidInput => Status::INVALID_STATE,
            }
    }

    /// What the last plan, made on the `belief`, expects of each foot.
    pub fn expectations(&self, belief: &Belief) -> [Expectation; LEGS] {
        self.plan.task.feet.each_ref().map(|foot| Expectation::of(foot, &belief.deck))
    }
}
