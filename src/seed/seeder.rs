//! The steps that a batch of reads goes through.

use std::fmt;

use super::hits::{Lister, Listing};
use super::lanes::Lanes;
use super::matches::Matches;
use super::options::SeedOptions;
use super::plain::Plain;
use super::reseed::Reseeder;
use super::seeds::{Dropped, Seeds};
use super::strands::{Query, Strands};
use super::tracer::Tracer;
use crate::cpu::{self, Cpu};
use crate::index::{Index, View};
use crate::store::text::Walker;

/// Finds seeds, a batch of reads at a time. Give each thread its own, and keep it for all batches.
pub struct Seeder<'a> {
    view: &'a View<'a>,
    options: SeedOptions,
    cpu: Cpu,
    /// Whether to do without the fast path.
    plain_only: bool,
    strands: Strands,
    lanes: Lanes,
    plain: Plain,
    reseeder: Reseeder,
    matches: Matches,
    /// The matches that have been listed.
    listed: usize,
    lister: Lister,
    seeds: Seeds,
    walker: Walker,
}

impl<'a> Seeder<'a> {
    /// A seeder for `index`.
    pub fn new(index: &'a Index, options: &SeedOptions) -> Self {
        Self::with_engine(index.view(), options, Cpu::best(), false)
    }

    /// A seeder on a given instruction set, and if `plain_only` on the reference loop.
    pub(crate) fn with_engine(
        view: &'a View<'a>,
        options: &SeedOptions,
        cpu: Cpu,
        plain_only: bool,
    ) -> Self {
        Self {
            view,
            options: options.clone(),
            cpu,
            plain_only,
            strands: Strands::default(),
            lanes: Lanes::default(),
            plain: Plain::default(),
            reseeder: Reseeder::default(),
            matches: Matches::new(options),
            listed: 0,
            lister: Lister::default(),
            seeds: Seeds::default(),
            walker: Walker::default(),
        }
    }

    /// The seeds of `reads`, which are letters in either case.
    ///
    /// The reads of a batch are searched side by side, so full speed takes a few hundred thousand
    /// bases in each call.
    pub fn seed(&mut self, reads: impl IntoIterator<Item = impl AsRef<[u8]>>) -> &Seeds {
        self.seeds.dropped = self.search(reads.into_iter());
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

    /// Searches a batch, whose seeds then come from [`Self::next_group`]. Returns how many the
    /// limits dropped.
    pub(crate) fn search(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>) -> Dropped {
        let min_length = self.options.min_length.clamp(1, isize::MAX as usize) as u64;
        cpu::run!(self.cpu, || self.strands.pack(self.cpu, reads, min_length));
        self.search_packed(min_length)
    }

    fn search_packed(&mut self, min_length: u64) -> Dropped {
        let (cpu, view, matches) = (self.cpu, self.view, &mut self.matches);
        let query = Query {
            cpu,
            view,
            strands: &self.strands,
            min_length,
        };
        matches.clear();
        self.seeds.clear();
        self.listed = 0;
        let left = match self.plain_only {
            true => &self.strands.fragments,
            false => self.lanes.search(query, matches),
        };
        for &fragment in left {
            cpu::run!(cpu, || self.plain.search(query, fragment, matches));
        }
        let mut max_count = matches.settle(cpu, view);
        if self.options.reseed {
            self.reseeder.reseed(query, matches);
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
        let listing = Listing {
            view: self.view,
            strands: &self.strands,
            sites: &self.matches.sites,
            max_hits: self.options.max_hits,
        };
        let (rest, seeds) = (&self.matches.list[self.listed..], &mut self.seeds);
        let size = cpu::run!(self.cpu, || self.lister.list(&listing, rest, seeds));
        self.listed += size;
        size > 0
    }

    /// The next few seeds of the batch. Taking them in groups bounds the memory for positions.
    pub(crate) fn next_group(&mut self) -> Option<(&Seeds, Tracer<'_>)> {
        self.seeds.clear();
        self.list_more().then(|| self.with_tracer())
    }

    fn with_tracer(&mut self) -> (&Seeds, Tracer<'_>) {
        let tracer = Tracer {
            view: self.view,
            strands: &self.strands,
            walker: &mut self.walker,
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
