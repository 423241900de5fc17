//! Standard output and standard error.

use std::io::{self, Write};
use std::path::Path;

use sealegs_files::Diagnostic;

/// Writes to standard output. A reader that has left is no fault.
pub(crate) fn print(text: &str) -> Result<(), Diagnostic> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error, where a failure has nowhere to be told.
pub(crate) fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
