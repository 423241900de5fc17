//! Chooses the body frames in which the recursions are cheapest. Numbers only.
//!
//! Every joint moves about or along z. Frames follow Denavit and Hartenberg wherever that is well
//! conditioned, so most offsets and fixed rotations vanish, and mirrored limbs come out alike.
//! Inertia that a joint cannot move passes to the parent (Gautier and Khalil's base parameters).

use nalgebra::{IsometryMatrix3, Matrix3, Rotation3, Vector2, Vector3};

use crate::robot::{BodyId, Inertia, JointKind, Robot};

/// Differences up to this, relative to the numbers at hand, are rounding.
const ROUNDING: f64 = 1e-12;

/// A spatial inertia about the origin of its frame. Regrouped ones need not be physical.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameters {
    pub mass: f64,
    pub moment: Vector3<f64>,
    pub rotational: Matrix3<f64>,
}

/// Rough sizes of what hangs on a joint, against which a pivot counts as zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Load {
    pub mass: f64,
    pub rotational: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Frame {
    /// Cosine and sine of the turns about z, x and z from the parent's frame, at joint zero.
    pub turns: [Vector2<f64>; 3],
    pub offset: Vector3<f64>,
    /// Whether z runs with the URDF's axis (1) or against it (-1).
    pub direction: f64,
    pub frame_from_link: IsometryMatrix3<f64>,
    pub inertia: Parameters,
    pub load: Load,
}

#[derive(Clone, Debug)]
pub(super) struct Frames {
    pub root: Frame,
    pub joints: Vec<Frame>,
}

impl Frames {
    pub fn new(robot: &Robot) -> Self {
        let root = Frame {
            turns: [Vector2::x(); 3],
            offset: Vector3::zeros(),
            direction: 1.0,
            frame_from_link: IsometryMatrix3::identity(),
            inertia: Parameters::default(),
            load: Load::default(),
        };
        let mut frames = Self { root, joints: Vec::new() };
        let mut base_from_links: Vec<Rotation3<f64>> = Vec::new();
        for (index, joint) in robot.joints.iter().enumerate() {
            let base_from_parent = joint.parent.map(|parent| base_from_links[parent]);
            base_from_links
                .push(base_from_parent.unwrap_or_default() * joint.parent_from_body.rotation);
            let parent_from_link = frames.of(joint.parent).frame_from_link * joint.parent_from_body;
            frames.joints.push(place(robot, index, &base_from_links[index], &parent_from_link));
        }
        frames.regroup(robot);
        frames
    }

    pub fn of(&self, body: BodyId) -> &Frame {
        body.map_or(&self.root, |joint| &self.joints[joint])
    }

    fn of_mut(&mut self, body: BodyId) -> &mut Frame {
        body.map_or(&mut self.root, |joint| &mut self.joints[joint])
    }

    /// The pose of a link in the frame of the body that it is fixed to.
    pub fn locate(
        &self,
        body: BodyId,
        body_from_link: &IsometryMatrix3<f64>,
    ) -> (Matrix3<f64>, Vector3<f64>) {
        let pose = self.of(body).frame_from_link * body_from_link;
        let size = body_from_link.translation.vector.amax().max(pose.translation.vector.amax());
        (pose.rotation.matrix().map(snap_unit), pose.translation.vector.map(snap_zero(size)))
    }

    fn regroup(&mut self, robot: &Robot) {
        let bodies = robot.joints.iter().enumerate().map(|(at, joint)| (Some(at), joint.inertia));
        for (body, inertia) in bodies.chain([(None, robot.base_inertia)]) {
            let frame = self.of_mut(body);
            let inertia = inertia.transformed(&frame.frame_from_link);
            frame.inertia = Parameters::from(&inertia);
            frame.load.add(&inertia);
        }
        for link in &robot.variable_links {
            let frame = self.of_mut(link.body);
            frame
                .load
                .add(&link.nominal.transformed(&(frame.frame_from_link * link.body_from_link)));
        }

        for (index, joint) in robot.joints.iter().enumerate().rev() {
            let frame = &mut self.joints[index];
            let passed = frame.inertia.take_invariant(joint.kind);
            frame.inertia.snap(frame.load);
            let (rotation, offset, load) = (rotation_of(&frame.turns), frame.offset, frame.load);
            let parent = self.of_mut(joint.parent);
            parent.inertia.absorb(&passed, &rotation, &offset);
            parent.load.mass += load.mass;
            parent.load.rotational += load.rotational + load.mass * offset.norm_squared();
        }
        self.root.inertia.snap(self.root.load);
    }
}

/// The frame of one joint. `parent_from_link` starts from the frame chosen for the parent.
fn place(
    robot: &Robot,
    index: usize,
    base_from_link: &Rotation3<f64>,
    parent_from_link: &IsometryMatrix3<f64>,
) -> Frame {
    let joint = &robot.joints[index];
    let link_from_base = base_from_link.inverse();

    // A first frame that depends on how the axis lies in the base, not on the link's own frame.
    let axis_in_base = base_from_link * joint.axis.into_inner();
    let direction = leading_sign(axis_in_base.as_slice());
    let z = joint.axis.into_inner() * direction;
    let across = link_from_base * Vector3::ith((axis_in_base.iamax() + 1) % 3, 1.0);
    let x = (across - z * z.dot(&across)).normalize();
    let link_from_first = Matrix3::from_columns(&[x, z.cross(&x), z]);

    // Turn x toward the next joint, and slide along z to meet it or else the parent's origin.
    let mut heading = Vector2::x();
    let mut slide = z.dot(&parent_from_link.inverse().translation.vector);
    if let Some(child) = robot.joints.iter().find(|child| child.parent == Some(index)) {
        let point = link_from_first.tr_mul(&child.parent_from_body.translation.vector);
        let axis = link_from_first.tr_mul(&(child.parent_from_body * child.axis.into_inner()));
        let tilt = axis.xy().norm();
        if tilt > ROUNDING {
            heading = bearing(Vector2::new(-axis.y, axis.x));
        } else if point.xy().norm() > ROUNDING {
            heading = bearing(point.xy());
        }
        if tilt > 0.5 {
            slide = point.z - axis.z * point.xy().dot(&axis.xy()) / (tilt * tilt);
        }
    }
    if joint.kind == JointKind::Prismatic {
        slide = 0.0;
    }
    let rotation = Rotation3::from_matrix_unchecked(link_from_first * about(2, &heading));
    let link_from_frame = IsometryMatrix3::from_parts((z * slide).into(), rotation);

    let parent_from_frame = parent_from_link * link_from_frame;
    let size = parent_from_link.translation.vector.amax().max(slide.abs());
    Frame {
        turns: turns_of(parent_from_frame.rotation.matrix()),
        offset: parent_from_frame.translation.vector.map(snap_zero(size)),
        direction,
        frame_from_link: link_from_frame.inverse(),
        inertia: Parameters::default(),
        load: Load::default(),
    }
}

/// Splits a rotation into turns about z, x and z.
fn turns_of(rotation: &Matrix3<f64>) -> [Vector2<f64>; 3] {
    let axis = rotation.column(2);
    let nodes = Vector2::new(-axis.y, axis.x);
    let first = if nodes.norm() > ROUNDING { bearing(nodes) } else { Vector2::x() };
    let tilt = snap_angle(Vector2::new(axis.z, first.dot(&nodes)));
    let rest = (about(2, &first) * about(0, &tilt)).tr_mul(rotation);
    [first, tilt, snap_angle(Vector2::new(rest.m11, rest.m21))]
}

fn rotation_of([first, tilt, last]: &[Vector2<f64>; 3]) -> Matrix3<f64> {
    about(2, first) * about(0, tilt) * about(2, last)
}

fn about(axis: usize, angle: &Vector2<f64>) -> Matrix3<f64> {
    let (x, y) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut rotation = Matrix3::identity();
    (rotation[(x, x)], rotation[(x, y)]) = (angle.x, -angle.y);
    (rotation[(y, x)], rotation[(y, y)]) = (angle.y, angle.x);
    rotation
}

/// Cosine and sine of the line through `vector`, whichever way that points.
fn bearing(vector: Vector2<f64>) -> Vector2<f64> {
    snap_angle(vector * leading_sign(vector.as_slice()))
}

fn leading_sign(values: &[f64]) -> f64 {
    values.iter().fold(0.0_f64, |best, &x| if x.abs() > best.abs() { x } else { best }).signum()
}

fn snap_angle(angle: Vector2<f64>) -> Vector2<f64> {
    let angle = angle.normalize();
    if angle.amin() <= ROUNDING { angle.map(f64::round) } else { angle }
}

fn snap_unit(value: f64) -> f64 {
    if (value - value.round()).abs() <= ROUNDING { value.round() } else { value }
}

fn snap_zero(size: f64) -> impl Fn(f64) -> f64 {
    move |value| if value.abs() <= ROUNDING * size { 0.0 } else { value }
}

impl Load {
    fn add(&mut self, inertia: &Inertia) {
        self.mass += inertia.mass;
        self.rotational += inertia.about(&Vector3::zeros()).amax();
    }
}

impl From<&Inertia> for Parameters {
    fn from(inertia: &Inertia) -> Self {
        Self {
            mass: inertia.mass,
            moment: inertia.center * inertia.mass,
            rotational: inertia.about(&Vector3::zeros()),
        }
    }
}

impl Parameters {
    /// Removes and returns the part that looks the same wherever the joint is.
    fn take_invariant(&mut self, kind: JointKind) -> Self {
        let invariant = match kind {
            // A thin rod along the axis.
            JointKind::Revolute => Self {
                mass: self.mass,
                moment: Vector3::z() * self.moment.z,
                rotational: Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0))
                    * self.rotational.m22,
            },
            JointKind::Prismatic => Self { rotational: self.rotational, ..Self::default() },
        };
        self.mass -= invariant.mass;
        self.moment -= invariant.moment;
        self.rotational -= invariant.rotational;
        invariant
    }

    /// Adds a body whose frame has the given pose in ours.
    fn absorb(&mut self, body: &Self, rotation: &Matrix3<f64>, offset: &Vector3<f64>) {
        let moment = rotation * body.moment;
        let (arm, lever) = (offset.cross_matrix(), moment.cross_matrix());
        self.mass += body.mass;
        self.moment += moment + offset * body.mass;
        self.rotational += rotation * body.rotational * rotation.transpose()
            - (arm * arm * body.mass + arm * lever + lever * arm);
    }

    /// Clears what is no more than the rounding of the sums above.
    fn snap(&mut self, load: Load) {
        let noise = 4.0 * f64::EPSILON / ROUNDING;
        self.moment = self.moment.map(snap_zero(noise * (load.mass * load.rotational).sqrt()));
        self.rotational = self.rotational.map(snap_zero(noise * load.rotational));
    }
}
