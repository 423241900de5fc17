//! The checked kinematic tree: one-axis joints only, with fixed links merged into their bodies.

mod axes;
mod build;
mod inertia;
mod singular;

pub(crate) use inertia::Inertia;
use nalgebra::{IsometryMatrix3, Matrix3, Rotation3, Unit, Vector3};

/// How the base moves, and so what `q` and `v` begin with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Base {
    /// Position and quaternion; velocities in the base frame.
    Floating,
    /// Position, roll, pitch and yaw; their rates.
    Euler,
    /// Bolted to the world.
    Fixed,
}

impl std::fmt::Display for Base {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Floating => "floating",
            Self::Euler => "euler",
            Self::Fixed => "fixed",
        })
    }
}

/// A body is named by the index of the joint that carries it. `None` is the base.
pub(crate) type BodyId = Option<usize>;

/// A robot whose numbers are finite and whose joints form a tree.
#[derive(Clone, Debug)]
pub(crate) struct Robot {
    pub name: String,
    pub base: Base,
    pub base_link: String,
    /// The base link and all that is fixed to it, in the base frame.
    pub base_inertia: Inertia,
    /// Lowest and highest corner of the base's collision primitives, in the base frame.
    pub base_bounds: Option<[Vector3<f64>; 2]>,
    /// Depth first, siblings in file order. Planar and inner floating joints are split by axis.
    pub joints: Vec<Joint>,
    pub contacts: Vec<Contact>,
    pub variable_links: Vec<VariableLink>,
    pub imu: Option<Imu>,
    /// Whether the dynamics count the rotors' inertia.
    pub includes_rotors: bool,
}

impl Robot {
    /// The joints that own a coordinate, in the order of `q`.
    pub fn coordinates(&self) -> impl Iterator<Item = &Joint> {
        self.joints.iter().filter(|joint| !joint.mimic)
    }

    /// What the rotor of this joint adds to the mass matrix.
    pub fn counted_rotor(&self, joint: usize) -> f64 {
        if self.includes_rotors { self.joints[joint].rotor_inertia } else { 0.0 }
    }

    /// The mass of every link, with variable links as the URDF gives them.
    pub fn mass(&self) -> f64 {
        let bodies = self.joints.iter().map(|joint| joint.inertia.mass);
        let variable = self.variable_links.iter().map(|link| link.nominal.mass);
        self.base_inertia.mass + bodies.chain(variable).sum::<f64>()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum JointKind {
    Revolute,
    Prismatic,
}

impl JointKind {
    /// The pose that a joint of this kind adds at `position`.
    fn motion(self, axis: &Unit<Vector3<f64>>, position: f64) -> IsometryMatrix3<f64> {
        let mut pose = IsometryMatrix3::identity();
        match self {
            Self::Revolute => pose.rotation = rotation(axis, position),
            Self::Prismatic => pose.translation.vector = axis.into_inner() * position,
        }
        pose
    }
}

/// A turn about `axis`, by Rodrigues' formula.
///
/// The platform's sine differs between machines in its last bit, and generated code must not.
pub(crate) fn rotation(axis: &Unit<Vector3<f64>>, angle: f64) -> Rotation3<f64> {
    let (sin, cos) = libm::sincos(angle);
    let along = axis.into_inner() * axis.transpose();
    Rotation3::from_matrix_unchecked(
        along + (Matrix3::identity() - along) * cos + axis.cross_matrix() * sin,
    )
}

/// The rotation Rz·Ry·Rx of a roll, a pitch and a yaw.
pub(crate) fn roll_pitch_yaw([roll, pitch, yaw]: [f64; 3]) -> Rotation3<f64> {
    rotation(&Vector3::z_axis(), yaw)
        * rotation(&Vector3::y_axis(), pitch)
        * rotation(&Vector3::x_axis(), roll)
}

/// A joint and the body that it carries. The body's frame is the URDF child link's.
#[derive(Clone, Debug)]
pub(crate) struct Joint {
    pub name: String,
    pub link: String,
    pub kind: JointKind,
    pub parent: BodyId,
    /// The body's pose while the joint is at zero.
    pub parent_from_body: IsometryMatrix3<f64>,
    /// In the body's frame.
    pub axis: Unit<Vector3<f64>>,
    /// The link and all that is fixed to it, variable links excepted, in the body's frame.
    pub inertia: Inertia,
    pub coupling: Coupling,
    /// Whether the joint follows another's coordinate.
    pub mimic: bool,
    pub limits: Limits,
    pub damping: f64,
    pub friction: f64,
    /// Reflected to the joint, so it adds to the diagonal of the mass matrix.
    pub rotor_inertia: f64,
    /// Where the joint is, roughly, while the robot stands.
    pub stance: Option<f64>,
}

/// A joint's position is `multiplier * q[coordinate] + offset`, counting from the first joint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coupling {
    pub coordinate: usize,
    pub multiplier: f64,
    pub offset: f64,
}

/// Infinite where there is no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub lower: f64,
    pub upper: f64,
    pub effort: f64,
    pub velocity: f64,
}

impl Limits {
    pub const NONE: Self = Self {
        lower: f64::NEG_INFINITY,
        upper: f64::INFINITY,
        effort: f64::INFINITY,
        velocity: f64::INFINITY,
    };
}

/// A link whose origin, or whose whole frame, is tracked.
#[derive(Clone, Debug)]
pub(crate) struct Contact {
    pub link: String,
    pub body: BodyId,
    pub body_from_link: IsometryMatrix3<f64>,
    /// Of the foot's sphere; zero for a point.
    pub radius: f64,
    /// Whether the orientation and the 6-D Jacobian are wanted too.
    pub frame: bool,
}

/// A link whose inertia is passed at run time. No body's inertia includes it.
#[derive(Clone, Debug)]
pub(crate) struct VariableLink {
    pub link: String,
    pub body: BodyId,
    pub body_from_link: IsometryMatrix3<f64>,
    /// As in the URDF, in the link's frame.
    pub nominal: Inertia,
}

/// An inertial measurement unit on the base.
#[derive(Clone, Debug)]
pub(crate) struct Imu {
    pub base_from_imu: IsometryMatrix3<f64>,
}
