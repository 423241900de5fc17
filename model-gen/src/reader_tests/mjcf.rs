//! What is read from an MJCF, and what is refused. The Python tests compare dynamics with MuJoCo's.

use std::f64::consts::FRAC_PI_4;

use nalgebra::Vector3;

use super::{DOG, clean, names, refused, warned};
use crate::limits;
use crate::load::{Overrides, Trace};
use crate::model::Spec;
use crate::robot::Base;

/// A pendulum, with `inside` its body on line 2 and `after` the world on line 3.
fn pendulum(inside: &str, after: &str) -> String {
    format!(
        "<mujoco><worldbody><body name='bob'><joint name='pin'/><geom size='0.1'/>\n{inside}\n\
         </body></worldbody>{after}</mujoco>"
    )
}

#[test]
fn motors_limits_and_the_imu_come_from_classes_actuators_and_sensors() {
    let dog = clean(DOG, "contacts = ['fl', 'rr']");
    assert_eq!((dog.base, &*dog.base_link), (Base::Floating, "trunk"));
    assert!((dog.mass() - 12.9).abs() < 1e-12);
    let roll = &dog.joints[0];
    assert_eq!((roll.rotor_inertia, roll.damping, roll.friction), (0.005, 0.05, 0.1));
    assert_eq!((roll.limits.upper, roll.limits.effort), (FRAC_PI_4, 30.0));
    assert_eq!((dog.contacts[1].body, dog.contacts[1].radius), (Some(11), 0.02));
    let imu = dog.imu.unwrap().base_from_imu;
    assert_eq!(imu.translation.vector, Vector3::new(0.02, 0.0, 0.04));
    assert!((imu * Vector3::x() - Vector3::y()).norm() < 1e-15);
}

#[test]
fn a_torque_limit_is_what_the_actuators_can_give() {
    let effort = |actuators: &str| {
        let model = pendulum("", &format!("<actuator>{actuators}</actuator>"));
        clean(model, "").joints[0].limits.effort
    };
    assert_eq!(effort("<motor joint='pin' gear='-50' ctrlrange='-2 2'/>"), 100.0);
    assert_eq!(effort("<motor joint='pin' gear='5' ctrlrange='-9 9' forcerange='-2 2'/>"), 10.0);
    assert_eq!(effort(&"<general joint='pin' gainprm='4' ctrlrange='-1 1'/>".repeat(2)), 8.0);
    assert_eq!(effort("<position joint='pin' ctrlrange='-1 1' forcerange='-7 7'/>"), 7.0);
    assert_eq!(effort("<position joint='pin' kp='9' ctrlrange='-1 1'/>"), f64::INFINITY);
    assert_eq!(effort("<motor joint='pin' ctrlrange='-1 1' ctrllimited='false'/>"), f64::INFINITY);
    let lopsided = pendulum("", "<actuator><motor joint='pin' ctrlrange='-2 5'/></actuator>");
    assert_eq!(warned(&lopsided, "", &["-2 to 5"]).joints[0].limits.effort, 2.0);
}

#[test]
fn what_has_no_name_gets_one_of_its_own() {
    let inside = "<body><joint/><joint name='joint1' type='slide'/><geom size='1' pos='1 0 0'/>\
        <body><joint type='ball' name='b'/><geom size='1'/></body></body>";
    let robot = super::read(pendulum(inside, ""), "").0.unwrap().robot;
    assert_eq!(names(&robot), ["pin", "joint1_", "joint1", "b_rx", "b_ry", "b_rz"]);
}

#[test]
fn a_base_that_is_asked_to_float_is_the_lone_body() {
    let bolted = DOG.replace("<freejoint/>", "");
    assert_eq!(clean(&bolted, "").base, Base::Fixed);
    assert_eq!(clean(&bolted, "base = 'floating'").base_inertia, clean(DOG, "").base_inertia);
}

#[test]
fn what_cannot_be_honoured_has_its_line_and_cause() {
    let tendon =
        |keys| format!("<tendon><fixed name='t' {keys}><joint joint='pin'/></fixed></tendon>");
    for (after, cause) in [
        ("<equality><connect body1='bob' anchor='0 0 0'/></equality>".into(), "closed loop"),
        (tendon("stiffness='3'"), "tendons"),
        (tendon("range='0 1'"), "tendons"),
        (tendon("") + "<default><tendon armature='1'/></default>", "tendons"),
        (tendon("") + "<actuator><motor tendon='t'/></actuator>", "tendons"),
        ("<deformable><flex/></deformable>".into(), "rigid"),
        ("<compiler coordinate='global'/>".into(), "`global`"),
        ("<compiler angle='radians'/>".into(), "did you mean `radian`?"),
        ("<compiler eulerseq='xy'/>".into(), "three letters"),
        ("<actuator><motor joint='pim'/></actuator>".into(), "did you mean `pin`?"),
        ("<actuators/>".into(), "did you mean `actuator`?"),
    ] {
        refused(&pendulum("", &after), "", &[":3:", cause]);
    }
    for (inside, cause) in [
        ("<geom type='mesh' mesh='m'/>", "meshes are not read"),
        ("<geom type='box' mesh='m' size='1 1 1'/>", "meshes are not read"),
        ("<geom type='capsule' size='1'/>", "`size`"),
        ("<geom size='1' quat='1 0 0 0' euler='0 0 1'/>", "both turn it"),
        ("<geom size='1' class='none'/>", "no class `none`"),
        ("<geom size='1' mass='-1'/>", "negative"),
        ("<geom size='0,1'/>", "comma"),
        ("<geom size='1' densty='5'/>", "did you mean `density`?"),
        ("<joint axis='0 0 0'/>", "no direction"),
        ("<joint name='pin'/>", "already defined on line 1"),
        ("<body><freejoint/></body>", "free joint"),
        ("<body><joint type='ball' armature='1'/></body>", "`armature`"),
        ("<replicate count='2'/>", "<replicate>"),
        ("<inertia pos='0 0 0' mass='1'/>", "did you mean `inertial`?"),
    ] {
        refused(&pendulum(inside, ""), "", &[":2:", cause]);
    }
    refused("<mujoco/>", "", &[":1:", "no <body>"]);
}

#[test]
fn what_leaves_the_dynamics_alone_is_let_through() {
    clean(pendulum("<geom type='mesh' mesh='absent' mass='0'/>", ""), "");
    clean(
        pendulum("<geom type='mesh'/><inertial pos='0 0 0' mass='1' diaginertia='1 1 1'/>", ""),
        "",
    );
    clean(pendulum("", "<equality><weld body1='bob' active='false'/></equality>"), "");
    warned(&pendulum("", "<tendon><fixed/></tendon>"), "", &[":3:", "no force"]);
    warned(&pendulum("", "<default><joint stiffness='2'/></default>"), "", &["spring"]);
    warned(&pendulum("", "<option viscosity='1'/>"), "", &[":3:", "fluid"]);
}

/// Loads `main.xml` among `files`.
fn load(files: &[(String, String)]) -> Result<Spec, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        sealegs_files::write(&folder.path().join(name), text).unwrap();
    }
    Spec::load(&folder.path().join("main.xml"), &Overrides::default(), &mut Trace::default())
        .map_err(|error| error.to_string())
}

#[test]
fn includes_are_followed_within_limits() {
    let include = |name: &str| format!("<include file='{name}'/>");
    let part = |name: &str, text: &str| (name.to_owned(), format!("<mujoco>\n{text}</mujoco>"));
    let main = |inside: &str| ("main.xml".to_owned(), pendulum(inside, ""));
    let fails = |files: &[_], words: &[&str]| {
        let error = load(files).expect_err("it loads");
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    };

    let (top, near) = (main(&include("parts/a.xml")), part("parts/a.xml", &include("b.xml")));
    let with = |text: &str| [top.clone(), near.clone(), part("parts/b.xml", text)];
    let mass = load(&with("<geom size='1' mass='1000'/>")).unwrap().robot.mass();
    assert!((1004.0..1005.0).contains(&mass));
    fails(&with("<geom size='x'/>"), &["b.xml:2:", "not a number"]);
    fails(&with(&include("parts/../main.xml")), &["b.xml:2:", "circle"]);
    fails(&with(&include("c.xml")), &["b.xml:2:", "there is no file"]);
    fails(&[main(&include("a.xml").repeat(2)), part("a.xml", "")], &[":2:", "already included"]);

    let name = |at: usize| format!("{at}.xml");
    let chain = (0..=limits::INCLUDE_DEPTH).map(|at| part(&name(at), &include(&name(at + 1))));
    fails(&chain.chain([main(&include("0.xml"))]).collect::<Vec<_>>(), &["more than 16 deep"]);
    let all: String = (0..=limits::INCLUDES).map(|at| include(&name(at))).collect();
    let many = (0..=limits::INCLUDES).map(|at| part(&name(at), "")).chain([main(&all)]);
    fails(&many.collect::<Vec<_>>(), &["more than 256 includes"]);
}

#[test]
fn no_cut_or_missing_piece_of_a_model_causes_a_panic() {
    let pieces: Vec<&str> = DOG.split_inclusive([' ', '"', '>']).collect();
    let loads = (0..pieces.len()).filter(|&at| !pieces[at].trim().is_empty()).filter(|&at| {
        super::read([pieces[..at].concat(), pieces[at + 1..].concat()].concat(), "").0.is_ok()
    });
    assert!(loads.count() < pieces.len() / 4);
}
