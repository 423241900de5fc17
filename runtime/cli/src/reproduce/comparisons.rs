//! What the paper does not report: other pushes, the limits of both controllers, and ablations.

use rayon::prelude::*;
use sealegs::sim::Summary;
use sealegs_files::Diagnostic;

use super::lab::{CASE_1, CASE_2, EARLIER, Lab, outcome, run, violations};
use super::table::{Part, Table};

const NO_SWAY: &str = "planner.sway=false";
/// Ours, our planner under the earlier law, and the earlier controller.
const CONTROLLERS: [(&str, &[&str]); 3] = [
    ("ours", &[]),
    ("our plan, no inequalities", &["controller.law=linearization"]),
    ("earlier", &[EARLIER]),
];

/// Case 2's push at every phase of the gait, from every side.
pub(super) fn other_pushes(lab: &Lab) -> Result<Part, Diagnostic> {
    const STARTS: u32 = 8;
    let case = lab.scenario(CASE_2, &[])?;
    let pushes = &case.experiment().physics.pushes;
    let (size, length) =
        pushes.first().map_or((30.0, 2.0), |push| (push.force.norm(), push.end - push.start));

    let mut table =
        Table::new(["toward", "falls", "slides", "violations", "relaxed ticks", "peak deviation"]);
    let sides =
        ["front", "front left", "left", "rear left", "rear", "rear right", "right", "front right"];
    for (eighths, side) in (0..).zip(sides) {
        let (sin, cos) = (f64::from(eighths) * std::f64::consts::FRAC_PI_4).sin_cos();
        let force = format!("push.0.force=[{:?}, {:?}, 0]", size * cos, size * sin);
        let runs = (0..STARTS).into_par_iter().map(|index| {
            let start = 2.0 + 0.25 * f64::from(index);
            let (start, end) =
                (format!("push.0.start={start}"), format!("push.0.end={}", start + length));
            run(&lab.scenario(CASE_2, &[&force, &start, &end])?, |_, _| true)
        });
        let runs: Vec<Summary> = runs.collect::<Result<_, _>>()?;
        let total = |count: fn(&Summary) -> u64| runs.iter().map(count).sum::<u64>().to_string();
        table.row([
            side.into(),
            total(|run| run.fell().into()),
            total(|run| run.slid().into()),
            total(violations),
            total(|run| run.relaxed_ticks),
            format!(
                "{:.3} m",
                runs.iter().map(|run| run.peak_lateral_deviation).fold(0.0, f64::max)
            ),
        ]);
    }
    let legend = format!(
        "Each row is {STARTS} runs, in which the {size:.0} N push starts every 0.25 s from 2 s.\n\
         Counts are totals. The controller is not told of the push."
    );
    Ok(Part {
        title: "Case 2 at other times and from other sides",
        legend,
        table,
        reports: Vec::new(),
    })
}

/// Case 3: each foot's friction ratio under both controllers.
pub(super) fn friction_ratios(lab: &Lab) -> Result<Part, Diagnostic> {
    let feet = lab.scenario(CASE_1, &[])?.robot().legs.map(|leg| leg.foot_name);
    let mut table =
        Table::new(["run", "controller"].into_iter().chain(feet).chain(["violations", "outcome"]));
    let mut reports = Vec::new();
    for (label, name, plan, report) in [
        ("Case 1", CASE_1, None, "case-3"),
        ("Case 2", CASE_2, None, "case-3-pushed"),
        ("Case 1, no sway", CASE_1, Some(NO_SWAY), "case-3-no-sway"),
    ] {
        let overrides = CONTROLLERS.map(|(_, own)| [plan.as_slice(), own].concat());
        let runs = [0, 1, 2].map(|index| (CONTROLLERS[index].0, name, overrides[index].as_slice()));
        let trials = lab.trials(&runs)?;
        for ((controller, ..), trial) in runs.iter().zip(&trials) {
            let summary = &trial.summary;
            let ratios = summary
                .peak_friction_ratios
                .map(|ratio| if ratio < 10.0 { format!("{ratio:.2}") } else { "over 10".into() });
            let ending = [summary.friction_violations.to_string(), outcome(summary)];
            table.row(
                [label.into(), controller.to_string()].into_iter().chain(ratios).chain(ending),
            );
        }
        reports.push((report, trials.into_iter().map(|trial| trial.replay).collect()));
    }
    let legend = "Each foot's largest commanded ratio of tangential to normal force. The earlier controller\n\
                  follows an offline plan by input-output linearisation, with no inequality constraints.";
    Ok(Part { title: "Case 3: friction ratios", legend: legend.into(), table, reports })
}

/// The first step from 0 to `last` that `fails`: tried at every fifth, then back between those.
fn first_failure(
    last: u32,
    fails: impl Fn(u32) -> Result<bool, Diagnostic>,
) -> Result<Option<u32>, Diagnostic> {
    for coarse in (0..last).step_by(5).chain([last]) {
        if fails(coarse)? {
            for fine in coarse.saturating_sub(4)..coarse {
                if fails(fine)? {
                    return Ok(Some(fine));
                }
            }
            return Ok(Some(coarse));
        }
    }
    Ok(None)
}

/// The friction and the push at which each controller first slides, and first falls.
pub(super) fn first_slides(lab: &Lab) -> Result<Part, Diagnostic> {
    let rows = CONTROLLERS.par_iter().map(|&(controller, own)| {
        let mut row = vec![controller.to_owned()];
        let slides: fn(&Summary) -> bool = |summary| summary.slid() || summary.fell();
        for failed in [slides, Summary::fell] {
            let fails = |name, change: String| {
                let scenario = lab.scenario(name, &[own, &[&change]].concat())?;
                Ok(failed(&run(&scenario, |_, summary| !failed(summary))?))
            };
            let friction = |step: u32| f64::from(60 - step) / 100.0;
            let step = first_failure(59, |step| {
                fails(CASE_1, format!("surface.friction={}", friction(step)))
            })?;
            row.push(
                step.map_or("none down to 0.01".into(), |step| format!("{:.2}", friction(step))),
            );
            let step = first_failure(100, |step| {
                fails(CASE_2, format!("push.0.force=[0, {}, 0]", 2 * step))
            })?;
            row.push(step.map_or("none up to 200 N".into(), |step| format!("{} N", 2 * step)));
        }
        Ok(row)
    });
    let mut table = Table::new([
        "controller",
        "slides at μ",
        "slides at a push of",
        "falls at μ",
        "falls at a push of",
    ]);
    rows.collect::<Result<Vec<_>, Diagnostic>>()?.into_iter().for_each(|row| table.row(row));
    let legend = format!(
        "Case 1 with μ falling from 0.6 by 0.01, and Case 2 with the push rising by 2 N. Ours is told μ.\n\
         A slide is more than {} mm in one stance, or a fall.",
        1e3 * Summary::SLIDE
    );
    Ok(Part { title: "Where each controller first slides", legend, table, reports: Vec::new() })
}

/// Our controller with one part changed at a time.
pub(super) fn ablations(lab: &Lab) -> Result<Part, Diagnostic> {
    let variants: [(&str, &[&str]); 6] = [
        ("exact capture point", &["planner.capture_point=exact"]),
        ("paper's capture point", &["planner.capture_point=paper"]),
        ("static capture point", &["planner.capture_point=static"]),
        ("surface's motion ignored", &["controller.surface=ignored"]),
        ("no body sway", &[NO_SWAY]),
        ("no estimate of the push", &["controller.load_bandwidth=0"]),
    ];
    let mut table = Table::new([
        "run",
        "variant",
        "outcome",
        "relaxed ticks",
        "violations",
        "deviation",
        "tilt",
    ]);
    let mut reports = Vec::new();
    for (label, name, report) in [
        ("Case 1", CASE_1, "ablations-case-1"),
        ("Case 2", CASE_2, "ablations-case-2"),
        ("heave ±0.8 m", "heave", "ablations-heave"),
    ] {
        let trials = lab.trials(&variants.map(|(variant, own)| (variant, name, own)))?;
        for ((variant, _), trial) in variants.iter().zip(&trials) {
            let summary = &trial.summary;
            table.row([
                label.into(),
                variant.to_string(),
                outcome(summary),
                summary.relaxed_ticks.to_string(),
                violations(summary).to_string(),
                format!("{:.3} m", summary.peak_lateral_deviation),
                format!("{:.2}°", summary.peak_tilt.to_degrees()),
            ]);
        }
        reports.push((report, trials.into_iter().map(|trial| trial.replay).collect()));
    }
    let legend = "The exact capture point is the default. The scenario `heave` is here because the three capture\n\
                  points coincide on a deck with no vertical acceleration.";
    Ok(Part { title: "Ablations", legend: legend.into(), table, reports })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_search_finds_every_threshold() {
        for threshold in 0..=60 {
            let found = super::first_failure(59, |step| Ok(step >= threshold)).unwrap();
            assert_eq!(found, Some(threshold).filter(|&threshold| threshold <= 59));
        }
    }
}
