//! The keys of `[surface]` that name a recording and say how to read it.

use std::path::{Path, PathBuf};

use sealegs_files::Diagnostic;

use super::document::Value;
use super::section::Section;
use crate::recording::{Format, Frame, KEYS, Mapping, Quantity, Selector};

/// The keys that mean nothing without a recording.
pub(crate) const OPTIONS: [&str; 4] =
    ["recording_cutoff", "recording_frame", "recording_rate", "recording_columns"];

pub(crate) struct RecordingKeys {
    pub path: PathBuf,
    pub format: Format,
    pub cutoff: Option<f64>,
}

/// Reads the keys, and records only those that are stated. The file's own paths start from `folder`.
pub(crate) fn recording(keys: &mut Section, folder: &Path) -> RecordingKeys {
    let name = keys.text("recording").unwrap_or_default();
    let in_file = keys.given("recording").is_some_and(|node| node.origin.source == 0);
    let path = if in_file { folder.join(name) } else { name.into() };
    if !path.exists() {
        let error = Diagnostic::error(format!("there is no file {}", path.display()));
        keys.fail(
            "recording",
            error.help("a path in a scenario file starts from that file's folder"),
        );
    }
    keys.record("recording", name);
    let cutoff = keys.stated("recording_cutoff", 0.05..=1000.0);

    let mut format = Format::default();
    let frames = [("enu", Some(Frame::Enu)), ("ned", Some(Frame::Ned))];
    keys.choice("recording_frame", &mut format.frame, &frames);
    format.rate = keys.stated("recording_rate", 0.001..=10_000.0);
    if keys.given("recording_columns").is_some() {
        format.mappings = keys.table("recording_columns", |keys| {
            KEYS.into_iter().filter_map(|(key, quantity)| mapping(keys, key, quantity)).collect()
        });
    }
    if format.rate.is_some()
        && format.mapping(Quantity::Time).column != Selector::Off
        && format.mappings.iter().any(|it| it.quantity == Quantity::Time)
    {
        let message =
            "`surface.recording_rate` and `surface.recording_columns.time` both give the time";
        keys.fail("recording_rate", Diagnostic::error(message).help("keep one of them"));
    }
    RecordingKeys { path, format, cutoff }
}

/// One entry of `[surface.recording_columns]`: a table, or only its `column`.
fn mapping(keys: &mut Section, key: &'static str, quantity: Quantity) -> Option<Mapping> {
    let mut mapping = Format::default().mapping(quantity);
    if !matches!(keys.allow(key)?.value, Value::Table(_)) {
        return Some(Mapping { column: selector(keys, key), ..mapping });
    }
    keys.table(key, |keys| {
        mapping.column = selector(keys, "column");
        if !quantity.units().is_empty() {
            let units: Vec<_> =
                quantity.units().iter().map(|&unit| (unit.name(), Some(unit))).collect();
            keys.choice("unit", &mut mapping.unit, &units);
        }
        if quantity.is_motion() {
            mapping.sign = keys.stated("sign", f64::MIN..=f64::MAX).unwrap_or(1.0);
            if mapping.sign.abs() != 1.0 {
                keys.fail(
                    "sign",
                    Diagnostic::error(format!("`{}` must be 1 or -1", keys.name("sign"))),
                );
            }
        }
        if quantity.is_motion() && !quantity.units().is_empty() {
            mapping.offset = keys.stated("offset", -1e9..=1e9).unwrap_or(0.0);
        }
    });
    Some(mapping)
}

fn selector(keys: &mut Section, key: &'static str) -> Selector {
    match keys.allow(key).map(|node| &node.value) {
        None => Selector::Automatic,
        Some(Value::Text(name)) => {
            keys.record(key, name.as_str());
            Selector::Name(name.clone())
        }
        Some(Value::Flag(false)) => {
            keys.record(key, false);
            Selector::Off
        }
        Some(Value::Integer(_)) => Selector::Number(keys.integer(key, 1, 1..=10_000) as usize),
        Some(other) => {
            let message = format!(
                "`{}` must be a column's name, its number or false, but is {}",
                keys.name(key),
                other.describe()
            );
            keys.fail(key, Diagnostic::error(message));
            Selector::Automatic
        }
    }
}
