//! The `model-gen` command.

fn main() -> std::process::ExitCode {
    model_gen::run_command()
}
