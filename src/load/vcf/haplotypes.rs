//! The haplotypes of a VCF, each kept on disk as the list of its variants.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::collector::Allele;
use super::edit::{Edit, Replacement};
use crate::Result;
use crate::graph::passages::Cutter;
use crate::graph::paths::{Haplotypes, Paths};
use crate::io::fault::Parsed;
use crate::io::grow::Grow;
use crate::io::spool::{Spool, Spooled};
use crate::position::Handle;

/// An edit whose offsets count pieces of the backbone, and whose letters are a segment.
pub type Variant = Edit<Handle>;

/// The variants of a haplotype that gather in memory before they are spooled.
const LIST: usize = if cfg!(test) { 2 } else { 256 };

/// One haplotype on one contig.
#[derive(Default)]
struct Carrier {
    /// The numbers of its variants, ascending: those in the spool, and the latest.
    lists: Vec<Spooled>,
    latest: Vec<u32>,
    /// The cut where the last one ends, and whether the insertions at that cut are passed.
    end: (u32, bool),
}

/// Turns the carriers of each variant into the variants of each carrier.
#[derive(Default)]
pub struct Recorder {
    /// Those that some haplotype carries.
    variants: Vec<Variant>,
    spool: Spool,
    /// The haplotypes with a variant on the current contig.
    carriers: FxHashMap<u32, Carrier>,
    /// Those on earlier contigs: the contig, and the lists.
    finished: Vec<(usize, Vec<Spooled>)>,
}

impl Recorder {
    pub fn new(spool: Spool) -> Self {
        Self {
            spool,
            ..Self::default()
        }
    }

    /// Gives the next `variant` to the carriers of `alleles`, which are in `calls`. Returns how many
    /// could not take it: of two that overlap, the first wins.
    pub fn record(&mut self, variant: &Variant, alleles: &[Allele], calls: &Spool) -> Parsed<u64> {
        let (number, is_insertion) = (self.variants.len() as u32, variant.range.is_empty());
        let (mut haplotypes, mut conflicts) = (Vec::new(), 0);
        for allele in alleles {
            calls.read(allele.carriers, |haplotype| haplotypes.push(haplotype))?;
        }
        for &haplotype in &haplotypes {
            let carrier = self.carriers.entry(haplotype).or_default();
            if carrier.end > (variant.range.start, !is_insertion) {
                conflicts += u64::from(carrier.latest.last() != Some(&number));
                continue;
            }
            if carrier.latest.len() == LIST {
                carrier
                    .lists
                    .try_push(self.spool.push(carrier.latest.drain(..))?)?;
            }
            carrier.latest.try_push(number)?;
            carrier.end = (variant.range.end, is_insertion);
        }
        if !haplotypes.is_empty() {
            self.variants.try_push(variant.clone())?;
        }
        Ok(conflicts)
    }

    pub fn end_contig(&mut self, contig: usize) -> Parsed {
        let mut carriers = Vec::from_iter(self.carriers.drain());
        carriers.sort_unstable_by_key(|carrier| carrier.0);
        for (
            _,
            Carrier {
                mut lists, latest, ..
            },
        ) in carriers
        {
            lists.try_push(self.spool.push(latest)?)?;
            self.finished.try_push((contig, lists))?;
        }
        Ok(())
    }
}

impl Haplotypes for Recorder {
    /// A haplotype skims the reference between its variants, whose passages the contig has given.
    /// So this takes time for each call, and not for each step.
    fn cut(&self, paths: &Paths, cutter: &mut Cutter) -> Result<()> {
        for haplotypes in self.finished.chunk_by(|a, b| a.0 == b.0) {
            let backbone = Vec::from_iter(paths.steps(&paths.list[haplotypes[0].0]));
            let pieces = |cuts: Range<u32>| {
                backbone[cuts.start as usize..cuts.end as usize]
                    .iter()
                    .copied()
            };
            for (_, lists) in haplotypes {
                let mut cut = 0;
                let mut take = |variant: u32| {
                    let Edit { range, by } = self.variants[variant as usize].clone();
                    cutter.skim(pieces(std::mem::replace(&mut cut, range.end)..range.start));
                    match by {
                        Replacement::Nothing => {}
                        Replacement::Letters(segment) => cutter.step(segment),
                        Replacement::Inversion => {
                            cutter.skim(pieces(range).rev().map(Handle::flip))
                        }
                        Replacement::Copy { source } => cutter.skim(pieces(source..range.end)),
                    }
                };
                lists
                    .iter()
                    .try_for_each(|&list| self.spool.read(list, &mut take))?;
                cutter.skim(pieces(cut..backbone.len() as u32));
                cutter.end();
            }
        }
        Ok(())
    }
}
