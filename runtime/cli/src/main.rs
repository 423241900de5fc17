//! The `sealegs` command.

fn main() -> std::process::ExitCode {
    sealegs_cli::main()
}
