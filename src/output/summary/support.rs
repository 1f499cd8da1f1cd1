//! The figures of support and carriers.

use std::cmp::Reverse;
use std::ops::Range;

use super::histogram::Distribution;
use crate::seed::Seeds;

/// A haplotype, with the read bases that are in a seed which it carries.
pub struct CarriedBases {
    pub name: String,
    pub bases: u64,
}

/// The size of a union of intervals, which come in the order of their starts.
#[derive(Clone, Copy, Default)]
pub struct Union {
    pub bases: u64,
    /// The greatest end so far.
    end: u64,
}

impl Union {
    #[inline]
    pub fn add(&mut self, span: &Range<u64>) {
        self.bases += span.end.saturating_sub(span.start.max(self.end));
        self.end = self.end.max(span.end);
    }
}

/// One thread's share of them. It lays the reads end to end, so that nothing has to be reset for
/// each haplotype when a read ends.
#[derive(Clone, Default)]
pub struct SupportTally {
    pub supports: Distribution,
    /// The seeds with support.
    pub seeds: u64,
    supported: Union,
    /// For each haplotype, if carriers are listed.
    carried: Vec<Union>,
    /// The read of the batch whose seeds are coming in, and where it has been laid.
    read: Option<usize>,
    origin: u64,
}

impl SupportTally {
    pub fn new(haplotypes: usize) -> Self {
        Self {
            carried: vec![Union::default(); haplotypes],
            ..Self::default()
        }
    }

    /// Adds the next `seeds` of a batch.
    pub fn add_seeds(&mut self, seeds: &Seeds) {
        let supports = (0..).map_while(|rank| seeds.support_of(rank));
        for (seed, support) in seeds.iter().zip(supports) {
            self.supports.add(support.stretches, 1);
            if support.stretches == 0 {
                continue;
            }
            if self.read.replace(seed.read) != Some(seed.read) {
                self.origin = self.supported.end;
            }
            let span = self.origin + seed.start as u64..self.origin + seed.end as u64;
            self.seeds += 1;
            self.supported.add(&span);
            for &haplotype in support.carriers {
                self.carried[haplotype as usize].add(&span);
            }
        }
    }

    pub fn end_batch(&mut self) {
        self.read = None;
    }

    pub fn merge(&mut self, other: &Self) {
        self.supports.merge(&other.supports);
        self.seeds += other.seeds;
        self.supported.bases += other.supported.bases;
        for (ours, theirs) in self.carried.iter_mut().zip(&other.carried) {
            ours.bases += theirs.bases;
        }
    }

    /// The read bases that are in a seed with support.
    pub fn bases(&self) -> u64 {
        self.supported.bases
    }

    /// All haplotypes, those with the most bases first, and then in the order of their `names`.
    pub fn ranking(&self, names: Vec<String>) -> Vec<CarriedBases> {
        let bases = self.carried.iter().map(|carried| carried.bases);
        let carriers = names.into_iter().zip(bases);
        let mut ranking =
            Vec::from_iter(carriers.map(|(name, bases)| CarriedBases { name, bases }));
        ranking.sort_by_key(|carrier| Reverse(carrier.bases));
        ranking
    }
}
