//! Splits delimited text into cells: finds the header and the delimiter, then reads the rows.

use std::ops::Range;

use sealegs_files::{Diagnostic, Source};

use super::columns::Names;
use super::format::{Format, Selector};
use super::names::{meaning, words};
use super::quantity::Quantity;
use super::skipped::Fault;

/// The header must be among this many first lines.
pub(super) const MAX_PREAMBLE: usize = 200;
/// The longest header, in bytes.
const MAX_HEADER: usize = 1 << 16;

/// Takes a row's line, and its cells or what is wrong with it.
pub(super) type Visitor<'a> =
    &'a mut dyn FnMut(usize, Result<&[&str], Fault>) -> Result<(), Diagnostic>;

/// The line that names the columns, with the line of units below it if there is one.
pub(super) struct Header {
    pub span: Range<usize>,
    pub delimiter: u8,
    pub names: Names,
    /// Whether it has a column of motion.
    pub has_motion: bool,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// A record's cells without the spaces and quotes round them. A run of spaces is one delimiter.
fn bare(record: &csv::StringRecord, delimiter: u8) -> Vec<&str> {
    let padding = |c: char| c.is_whitespace() || "\"'\u{200b}\u{feff}".contains(c);
    let cells = record.iter().map(|cell| cell.trim_matches(padding));
    cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect()
}

fn cells(source: &Source, line: usize, delimiter: u8) -> Vec<String> {
    let text = source.text()[source.line_span(line)].trim_start_matches(['#', '%']);
    let worth_reading = text.len() <= MAX_HEADER && text.contains(char::from(delimiter));
    let record =
        worth_reading.then(|| reader(text, delimiter).into_records().next()?.ok()).flatten();
    record.iter().flat_map(|record| bare(record, delimiter)).map(String::from).collect()
}

fn is_number(cell: &str) -> bool {
    cell.replace(',', ".").parse().is_ok_and(f64::is_finite)
}

impl Header {
    /// The line and delimiter that give the most quantities, of which the time counts double.
    pub fn find(source: &Source, format: &Format) -> Option<Self> {
        let best = |delimiters: &[u8]| {
            let places =
                (1..=MAX_PREAMBLE).flat_map(|line| delimiters.iter().map(move |&it| (line, it)));
            let headers =
                places.filter_map(|(line, delimiter)| Self::on(source, line, delimiter, format));
            headers.min_by_key(|&(score, _)| std::cmp::Reverse(score))
        };
        // Spaces come last, since names and titles have them too.
        let usual = best(b",;\t|").map(|(_, header)| header);
        if usual.as_ref().is_some_and(|header| header.has_motion) {
            return usual;
        }
        let spaced = best(b" ").filter(|(score, header)| *score > 2 && header.has_motion);
        spaced.map(|(_, header)| header).or_else(|| Self::numbered(source, format)).or(usual)
    }

    /// `line` as a header, with its score.
    fn on(source: &Source, line: usize, delimiter: u8, format: &Format) -> Option<(usize, Self)> {
        let mut names = Names { names: cells(source, line, delimiter), units: Vec::new() };
        let by_name = format.mappings.iter().filter(|it| matches!(it.column, Selector::Name(_)));
        let mut known: Vec<Quantity> = (by_name.filter(|it| names.find(&it.column).is_some()))
            .map(|mapping| mapping.quantity)
            .chain(names.names.iter().filter_map(|name| Some(meaning(name)?.quantity)))
            .collect();
        known.sort_by_key(|quantity| quantity.key());
        known.dedup();
        if known.is_empty() || names.names.len() < 2 {
            return None;
        }

        let mut span = source.line_span(line);
        let below = cells(source, line + 1, delimiter);
        let is_unit = |cell: &String| {
            let words = words(cell);
            known.iter().any(|quantity| words.iter().any(|word| quantity.unit(word).is_some()))
        };
        let is_value = |cell: &String| is_number(cell) || cell.starts_with(char::is_numeric);
        let is_data = below.iter().filter(|cell| is_number(cell)).count() > 1
            || names
                .names
                .iter()
                .zip(&below)
                .any(|(name, cell)| is_value(cell) && meaning(name).is_some());
        let is_comment = below.first().is_some_and(|cell| words(cell).len() > 3);
        if below.iter().any(is_unit) && !is_data && !is_comment {
            span.end = source.line_span(line + 1).end;
            names.units = below;
        }
        let score = known.len() + usize::from(known.contains(&Quantity::Time));
        Some((
            score,
            Self { span, delimiter, names, has_motion: known.iter().any(|it| it.is_motion()) },
        ))
    }

    /// For columns that the keys give by number, what comes before the first row of numbers.
    fn numbered(source: &Source, format: &Format) -> Option<Self> {
        let numbers = format.mappings.iter().filter_map(|mapping| match mapping.column {
            Selector::Number(number) if mapping.quantity.is_motion() => Some(number),
            _ => None,
        });
        let named = format.mappings.iter().any(|it| matches!(it.column, Selector::Name(_)));
        let last = numbers.max().filter(|_| !named)?;
        let mut places = (1..=MAX_PREAMBLE).flat_map(|line| b";\t|, ".map(|it| (line, it)));
        places.find_map(|(line, delimiter)| {
            let cells = cells(source, line, delimiter);
            cells.get(last - 1).filter(|cell| is_number(cell))?;
            let names = (1..=cells.len()).map(|number| format!("#{number}")).collect();
            let start = source.line_span(line).start;
            Some(Self {
                span: start..start,
                delimiter,
                names: Names { names, units: Vec::new() },
                has_motion: true,
            })
        })
    }

    /// Shows `visit` every row below the header, but for comments, blank rows and repeated headers.
    pub fn rows(&self, source: &Source, visit: Visitor) -> Result<(), Diagnostic> {
        let Names { names, units } = &self.names;
        let width = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let body = &source.text()[self.span.end..];
        let mut reader = reader(body, self.delimiter);
        let mut record = csv::StringRecord::new();
        let mut endings = Endings::default();
        loop {
            let rest = body[reader.position().byte() as usize..].trim_start_matches('\n');
            let line = source.line_of(source.text().len() - rest.len());
            let refuse = |message: String| source.error(source.line_span(line), message);
            if !reader.read_record(&mut record).map_err(|error| refuse(error.to_string()))? {
                return Ok(());
            }
            let is_last = reader.position().byte() as usize == body.len();
            if is_last && rest.trim_end().contains('\n') && rest.matches('"').count() % 2 == 1 {
                return Err(refuse(
                    "a quote opens here and never closes, so it hides the rows below".into(),
                ));
            }
            let cells = bare(&record, self.delimiter);
            let first = cells.first().copied().unwrap_or_default();
            let comment = first == "#"
                || first.starts_with("# ")
                || (first.starts_with('#') && cells.len() == 1);
            let repeats = |header: &[String]| {
                cells
                    .iter()
                    .map(|cell| cell.trim_start_matches(['#', '%']))
                    .eq(header.iter().map(String::as_str))
            };
            if comment
                || cells.iter().all(|cell| cell.is_empty())
                || repeats(names)
                || repeats(units)
            {
                continue;
            }
            let row = if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                let cause =
                    format!("the row has {} cells, but the header names {width}", cells.len());
                Err(Fault::new(cause, "with decimal commas, put semicolons between cells"))
            } else if endings.is_short(&cells) && is_last && !body.ends_with('\n') {
                Err(Fault::new("the file ends in the middle of this row", "remove the row"))
            } else {
                Ok(&cells[..])
            };
            visit(line, row)?;
        }
    }
}

/// Notices a row that ends sooner than all those before it, as one does when a logger loses power.
#[derive(Default)]
struct Endings {
    /// A row's count of cells, and the decimals of its last.
    usual: (usize, usize),
    /// How many rows on end were like that.
    run: usize,
}

impl Endings {
    fn is_short(&mut self, cells: &[&str]) -> bool {
        const SURE: usize = 20;
        let decimals = cells.last().and_then(|cell| cell.rsplit_once(['.', ','])).map(|(_, it)| it);
        let digits = decimals.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
        let ending = (cells.len(), digits.map_or(0, str::len));
        let short = self.run >= SURE && ending < self.usual;
        self.run = if ending == self.usual { self.run + 1 } else { 1 };
        self.usual = ending;
        short
    }
}
