//! What a robot file says, whatever its format: links and joints that form a tree.

mod inertia;
mod parts;
mod rotation;
mod tree;

pub(crate) use inertia::{Inertia, impossibility};
use nalgebra::Vector3;
pub(crate) use parts::{Joint, JointType, Limits, Link, LinkKind, Mimic, Name, Shape, ShapeKind};
pub(crate) use rotation::{roll_pitch_yaw, rotation};
pub(crate) use tree::{Edge, Tree, index};

use crate::sources::Sources;

/// The acceleration of gravity, unless an MJCF gives another.
pub(crate) const GRAVITY: Vector3<f64> = Vector3::new(0.0, 0.0, -9.81);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Urdf,
    Mjcf,
}

/// A file's links and joints.
#[derive(Debug)]
pub(crate) struct Mechanism<'a> {
    pub source: &'a Sources,
    pub format: Format,
    pub name: String,
    pub links: Vec<Link>,
    pub joints: Vec<Joint>,
    pub tree: Tree,
    /// The links that carry a gyroscope or an accelerometer.
    pub sensed: Vec<usize>,
    pub gravity: Vector3<f64>,
}

impl Mechanism<'_> {
    /// The index of the link of this name.
    pub fn link(&self, name: &str) -> Option<usize> {
        let named = (0..self.links.len()).filter(|&link| self.links[link].name.text == name);
        named.min_by_key(|&link| self.links[link].kind)
    }
}
