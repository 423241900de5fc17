//! The model TOML.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Vector3;

use super::{ARM, clean, edited, names, refused, warned};
use crate::function::Function::*;
use crate::model::{Precision, Spec};
use crate::robot::Limits;

#[test]
fn contacts_keep_their_order_and_their_frames() {
    let contacts = clean(ARM, "contacts = ['tool', {link = 'stand', frame = true}]").contacts;
    let seen = contacts.iter().map(|c| (c.body, c.body_from_link.translation.x, c.frame));
    assert_eq!(seen.collect::<Vec<_>>(), [(Some(1), 0.4, false), (None, 0.0, true)]);
    assert_eq!(clean(ARM, "[[contacts]]\nlink = 'tool'\nradius = 0.1").contacts[0].radius, 0.1);
}

#[test]
fn functions_replace_or_extend_the_defaults() {
    let spec = |toml| Spec::from_text(ARM, toml).unwrap();
    let few = spec("functions = ['bias_forces', 'mass_matrix']\nbatch = ['forward_dynamics']");
    assert_eq!(few.functions, [MassMatrix, BiasForces, ForwardDynamics]);
    assert_eq!(few.batch, [ForwardDynamics]);
    let more = spec("extra_functions = ['mass_matrix_inverse', 'mass_matrix']");
    assert_eq!(more.functions, [spec("").functions, vec![MassMatrixInverse]].concat());
}

#[test]
fn a_name_overrides_a_pattern_and_a_later_pattern_an_earlier_one() {
    let toml = "
        joints.elbow = { effort = 9, lower = -inf, stance = -1 }
        joints.'*o*' = { effort = 1, velocity = 1, rotor_inertia = 0.02 }
        joints.'*' = { velocity = inf }
        joints.'sh*r' = { damping = 0.3, friction = 0.4 }
    ";
    let [shoulder, elbow] = &clean(ARM, toml).joints[..] else { panic!("two joints") };
    assert_eq!(elbow.limits, Limits { upper: 0.5, effort: 9.0, ..Limits::NONE });
    assert_eq!(shoulder.limits, Limits { lower: -2.0, upper: 2.0, effort: 1.0, ..Limits::NONE });
    assert_eq!((shoulder.damping, shoulder.friction, elbow.damping), (0.3, 0.4, 0.0));
    assert_eq!((elbow.rotor_inertia, elbow.stance, shoulder.stance), (0.02, Some(-1.0), None));
    warned(ARM, "joints.elbow.stance = 45", &["arm.toml:1:", "outside its range"]);
}

#[test]
fn a_locked_joint_is_welded_at_its_position() {
    let robot = clean(ARM, &format!("contacts = ['tool']\njoints.elbow.locked = {FRAC_PI_2}"));
    assert_eq!((names(&robot), robot.joints[0].inertia.mass), (vec!["shoulder"], 3.25));
    // A quarter turn about y points the forearm down.
    let tool = robot.contacts[0].body_from_link.translation.vector;
    assert!((tool - Vector3::new(0.5, 0.0, -0.4)).amax() < 1e-15);
    let robot = clean(ARM, "joints.'*'.locked = true\njoints.elbow.locked = false");
    assert_eq!((names(&robot), robot.joints[0].coupling.coordinate), (vec!["elbow"], 0));
}

#[test]
fn a_variable_link_is_kept_out_of_its_body() {
    let robot = clean(ARM, "variable_links = ['lower']");
    assert_eq!((robot.joints[1].inertia.mass, robot.mass()), (0.0, 6.25));
    assert_eq!(
        (robot.variable_links[0].body, robot.variable_links[0].nominal.mass),
        (Some(1), 1.25)
    );
}

#[test]
fn a_limit_beyond_f32_is_no_limit_there() {
    let spec = Spec::from_text(&edited("\"-2\"", "\"-1.79e308\""), "precision = 'f32'").unwrap();
    assert_eq!(spec.precision, Precision::F32);
    assert_eq!(spec.robot.joints[0].limits.lower, f64::NEG_INFINITY);
}

#[test]
fn each_mistake_gets_its_line_and_its_cure() {
    for (toml, words) in [
        ("contact = []", "did you mean `contacts`?"),
        ("base = 'Fixed'", "did you mean `fixed`?"),
        ("precision = 'f16'", "`f32`, `f64`"),
        ("contacts = ['tol']", "did you mean `tool`?"),
        ("contacts = ['tool', 'tool']", "twice"),
        ("contacts = [3]", "a link's name"),
        ("contacts = [{link = 'tool', raduis = 1}]", "did you mean `radius`?"),
        ("contacts = [{link = 'tool', radius = -1}]", "from 0 to"),
        ("variable_links = ['elbow']", "not a link"),
        ("functions = ['mass_matrx']", "did you mean `mass_matrix`?"),
        ("functions = ['frame_poses']", "6-D frame"),
        ("batch = ['control_terms']", "no batch form"),
        ("joints.elbo.locked = true", "did you mean `elbow`?"),
        ("joints.flange.locked = true", "no moving joint"),
        ("joints.elbow.locked = 'yes'", "a position, true or false"),
        ("joints.elbow.locked = nan", "`locked` must be"),
        ("joints.elbow.effort = 0", "above 0"),
        ("joints.elbow.lower = 1", "above `upper`"),
        ("joints.elbow.rotor = 1", "did you mean `rotor_inertia`?"),
        ("version = 2\nnovelty = 1", "version 1, not 2"),
    ] {
        refused(ARM, &format!("# A comment\n{toml}"), &["arm.toml:2:", words]);
    }
}

#[test]
fn the_imu_is_named_placed_or_found() {
    let mounted = |name: &str, parent| {
        let mount = super::joint("mount", "fixed", parent, name, "<origin xyz='0.1 0 0.2'/>");
        super::extended(&format!("<link name='{name}'/>{mount}"))
    };
    let pose = |urdf: &str, toml| clean(urdf, toml).imu.map(|imu| imu.base_from_imu);
    let mount = nalgebra::IsometryMatrix3::translation(0.1, 0.0, 0.2);
    assert_eq!(pose(&mounted("IMU_link", "stand"), ""), Some(mount));
    assert_eq!(pose(&mounted("camera_imu", "stand"), ""), None);
    assert_eq!(pose(&mounted("imu", "upper"), ""), None);
    assert_eq!(pose(&mounted("box", "stand"), "imu = 'box'"), Some(mount));

    let toml = "imu = { link = 'box', offset = [0, 1, 0], rotation_deg = [0, 0, 90] }";
    let ahead = pose(&mounted("box", "stand"), toml).unwrap() * nalgebra::Point3::new(1., 0., 0.);
    assert!((ahead - nalgebra::Point3::new(0.1, 2.0, 0.2)).norm() < 1e-15);
    refused(ARM, "imu = 'upper'", &["arm.toml:1:", "`shoulder` moves it"]);
    refused(ARM, "\nimu.offset = [0, 0]", &["arm.toml:2:", "3 numbers, not 2"]);
    refused(ARM, "imu.offset = [0, 0, nan]", &["arm.toml:1:", "each number"]);
}
