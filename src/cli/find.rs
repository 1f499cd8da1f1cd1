use std::path::PathBuf;

use super::console::{PROGRESS, say};
use super::flags::{Opening, Supporting};
use crate::Result;
use crate::fault::{Parsed, refuse};
use crate::io::{self, Lines, Output};
use crate::output::{SeedFormat, SupportFields, push_column, push_positions};
use crate::run::needs;
use crate::seed::{SeedOptions, Seeder};

/// The longest line of a file of patterns.
const MAX_PATTERN: usize = 500_000_000;

/// Print each pattern with its count and positions, exactly at any length
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed find graph.gsi GATTACAGATTACA")]
pub struct Args {
    /// The index
    index: PathBuf,
    /// Bases to look for
    #[arg(value_name = "PATTERN", required_unless_present = "file", value_parser = pattern)]
    patterns: Vec<String>,
    /// A file with a pattern at the start of each line; `-` for standard input
    #[arg(long = "patterns", value_name = "FILE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    supporting: Supporting,
    #[command(flatten)]
    opening: Opening,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let files = [&self.index].into_iter().chain(&self.file);
        let inputs = Vec::from_iter(files.map(PathBuf::as_path));
        io::check_one_standard_input(&inputs)?;
        let file = self.file.as_deref().map(io::open).transpose()?;
        let index = self.opening.open(&self.index)?;
        let options = SeedOptions {
            max_count: u64::MAX,
            ..self.supporting.options()
        };
        needs::check_index(&index, &options, PROGRESS)?;
        let mut seeder = Seeder::checked(index.view(), &options, SeedFormat::Tsv.carrier_lists());
        let support = SupportFields::for_text(&index, &options);
        let (mut output, mut patterns, mut found) = (Output::create(None, &inputs)?, 0u64, 0);
        let mut find = |pattern: &[u8]| {
            let (seeds, mut line) = (seeder.find(pattern), Vec::new());
            let positions = seeds.get(0).map_or(&[][..], |seed| seed.positions);
            patterns += 1;
            found += u64::from(!positions.is_empty());
            push_column(&mut line, positions.len() as u64);
            line.push(b'\t');
            push_positions(&mut line, &index.view().graph.names, positions);
            support.push_columns(&mut line, seeds.support_of(0));
            line.push(b'\n');
            output.put(pattern).and_then(|()| output.put(&line))
        };
        for pattern in &self.patterns {
            find(pattern.as_bytes())?;
        }
        if let Some(mut lines) = file.map(Lines::new) {
            let mut find_all = || {
                while lines.advance(MAX_PATTERN)? {
                    pattern_in(lines.line())?.map(&mut find).transpose()?;
                }
                Ok(())
            };
            find_all().map_err(|fault| lines.locate(fault).in_file(lines.name()))?;
        }
        output.finish()?;
        say(format_args!("found {found} of {patterns} patterns"));
        Ok(())
    }
}

/// The first word of a line, unless it is blank or a comment.
fn pattern_in(line: &[u8]) -> Parsed<Option<&[u8]>> {
    let mut words = line.trim_ascii().split(u8::is_ascii_whitespace);
    match words.next() {
        None | Some([] | [b'#', ..]) => Ok(None),
        Some(pattern) if is_pattern(pattern) => Ok(Some(pattern)),
        Some(_) => refuse!("a pattern is letters only, one to a line"),
    }
}

fn is_pattern(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_alphabetic)
}

fn pattern(text: &str) -> Result<String, &'static str> {
    let pattern = is_pattern(text.as_bytes()).then(|| text.to_owned());
    pattern.ok_or("a pattern is letters only; --patterns takes a file")
}
