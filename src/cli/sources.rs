//! The arguments that `seed`, `coverage` and `align` share.

use std::path::{Path, PathBuf};

use super::console::say;
use super::flags::{Building, Opening, Reading};
use super::index::thinning;
use crate::index::Index;
use crate::run::Sources;
use crate::{Error, Result, SeedOptions};

#[derive(clap::Args)]
pub struct SourceArgs {
    /// An index, or a graph to index for this run
    #[arg(value_name = "INDEX_OR_GRAPH")]
    index: PathBuf,
    /// FASTQ, FASTA, SAM, BAM or CRAM; plain, gzip, zstd, xz or bzip2; `-` for standard input
    #[arg(required = true)]
    reads: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    opening: Opening,
    #[command(flatten)]
    building: Building,
}

impl SourceArgs {
    pub fn sources(&self, seeding: SeedOptions) -> Sources<'_> {
        let resources = &self.building.resources;
        Sources {
            index: &self.index,
            opening: self.opening.options(),
            building: self.building.options(&self.opening.threads),
            reads: &self.reads,
            reading: self.reading.options(resources.temp_dir.as_deref()),
            seeding,
            progress: resources.progress(),
        }
    }

    /// Holds a stored index to the building flags, or says what was thinned in a new one.
    pub fn inspect(&self, index: &Index, built: bool) -> Result<()> {
        if !built {
            return check_built_with(&self.building, index, &self.index);
        }
        let regions = index.view().graph.regions;
        if !regions.is_empty() {
            let bases = regions.iter().map(|region| region.bases).sum();
            say(thinning(regions.len() as u64, bases));
        }
        Ok(())
    }
}

/// Fails if the flags of `building` ask for something other than the `index` at `path`.
pub fn check_built_with(building: &Building, index: &Index, path: &Path) -> Result<()> {
    match building.conflict_with(index) {
        Some(flag) => Err(Error::Options(format!(
            "{flag} is for building, but {} is an index that was built otherwise; give the graph in its place, \
             or run `graphseed index` on the graph with that flag",
            path.display()
        ))),
        None => Ok(()),
    }
}
