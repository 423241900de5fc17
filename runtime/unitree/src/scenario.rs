//! Scenarios, as they apply to a Go2 under the pilot.

use sealegs::robots::AnyRobot;
use sealegs::{Config, Pilot};
use sealegs_files::Diagnostic;
use sealegs_scenario::Scenario;

/// The scenario that holds the defaults.
pub const DEFAULT: &str = "treadmill";

/// Loads a scenario with its overrides. Its robot is Go2, unless it names a model of its own.
pub fn load(name: &str, set: &[String]) -> Result<Scenario, Diagnostic> {
    load_quietly(name, set).inspect(|loaded| loaded.warnings().iter().for_each(Diagnostic::print))
}

fn load_quietly(name: &str, set: &[String]) -> Result<Scenario, Diagnostic> {
    let with = |first: &[&str]| {
        let set = set.iter().map(String::as_str);
        let all = first.iter().copied().chain(set).chain(["controller.kind=pilot"]);
        Scenario::load(name, &all.collect::<Vec<_>>())
    };
    let text = sealegs_scenario::read(name)?;
    let keys: serde_json::Value = text.parse_toml().unwrap_or_default();
    let own = keys["robot"].as_str().is_some_and(|robot| robot != "laikago");
    with(if own { &[] } else { &["robot=go2"] })
}

/// The scenario's pilot. It is built from just what a recording keeps, so that a replay is exact.
pub fn pilot(scenario: &Scenario) -> Result<Pilot<AnyRobot>, Diagnostic> {
    let scenario = load_quietly(DEFAULT, &pilot_settings(scenario))?;
    Pilot::new(scenario.model(), &scenario.experiment().config)
        .map_err(|error| Diagnostic::error(error.to_string()))
}

/// The overrides of [`DEFAULT`] that give the same pilot as `scenario` does.
pub fn pilot_settings(scenario: &Scenario) -> Vec<String> {
    let keys = Config::settings().map(|setting| setting.key().to_owned());
    let keys = ["robot".into(), "surface.friction".into()].into_iter().chain(keys);
    let assignment = |key: String| {
        let value = key.split('.').try_fold(scenario.in_force(), |table, part| table.get(part))?;
        Some(format!("{key}={value}"))
    };
    keys.filter_map(assignment).collect()
}
