//! From files to a [`Spec`]: pair the URDF with its TOML, and apply the caller's choices.

use std::path::{Path, PathBuf};

use sealegs_files::{Diagnostic, Source, did_you_mean};
use toml::Spanned;

use crate::function::Function;
use crate::limits;
use crate::model::{Precision, Spec};
use crate::robot::{Base, Robot};
use crate::settings::Settings;
use crate::urdf::Urdf;
use crate::warnings::Warnings;

/// Choices that override the model TOML.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub base: Option<Base>,
    /// Unless empty, these replace the TOML's contacts.
    pub contacts: Vec<String>,
}

/// What loading came across. It is filled even where loading fails.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub warnings: Warnings,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
}

impl Spec {
    /// Loads a model TOML, or a URDF with the TOML of the same name if there is one.
    pub fn load(path: &Path, overrides: &Overrides, trace: &mut Trace) -> Result<Self, Diagnostic> {
        let (urdf, mut settings) = trace.pair(path)?;
        settings.keys.base = overrides.base.or(settings.keys.base);
        if !overrides.contacts.is_empty() {
            settings.set_contacts(&overrides.contacts);
        }
        Self::build(&urdf, &settings, &mut trace.warnings)
    }

    /// The model that the texts of a URDF and of a TOML, which may be empty, describe.
    #[cfg(test)]
    pub fn from_text(urdf: &str, toml: &str) -> Result<Self, Diagnostic> {
        let settings = Settings::parse(Source::new("robot.toml", toml))?;
        Self::build(&Source::new("robot.urdf", urdf), &settings, &mut Warnings::default())
    }

    pub fn build(
        source: &Source,
        settings: &Settings,
        warnings: &mut Warnings,
    ) -> Result<Self, Diagnostic> {
        let urdf = Urdf::parse(source, warnings)?;
        let mut robot = Robot::build(&urdf, settings, warnings)?;
        let keys = &settings.keys;
        if keys.precision == Precision::F32 {
            narrow(&mut robot).map_err(|error| error.in_file(settings.source.name()))?;
        }

        let find = |name: &Spanned<String>| {
            function(name.get_ref(), &robot)
                .map_err(|error| error.at(&settings.source, name.span()))
        };
        let named =
            |names: &[Spanned<String>]| names.iter().map(find).collect::<Result<Vec<_>, _>>();
        let batch = named(&keys.batch)?;
        if let Some((_, name)) = batch.iter().zip(&keys.batch).find(|(f, _)| !f.batches()) {
            let able = Function::ALL.iter().filter(|f| f.batches()).map(|f| f.name());
            let help = format!("these have one: {}", able.collect::<Vec<_>>().join(", "));
            return Err(settings
                .error(name.span(), format!("`{name}` has no batch form"))
                .help(help));
        }
        let chosen =
            keys.functions.as_deref().map_or_else(|| Ok(Function::defaults(&robot)), named)?;
        let functions = [chosen, named(&keys.extra_functions)?, batch.clone()].concat();
        let [functions, batch] = [functions, batch].map(|mut list| {
            list.sort();
            list.dedup();
            list
        });
        Ok(Self { robot, precision: keys.precision, functions, batch })
    }
}

/// The function called `name`, if `robot` can have it.
pub(crate) fn function(name: &str, robot: &Robot) -> Result<Function, Diagnostic> {
    let Some(function) = Function::named(name) else {
        let help = did_you_mean(name, Function::ALL.iter().map(|f| f.name()));
        return Err(Diagnostic::error(format!("unknown function `{name}`")).help(help));
    };
    match function.obstacle(robot) {
        Some(why) => Err(Diagnostic::error(format!("this robot cannot have `{name}`: {why}"))),
        None => Ok(function),
    }
}

/// Makes `robot` fit in `f32`, where products of its numbers overflow much sooner.
fn narrow(robot: &mut Robot) -> Result<(), Diagnostic> {
    let (mut reach, mut rotational, mut ratio) = (1.0, 0.0, 1.0_f64);
    let bodies = robot.joints.iter().map(|joint| (&joint.inertia, joint.parent_from_body));
    let links = robot.variable_links.iter().map(|link| (&link.nominal, link.body_from_link));
    for (inertia, pose) in bodies.chain(links).chain([(&robot.base_inertia, Default::default())]) {
        reach += pose.translation.vector.norm() + inertia.center.norm();
        rotational += inertia.rotational.amax();
    }
    for joint in &mut robot.joints {
        rotational += joint.rotor_inertia;
        ratio = ratio.max(joint.coupling.multiplier.abs());
        // Exporters write the largest f64 for "no limit".
        let limits = &mut joint.limits;
        for limit in
            [&mut limits.lower, &mut limits.upper, &mut limits.effort, &mut limits.velocity]
        {
            if limit.abs() > f32::MAX.into() {
                *limit *= f64::INFINITY;
            }
        }
    }
    if (robot.mass() * reach * reach + rotational) * ratio * ratio > limits::MAGNITUDE {
        let message = "the robot's masses and lengths are too large for `precision = \"f32\"`";
        return Err(
            Diagnostic::error(message).help("use f64, and check that the URDF is in SI units")
        );
    }
    Ok(())
}

impl Trace {
    fn pair(&mut self, path: &Path) -> Result<(Source, Settings), Diagnostic> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let settings = self.settings(path)?;
            let urdf = urdf_of(path, &settings);
            if !urdf.exists() {
                let message = format!("there is no URDF at {}", urdf.display());
                return Err(match &settings.keys.urdf {
                    Some(key) => settings.error(key.span(), message),
                    None => Diagnostic::error(message).in_file(settings.source.name()),
                }
                .help("`urdf = \"...\"` gives its path, starting from this file's folder"));
            }
            return Ok((self.read(&urdf, limits::URDF_BYTES)?, settings));
        }

        let urdf = self.read(path, limits::URDF_BYTES)?;
        let beside = path.with_extension("toml");
        if !beside.is_file() {
            return Ok((urdf, Settings::none()));
        }
        let settings = self.settings(&beside)?;
        match &settings.keys.urdf {
            Some(key) if !same_file(&urdf_of(&beside, &settings), path) => {
                let message = format!("this is not {}, so the file is not used", urdf.name());
                self.warnings.at(&settings.source, key.span(), message);
                Ok((urdf, Settings::none()))
            }
            _ => Ok((urdf, settings)),
        }
    }

    fn settings(&mut self, path: &Path) -> Result<Settings, Diagnostic> {
        Settings::parse(self.read(path, limits::TOML_BYTES)?)
    }

    fn read(&mut self, path: &Path, max_bytes: u64) -> Result<Source, Diagnostic> {
        self.inputs.push(path.to_owned());
        let source = Source::read(path, max_bytes)?;
        if let Some(warning) = source.encoding_warning() {
            self.warnings.add(|| warning);
        }
        Ok(source)
    }
}

/// The URDF that the TOML at `path` is about.
fn urdf_of(path: &Path, settings: &Settings) -> PathBuf {
    match &settings.keys.urdf {
        Some(name) => path.with_file_name(name.get_ref()),
        None => path.with_extension("urdf"),
    }
}

/// Whether both paths lead to one existing file.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
