//! A leg's kinematics, to tell whether and how it can stand.
//!
//! The controller has its own, and the generator cannot depend on that crate. A test in
//! `sealegs-scenario` holds the two to the same verdict.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Rotation3, Unit, Vector3};

use crate::robot::{Contact, Robot, rotation};

/// The share of its straight length that the controller lets a leg use.
const USABLE: f64 = 0.954;
/// The share of that at which it stands.
const STANDING: f64 = 0.825;

/// Geometry is in the base frame, with every joint at zero.
#[derive(Clone, Debug)]
pub(super) struct Leg {
    pub origins: [Vector3<f64>; 3],
    pub axes: [Unit<Vector3<f64>>; 3],
    pub foot: Vector3<f64>,
    pub radius: f64,
    pub name: String,
    lower: Vector3<f64>,
    upper: Vector3<f64>,
    pub stance: Option<Vector3<f64>>,
    /// The file's home pose, or else the angles nearest to zero.
    pub home: Vector3<f64>,
}

impl Leg {
    /// The leg whose joints start at `first`.
    pub fn new(robot: &Robot, first: usize, contact: &Contact) -> Self {
        let (pose, indices) = (robot.rest_poses(), [first, first + 1, first + 2]);
        let joints = indices.map(|index| &robot.joints[index]);
        let lower = Vector3::from(joints.map(|joint| joint.limits.lower));
        let upper = Vector3::from(joints.map(|joint| joint.limits.upper));
        let stance = joints.map(|joint| joint.stance);
        let home = Vector3::from(joints.map(|joint| joint.home.unwrap_or(0.0)));
        Self {
            origins: indices.map(|index| pose(Some(index)).translation.vector),
            axes: indices.map(|index| pose(Some(index)).rotation * robot.joints[index].axis),
            foot: (pose(contact.body) * contact.body_from_link).translation.vector,
            radius: contact.radius,
            name: contact.link.clone(),
            stance: (stance != [None; 3]).then(|| stance.map(Option::unwrap_or_default).into()),
            home: home.sup(&lower).inf(&upper),
            lower,
            upper,
        }
    }

    /// The same leg on a base frame that is turned.
    pub fn turned(&self, new_from_old: &Rotation3<f64>) -> Self {
        Self {
            origins: self.origins.map(|origin| new_from_old * origin),
            axes: self.axes.map(|axis| new_from_old * axis),
            foot: new_from_old * self.foot,
            ..self.clone()
        }
    }

    /// The three joints' origins and the foot at `angles`, and the joints' axes.
    pub fn posed(&self, angles: &Vector3<f64>) -> ([Vector3<f64>; 4], [Vector3<f64>; 3]) {
        let rest = [self.origins[0], self.origins[1], self.origins[2], self.foot];
        let (mut points, mut axes, mut turn) = (rest, [Vector3::zeros(); 3], Rotation3::identity());
        for joint in 0..3 {
            axes[joint] = turn * *self.axes[joint];
            turn *= rotation(&self.axes[joint], angles[joint]);
            points[joint + 1] = points[joint] + turn * (rest[joint + 1] - rest[joint]);
        }
        (points, axes)
    }

    /// The point of the first axis that is nearest to the second joint.
    pub fn hip(&self) -> Vector3<f64> {
        let axis = self.axes[0].into_inner();
        self.origins[0] + axis * axis.dot(&(self.origins[1] - self.origins[0]))
    }

    /// How far from the hip the foot may go, in the plane in which the knee bends.
    pub fn length(&self) -> f64 {
        let (hip, knee) = (self.hip(), self.origins[2]);
        let aside = self.axes[1].dot(&(self.foot - hip));
        let farthest = |from: f64, to: f64| {
            let angles = (0..=720).map(|step| from + (to - from) * f64::from(step) / 720.0);
            let feet =
                angles.map(|angle| knee + rotation(&self.axes[2], angle) * (self.foot - knee));
            feet.map(|foot| (foot - hip).norm_squared() - aside * aside).fold(0.0, f64::max).sqrt()
        };
        farthest(self.lower.z.max(-TAU), self.upper.z.min(TAU)).min(USABLE * farthest(-PI, PI))
    }

    /// The height of the base at which it stands.
    pub fn standing_height(&self) -> f64 {
        STANDING * self.length() + self.radius - self.hip().z
    }

    /// Where the foot stands under a base at `height`.
    pub fn place(&self, height: f64) -> Vector3<f64> {
        let rough = self.posed(&self.stance.unwrap_or_default()).0[3];
        Vector3::new(self.hip().x, rough.y, self.radius - height)
    }

    /// Whether the controller's own guesses lead the foot to `target`.
    pub fn reaches(&self, target: &Vector3<f64>) -> bool {
        let bent = [[0.7, -1.4], [-0.7, 1.4], [0.7, 1.4], [-0.7, -1.4], [0.0, 0.0]];
        let guesses = bent.map(|[thigh, knee]| Vector3::new(0.0, thigh, knee));
        self.stance.into_iter().chain(guesses).any(|guess| self.solve(target, guess).is_some())
    }

    /// Of all the angles that put the foot at `target`, those nearest to home. Between equals, the
    /// knee points backward.
    pub fn natural(&self, target: &Vector3<f64>) -> Option<Vector3<f64>> {
        let turns = [-2.4, -0.8, 0.8, 2.4];
        let spread = turns.into_iter().flat_map(|thigh| turns.map(|knee| [0.0, thigh, knee]));
        let guesses = spread.map(|step| self.home + Vector3::from(step));
        let cost = |angles: &Vector3<f64>| {
            let [hip, _, knee, foot] = self.posed(angles).0;
            let underground = if knee.z < foot.z { 100.0 } else { 0.0 };
            let ahead = (knee.x - hip.x) / (foot - hip).norm();
            (angles - self.home).norm_squared() + 0.1 * ahead + underground
        };
        let solutions = guesses.filter_map(|guess| self.solve(target, guess));
        solutions.min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// Levenberg–Marquardt from `angles`, within the joints' limits.
    fn solve(&self, target: &Vector3<f64>, mut angles: Vector3<f64>) -> Option<Vector3<f64>> {
        for _ in 0..60 {
            angles = angles.sup(&self.lower).inf(&self.upper);
            let (points, axes) = self.posed(&angles);
            let miss = target - points[3];
            if miss.norm() < 1e-12 {
                return Some(angles);
            }
            let columns = [0, 1, 2].map(|joint| axes[joint].cross(&(points[3] - points[joint])));
            let transposed = Matrix3::from_columns(&columns).transpose();
            let ridge = Matrix3::from_diagonal_element(1e-12 + 0.01 * miss.norm_squared());
            let inverse = (transposed * transposed.transpose() + ridge).try_inverse()?;
            angles += (inverse * transposed * miss).cap_magnitude(0.4);
        }
        None
    }
}

/// The base's height while all `legs` stand, to a millimetre.
pub(super) fn height(legs: &[Leg]) -> f64 {
    (legs.iter().map(Leg::standing_height).fold(f64::INFINITY, f64::min) * 1e3).round() / 1e3
}

/// Gives each leg without a stance its natural one, and returns the indices of those legs.
pub(super) fn settle(legs: &mut [Leg]) -> Vec<usize> {
    let (height, mut settled) = (height(legs), Vec::new());
    for (index, leg) in legs.iter_mut().enumerate().filter(|(_, leg)| leg.stance.is_none()) {
        leg.stance = leg.natural(&leg.place(height));
        settled.extend(leg.stance.map(|_| index));
    }
    settled
}
