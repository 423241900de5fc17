//! Reads the chosen columns as numbers, and marks the rows that lack one.

use sealegs_files::{Diagnostic, Source};

use super::clock::Clock;
use super::columns::Column;
use super::layout::Layout;
use super::number::Numbers;
use super::quantity::Quantity;
use super::skipped::{Fault, Faults, Rows, few};

/// The most rows.
const MAX_ROWS: usize = 2_000_000;
/// The largest size of any number but a time.
const LARGEST: f64 = 1e14;
const FILL: &str = "fill the cells, or remove the rows";

/// One column's numbers as the file has them, with NaN for a bad cell.
pub(super) struct Series {
    pub column: Column,
    pub values: Vec<f64>,
    faults: Faults,
    /// Whether a cell held text that does not just say that there is no value.
    has_text: bool,
}

pub(super) struct Table {
    pub rows: Rows,
    pub series: Vec<Series>,
    pub clock: Clock,
}

impl Table {
    /// Reads every row. What is said of whole columns goes to `warnings`, with no place yet.
    pub fn read(
        source: &Source,
        layout: &Layout,
        columns: Vec<Column>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let series = |column| Series {
            column,
            values: Vec::new(),
            faults: Faults::default(),
            has_text: false,
        };
        let series = columns.into_iter().map(series).collect();
        let mut table = Self { rows: Rows::default(), series, clock: Clock::default() };
        let mut numbers = Numbers::default();
        layout.rows(source, &mut |line, cells| {
            table
                .add(line, cells, &mut numbers)
                .map_err(|error| error.at(source, source.line_span(line)))
        })?;
        let semicolons = matches!(layout, Layout::Table(header) if header.delimiter == b';');
        if let Some(cell) = numbers.doubtful().filter(|_| !semicolons) {
            let message =
                format!("the comma in {cell} may be a decimal mark or may group thousands");
            return Err(Diagnostic::error(message)
                .in_file(source.name())
                .help("save the numbers without commas"));
        }
        table.skip_bad_cells(source, warnings)?;
        Ok(table)
    }

    pub fn get(&self, quantity: Quantity) -> Option<&Series> {
        self.series.iter().find(|series| series.column.quantity == quantity)
    }

    fn add(
        &mut self,
        line: usize,
        cells: Result<&[&str], Fault>,
        numbers: &mut Numbers,
    ) -> Result<(), Diagnostic> {
        let row = self.rows.lines.len();
        if row == MAX_ROWS {
            return Err(Diagnostic::error(format!("more than the limit of {MAX_ROWS} rows")));
        }
        self.rows.lines.push(line);
        self.rows.good.push(true);
        let cells = cells.map_err(|fault| self.rows.skip(row, fault)).ok();
        for series in &mut self.series {
            let Some(cells) = cells else {
                series.values.push(f64::NAN);
                continue;
            };
            let cell = cells.get(series.column.index).copied().unwrap_or_default();
            let value = match (series.column.quantity, numbers.parse(cell, &series.column.name)?) {
                (Quantity::Time, Some(_)) if self.clock.is_written_out() => None,
                (Quantity::Time, Some(number)) => Some(self.clock.number(cell, number)),
                (Quantity::Time, None) => self.clock.text(cell),
                (_, number) => number.filter(|number| number.abs() <= LARGEST),
            };
            series.push(value, cell);
        }
        Ok(())
    }

    /// Drops the columns that have nothing to give, and then the rows that lack a value.
    fn skip_bad_cells(
        &mut self,
        source: &Source,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let whole = self.rows.kept();
        for mut series in std::mem::take(&mut self.series) {
            let Column { quantity, optional, .. } = series.column;
            if quantity.is_motion() {
                series.mark_sentinels();
            }
            let name = &series.column.name;
            let bad: Vec<usize> =
                whole.iter().copied().filter(|&row| series.values[row].is_nan()).collect();
            let may_be_empty = quantity.is_motion() && !matches!(quantity, Quantity::Quaternion(_));
            let many = !few(bad.len(), whole.len());
            if many && bad.len() == whole.len() && may_be_empty && !series.has_text {
                warnings
                    .push(Diagnostic::warning(format!("`{name}` is empty, so it stays at zero")));
                continue;
            } else if many && optional {
                warnings.push(Diagnostic::warning(format!(
                    "`{name}` has no number in {} rows, so it is not read",
                    bad.len()
                )));
                continue;
            } else if many && !series.has_text && bad.len() < whole.len() && whole.starts_with(&bad)
            {
                let error = Diagnostic::error(format!(
                    "`{name}` has a value here, but none in the rows above"
                ));
                return Err(self.rows.at(source, whole[bad.len()], error.help(FILL)));
            }
            bad.into_iter().for_each(|row| self.rows.good[row] = false);
            self.rows.faults.append(std::mem::take(&mut series.faults));
            self.series.push(series);
        }
        self.rows.check(source)
    }
}

impl Series {
    fn push(&mut self, value: Option<f64>, cell: &str) {
        if value.is_none() {
            let name = &self.column.name;
            let missing = ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"];
            self.has_text |= !missing.iter().any(|word| cell.eq_ignore_ascii_case(word));
            let fault = match self.column.quantity {
                _ if cell.is_empty() => Fault::new(format!("`{name}` has no value"), FILL),
                Quantity::Time => Fault::new(
                    format!("`{name}` must be a time, but is \"{cell}\""),
                    "a time is a number, 12:30:58.05 or 2025-06-03T12:30:58.05Z; \
                     `surface.recording_columns.time` chooses another column",
                ),
                _ => {
                    Fault::new(format!("`{name}` must be a plain number, but is \"{cell}\""), FILL)
                }
            };
            self.faults.add(self.values.len(), fault);
        }
        self.values.push(value.unwrap_or(f64::NAN));
    }

    /// Marks numbers such as −999 that loggers write for "no value", where they are far beyond the rest.
    fn mark_sentinels(&mut self) {
        let is_sentinel = |value: f64| {
            let nines = || value.abs().to_string().chars().all(|c| c == '9' || c == '.');
            value.abs() >= 99.0 && ([32767.0, 32768.0, 65535.0].contains(&value.abs()) || nines())
        };
        let others = self.values.iter().filter(|&&value| !is_sentinel(value));
        let reach = 2.0 * others.fold(0.0, |largest, value| value.abs().max(largest));
        // A handful of rows that were typed in may well have such a number.
        let logged = self.values.len() >= 10;
        for (row, value) in self.values.iter_mut().enumerate() {
            if logged && value.abs() > reach && is_sentinel(*value) {
                let cause = format!(
                    "`{}` is {value}, an outlier that stands for no value",
                    self.column.name
                );
                self.faults.add(row, Fault::new(cause, FILL));
                *value = f64::NAN;
            }
        }
    }
}
