//! The parts of the results, with Markdown tables that also read well in a terminal.

use std::fmt;

use sealegs_scenario::report::Replay;

/// One heading of the results.
pub(super) struct Part {
    pub title: &'static str,
    /// How to read the table.
    pub legend: String,
    pub table: Table,
    /// The name and runs of each overlaid report.
    pub reports: Vec<(&'static str, Vec<Replay>)>,
}

/// A header and rows of the same length.
pub(super) struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut table = Self(Vec::new());
        table.row(header);
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        let text = |cell: String| sealegs_files::printable(&cell).replace('|', "\\|");
        self.0.push(cells.into_iter().map(|cell| text(cell.to_string())).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width =
            |column: usize| self.0.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for row in self.0[..1].iter().chain([&rule]).chain(&self.0[1..]) {
            for (cell, width) in row.iter().zip(&widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
