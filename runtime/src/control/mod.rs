//! The whole-body controller: from references and contacts to joint torques.
//!
//! [`WholeBody`] solves Iqbal and Gu's quadratic program each tick. It needs no planner: give it
//! your own [`Task`].
//!
//! ```
//! use sealegs::control::{BaseReference, Foot, Parameters, Status, Task, WholeBody};
//! use sealegs::model::{Model, State, Terms};
//! use sealegs::nalgebra::Vector3;
//! use sealegs::robots::Laikago;
//!
//! let mut state = State { q: [0.0; 19], v: [0.0; 18] };
//! state.q[..7].copy_from_slice(&[0.0, 0.0, 0.42, 0.0, 0.0, 0.0, 1.0]);
//! state.q[7..].copy_from_slice(&[0.0, 0.67, -1.34].repeat(4));
//! let mut terms = Terms::default();
//! Laikago.terms(&state, &mut terms);
//!
//! // Stand still on level ground.
//! let base = BaseReference { position: Vector3::new(0.0, 0.0, 0.42), ..Default::default() };
//! let rest = Vector3::zeros();
//! let foot = Foot::Stance { normal: Vector3::z(), velocity: rest, acceleration: rest };
//! let mut controller = WholeBody::new(&Laikago.description(), Parameters::default())?;
//! let solution = controller.solve(&state, &terms, &Task::new(base, [foot; 4]));
//!
//! assert_eq!(solution.status, Status::Exact);
//! let support: f64 = solution.forces.iter().map(|force| force.z).sum();
//! assert!((support - Laikago.description().mass * sealegs::GRAVITY).abs() < 1e-6);
//! # Ok::<(), sealegs::control::ParameterError>(())
//! ```

mod cone;
mod demand;
#[cfg(feature = "osqp")]
mod full;
mod limits;
mod parameters;
mod reduced;
mod solution;
mod task;
#[cfg(test)]
mod tests;
mod tick;

pub use parameters::{Gains, Law, ParameterError, Parameters, Relaxation, Solver};
pub use solution::{Solution, Status};
pub use task::{BaseReference, Foot, Task};

use crate::GRAVITY;
use crate::model::{Description, State, Terms};
use crate::qp::{Effort, Failure};
use demand::Demand;
use limits::Limits;
use reduced::Reduced;
use tick::{Motion, Tick};

/// The whole-body QP controller.
///
/// It meets the contact and output equalities exactly when cones, torque limits and joint limits
/// allow, at the least cost. Otherwise it keeps the contacts and those limits, and comes as near to
/// the outputs as it can.
#[derive(Clone, Debug)]
pub struct WholeBody {
    description: Description,
    parameters: Parameters,
    limits: Limits,
    previous: Solution,
    solvers: Solvers,
}

/// What the solvers remember between ticks.
#[derive(Clone, Debug, Default)]
struct Solvers {
    effort: Effort,
    #[cfg(feature = "osqp")]
    full: full::Full,
}

impl WholeBody {
    /// A controller for the robot that `description` describes.
    ///
    /// # Errors
    /// If a parameter is out of range.
    pub fn new(description: &Description, parameters: Parameters) -> Result<Self, ParameterError> {
        parameters.validate()?;
        Ok(Self {
            description: description.clone(),
            limits: Limits::new(description, &parameters),
            parameters,
            previous: Solution::default(),
            solvers: Solvers::default(),
        })
    }

    /// The settings in use.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// Changes the settings from the next tick on.
    ///
    /// # Errors
    /// If a parameter is out of range; the old settings then stay.
    pub fn set_parameters(&mut self, parameters: Parameters) -> Result<(), ParameterError> {
        parameters.validate()?;
        self.limits = Limits::new(&self.description, &parameters);
        self.parameters = parameters;
        Ok(())
    }

    /// Forgets the last tick: its command, which the cost stays near, and its active constraints.
    pub fn reset(&mut self) {
        self.previous = Solution::default();
        self.solvers = Solvers::default();
    }

    /// The torques for `task`, given the model's `terms` at `state`.
    ///
    /// Whatever the input, they are finite and within the limits, and the status says how well they
    /// meet the task. An invalid input leaves no trace in later ticks.
    pub fn solve(&mut self, state: &State, terms: &Terms, task: &Task) -> Solution {
        let invalid = || Solution { status: Status::InvalidInput, ..Solution::default() };
        let Self { parameters, limits, previous, solvers, .. } = self;
        let demand = Demand::new(parameters, state, terms, task);
        if !demand.is_finite() {
            return invalid();
        }
        let tick = Tick { parameters, limits, state, terms, demand: &demand, previous };
        let (motion, status) = solvers.solve(&tick);
        let Some(solution) = Solution::new(&tick, &motion, status, solvers.effort.iterations)
        else {
            return invalid();
        };
        // An absurd input gives absurd forces, which the next tick must not stay near.
        let absurd = 20.0 * GRAVITY * self.description.mass;
        if solution.forces.iter().all(|force| force.norm_squared() < absurd * absurd) {
            self.previous = solution;
        }
        solution
    }
}

impl Solvers {
    /// Tries the exact problem, then the relaxed one.
    fn solve(&mut self, tick: &Tick) -> (Motion, Status) {
        self.effort.iterations = 0;
        self.effort.max_iterations = tick.parameters.max_iterations;
        let constrained = tick.parameters.law == Law::Qp;
        if let Some(motion) = self.solve_exact(tick, constrained) {
            let singular = tick.demand.legs.iter().any(|leg| leg.singular);
            return (motion, if singular { Status::Relaxed } else { Status::Exact });
        }
        match Reduced::new(tick).solve_relaxed(constrained.then_some(&mut self.effort)) {
            (motion, None) => (motion, Status::Relaxed),
            (motion, Some(Failure::IterationLimit)) => (motion, Status::IterationLimit),
            (motion, Some(Failure::Infeasible)) => (motion, Status::Saturated),
        }
    }

    fn solve_exact(&mut self, tick: &Tick, constrained: bool) -> Option<Motion> {
        // Two feet cannot turn the body about the line through them.
        if tick.stance_legs().count() < 3 {
            return None;
        }
        let cheapest = tick.exact_motion(tick.cheapest_forces()?);
        if !constrained {
            return Some(cheapest);
        }
        if !tick.keeps_joints_clear(&cheapest.accelerations) {
            return None;
        }
        #[cfg(feature = "osqp")]
        if tick.parameters.solver == Solver::Osqp
            && let Some((motion, iterations)) = self.full.solve(tick)
        {
            self.effort.iterations = iterations;
            return Some(motion);
        }
        if tick.surely_allows(&cheapest) {
            return Some(cheapest);
        }
        Reduced::new(tick).solve_exact(&mut self.effort).ok()
    }
}
