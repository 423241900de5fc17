//! Finds the coordinates that move no inertia, and so make the mass matrix singular.

use nalgebra::{IsometryMatrix3, Vector3};

use super::{Base, BodyId, Inertia, JointKind, Robot};

/// A pivot this small beside what the joint carries is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

/// One axis of the base or of a joint, in the base frame.
struct Motion {
    kind: JointKind,
    axis: Vector3<f64>,
    point: Vector3<f64>,
    /// Index in `v`.
    column: usize,
}

impl Motion {
    /// The velocity of `point` and the angular velocity, per unit rate.
    fn at(&self, point: &Vector3<f64>) -> (Vector3<f64>, Vector3<f64>) {
        match self.kind {
            JointKind::Revolute => (self.axis.cross(&(point - self.point)), self.axis),
            JointKind::Prismatic => (self.axis, Vector3::zeros()),
        }
    }

    /// The entry of the mass matrix that `body` adds for this motion and `other`.
    fn coupling(&self, other: &Self, body: &Inertia) -> f64 {
        let ((v, w), (other_v, other_w)) = (self.at(&body.center), other.at(&body.center));
        body.mass * v.dot(&other_v) + w.dot(&(body.rotational * other_w))
    }

    /// The most that `body` could add for a motion of this kind through this point.
    fn scale(&self, body: &Inertia) -> f64 {
        self.axis.norm_squared()
            * match self.kind {
                JointKind::Revolute => body.about(&self.point).amax(),
                JointKind::Prismatic => body.mass,
            }
    }
}

/// The joints, and perhaps the base, whose motion the joints below them can cancel entirely.
pub(super) fn idle(robot: &Robot) -> Vec<BodyId> {
    let base_size = if robot.base == Base::Fixed { 0 } else { 6 };
    let (mut matrix, scales) = mass_matrix(robot, base_size);
    let owners = (0..robot.joints.len()).filter(|&joint| !robot.joints[joint].mimic);
    let bodies: Vec<BodyId> =
        std::iter::repeat_n(None, base_size).chain(owners.map(Some)).collect();

    // Eliminate from the leaves inward, as forward dynamics does.
    let mut idle = Vec::new();
    while let Some(row) = matrix.pop() {
        let last = matrix.len();
        if row[last].abs() <= NEGLIGIBLE * scales[last] {
            idle.push(bodies[last]);
            continue;
        }
        for (other, factor) in matrix.iter_mut().zip(&row) {
            other.iter_mut().zip(&row).for_each(|(entry, x)| *entry -= factor / row[last] * x);
        }
    }
    idle.dedup();
    idle.reverse();
    idle
}

/// The mass matrix in a pose with no special alignment, and a scale for each coordinate.
fn mass_matrix(robot: &Robot, base_size: usize) -> (Vec<Vec<f64>>, Vec<f64>) {
    let base_motion = |column| {
        let kind = if column < 3 { JointKind::Prismatic } else { JointKind::Revolute };
        Motion { kind, axis: Vector3::ith(column % 3, 1.0), point: Vector3::zeros(), column }
    };
    let mut motions: Vec<Motion> = (0..base_size).map(base_motion).collect();

    // Poses and inertias by slot: the base, then each joint's body.
    let slot = |body: BodyId| body.map_or(0, |joint| joint + 1);
    let (mut poses, mut carried) = (vec![IsometryMatrix3::identity()], vec![robot.base_inertia]);
    for joint in &robot.joints {
        let coupling = joint.coupling;
        let coordinate = 0.3 + (0.618_034 * coupling.coordinate as f64) % 1.0;
        let motion =
            joint.kind.motion(&joint.axis, coupling.multiplier * coordinate + coupling.offset);
        let pose = poses[slot(joint.parent)] * joint.parent_from_body * motion;
        motions.push(Motion {
            kind: joint.kind,
            axis: pose.rotation * joint.axis.into_inner() * coupling.multiplier,
            point: pose.translation.vector,
            column: base_size + coupling.coordinate,
        });
        carried.push(joint.inertia.transformed(&pose));
        poses.push(pose);
    }
    for link in &robot.variable_links {
        let pose = poses[slot(link.body)] * link.body_from_link;
        carried[slot(link.body)] = carried[slot(link.body)] + link.nominal.transformed(&pose);
    }
    for (index, joint) in robot.joints.iter().enumerate().rev() {
        carried[slot(joint.parent)] = carried[slot(joint.parent)] + carried[index + 1];
    }

    // The composite-rigid-body algorithm: each motion against itself and those above it.
    let size = base_size + robot.coordinates().count();
    let (mut matrix, mut scales) = (vec![vec![0.0; size]; size], vec![0.0; size]);
    for (index, motion) in motions.iter().enumerate() {
        let body = index.checked_sub(base_size);
        let (inertia, column) = (&carried[slot(body)], motion.column);
        let rotor = body.map_or(0.0, |joint| robot.joints[joint].rotor_inertia);
        matrix[column][column] +=
            motion.coupling(motion, inertia) + rotor * motion.axis.norm_squared();
        scales[column] += motion.scale(inertia);
        let ancestors = std::iter::successors(body, |&joint| robot.joints[joint].parent).skip(1);
        for above in ancestors.map(|joint| base_size + joint).chain(0..base_size.min(index)) {
            let entry = motion.coupling(&motions[above], inertia);
            matrix[column][motions[above].column] += entry;
            matrix[motions[above].column][column] += entry;
        }
    }
    (matrix, scales)
}
