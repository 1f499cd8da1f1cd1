//! From a batch of reads to its seeds: search, count, filter, reseed, locate.

mod hits;
mod lanes;
mod matches;
mod plain;
mod reseed;
mod seeds;
mod strands;

use std::fmt;
use std::ops::Range;

use hits::{Context, Lister};
use lanes::Lanes;
use matches::Matches;
use plain::Plain;
use reseed::Reseeder;
pub use seeds::{Seed, Seeds};
use strands::Strands;

use crate::cpu::Cpu;
use crate::index::samples::Locator;
use crate::index::{Index, View};
use crate::position::Handle;
use crate::position::Position;
use crate::store::text::{Pattern, Walker};

/// Which seeds to report. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SeedOptions {
    /// The least length of a seed. The default is 19; 0 is taken as 1.
    pub min_length: usize,
    /// A seed with more positions than this is dropped. The default is 500.
    pub max_count: u64,
    /// A seed keeps its true count but lists at most this many positions, a repeatable and evenly
    /// spread choice. The default is no limit.
    pub max_hits: u64,
    /// Whether to add, for each seed, its longest stretches that have a greater count.
    pub reseed: bool,
}

impl Default for SeedOptions {
    fn default() -> Self {
        Self {
            min_length: 19,
            max_count: 500,
            max_hits: u64::MAX,
            reseed: false,
        }
    }
}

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
        self.search(reads.into_iter());
        while self.list_more() {}
        &self.seeds
    }

    /// Searches a batch, whose seeds then come from [`Self::next_group`]. Returns the number that
    /// the count limit dropped.
    pub(crate) fn search(&mut self, reads: impl Iterator<Item = impl AsRef<[u8]>>) -> u64 {
        let (cpu, min_length) = (
            self.cpu,
            self.options.min_length.clamp(1, isize::MAX as usize) as u64,
        );
        cpu.run(
            #[inline(always)]
            || self.strands.pack(cpu, reads, min_length),
        );
        self.search_packed(min_length)
    }

    fn search_packed(&mut self, min_length: u64) -> u64 {
        let (cpu, view, strands, matches) = (self.cpu, self.view, &self.strands, &mut self.matches);
        matches.clear();
        self.seeds.clear();
        self.listed = 0;
        if self.plain_only {
            self.lanes.abandoned = strands.fragments.clone();
        } else {
            cpu.run(
                #[inline(always)]
                || self.lanes.search(cpu, view, strands, min_length, matches),
            );
        }
        cpu.run(
            #[inline(always)]
            || {
                for &fragment in &self.lanes.abandoned {
                    self.plain
                        .search(view, strands, fragment, min_length, matches);
                }
                matches.sort();
                let mut dropped = matches.filter(view);
                if self.options.reseed {
                    self.reseeder.reseed(view, strands, min_length, matches);
                    matches.sort();
                    dropped += matches.filter(view);
                }
                dropped
            },
        )
    }

    /// Locates some more seeds, unless there are none left.
    fn list_more(&mut self) -> bool {
        let context = Context {
            view: self.view,
            strands: &self.strands,
            sites: &self.matches.sites,
            max_hits: self.options.max_hits,
        };
        let size = self.cpu.run(
            #[inline(always)]
            || {
                self.lister
                    .list(&context, &self.matches.list[self.listed..], &mut self.seeds)
            },
        );
        self.listed += size;
        size > 0
    }

    /// The next few seeds of the batch. Taking them in groups bounds the memory for positions.
    pub(crate) fn next_group(&mut self) -> Option<(&Seeds, Tracer<'_>)> {
        self.seeds.clear();
        let more = self.list_more();
        let tracer = Tracer {
            view: self.view,
            strands: &self.strands,
            walker: &mut self.walker,
        };
        more.then_some((&self.seeds, tracer))
    }
}

impl fmt::Debug for Seeder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Seeder")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// Finds the walks of a batch's seeds.
pub(crate) struct Tracer<'a> {
    view: &'a View<'a>,
    strands: &'a Strands,
    walker: &'a mut Walker,
}

impl Tracer<'_> {
    /// Starts to load the text where the walks of `seeds` begin.
    #[inline(always)]
    pub fn prefetch(&self, seeds: &Seeds) {
        /// A longer seed is prefetched this far, a few lines of each array.
        const AHEAD: usize = 2048;
        let (text, pieces) = (&self.view.text, &self.view.pieces);
        seeds.sites.iter().for_each(|&site| text.prefetch(site));
        for (seed, sites) in seeds.with_sites().filter(|(_, sites)| sites.len() == 1) {
            for ahead in (256..AHEAD.min(seed.end - seed.start)).step_by(256) {
                let site = sites[0] + ahead as u64;
                text.prefetch(site);
                text.prefetch_jumps(site);
                pieces.prefetch_piece(site);
            }
        }
    }

    /// Visits the steps of a walk that spells `seed` from `site`, and returns their total length.
    #[inline(always)]
    pub fn walk(&mut self, seed: &Seed, site: u64, mut step: impl FnMut(Handle)) -> u64 {
        let origin = self.strands.starts[seed.read];
        let pattern = Pattern {
            words: &self.strands.words,
            at: origin + seed.start as u64 + 1,
            end: origin + seed.end as u64,
        };
        let mut len = 0u64;
        for run in self.walker.trace(&self.view.text, pattern, site) {
            len = len.saturating_add(self.view.pieces.visit(run, &mut step));
        }
        len
    }
}

/// Fills `sites` with the starts of all walks that spell `span` of the strands, which is not empty.
fn find_sites(
    view: &View,
    strands: &Strands,
    span: Range<u64>,
    (locator, walker): (&mut Locator, &mut Walker),
    sites: &mut Vec<u64>,
) {
    let anchor = span.start.max(span.end.saturating_sub(view.reach()));
    sites.clear();
    if let Some(nodes) = view.find(strands.reversed(anchor..span.end)) {
        view.locate(nodes, locator, sites);
    }
    if strands.extend_left(&view.text, span.start..anchor, walker, sites) > span.start {
        sites.clear();
    }
}

impl Index {
    /// The distinct positions where a walk that spells `pattern` starts, in order. This is exact at
    /// every length. An empty pattern has none.
    pub fn occurrences(&self, pattern: impl AsRef<[u8]>) -> Vec<Position> {
        let (pattern, mut strands, mut sites) = (pattern.as_ref(), Strands::default(), Vec::new());
        strands.pack(
            Cpu::best(),
            std::iter::once(pattern),
            pattern.len().max(1) as u64,
        );
        if let Some(whole) = strands.fragments.first() {
            let tools = (&mut Locator::default(), &mut Walker::default());
            find_sites(
                self.view(),
                &strands,
                whole.start..whole.end,
                tools,
                &mut sites,
            );
        }
        self.view().positions(&sites)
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
}
