use std::path::PathBuf;

use super::console::{PROGRESS, say};
use super::flags::Threads;
use crate::Result;
use crate::index::{Index, OpenOptions};

/// Verify an index's checksums and its structure
#[derive(clap::Args)]
#[command(after_help = "Example:\n  graphseed check graph.gsi")]
pub struct Args {
    /// The index
    index: PathBuf,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let options = OpenOptions {
            verify: true,
            threads: self.threads.get(),
        };
        let checking = PROGRESS.step("checking");
        Index::open_with(&self.index, &options)?.check(options.threads)?;
        drop(checking);
        say(format_args!("{} is intact", self.index.display()));
        Ok(())
    }
}
