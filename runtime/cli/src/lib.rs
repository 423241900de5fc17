//! The `sealegs` command, and the part of it that other programs can call.
//!
//! ```
//! use sealegs_cli::Scenario;
//!
//! let scenario = Scenario::load("treadmill", &["duration=2", "surface.friction=0.4"])?;
//! assert!(!scenario.run().finish().fell());
//! # Ok::<(), sealegs_cli::Diagnostic>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod command;
mod interrupt;
mod output;
mod report;
mod reproduce;
mod scenario;
mod sweep;

#[doc(hidden)]
pub use command::main;
pub use output::{simulate, summary_json};
pub use scenario::Scenario;
pub use sealegs_files::Diagnostic;
