//! The keys of a scenario's top table, and of what disturbs the robot.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use sealegs::model::{Description, Model};
use sealegs::nalgebra::Vector3;
use sealegs::robots;
use sealegs::sim::{Experiment, Noise, Push};
use sealegs_files::Diagnostic;

use super::control;
use super::document::Value;
use super::section::{MAX_DURATION, Section};
use super::surface::{self, Deck};

/// The newest version of the format.
const VERSION: u32 = 1;

/// Keys that set the defaults of others. Given by `--set`, they replace the file's values of those.
pub(crate) const PRESETS: [(&str, &str, &[&str]); 5] = [
    ("controller.kp", "controller", &["position_kp", "orientation_kp", "swing_kp"]),
    ("controller.kd", "controller", &["position_kd", "orientation_kd", "swing_kd"]),
    ("controller.kind", "controller", &["law", "load_bandwidth"]),
    ("controller.kind", "planner", &["offline"]),
    (
        "noise.level",
        "noise",
        &["joint_angle", "joint_rate", "position", "orientation", "velocity", "angular_velocity"],
    ),
];

/// What a scenario's keys say.
pub(crate) struct Settings {
    pub model: &'static (dyn Model + Send + Sync),
    pub experiment: Experiment,
    pub deck: Deck,
    pub belt_speed: f64,
    pub log_every: u32,
}

/// The error for a file from a later release, whose keys would only be reported as unknown.
fn too_new(keys: &Section) -> Option<Diagnostic> {
    let Value::Integer(version) = keys.given("version")?.value else { return None };
    let message =
        format!("this scenario has version {version}, and this program reads up to {VERSION}");
    (version > VERSION.into()).then(|| Diagnostic::error(message).help("install a newer sealegs"))
}

/// Reads a whole scenario, whose paths start from `folder`.
pub(crate) fn scenario(keys: &mut Section, folder: &Path) -> Settings {
    if let Some(error) = too_new(keys) {
        keys.fail_first("version", error);
    }
    keys.integer("version", 1, 1..=VERSION);
    let mut robot = "laikago";
    let robots: Vec<_> = robots::NAMES.iter().map(|&name| (name, name)).collect();
    keys.choice("robot", &mut robot, &robots);
    let model = robots::by_name(robot).unwrap_or_else(|| {
        keys.fail("robot", Diagnostic::error("this build has no Laikago, so name a `robot`"));
        robots::by_name(robots[0].0).expect("every listed robot has a model")
    });
    let description = model.description();

    // Later tables take defaults from earlier ones.
    let mut experiment = case_1(&description);
    keys.number("duration", &mut experiment.duration, 0.01..=MAX_DURATION);
    let (deck, belt_speed) =
        keys.table("surface", |keys| surface::surface(keys, &mut experiment, folder));
    keys.table("controller", |keys| control::controller(keys, &mut experiment, &description));
    let planner = &mut experiment.config.planner;
    keys.table("planner", |keys| control::planner(keys, planner));
    let first = keys.table("gait", |keys| control::gait(keys, planner));
    experiment.commands = control::schedule(keys, first);

    let physics = &mut experiment.physics;
    physics.pushes = keys.list("push", push);
    keys.table("payload", |keys| {
        keys.number("mass", &mut physics.payload.mass, 0.0..=1000.0);
        keys.vector("position", physics.payload.position.as_mut_slice(), -10.0..=10.0);
    });
    experiment.noise = keys.table("noise", noise);
    let log_every = keys.table("simulator", |keys| {
        keys.number("step", &mut physics.step, 1e-5..=0.005);
        keys.integer("log_every", 1, 1..=1_000_000)
    });
    Settings { model, experiment, deck, belt_speed, log_every }
}

/// A robot's defaults. Its stance takes a search, and every override reads the keys again.
fn case_1(robot: &Description) -> Experiment {
    static FOUND: Mutex<BTreeMap<&str, Experiment>> = Mutex::new(BTreeMap::new());
    let mut found = FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    found.entry(robot.name).or_insert_with(|| Experiment::for_robot(robot)).clone()
}

fn push(keys: &mut Section) -> Push {
    let mut push = Push::new(2.0, 4.0, Vector3::new(0.0, 30.0, 0.0));
    keys.number("start", &mut push.start, 0.0..=MAX_DURATION);
    push.end = (push.start + 2.0).min(MAX_DURATION);
    keys.number("end", &mut push.end, 0.0..=MAX_DURATION);
    if push.end <= push.start {
        let message = format!("`{}` must be after the start, at {}", keys.name("end"), push.start);
        keys.fail("end", Diagnostic::error(message));
    }
    keys.vector("force", push.force.as_mut_slice(), -1e6..=1e6);
    push.frequency = keys.stated("frequency", 0.0..=100.0).filter(|&frequency| frequency > 0.0);
    push
}

fn noise(keys: &mut Section) -> Noise {
    let mut noise = Noise::typical(keys.optional("level", 0.0..=100.0).unwrap_or(0.0));
    keys.number("joint_angle", &mut noise.joint_angle, 0.0..=1.0);
    keys.number("joint_rate", &mut noise.joint_rate, 0.0..=100.0);
    keys.number("position", &mut noise.position, 0.0..=1.0);
    keys.number("orientation", &mut noise.orientation, 0.0..=1.0);
    keys.number("velocity", &mut noise.velocity, 0.0..=100.0);
    keys.number("angular_velocity", &mut noise.angular_velocity, 0.0..=100.0);
    noise.seed = keys.integer("seed", 0, 0..=u32::MAX).into();
    noise
}
