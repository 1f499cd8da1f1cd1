//! Loads a graph of any format.

use super::kind::FileKind;
use super::options::LoadOptions;
use super::{fasta, gbz, gfa, vcf};
use crate::graph::{Graph, GraphSize};
use crate::io::Input;
use crate::{Error, Result};

/// Reads a graph. The strings are warnings for the user, one per file and cause.
///
/// If the graph does not fit under the [ceiling](crate::io::memory::ceiling) on memory, the rest
/// of it is only counted, and `size` says how large all of it is.
pub fn load(
    mut input: Input,
    options: &LoadOptions,
    size: &mut GraphSize,
) -> Result<(Graph, Vec<String>)> {
    let format = FileKind::of(&mut input)?;
    let name = input.name.clone();
    let read = match format {
        FileKind::Gfa => gfa::read,
        FileKind::Fasta => fasta::read,
        FileKind::Gbz => gbz::read,
        other => return Err(other.not_a_graph(&name)),
    };
    if format != FileKind::Fasta && !options.vcfs.is_empty() {
        return Err(Error::input(
            name,
            "--vcf needs a FASTA reference, but this is not FASTA",
        ));
    }
    let reading = input.meter(options.progress, "reading the graph");
    let outcome = read(input, size);
    drop(reading);
    let (mut graph, warnings) = outcome.map_err(|fault| {
        if fault.is_shortage() {
            vcf::count(options, size);
        }
        fault.in_file(&name)
    })?;
    let mut messages = warnings.into_messages(&name).collect();
    if !options.vcfs.is_empty() {
        graph = vcf::build(&graph, &name, options, size, &mut messages)?;
    }
    Ok((graph, messages))
}
