use std::path::PathBuf;
use std::time::Instant;

use super::console::say_totals;
use super::flags::Seeding;
use super::output_name::warn_if_misleading;
use super::sources::SourceArgs;
use crate::Result;
use crate::output::SeedFormat;
use crate::run::SeedJob;

/// Find the maximal exact matches of reads
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed seed graph.gsi --paired r1.fq.gz r2.fq.gz --format tsv -o seeds.tsv.gz
  graphseed seed graph.gsi reads.bam --format paf --report seeds.html > seeds.paf
  graphseed seed graph.gfa reads.fq.gz > seeds.gaf")]
pub struct Args {
    #[command(flatten)]
    seed: SeedArgs,
    #[command(flatten)]
    sources: SourceArgs,
}

#[derive(clap::Args)]
pub struct SeedArgs {
    /// Where the seeds go, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the seeds
    #[arg(long, value_enum, default_value_t = SeedFormat::Gaf)]
    format: SeedFormat,
    /// A path or sample to give coordinates on; may be repeated [default: the reference that the graph declares]
    #[arg(long = "reference-path", value_name = "NAME")]
    reference_paths: Vec<String>,
    /// Write the run's figures as JSON
    #[arg(long, value_name = "FILE.json")]
    summary: Option<PathBuf>,
    /// Write the run's figures as a web page with plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    seeding: Seeding,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let began = Instant::now();
        let job = self.seed.job(&self.sources);
        warn_if_misleading(job.output);
        let totals = job.run(|index, built| self.sources.inspect(index, built))?;
        say_totals(totals, began);
        Ok(())
    }
}

impl SeedArgs {
    pub fn job<'a>(&'a self, sources: &'a SourceArgs) -> SeedJob<'a> {
        SeedJob {
            sources: sources.sources(self.seeding.options()),
            format: self.format,
            reference_paths: &self.reference_paths,
            output: self.output.as_deref(),
            summary: self.summary.as_deref(),
            report: self.report.as_deref(),
        }
    }
}
