//! The controller's settings, and what can be wrong with them.

use crate::control::{self, Law};
use crate::model::Description;
use crate::planner;

/// Every setting of a controller.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// Gaits, footsteps and balance.
    pub planner: planner::Parameters,
    /// The whole-body controller's gains, weights and limits.
    pub control: control::Parameters,
    /// How fast the estimate of pushes and payloads follows them, in rad/s. Zero turns it off.
    pub load_bandwidth: f64,
    /// How fast the estimate of an unknown surface follows it, in rad/s.
    pub surface_bandwidth: f64,
    /// How wrong the estimate of an unknown surface's normal may be, in rad. The cone narrows and
    /// the least normal force grows, so that forces keep within the true limits.
    pub slope_tolerance: f64,
}

impl Config {
    /// The defaults for a robot. Laikago gets the paper's values.
    pub fn for_robot(description: &Description) -> Self {
        Self {
            planner: planner::Parameters::for_robot(description),
            control: control::Parameters::default(),
            load_bandwidth: 20.0,
            surface_bandwidth: 50.0,
            slope_tolerance: 0.04,
        }
    }

    /// The same settings for the earlier controller of the paper's Case 3: a plan that ignores the
    /// robot, and input-output linearisation with no inequality constraints.
    #[must_use]
    pub fn earlier(mut self) -> Self {
        self.planner.offline = true;
        self.control.law = Law::Linearization;
        self.load_bandwidth = 0.0;
        self
    }

    /// Checks every setting.
    ///
    /// # Errors
    /// Names the first one that is out of range.
    pub fn validate(&self) -> Result<(), ConfigError> {
        self.planner.validate()?;
        self.control.validate()?;
        ConfigError::check(&[
            ("load_bandwidth", self.load_bandwidth, 0.0, 100.0),
            ("surface_bandwidth", self.surface_bandwidth, 1.0, 200.0),
            ("slope_tolerance", self.slope_tolerance, 0.0, 0.3),
        ])
    }

    /// The settings whose forces are within these ones' limits on any surface that is within the
    /// slope's tolerance.
    pub(super) fn tolerant(mut self) -> Self {
        let angle = (libm::atan(self.control.friction) - self.slope_tolerance).max(0.0);
        let true_angle = (angle + self.slope_tolerance).min(1.5);
        self.control.friction = libm::tan(angle);
        self.control.min_normal_force *= (libm::cos(angle) / libm::cos(true_angle)).max(1.0);
        self
    }
}

/// Why a controller cannot be built, or a robot cannot stand.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// A number is out of its range.
    #[error("`{name}` is {value}, but must be from {least} to {most}")]
    OutOfRange {
        /// The field's name.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The least that it may be.
        least: f64,
        /// The most that it may be.
        most: f64,
    },
    /// A setting of the whole-body controller is wrong.
    #[error(transparent)]
    Control(#[from] control::ParameterError),
    /// A foot cannot stand on the surface.
    #[error(
        "`{foot}` cannot reach the surface within its joint limits from a height of {height} m"
    )]
    OutOfReach {
        /// The foot link's name.
        foot: &'static str,
        /// The base's height.
        height: f64,
    },
    /// The legs are not laid out as a quadruped's.
    #[error(
        "the robot needs a leg with a knee at each corner of its base, with x forward and z up"
    )]
    NotQuadruped,
}

impl ConfigError {
    /// Checks names and values against their least and most.
    pub(crate) fn check(ranges: &[(&'static str, f64, f64, f64)]) -> Result<(), Self> {
        match ranges.iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some(&(name, value, least, most)) => Err(Self::OutOfRange { name, value, least, most }),
            None => Ok(()),
        }
    }
}
