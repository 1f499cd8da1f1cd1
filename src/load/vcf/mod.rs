//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files and feed a `collector`, which turns each allele into an `edit`
//! of the reference and spills the haplotypes that carry it. `weave` sorts the edits, cuts the
//! reference at their ends and links the pieces. `haplotypes` keeps the carriers for thinning.

mod advance;
mod agreement;
mod bcf;
mod collector;
mod edit;
mod genotype;
mod haplotypes;
mod spill;
#[cfg(test)]
mod tests;
mod text;
mod weave;

use std::path::{Path, PathBuf};

use super::LoadOptions;
use super::format::Format;
use crate::graph::Graph;
use crate::io::budget::{Budget, weight};
use crate::io::fault::Fault;
use crate::{Error, Result, io};
use collector::Collector;

/// About what a SNP takes while its graph is built: its edit, three segments and four links.
const BYTES_PER_ALLELE: u64 = 150;

/// Adds the variants of `options` to `reference`, the graph of the FASTA file `fasta`.
pub fn build(
    reference: &Graph,
    fasta: &str,
    options: &LoadOptions,
    budget: &Budget,
    messages: &mut Vec<String>,
) -> Result<Graph> {
    let in_fasta = |fault: Fault| fault.in_file(fasta);
    let mut collector = Collector::new(reference, options.scratch, budget).map_err(in_fasta)?;
    let collected = options
        .vcfs
        .iter()
        .try_for_each(|path| collect(path, &mut collector, messages));
    let estimate = 2 * reference.heap_bytes() + BYTES_PER_ALLELE * collector.seen();
    let estimate = weight(estimate, reference.bases.len());
    let woven = collected.and_then(|()| {
        let alleles = collector.finish().map_err(in_fasta)?;
        weave::weave(reference, alleles, options.scratch, budget).map_err(in_fasta)
    });
    let (graph, warnings) = woven.map_err(|error| match error {
        Error::Memory { limit, needed } => Error::Memory {
            limit,
            needed: needed.max(estimate),
        },
        other => other,
    })?;
    messages.extend(warnings.into_messages(fasta));
    Ok(graph)
}

/// About what the variants of `options` would add to a reference that could not be loaded. A file
/// counts as far as it can be read: its faults are for the run that has enough memory.
pub fn bytes_needed(options: &LoadOptions) -> u64 {
    let (nothing, budget) = (Graph::empty(), Budget::new(options.max_memory));
    let count = |path: &PathBuf| {
        let mut collector = Collector::new(&nothing, options.scratch, &budget).ok()?;
        collect(path, &mut collector, &mut Vec::new()).ok();
        Some(collector.seen())
    };
    BYTES_PER_ALLELE * options.vcfs.iter().filter_map(count).sum::<u64>()
}

fn collect(path: &Path, collector: &mut Collector, messages: &mut Vec<String>) -> Result<()> {
    let mut input = io::open(path)?;
    let name = input.name.clone();
    let read = match Format::of(&mut input)? {
        Format::Bcf => bcf::read,
        Format::Vcf => text::read,
        Format::Empty => return Err(Error::input(name, "the file is empty")),
        _ => {
            return Err(Error::input(
                name,
                "this is not VCF or BCF: it has no VCF header",
            ));
        }
    };
    let warnings = read(input, collector).and_then(|()| collector.end_file());
    messages.extend(
        warnings
            .map_err(|fault| fault.in_file(&name))?
            .into_messages(&name),
    );
    Ok(())
}
