//! Numbers in cells, with a decimal point or a decimal comma.

use sealegs_files::Diagnostic;

/// The largest size of a number. It leaves room for Unix times in milliseconds.
const LARGEST: f64 = 1e14;

/// Reads the cells of one file, which must keep to one decimal mark.
///
/// A file with both marks uses one of them to group thousands, and nothing says which.
#[derive(Default)]
pub(super) struct Numbers {
    /// The first mark met, and the cell that had it.
    mark: Option<(char, String)>,
    /// Whether some comma stood where none that groups thousands could.
    decimal_comma: bool,
}

impl Numbers {
    /// A cell such as 1,250, if every comma so far could as well have grouped thousands.
    pub fn doubtful(&self) -> Option<&str> {
        let (mark, example) = self.mark.as_ref()?;
        (*mark == ',' && !self.decimal_comma).then_some(example)
    }

    /// The number in `cell` of the named `column`.
    pub fn parse(&mut self, cell: &str, column: &str) -> Result<f64, Diagnostic> {
        if cell.is_empty() {
            let error = Diagnostic::error(format!("`{column}` has no value"));
            return Err(error.help("fill the cell, or remove the row"));
        }
        for mark in ['.', ','].into_iter().filter(|&mark| cell.contains(mark)) {
            let (first, example) = self.mark.get_or_insert_with(|| (mark, cell.into()));
            if *first != mark {
                let message =
                    format!("`{column}` is {cell}, but `{first}` is the decimal mark in {example}");
                let help = "save the numbers with one decimal mark and no thousands separator";
                return Err(Diagnostic::error(message).help(help));
            }
        }
        if let Some((whole, fraction)) = cell.trim_start_matches(['-', '−', '+']).split_once(',')
        {
            self.decimal_comma |=
                fraction.len() != 3 || !(1..=3).contains(&whole.len()) || whole.starts_with('0');
        }
        let number =
            cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse::<f64>());
        number.ok().filter(|number| number.abs() <= LARGEST).ok_or_else(|| {
            Diagnostic::error(format!("`{column}` must be a plain number, but is \"{cell}\""))
        })
    }
}
