//! Derives a robot's dynamics from its URDF into allocation-free SIMD Rust.
//!
//! In `build.rs`:
//!
//! ```no_run
//! use model_gen::{Base, Generator};
//!
//! fn main() -> Result<(), model_gen::Error> {
//!     Generator::new("model/arm.urdf").base(Base::Fixed).contact("tool").build("arm.rs")?;
//!     Ok(())
//! }
//! ```
//!
//! The crate then has the module through
//! `mod arm { include!(concat!(env!("OUT_DIR"), "/arm.rs")); }`, and needs no dependency at run time.
#![warn(missing_docs)]

mod cli;
mod derive;
mod emit;
mod function;
mod generator;
mod limits;
mod load;
mod model;
#[cfg(test)]
mod reader_tests;
mod robot;
mod settings;
mod symbolic;
mod urdf;
mod warnings;

#[doc(hidden)]
pub use cli::run_command;
pub use generator::{Error, Generated, Generator};
pub use robot::Base;
