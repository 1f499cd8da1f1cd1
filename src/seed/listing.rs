//! From a batch's matches to its seeds: filtering them, and listing their positions, walks and support.
//!
//! It goes by *groups* of a few hundred seeds, which bounds the memory for positions and keeps what is
//! prefetched in the cache. The seeds are the graph's matches, or with `haplotypes` the haplotype seeds
//! that lie within those. Both kinds pass the same filter, and come out the same way.

use std::ops::Range;

use super::haplotypes::{CarrierLists, PathSearch};
use super::limits::{filter, spread};
use super::matches::{Match, Matches, Occurrences};
use super::options::SeedOptions;
use super::positions::{Positions, nodes_to_locate};
use super::seeds::{Seeds, StoredSeed, StoredWalk};
use super::strands::Query;
use super::tracer::Tracer;
use crate::cpu;
use crate::index::View;
use crate::position::Site;

/// A group ends once it has this many seeds, or this many positions or nodes to locate.
const GROUP_SEEDS: usize = 256;
const GROUP_POSITIONS: u64 = 4096;

/// The listing of one batch after another.
pub struct Listing<'a> {
    pub options: SeedOptions,
    /// How many of the batch's matches have been turned into seeds.
    matches_taken: usize,
    /// Seeds that have passed the filter, and how many of them have been listed.
    passed: Vec<Match>,
    listed: usize,
    positions: Positions,
    tracer: Tracer,
    /// It is there if the options read the paths.
    paths: Option<PathSearch<'a>>,
}

impl<'a> Listing<'a> {
    pub fn new(view: &'a View<'a>, options: &SeedOptions, lists: CarrierLists) -> Self {
        Self {
            options: options.clone(),
            matches_taken: 0,
            passed: Vec::new(),
            listed: 0,
            positions: Positions::default(),
            tracer: Tracer::default(),
            paths: PathSearch::new(view, options, lists),
        }
    }

    pub fn list_routes(&mut self) {
        (self.paths.iter_mut()).for_each(|paths| paths.wants_routes = true);
    }

    pub fn begin_batch(&mut self) {
        self.passed.clear();
        (self.matches_taken, self.listed) = (0, 0);
        self.paths.iter_mut().for_each(PathSearch::clear);
    }

    /// Adds the next group to `seeds`, unless none is left. `matches` are sorted and counted.
    pub fn next_group(&mut self, query: Query, matches: &Matches, seeds: &mut Seeds) -> bool {
        while self.listed == self.passed.len() {
            if self.matches_taken == matches.list.len() {
                return false;
            }
            self.take_reads(query, matches);
            seeds.dropped += filter(&mut self.passed, &self.options);
        }
        let rest = &self.passed[self.listed..];
        let size = group_size(rest, |seed| self.work(query, seed));
        if self.options.haplotypes {
            cpu::run!(query.cpu, || self.list_haplotype_seeds(query, size, seeds));
        } else {
            cpu::run!(query.cpu, || self.list_graph_seeds(
                query,
                size,
                &matches.sites,
                seeds
            ));
            self.tracer.trace(query, &mut seeds.walks);
        }
        self.listed += size;
        true
    }

    /// Replaces the seeds with those of the next few reads, which are not yet filtered.
    fn take_reads(&mut self, query: Query, matches: &Matches) {
        let rest = &matches.list[self.matches_taken..];
        let size = if self.options.haplotypes {
            // Their stretches are held until they are listed.
            group_size(rest, |found| found.count.min(self.options.max_count))
        } else {
            rest.len().min(GROUP_SEEDS)
        };
        let reads = &rest[..rest.partition_point(|it| it.read <= rest[size - 1].read)];
        self.matches_taken += reads.len();
        self.passed.clear();
        self.listed = 0;
        match &mut self.paths {
            Some(paths) if self.options.haplotypes => {
                paths.find_haplotype_seeds(query, reads, &matches.sites, &mut self.passed);
            }
            _ => self.passed.extend(reads),
        }
    }

    /// The positions or nodes that listing `seed` goes through.
    #[inline(always)]
    fn work(&self, query: Query, seed: &Match) -> u64 {
        let nodes = nodes_to_locate(query, seed, self.options.max_hits);
        let counts_all = self.paths.is_some() && !self.options.haplotypes;
        let most = if counts_all {
            u64::MAX
        } else {
            self.options.max_hits
        };
        (nodes.end - nodes.start).max(seed.count.min(most))
    }

    /// Lists the next `size` seeds, which have their stretches.
    #[inline(always)]
    fn list_haplotype_seeds(&mut self, query: Query, size: usize, seeds: &mut Seeds) {
        for seed in &self.passed[self.listed..][..size] {
            if let (Some(paths), Occurrences::Stretches(number)) = (&mut self.paths, seed.occurs) {
                let (first, starts) = (seeds.positions.len(), paths.starts(number));
                let chosen = spread(seed.count, self.options.max_hits);
                (seeds.positions).extend(chosen.map(|i| starts[i as usize].position));
                let end = seeds.positions.len();
                seeds.records.push(stored(query, seed, first..end));
                if self.options.walks {
                    seeds.walks.of_positions.resize(end, StoredWalk::default());
                }
                paths.describe(query, seed, number, first..end, seeds);
            }
        }
    }

    /// Locates and lists the next `size` seeds. Walks that no path gives are left to the tracer.
    #[inline(always)]
    fn list_graph_seeds(
        &mut self,
        query: Query,
        size: usize,
        match_sites: &[Site],
        seeds: &mut Seeds,
    ) {
        let (group, options) = (&self.passed[self.listed..][..size], &self.options);
        (self.positions).find(query, group, match_sites, |_| options.max_hits);
        let (first_hit, list) = (seeds.positions.len(), &self.positions.list);
        seeds.positions.extend(list.iter().map(|it| it.position));
        let bounds = self.positions.bounds.windows(2);
        let listed = group
            .iter()
            .zip(bounds.map(|it| first_hit + it[0]..first_hit + it[1]));
        (seeds.records).extend(listed.clone().map(|(seed, hits)| stored(query, seed, hits)));
        if options.walks {
            (seeds.walks.of_positions).resize(seeds.positions.len(), StoredWalk::default());
        }
        if let Some(paths) = &mut self.paths {
            paths.count_group(query, group, match_sites);
            for (rank, (seed, hits)) in listed.enumerate() {
                paths.describe(query, seed, rank, hits, seeds);
            }
        }
        if options.walks {
            (self.tracer).request(group, &self.positions, first_hit, &mut seeds.walks);
        }
    }
}

#[inline(always)]
fn stored(query: Query, seed: &Match, hits: Range<usize>) -> StoredSeed {
    let origin = query.strands.starts[seed.read];
    StoredSeed {
        read: seed.read,
        start: (seed.start - origin) as usize,
        end: (seed.end - origin) as usize,
        count: seed.count,
        reseed: seed.reseed,
        hits: (hits.start, hits.end),
    }
}

/// How many of `seeds` make the next group, given the `work` for each. It is at least one.
#[inline(always)]
fn group_size(seeds: &[Match], work: impl Fn(&Match) -> u64) -> usize {
    let mut total = 0u64;
    let fits = |seed: &&Match| {
        let has_room = total < GROUP_POSITIONS;
        total = total.saturating_add(work(seed));
        has_room
    };
    seeds.iter().take(GROUP_SEEDS).take_while(fits).count()
}
