//! Loads a graph of any format.

use std::path::PathBuf;

use super::format::Format;
use super::{fasta, gbz, gfa, vcf};
use crate::graph::Graph;
use crate::io::budget::Budget;
use crate::io::{Input, Scratch};
use crate::{Error, Result};

pub struct LoadOptions<'a> {
    /// VCF or BCF files, whose variants are added to a FASTA.
    pub vcfs: &'a [PathBuf],
    /// The most bytes that the graph and the work on it may take, not counting a few megabytes of
    /// buffers.
    pub max_memory: u64,
    /// Where the genotypes of the VCFs are kept.
    pub scratch: &'a Scratch,
}

/// Reads a graph. The strings are warnings for the user, one per file and cause.
pub fn load(mut input: Input, options: &LoadOptions) -> Result<(Graph, Vec<String>)> {
    let format = Format::of(&mut input)?;
    let Input { name, reader } = input;
    let read = match format {
        Format::Gfa => gfa::read,
        Format::Fasta => fasta::read,
        Format::Gbz => gbz::read,
        other => return Err(other.not_a_graph(&name)),
    };
    if format != Format::Fasta && !options.vcfs.is_empty() {
        return Err(Error::input(
            name,
            "--vcf needs a FASTA reference, but this is not FASTA",
        ));
    }
    let budget = Budget::new(options.max_memory);
    let (mut graph, warnings) =
        read(reader, &budget).map_err(|fault| match fault.in_file(&name) {
            Error::Memory { limit, needed } => Error::Memory {
                limit,
                needed: needed.saturating_add(vcf::bytes_needed(options)),
            },
            other => other,
        })?;
    let mut messages = warnings.into_messages(&name).collect();
    if !options.vcfs.is_empty() {
        graph = vcf::build(&graph, &name, options, &budget, &mut messages)?;
    }
    Ok((graph, messages))
}
