//! Planning, control and simulation of quadrupeds on moving ground.
//!
//! Units are SI and radians, z points up, and nothing outside the simulator allocates.
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod control;
pub mod model;
mod qp;
mod random;
pub mod surface;

pub use nalgebra;

/// The acceleration of gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
