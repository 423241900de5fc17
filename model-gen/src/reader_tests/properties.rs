//! Seeded properties: random trees keep their mass in its place, and no damage causes a panic.

use nalgebra::{Isometry3, Matrix3, Point3, Vector3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{ARM, joint, read};
use crate::robot::{Inertia, Robot};

/// A link, and the joint above it.
#[derive(Clone, Debug)]
struct Part {
    parent: Index,
    kind: &'static str,
    locked: Option<f64>,
    /// Origin and angles of the joint and of the inertial frame, then the axis.
    vectors: [[f64; 3]; 5],
    mass: f64,
    /// Where the link and the joint stand in the file.
    ranks: [u8; 2],
}

fn part() -> impl Strategy<Value = Part> {
    let kind = select(&["fixed", "continuous", "prismatic", "planar"][..]);
    let vectors = prop::array::uniform5(prop::array::uniform3(-3.0..3.0));
    (any::<Index>(), kind, prop::option::of(-2.0..2.0), vectors, 0.1..9.0, any::<[u8; 2]>())
        .prop_map(|(parent, kind, locked, vectors, mass, ranks)| {
            let locked = locked.filter(|_| matches!(kind, "continuous" | "prismatic"));
            Part { parent, kind, locked, vectors, mass, ranks }
        })
}

/// The URDF, with its elements shuffled, and the TOML.
fn files(parts: &[Part]) -> (String, String) {
    let (mut elements, mut toml) = (Vec::new(), String::new());
    for (i, part) in parts.iter().enumerate() {
        let [xyz, rpy, center, tilt, axis] = part.vectors.map(|[x, y, z]| format!("{x} {y:e} {z}"));
        let inertial = format!(
            "<origin xyz='{center}' rpy='{tilt}'/><mass value='{}'/>\
             <inertia ixx='2' iyy='3' izz='4' ixy='0' ixz='0' iyz='0'/>",
            part.mass
        );
        elements.push((
            part.ranks[0],
            format!("<link name='{i}'><inertial>{inertial}</inertial></link>"),
        ));
        if i > 0 {
            let (name, parent) = (i.to_string(), part.parent.index(i).to_string());
            let inside = format!("<origin xyz='{xyz}' rpy='{rpy}'/><axis xyz='{axis}'/>");
            elements.push((part.ranks[1], joint(&name, part.kind, &parent, &name, &inside)));
            toml.extend(part.locked.map(|position| format!("joints.{i}.locked = {position:?}\n")));
        }
    }
    elements.sort();
    let elements: String = elements.into_iter().map(|(_, element)| element + "\n").collect();
    (format!("<robot name='tree'>\n{elements}</robot>"), toml)
}

/// Mass, first moment, and rotational inertia about the origin.
type Moments = (f64, Vector3<f64>, Matrix3<f64>);

fn add(total: &mut Moments, mass: f64, center: Vector3<f64>, rotational: Matrix3<f64>) {
    let offset = Matrix3::identity() * center.norm_squared() - center * center.transpose();
    *total = (total.0 + mass, total.1 + center * mass, total.2 + rotational + offset * mass);
}

/// Link by link, with quaternions and no merging.
fn expected(parts: &[Part]) -> Moments {
    let frame = |xyz: [f64; 3], [roll, pitch, yaw]: [f64; 3]| {
        Isometry3::from_parts(
            xyz.into(),
            nalgebra::UnitQuaternion::from_euler_angles(roll, pitch, yaw),
        )
    };
    let (mut poses, mut total) = (vec![Isometry3::identity()], Moments::default());
    for (i, part) in parts.iter().enumerate() {
        let [xyz, rpy, center, tilt, axis] = part.vectors;
        if i > 0 {
            let step = Vector3::from(axis).normalize() * part.locked.unwrap_or(0.0);
            let motion =
                if part.kind == "prismatic" { step.into() } else { Isometry3::rotation(step) };
            poses.push(poses[part.parent.index(i)] * frame(xyz, rpy) * motion);
        }
        let pose = poses[i] * frame(center, tilt);
        let turn = pose.rotation.to_rotation_matrix().into_inner();
        let rotational =
            turn * Matrix3::from_diagonal(&Vector3::new(2.0, 3.0, 4.0)) * turn.transpose();
        add(&mut total, part.mass, (pose * Point3::origin()).coords, rotational);
    }
    total
}

fn actual(robot: &Robot) -> Moments {
    let (mut poses, mut bodies) = (Vec::new(), vec![robot.base_inertia]);
    for joint in &robot.joints {
        let own = joint.parent_from_body;
        let pose = joint.parent.map_or(own, |parent| poses[parent] * own);
        bodies.push(joint.inertia.transformed(&pose));
        poses.push(pose);
    }
    let mut total = Moments::default();
    for Inertia { mass, center, rotational } in bodies {
        add(&mut total, mass, center, rotational);
    }
    total
}

/// What damage puts into a file.
const PIECES: &[&str] = &[
    "",
    "<",
    ">",
    "/",
    "\"",
    "'",
    "=",
    "&",
    " ",
    "\n",
    "\0",
    "é",
    "\u{a0}",
    "-",
    "e99",
    "e-320",
    "<!--",
    "<!",
    "<?",
    "<![CDATA[",
    "</link>",
    "<link name='tool'/>",
    "<mimic joint='elbow'/>",
    "floating",
    "planar",
    "*",
];

fn damaged(text: &str, edits: &[(Index, usize, &str)]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (at, length, piece) in edits {
        let start = at.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + length), piece.bytes());
    }
    bytes
}

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_random_tree_keeps_its_mass_where_it_was(parts in vec(part(), 1..25)) {
        let (urdf, toml) = files(&parts);
        let (spec, warnings) = read(urdf, &toml);
        let robot = spec.unwrap().robot;
        let (want, got) = (expected(&parts), actual(&robot));
        let error = (want.0 - got.0).abs() + (want.1 - got.1).amax() + (want.2 - got.2).amax();
        prop_assert!(error < 1e-12 * want.2.amax(), "off by {error}");
        prop_assert!(warnings.iter().all(|warning| warning.contains("no <limit>")), "{warnings:?}");

        // Depth first: a joint hangs from the one before it or from one of that one's ancestors.
        for (index, joint) in robot.joints.iter().enumerate() {
            let mut path = std::iter::successors(index.checked_sub(1), |&j| robot.joints[j].parent);
            prop_assert!(joint.parent.is_none_or(|parent| path.any(|j| j == parent)));
            prop_assert_eq!(joint.coupling.coordinate, index);
        }
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn a_damaged_file_is_located_or_gives_finite_numbers(
        edits in vec((any::<Index>(), 0..9usize, select(PIECES)), 1..4),
        in_toml: bool,
    ) {
        let toml = "contacts = ['tool', {link = 'upper', radius = 0.1}]\n[joints.'*w']\nlocked = 0.5\n";
        let (spec, _) = match in_toml {
            true => read(ARM, &String::from_utf8_lossy(&damaged(toml, &edits))),
            false => read(damaged(ARM, &edits), toml),
        };
        match spec {
            Ok(spec) => prop_assert!(actual(&spec.robot).2.iter().all(|entry| entry.is_finite())),
            Err(error) => {
                prop_assert!(error.line().is_some() || error.message().contains("NUL"), "{error}");
                prop_assert!(error.render().contains(error.message().trim()), "{error}");
            }
        }
    }
}
