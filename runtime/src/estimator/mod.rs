//! Estimates of what the controller is not told: the load on the base, and the surface's motion.

mod load;
mod surface;
mod tilt;

pub(crate) use load::LoadEstimator;
pub(crate) use surface::SurfaceEstimator;
