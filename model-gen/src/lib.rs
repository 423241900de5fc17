//! Derives a robot's dynamics from its URDF into allocation-free Rust.

mod function;
mod model;
mod robot;
