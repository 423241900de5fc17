//! The whole-body controller's gains, weights and limits.

use nalgebra::Vector3;

use crate::model::JOINTS;

/// The whole-body controller's settings. The defaults are the paper's, where it states them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Feedback on the base's position.
    pub position_gains: Gains,
    /// Feedback on the base's orientation.
    pub orientation_gains: Gains,
    /// Feedback on a swing foot's position.
    pub swing_gains: Gains,
    /// Feedback on a stance foot's velocity over the surface, in 1/s.
    pub contact_damping: f64,
    /// The cost of squared torque: the first block of Q.
    pub torque_weight: f64,
    /// The cost of squared contact force: the second block of Q.
    pub force_weight: f64,
    /// The cost of squared change in torque since the last tick: the first block of W.
    pub torque_change_weight: f64,
    /// The cost of squared change in contact force: the second block of W.
    pub force_change_weight: f64,
    /// The friction coefficient μ.
    pub friction: f64,
    /// The fraction of μ that is kept in reserve.
    pub friction_margin: f64,
    /// The least normal force on a stance foot, in N.
    pub min_normal_force: f64,
    /// Torque limits that replace the model's, in N·m.
    pub torque_limits: Option<[f64; JOINTS]>,
    /// How fast a joint may close on a limit, in 1/s: it brakes no later than a critically damped
    /// spring of this frequency would. Zero ignores the limits.
    pub joint_limit_rate: f64,
    /// How far short of its limits a joint stops, in rad.
    pub joint_limit_margin: f64,
    /// Which outputs give way first when not all can be met.
    pub relaxation: Relaxation,
    /// The most iterations of the active-set solver in one tick.
    pub max_iterations: u32,
    /// The control law.
    pub law: Law,
    /// The solver.
    pub solver: Solver,
}

impl Default for Parameters {
    fn default() -> Self {
        let gains = Gains::uniform(120.0, 22.0);
        Self {
            position_gains: gains,
            orientation_gains: gains,
            swing_gains: gains,
            contact_damping: 22.0,
            torque_weight: 1000.0,
            force_weight: 1.0,
            torque_change_weight: 0.1,
            force_change_weight: 1e-4,
            friction: 0.5,
            friction_margin: 0.05,
            min_normal_force: 1.0,
            torque_limits: None,
            joint_limit_rate: 40.0,
            joint_limit_margin: 0.02,
            relaxation: Relaxation::default(),
            max_iterations: 100,
            law: Law::default(),
            solver: Solver::default(),
        }
    }
}

/// Proportional and derivative gains along or about the world's x, y and z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gains {
    /// K_p, in 1/s².
    pub stiffness: Vector3<f64>,
    /// K_d, in 1/s.
    pub damping: Vector3<f64>,
}

impl Gains {
    /// The same gains on every axis.
    pub fn uniform(stiffness: f64, damping: f64) -> Self {
        Self { stiffness: Vector3::repeat(stiffness), damping: Vector3::repeat(damping) }
    }

    /// The acceleration that corrects `error` and `rate_error`, each desired minus actual.
    pub(super) fn feedback(&self, error: Vector3<f64>, rate_error: Vector3<f64>) -> Vector3<f64> {
        self.stiffness.component_mul(&error) + self.damping.component_mul(&rate_error)
    }
}

/// The weights of the outputs' squared acceleration errors. The lightest gives way first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Relaxation {
    /// The base's position along the world's x, y and z.
    pub position: Vector3<f64>,
    /// The base's orientation about the world's x, y and z.
    pub orientation: Vector3<f64>,
    /// A swing foot's position.
    pub swing: f64,
}

impl Default for Relaxation {
    fn default() -> Self {
        Self {
            position: Vector3::new(1.0, 1.0, 10.0),
            orientation: Vector3::new(2.0, 2.0, 0.5),
            swing: 10.0,
        }
    }
}

/// How torques follow from the task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// The quadratic program, with cones and limits.
    #[default]
    Qp,
    /// Input-output linearisation: the same cost and equalities with no inequality. Forces may
    /// leave the cone, and torques are clipped afterwards.
    Linearization,
}

/// What solves the quadratic program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The reduced problem, by a dense active-set method that does not allocate.
    #[default]
    ActiveSet,
    /// The paper's problem in torques and forces, by OSQP. It needs the feature `osqp` and
    /// allocates. Ticks that OSQP cannot solve go to the active-set method.
    Osqp,
}

/// A setting that the controller cannot work with.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// A number is out of its range.
    #[error("`{name}` is {value}, but must be {range}")]
    OutOfRange {
        /// The field's name.
        name: &'static str,
        /// Its value.
        value: f64,
        /// What it may be.
        range: &'static str,
    },
    /// [`Solver::Osqp`] was chosen in a build without it.
    #[error("this build has no OSQP: build with `--features osqp`, which needs cmake")]
    OsqpMissing,
}

impl Parameters {
    /// Checks every setting.
    ///
    /// # Errors
    /// Names the first one that is out of range.
    pub fn validate(&self) -> Result<(), ParameterError> {
        type Range = (&'static str, fn(f64) -> bool);
        const NOT_NEGATIVE: Range = ("from 0 to 1e12", |x| (0.0..=1e12).contains(&x));
        const POSITIVE: Range = ("from 1e-12 to 1e12", |x| (1e-12..=1e12).contains(&x));
        const FRACTION: Range = ("at least 0 and below 1", |x| (0.0..1.0).contains(&x));
        const LIMIT: Range = ("above 0", |x| x > 0.0);

        let limits = self.torque_limits.as_ref().map_or(&[][..], |limits| limits);
        let checks: [(_, &[f64], _); 20] = [
            ("position_gains.stiffness", self.position_gains.stiffness.as_slice(), NOT_NEGATIVE),
            ("position_gains.damping", self.position_gains.damping.as_slice(), NOT_NEGATIVE),
            (
                "orientation_gains.stiffness",
                self.orientation_gains.stiffness.as_slice(),
                NOT_NEGATIVE,
            ),
            ("orientation_gains.damping", self.orientation_gains.damping.as_slice(), NOT_NEGATIVE),
            ("swing_gains.stiffness", self.swing_gains.stiffness.as_slice(), NOT_NEGATIVE),
            ("swing_gains.damping", self.swing_gains.damping.as_slice(), NOT_NEGATIVE),
            ("contact_damping", &[self.contact_damping], NOT_NEGATIVE),
            ("torque_weight", &[self.torque_weight], NOT_NEGATIVE),
            ("force_weight", &[self.force_weight], POSITIVE),
            ("torque_change_weight", &[self.torque_change_weight], NOT_NEGATIVE),
            ("force_change_weight", &[self.force_change_weight], NOT_NEGATIVE),
            ("friction", &[self.friction], NOT_NEGATIVE),
            ("friction_margin", &[self.friction_margin], FRACTION),
            ("min_normal_force", &[self.min_normal_force], NOT_NEGATIVE),
            ("torque_limits", limits, LIMIT),
            ("joint_limit_rate", &[self.joint_limit_rate], NOT_NEGATIVE),
            ("joint_limit_margin", &[self.joint_limit_margin], FRACTION),
            ("relaxation.position", self.relaxation.position.as_slice(), POSITIVE),
            ("relaxation.orientation", self.relaxation.orientation.as_slice(), POSITIVE),
            ("relaxation.swing", &[self.relaxation.swing], POSITIVE),
        ];
        for (name, values, (range, allows)) in checks {
            if let Some(&value) = values.iter().find(|&&value| !allows(value)) {
                return Err(ParameterError::OutOfRange { name, value, range });
            }
        }
        if self.solver == Solver::Osqp && !cfg!(feature = "osqp") {
            return Err(ParameterError::OsqpMissing);
        }
        Ok(())
    }
}
