//! Cuts the reference at the ends of all edits, and links the pieces with the alleles.
//!
//! The pieces of a contig are its *backbone*, and *cut* `i` lies before piece `i`. A walk arrives
//! at a cut, takes at most one of the insertions there, and leaves by the next piece or by an edit.
//! A deletion has no segment: what is ready to leave its first cut arrives at its last. So deletions
//! chain, and the walks are just the combinations of edits that do not overlap.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use super::collector::{Allele, Alleles};
use super::edit::{Edit, EditPart};
use super::haplotypes::{ContigCalls, Recorder};
use super::walks::Variant;
use crate::fault::{Parsed, Warnings};
use crate::graph::Graph;
use crate::graph::paths::GENERIC_SAMPLE;
use crate::load::builder::Builder;
use crate::memory::Grow;
use crate::position::Handle;

pub fn weave(reference: &Graph, mut all: Alleles) -> Parsed<(Graph, Warnings)> {
    all.list
        .sort_unstable_by_key(|allele| allele.key(&all.letters));
    all.missing
        .sort_unstable_by_key(|calls| (calls.contig, calls.claim.key()));
    let (mut recorder, letters) = (Recorder::new(&all), &all.letters);
    let mut builder = Builder::default();

    let (mut rest, mut rest_missing) = (&all.list[..], &all.missing[..]);
    for contig in 0..reference.segment_count() {
        let alleles = split_front(&mut rest, |allele| allele.contig as usize == contig);
        let missing = split_front(&mut rest_missing, |calls| calls.contig as usize == contig);
        let cuts = cuts(alleles, reference.segment_len(contig) as u32)?;
        let equal_alleles = || alleles.chunk_by(|a, b| a.key(letters) == b.key(letters));
        let edits = equal_alleles().map(|equal| equal[0].spelled(letters));
        let woven = WovenContig::cut(reference, contig, &cuts, edits, &mut builder)?;

        woven.link(&mut builder)?;
        let name = reference.names.get(contig);
        let calls = ContigCalls {
            name: &name,
            alleles,
            variants: &woven.variants,
            multiplicities: &Vec::from_iter(equal_alleles().map(|equal| equal.len() as u32)),
            missing,
        };
        recorder.record(&calls, &mut builder.warnings)?;
        recorder.end_contig(name, reference.segment_len(contig), woven.backbone)?;
    }
    builder.graph.paths.reference_samples = GENERIC_SAMPLE.into();
    let (mut graph, warnings) = builder.finish()?;
    recorder.finish(&mut graph.paths)?;
    Ok((graph, warnings))
}

/// Takes the items that are `wanted`, which come first, off `items`.
fn split_front<'a, T>(items: &mut &'a [T], wanted: impl Fn(&T) -> bool) -> &'a [T] {
    (items.split_off(..items.partition_point(wanted))).unwrap_or_default()
}

/// The offsets at which a contig is cut, its ends included.
fn cuts(alleles: &[Allele], len: u32) -> Parsed<Vec<u32>> {
    let mut cuts = Vec::new();
    cuts.make_room(2 * alleles.len() + 2)?;
    cuts.push(0);
    for Allele { edit, .. } in alleles {
        cuts.extend([edit.first_offset(), edit.range.end]);
    }
    cuts.push(len);
    cuts.sort_unstable();
    cuts.dedup();
    Ok(cuts)
}

/// The segments of one contig.
struct WovenContig {
    backbone: Vec<Handle>,
    /// Distinct, and sorted by their cuts.
    variants: Vec<Variant>,
}

impl WovenContig {
    /// Adds the segments: at each cut those of the alleles that start there, and then the piece.
    fn cut<'a>(
        reference: &Graph,
        index: usize,
        cuts: &[u32],
        edits: impl Iterator<Item = Edit<&'a [u8]>>,
        builder: &mut Builder,
    ) -> Parsed<Self> {
        let origin = reference.span(index).start;
        let cut_at = |offset| cuts.partition_point(|&cut| cut < offset) as u32;
        let (mut backbone, mut variants, mut edits) = (Vec::new(), Vec::new(), edits.peekable());
        for (cut, &offset) in cuts.iter().enumerate() {
            while let Some(edit) = edits.next_if(|edit| edit.range.start == offset) {
                let segment = Handle::new(builder.graph.segment_count(), false);
                if let Some(letters) = edit.letters() {
                    builder.push_letters(letters)?;
                    builder.end_segment()?;
                }
                variants.try_push(edit.map(|_| segment).map_offsets(cut_at))?;
            }
            if let Some(&end) = cuts.get(cut + 1) {
                let piece = origin + u64::from(offset)..origin + u64::from(end);
                builder.sequence.push_from(reference, piece)?;
                backbone.try_push(builder.end_segment()?)?;
            }
        }
        Ok(Self { backbone, variants })
    }

    fn link(&self, builder: &mut Builder) -> Parsed {
        let mut variants = self.variants.iter().peekable();
        // The handles that arrive at later cuts by an edit, nearest first.
        let mut underway = BinaryHeap::<Reverse<(u32, Handle)>>::new();
        // The handles after which a walk is at this cut.
        let mut here = Vec::new();
        for cut in 0..=self.backbone.len() as u32 {
            while let Some(next) = underway.peek_mut().filter(|next| next.0.0 == cut) {
                let Reverse((_, handle)) = PeekMut::pop(next);
                if here.last() != Some(&handle) {
                    here.try_push(handle)?;
                }
            }
            // Insertions sort first. They follow what arrived, and not each other.
            let arrived = here.len();
            while let Some(variant) = variants.next_if(|variant| variant.range.start == cut) {
                let is_insertion = variant.range.is_empty();
                let before = if is_insertion {
                    &here[..arrived]
                } else {
                    &here[..]
                };
                if underway.capacity() - underway.len() <= before.len() {
                    let mut items = underway.into_vec();
                    items.make_room(before.len() + 1)?;
                    underway = items.into();
                }
                let Some((entry, exit)) = self.join_parts(variant, builder)? else {
                    underway.extend(
                        before
                            .iter()
                            .map(|&handle| Reverse((variant.range.end, handle))),
                    );
                    continue;
                };
                before
                    .iter()
                    .try_for_each(|&from| builder.link(from, entry))?;
                if is_insertion {
                    here.try_push(exit)?;
                } else {
                    underway.push(Reverse((variant.range.end, exit)));
                }
            }
            if let Some(&piece) = self.backbone.get(cut as usize) {
                here.drain(..)
                    .try_for_each(|from| builder.link(from, piece))?;
                here.try_push(piece)?;
            }
        }
        Ok(())
    }

    /// Links the parts of a variant to each other. Returns its first and last step, if it has any.
    fn join_parts(
        &self,
        variant: &Variant,
        builder: &mut Builder,
    ) -> Parsed<Option<(Handle, Handle)>> {
        let piece = |index: u32| self.backbone[index as usize];
        let mut ends = variant.parts().map(|part| match part {
            EditPart::Letters(&segment) => (segment, segment),
            EditPart::Reference(cuts, false) => (piece(cuts.start), piece(cuts.end - 1)),
            EditPart::Reference(cuts, true) => {
                (piece(cuts.end - 1).flip(), piece(cuts.start).flip())
            }
        });
        match (ends.next(), ends.next()) {
            (Some((entry, from)), Some((to, exit))) => {
                builder.link(from, to)?;
                Ok(Some((entry, exit)))
            }
            (only, _) => Ok(only),
        }
    }
}
