//! Builds a graph from a reference and VCF or BCF files.
//!
//! `text` and `bcf` parse the files and feed a `collector`, which turns each allele into an `edit`
//! of the reference and spills the haplotypes that carry it. `weave` sorts the edits, cuts the
//! reference at their ends and links the pieces. `haplotypes` keeps the carriers for thinning.

mod bcf;
mod collector;
mod edit;
mod haplotypes;
mod spill;
#[cfg(test)]
mod tests;
mod text;
mod weave;

use super::budget::Budget;
use super::format::Format;
use super::{Graph, LoadOptions};
use crate::{Error, Result, io};
use collector::Collector;
pub use haplotypes::Haplotypes;

/// Adds the variants of `options` to `reference`, the graph of the FASTA file `fasta`.
pub fn build(
    reference: &Graph,
    fasta: &str,
    options: &LoadOptions,
    budget: &Budget,
    messages: &mut Vec<String>,
) -> Result<Graph> {
    let mut collector =
        Collector::new(reference, options.scratch, budget).map_err(|fault| fault.in_file(fasta))?;
    for path in options.vcfs {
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
        let warnings = read(input, &mut collector).and_then(|()| collector.end_file());
        messages.extend(
            warnings
                .map_err(|fault| fault.in_file(&name))?
                .into_messages(&name),
        );
    }
    let (graph, warnings) = weave::weave(reference, collector.finish(), options.scratch, budget)
        .map_err(|fault| fault.in_file(fasta))?;
    messages.extend(warnings.into_messages(fasta));
    Ok(graph)
}
