//! Takes the files through the collector and the weaver.

use std::path::Path;

use super::collector::Collector;
use super::{bcf, text, weave};
use crate::fault::{Fault, refuse};
use crate::graph::{Graph, GraphSize};
use crate::load::kind::FileKind;
use crate::load::options::LoadOptions;
use crate::{Result, io};

/// Adds the variants of `options` to `reference`, the graph of the FASTA file `fasta`. `size`
/// becomes about that of the result, even if it does not fit.
pub fn build(
    reference: &Graph,
    fasta: &str,
    options: &LoadOptions,
    size: &mut GraphSize,
    messages: &mut Vec<String>,
) -> Result<Graph> {
    let in_fasta = |fault: Fault| fault.in_file(fasta);
    *size = GraphSize::of(reference);
    let mut collector = Collector::new(reference, options, size).map_err(in_fasta)?;
    for path in options.vcfs {
        collect(path, options, &mut collector, messages)?;
    }
    let _step = options.progress.step("adding the variants");
    let alleles = collector.finish().map_err(in_fasta)?;
    let (graph, warnings) = weave::weave(reference, alleles).map_err(in_fasta)?;
    let vcfs = Vec::from_iter(options.vcfs.iter().map(|path| path.display().to_string()));
    messages.extend(warnings.into_messages(&vcfs.join(", ")));
    Ok(graph)
}

/// Adds the variants of `options` to the `size` of a reference that could not be loaded. A file
/// counts as far as it can be read: its faults are for the run that has enough memory.
pub fn count(options: &LoadOptions, size: &mut GraphSize) {
    if let Ok(mut collector) = Collector::new(&Graph::default(), options, size) {
        for path in options.vcfs {
            collect(path, options, &mut collector, &mut Vec::new()).ok();
        }
    }
}

fn collect(
    path: &Path,
    options: &LoadOptions,
    collector: &mut Collector,
    messages: &mut Vec<String>,
) -> Result<()> {
    let mut input = io::open(path)?;
    let name = input.name.clone();
    let kind = FileKind::of(&mut input)?;
    let read = || {
        let read = match kind {
            FileKind::Bcf => bcf::read,
            FileKind::Vcf => text::read,
            FileKind::Empty => refuse!("the file is empty"),
            _ => refuse!("this is not VCF or BCF: it has no VCF header"),
        };
        let _reading = input.meter(options.progress, "reading variants");
        read(input, collector).and_then(|()| collector.end_file())
    };
    let warnings = read().map_err(|fault| fault.in_file(&name))?;
    messages.extend(warnings.into_messages(&name));
    Ok(())
}
