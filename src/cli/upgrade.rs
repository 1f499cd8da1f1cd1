use std::path::PathBuf;
use std::time::Instant;

use super::flags::{Resources, Threads};
use crate::Result;
use crate::build::upgrade;

/// Rewrite an index of an earlier release in today's format, without its source files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed upgrade old.gsi -o graph.gsi")]
pub struct Args {
    /// The old index, which stays as it is
    #[arg(value_name = "OLD_INDEX")]
    index: PathBuf,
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
        let (began, means) = (Instant::now(), self.resources.options(&self.threads));
        let summary = upgrade(&self.index, &self.output, &means, self.resources.progress())?;
        super::index::report(&self.output, &summary, began);
        Ok(())
    }
}
