//! What the options that read the paths need, and what to tell a user who lacks it.

use std::fmt::Display;

use crate::build::BuildOptions;
use crate::graph::Graph;
use crate::index::Index;
use crate::progress::Progress;
use crate::seed::options::SeedOptions;
use crate::store::haplotypes::Kept;
use crate::{Error, Result};

/// Fails with a `lack`, if the options read the paths.
fn refuse(options: &SeedOptions, lack: impl Display) -> Result<()> {
    let flag = match options {
        SeedOptions {
            haplotypes: true, ..
        } => "--haplotypes",
        SeedOptions { carriers: true, .. } => "--carriers",
        SeedOptions { support: true, .. } => "--support",
        _ => return Ok(()),
    };
    Err(Error::Options(format!(
        "{flag} needs haplotypes, but {lack}"
    )))
}

fn no_paths(file: impl Display) -> String {
    format!(
        "{file} has no paths: run `graphseed index` on a graph with P or W lines, or on a FASTA file with --vcf"
    )
}

/// Fails if the options contradict each other.
pub fn check_options(options: &SeedOptions) -> Result<()> {
    match options.haplotypes && options.reseed {
        true => Err(Error::Options(
            "--haplotypes does not go with --reseed: drop one of them, or run with --support --reseed".into(),
        )),
        false => Ok(()),
    }
}

/// For a graph that is yet to be loaded and indexed.
pub fn check_building(building: &BuildOptions, options: &SeedOptions) -> Result<()> {
    match building.no_haplotypes {
        true => refuse(
            options,
            "--no-haplotypes leaves them out: run without that flag",
        ),
        false => Ok(()),
    }
}

/// For a graph that is yet to be indexed.
pub fn check_graph(file: impl Display, graph: &Graph, options: &SeedOptions) -> Result<()> {
    match graph.paths.all().next().is_none() {
        true => refuse(options, no_paths(file)),
        false => Ok(()),
    }
}

/// Fails unless a seeder of `index` can honour `options`.
pub fn check_index(index: &Index, options: &SeedOptions) -> Result<()> {
    check_options(options)?;
    let (file, stored) = (index.name(), index.view().graph.haplotypes.as_ref());
    let lack = match stored.map(|stored| (stored.kept(), stored.facts.haplotypes)) {
        Some((Kept::All, 0)) => no_paths(file),
        Some((Kept::All, _)) => return Ok(()),
        Some((Kept::Reference, _)) => format!(
            "{file} was built without them: run `graphseed index` again, without --no-haplotypes"
        ),
        Some((Kept::Contigs, _)) => format!(
            "{file} lacks the genotypes of its VCF, which format 1 never stored: run `graphseed index REF.fa --vcf FILE -o NEW.gsi`"
        ),
        None => format!(
            "{file} is of format 1: run `graphseed upgrade {file} -o NEW.gsi`, or `graphseed index` again if it came from a VCF"
        ),
    };
    refuse(options, lack)
}

/// Warns if the options read haplotypes that may not be real genomes.
pub fn warn_of_unphased(index: &Index, options: &SeedOptions, progress: Progress) {
    if options.uses_paths() {
        for warning in index.haplotype_warnings() {
            (progress.warn)(&warning);
        }
    }
}
