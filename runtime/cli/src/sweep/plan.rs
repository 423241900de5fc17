//! What a sweep runs, and the fingerprint that tells it from any other sweep.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Mutex;

use rayon::prelude::*;
use sealegs_files::Diagnostic;
use sealegs_scenario::{Loader, Scenario, interrupted};
use serde::{Deserialize, Serialize};

use super::grid::Grid;
use crate::interrupt;

/// The version of a sweep's stored files.
pub(super) const FORMAT: u32 = 1;

/// The contents of `sweep.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Identity {
    pub format_version: u32,
    pub sealegs_version: String,
    /// The scenario and its overrides, as the command line gave them.
    pub scenario: String,
    pub set: Vec<String>,
    pub vary: Grid,
    /// A hash of the release, the grid and every run's settings and recording.
    pub fingerprint: String,
}

impl Identity {
    /// The first way in which `other` is another sweep.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        if self.sealegs_version != other.sealegs_version {
            Some("another release of sealegs ran it")
        } else if self.vary != other.vary {
            Some("it varies other keys or values")
        } else {
            (self.fingerprint != other.fingerprint)
                .then_some("its scenario, `--set` or recording differs")
        }
    }
}

/// A sweep whose every point is a valid scenario.
pub(super) struct Plan<'a> {
    loader: &'a Loader,
    pub identity: Identity,
    /// Each point's hash, by which a file that is edited during the sweep is noticed.
    hashes: Vec<u64>,
}

impl<'a> Plan<'a> {
    /// Loads every point, so that no fault waits until hours of runs are done. Prints warnings.
    pub fn new(
        loader: &'a Loader,
        scenario: &str,
        set: &[String],
        grid: Grid,
    ) -> Result<Self, Diagnostic> {
        let mut identity = Identity {
            format_version: FORMAT,
            sealegs_version: env!("CARGO_PKG_VERSION").into(),
            scenario: scenario.into(),
            set: set.into(),
            vary: grid,
            fingerprint: String::new(),
        };
        let warned = Mutex::new(HashSet::new());
        let check = |recordings: &mut Recordings, point| {
            if interrupt::requested() {
                return Err(interrupted());
            }
            let scenario = load(loader, &identity, point)?;
            for warning in scenario.warnings() {
                if warned.lock().expect("no holder panics").insert(warning.to_string()) {
                    warning.print();
                }
            }
            recordings.hash(&scenario)
        };
        let locate = |recordings: &mut _, point| check(recordings, point).map_err(|e| (point, e));
        let points = (0..identity.vary.points()).into_par_iter();
        // A fault that all points share is reported of the first.
        let hashes = locate(&mut Recordings::default(), 0)
            .and_then(|_| points.map_init(Recordings::default, locate).collect());
        let hashes: Vec<u64> = hashes.map_err(|(point, error)| {
            if interrupt::requested() {
                return error;
            }
            error.print();
            let values = assignments(&identity, point).collect::<Vec<_>>().join(" ");
            Diagnostic::error(format!("nothing was run, because of that fault at {values}"))
        })?;
        let all = serde_json::json!([identity.sealegs_version, identity.vary, hashes]);
        identity.fingerprint = format!("{:016x}", hash(all.to_string().as_bytes()));
        Ok(Self { loader, identity, hashes })
    }

    pub fn scenario(&self, point: usize) -> Result<Scenario, Diagnostic> {
        let scenario = load(self.loader, &self.identity, point)?;
        if Recordings::default().hash(&scenario)? != self.hashes[point] {
            return Err(Diagnostic::error(
                "the scenario or its recording changed during the sweep",
            )
            .in_file(&self.identity.scenario)
            .help("restore it and run the same command to resume"));
        }
        Ok(scenario)
    }
}

fn assignments(identity: &Identity, point: usize) -> impl Iterator<Item = String> {
    identity.vary.at(point).map(|(key, value)| format!("{key}={value}"))
}

fn load(loader: &Loader, identity: &Identity, point: usize) -> Result<Scenario, Diagnostic> {
    let overrides = identity.set.iter().cloned().chain(assignments(identity, point));
    loader.load(&identity.scenario, &overrides.collect::<Vec<_>>())
}

/// The hashes of the recordings read so far, by path.
#[derive(Default)]
struct Recordings(HashMap<PathBuf, u64>);

impl Recordings {
    /// A hash of every value in force. A recording counts by its contents, wherever it lies.
    fn hash(&mut self, scenario: &Scenario) -> Result<u64, Diagnostic> {
        let mut values = scenario.in_force().clone();
        if let Some(file) = scenario.recording() {
            if !self.0.contains_key(file) {
                let bytes = std::fs::read(file).map_err(|e| Diagnostic::io("read", file, &e))?;
                self.0.insert(file.into(), hash(&bytes));
            }
            values["surface"]["recording"] = self.0[file].to_string().into();
        }
        Ok(hash(values.to_string().as_bytes()))
    }
}

/// The same on every machine, as the standard library's hash is not.
fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    std::hash::Hasher::write(&mut hasher, bytes);
    std::hash::Hasher::finish(&hasher)
}
