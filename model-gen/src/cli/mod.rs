//! The command line: arguments, output and exit codes.

mod input;
mod inspect;
mod regen;
mod show;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use input::load;
use sealegs_files::Diagnostic;
use show::{Outcome, counted, show};

use crate::function::Function;
use crate::load::Overrides;
use crate::robot::Base;
use crate::{Generator, emit};

const EXAMPLES: &str = "\
Examples:
  model-gen inspect robot.urdf
  model-gen generate robot.urdf --contact left_foot --contact right_foot -o src/robot.rs
  model-gen expr arm.urdf mass_matrix --base fixed
  model-gen regen --check

Exit status: 0 on success, 1 if `regen --check` finds stale files, 2 on bad input or a failed write.";

/// Derives a robot's dynamics from its URDF or MJCF into allocation-free SIMD Rust.
#[derive(Parser)]
#[command(name = "model-gen", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a robot's dynamics as one self-contained Rust module
    #[command(after_help = "Examples:\n  \
        model-gen generate robot.toml -o src/robot.rs\n  \
        model-gen generate arm.urdf --base fixed --contact tool -o src/arm.rs")]
    Generate {
        #[command(flatten)]
        model: Model,
        /// The file to write, or - for standard output
        #[arg(short, long, value_name = "FILE.rs", value_hint = ValueHint::FilePath)]
        output: PathBuf,
    },
    /// Bring generated/ up to date with models/, and say what changed
    #[command(after_help = "Run it in or below the folder that holds models/ and generated/.\n\n\
        Examples:\n  model-gen regen\n  model-gen regen --check")]
    Regen {
        /// Write nothing, and exit with 1 if anything would change
        #[arg(long)]
        check: bool,
    },
    /// Show the tree, joint order, mass, lanes, operation counts and warnings, and whether it can walk
    #[command(after_help = "Example:\n  model-gen inspect robot.urdf")]
    Inspect {
        #[command(flatten)]
        model: Model,
    },
    /// Print a function's expressions as plain assignments, for a computer algebra system
    #[command(after_help = format!(
        "Functions:\n  {}\n\nExample:\n  model-gen expr pendulum.urdf mass_matrix --base fixed",
        Function::ALL.iter().map(|function| function.name()).collect::<Vec<_>>().join("\n  ")
    ))]
    Expr {
        #[command(flatten)]
        model: Model,
        /// The function's name in generated code
        function: String,
    },
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(model-gen completions bash)")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
struct Model {
    /// A model TOML, or a URDF or an MJCF (a TOML of the same name beside it is used too)
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// How the base moves [default: the TOML's, else fixed under a `world` link, else floating]
    #[arg(long)]
    base: Option<Base>,
    /// A link whose origin is a contact; repeat it for more. Replaces the TOML's contacts
    #[arg(long = "contact", value_name = "LINK")]
    contacts: Vec<String>,
    /// Give a quadruped the feet and the stance that `inspect` finds, where it has none
    #[arg(long)]
    find: bool,
}

impl From<Model> for Generator {
    fn from(Model { model, base, contacts, find }: Model) -> Self {
        let contacts = Some(contacts).filter(|contacts| !contacts.is_empty());
        Self { model, overrides: Overrides { base, contacts, find } }
    }
}

/// Runs `model-gen` with this process's arguments.
pub fn run_command() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Generate { model, output } => generate(&model.into(), &output),
        Command::Regen { check } => regen::run(check),
        Command::Inspect { model } => load(&model.into()).and_then(|m| show(inspect::report(&m))),
        Command::Expr { model, function } => expr(&model.into(), &function),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "model-gen", &mut script);
            show(script)
        }
    };
    outcome.unwrap_or_else(|error| {
        error.print();
        ExitCode::from(2)
    })
}

fn generate(generator: &Generator, output: &Path) -> Outcome {
    let model = load(generator)?;
    if model.inputs.iter().any(|input| sealegs_files::same_file(input, output)) {
        let error = Diagnostic::error("the output would overwrite the model");
        return Err(error.in_file(&output.to_string_lossy()));
    }
    generator.check_cost(&model.spec, &model.spec.functions)?;
    let module = emit::module(&model.spec, &generator.command());
    if output == Path::new("-") || sealegs_files::is_standard_output(output) {
        let _ = writeln!(io::stderr(), "{}", model.headline());
        return show(module.source);
    }
    sealegs_files::write(output, &module.source)?;
    let functions = counted(module.functions.len(), "function");
    show(format!("{}\nwrote {functions} to {}\n", model.headline(), output.display()))
}

fn expr(generator: &Generator, name: &str) -> Outcome {
    let spec = load(generator)?.spec;
    let function = crate::load::function(name, &spec.robot)?;
    generator.check_cost(&spec, &[function])?;
    let refusal = |why| Diagnostic::error(format!("`{name}` cannot be printed: {why}"));
    show(emit::text(&spec, function).map_err(refusal)?)
}
