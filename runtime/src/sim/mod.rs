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
mod clearance;
mod collision;
mod constraints;
mod coulomb;
mod drift;
mod driver;
mod experiment;
mod fall;
mod fall_watch;
mod foot;
mod hardware;
mod headway;
mod instruments;
mod lying;
mod mobility;
mod motors;
mod noise;
mod outcome;
mod path;
mod physics;
mod playback;
mod record;
mod rolling;
mod run;
mod simulator;
mod stand_in;
mod summary;
mod terrain;
#[cfg(test)]
mod tests;

pub use crate::Knowledge;
pub use built_in::BuiltIn;
pub use driver::{Driver, DriverInput, Telemetry};
pub use experiment::{ControllerKind, Experiment};
pub use fall::{Fall, FallCause};
pub use foot::FootContact;
pub use hardware::Hardware;
pub use headway::Headway;
pub use lying::lying_state;
pub use noise::Noise;
pub use outcome::Outcome;
pub use physics::{Payload, Physics, Push};
pub use playback::Playback;
pub use record::Record;
pub use run::Run;
pub use simulator::Simulator;
pub use summary::Summary;
pub use terrain::{Battens, Patch};
