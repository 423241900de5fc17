//! Scenarios: from a name or a TOML file, with overrides, to something that runs.

use std::path::{Path, PathBuf};

use sealegs::model::{Description, Model};
use sealegs::sim::{Experiment, Run};
use sealegs::surface::{Belt, Ship, Sines, Surface};
use sealegs_files::{Diagnostic, Source, closest};

use crate::built_in::{BUILT_IN, BuiltIn};
use crate::keys::document::Document;
use crate::keys::surface::Deck;
use crate::keys::top;
use crate::recording;

/// The largest scenario file, in bytes.
const MAX_BYTES: u64 = 1 << 20;

/// A checked scenario.
pub struct Scenario {
    name: String,
    model: &'static (dyn Model + Send + Sync),
    surface: Belt<Box<dyn Surface + Send + Sync>>,
    experiment: Experiment,
    log_every: u32,
    recording: Option<PathBuf>,
    in_force: toml::Value,
    warnings: Vec<Diagnostic>,
}

impl Scenario {
    /// Loads a built-in scenario or a TOML file, and applies each `KEY=VALUE` of `overrides`.
    ///
    /// # Errors
    /// Names the file, line and cause of the first fault in the scenario or its recording.
    pub fn load(scenario: &str, overrides: &[impl AsRef<str>]) -> Result<Self, Diagnostic> {
        Self::from_source(read(scenario)?, overrides)
    }

    /// The same from what [`read`] gave.
    fn from_source(source: Source, overrides: &[impl AsRef<str>]) -> Result<Self, Diagnostic> {
        let path = PathBuf::from(source.name());
        let mut warnings = Vec::from_iter(source.encoding_warning());
        let folder = path.parent().unwrap_or(&path);
        let (document, settings, mut in_force) =
            top::read(source, overrides, |keys| top::scenario(keys, folder))?;
        let top::Settings { model, mut experiment, deck, belt_speed, log_every } = settings;

        let mut recording = None;
        let deck: Box<dyn Surface + Send + Sync> = match deck {
            Deck::Sines(sines) => Box::new(Sines(sines)),
            Deck::Ship(sea) => Box::new(Ship::new(&sea)),
            Deck::Recording { path, cutoff } => {
                let recorded = recording::read(&path, cutoff, &mut warnings)?;
                experiment.duration = document.fit_duration(experiment.duration, &recorded)?;
                in_force["duration"] = experiment.duration.into();
                recording = Some(path);
                Box::new(recorded.motion)
            }
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let surface = Belt { deck, speed: belt_speed };
        let loaded =
            Self { name, model, surface, experiment, log_every, recording, in_force, warnings };
        loaded.check().map_err(|error| document.blame(&error))?;
        Ok(loaded)
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is suspect in the files, but does not stop a run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The robot's constants.
    pub fn robot(&self) -> Description {
        self.model.description()
    }

    /// Starts a run, which writes nothing.
    pub fn run(&self) -> Run<'_> {
        self.check().expect("loading has started the same run")
    }

    fn check(&self) -> Result<Run<'_>, sealegs::ConfigError> {
        Run::new(self.model, &self.surface, &self.experiment)
    }

    /// The robot's model.
    pub fn model(&self) -> &'static (dyn Model + Send + Sync) {
        self.model
    }

    /// The surface.
    pub fn surface(&self) -> &(dyn Surface + Send + Sync) {
        &self.surface
    }

    /// The settings of controller and simulator.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// Every key with its value, defaults included.
    pub fn in_force(&self) -> &toml::Value {
        &self.in_force
    }

    /// A file that states every key.
    pub fn to_toml(&self) -> String {
        // `push = []` would keep the user from adding a `[[push]]`.
        let mut table = self.in_force.as_table().cloned().unwrap_or_default();
        table.retain(|_, value| value.as_array().is_none_or(|list| !list.is_empty()));
        toml::to_string(&table).expect("the values in force are a TOML table")
    }

    /// The recording that it has read.
    pub fn recording(&self) -> Option<&Path> {
        self.recording.as_deref()
    }

    /// The log has every so many ticks.
    pub(crate) fn log_every(&self) -> u64 {
        self.log_every.into()
    }
}

/// The text of a built-in scenario or a file.
///
/// # Errors
/// If there is no such scenario, or the file cannot be read.
pub fn read(scenario: &str) -> Result<Source, Diagnostic> {
    if let Some(built_in) = BuiltIn::find(scenario) {
        return Ok(Source::new(scenario, built_in.text));
    }
    let path = Path::new(scenario);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        let help = format!("for a recording, give `treadmill --set surface.recording={scenario}`");
        return Err(Diagnostic::error("a scenario is a TOML file").in_file(scenario).help(help));
    }
    if path.exists() || path.extension().is_some() || path.components().count() > 1 {
        return Source::read(path, MAX_BYTES);
    }
    let file = format!("{scenario}.toml");
    let near = Some(&*file).filter(|file| Path::new(file).exists());
    let help = match near.or_else(|| closest(scenario, BUILT_IN.iter().map(|known| known.name))) {
        Some(name) => format!("did you mean `{name}`?"),
        None => "`sealegs list` names the built-in ones".into(),
    };
    Err(Diagnostic::error(format!("`{scenario}` is neither a built-in scenario nor a file"))
        .help(help))
}

impl Document {
    /// A stated duration must lie within the recording, and the default shrinks to it.
    fn fit_duration(
        &self,
        duration: f64,
        recorded: &recording::Recorded,
    ) -> Result<f64, Diagnostic> {
        let length = recorded.length;
        match self.find("duration") {
            _ if duration <= length + recorded.last_spacing + 1e-9 => Ok(duration),
            None => Ok(length),
            Some(origin) => {
                let message =
                    format!("`duration` is {duration}, but the recording lasts {length:.3} s");
                Err(self.locate(Diagnostic::error(message), origin))
            }
        }
    }
}
