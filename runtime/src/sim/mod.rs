//! Simulation of a quadruped on a moving surface.
//!
//! A [`Simulator`] turns torques into motion, and knows no controller. A [`Run`] closes the loop
//! round it for an [`Experiment`], and gives a [`Record`] of each tick and a [`Summary`].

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
