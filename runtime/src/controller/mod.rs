//! The whole controller: checks on its input, estimators, planner and whole-body QP in one tick.

mod any;
mod config;
mod estimating;
mod hold;
mod informed;
mod pipeline;
mod signals;
mod status;

pub use any::{AnyController, Knowledge, SurfaceInput, UnexpectedSurface};
pub use config::Config;
pub use estimating::EstimatingController;
pub use informed::Controller;
pub use signals::{Output, Reading};
pub use status::Status;
