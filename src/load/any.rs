//! Loads a graph of any format.

use super::kind::FileKind;
use super::options::LoadOptions;
use super::{fasta, gbz, gfa, repeated_paths, vcf};
use crate::fault::Fault;
use crate::graph::{Graph, GraphSize};
use crate::io::Input;
use crate::{Error, Result};

/// Reads a graph. The strings are warnings for the user, one per file and cause.
///
/// If the graph does not fit under the [limit](crate::memory::Budget::load) on memory, the rest
/// of it is only counted, and `size` says how large all of it is.
pub fn load(
    mut input: Input,
    options: &LoadOptions,
    size: &mut GraphSize,
) -> Result<(Graph, Vec<String>)> {
    let format = FileKind::of(&mut input)?;
    let name = input.name.clone();
    let in_file = |fault: Fault| fault.in_file(&name);
    if !matches!(format, FileKind::Gfa | FileKind::Fasta | FileKind::Gbz) {
        return Err(format.not_a_graph(&name));
    } else if format != FileKind::Fasta && !options.vcfs.is_empty() {
        let cause = "`vcfs` needs a FASTA reference, but this is not FASTA";
        return Err(Error::input(name, cause));
    } else if format != FileKind::Gbz && options.node_ids {
        let cause = "`node_ids` needs a GBZ file, but this is not GBZ";
        return Err(Error::input(name, cause));
    }
    let reading = input.meter(options.progress, "reading the graph");
    let outcome = match format {
        FileKind::Gbz => gbz::read(input, options, size),
        FileKind::Fasta => fasta::read(input, size),
        _ => gfa::read(input, options.scratch, size),
    };
    drop(reading);
    let (mut graph, mut warnings) = outcome.map_err(|fault| {
        if fault.is_shortage() {
            vcf::count(options, size);
        }
        fault.in_file(&name)
    })?;
    repeated_paths::leave_out(&mut graph.paths, &mut warnings).map_err(in_file)?;
    let mut messages = warnings.into_messages(&name).collect();
    if !options.vcfs.is_empty() {
        graph = vcf::build(&graph, &name, options, size, &mut messages)?;
    }
    graph.imply_stable_paths().map_err(in_file)?;
    graph.paths.is_from_fasta = format == FileKind::Fasta;
    Ok((graph, messages))
}
