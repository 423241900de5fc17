//! Snapshots of small models' expressions, each beside the textbook's formula for it.

use crate::emit::text;
use crate::function::Function::{self, *};
use crate::model::Spec;

/// A chain from the world. Each link is `(axis, joint origin, mass, length)`: a point mass that
/// hangs `length` below its joint. A massless `foot` is at the last mass.
fn chain(links: &[(&str, &str, f64, f64)]) -> Spec {
    let mut urdf = String::from("<robot name='chain'><link name='world'/><link name='foot'/>");
    let mut parent = "world".to_owned();
    for (at, (axis, origin, mass, length)) in links.iter().enumerate() {
        urdf += &format!(
            "<link name='link{at}'><inertial><origin xyz='0 0 -{length}'/><mass value='{mass}'/>\
             <inertia ixx='0' ixy='0' ixz='0' iyy='0' iyz='0' izz='0'/></inertial></link>\
             <joint name='joint{at}' type='continuous'><parent link='{parent}'/>\
             <child link='link{at}'/><origin xyz='{origin}'/><axis xyz='{axis}'/></joint>"
        );
        parent = format!("link{at}");
    }
    let length = links[links.len() - 1].3;
    urdf += &format!(
        "<joint name='ankle' type='fixed'><parent link='{parent}'/><child link='foot'/>\
         <origin xyz='0 0 -{length}'/></joint></robot>"
    );
    Spec::from_text(&urdf, "contacts = ['foot']").unwrap()
}

fn expressions(spec: &Spec, functions: &[Function]) -> String {
    functions.iter().map(|&function| text(spec, function).unwrap()).collect::<Vec<_>>().join("\n")
}

/// m = 2, l = 0.5: M = m l² = 0.5, C = m g l sin q = 9.81 sin q, foot at (−l sin q, 0, −l cos q).
#[test]
fn pendulum() {
    let spec = chain(&[("0 1 0", "0 0 0", 2.0, 0.5)]);
    let functions =
        [MassMatrix, BiasForces, ForwardDynamics, ContactPositions, ContactJacobiansDot];
    insta::assert_snapshot!(expressions(&spec, &functions));
}

/// m₁ = 3, l₁ = 1, m₂ = 2, l₂ = 0.5:
/// M₁₁ = (m₁ + m₂) l₁² + m₂ l₂² + 2 m₂ l₁ l₂ cos q₂ = 5.5 + 2 cos q₂, M₁₂ = 0.5 + cos q₂, M₂₂ = 0.5,
/// C₂ = m₂ l₁ l₂ q̇₁² sin q₂ + m₂ g l₂ sin(q₁ + q₂).
#[test]
fn double_pendulum() {
    let spec = chain(&[("0 1 0", "0 0 0", 3.0, 1.0), ("0 1 0", "0 0 -1", 2.0, 0.5)]);
    insta::assert_snapshot!(expressions(&spec, &[MassMatrix, BiasForces]));
}

/// Hip roll, hip pitch and knee, with links of l = 0.25. With r = l cos q₂ + l cos(q₂ + q₃), the foot
/// is at (−l sin q₂ − l sin(q₂ + q₃), r sin q₁, −r cos q₁).
#[test]
fn one_leg() {
    let leg = [
        ("1 0 0", "0 0 0", 1.0, 0.0),
        ("0 1 0", "0 0 0", 2.0, 0.25),
        ("0 1 0", "0 0 -0.25", 1.0, 0.25),
    ];
    insta::assert_snapshot!(expressions(
        &chain(&leg),
        &[ContactPositions, ContactJacobians, MassMatrix]
    ));
}
