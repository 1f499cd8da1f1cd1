//! Seeds with their positions.

use std::fmt;
use std::ops::AddAssign;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::position::Position;

/// A maximal exact match of a read, or with reseeding a part of one.
#[derive(Clone, Copy, Eq)]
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
    /// The [`Seeds::batch`] that it is of. Equal seeds may be of different batches.
    batch: u64,
}

impl PartialEq for Seed<'_> {
    fn eq(&self, other: &Self) -> bool {
        let fields = |it: &Self| (it.read, it.start, it.end, it.count, it.reseed, it.positions);
        fields(self) == fields(other)
    }
}

impl fmt::Debug for Seed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Seed")
            .field("read", &self.read)
            .field("start", &self.start)
            .field("end", &self.end)
            .field("count", &self.count)
            .field("reseed", &self.reseed)
            .field("positions", &self.positions)
            .finish()
    }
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

/// One listed position of a seed.
#[derive(Clone, Copy)]
pub struct Hit<'a> {
    /// Its rank among the positions of all seeds.
    pub rank: usize,
    pub position: Position,
    pub support: Option<Support<'a>>,
}

/// The same with its seed and its walk.
pub struct WalkedHit<'a> {
    pub seed: &'a StoredSeed,
    pub seed_rank: usize,
    pub steps: &'a [Position],
    pub walk_len: u64,
    pub support: Option<Support<'a>>,
}

/// A seed whose positions are kept elsewhere.
#[derive(Clone, Copy)]
pub(crate) struct StoredSeed {
    pub read: usize,
    pub start: usize,
    pub end: usize,
    pub count: u64,
    pub reseed: bool,
    pub hits: (usize, usize),
}

/// A walk whose steps are kept elsewhere.
#[derive(Clone, Copy, Default)]
pub(super) struct StoredWalk {
    pub steps: (usize, usize),
    /// The total length of its segments, less their overlaps.
    pub len: u64,
}

/// A walk for each listed position, or none at all.
#[derive(Clone, Default)]
pub(super) struct SeedWalks {
    pub of_positions: Vec<StoredWalk>,
    /// Where each step is entered.
    pub steps: Vec<Position>,
    /// What [`Seeder::listing_routes`](super::Seeder::listing_routes) gives in place of the walks.
    pub routes: Vec<StoredRoute>,
}

/// The stretches that spell a seed by the same steps.
#[derive(Clone, Copy)]
pub(super) struct StoredRoute {
    /// The rank of their position among those of all seeds.
    pub hit: usize,
    pub steps: (usize, usize),
    pub stretches: u64,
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
    pub(super) records: Vec<StoredSeed>,
    pub(super) positions: Vec<Position>,
    pub(super) walks: SeedWalks,
    pub(super) support: SeedSupport,
    pub(super) dropped: Dropped,
    /// A number that no other batch of this process has.
    batch: u64,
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
        let stored = hits.and_then(|(first, end)| self.walks.of_positions.get(first..end));
        let steps = |walk: &StoredWalk| &self.walks.steps[walk.steps.0..walk.steps.1];
        stored.unwrap_or_default().iter().map(steps)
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
            rank: hit,
            position: self.positions[hit],
            support: (self.support.of_positions.get(hit)).map(|stored| self.support.view(stored)),
        })
    }

    /// The steps of the walk from `hit`, and their total length. The options must ask for walks.
    #[inline]
    pub(crate) fn walk(&self, hit: Hit) -> (&[Position], u64) {
        let StoredWalk { steps, len } = self.walks.of_positions[hit.rank];
        (&self.walks.steps[steps.0..steps.1], len)
    }

    /// The listed positions of all seeds, if the options ask for walks. It is one loop, since the end of
    /// an inner one for each seed could not be predicted.
    #[inline(always)]
    pub(crate) fn walked_hits(&self) -> impl Iterator<Item = WalkedHit<'_>> {
        let mut rank = 0;
        self.walks.of_positions.iter().enumerate().map(
            #[inline(always)]
            move |(hit, walk)| {
                rank += usize::from(self.records[rank].hits.1 == hit);
                while self.records[rank].hits.1 == hit {
                    rank += 1;
                }
                WalkedHit {
                    seed: &self.records[rank],
                    seed_rank: rank,
                    steps: &self.walks.steps[walk.steps.0..walk.steps.1],
                    walk_len: walk.len,
                    support: (self.support.of_positions.get(hit)).map(|it| self.support.view(it)),
                }
            },
        )
    }

    #[inline]
    pub(crate) fn read_of(&self, rank: usize) -> Option<usize> {
        self.records.get(rank).map(|record| record.read)
    }

    /// The steps of all walks, and some that belong to none.
    #[inline]
    pub(crate) fn steps(&self) -> &[Position] {
        &self.walks.steps
    }

    fn rank(&self, seed: &Seed) -> Option<usize> {
        let key = |it: &StoredSeed| (it.read, it.start, it.end);
        let found = (self.records).binary_search_by_key(&(seed.read, seed.start, seed.end), key);
        found.ok().filter(|_| seed.batch == self.batch)
    }

    #[inline]
    fn seed(&self, record: &StoredSeed) -> Seed<'_> {
        Seed {
            positions: &self.positions[record.hits.0..record.hits.1],
            read: record.read,
            start: record.start,
            end: record.end,
            count: record.count,
            reseed: record.reseed,
            batch: self.batch,
        }
    }

    pub(super) fn begin_batch(&mut self) {
        static BATCHES: AtomicU64 = AtomicU64::new(0);
        self.clear();
        self.dropped = Dropped::default();
        self.batch = BATCHES.fetch_add(1, Relaxed);
    }

    /// Forgets the seeds that have been listed, but not how many were dropped.
    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.positions.clear();
        self.walks.of_positions.clear();
        self.walks.steps.clear();
        self.walks.routes.clear();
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
