//! Finds a recording's header, and with it the delimiter.

use std::ops::Range;

use sealegs_files::{Diagnostic, Source};

use super::columns::{Quantity, is_time_unit, quantity};

/// The header must be among this many first lines.
const MAX_PREAMBLE: usize = 200;
/// The longest header, in bytes.
const MAX_HEADER: usize = 1 << 16;

/// The line that names the columns, with the line of units below it if there is one.
pub(super) struct Header {
    pub span: Range<usize>,
    pub delimiter: u8,
    pub cells: Vec<String>,
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// A cell without the spaces and quotes round it.
pub(super) fn bare(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || "\"'\u{200b}\u{feff}".contains(c))
}

fn cells(source: &Source, line: usize, delimiter: u8) -> Vec<String> {
    let text = source.text()[source.line_span(line)].trim_start_matches(['#', '%']);
    let record =
        (text.len() <= MAX_HEADER).then(|| reader(text, delimiter).into_records().next()?.ok());
    record.iter().flatten().flatten().map(|cell| bare(cell).into()).collect()
}

impl Header {
    /// The line and delimiter that give the most known names, of which the time counts double.
    pub fn find(source: &Source) -> Result<Self, Diagnostic> {
        let mut best = (0, 0, b',');
        for line in 1..=MAX_PREAMBLE {
            for delimiter in *b",;\t|" {
                let cells = cells(source, line, delimiter);
                let known: Vec<Quantity> = cells.iter().filter_map(|cell| quantity(cell)).collect();
                let score = known.len() + usize::from(known.contains(&Quantity::Time));
                if cells.len() > 1 && score > best.0 {
                    best = (score, line, delimiter);
                }
            }
        }
        let (1.., line, delimiter) = best else {
            let message = format!("no header in the first {MAX_PREAMBLE} lines");
            return Err(Diagnostic::error(message).in_file(source.name()).help(
                "name the columns t and any of surge, sway, heave, roll_deg, pitch_deg, yaw_deg, \
                 with commas, semicolons or tabs between them",
            ));
        };

        let mut header =
            Self { span: source.line_span(line), delimiter, cells: cells(source, line, delimiter) };
        let below = cells(source, line + 1, delimiter);
        let mut pairs = header.cells.iter().zip(&below);
        if pairs.any(|(name, unit)| quantity(name) == Some(Quantity::Time) && is_time_unit(unit)) {
            header.span.end = source.line_span(line + 1).end;
            for (name, unit) in header.cells.iter_mut().zip(&below) {
                *name = format!("{name} {unit}").trim().into();
            }
        }
        Ok(header)
    }
}
