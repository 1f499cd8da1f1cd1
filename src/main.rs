//! The `graphseed` command.

fn main() -> std::process::ExitCode {
    graphseed::cli_main()
}
