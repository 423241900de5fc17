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
    ///
    /// The derivation may take moments about the parent's origin, `arm` away, and loses a pivot
    /// that is within the rounding of those.
    fn scale(&self, body: &Inertia, arm: f64) -> f64 {
        self.axis.norm_squared()
            * match self.kind {
                JointKind::Revolute => {
                    body.about(&self.point).amax().max(1e-3 * body.mass * arm * arm)
                }
                JointKind::Prismatic => body.mass,
            }
    }
}

impl Robot {
    /// For each entry of `v`, whether the later ones can cancel its motion entirely.
    pub fn idle(&self) -> Vec<bool> {
        let (mut matrix, scales) = mass_matrix(self, if self.base == Base::Fixed { 0 } else { 6 });

        // Eliminate from the leaves inward, as forward dynamics does.
        let mut idle = vec![false; scales.len()];
        while let Some(row) = matrix.pop() {
            let last = matrix.len();
            if row[last].abs() <= NEGLIGIBLE * scales[last] {
                idle[last] = true;
                continue;
            }
            for (other, factor) in matrix.iter_mut().zip(&row) {
                other.iter_mut().zip(&row).for_each(|(entry, x)| *entry -= factor / row[last] * x);
            }
        }
        idle
    }

    /// The base, and the joints, that have an idle coordinate.
    pub fn idle_bodies(&self) -> Vec<BodyId> {
        let idle = self.idle();
        let (base, joints) = idle.split_at(idle.len() - self.coordinates().count());
        let owners = (0..self.joints.len()).filter(|&joint| !self.joints[joint].mimic);
        let owners = owners.zip(joints).filter(|(_, idle)| **idle).map(|(joint, _)| Some(joint));
        base.contains(&true).then_some(None).into_iter().chain(owners).collect()
    }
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
        let rotor = body.map_or(0.0, |joint| robot.counted_rotor(joint));
        matrix[column][column] +=
            motion.coupling(motion, inertia) + rotor * motion.axis.norm_squared();
        let arm =
            body.map_or(0.0, |at| robot.joints[at].parent_from_body.translation.vector.norm());
        scales[column] += motion.scale(inertia, arm);
        let ancestors = std::iter::successors(body, |&joint| robot.joints[joint].parent).skip(1);
        for above in ancestors.map(|joint| base_size + joint).chain(0..base_size.min(index)) {
            let entry = motion.coupling(&motions[above], inertia);
            matrix[column][motions[above].column] += entry;
            matrix[motions[above].column][column] += entry;
        }
    }
    (matrix, scales)
}
