//! One estimator for robot and deck, from an IMU and encoders. `docs/method.md` has the equations.
//!
//! Its world is level, has an arbitrary heading, and on each tick has its origin at the base and
//! moves with it. Mechanics is the same in every such frame, so neither the robot's absolute
//! velocity nor the deck's is needed.

mod aid;
mod attitude;
mod belief;
mod contact;
mod deck;
mod estimator;
mod forces;
mod grip;
mod kalman;
mod load;
#[cfg(test)]
mod tests;

pub(crate) use aid::Forecast;
pub(crate) use belief::Belief;
pub(crate) use contact::{Contact, Evidence, Expectation, LIGHT_LOAD};
pub(crate) use estimator::Estimator;
pub(crate) use forces::{ForceObserver, Motion};
