//! The keys of `[gait]`, `[[command]]`, `[planner]` and `[controller]`.

use sealegs::control::{Law, Solver};
use sealegs::model::Description;
use sealegs::planner::{self, CapturePoint, Gait};
use sealegs::sim::{Experiment, Knowledge};
use sealegs::{Command, GaitKind};
use sealegs_files::Diagnostic;

use super::section::{MAX_DURATION, Section};

const GAITS: [(&str, GaitKind); 3] =
    [("stand", GaitKind::Stand), ("walk", GaitKind::Walk), ("trot", GaitKind::Trot)];

/// Reads the first command, and each gait's timing.
pub(crate) fn gait(keys: &mut Section, planner: &mut planner::Parameters) -> Command {
    let mut first = Command::new(GaitKind::Walk, [0.08, 0.0]);
    command(keys, &mut first);

    // The timing in `[gait]` itself is that of the first gait, or of the walk after a stand.
    let own = if first.gait == GaitKind::Trot { "trot" } else { "walk" };
    for (kind, gait, periods, duties) in [
        ("walk", &mut planner.walk, 0.2..=60.0, 0.75..=0.95),
        ("trot", &mut planner.trot, 0.1..=10.0, 0.5..=0.9),
    ] {
        let Gait { period, duty, swing_height, .. } = gait;
        let timing = [
            ("period", period, periods),
            ("duty", duty, duties),
            ("swing_height", swing_height, 0.001..=2.0),
        ];
        let outer = timing.each_ref().map(|(key, _, range)| {
            let source = (kind == own).then(|| keys.allow(key))??.origin.source;
            Some((keys.optional(key, range.clone())?, source))
        });
        keys.table(kind, |keys| {
            for ((key, value, range), outer) in timing.into_iter().zip(outer) {
                keys.number(key, value, range);
                let inner = keys.given(key).map(|node| node.origin.source);
                if let Some((outer, _)) = outer.filter(|&(_, source)| Some(source) >= inner) {
                    *value = outer;
                    keys.record(key, outer);
                }
            }
        });
    }
    first
}

fn command(keys: &mut Section, command: &mut Command) {
    keys.choice("kind", &mut command.gait, &GAITS);
    keys.vector("velocity", command.velocity.as_mut_slice(), -5.0..=5.0);
    keys.degrees("yaw_rate_deg", &mut command.yaw_rate, -360.0..=360.0);
}

/// Reads the list of later commands, each of which keeps what it does not state.
pub(crate) fn schedule(keys: &mut Section, first: Command) -> Vec<(f64, Command)> {
    let (mut start, mut current) = (0.0, first);
    let later = keys.list("command", |keys| {
        let earliest = start;
        keys.require(&["start"]);
        keys.number("start", &mut start, 0.0..=MAX_DURATION);
        if start < earliest {
            let message =
                format!("commands must be in order, but the one before starts at {earliest}");
            keys.fail("start", Diagnostic::error(message));
        }
        command(keys, &mut current);
        (start, current)
    });
    let standing = Command::default();
    let all = std::iter::once((0.0, first)).chain(later);
    all.map(|(start, given)| (start, if given.gait == GaitKind::Stand { standing } else { given }))
        .collect()
}

pub(crate) fn planner(keys: &mut Section, planner: &mut planner::Parameters) {
    let capture_points = [
        ("static", CapturePoint::Static),
        ("paper", CapturePoint::Paper),
        ("exact", CapturePoint::Exact),
    ];
    keys.number("height", &mut planner.height, 0.01..=10.0);
    keys.number("step_gain", &mut planner.step_gain, 0.0..=10.0);
    keys.choice("capture_point", &mut planner.capture_point, &capture_points);
    keys.flag("sway", &mut planner.sway);
    keys.number("support_margin", &mut planner.support_margin, 0.0..=1.0);
    keys.flag("recovery", &mut planner.recovery);
    keys.flag("offline", &mut planner.offline);
    keys.number("settle_time", &mut planner.settle_time, 0.0..=3600.0);
}

pub(crate) fn controller(keys: &mut Section, experiment: &mut Experiment, robot: &Description) {
    let mut earlier = false;
    keys.choice("kind", &mut earlier, &[("sealegs", false), ("earlier", true)]);
    if earlier {
        experiment.config = experiment.config.earlier();
    }
    let knowledge = [
        ("known", Knowledge::Known),
        ("present", Knowledge::Present),
        ("estimated", Knowledge::Estimated),
        ("ignored", Knowledge::Ignored),
    ];
    let config = &mut experiment.config;
    let control = &mut config.control;
    keys.choice("surface", &mut experiment.knowledge, &knowledge);
    keys.choice("law", &mut control.law, &[("qp", Law::Qp), ("linearization", Law::Linearization)]);
    keys.choice(
        "solver",
        &mut control.solver,
        &[("active-set", Solver::ActiveSet), ("osqp", Solver::Osqp)],
    );
    if control.solver == Solver::Osqp && !cfg!(feature = "osqp") {
        let error = Diagnostic::error("this build has no OSQP");
        keys.fail("solver", error.help("build with `--features osqp`, which needs cmake"));
    }
    control.max_iterations = keys.integer("max_iterations", control.max_iterations, 0..=10_000);

    // Timing.
    let mut rate = 1.0 / experiment.period;
    keys.number("rate", &mut rate, 25.0..=20_000.0);
    experiment.period = 1.0 / rate;
    keys.number("delay", &mut experiment.delay, 0.0..=1.0);

    // Gains, for all outputs and then for each kind.
    let (kp, kd) = (keys.optional("kp", 0.0..=1e6), keys.optional("kd", 0.0..=1e6));
    for (kp_key, kd_key, gains) in [
        ("position_kp", "position_kd", &mut control.position_gains),
        ("orientation_kp", "orientation_kd", &mut control.orientation_gains),
        ("swing_kp", "swing_kd", &mut control.swing_gains),
    ] {
        kp.inspect(|&kp| gains.stiffness.fill(kp));
        kd.inspect(|&kd| gains.damping.fill(kd));
        keys.repeated(kp_key, gains.stiffness.as_mut_slice(), 0.0..=1e6);
        keys.repeated(kd_key, gains.damping.as_mut_slice(), 0.0..=1e6);
    }
    keys.number("contact_damping", &mut control.contact_damping, 0.0..=1e6);

    // Weights.
    keys.number("torque_weight", &mut control.torque_weight, 0.0..=1e9);
    keys.number("force_weight", &mut control.force_weight, 1e-9..=1e9);
    keys.number("torque_change_weight", &mut control.torque_change_weight, 0.0..=1e9);
    keys.number("force_change_weight", &mut control.force_change_weight, 0.0..=1e9);
    keys.table("relaxation", |keys| {
        let weights = &mut control.relaxation;
        keys.repeated("position", weights.position.as_mut_slice(), 1e-9..=1e9);
        keys.repeated("orientation", weights.orientation.as_mut_slice(), 1e-9..=1e9);
        keys.number("swing", &mut weights.swing, 1e-9..=1e9);
    });

    // Limits.
    let friction = keys.stated("friction", 0.0..=10.0);
    control.friction = friction.unwrap_or(experiment.physics.friction);
    keys.number("friction_margin", &mut control.friction_margin, 0.0..=0.99);
    keys.number("min_normal_force", &mut control.min_normal_force, 0.0..=1e4);
    let mut limits = std::array::from_fn(|joint| robot.legs[joint / 3].effort[joint % 3].min(1e6));
    keys.repeated("torque_limits", &mut limits, 1e-3..=1e6);
    control.torque_limits = keys.given("torque_limits").map(|_| limits);
    keys.number("joint_limit_rate", &mut control.joint_limit_rate, 0.0..=1e4);
    keys.number("joint_limit_margin", &mut control.joint_limit_margin, 0.0..=0.99);

    // Estimators.
    keys.number("load_bandwidth", &mut config.load_bandwidth, 0.0..=100.0);
    keys.number("surface_bandwidth", &mut config.surface_bandwidth, 1.0..=200.0);
    keys.degrees("slope_tolerance_deg", &mut config.slope_tolerance, 0.0..=15.0);
}
