//! Seeds with their positions.

use std::fmt;

use crate::position::{Position, Site};

/// A maximal exact match of a read, or with reseeding a stretch of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Seed<'a> {
    /// The read's rank in its batch, from 0.
    pub read: usize,
    /// The offset of the first base in the read.
    pub start: usize,
    /// The offset after the last base.
    pub end: usize,
    /// The number of distinct positions where a walk that spells the seed starts.
    pub count: u64,
    /// Whether reseeding added it.
    pub reseed: bool,
    /// Those positions in order, or as many as [`max_hits`](crate::SeedOptions::max_hits) allows.
    pub positions: &'a [Position],
}

/// A seed whose positions are kept elsewhere.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub seed: Seed<'static>,
    pub hits: (usize, usize),
}

/// The seeds of a batch of reads: by read, then by start, then by end.
#[derive(Clone, Default)]
pub struct Seeds {
    pub(super) records: Vec<Listed>,
    pub(super) positions: Vec<Position>,
    /// For each position, a site that stands for it and from which the seed is spelled.
    pub(super) sites: Vec<Site>,
}

impl Seeds {
    /// The number of seeds.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether there is no seed.
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// All seeds.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Seed<'_>> {
        self.records.iter().map(|record| self.seed(record))
    }

    /// The seeds of the read with the given rank in the batch.
    pub fn of_read(&self, read: usize) -> impl ExactSizeIterator<Item = Seed<'_>> {
        let before = |read| self.records.partition_point(|it| it.seed.read < read);
        let records = &self.records[before(read)..before(read.saturating_add(1))];
        records.iter().map(|record| self.seed(record))
    }

    /// All seeds, each with a site for each of its positions.
    #[inline]
    pub(crate) fn with_sites(&self) -> impl Iterator<Item = (Seed<'_>, &[Site])> {
        let sites = |record: &Listed| &self.sites[record.hits.0..record.hits.1];
        self.iter().zip(self.records.iter().map(sites))
    }

    #[inline]
    fn seed(&self, record: &Listed) -> Seed<'_> {
        Seed {
            positions: &self.positions[record.hits.0..record.hits.1],
            ..record.seed
        }
    }

    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.positions.clear();
        self.sites.clear();
    }
}

impl fmt::Debug for Seeds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
