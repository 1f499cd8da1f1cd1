//! The haplotypes of a VCF, kept on disk as the carriers of each variant.
//!
//! Memory and time follow the calls near the segments that are asked about. Elsewhere a haplotype
//! either equals the reference path, whose passages are known, or cannot change a passage.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::collector::{Allele, NO_CARRIERS};
use super::edit::{Edit, Replacement};
use super::spill;
use crate::graph::passages::Cutter;
use crate::graph::paths::{MAX_DELTA_BYTES, Paths, push_delta, take_delta};
use crate::io::Scratch;
use crate::io::fault::Fault;
use crate::io::grow::{Grow, filled};
use crate::position::Handle;
use crate::{Error, Result, varint};

/// An edit whose offsets count pieces of the backbone, and whose letters are a segment.
pub type Variant = Edit<Handle>;

/// How many calls are in memory at once, unless one haplotype has more.
const BATCH_CALLS: usize = if cfg!(test) { 4 } else { 1 << 21 };

#[derive(Debug)]
pub struct Haplotypes {
    /// For each carried variant in order, a block: a [`CarriedVariant`], then delta-coded carriers. The
    /// variants of one haplotype never overlap.
    file: Mutex<File>,
    blocks: u64,
    count: usize,
}

struct CarriedVariant {
    contig: usize,
    /// The segments where this variant, or one that it touches, can change a passage.
    reach: Range<usize>,
    variant: Variant,
}

impl CarriedVariant {
    fn push_to(&self, out: &mut Vec<u8>) {
        let Self {
            contig,
            reach,
            variant: Edit { range, by },
        } = self;
        let (kind, argument) = match *by {
            Replacement::Nothing => (0, 0),
            Replacement::Letters(Handle(segment)) => (1, segment),
            Replacement::Inversion => (2, 0),
            Replacement::Copy { source } => (3, source),
        };
        let place = [*contig, reach.start, reach.end].map(|value| value as u32);
        for value in place
            .into_iter()
            .chain([range.start, range.end, kind, argument])
        {
            varint::push(out, value.into());
        }
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let mut take = || varint::take(bytes).unwrap_or_default() as u32;
        let (contig, reach, range) = (
            take() as usize,
            take() as usize..take() as usize,
            take()..take(),
        );
        let by = match (take(), take()) {
            (0, _) => Replacement::Nothing,
            (1, segment) => Replacement::Letters(Handle(segment)),
            (2, _) => Replacement::Inversion,
            (_, source) => Replacement::Copy { source },
        };
        Self {
            contig,
            reach,
            variant: Edit { range, by },
        }
    }
}

fn carriers(mut bytes: &[u8]) -> impl Iterator<Item = u32> {
    let mut last = 0;
    std::iter::from_fn(move || take_delta(&mut bytes, last).inspect(|&next| last = next))
}

/// Writes [`Haplotypes`] from variants in their order, and settles conflicts: the first call wins.
pub struct Recorder<'a> {
    calls: spill::Reader<'a>,
    out: spill::Writer,
    block: Vec<u8>,
    blocks: u64,
    /// For each haplotype: the number of the block of its last variant, and where that ends.
    last: Vec<(u64, Mark)>,
    scratch: &'a Scratch,
}

/// A contig, a cut, and whether the insertions at that cut are passed.
type Mark = (u32, u32, bool);

impl<'a> Recorder<'a> {
    /// `calls` is the spill that the alleles point into.
    pub fn new(calls: &'a File, haplotypes: usize, scratch: &'a Scratch) -> Result<Self, Fault> {
        Ok(Self {
            calls: spill::Reader::new(calls).map_err(|e| scratch.error(e))?,
            out: spill::Writer::new(scratch.file()?),
            block: Vec::new(),
            blocks: 0,
            last: filled((u64::MAX, Mark::default()), haplotypes)?,
            scratch,
        })
    }

    /// Gives `variant` to the carriers of `alleles`, and returns how many could not take it.
    pub fn record(
        &mut self,
        contig: usize,
        reach: &Range<usize>,
        variant: &Variant,
        alleles: &[Allele],
    ) -> Result<u64, Fault> {
        let is_insertion = variant.range.is_empty();
        let start = (contig as u32, variant.range.start, !is_insertion);
        let end = (contig as u32, variant.range.end, is_insertion);
        self.block.clear();
        CarriedVariant {
            contig,
            reach: reach.clone(),
            variant: variant.clone(),
        }
        .push_to(&mut self.block);

        let (mut previous, mut conflicts) = (None, 0);
        for allele in alleles
            .iter()
            .filter(|allele| allele.carriers != NO_CARRIERS)
        {
            let calls = self
                .calls
                .block_at(allele.carriers)
                .map_err(|e| self.scratch.error(e))?;
            for haplotype in carriers(calls) {
                let last = &mut self.last[haplotype as usize];
                if last.1 <= start {
                    *last = (self.blocks, end);
                    self.block.make_room(MAX_DELTA_BYTES)?;
                    push_delta(
                        &mut self.block,
                        previous.replace(haplotype).unwrap_or(0),
                        haplotype,
                    );
                } else if last.0 != self.blocks {
                    conflicts += 1;
                }
            }
        }
        if previous.is_some() {
            self.out
                .push(&self.block)
                .map_err(|e| self.scratch.error(e))?;
            self.blocks += 1;
        }
        Ok(conflicts)
    }

    /// The haplotypes, if any differs from the reference.
    pub fn finish(self) -> Result<Option<Haplotypes>, Fault> {
        let file = Mutex::new(self.out.finish().map_err(|e| self.scratch.error(e))?);
        let (blocks, count) = (self.blocks, self.last.len());
        Ok((blocks > 0).then_some(Haplotypes {
            file,
            blocks,
            count,
        }))
    }
}

impl crate::graph::paths::Haplotypes for Haplotypes {
    /// Gives `cutter` the passages that the reference lacks. `paths` are the contigs' backbones.
    fn cut(&self, paths: &Paths, cutter: &mut Cutter) -> Result<()> {
        let file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome =
            Near::find(self, &file, cutter).and_then(|near| near.cut(&file, paths, cutter));
        outcome.map_err(|e| Error::io("the temporary file of haplotypes", e))
    }
}

/// The variants that can change a passage.
struct Near {
    /// Each with the offset of its block.
    entries: Vec<(u64, CarriedVariant)>,
    /// How many of them each haplotype carries.
    loads: Vec<u32>,
}

impl Near {
    fn find(haplotypes: &Haplotypes, file: &File, cutter: &Cutter) -> io::Result<Self> {
        let mut near = Self {
            entries: Vec::new(),
            loads: vec![0; haplotypes.count],
        };
        let (mut reader, mut reach, mut is_near) = (spill::Reader::new(file)?, 0..0, false);
        for _ in 0..haplotypes.blocks {
            let offset = reader.offset();
            let mut block = reader.block_at(offset)?;
            let entry = CarriedVariant::take(&mut block);
            if entry.reach != reach {
                reach = entry.reach.clone();
                is_near = cutter.any_inside(reach.clone());
            }
            if is_near {
                carriers(block).for_each(|haplotype| near.loads[haplotype as usize] += 1);
                near.entries.push((offset, entry));
            }
        }
        Ok(near)
    }

    fn cut(&self, file: &File, paths: &Paths, cutter: &mut Cutter) -> io::Result<()> {
        let entry = |&(_, index): &(u32, u32)| &self.entries[index as usize].1;
        let mut backbones = FxHashMap::<usize, Vec<Handle>>::default();
        let mut first = 0;
        while first < self.loads.len() {
            let batch = self.batch_from(first);
            first = batch.end;
            let calls = self.calls(file, batch)?;
            for calls in calls.chunk_by(|a, b| a.0 == b.0 && entry(a).contig == entry(b).contig) {
                let contig = entry(&calls[0]).contig;
                let backbone = backbones
                    .entry(contig)
                    .or_insert_with(|| paths.steps(&paths.list[contig]).collect());
                walk(
                    backbone,
                    calls.iter().map(|call| &entry(call).variant),
                    cutter,
                );
            }
        }
        Ok(())
    }

    /// The haplotypes from `first` on whose calls fit in memory together.
    fn batch_from(&self, first: usize) -> Range<usize> {
        let mut calls = 0;
        let fitting = self.loads[first..].iter().take_while(|&&load| {
            calls += load as usize;
            calls <= BATCH_CALLS
        });
        first..first + fitting.count().max(1)
    }

    /// The sorted pairs of a haplotype in `batch` and an entry that it carries.
    fn calls(&self, file: &File, batch: Range<usize>) -> io::Result<Vec<(u32, u32)>> {
        let (mut reader, mut calls) = (spill::Reader::new(file)?, Vec::new());
        for (index, &(offset, _)) in (0..).zip(&self.entries) {
            let mut block = reader.block_at(offset)?;
            CarriedVariant::take(&mut block);
            let carriers =
                carriers(block).filter(|&haplotype| batch.contains(&(haplotype as usize)));
            calls.extend(carriers.map(|haplotype| (haplotype, index)));
        }
        calls.sort_unstable();
        Ok(calls)
    }
}

/// Walks a contig by way of `variants`, skimming the reference between them.
fn walk<'a>(backbone: &[Handle], variants: impl Iterator<Item = &'a Variant>, cutter: &mut Cutter) {
    let pieces = |range: Range<u32>| {
        backbone[range.start as usize..range.end as usize]
            .iter()
            .copied()
    };
    let mut cut = 0;
    for Edit { range, by } in variants {
        cutter.skim(pieces(cut..range.start));
        match *by {
            Replacement::Nothing => {}
            Replacement::Letters(segment) => cutter.step(segment),
            Replacement::Inversion => cutter.skim(pieces(range.clone()).rev().map(Handle::flip)),
            Replacement::Copy { source } => cutter.skim(pieces(source..range.end)),
        }
        cut = range.end;
    }
    cutter.skim(pieces(cut..backbone.len() as u32));
    cutter.end();
}
