//! What makes a robot a quadruped that the controller can walk.

mod find;
mod layout;
mod leg;
mod verdict;

pub(crate) use find::complete;
pub(crate) use verdict::check;
