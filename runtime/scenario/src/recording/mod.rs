//! A recording of a deck's motion, from CSV as loggers and spreadsheets save it.

mod columns;
mod header;
mod number;

use std::f64::consts::TAU;
use std::path::Path;

use sealegs::surface::{Recording, Sample, Surface};
use sealegs_files::{Diagnostic, Source};

use columns::{Column, Quantity};
use header::{Header, bare, reader};
use number::Numbers;

/// The largest file, in bytes.
const MAX_BYTES: u64 = 256 << 20;
/// The most samples.
const MAX_SAMPLES: usize = 2_000_000;
/// The least time between samples.
const MIN_SPACING: f64 = 1e-5;
/// The jitter that gets a warning, in m/s².
const MAX_JITTER: f64 = 0.5;
/// Between rows that are further apart than this, jitter cannot be told from motion.
const DENSE_SPACING: f64 = 0.06;

/// A recording whose first sample is at time zero.
pub(crate) struct Recorded {
    pub motion: Recording<Vec<Sample>>,
    /// The time of the last sample.
    pub length: f64,
    /// The time between the last two.
    pub last_spacing: f64,
}

/// Reads the file at `path`, and smooths it above `cutoff` Hz.
pub(crate) fn read(
    path: &Path,
    cutoff: Option<f64>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Recorded, Diagnostic> {
    let source = Source::read(path, MAX_BYTES)?;
    let rows = rows(&source, warnings)?;
    let [.., (before, _), (length, _)] = rows[..] else {
        let message = "a recording needs at least two rows of numbers";
        return Err(Diagnostic::error(message).in_file(source.name()));
    };
    let samples: Vec<Sample> = rows.iter().map(|&(time, pose)| Sample::new(time, pose)).collect();
    let motion = Recording::smoothed(samples, cutoff.unwrap_or(f64::INFINITY))
        .map_err(|error| Diagnostic::error(error.to_string()).in_file(source.name()))?;
    let jitter = jitter(&motion, &rows);
    if jitter > MAX_JITTER && cutoff.is_none() {
        let message = format!("noise or rounding shakes the deck by about {jitter:.1} m/s²");
        let help = "set `surface.recording_cutoff` to a few times the fastest real motion, in Hz";
        warnings.push(Diagnostic::warning(message).in_file(source.name()).help(help));
    }
    Ok(Recorded { motion, length, last_spacing: length - before })
}

/// How far the acceleration 1 m from the pivot is, at a row, from its mean at the two rows beside
/// it: the root mean square over some thousand rows.
fn jitter(motion: &impl Surface, rows: &[(f64, [f64; 6])]) -> f64 {
    let triples = rows.windows(3).step_by(rows.len() / 1000 + 1);
    let count = triples.len().max(1) as f64;
    let triples = triples.filter(|rows| rows[2].0 - rows[0].0 < 2.0 * DENSE_SPACING);
    let squares = triples.map(|rows| {
        let [before, now, after] = [0, 1, 2].map(|row| motion.motion(rows[row].0));
        let linear = now.acceleration - (before.acceleration + after.acceleration) / 2.0;
        let angular = now.angular_acceleration
            - (before.angular_acceleration + after.angular_acceleration) / 2.0;
        linear.norm_squared() + angular.norm_squared()
    });
    (squares.sum::<f64>() / count).sqrt()
}

/// Each row's time since the first, and its pose in metres and radians.
fn rows(
    source: &Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(f64, [f64; 6])>, Diagnostic> {
    let header = Header::find(source)?;
    let at_header = |diagnostic: Diagnostic| diagnostic.at(source, header.span.clone());
    let (mut columns, warning) = columns::identify(&header.cells).map_err(at_header)?;
    warnings.extend(warning.map(at_header));

    let body = &source.text()[header.span.end..];
    let mut reader = reader(body, header.delimiter);
    let mut record = csv::StringRecord::new();
    let mut numbers = Numbers::default();
    let mut rows: Vec<(f64, [f64; 6])> = Vec::new();
    let mut first_time = None;
    loop {
        let offset = reader.position().byte() as usize;
        let start = source.text().len() - body[offset..].trim_start_matches('\n').len();
        let at_row = |error: Diagnostic| error.at(source, source.line_span(source.line_of(start)));
        if !reader
            .read_record(&mut record)
            .map_err(|error| at_row(Diagnostic::error(error.to_string())))?
        {
            break;
        }
        let cells = || record.iter().map(bare);
        let comment = cells().next().is_some_and(|cell| cell == "#" || cell.starts_with("# "));
        if comment
            || cells().all(str::is_empty)
            || cells().eq(header.cells.iter().map(String::as_str))
        {
            continue;
        }
        if rows.len() == MAX_SAMPLES {
            return Err(at_row(Diagnostic::error(format!(
                "more than the limit of {MAX_SAMPLES} rows"
            ))));
        }
        if rows.is_empty() {
            for column in columns.iter_mut().filter(|column| column.quantity != Quantity::Time) {
                column.blank = cells().nth(column.index).is_none_or(str::is_empty);
            }
        }
        let (time, mut pose) = row(&record, &header, &columns, &mut numbers).map_err(at_row)?;
        let time = time - *first_time.get_or_insert(time);
        if let Some((previous_time, previous)) = rows.last() {
            if time < previous_time + MIN_SPACING {
                let message = "the time is no later than that of the row before";
                let help = "sort the rows by time, and save times with all their digits";
                return Err(at_row(Diagnostic::error(message).help(help)));
            }
            // A heading wraps round at 180° or 360°.
            for (angle, previous) in pose[3..].iter_mut().zip(&previous[3..]) {
                *angle -= TAU * ((*angle - previous) / TAU).round();
            }
        }
        rows.push((time, pose));
    }
    for column in columns.iter().filter(|column| column.blank) {
        let message = format!("`{}` is empty, so it stays at zero", header.cells[column.index]);
        warnings.push(at_header(Diagnostic::warning(message)));
    }
    match numbers.doubtful().filter(|_| header.delimiter != b';') {
        Some(cell) => {
            let message =
                format!("the comma in {cell} may be a decimal mark or may group thousands");
            Err(Diagnostic::error(message)
                .in_file(source.name())
                .help("save the numbers without commas"))
        }
        None => Ok(rows),
    }
}

fn row(
    record: &csv::StringRecord,
    header: &Header,
    columns: &[Column],
    numbers: &mut Numbers,
) -> Result<(f64, [f64; 6]), Diagnostic> {
    let width = header.cells.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    if record.iter().skip(width).any(|cell| !bare(cell).is_empty()) {
        let message = format!("the row has {} cells, but the header names {width}", record.len());
        return Err(
            Diagnostic::error(message).help("with decimal commas, put semicolons between cells")
        );
    }
    let (mut time, mut pose) = (0.0, [0.0; 6]);
    for column in columns {
        let cell = bare(record.get(column.index).unwrap_or_default());
        let name = &header.cells[column.index];
        if column.blank && cell.is_empty() {
            continue;
        } else if column.blank {
            let error =
                Diagnostic::error(format!("`{name}` has a value here, but none in the rows above"));
            return Err(error.help("fill those cells, or remove those rows"));
        }
        let value = column.scale * numbers.parse(cell, name)?;
        match column.quantity {
            Quantity::Time => time = value,
            Quantity::Axis(axis) => pose[axis as usize] = value,
        }
    }
    Ok((time, pose))
}
