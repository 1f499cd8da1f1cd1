//! The paths of a graph from a VCF: each contig, and each haplotype on it.
//!
//! A haplotype is kept as the list of its variants, on disk at a byte or two each. Its steps are
//! made from that and the reference whenever they are asked for.

use std::ops::Range;

use super::edit::{Edit, EditPart};
use crate::Result;
use crate::graph::passages::Cutter;
use crate::graph::walks::{BLOCK, Steps, Walks};
use crate::io::spool::{Spool, Spooled};
use crate::position::Handle;

/// An edit whose offsets count pieces of the backbone, and whose letters are a segment.
pub type Variant = Edit<Handle>;

/// A contig, with some variants that do not overlap.
pub struct Spelling {
    pub contig: usize,
    /// The numbers of the variants, ascending.
    pub lists: Vec<Spooled>,
}

#[derive(Default)]
pub struct VcfWalks {
    /// The pieces of each contig.
    pub backbones: Vec<Vec<Handle>>,
    /// Those that some haplotype carries.
    pub variants: Vec<Variant>,
    pub spool: Spool,
    /// The contigs come first.
    pub paths: Vec<Spelling>,
}

impl VcfWalks {
    fn legs(&self, path: usize, reverse: bool) -> Legs<'_> {
        let backbone = &self.backbones[self.paths[path].contig];
        Legs {
            walks: self,
            backbone,
            reverse,
            pieces: 0..backbone.len() as u32,
            lists: &self.paths[path].lists,
            variants: Vec::new(),
            waiting: [None; 2],
        }
    }
}

impl Walks for VcfWalks {
    fn paths(&self) -> usize {
        self.paths.len()
    }

    fn walk(&self, path: usize, reverse: bool) -> Steps<'_> {
        // Steps cost no reading here, and short blocks of thousands of haplotypes stay in the cache.
        const FULL: usize = BLOCK / 8;
        // `left` is what is left of the current leg.
        let (mut legs, mut left, mut flipped) = (self.legs(path, reverse), &[][..], false);
        Steps::new(move |steps| {
            while steps.len() < FULL {
                let (count, now): (_, &[Handle]);
                count = left.len().min(FULL - steps.len());
                if flipped {
                    (left, now) = left.split_at(left.len() - count);
                    steps.extend(now.iter().rev().map(|step| step.flip()));
                } else {
                    (now, left) = left.split_at(count);
                    steps.extend_from_slice(now);
                }
                if left.is_empty() {
                    let Some(leg) = legs.next()? else { break };
                    (left, flipped) = leg;
                }
            }
            Ok(())
        })
    }

    /// A haplotype skims the reference between its variants, whose passages the contig has given.
    /// So this takes time for each call, and not for each step.
    fn cut(&self, cutter: &mut Cutter) -> Result<()> {
        for backbone in &self.backbones {
            backbone.iter().for_each(|&step| cutter.step(step));
            cutter.end();
        }
        for path in (0..self.paths()).filter(|&path| !self.paths[path].lists.is_empty()) {
            let mut legs = self.legs(path, false);
            while let Some((steps, flipped)) = legs.next()? {
                match flipped {
                    false => cutter.skim(steps.iter().copied()),
                    true => cutter.skim(steps.iter().rev().map(|step| step.flip())),
                }
            }
            cutter.end();
        }
        Ok(())
    }
}

/// Some steps, and whether they are taken from last to first on the other strand.
type Leg<'a> = (&'a [Handle], bool);

/// A path in one direction: by turns, the reference up to a variant, and the variant.
struct Legs<'a> {
    walks: &'a VcfWalks,
    backbone: &'a [Handle],
    reverse: bool,
    /// What lies ahead: of the contig, of the lists, and of the current list with the next last.
    pieces: Range<u32>,
    lists: &'a [Spooled],
    variants: Vec<u32>,
    /// The parts of the current variant that are still to come.
    waiting: [Option<Leg<'a>>; 2],
}

impl<'a> Legs<'a> {
    /// The next leg, which may be empty.
    #[inline]
    fn next(&mut self) -> Result<Option<Leg<'a>>> {
        let (backbone, reverse) = (self.backbone, self.reverse);
        let pieces = |cuts: Range<u32>| &backbone[cuts.start as usize..cuts.end as usize];
        if let Some(leg) = self.waiting.iter_mut().find_map(Option::take) {
            return Ok(Some(leg));
        }
        let Some(variant @ Edit { range, .. }) = self.next_variant()? else {
            let rest = pieces(std::mem::take(&mut self.pieces));
            return Ok((!rest.is_empty()).then_some((rest, reverse)));
        };
        let mut parts = variant.parts().map(|part| match part {
            EditPart::Letters(segment) => (std::slice::from_ref(segment), reverse),
            EditPart::Reference(cuts, inverted) => (pieces(cuts), inverted != reverse),
        });
        self.waiting = [parts.next(), parts.next()];
        if reverse {
            self.waiting.reverse();
        }
        let gap = match reverse {
            false => std::mem::replace(&mut self.pieces.start, range.end)..range.start,
            true => range.end..std::mem::replace(&mut self.pieces.end, range.start),
        };
        Ok(Some((pieces(gap), reverse)))
    }

    #[inline]
    fn next_variant(&mut self) -> Result<Option<&'a Variant>> {
        let VcfWalks {
            spool, variants, ..
        } = self.walks;
        if self.variants.is_empty() {
            spool.read_next(&mut self.lists, self.reverse, |it| self.variants.push(it))?;
            if !self.reverse {
                self.variants.reverse();
            }
        }
        Ok(self.variants.pop().map(|it| &variants[it as usize]))
    }
}
