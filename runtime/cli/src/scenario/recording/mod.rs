//! A recording of a deck's motion, from CSV as loggers and spreadsheets save it.

mod columns;
mod number;

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

use sealegs::surface::{Recording, Sample};
use sealegs_files::{Diagnostic, Source};

use columns::{Column, Quantity};
use number::Numbers;

/// The largest file, in bytes.
const MAX_BYTES: u64 = 256 << 20;
/// The most samples.
const MAX_SAMPLES: usize = 2_000_000;
/// The header must be among this many first lines.
const MAX_PREAMBLE: usize = 200;
/// The longest header, in bytes.
const MAX_HEADER: usize = 1 << 16;
/// The least time between samples.
const MIN_SPACING: f64 = 1e-5;

/// A recording whose first sample is at time zero.
pub(super) struct Recorded {
    pub motion: Recording<Vec<Sample>>,
    /// The time of the last sample.
    pub length: f64,
    /// The time between the last two.
    pub last_spacing: f64,
}

/// Reads the file at `path`, and smooths it above `cutoff` Hz.
pub(super) fn read(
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
    let samples: Vec<Sample> =
        rows.into_iter().map(|(time, pose)| Sample::new(time, pose)).collect();
    let motion = Recording::smoothed(samples, cutoff.unwrap_or(f64::INFINITY))
        .map_err(|error| Diagnostic::error(error.to_string()).in_file(source.name()))?;
    Ok(Recorded { motion, length, last_spacing: length - before })
}

/// The line that names the columns.
struct Header {
    span: Range<usize>,
    delimiter: u8,
    cells: Vec<String>,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// A cell without the spaces and quotes round it.
fn bare(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || "\"'\u{200b}\u{feff}".contains(c))
}

/// The line and delimiter that give a time and the most other known names.
fn find_header(source: &Source) -> Result<Header, Diagnostic> {
    let mut best: Option<(usize, Header)> = None;
    for span in (1..=MAX_PREAMBLE)
        .map(|line| source.line_span(line))
        .filter(|span| span.len() <= MAX_HEADER)
    {
        let line = source.text()[span.clone()].trim_start_matches(['#', '%']);
        for delimiter in *b",;\t|" {
            let Some(Ok(record)) = reader(line, delimiter).into_records().next() else { continue };
            let cells: Vec<String> = record.iter().map(|cell| bare(cell).into()).collect();
            let known: Vec<Quantity> =
                cells.iter().filter_map(|cell| columns::quantity(cell)).collect();
            let score = known.len() + usize::from(known.contains(&Quantity::Time));
            if cells.len() > 1 && score > best.as_ref().map_or(0, |&(score, _)| score) {
                best = Some((score, Header { span: span.clone(), delimiter, cells }));
            }
        }
    }
    best.map(|(_, header)| header).ok_or_else(|| {
        let message = format!("no header in the first {MAX_PREAMBLE} lines");
        Diagnostic::error(message).in_file(source.name()).help(
            "name the columns t and any of surge, sway, heave, roll_deg, pitch_deg, yaw_deg, \
             with commas, semicolons or tabs between them",
        )
    })
}

/// Each row's time since the first, and its pose in metres and radians.
fn rows(
    source: &Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(f64, [f64; 6])>, Diagnostic> {
    let header = find_header(source)?;
    let at_header = |diagnostic: Diagnostic| diagnostic.at(source, header.span.clone());
    let (columns, warning) = columns::identify(&header.cells).map_err(at_header)?;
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
            return Ok(rows);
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
        let value = column.scale * numbers.parse(cell, &header.cells[column.index])?;
        match column.quantity {
            Quantity::Time => time = value,
            Quantity::Axis(axis) => pose[axis as usize] = value,
        }
    }
    Ok((time, pose))
}
