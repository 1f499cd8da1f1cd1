//! The steps that a batch of reads goes through.

use std::fmt;

use super::haplotypes::{CarrierLists, Supporter, needs};
use super::hits::{Lister, Listing};
use super::lanes::Lanes;
use super::matches::Matches;
use super::occurrences::find_sites;
use super::options::SeedOptions;
use super::plain::Plain;
use super::reseed::Reseeder;
use super::seeds::{Dropped, Seeds};
use super::strands::{Query, Strands};
use super::tracer::Tracer;
use crate::Result;
use crate::cpu::{self, Cpu};
use crate::index::samples::Locator;
use crate::index::{Index, View};
use crate::store::text::Walker;

/// Finds seeds, a batch of reads at a time. Give each thread its own, and keep it for all batches.
pub struct Seeder<'a> {
    view: &'a View<'a>,
    /// Those that the search of the graph goes by.
    options: SeedOptions,
    cpu: Cpu,
    /// Whether to do without the fast path.
    plain_only: bool,
    strands: Strands,
    /// The least length of a seed in this batch.
    min_length: u64,
    lanes: Lanes,
    plain: Plain,
    reseeder: Reseeder,
    matches: Matches,
    /// The matches that have been listed.
    listed: usize,
    lister: Lister,
    /// It is there if the options read the paths.
    supporter: Option<Supporter<'a>>,
    seeds: Seeds,
    walker: Walker,
}

impl<'a> Seeder<'a> {
    /// A seeder for `index`.
    ///
    /// Where [`try_new`](Self::try_new) would fail, this one does without the options `support`,
    /// `carriers` and `haplotypes`: it finds the graph's seeds, and [`Seeds::support`] gives none.
    pub fn new(index: &'a Index, options: &SeedOptions) -> Self {
        Self::try_new(index, options).unwrap_or_else(|_| {
            let mut usual = options.clone();
            (usual.support, usual.carriers, usual.haplotypes) = (false, false, false);
            Self::with_engine(index.view(), &usual, Cpu::best(), false)
        })
    }

    /// A seeder for `index`, which honours all of `options`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options), with what to do, if the options read haplotypes
    /// and the index has none, or if they have both `haplotypes` and `reseed`.
    pub fn try_new(index: &'a Index, options: &SeedOptions) -> Result<Self> {
        needs::check_index(index, options)?;
        Ok(Self::with_engine(index.view(), options, Cpu::best(), false))
    }

    /// A seeder on a given instruction set, and if `plain_only` on the reference loop.
    pub(crate) fn with_engine(
        view: &'a View<'a>,
        options: &SeedOptions,
        cpu: Cpu,
        plain_only: bool,
    ) -> Self {
        let supporter = Supporter::new(view, options);
        let options = Supporter::for_the_graph(options);
        Self {
            view,
            cpu,
            plain_only,
            strands: Strands::default(),
            min_length: 1,
            lanes: Lanes::default(),
            plain: Plain::default(),
            reseeder: Reseeder::default(),
            matches: Matches::new(&options),
            listed: 0,
            lister: Lister::default(),
            supporter,
            seeds: Seeds::default(),
            walker: Walker::default(),
            options,
        }
    }

    /// The seeds of `reads`, which are letters in either case.
    ///
    /// The reads of a batch are searched side by side, so full speed takes a few hundred thousand
    /// bases in each call.
    pub fn seed(&mut self, reads: impl IntoIterator<Item = impl AsRef<[u8]>>) -> &Seeds {
        self.search(reads.into_iter());
        self.list_all()
    }

    /// Looks for all of `pattern`, exactly at any length. The result has one seed, which is the
    /// whole of read 0, or none. The options apply, but for `min_length` and `reseed`.
    pub fn find(&mut self, pattern: impl AsRef<[u8]>) -> &Seeds {
        let (len, mut sites) = (pattern.as_ref().len().max(1) as u64, Vec::new());
        self.begin_batch(std::iter::once(pattern), len);
        if !self.strands.fragments.is_empty() {
            let tools = (&mut Locator::default(), &mut self.walker);
            find_sites(self.view, &self.strands, 0..len, tools, &mut sites);
        }
        if !sites.is_empty() {
            sites.sort_unstable();
            sites.dedup();
            self.matches.push_sites(self.view, 0, 0..len, &sites);
        }
        self.seeds.dropped.max_count = self.matches.settle(self.cpu, self.view);
        self.list_all()
    }

    fn list_all(&mut self) -> &Seeds {
        while self.list_more() {}
        if self.options.walks {
            let mut walks = std::mem::take(&mut self.seeds.walks);
            let (seeds, mut tracer) = self.with_tracer();
            tracer.keep_all(seeds, &mut walks);
            self.seeds.walks = walks;
        }
        &self.seeds
    }

    /// Exchanges the result of [`Self::seed`] for `other`, whose memory the next batch reuses.
    pub(crate) fn swap_seeds(&mut self, other: &mut Seeds) {
        std::mem::swap(&mut self.seeds, other);
    }

    /// Searches a batch, whose seeds then come from [`Self::next_group`].
    pub(crate) fn search(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>) {
        let min_length = self.options.min_length.clamp(1, isize::MAX as usize) as u64;
        self.begin_batch(reads, min_length);
        self.seeds.dropped = self.search_packed();
    }

    /// Forgets the last batch, and packs `reads`.
    fn begin_batch(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>, min_length: u64) {
        cpu::run!(self.cpu, || self.strands.pack(self.cpu, reads, min_length));
        self.matches.clear();
        self.seeds.clear();
        (self.min_length, self.listed) = (min_length, 0);
        self.seeds.dropped = Dropped::default();
        self.supporter.iter_mut().for_each(Supporter::begin_batch);
    }

    fn search_packed(&mut self) -> Dropped {
        let (cpu, view, matches) = (self.cpu, self.view, &mut self.matches);
        let query = Query {
            cpu,
            view,
            strands: &self.strands,
            min_length: self.min_length,
        };
        let left = match self.plain_only {
            true => &self.strands.fragments,
            false => self.lanes.search(query, matches),
        };
        for &fragment in left {
            cpu::run!(cpu, || self.plain.search(query, fragment, matches));
        }
        let mut max_count = matches.settle(cpu, view);
        if self.options.reseed {
            self.reseeder.reseed(query, self.plain_only, matches);
            max_count += matches.settle(cpu, view);
        }
        let max_seeds = matches.keep_longest(self.options.max_seeds);
        Dropped {
            max_count,
            max_seeds,
        }
    }

    /// Locates some more seeds, unless there are none left.
    fn list_more(&mut self) -> bool {
        let query = Query {
            cpu: self.cpu,
            view: self.view,
            strands: &self.strands,
            min_length: self.min_length,
        };
        let (rest, sites) = (&self.matches.list[self.listed..], &self.matches.sites);
        let seeds = &mut self.seeds;
        if let Some(supporter) = self.supporter.as_mut().filter(|_| self.options.haplotypes) {
            let taken = supporter.list_parts(query, (rest, sites), self.plain_only, seeds);
            self.listed += taken.unwrap_or(0);
            return taken.is_some();
        }
        let listing = Listing {
            view: self.view,
            strands: &self.strands,
            sites,
            max_hits: self.options.max_hits,
        };
        let size = cpu::run!(self.cpu, || self.lister.list(&listing, rest, seeds));
        if let Some(supporter) = &mut self.supporter {
            supporter.add_support(query, (&rest[..size], sites), seeds);
        }
        self.listed += size;
        size > 0
    }

    /// The next few seeds of the batch. Taking them in groups bounds the memory for positions.
    pub(crate) fn next_group(&mut self) -> Option<(&Seeds, Tracer<'_, 'a>)> {
        self.seeds.clear();
        self.list_more().then(|| self.with_tracer())
    }

    /// How many seeds of the batch the limits dropped, once all groups have been taken.
    pub(crate) fn dropped(&self) -> Dropped {
        self.seeds.dropped
    }

    /// The same seeder, but it leaves the other lists of carriers empty.
    pub(crate) fn listing_only(mut self, lists: CarrierLists) -> Self {
        if let Some(supporter) = &mut self.supporter {
            supporter.list_only(lists);
        }
        self
    }

    fn with_tracer(&mut self) -> (&Seeds, Tracer<'_, 'a>) {
        let tracer = Tracer {
            view: self.view,
            strands: &self.strands,
            walker: &mut self.walker,
            follower: self.supporter.as_mut().map(Supporter::follower),
        };
        (&self.seeds, tracer)
    }
}

impl fmt::Debug for Seeder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Seeder")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::index;

    #[test]
    fn a_batch_keeps_only_the_sites_that_it_lists() {
        let gfa = format!("S\t1\t{}\n", "A".repeat(2299));
        let index = index(&gfa, &Default::default());
        let options = SeedOptions {
            max_count: u64::MAX,
            max_hits: 2,
            ..SeedOptions::default()
        };
        let mut seeder = Seeder::new(&index, &options);
        let seeds = seeder.seed([[b'A'; 300]; 10]);
        assert_eq!(seeds.len(), 10);
        for seed in seeds.iter() {
            let offsets: Vec<_> = seed.positions.iter().map(|at| at.offset()).collect();
            assert_eq!((seed.count, offsets), (2000, vec![500, 1500]));
        }
        assert_eq!(seeder.matches.sites.len(), 20);
    }

    #[test]
    fn a_lane_in_a_tandem_repeat_is_abandoned_to_the_plain_loop() {
        let unique = "GATTACAGGCTTACCGATAGCTAGGATCC";
        let gfa = format!("S\t1\t{}\nS\t2\t{unique}\n", "A".repeat(100));
        let index = index(&gfa, &Default::default());
        let mut seeder = Seeder::new(&index, &SeedOptions::default());
        let seeds = seeder.seed([unique, &"A".repeat(1000)]);
        let spans = seeds.of_read(1).map(|seed| seed.start..seed.end);
        assert!(spans.eq((0..=900).map(|start| start..start + 100)));

        let query = Query {
            cpu: seeder.cpu,
            view: index.view(),
            strands: &seeder.strands,
            min_length: 19,
        };
        let matches = &mut seeder.matches;
        matches.clear();
        let left = seeder.lanes.search(query, matches);
        assert!(left.iter().map(|fragment| fragment.read).eq([1]));
        assert!(matches.list.len() < 900, "the lane did not finish");
    }
}
