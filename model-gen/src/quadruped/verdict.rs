//! Whether the controller can walk a robot, and if not, which key mends that.

use nalgebra::{Rotation3, Vector3};
use sealegs_files::Diagnostic;

use super::layout::{check_joints, legs};
use super::leg::{Leg, height, settle};
use crate::mechanism::roll_pitch_yaw;
use crate::robot::{Base, Robot};

/// The lengths of leg, in metres, to which the gaits scale.
const LENGTHS: std::ops::RangeInclusive<f64> = 0.05..=5.0;

/// Fails with the first reason why `robot` cannot walk.
pub(crate) fn check(robot: &Robot) -> Result<(), Diagnostic> {
    check_joints(robot)?;
    if robot.base != Base::Floating {
        let error = Diagnostic::error(format!("its base is {}, and must be floating", robot.base));
        return Err(error.help("write `base = \"floating\"` in the model TOML"));
    }
    let weigh = "give each link an <inertial> with its mass and inertia";
    if robot.mass() == 0.0 {
        return Err(Diagnostic::error("it has no mass").help(weigh));
    } else if let Some(&body) = robot.idle_bodies().first() {
        let what =
            body.map_or("its base".into(), |at| format!("joint `{}`", robot.joints[at].name));
        return Err(Diagnostic::error(format!("{what} moves no mass of its own")).help(weigh));
    }
    let legs = legs(robot)?;
    stand(&legs).map_err(|error| turn(&legs, &robot.base_from_link).unwrap_or(error))?;
    match robot.joints.iter().find(|joint| joint.limits.effort.is_infinite()) {
        Some(joint) => {
            let name = &joint.name;
            let help = format!("write `joints.{name:?}.effort = …` in the model TOML, in N·m");
            Err(Diagnostic::error(format!("joint `{name}` has no torque limit")).help(help))
        }
        None => Ok(()),
    }
}

/// Checks that the legs stand at the corners of the base, as the controller places them.
fn stand(legs: &[Leg]) -> Result<(), Diagnostic> {
    let (length, height) = (legs.iter().map(Leg::length).fold(f64::MAX, f64::min), height(legs));
    if !LENGTHS.contains(&length) {
        let (least, most) = LENGTHS.into_inner();
        let message =
            format!("a leg reaches {length:.3} m, and gaits scale from {least} to {most} m");
        let help = "check that lengths are in metres, and each knee's `lower` and `upper`";
        return Err(Diagnostic::error(message).help(help));
    }
    let places: Vec<Vector3<f64>> = legs.iter().map(|leg| leg.place(height)).collect();
    let middle = places.iter().sum::<Vector3<f64>>() / 4.0;
    let filled = |[x, y]: [f64; 2]| {
        places.iter().any(|at| (at.x - middle.x) * x > 1e-6 && (at.y - middle.y) * y > 1e-6)
    };
    if ![[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().all(filled) {
        let message = "its feet are not at the four corners of its base, with x forward and z up";
        let help = "in the model TOML, `base_rotation_deg` turns the base and `stance` sets a leg";
        return Err(Diagnostic::error(message).help(help));
    }
    if !(0.01..=10.0).contains(&height) {
        let message = format!("its base's origin would stand {height} m above the ground");
        return Err(Diagnostic::error(message).help("move the base link's origin into the trunk"));
    }
    match legs.iter().zip(&places).find(|(leg, place)| !leg.reaches(place)) {
        Some((leg, _)) => {
            let message = format!(
                "`{}` cannot stand under its hip, {height} m below the base, within its joint limits",
                leg.name
            );
            let help = "check the joints' `lower`, `upper` and `stance` in the model TOML";
            Err(Diagnostic::error(message).help(help))
        }
        None => Ok(()),
    }
}

/// The fault of a base frame that is not upright, if quarter turns of it let the robot stand.
fn turn(legs: &[Leg], base_from_link: &Rotation3<f64>) -> Option<Diagnostic> {
    let tilts = [[0, 0], [90, 0], [-90, 0], [180, 0], [0, 90], [0, -90]];
    let all = tilts.into_iter().flat_map(|[r, p]| [0, 90, -90, 180].map(|yaw| [r, p, yaw]));
    let candidates = all.map(|degrees| {
        let new_from_link = roll_pitch_yaw(degrees.map(|angle| f64::from(angle).to_radians()));
        let new_from_old = new_from_link * base_from_link.inverse();
        let legs: Vec<Leg> = legs.iter().map(|leg| leg.turned(&new_from_old)).collect();
        (uprightness(&legs), degrees, new_from_link, legs)
    });
    let (_, degrees, new_from_link, mut legs) = candidates.max_by(|a, b| a.0.total_cmp(&b.0))?;
    if (new_from_link.matrix() - base_from_link.matrix()).amax() < 1e-9 {
        return None;
    }
    settle(&mut legs);
    stand(&legs).ok()?;
    let [up, forward] = [Vector3::z(), Vector3::x()].map(|axis| {
        let in_link: Vector3<f64> = new_from_link.inverse() * axis;
        let sign = if in_link[in_link.iamax()] < 0.0 { "-" } else { "" };
        format!("{sign}{}", ["x", "y", "z"][in_link.iamax()])
    });
    let message = format!(
        "{up} is up and {forward} is forward in its base link, where z must be up and x forward"
    );
    let help = format!("write `base_rotation_deg = {degrees:?}` in the model TOML");
    Some(Diagnostic::error(message).help(help))
}

/// Greatest where the feet hang down, the hips roll about x, legs named for the front are ahead,
/// and knees point backward, in that order.
fn uprightness(legs: &[Leg]) -> f64 {
    let middle = legs.iter().map(Leg::hip).sum::<Vector3<f64>>() / 4.0;
    let score = |leg: &Leg| {
        let [_, thigh, knee, foot] = leg.posed(&leg.home).0;
        let (span, name) = ((foot - thigh).norm(), leg.name.to_lowercase());
        let mut words = name.split(|letter: char| !letter.is_alphabetic());
        let is_front = words.any(|word| ["fl", "fr", "lf", "rf", "front", "fore"].contains(&word));
        let ahead = if is_front { (leg.hip() - middle).x.signum() } else { 0.0 };
        let backward = ((thigh + foot) / 2.0 - knee).x / span;
        (thigh - foot).z / span + 0.3 * leg.axes[0].x.abs() + 0.1 * ahead + 0.01 * backward
    };
    legs.iter().map(score).sum()
}
