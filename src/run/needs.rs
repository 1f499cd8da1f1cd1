//! What a run whose options read the paths checks before it starts, and what it warns of.

use crate::Result;
use crate::build::BuildOptions;
use crate::graph::Graph;
use crate::index::{Index, has_no_paths};
use crate::progress::Progress;
use crate::seed::SeedOptions;

/// For a graph that is yet to be loaded and indexed.
pub fn check_building(building: &BuildOptions, options: &SeedOptions) -> Result<()> {
    let lack = "`no_haplotypes` leaves them out: run without that";
    options.check_haplotypes(building.no_haplotypes.then(|| lack.into()))
}

/// For a graph that is yet to be indexed.
pub fn check_graph(file: &str, graph: &Graph, options: &SeedOptions) -> Result<()> {
    let is_bare = graph.paths.all().next().is_none();
    options.check_haplotypes(is_bare.then(|| has_no_paths(file)))
}

/// Fails unless a seeder of `index` can honour `options`, and warns if they read haplotypes that may not
/// be real genomes.
pub fn check_index(index: &Index, options: &SeedOptions, progress: Progress) -> Result<()> {
    options.check(index)?;
    if options.uses_paths() {
        for warning in index.haplotype_warnings() {
            (progress.warn)(&warning);
        }
    }
    Ok(())
}
