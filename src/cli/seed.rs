use std::path::PathBuf;
use std::time::Instant;

use super::console::say;
use super::flags::{Building, Opening, Reading, Seeding};
use super::index::thinning;
use crate::index::Index;
use crate::output::SeedFormat;
use crate::run::SeedJob;
use crate::{Error, Result};

/// Find the maximal exact matches of reads
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed seed graph.gsi --paired r1.fq.gz r2.fq.gz --format tsv -o seeds.tsv.gz
  graphseed seed graph.gsi reads.bam --format paf --report seeds.html > seeds.paf
  graphseed seed graph.gfa reads.fq.gz > seeds.gaf")]
pub struct Args {
    /// An index, or a graph to index for this run
    #[arg(value_name = "INDEX_OR_GRAPH")]
    index: PathBuf,
    /// FASTQ, FASTA, SAM, BAM or CRAM; plain, gzip, zstd, xz or bzip2; `-` for standard input
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    /// Where the seeds go, compressed if it ends in .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the seeds
    #[arg(long, value_enum, default_value_t = FormatName::Gaf)]
    format: FormatName,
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
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    opening: Opening,
    #[command(flatten)]
    building: Building,
}

/// The values of `--format`.
#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// A line for each position, with a walk that spells the seed
    Gaf,
    /// A line for each seed, with its count and positions
    Tsv,
    /// A JSON object for each read, with reference coordinates
    Jsonl,
    /// A line for each place where the reference spells a seed
    Paf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let began = Instant::now();
        let job = SeedJob {
            index: &self.index,
            opening: self.opening.options(),
            building: self.building.options(&self.opening.threads),
            reads: &self.reads,
            reading: self
                .reading
                .options(self.building.resources.temp_dir.as_deref()),
            seeding: self.seeding.options(),
            format: match self.format {
                FormatName::Gaf => SeedFormat::Gaf,
                FormatName::Tsv => SeedFormat::Tsv,
                FormatName::Jsonl => SeedFormat::Jsonl,
                FormatName::Paf => SeedFormat::Paf,
            },
            reference_paths: &self.reference_paths,
            output: self.output.as_deref(),
            summary: self.summary.as_deref(),
            report: self.report.as_deref(),
            progress: self.building.resources.progress(),
        };
        let totals = job.run(|index, built| self.inspect(index, built))?;
        let seconds = began.elapsed().as_secs_f64();
        say(format_args!("{totals}; {seconds:.2} s"));
        Ok(())
    }

    /// Holds a stored index to the building flags, or says what was thinned in a new one.
    fn inspect(&self, index: &Index, built: bool) -> Result<()> {
        if !built && let Some(flag) = self.building.conflict_with(index) {
            return Err(Error::Options(format!(
                "{flag} is for building, but {} is an index that was built otherwise; give the graph in its place, \
                 or run `graphseed index` on the graph with that flag",
                self.index.display()
            )));
        }
        let regions = index.view().graph.regions;
        if built && !regions.is_empty() {
            let bases = regions.iter().map(|region| region.bases).sum();
            say(thinning(regions.len() as u64, bases));
        }
        Ok(())
    }
}
