//! Derives a robot's dynamics from its URDF into allocation-free Rust.

mod function;
mod limits;
mod load;
mod model;
mod robot;
mod settings;
mod urdf;
mod warnings;
