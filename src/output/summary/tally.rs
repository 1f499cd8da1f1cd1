//! One thread's share of the figures. All are sums, so no split of the work changes them.

use super::histogram::Distribution;
use super::support::{SupportTally, Union};
use super::tracks::Binner;
use crate::reads::Batch;
use crate::seed::Seeds;
use crate::store::reference::Reference;

#[derive(Clone, Default)]
pub struct Tally<'a> {
    pub(super) lengths: Distribution,
    pub(super) counts: Distribution,
    /// The share of each read that is in a seed, in whole percent, rounded down.
    pub(super) coverage: Distribution,
    pub covered_bases: u64,
    pub reseeds: u64,
    /// The seeds that list fewer positions than they have, and the positions that they lack.
    pub cut_seeds: u64,
    pub cut_positions: u64,
    pub(super) binner: Option<Binner<'a>>,
    pub support: SupportTally,
    /// The read of the batch whose seeds are coming in, and what they cover so far.
    read: usize,
    cover: Union,
}

impl<'a> Tally<'a> {
    /// `haplotypes` is how many the index has.
    pub fn new(reference: &'a Reference, haplotypes: usize) -> Self {
        Self {
            support: SupportTally::new(haplotypes),
            binner: Binner::new(reference),
            ..Self::default()
        }
    }

    /// Adds the next `seeds` of `batch`.
    pub fn add_seeds(&mut self, batch: &Batch, seeds: &Seeds) {
        self.support.add_seeds(seeds);
        for seed in seeds.iter() {
            self.move_to(batch, seed.read);
            self.cover.add(&(seed.start as u64..seed.end as u64));
            self.lengths.add((seed.end - seed.start) as u64, 1);
            self.counts.add(seed.count, 1);
            self.reseeds += u64::from(seed.reseed);
            let cut = seed.count.saturating_sub(seed.positions.len() as u64);
            self.cut_seeds += u64::from(cut > 0);
            self.cut_positions = self.cut_positions.saturating_add(cut);
            if let Some(binner) = &mut self.binner {
                binner.add(&seed, &batch.sequence(seed.read)[seed.start..seed.end]);
            }
        }
    }

    pub fn end_batch(&mut self, batch: &Batch) {
        self.move_to(batch, batch.len());
        self.read = 0;
        self.support.end_batch();
    }

    /// Records the coverage of the reads before `read`.
    fn move_to(&mut self, batch: &Batch, read: usize) {
        while self.read < read {
            let bases = std::mem::take(&mut self.cover).bases;
            let len = batch.sequence(self.read).len();
            self.coverage.add(100 * bases / len.max(1) as u64, 1);
            self.covered_bases += bases;
            self.read += 1;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.lengths.merge(&other.lengths);
        self.counts.merge(&other.counts);
        self.coverage.merge(&other.coverage);
        self.support.merge(&other.support);
        self.covered_bases += other.covered_bases;
        self.reseeds += other.reseeds;
        self.cut_seeds += other.cut_seeds;
        self.cut_positions = self.cut_positions.saturating_add(other.cut_positions);
        if let (Some(binner), Some(other)) = (&mut self.binner, &other.binner) {
            binner.merge(other);
        }
    }
}
