use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Instant;

use super::console::{PROGRESS, say_totals};
use super::flags::{between, limit};
use super::output_name::warn_if_misleading;
use super::sources::SourceArgs;
use crate::output::CoverageFormat;
use crate::run::{CoverageJob, CoverageOptions};
use crate::{Error, Result, SeedOptions};

/// Count how deeply the seeds of reads cover each segment, with no aligner
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed coverage locus.gfa reads.bam --haplotypes --format gafpack --sample HG002 -o HG002.tsv.gz
  graphseed coverage graph.gsi --paired r1.fq.gz r2.fq.gz > coverage.tsv")]
pub struct Args {
    /// Where the coverage goes, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the coverage
    #[arg(long, value_enum, default_value_t = CoverageFormatName::Tsv)]
    format: CoverageFormatName,
    /// The name of the row of --format gafpack [default: the first read file's, without its folder]
    #[arg(long, value_name = "NAME")]
    sample: Option<OsString>,
    /// The least length of a seed
    #[arg(short = 'l', long, value_name = "N", default_value_t = CoverageOptions::default().min_length, value_parser = between(1, u32::MAX as usize))]
    min_length: usize,
    /// Drop a seed with more positions than this; `none` for no limit
    #[arg(long, value_name = "N", default_value_t = CoverageOptions::default().max_count, value_parser = limit)]
    max_count: u64,
    /// Match only what the graph's paths spell, and divide a seed among those stretches of them
    #[arg(long)]
    haplotypes: bool,
    #[command(flatten)]
    sources: SourceArgs,
}

/// The values of `--format`.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum CoverageFormatName {
    /// A line for each segment, with its length and coverage
    Tsv,
    /// A column for each segment, as gafpack writes and cosigt reads
    Gafpack,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let began = Instant::now();
        let sources = self.sources.sources(SeedOptions {
            min_length: self.min_length,
            max_count: self.max_count,
            haplotypes: self.haplotypes,
            ..SeedOptions::default()
        });
        let job = CoverageJob {
            format: self.format(sources.reads)?,
            output: self.output.as_deref(),
            sources,
        };
        warn_if_misleading(job.output);
        let totals = job.run(|index, built| self.sources.inspect(index, built))?;
        say_totals(totals, began);
        Ok(())
    }

    fn format<'a>(&'a self, reads: &'a [PathBuf]) -> Result<CoverageFormat<'a>> {
        if self.format == CoverageFormatName::Tsv {
            if self.sample.is_some() {
                (PROGRESS.warn)("--sample has no effect without --format gafpack");
            }
            return Ok(CoverageFormat::Tsv);
        }
        let sample = self.sample.as_deref().or_else(|| reads[0].file_name());
        let sample = sample.unwrap_or_default().as_encoded_bytes();
        if sample.iter().any(|byte| b"\t\r\n".contains(byte)) {
            return Err(Error::Options(
                "the sample's name cannot have a tab or a line break: give another with --sample"
                    .into(),
            ));
        }
        Ok(CoverageFormat::Gafpack { sample })
    }
}
