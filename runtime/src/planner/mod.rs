//! Planning: from a command and a surface's motion to references for base and feet.
//!
//! A [`MotionPlanner`] turns an [`Observation`] into a [`Plan`]. [`Planner`] is the paper's, and
//! plans in the surface's coordinates. On each tick the gait moves on, the centre of mass follows a
//! pendulum toward previewed centres of pressure, and the error in its capture point moves the next
//! footsteps. `docs/method.md` gives the equations.

mod balance;
mod capture_point;
mod feet;
mod footstep;
mod gait;
mod observation;
mod offline;
mod online;
mod paper;
mod parameters;
mod path;
mod pendulum;
mod plan;
mod posture;
mod preview;
mod recovery;
mod schedule;
mod sense;
mod setup;
mod stages;
mod stride;
mod support;
mod swing;
mod trend;

pub use capture_point::CapturePoint;
pub use observation::Observation;
pub use paper::Planner;
pub use parameters::{Command, Gait, GaitKind, Parameters};
pub use plan::{MotionPlanner, Plan};
pub use schedule::{ContactPhase, ContactSchedule};
