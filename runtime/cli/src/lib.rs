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
mod scenario;

#[doc(hidden)]
pub use command::main;
pub use output::{simulate, summary_json};
pub use scenario::Scenario;
pub use sealegs_files::Diagnostic;

/// The library's robots, or none in a build that has no generated model.
#[allow(unused)]
mod robots {
    mod none {
        pub mod robots {
            pub const NAMES: &[&str] = &[];
            pub fn by_name(_: &str) -> Option<super::super::Robot> {
                None
            }
        }
    }
    use none::*;
    type Robot = &'static (dyn sealegs::model::Model + Send + Sync);
    pub const NAMES: &[&str] = {
        use sealegs::*;
        robots::NAMES
    };
    pub fn by_name(name: &str) -> Option<Robot> {
        use sealegs::*;
        robots::by_name(name)
    }
}
