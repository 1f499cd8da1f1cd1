use std::path::PathBuf;
use std::time::Instant;

use super::flags::{Resources, Threads};
use crate::Result;
use crate::build::Job;

/// Join the parts from `index --shard` into an index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed merge 1.part 2.part 3.part 4.part -o graph.gsi")]
pub struct Args {
    /// The parts of all shards, in any order
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// The index file to write
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    resources: Resources,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (began, options) = (Instant::now(), self.resources.options(&self.threads));
        let summary =
            Job::new(&options, self.resources.progress())?.merge(&self.parts, &self.output)?;
        super::index::report(&self.output, &summary, began);
        Ok(())
    }
}
