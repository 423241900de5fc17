//! Runs of the built-in scenarios, with the user's overrides under each trial's own.

use rayon::prelude::*;
use sealegs::sim::{Outcome, Record, Summary};
use sealegs_files::Diagnostic;
use sealegs_scenario::report::{Recorder, Replay};
use sealegs_scenario::{Loader, Scenario, interrupted};

use crate::interrupt;

pub(super) const CASE_1: &str = "treadmill";
pub(super) const CASE_2: &str = "treadmill-push";
/// The override for the controller of the authors' earlier paper.
pub(super) const EARLIER: &str = "controller.kind=earlier";

pub(super) struct Lab<'a> {
    overrides: &'a [String],
    loader: Loader,
}

/// What one run showed.
pub(super) struct Trial {
    pub summary: Summary,
    pub replay: Replay,
    /// The least normal force planned for a stance foot.
    pub least_normal_force: f64,
    /// The lateral deviation on each tick.
    pub deviations: Vec<f64>,
}

impl<'a> Lab<'a> {
    /// Checks `overrides`, so that a fault shows before any run.
    pub fn new(overrides: &'a [String]) -> Result<Self, Diagnostic> {
        let lab = Self { overrides, loader: Loader::default() };
        lab.scenario(CASE_2, &[])?.warnings().iter().for_each(Diagnostic::print);
        Ok(lab)
    }

    pub fn scenario(&self, name: &str, own: &[&str]) -> Result<Scenario, Diagnostic> {
        let users = self.overrides.iter().map(String::as_str);
        let users = users
            .filter(|assignment| name == CASE_2 || !assignment.trim_start().starts_with("push"));
        self.loader.load(name, &users.chain(own.iter().copied()).collect::<Vec<_>>())
    }

    /// One run for each of `trials`: a label, a scenario and its overrides.
    pub fn trials(&self, trials: &[(&str, &str, &[&str])]) -> Result<Vec<Trial>, Diagnostic> {
        trials
            .par_iter()
            .map(|&(label, name, own)| trial(label, &self.scenario(name, own)?))
            .collect()
    }
}

/// Runs `scenario` to its end, or until `watch` returns false.
pub(super) fn run(
    scenario: &Scenario,
    mut watch: impl FnMut(&Record, &Summary) -> bool,
) -> Result<Summary, Diagnostic> {
    let mut run = scenario.run();
    while let Some(record) = run.next() {
        if interrupt::requested() {
            return Err(interrupted());
        }
        if !watch(&record, run.summary()) {
            break;
        }
    }
    Ok(run.summary().clone())
}

fn trial(label: &str, scenario: &Scenario) -> Result<Trial, Diagnostic> {
    let mut recorder = Recorder::new(&scenario.robot(), scenario.experiment());
    let (mut least_normal_force, mut deviations) = (f64::INFINITY, Vec::new());
    let summary = run(scenario, |record, _| {
        recorder.add(record);
        deviations.push(record.lateral_deviation);
        for (foot, force) in record.output.plan.task.feet.iter().zip(&record.output.solution.forces)
        {
            if foot.is_stance() {
                least_normal_force = least_normal_force.min(record.normal_and_tangential(force).0);
            }
        }
        true
    })?;
    let replay = recorder.finish(label, &scenario.to_toml(), &summary);
    Ok(Trial { summary, replay, least_normal_force, deviations })
}

/// What became of a run, in a few words.
pub(super) fn outcome(summary: &Summary) -> String {
    match summary.outcome() {
        Outcome::Fell => format!("fell at {:.1} s", summary.duration),
        Outcome::Slid => format!("slid {:.0} mm", 1e3 * summary.max_slip),
        // The tables count violations in a column of their own.
        Outcome::Up | Outcome::Violated => "stayed up".into(),
        other => other.name().into(),
    }
}

/// The ticks outside the friction cone, and those that wanted more torque than a motor had.
pub(super) fn violations(summary: &Summary) -> u64 {
    summary.friction_violations + summary.torque_limited_ticks
}
