use std::path::PathBuf;

use super::console::print;
use super::flags::Opening;
use crate::Result;
use crate::index::stats::Stats;

/// Print an index's figures, and its size by component
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  graphseed stats graph.gsi --regions\n  graphseed stats graph.gsi --json"
)]
pub struct Args {
    /// The index
    index: PathBuf,
    /// Print JSON, with the thinned regions in it
    #[arg(long)]
    json: bool,
    /// Print a table of the thinned regions instead
    #[arg(long)]
    regions: bool,
    #[command(flatten)]
    opening: Opening,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let stats = Stats::new(&self.opening.open(&self.index)?);
        print(match (self.json, self.regions) {
            (true, _) => format!("{:#}\n", stats.json()),
            (false, true) => stats.region_table(),
            (false, false) => stats.table(),
        })
    }
}
