//! Planning, control and simulation of quadrupeds on moving ground.
//!
//! Units are SI and radians, z points up, and nothing outside the simulator allocates.
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod clock;
pub mod control;
mod controller;
mod error;
mod estimator;
mod fusion;
mod hardware;
pub mod kinematics;
pub mod model;
mod motors;
mod physique;
pub mod pilot;
pub mod planner;
mod predictive;
mod qp;
mod random;
pub mod robots;
pub mod settings;
#[cfg(feature = "sim")]
pub mod sim;
pub mod surface;

pub use controller::{
    AnyController, Config, Controller, EstimatingController, Knowledge, Output, Reading, Status,
    SurfaceInput, UnexpectedSurface,
};
pub use error::ConfigError;
pub use hardware::{JointCommand, Sensors};
pub use kinematics::start_state;
pub use nalgebra;
pub use pilot::Pilot;
pub use planner::{Command, GaitKind};

/// The acceleration of gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
