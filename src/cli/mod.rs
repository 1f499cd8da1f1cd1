//! The command line: a file for each subcommand, with flags in and one library call out.

mod align;
mod bench;
mod check;
mod console;
mod coverage;
mod export;
mod find;
mod flags;
mod index;
mod manual;
mod merge;
mod output_name;
mod reads;
mod seed;
mod sources;
mod stats;
mod upgrade;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::console::{say, with_flags};
use crate::{Error, Result, io, memory};

/// Exact, fast seeding of sequencing reads against variation graphs
#[derive(Parser)]
#[command(
    name = "graphseed",
    version,
    after_help = "Example:\n  graphseed seed graph.gfa reads.fq.gz > seeds.gaf"
)]
enum Cli {
    Seed(seed::Args),
    Align(align::Args),
    Coverage(coverage::Args),
    Index(index::Args),
    Merge(merge::Args),
    Upgrade(upgrade::Args),
    Find(find::Args),
    Stats(stats::Args),
    Export(export::Args),
    Reads(reads::Args),
    Check(check::Args),
    Bench(bench::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Cli {
    fn run(self) -> Result<()> {
        io::clean_up_on_signals()?;
        if matches!(self, Self::Index(_) | Self::Merge(_) | Self::Upgrade(_)) {
            memory::keep_heap_lean();
        }
        match self {
            Self::Seed(args) => args.run(),
            Self::Align(args) => args.run(),
            Self::Coverage(args) => args.run(),
            Self::Index(args) => args.run(),
            Self::Merge(args) => args.run(),
            Self::Upgrade(args) => args.run(),
            Self::Find(args) => args.run(),
            Self::Stats(args) => args.run(),
            Self::Export(args) => args.run(),
            Self::Reads(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Bench(args) => args.run(),
            Self::Completions(args) => args.run(Cli::command()),
            Self::Man(args) => args.run(Cli::command()),
        }
    }
}

/// Runs the `graphseed` command. It is public for the binary's sake, and no part of the API.
#[doc(hidden)]
pub fn cli_main() -> ExitCode {
    cli_run(std::env::args_os()).into()
}

/// Likewise for the command that pip installs, whose process has Python's arguments too.
#[doc(hidden)]
pub fn cli_run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(args);
    // By the time that a panic is caught here, its message has been printed.
    match std::panic::catch_unwind(|| command.run()) {
        Ok(Ok(())) => 0,
        Ok(Err(Error::Io { source, .. })) if source.kind() == ErrorKind::BrokenPipe => 0,
        Ok(Err(error)) => {
            say(format_args!("error: {}", with_flags(&error)));
            if matches!(error, Error::Options(_)) {
                2
            } else {
                1
            }
        }
        Err(_) => 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_in_a_message_becomes_a_flag_that_exists() {
        let cli = Cli::command();
        let args = cli
            .get_subcommands()
            .flat_map(|command| command.get_arguments());
        let flags = Vec::from_iter(args.filter_map(|arg| Some(format!("--{}", arg.get_long()?))));
        for option in console::OPTIONS {
            assert!(
                flags.contains(&with_flags(format!("`{option}`"))),
                "{option}"
            );
        }
    }

    #[test]
    fn every_help_ends_with_an_example_that_parses() {
        let cli = Cli::command();
        for command in cli.get_subcommands().chain([&cli]) {
            let help = command.get_after_help().expect("an example").to_string();
            let examples: Vec<_> = help
                .lines()
                .filter(|line| line.starts_with("  graphseed"))
                .collect();
            assert_eq!(help.lines().last(), examples.last().copied());
            for example in examples {
                let words = example
                    .split_whitespace()
                    .take_while(|word| ![">", "|"].contains(word));
                assert!(Cli::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
