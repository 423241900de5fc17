//! From a name or a TOML file, with overrides, to a [`Scenario`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sealegs::sim::Driver;
use sealegs::surface::{Belt, Ship, Sines, Surface};
use sealegs_files::{Diagnostic, Source, closest};

use crate::built_in::{BUILT_IN, BuiltIn};
use crate::keys::document::Document;
use crate::keys::surface::Deck;
use crate::keys::top;
use crate::recording;
use crate::scenario::{Factory, Scenario};

/// The largest scenario file, in bytes.
const MAX_BYTES: u64 = 1 << 20;

impl Scenario {
    /// Loads a built-in scenario or a TOML file, and applies each `KEY=VALUE` of `overrides`.
    ///
    /// # Errors
    /// Names the file, line and cause of the first fault in the scenario or its recording.
    pub fn load(scenario: &str, overrides: &[impl AsRef<str>]) -> Result<Self, Diagnostic> {
        Loader::default().load(scenario, overrides)
    }
}

/// Loads scenarios, which may name controllers of the user's own.
#[derive(Default)]
pub struct Loader {
    controllers: Vec<(String, Factory)>,
}

impl Loader {
    /// Lets `controller.kind = name` choose the controller that `build` makes, anew for each run.
    #[must_use]
    pub fn with_controller<D: Driver + 'static>(
        mut self,
        name: &str,
        build: impl Fn(&Scenario) -> Result<D, Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        let boxed: Factory = Arc::new(move |scenario| Ok(Box::new(build(scenario)?)));
        self.controllers.push((name.into(), boxed));
        self
    }

    /// Does what [`Scenario::load`] does.
    ///
    /// # Errors
    /// Names the file, line and cause of the first fault in the scenario or its recording.
    pub fn load(
        &self,
        scenario: &str,
        overrides: &[impl AsRef<str>],
    ) -> Result<Scenario, Diagnostic> {
        let source = read(scenario)?;
        let path = PathBuf::from(source.name());
        let mut warnings = Vec::from_iter(source.encoding_warning());
        let folder = path.parent().unwrap_or(&path);
        let own: Vec<&str> = self.controllers.iter().map(|(name, _)| name.as_str()).collect();
        let (document, settings, mut in_force) =
            top::read(source, overrides, |keys| top::scenario(keys, folder, &own))?;
        let top::Settings { model, mut experiment, own_controller, deck, belt_speed, log_every } =
            settings;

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
        let factory = own_controller.map(|index| Arc::clone(&self.controllers[index].1));
        let surface = Belt { deck, speed: belt_speed };
        let loaded = Scenario {
            name,
            model,
            surface,
            experiment,
            factory,
            log_every,
            recording,
            in_force,
            warnings,
        };
        loaded.check().map_err(|error| document.blame(&error))?;
        Ok(loaded)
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
