//! Seeds with their positions.

use std::fmt;
use std::ops::AddAssign;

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

/// What the graph's paths say of a seed, or of one of its positions.
///
/// This read starts like two haplotypes and ends like the third:
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let gsi = folder.path().join("graph.gsi");
/// graphseed::build("testdata/haplotypes.gfa", &gsi, &Default::default())?;
/// let index = graphseed::Index::open(&gsi)?;
/// assert_eq!(index.haplotypes(), ["A#1", "A#2", "B#1"]);
///
/// let mut options = graphseed::SeedOptions::default();
/// (options.min_length, options.haplotypes, options.carriers) = (8, true, true);
/// let mut seeder = graphseed::Seeder::try_new(&index, &options)?;
/// let seeds = seeder.seed(["GATTACACGGCTAGTTGCAC"]);
/// let carriers = |seed| seeds.support(&seed).unwrap().carriers;
/// let parts: Vec<_> = seeds.iter().map(|seed| (seed.start..seed.end, carriers(seed))).collect();
/// assert_eq!(parts, [(0..13, &[0, 2][..]), (8..20, &[1][..])]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Support<'a> {
    /// The number of stretches that spell the seed. A stretch is an interval of a path, in one
    /// direction.
    pub stretches: u64,
    /// The haplotypes that have one, as ascending ranks in
    /// [`Index::haplotypes`](crate::Index::haplotypes). This is empty without
    /// [`SeedOptions::carriers`](crate::SeedOptions::carriers).
    pub carriers: &'a [u32],
}

/// How many seeds each of two limits dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dropped {
    /// Those with more positions than [`max_count`](crate::SeedOptions::max_count).
    pub max_count: u64,
    /// Those of the rest that were not among their read's
    /// [`max_seeds`](crate::SeedOptions::max_seeds) longest.
    pub max_seeds: u64,
}

impl AddAssign for Dropped {
    fn add_assign(&mut self, other: Self) {
        self.max_count += other.max_count;
        self.max_seeds += other.max_seeds;
    }
}

/// One listed position of a seed, with all that is known of it.
#[derive(Clone, Copy)]
pub struct Hit<'a> {
    pub position: Position,
    /// A site that stands for it.
    pub site: Site,
    pub support: Option<Support<'a>>,
}

/// A seed whose positions are kept elsewhere.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub read: usize,
    pub start: usize,
    pub end: usize,
    pub count: u64,
    pub reseed: bool,
    pub hits: (usize, usize),
}

/// A walk for each listed position, or none at all.
#[derive(Clone, Default)]
pub(super) struct SeedWalks {
    pub steps: Vec<Position>,
    /// Walk `i` is `steps[bounds[i]..bounds[i + 1]]`.
    pub bounds: Vec<usize>,
}

/// A [`Support`] whose carriers are kept elsewhere.
#[derive(Clone, Copy)]
pub(super) struct StoredSupport {
    pub stretches: u64,
    pub carriers: (usize, usize),
}

/// The support of each seed and of each listed position, or of none at all.
#[derive(Clone, Default)]
pub(super) struct SeedSupport {
    pub of_seeds: Vec<StoredSupport>,
    pub of_positions: Vec<StoredSupport>,
    pub carriers: Vec<u32>,
}

impl SeedSupport {
    #[inline]
    fn view(&self, stored: &StoredSupport) -> Support<'_> {
        Support {
            stretches: stored.stretches,
            carriers: &self.carriers[stored.carriers.0..stored.carriers.1],
        }
    }
}

/// The seeds of a batch of reads: by read, then by start, then by end.
#[derive(Clone, Default)]
pub struct Seeds {
    pub(super) records: Vec<Listed>,
    pub(super) positions: Vec<Position>,
    /// For each position, a site that stands for it. Unless the position has support, the text
    /// spells the seed from there.
    pub(super) sites: Vec<Site>,
    pub(super) walks: SeedWalks,
    pub(super) support: SeedSupport,
    pub(super) dropped: Dropped,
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

    /// The seed with the given rank in [`iter`](Self::iter).
    pub fn get(&self, rank: usize) -> Option<Seed<'_>> {
        self.records.get(rank).map(|record| self.seed(record))
    }

    /// The seeds of the read with the given rank in the batch.
    pub fn of_read(&self, read: usize) -> impl ExactSizeIterator<Item = Seed<'_>> {
        let before = |read| self.records.partition_point(|it| it.read < read);
        let records = &self.records[before(read)..before(read.saturating_add(1))];
        records.iter().map(|record| self.seed(record))
    }

    /// For each position of `seed`, the walk that GAF gives: where it enters each of its segments,
    /// starting with the position itself. There are none without
    /// [`SeedOptions::walks`](crate::SeedOptions::walks), or for a seed of another batch.
    pub fn walks(&self, seed: &Seed) -> impl ExactSizeIterator<Item = &[Position]> + use<'_> {
        let hits = self.rank(seed).map(|rank| self.records[rank].hits);
        let bounds = hits.and_then(|(first, end)| self.walks.bounds.get(first..=end));
        let pairs = bounds.unwrap_or_default().windows(2);
        pairs.map(|pair| &self.walks.steps[pair[0]..pair[1]])
    }

    /// The support of `seed`, at all of its positions, whether they are listed or not. There is none
    /// unless the [options](crate::SeedOptions::support) ask for it, or for a seed of another batch.
    pub fn support(&self, seed: &Seed) -> Option<Support<'_>> {
        self.support_of(self.rank(seed)?)
    }

    /// For each position of `seed`, the support of the stretches that start there. This is empty
    /// where [`support`](Self::support) gives none.
    pub fn position_support(
        &self,
        seed: &Seed,
    ) -> impl ExactSizeIterator<Item = Support<'_>> + use<'_> {
        let hits = self.rank(seed).map(|rank| self.records[rank].hits);
        let stored = hits.and_then(|(first, end)| self.support.of_positions.get(first..end));
        stored
            .unwrap_or_default()
            .iter()
            .map(|stored| self.support.view(stored))
    }

    /// How many more seeds the batch would have without the limits.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// The support of the seed with the given rank.
    #[inline]
    pub(crate) fn support_of(&self, rank: usize) -> Option<Support<'_>> {
        let stored = self.support.of_seeds.get(rank)?;
        Some(self.support.view(stored))
    }

    /// The listed positions of the seed with the given rank.
    #[inline]
    pub(crate) fn hits(&self, rank: usize) -> impl Iterator<Item = Hit<'_>> {
        let (first, end) = self.records[rank].hits;
        (first..end).map(|hit| Hit {
            position: self.positions[hit],
            site: self.sites[hit],
            support: (self.support.of_positions.get(hit)).map(|stored| self.support.view(stored)),
        })
    }

    fn rank(&self, seed: &Seed) -> Option<usize> {
        let key = |it: &Listed| (it.read, it.start, it.end);
        let found = (self.records).binary_search_by_key(&(seed.read, seed.start, seed.end), key);
        found.ok()
    }

    #[inline]
    fn seed(&self, record: &Listed) -> Seed<'_> {
        Seed {
            positions: &self.positions[record.hits.0..record.hits.1],
            read: record.read,
            start: record.start,
            end: record.end,
            count: record.count,
            reseed: record.reseed,
        }
    }

    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.positions.clear();
        self.sites.clear();
        self.support.of_seeds.clear();
        self.support.of_positions.clear();
        self.support.carriers.clear();
    }
}

impl fmt::Debug for Seeds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
