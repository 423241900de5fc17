//! Standard output, and the words and numbers that go there.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use sealegs_files::Diagnostic;

pub(super) type Outcome = Result<ExitCode, Diagnostic>;

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub(super) fn show(text: impl AsRef<[u8]>) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("standard output"), &error))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `number` to nine digits, which hides the rounding of a sum.
pub(super) fn rounded(number: f64) -> String {
    let number = format!("{number:.8e}").parse().unwrap_or(number);
    format!("{number:?}").trim_end_matches(".0").to_owned()
}
