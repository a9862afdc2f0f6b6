//! The `selfopt` command.

fn main() -> std::process::ExitCode {
    selfopt_cli::run(std::env::args_os()).into()
}
