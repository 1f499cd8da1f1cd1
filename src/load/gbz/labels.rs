//! What the paths of a GBZ are called.

use super::file::{Metadata, PathName};
use crate::fault::{Parsed, Quoted, Warnings};
use crate::graph::label::Label;
use crate::memory::{self, Grow};

/// The labels of the file's paths, which have these `lengths` in bases.
pub fn labels(metadata: &Metadata, lengths: &[u64], warnings: &mut Warnings) -> Parsed<Vec<Label>> {
    let (mut labels, starts) = (Vec::new(), starts(metadata, lengths)?);
    for (id, (&start, &length)) in starts.iter().zip(lengths).enumerate() {
        let name = metadata.paths.get(id);
        let mut label = match name {
            Some(name) => label(metadata, name, start, length),
            None => Label::Named(format!("path_{id}"), None),
        };
        if name.is_some_and(|name| start != u64::from(name.fragment)) {
            let cause = "fragments with a number in place of an offset, laid end to end";
            warnings.note(cause, Quoted(label.locus().0.as_bytes()));
        }
        label.read_subrange(|| length);
        memory::admit(label.locus().0.len() as u64)?;
        labels.try_push(label)?;
    }
    Ok(labels)
}

fn label(metadata: &Metadata, name: &PathName, start: u64, length: u64) -> Label {
    let known =
        |names: &[String], id: u32| names.get(id as usize).cloned().unwrap_or(id.to_string());
    let sample = known(&metadata.samples, name.sample);
    let contig = known(&metadata.contigs, name.contig);
    let bounds = [Some(start), Some(start + length)];
    Label::of_walk(sample, name.phase.into(), contig, bounds)
}

/// Where each path starts in its contig.
///
/// A path's *fragment* field is its offset in some files and a running number in others. The
/// fragments of a contig and haplotype are numbered if their fields stay near their count and, as
/// offsets, would put one into the first half of the one before. Then the file does not say where
/// they lie, and they are laid end to end.
fn starts(metadata: &Metadata, lengths: &[u64]) -> Parsed<Vec<u64>> {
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
        // Some numbers may be missing, where a tool has dropped fragments.
        let are_small = fragments[fragments.len() - 1].1 < 4 * fragments.len() as u64;
        if are_small
            && pairs.any(|(&(_, first, id), &(_, next, _))| next - first <= lengths[id] / 2)
        {
            let mut end = 0;
            for &(.., id) in fragments {
                starts[id] = end;
                end += lengths[id];
            }
        }
    }
    Ok(starts)
}
