//! When a robot counts as fallen.

use core::fmt;

use nalgebra::{Matrix3, Vector3};

use crate::model::Description;
use crate::surface::SurfaceMotion;

/// The cosine of the largest angle between the trunk's z and the surface's normal: 60°.
const UPRIGHT: f64 = 0.5;

/// The end of a run that did not stay up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fall {
    /// When it happened.
    pub time: f64,
    /// What happened.
    pub cause: FallCause,
}

/// How a robot fell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FallCause {
    /// The trunk leaned more than 60° from the surface's normal.
    Tipped,
    /// A corner of the trunk reached the surface. With real hardware, whose knees can hold the trunk
    /// up, it is enough that the base sank below 40% of its standing height.
    TrunkDown,
    /// The next state would not have been finite.
    Diverged,
    /// The robot should have got up, and had not after five seconds.
    StayedDown,
}

impl FallCause {
    /// The name that files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tipped => "tipped",
            Self::TrunkDown => "trunk-down",
            Self::Diverged => "diverged",
            Self::StayedDown => "stayed-down",
        }
    }
}

impl fmt::Display for FallCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tipped => "the trunk tipped over",
            Self::TrunkDown => "the trunk came down on the surface",
            Self::Diverged => "the simulation diverged",
            Self::StayedDown => "the robot did not get up",
        })
    }
}

/// The box that stands for the trunk, in the base frame.
#[derive(Clone, Debug)]
pub(super) struct Trunk([Vector3<f64>; 2]);

impl Trunk {
    /// The model's shape, or else the box round the hips.
    pub fn new(description: &Description) -> Self {
        Self(description.trunk_bounds.unwrap_or_else(|| {
            let hips = description.legs.iter().map(|leg| leg.joint_origins[0]);
            hips.fold([Vector3::zeros(); 2], |[low, high], hip| [low.inf(&hip), high.sup(&hip)])
        }))
    }

    /// The box's corners, the lowest first.
    pub fn corners(&self) -> [Vector3<f64>; 8] {
        core::array::from_fn(|corner| Vector3::from_fn(|axis, _| self.0[corner >> axis & 1][axis]))
    }

    pub fn fall_cause(
        &self,
        position: &Vector3<f64>,
        world_from_base: &Matrix3<f64>,
        surface: &SurfaceMotion,
    ) -> Option<FallCause> {
        let normal = world_from_base.tr_mul(&surface.normal());
        let [low, high] = self.0.map(|corner| corner.component_mul(&normal));
        if normal.z < UPRIGHT {
            Some(FallCause::Tipped)
        } else {
            let clearance = surface.to_surface(position).z + low.inf(&high).sum();
            (clearance <= 0.0).then_some(FallCause::TrunkDown)
        }
    }
}
