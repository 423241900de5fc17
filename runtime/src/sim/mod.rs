//! Simulation of a quadruped on a moving surface.
//!
//! A [`Simulator`] turns torques into motion, and knows no controller. A [`Run`] closes the loop
//! round it for an [`Experiment`], and gives a [`Record`] of each tick and a [`Summary`].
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

mod constraints;
mod coulomb;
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

pub use experiment::{Experiment, Knowledge};
pub use fall::{Fall, FallCause};
pub use foot::FootContact;
pub use noise::Noise;
pub use physics::{Payload, Physics, Push};
pub use record::Record;
pub use run::Run;
pub use simulator::Simulator;
pub use summary::Summary;
