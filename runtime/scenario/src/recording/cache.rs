//! Keeps recordings that have been read, so that the runs of a sweep share one reading.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use sealegs_files::{Diagnostic, Source};

use super::fit::{Recorded, fit};
use super::format::Format;
use super::track::Track;

/// The largest file, in bytes.
const MAX_BYTES: u64 = 256 << 20;
/// The most rows that are kept, in tracks and splines together: about 1 GB.
const MAX_KEPT: usize = 8_000_000;

struct Entry {
    path: PathBuf,
    format: Format,
    hash: u64,
    track: Track,
    /// The spline for each cutoff.
    fits: Vec<(Option<f64>, Arc<Recorded>)>,
}

#[derive(Default)]
pub(crate) struct Cache(Mutex<Vec<Entry>>);

impl Cache {
    /// The recording at `path`, smoothed above `cutoff` Hz.
    pub fn get(
        &self,
        path: &Path,
        format: &Format,
        cutoff: Option<f64>,
    ) -> Result<Arc<Recorded>, Diagnostic> {
        // The lock is held while a file is read, so that other threads wait and do not read it too.
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept: usize = entries.iter().map(|it| it.track.times.len() * (1 + it.fits.len())).sum();
        let wanted = |entry: &Entry| entry.path == path && entry.format == *format;
        if kept > MAX_KEPT {
            entries.retain(wanted);
            entries.iter_mut().for_each(|entry| entry.fits.retain(|fit| fit.0 == cutoff));
        }
        let file = path.display().to_string();
        let index = entries.iter().position(wanted).unwrap_or(entries.len());
        if index == entries.len() {
            let bytes = sealegs_files::read_bytes(path, MAX_BYTES)?;
            let mut hasher = fnv::FnvHasher::default();
            hasher.write(&bytes);
            let track = Track::read(&Source::decode(&file, &bytes)?, format)?;
            let (path, format, hash) = (path.into(), format.clone(), hasher.finish());
            entries.push(Entry { path, format, hash, track, fits: Vec::new() });
        }
        let Entry { hash, track, fits, .. } = &mut entries[index];
        if let Some((_, recorded)) = fits.iter().find(|fit| fit.0 == cutoff) {
            return Ok(Arc::clone(recorded));
        }
        let recorded = Arc::new(fit(track, &file, *hash, cutoff)?);
        fits.push((cutoff, Arc::clone(&recorded)));
        Ok(recorded)
    }
}
