//! Simulation of a quadruped on a moving surface.
//!
//! A [`Simulator`] turns commands for the motors into motion, and knows no controller. A [`Run`]
//! closes the loop round it for an [`Experiment`], with a built-in controller or any other
//! [`Driver`], and gives a [`Record`] of each tick and a [`Summary`].
//!
//! ```
//! use sealegs::model::Model;
//! use sealegs::robots::Laikago;
//! use sealegs::sim::{Experiment, Run};
//! use sealegs::surface::{Sea, Ship};
//!
//! let mut experiment = Experiment::for_robot(&Laikago.description());
//! experiment.duration = 3.0;
//! let ship = Ship::new(&Sea::default());
//! let summary = Run::new(&Laikago, &ship, &experiment)?.finish();
//! assert!(!summary.fell());
//! # Ok::<(), sealegs::ConfigError>(())
//! ```

mod built_in;
mod constraints;
mod coulomb;
mod driver;
mod experiment;
mod fall;
mod foot;
mod mobility;
mod noise;
mod path;
mod physics;
mod record;
mod run;
mod simulator;
mod summary;
#[cfg(test)]
mod tests;

pub use crate::Knowledge;
pub use built_in::BuiltIn;
pub use driver::{Driver, DriverInput, Telemetry};
pub use experiment::Experiment;
pub use fall::{Fall, FallCause};
pub use foot::FootContact;
pub use noise::Noise;
pub use physics::{Payload, Physics, Push};
pub use record::Record;
pub use run::Run;
pub use simulator::Simulator;
pub use summary::Summary;
