//! `sealegs compare`: overlays saved runs in one report.

use std::path::PathBuf;

use sealegs_files::{Diagnostic, printable};
use sealegs_scenario::report::{page, read};

use crate::terminal::print;

/// As many as the page has colours for.
const MAX_RUNS: usize = 8;

/// Overlay saved runs in one report
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  sealegs simulate treadmill-push --out known
  sealegs simulate treadmill-push --out ignored --set controller.surface=ignored
  sealegs compare known ignored")]
pub(crate) struct Compare {
    /// Output folders of `sealegs simulate`, or reports; at most 8 runs in all
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// The report to write
    #[arg(short, long, value_name = "FILE", default_value = "comparison.html")]
    out: PathBuf,
}

impl Compare {
    pub fn run(&self) -> Result<(), Diagnostic> {
        let mut runs = Vec::new();
        let mut labels = Vec::new();
        for path in &self.runs {
            let file = if path.is_dir() { path.join("report.html") } else { path.clone() };
            runs.extend(read(&file)?);
            labels.resize(runs.len(), path.display().to_string());
            if runs.len() > MAX_RUNS {
                return Err(Diagnostic::error(format!(
                    "a report overlays at most {MAX_RUNS} runs"
                )));
            }
            if sealegs_files::same_file(&self.out, &file) {
                return Err(Diagnostic::error("the comparison would replace this report")
                    .in_file(&file.display().to_string())
                    .help("choose another file with --out"));
            }
        }

        // Runs of one scenario go by where they were saved.
        let names: Vec<_> = runs.iter().map(|run| run.name.clone()).collect();
        for (run, label) in runs.iter_mut().zip(&labels) {
            if names.iter().filter(|&name| *name == run.name).count() > 1 {
                run.name = format!("{} ({label})", run.name);
            }
        }
        sealegs_files::write(&self.out, page("Comparison", &runs))?;
        if sealegs_files::is_standard_output(&self.out) {
            return Ok(());
        }
        print(&format!("wrote {}\n", printable(&self.out.display().to_string())))
    }
}
