//! Flags that several subcommands share, and the parsers of their values.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;

use super::console::PROGRESS;
use crate::build::{BuildOptions, MAX_WALKS};
use crate::index::{Index, MAX_SAMPLE_PERIOD, ORDERS, OpenOptions};
use crate::progress::{Progress, Shown};
use crate::reads::{Pairing, ReadOptions};
use crate::store::haplotypes::Kept;
use crate::threads::MAX_THREADS;
use crate::{Result, SeedOptions};

/// A parser of whole numbers from `least` to `most`.
pub fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least as u64..=most as u64)
}

#[derive(clap::Args)]
pub struct Threads {
    /// The most threads that are busy at a time, reading and writing included [default: the cores available]
    #[arg(short, long, value_name = "N", value_parser = between(1, MAX_THREADS))]
    threads: Option<usize>,
}

impl Threads {
    /// The number, or 0 for the default.
    pub fn get(&self) -> usize {
        self.threads.unwrap_or(0)
    }
}

#[derive(clap::Args)]
pub struct Opening {
    /// Skip the index's checksums, which take one read of the file to verify
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    pub threads: Threads,
}

impl Opening {
    pub fn options(&self) -> OpenOptions {
        OpenOptions {
            verify: !self.no_verify,
            threads: self.threads.get(),
        }
    }

    pub fn open(&self, path: &Path) -> Result<Index> {
        Index::open_with(path, &self.options())
    }
}

#[derive(clap::Args)]
pub struct Resources {
    /// A bound on the peak memory of building, such as 250M or 8G [default: 3/4 of what the machine, its cgroup and ulimit allow]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Building")]
    max_memory: Option<u64>,
    /// Where temporary files go [default: $TMPDIR, or /tmp]
    #[arg(long, value_name = "DIR", help_heading = "Building")]
    pub temp_dir: Option<PathBuf>,
    /// Write the stage, the share done and the time left as plain lines, for a log [default: one changing line, on a terminal]
    #[arg(long, help_heading = "Building")]
    progress: bool,
}

impl Resources {
    pub fn progress(&self) -> Progress<'static> {
        let shown = if self.progress {
            Shown::AsLines
        } else {
            PROGRESS.shown
        };
        Progress { shown, ..PROGRESS }
    }

    pub fn options(&self, threads: &Threads) -> BuildOptions {
        BuildOptions {
            max_memory: self.max_memory,
            temp_dir: self.temp_dir.clone(),
            threads: threads.get(),
            ..BuildOptions::default()
        }
    }
}

#[derive(clap::Args)]
pub struct Building {
    /// Variants of the graph, which is then a FASTA file; VCF or BCF, and may be repeated
    #[arg(long = "vcf", value_name = "FILE", help_heading = "Building")]
    pub vcfs: Vec<PathBuf>,
    /// Skip and count VCF records whose REF disagrees with the FASTA, instead of failing
    #[arg(long, requires = "vcfs", help_heading = "Building")]
    skip_wrong_ref: bool,
    /// Use a GBZ's node ids, not the names of the segments they were cut from, so that vg reads the GAF against that GBZ
    #[arg(long, help_heading = "Building")]
    node_ids: bool,
    /// Store only the reference's paths. The index is smaller, but cannot say which haplotypes carry a seed
    #[arg(long, help_heading = "Building")]
    no_haplotypes: bool,
    /// The longest key, from 16 to 256. Outside thinned regions it changes size and speed, never the seeds [default: 256, or as low as 32 if that makes an index of over 1 GB much smaller]
    #[arg(long, value_name = "K", value_parser = between(*ORDERS.start(), *ORDERS.end()), help_heading = "Building")]
    order: Option<usize>,
    /// Thin the graph where more walks than this, from one position, spell what other positions do [default: 16384]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_WALKS), help_heading = "Building")]
    max_walks: Option<u64>,
    /// Fail instead of thinning
    #[arg(long, help_heading = "Building")]
    exact: bool,
    /// Store one position in N, a power of two. Less is faster and larger [default: 8]
    #[arg(long, value_name = "N", value_parser = sample_period, help_heading = "Building")]
    sample_period: Option<usize>,
    /// Make a smaller index, which seeds more slowly. The order then starts from 64 and the sample period is 32, unless they are given
    #[arg(long, help_heading = "Building")]
    compact: bool,
    #[command(flatten)]
    pub resources: Resources,
}

impl Building {
    pub fn options(&self, threads: &Threads) -> BuildOptions {
        let defaults = match self.compact {
            true => BuildOptions::compact(),
            false => BuildOptions::default(),
        };
        BuildOptions {
            vcfs: self.vcfs.clone(),
            skip_wrong_ref: self.skip_wrong_ref,
            node_ids: self.node_ids,
            no_haplotypes: self.no_haplotypes,
            order: self.order.unwrap_or(defaults.order),
            lower_order: self.order.is_none(),
            max_walks: self.max_walks.unwrap_or(defaults.max_walks),
            exact: self.exact,
            sample_period: self.sample_period.unwrap_or(defaults.sample_period),
            compact: self.compact,
            ..self.resources.options(threads)
        }
    }

    /// A flag that was given and asks for something other than the finished `index`.
    pub fn conflict_with(&self, index: &Index) -> Option<&'static str> {
        let (view, facts) = (index.view(), index.view().graph.facts);
        let differs = |wish: Option<usize>, fact| wish.is_some_and(|wish| wish as u64 != fact);
        let kept = view.graph.kept();
        let flags = [
            ("--vcf", !self.vcfs.is_empty()),
            ("--node-ids", self.node_ids && !view.graph.has_node_ids),
            (
                "--no-haplotypes",
                self.no_haplotypes && kept != Some(Kept::Reference),
            ),
            ("--order", differs(self.order, facts.order)),
            (
                "--max-walks",
                self.max_walks.is_some_and(|walks| walks != facts.max_walks),
            ),
            ("--compact", self.compact && facts.compact == 0),
            ("--exact", self.exact && !view.graph.regions.is_empty()),
            (
                "--sample-period",
                differs(self.sample_period, facts.sample_period),
            ),
        ];
        flags
            .into_iter()
            .find_map(|(flag, conflicts)| conflicts.then_some(flag))
    }
}

#[derive(clap::Args)]
pub struct Reading {
    /// The read files come two by two, with mates in the same order
    #[arg(long, conflicts_with = "interleaved")]
    paired: bool,
    /// Mates follow each other in each read file
    #[arg(long)]
    interleaved: bool,
    /// The FASTA file that the reads are aligned to, for CRAM and for `=` in SAM or BAM
    #[arg(long, value_name = "FASTA")]
    reference: Option<PathBuf>,
}

impl Reading {
    pub fn options(&self, temp_dir: Option<&Path>) -> ReadOptions {
        ReadOptions {
            pairing: match (self.paired, self.interleaved) {
                (true, _) => Pairing::Paired,
                (_, true) => Pairing::Interleaved,
                _ => Pairing::Single,
            },
            reference: self.reference.clone(),
            temp_dir: temp_dir.map(Path::to_owned),
        }
    }
}

#[derive(clap::Args)]
pub struct Supporting {
    /// Add the support: the number of stretches of the graph's paths that spell the match
    #[arg(long, help_heading = "Haplotypes")]
    support: bool,
    /// Add the support, and the names of the haplotypes that carry the match
    #[arg(long, help_heading = "Haplotypes")]
    carriers: bool,
    /// Match only what the graph's paths spell, in place of all its walks, and add the support
    #[arg(long, help_heading = "Haplotypes")]
    haplotypes: bool,
}

impl Supporting {
    pub fn options(&self) -> SeedOptions {
        SeedOptions {
            support: self.support,
            carriers: self.carriers,
            haplotypes: self.haplotypes,
            ..SeedOptions::default()
        }
    }
}

#[derive(clap::Args)]
pub struct Seeding {
    /// The least length of a seed
    #[arg(short = 'l', long, value_name = "N", default_value_t = SeedOptions::default().min_length, value_parser = between(1, u32::MAX as usize))]
    min_length: usize,
    /// Drop a seed with more positions than this; `none` for no limit
    #[arg(long, value_name = "N", default_value_t = SeedOptions::default().max_count, value_parser = limit)]
    max_count: u64,
    /// List at most this many of a seed's positions, evenly spread; its count stays true
    #[arg(long, value_name = "N", value_parser = limit_or_zero)]
    max_hits: Option<u64>,
    /// Add, for each seed, its longest parts that have a greater count
    #[arg(long)]
    reseed: bool,
    /// Keep only the N longest seeds of each read, after all other filters
    #[arg(long, value_name = "N", value_parser = limit)]
    max_seeds: Option<u64>,
    #[command(flatten)]
    supporting: Supporting,
}

impl Seeding {
    pub fn options(&self) -> SeedOptions {
        SeedOptions {
            min_length: self.min_length,
            max_count: self.max_count,
            max_hits: self.max_hits.unwrap_or(u64::MAX),
            reseed: self.reseed,
            max_seeds: self.max_seeds.unwrap_or(u64::MAX),
            ..self.supporting.options()
        }
    }
}

pub fn limit(text: &str) -> Result<u64, &'static str> {
    match text.parse() {
        Ok(count @ 1..) => Ok(count),
        _ if text == "none" => Ok(u64::MAX),
        _ => Err("give a number from 1 up, or `none` for no limit"),
    }
}

fn limit_or_zero(text: &str) -> Result<u64, &'static str> {
    (text.parse().or_else(|_| limit(text))).map_err(|_| "give a number, or `none` for no limit")
}

fn sample_period(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(period @ ..=MAX_SAMPLE_PERIOD) if period.is_power_of_two() => Ok(period),
        _ => Err(format!("give a power of two from 1 to {MAX_SAMPLE_PERIOD}")),
    }
}

/// A number of bytes, with K, M, G or T for powers of 1,024.
fn size(text: &str) -> Result<u64, &'static str> {
    let unit_start = text.find(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let (number, unit) = text.split_at(unit_start.unwrap_or(text.len()));
    let unit = unit.trim_start().to_ascii_uppercase();
    let spells = |prefix: &&str| {
        unit.strip_prefix(prefix)
            .is_some_and(|rest| ["", "B", "IB"].contains(&rest))
    };
    let power = ["", "K", "M", "G", "T"].iter().position(spells);
    let bytes = |power| Some(number.parse::<f64>().ok()? * 1024f64.powi(power as i32));
    match power.and_then(bytes) {
        Some(bytes) if (1.0..u64::MAX as f64).contains(&bytes) => Ok(bytes as u64),
        _ => Err("give a size such as 250M or 8G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_spellings() {
        for (text, bytes) in [
            ("250M", 250 << 20),
            ("8g", 8 << 30),
            ("1.5GiB", 3 << 29),
            ("64KB", 1 << 16),
            ("99", 99),
        ] {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in [
            "",
            "0",
            "0M",
            "M",
            "-1G",
            "1X",
            "1e9",
            "1..2G",
            "nan",
            "99999999999T",
            "1é",
        ] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
