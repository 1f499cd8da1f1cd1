//! Where the listed positions fall on the reference.

use std::cmp::Reverse;

use super::histogram::round_up;
use crate::seed::Seed;
use crate::store::reference::{Contig, Reference};

/// A contig has at most about this many bins.
const BINS_PER_CONTIG: u64 = 250;
/// All contigs together have at most this many bins and two more each, for every thread.
const ALL_BINS: u64 = 100_000;
/// The contigs that get a track: enough for a human genome.
const TRACKS: usize = 25;

/// Visits of the reference to listed positions, by whether their seed has a count of 1.
#[derive(Clone, Copy, Default)]
pub struct Hits {
    pub unique: u64,
    pub repeated: u64,
}

impl Hits {
    pub fn total(self) -> u64 {
        self.unique + self.repeated
    }
}

/// The listed positions, each in one of three classes.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    /// The reference spells the whole seed from there.
    pub spelled: u64,
    /// On the reference, but the seed leaves it.
    pub diverging: u64,
    pub off_reference: u64,
}

/// The hits along one contig.
pub struct Track {
    pub contig: Contig,
    /// The bases in a bin. The first bin is the one that holds the contig's start.
    pub width: u64,
    pub bins: Vec<Hits>,
}

impl Track {
    /// The bases of a bin that are in the contig.
    pub fn span(&self, bin: usize) -> (u64, u64) {
        let start = (self.contig.start / self.width + bin as u64) * self.width;
        (
            start.max(self.contig.start),
            (start + self.width).min(self.contig.length),
        )
    }

    pub fn hits(&self) -> u64 {
        total(&self.bins)
    }
}

/// The figures of the reference.
pub struct Tracks {
    pub placement: Placement,
    /// The contigs with the most hits, in the reference's order.
    pub shown: Vec<Track>,
    pub other_contigs: u64,
    pub other_hits: u64,
}

/// A contig's part of the bins.
#[derive(Clone)]
struct Scale {
    width: u64,
    bins: std::ops::Range<usize>,
}

/// Counts hits in bins along every contig.
#[derive(Clone)]
pub struct Binner<'a> {
    reference: &'a Reference,
    scales: Vec<Scale>,
    bins: Vec<Hits>,
    placement: Placement,
}

impl<'a> Binner<'a> {
    /// `None` if there is no reference.
    pub fn new(reference: &'a Reference) -> Option<Self> {
        let extent = |contig: &Contig| contig.length - contig.start;
        let bases = reference
            .contigs()
            .iter()
            .map(extent)
            .reduce(u64::saturating_add)?;
        let mut end = 0;
        let scale = |contig: &Contig| {
            let width = round_up(
                extent(contig)
                    .div_ceil(BINS_PER_CONTIG)
                    .max(bases.div_ceil(ALL_BINS)),
            );
            let start = end;
            end += (contig.length.div_ceil(width) - contig.start / width) as usize;
            Scale {
                width,
                bins: start..end,
            }
        };
        Some(Self {
            reference,
            scales: reference.contigs().iter().map(scale).collect(),
            bins: vec![Hits::default(); end],
            placement: Placement::default(),
        })
    }

    /// Adds the positions of `seed`, whose bases are `letters`.
    pub fn add(&mut self, seed: &Seed, letters: &[u8]) {
        for position in seed.positions {
            let (handle, offset, mut visited) = (position.handle, position.offset(), false);
            for place in self.reference.places(handle, offset) {
                let Scale { width, bins } = &self.scales[place.contig];
                let start = self.reference.contigs()[place.contig].start;
                let hits =
                    &mut self.bins[bins.start + (place.offset / width - start / width) as usize];
                hits.unique += u64::from(seed.count == 1);
                hits.repeated += u64::from(seed.count != 1);
                visited = true;
            }
            if !visited {
                self.placement.off_reference += 1;
            } else if self
                .reference
                .spells(handle, offset, letters)
                .next()
                .is_some()
            {
                self.placement.spelled += 1;
            } else {
                self.placement.diverging += 1;
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (hits, other) in self.bins.iter_mut().zip(&other.bins) {
            hits.unique += other.unique;
            hits.repeated += other.repeated;
        }
        self.placement.spelled += other.placement.spelled;
        self.placement.diverging += other.placement.diverging;
        self.placement.off_reference += other.placement.off_reference;
    }

    pub fn tracks(&self) -> Tracks {
        let bins = |contig: usize| &self.bins[self.scales[contig].bins.clone()];
        let mut contigs: Vec<usize> = (0..self.scales.len()).collect();
        contigs.sort_by_cached_key(|&contig| Reverse(total(bins(contig))));
        let others = contigs.split_off(TRACKS.min(contigs.len()));
        contigs.sort_unstable();
        let track = |contig: usize| Track {
            contig: self.reference.contigs()[contig].clone(),
            width: self.scales[contig].width,
            bins: bins(contig).to_vec(),
        };
        Tracks {
            placement: self.placement,
            shown: contigs.into_iter().map(track).collect(),
            other_contigs: others.len() as u64,
            other_hits: others.into_iter().map(|contig| total(bins(contig))).sum(),
        }
    }
}

fn total(bins: &[Hits]) -> u64 {
    bins.iter().map(|hits| hits.total()).sum()
}
