//! The `catc` command.

fn main() -> std::process::ExitCode {
    catc::cli::main()
}
