//! Each claim of the paper's simulation section, judged by a run.

use sealegs::sim::Summary;
use sealegs_files::Diagnostic;

use super::lab::{CASE_1, CASE_2, EARLIER, Lab, Trial, outcome, violations};
use super::table::{Part, Table};

/// The paper's peak lateral deviation in Case 2.
const PAPER_DEVIATION: f64 = 0.12;
/// How near the unpushed run the base must end, to count as having converged.
const CONVERGED: f64 = 0.01;

/// A claim, what was measured, and whether that bears it out.
type Claim = (&'static str, String, bool);

pub(super) fn claims(lab: &Lab) -> Result<Part, Diagnostic> {
    let osqp: &[&str] = &["controller.solver=osqp"];
    let mut runs: Vec<(&str, &str, &[&str])> =
        vec![("Case 1", CASE_1, &[]), ("Case 2", CASE_2, &[]), ("earlier", CASE_1, &[EARLIER])];
    if cfg!(feature = "osqp") {
        runs.extend([("Case 1, OSQP", CASE_1, osqp), ("Case 2, OSQP", CASE_2, osqp)]);
    }
    let trials = lab.trials(&runs)?;
    let (calm, pushed, earlier) = (&trials[0], &trials[1], &trials[2]);

    let mut table = Table::new(["case", "the paper", "measured", "holds"]);
    let mut add = |case: &str, (claim, measured, holds): Claim| {
        table.row([case, claim, &measured, if holds { "yes" } else { "no" }]);
    };
    add("1", stable(&calm.summary));
    add("1", within_limits(&calm.summary));
    add("2", stable(&pushed.summary));
    add("2", within_limits(&pushed.summary));
    add("2", deviation(&pushed.summary));
    add("2", converges(pushed, calm));
    earlier_claims(lab, earlier)?.into_iter().for_each(|claim| add("3", claim));
    for (case, trial) in ["1, OSQP", "2, OSQP"].into_iter().zip(&trials[3..]) {
        add(case, stable(&trial.summary));
        add(case, within_limits(&trial.summary));
    }

    let mut legend = String::from(
        "A violation is a tick that plans a force outside the true cone, or wants more torque than a motor has.",
    );
    if !cfg!(feature = "osqp") {
        legend += "\nThis build has no OSQP: `--features osqp` adds its rows.";
    }
    let overlaid = trials.into_iter().enumerate().filter(|&(index, _)| index != 2);
    let reports = vec![("cases-1-and-2", overlaid.map(|(_, trial)| trial.replay).collect())];
    Ok(Part { title: "The paper's claims", legend, table, reports })
}

fn stable(summary: &Summary) -> Claim {
    let (tilt, slip) = (summary.peak_tilt.to_degrees(), 1e3 * summary.max_slip);
    let measured = format!("{}, tilt {tilt:.2}°, slip {slip:.2} mm", outcome(summary));
    ("walking is stable", measured, !(summary.fell() || summary.stalled() || summary.rescued()))
}

fn within_limits(summary: &Summary) -> Claim {
    let violations = violations(summary);
    let (relaxed, torque) = (summary.relaxed_ticks, 100.0 * summary.peak_torque_ratio);
    let measured = format!("{violations} violations, {relaxed} relaxed ticks, torque {torque:.0}%");
    ("torque and contact limits hold", measured, violations == 0)
}

fn deviation(summary: &Summary) -> Claim {
    let peak = summary.peak_lateral_deviation;
    let measured = format!("{peak:.3} m, sway included");
    ("lateral deviation within 0.12 m", measured, peak <= PAPER_DEVIATION && !summary.fell())
}

fn converges(pushed: &Trial, calm: &Trial) -> Claim {
    let last = pushed.deviations.iter().zip(&calm.deviations).next_back();
    let apart = last.map_or(0.0, |(pushed, calm)| (pushed - calm).abs());
    let measured = format!("ends {:.1} mm to the side of Case 1", 1e3 * apart);
    ("the base converges afterwards", measured, apart <= CONVERGED && !pushed.summary.fell())
}

fn earlier_claims(lab: &Lab, earlier: &Trial) -> Result<[Claim; 3], Diagnostic> {
    let scenario = lab.scenario(CASE_1, &[])?;
    let (legs, friction) = (scenario.robot().legs, scenario.experiment().physics.friction);
    let ratios = earlier.summary.peak_friction_ratios;
    let outside: Vec<_> = legs.iter().zip(ratios).filter(|&(_, ratio)| ratio > friction).collect();
    let names: Vec<&str> = outside.iter().map(|(leg, _)| leg.foot_name).collect();
    let right = outside.iter().filter(|(leg, _)| leg.foot_origin.y < 0.0).count();
    let (least, peak) = (earlier.least_normal_force, ratios.into_iter().fold(0.0, f64::max));
    let ticks = earlier.summary.friction_violations;
    Ok([
        ("the earlier law never pulls", format!("least normal force {least:.1} N"), least >= 0.0),
        (
            "it leaves the friction cone",
            format!("{ticks} violations, ratio up to {peak:.2}"),
            peak > friction,
        ),
        (
            "it does so at both right feet",
            if names.is_empty() { "at no foot".into() } else { format!("at {}", names.join(", ")) },
            right == 2,
        ),
    ])
}
