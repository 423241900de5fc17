//! What becomes of bases, frames, fixed links, mimic joints and joints with several axes.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Matrix3, Vector3};

use super::{ARM, clean, edited, extended, joint, names, refused, warned};
use crate::robot::{Base, Coupling, JointKind};

fn in_world(kind: &str, inside: &str) -> String {
    extended(&format!("<link name='world'/>{}", joint("mount", kind, "world", "stand", inside)))
}

#[test]
fn the_root_decides_the_base() {
    let base = |urdf: &str, toml| {
        let robot = clean(urdf, toml);
        (robot.base, robot.base_link, robot.joints.len())
    };
    assert_eq!(base(ARM, ""), (Base::Floating, "stand".into(), 2));
    assert_eq!(base(&in_world("fixed", ""), ""), (Base::Fixed, "world".into(), 2));
    assert_eq!(base(&in_world("planar", ""), ""), (Base::Fixed, "world".into(), 5));
    assert_eq!(base(&in_world("floating", ""), ""), (Base::Floating, "stand".into(), 2));
    assert_eq!(base(&in_world("floating", ""), "base = 'euler'"), (Base::Euler, "stand".into(), 2));

    let raised = "<origin xyz='0 0 1'/>";
    assert_eq!(clean(in_world("fixed", raised), "").joints[0].parent_from_body.translation.z, 1.1);
    warned(&in_world("floating", raised), "", &["`mount`", "<origin> is ignored"]);
    refused(&in_world("floating", ""), "contacts = ['world']", &["part of the world"]);

    let floor = "<link name='world'><inertial><mass value='9'/></inertial></link>";
    let urdf = in_world("floating", "").replace("<link name='world'/>", floor);
    assert_eq!(warned(&urdf, "", &["`world`", "left out"]).mass(), 6.25);
}

#[test]
fn joints_go_depth_first_in_file_order() {
    let link = ARM.lines().skip(8).take(3).collect::<String>().replace("lower", "mast");
    let early = format!("{link}{}<joint", joint("zenith", "continuous", "upper", "mast", ""));
    assert_eq!(names(&clean(edited("<joint", &early), "")), ["shoulder", "zenith", "elbow"]);
}

#[test]
fn angles_turn_about_fixed_x_then_y_then_z() {
    let turned = |urdf: String| *clean(urdf, "").joints[0].parent_from_body.rotation.matrix();
    // A quarter turn about x and then about z takes x to y, y to z and z to x.
    let cycle = Matrix3::from_columns(&[Vector3::y(), Vector3::z(), Vector3::x()]);
    let rpy = format!("rpy='{FRAC_PI_2} 0 {FRAC_PI_2}'");
    assert!((turned(edited("rpy=\"0 0 0\"", &rpy)) - cycle).amax() < 1e-15);
    let quaternion = edited("rpy=\"0 0 0\"", "quat_xyzw='1 1 1 1'");
    assert_eq!(turned(quaternion.replace("<robot", "<robot version='1.1'")), cycle);
    warned(&quaternion, "", &[":14:", "version=\"1.1\""]);
    // 1.57 is not a right angle.
    assert!((turned(edited("rpy=\"0 0 0\"", "rpy='0 0 1.57'")).m11 - 7.963267e-4).abs() < 1e-9);
}

#[test]
fn a_fixed_link_is_welded_on_by_the_parallel_axis_theorem() {
    let inertia = "<inertia ixx='0.1' iyy='0.2' izz='0.25' ixy='0' ixz='0' iyz='0'/>";
    let inertial = format!("<origin rpy='0 0 {FRAC_PI_2}'/><mass value='1.25'/>{inertia}");
    let tool = format!("<link name='tool'><inertial>{inertial}</inertial></link>");
    let body = clean(edited("<link name=\"tool\"/>", &tool), "").joints[1].inertia;
    // Equal masses 0.2 m apart along x, of which the tool has x and y exchanged.
    let apart = 2.5 * 0.1 * 0.1;
    let moments = Vector3::new(0.004 + 0.2, 0.02 + 0.1 + apart, 0.021 + 0.25 + apart);
    assert_eq!(body.mass, 2.5);
    assert!((body.center - Vector3::new(0.3, 0.0, 0.0)).amax() < 1e-15);
    assert!((body.rotational - Matrix3::from_diagonal(&moments)).amax() < 1e-15);
}

#[test]
fn mimic_joints_resolve_to_the_end_of_their_chain() {
    let mimic = |urdf: &str, joint: &str, attributes: &str| {
        let tag = format!("\"{joint}\" type=\"revolute\">");
        urdf.replace(&tag, &format!("{tag}<mimic {attributes}/>"))
    };
    let first = mimic(ARM, "shoulder", "joint='elbow' multiplier='-2' offset='0.5'");
    let finger = "<mimic joint='shoulder' multiplier='3' offset='1'/>";
    let finger =
        joint("finger", "continuous", "tool", "tip", finger) + "<link name='tip'/></robot>";
    let robot = clean(first.replace("</robot>", &finger), "");
    assert_eq!(names(&robot), ["elbow"]);
    assert_eq!(robot.joints[2].coupling, Coupling { coordinate: 0, multiplier: -6.0, offset: 2.5 });

    // The followers of a locked leader stop too: here at -2 × 0.25 + 0.5 = 0.
    let locked = clean(&first, "contacts = ['lower']\njoints.elbow.locked = 0.25");
    assert!(locked.joints.is_empty());
    assert_eq!(locked.contacts[0].body_from_link.translation.vector, Vector3::new(0.5, 0.0, 0.1));

    refused(&mimic(&first, "elbow", "joint='shoulder'"), "", &[":13:", "loop"]);
    let leader = |name: &str| mimic(ARM, "elbow", &format!("joint='{name}'"));
    assert_eq!(names(&warned(&leader("flange"), "", &[":17:", "fixed joint"])), ["shoulder"]);
    assert_eq!(warned(&leader("sholder"), "", &["did you mean `shoulder`?"]).joints.len(), 2);
    assert_eq!(warned(&leader("elbow"), "", &["itself"]).coordinates().count(), 2);
}

#[test]
fn joints_with_several_axes_are_split() {
    let robot = clean(in_world("planar", "<axis xyz='1 2 2'/>"), "");
    assert_eq!(names(&robot)[..3], ["mount_u", "mount_v", "mount_angle"]);
    let [u, v, normal] = [0, 1, 2].map(|joint| robot.joints[joint].axis.into_inner());
    assert!((u.cross(&v) - Vector3::new(1.0, 2.0, 2.0) / 3.0).amax() < 1e-15);
    assert!((u.cross(&v) - normal).amax() < 1e-15);
    assert_eq!([0, 1, 2].map(|joint| robot.joints[joint].inertia.mass), [0.0, 0.0, 3.0]);

    let loose = edited("\"elbow\" type=\"revolute\"", "'elbow' type='floating'");
    let robot = clean(&loose, "");
    let parts = ["x", "y", "z", "yaw", "pitch", "roll"].map(|part| format!("elbow_{part}"));
    assert_eq!(names(&robot)[1..], parts);
    assert_eq!(
        (robot.joints[3].kind, robot.joints[4].kind),
        (JointKind::Prismatic, JointKind::Revolute)
    );
    refused(&loose.replace("shoulder", "elbow_x"), "", &["`elbow_x` is already defined"]);
}

#[test]
fn shapes_give_the_base_its_bounds_and_a_foot_its_radius() {
    let shape = |origin: &str, shape: &str| {
        format!("<collision><origin {origin}/><geometry><{shape}/></geometry></collision>")
    };
    let trunk = shape(&format!("xyz='1 0 0' rpy='0 0 {FRAC_PI_2}'"), "box size='2 4 6'");
    let [low, high] = clean(edited("<inertial>", &(trunk + "<inertial>")), "").base_bounds.unwrap();
    assert!((low - Vector3::new(-1.0, -1.0, -3.0)).amax() < 1e-15);
    assert!((high - Vector3::new(3.0, 1.0, 3.0)).amax() < 1e-15);

    let foot = |shapes: String| {
        edited("<link name=\"tool\"/>", &format!("<link name='tool'>{shapes}</link>"))
    };
    let balls =
        foot(shape("xyz='1 0 0'", "sphere radius='0.5'") + &shape("", "sphere radius='0.02'"));
    assert_eq!(clean(&balls, "contacts = ['tool']").contacts[0].radius, 0.02);
    assert_eq!(clean(&balls, "contacts = [{link = 'tool', radius = 0}]").contacts[0].radius, 0.0);
    let off_center = foot(shape("xyz='0 0 0.01'", "sphere radius='0.02'"));
    warned(&off_center, "contacts = ['tool']", &[":12:", "0.0100 m away"]);
}
