//! Derives a robot's dynamics from its URDF into allocation-free Rust.

mod derive;
mod emit;
mod function;
mod limits;
mod load;
mod model;
mod robot;
mod settings;
mod symbolic;
mod urdf;
mod warnings;
