use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console::say;
use super::flags::{Building, Threads};
use crate::Result;
use crate::build::{BuildSummary, Job};

/// The most shards of one build. A merge holds all their files open.
const MAX_SHARDS: usize = 512;

/// Build the index of a graph
#[derive(clap::Args)]
#[command(after_help = "Examples:
  graphseed index ref.fa --vcf calls.vcf.gz -o graph.gsi --max-memory 8G
  graphseed index graph.gfa --shard 1/4 -o 1.part
  graphseed index graph.gfa -o graph.gsi")]
pub struct Args {
    /// GFA, GBZ or FASTA; plain, gzip, zstd, xz or bzip2; `-` for standard input
    graph: PathBuf,
    /// The index file to write
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Build only share I of N, counting from 1, as a part for `merge`
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    building: Building,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (began, options) = (Instant::now(), self.building.options(&self.threads));
        let job = Job::new(&options, self.building.resources.progress())?;
        let summary = job.index(&self.graph, &self.output, self.shard)?;
        report(&self.output, &summary, began);
        Ok(())
    }
}

/// Says what a build wrote, and what it thinned.
pub fn report(path: &Path, summary: &BuildSummary, began: Instant) {
    let (megabytes, seconds) = (summary.bytes as f64 / 1e6, began.elapsed().as_secs_f64());
    let thinned = thinning(summary.thinned_regions, summary.thinned_bases);
    say(format_args!(
        "wrote {} ({megabytes:.1} MB) in {seconds:.1} s; {thinned}",
        path.display()
    ));
}

pub fn thinning(regions: u64, bases: u64) -> String {
    match regions {
        0 => "nothing was thinned".into(),
        1 => format!("thinned 1 region of {bases} bp, which `stats --regions` names"),
        _ => {
            format!("thinned {regions} regions of {bases} bp in all, which `stats --regions` lists")
        }
    }
}

/// The shard's number from 0, and the number of shards.
fn shard(text: &str) -> Result<(usize, usize), String> {
    match text.split_once('/').map(|(i, n)| (i.parse(), n.parse())) {
        Some((Ok(i @ 1..), Ok(n @ ..=MAX_SHARDS))) if i <= n => Ok((i - 1, n)),
        _ => Err(format!(
            "give I/N, with I from 1 to N and N at most {MAX_SHARDS}"
        )),
    }
}
