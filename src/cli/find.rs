use std::io::Write;
use std::path::{Path, PathBuf};

use super::console::{PROGRESS, say, write_result};
use super::flags::{Opening, Supporting};
use crate::Result;
use crate::fault::{Parsed, refuse};
use crate::io::{self, Lines};
use crate::output::{SeedFormat, SupportFields, push_column, push_positions};
use crate::run::needs;
use crate::seed::{SeedOptions, Seeder};
use crate::store::names::StoredNames;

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
        let inputs: Vec<&Path> = [&self.index]
            .into_iter()
            .chain(&self.file)
            .map(PathBuf::as_path)
            .collect();
        io::check_one_standard_input(&inputs)?;
        let mut lines = self
            .file
            .as_deref()
            .map(io::open)
            .transpose()?
            .map(Lines::new);
        let index = self.opening.open(&self.index)?;
        let options = SeedOptions {
            max_count: u64::MAX,
            ..self.supporting.options()
        };
        needs::check_index(&index, &options, PROGRESS)?;
        let mut finder = Finder {
            seeder: Seeder::checked(index.view(), &options, SeedFormat::Tsv.carrier_lists()),
            names: index.view().graph.names,
            support: SupportFields::for_text(&index, &options),
            patterns: 0,
            found: 0,
        };
        write_result(None, &inputs, |out| {
            let mut written = self
                .patterns
                .iter()
                .try_for_each(|pattern| finder.find(pattern.as_bytes(), out));
            if let Some(lines) = &mut lines {
                let mut find_all = || {
                    while written.is_ok() && lines.advance(MAX_PATTERN)? {
                        if let Some(pattern) = pattern_in(lines.line())? {
                            written = finder.find(pattern, out);
                        }
                    }
                    Ok(())
                };
                find_all().map_err(|fault| lines.locate(fault).in_file(lines.name()))?;
            }
            Ok(written)
        })?;
        say(format_args!(
            "found {} of {} patterns",
            finder.found, finder.patterns
        ));
        Ok(())
    }
}

struct Finder<'a> {
    seeder: Seeder<'a>,
    names: StoredNames<'a>,
    support: SupportFields,
    patterns: u64,
    found: u64,
}

impl Finder<'_> {
    fn find(&mut self, pattern: &[u8], out: &mut dyn Write) -> std::io::Result<()> {
        let (found, mut line) = (self.seeder.find(pattern), Vec::new());
        let positions = found.get(0).map_or(&[][..], |seed| seed.positions);
        self.patterns += 1;
        self.found += u64::from(!positions.is_empty());
        push_column(&mut line, positions.len() as u64);
        line.push(b'\t');
        push_positions(&mut line, &self.names, positions);
        self.support.push_columns(&mut line, found.support_of(0));
        line.push(b'\n');
        out.write_all(pattern)?;
        out.write_all(&line)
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
