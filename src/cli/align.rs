use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Parser;
use clap::builder::{OsStringValueParser, TypedValueParser};

use super::console::{PROGRESS, say_totals};
use super::flags::{Building, limit};
use super::output_name::{format_ending, warn_if_misleading};
use super::seed::SeedArgs;
use super::sources::{SourceArgs, check_built_with};
use crate::align::{AlignJob, Aligner, Preset};
use crate::io::Compression;
use crate::output::SeedFormat;
use crate::run::SeedJob;
use crate::{Error, Result};

/// Align reads: GraphAligner extends their seeds, and the alignments come as GAF, in order
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    infer_long_args = true,
    after_help = "Examples:
  graphseed align graph.gsi --paired r1.fq.gz r2.fq.gz --preset short -o short.gaf.gz
  graphseed align graph.gfa hifi.fq.gz --preset hifi -o hifi.gaf"
)]
pub struct Args {
    /// The kind of read
    #[arg(short = 'x', long, value_enum)]
    preset: Preset,
    /// Where the GAF goes, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Give GraphAligner this many bases at a time, such as 50M [default: 2 for each byte of the graph as GFA]
    #[arg(long, value_name = "N", value_parser = bases)]
    batch_bases: Option<u64>,
    /// GraphAligner's binary
    #[arg(long, value_name = "PATH", default_value = "GraphAligner")]
    graphaligner: PathBuf,
    /// Keep the N longest seeds of each read [default: the preset's]
    #[arg(long, value_name = "N", value_parser = limit)]
    max_seeds: Option<u64>,
    /// Take only seeds that the graph's paths spell
    #[arg(long)]
    haplotypes: bool,
    /// More flags of `graphseed seed`, as in --seed-flags='-l 15 --reseed'
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true, value_parser = OsStringValueParser::new().try_map(words))]
    seed_flags: Option<Words>,
    /// More flags of GraphAligner, as in --aligner-flags='--bandwidth 20'
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true, value_parser = OsStringValueParser::new().try_map(words))]
    aligner_flags: Option<Words>,
    /// Only warn of an output that is named like SAM, BAM or CRAM, as scripts/align promises
    #[arg(long, hide = true)]
    lenient_output_name: bool,
    #[command(flatten)]
    sources: SourceArgs,
}

/// One value of a flag, split as a shell would.
type Words = Box<[OsString]>;

/// What `--seed-flags` may have. They come after the preset's, and override them.
#[derive(Parser)]
#[command(
    name = "--seed-flags",
    no_binary_name = true,
    args_override_self = true
)]
struct SeedFlags {
    #[command(flatten)]
    seed: SeedArgs,
    #[command(flatten)]
    building: Building,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let began = Instant::now();
        let flags = self.seed_flags()?;
        let seeding = flags.seed.job(&self.sources);
        check_gives_gaf(&seeding)?;
        if let Some(output) = &self.output {
            self.check_output_name(output)?;
        }
        let index_path = seeding.sources.index;
        let job = AlignJob {
            seeding: SeedJob {
                output: self.output.as_deref(),
                ..seeding
            },
            preset: self.preset,
            aligner: Aligner::new(
                &self.graphaligner,
                self.aligner_flags.as_deref().unwrap_or_default(),
            )?,
            batch_bases: self.batch_bases,
        };
        let totals = job.run(|index, built| {
            self.sources.inspect(index, built)?;
            match flags.building.conflict_with(index) {
                Some(flag) if built => Err(Error::Options(format!(
                    "{flag} is for building: give it to `graphseed align` itself, not in --seed-flags"
                ))),
                _ => check_built_with(&flags.building, index, index_path),
            }
        })?;
        say_totals(totals, began);
        Ok(())
    }

    fn seed_flags(&self) -> Result<SeedFlags> {
        let (min_length, max_seeds) = self.preset.seeding();
        let own = [
            format!("--min-length={min_length}"),
            format!("--max-seeds={}", self.max_seeds.unwrap_or(max_seeds)),
        ];
        let own = own
            .into_iter()
            .chain(self.haplotypes.then(|| "--haplotypes".into()));
        let words = own
            .map(OsString::from)
            .chain(self.seed_flags.iter().flatten().cloned());
        SeedFlags::try_parse_from(words).map_err(|error| {
            let message = error.to_string();
            let cause = message.lines().next().unwrap_or_default();
            Error::Options(format!(
                "--seed-flags: {}",
                cause.trim_start_matches("error: ")
            ))
        })
    }

    /// Refuses a name that promises another format than GAF.
    fn check_output_name(&self, output: &Path) -> Result<()> {
        let ending = format_ending(output);
        let is_plain = Compression::for_path(output).is_none();
        let message = format!("the output is GAF, so its name should not have .{ending}");
        match ending.as_str() {
            "gam" | "json" if is_plain => Err(Error::Options(message)),
            "gam" | "json" | "sam" | "bam" | "cram" if self.lenient_output_name => {
                (PROGRESS.warn)(&message);
                Ok(())
            }
            "gam" | "json" | "sam" | "bam" | "cram" => Err(Error::Options(message)),
            _ => {
                warn_if_misleading(Some(output));
                Ok(())
            }
        }
    }
}

fn check_gives_gaf(job: &SeedJob) -> Result<()> {
    let flag = if job.format != SeedFormat::Gaf {
        "--format"
    } else if job.sources.seeding.max_hits == 0 {
        "--max-hits 0"
    } else if job.output.is_some_and(|output| output != "-") {
        "--output"
    } else {
        return Ok(());
    };
    Err(Error::Options(format!(
        "--seed-flags: with that {flag}, GraphAligner would get no seeds in GAF"
    )))
}

fn words(text: OsString) -> Result<Words, &'static str> {
    let words = shlex::bytes::split(text.as_encoded_bytes()).ok_or("a quote is not closed")?;
    Ok(words.into_iter().map(OsString::from_vec).collect())
}

/// A number from 1, with K, M or G for powers of 1,000.
fn bases(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let unit = |(suffix, unit)| Some((text.strip_suffix(suffix)?, unit));
    let units = [('K', 1_000), ('M', 1_000_000), ('G', 1_000_000_000)];
    let (number, unit) = units.into_iter().find_map(unit).unwrap_or((&text, 1));
    match number.parse::<u64>() {
        Ok(number @ 1..) => Ok(number.saturating_mul(unit)),
        _ => Err("give a number from 1, such as 8 or 50M"),
    }
}
