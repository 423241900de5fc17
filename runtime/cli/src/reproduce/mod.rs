//! `sealegs reproduce`: the paper's results, measured again and set beside its claims.

mod claims;
mod comparisons;
mod lab;
mod table;

use std::path::PathBuf;

use clap::ValueHint;
use sealegs_files::{AtomicFile, Diagnostic, commit_all, printable};
use sealegs_scenario::{NewFolders, report};

use crate::interrupt;
use crate::terminal::print;
use lab::Lab;
use table::Part;

const EXAMPLES: &str = "\
Examples:
  sealegs reproduce
  sealegs reproduce --set gait.duty=0.75 --set controller.kp=200 --out out/stiffer

Falls are results, so they exit with 0. The OSQP rows need a build with `--features osqp`.";

/// Run the paper's cases and the ablations, and print its claims beside the measured results
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Reproduce {
    /// Change a key in every run; keys of `push` change Case 2 only
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The folder for results.md and the reports
    #[arg(short, long, value_name = "DIR", default_value = "out/reproduce", value_hint = ValueHint::DirPath)]
    out: PathBuf,
}

impl Reproduce {
    pub fn run(&self) -> Result<(), Diagnostic> {
        let lab = Lab::new(&self.set)?;
        interrupt::catch();
        let _folders = NewFolders::above(&self.out);
        let (mut text, mut files, mut names) =
            (String::new(), Vec::new(), vec!["results.md".to_owned()]);
        for measure in [
            claims::claims,
            comparisons::other_pushes,
            comparisons::friction_ratios,
            comparisons::first_slides,
            comparisons::ablations,
        ] {
            let Part { title, legend, table, reports } = measure(&lab)?;
            let part = format!("### {title}\n\n{legend}\n\n{table}\n");
            print(&part)?;
            text += &part;
            for (name, runs) in reports {
                let file = format!("{name}.html");
                files.push(AtomicFile::with_contents(
                    &self.out.join(&file),
                    report::page(name, &runs),
                )?);
                names.push(file);
            }
        }
        files.push(AtomicFile::with_contents(
            &self.out.join(&names[0]),
            format!("{}\n", text.trim_end()),
        )?);
        commit_all(files)?;
        print(&format!(
            "wrote to {}: {}\n",
            printable(&self.out.display().to_string()),
            names.join(", ")
        ))
    }
}
