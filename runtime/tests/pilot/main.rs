//! The pilot on simulated hardware. `tests/sea` tries it in MuJoCo too.
#![cfg(feature = "sim")]

mod estimator;
mod faults;
mod modes;
mod rig;
mod storm;
