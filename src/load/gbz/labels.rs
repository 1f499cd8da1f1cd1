//! What the paths of a GBZ are called.

use super::file::{Metadata, PathName};
use crate::fault::Fault;
use crate::graph::label::{Label, haplotype_number};
use crate::graph::paths::GENERIC_SAMPLE;
use crate::memory::{self, Grow};

/// The labels of the file's paths, which have these `lengths` in bases.
pub fn labels(metadata: &Metadata, lengths: &[u64]) -> Result<Vec<Label>, Fault> {
    let (mut labels, starts) = (Vec::new(), starts(metadata, lengths)?);
    for (id, (&start, &length)) in starts.iter().zip(lengths).enumerate() {
        let mut label = match metadata.paths.get(id) {
            Some(name) => label(metadata, name, start, length),
            None => Label::Named(format!("path_{id}"), None),
        };
        label.read_subrange(|| length);
        memory::admit(label.locus().0.len() as u64)?;
        labels.try_push(label)?;
    }
    Ok(labels)
}

fn label(metadata: &Metadata, name: &PathName, start: u64, length: u64) -> Label {
    let known =
        |names: &[String], id: u32| names.get(id as usize).cloned().unwrap_or(id.to_string());
    let (sample, contig) = (
        known(&metadata.samples, name.sample),
        known(&metadata.contigs, name.contig),
    );
    match (sample.as_str(), start) {
        (GENERIC_SAMPLE, 0) => Label::Named(contig, None),
        (GENERIC_SAMPLE, _) => Label::Named(contig, None).part(start..start + length),
        _ => Label::Walk {
            sample,
            haplotype: haplotype_number(name.phase.into()),
            contig,
            start: Some(start),
            end: Some(start + length),
        },
    }
}

/// Where each path starts in its contig.
///
/// A path's *fragment* field is its offset in some files and a running number in others. It is a
/// number if, as an offset, it would put a fragment into the first half of the one before. Then
/// the fragments of that contig and haplotype lie end to end, as `vg convert` writes them.
fn starts(metadata: &Metadata, lengths: &[u64]) -> Result<Vec<u64>, Fault> {
    let (mut starts, mut paths) = (Vec::new(), Vec::new());
    for id in 0..lengths.len() {
        let name = metadata.paths.get(id);
        starts.try_push(name.map_or(0, |name| name.fragment.into()))?;
        if let Some(name) = name {
            paths.try_push(((name.sample, name.phase, name.contig), starts[id], id))?;
        }
    }
    paths.sort_unstable();
    for fragments in paths.chunk_by(|a, b| a.0 == b.0) {
        let mut pairs = fragments.iter().zip(&fragments[1..]);
        if pairs.any(|(&(_, first, id), &(_, next, _))| next - first <= lengths[id] / 2) {
            let mut end = 0;
            for &(.., id) in fragments {
                starts[id] = end;
                end += lengths[id];
            }
        }
    }
    Ok(starts)
}
