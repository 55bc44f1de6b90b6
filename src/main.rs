//! The `pnk` command.

fn main() -> std::process::ExitCode {
    probnetkat::cli::main()
}
