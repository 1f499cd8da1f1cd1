//! Reseeding any seed: the reference that the other method must equal.
//!
//! A match's count never rises as it grows to the right, but in a graph it can as it grows to the
//! left. So every offset of the seed is looked at, and finds its own furthest end.

use std::cmp::Reverse;

use crate::cpu;
use crate::index::{NodeRange, View};
use crate::position::{Position, Site};
use crate::seed::matches::{Match, Matches};
use crate::seed::occurrences::SiteFinder;
use crate::seed::plain::Longest;
use crate::seed::strands::Query;

/// The seeds that are gone through side by side, so that their cache misses overlap.
const IN_FLIGHT: usize = 32;

/// Sites that match at least the reach from some offset, each with how far it does.
type Carried = Vec<(Site, Reverse<u64>)>;

/// The way through one seed, from right to left.
struct SeedScan {
    seed: Match,
    /// The longest match from `at` within the seed, and its count if that is known.
    at: u64,
    longest: Longest,
    count: Option<u64>,
    carried: Carried,
    /// Start, end, and the nodes if it is shorter than the reach; none lies within a later one.
    found: Vec<(u64, u64, Option<NodeRange>)>,
}

/// Reusable memory for scans.
#[derive(Default)]
pub struct Scans {
    scans: Vec<SeedScan>,
    finder: SiteFinder,
    ending: Vec<NodeRange>,
    moved: Carried,
    by_position: Vec<(Position, Reverse<u64>)>,
}

impl Scans {
    /// Adds the reseeds of `seeds` to `matches`.
    pub fn reseed(&mut self, query: Query, seeds: &[Match], matches: &mut Matches) {
        let (view, strands, min_length) = (query.view, query.strands, query.min_length);
        let (mut scans, mut waiting) = (std::mem::take(&mut self.scans), seeds.iter());
        cpu::run!(
            query.cpu,
            || while !(scans.is_empty() && waiting.len() == 0) {
                let room = IN_FLIGHT - scans.len();
                let seeds = waiting.by_ref().take(room);
                scans.extend(seeds.map(|&seed| SeedScan::new(view, seed)));
                for scan in &scans {
                    scan.prefetch_more(view);
                }
                let mut i = 0;
                while let Some(scan) = scans.get_mut(i) {
                    self.look(view, scan, min_length);
                    if scan.at > scan.seed.start {
                        self.step(view, scan, strands.base(scan.at - 1));
                        scan.prefetch(view);
                        i += 1;
                    } else {
                        self.report(query, scans.swap_remove(i), matches);
                    }
                }
            }
        );
        self.scans = scans;
    }

    /// Finds the furthest end that has more positions than the seed, from the current offset.
    #[inline(always)]
    fn look(&mut self, view: &View, scan: &mut SeedScan, min_length: u64) {
        let found = match self.long_end(view, scan) {
            Some(end) => Some((end, None)),
            None => scan
                .short_match(view, min_length)
                .map(|short| (scan.at + short.len, Some(short.nodes))),
        };
        if let Some((end, nodes)) = found.filter(|&(end, _)| end - scan.at >= min_length) {
            while scan.found.pop_if(|inner| inner.1 <= end).is_some() {}
            scan.found.push((scan.at, end, nodes));
        }
    }

    /// Moves one offset to the left, where the read has `base`.
    #[inline(always)]
    fn step(&mut self, view: &View, scan: &mut SeedScan, base: u8) {
        let before = scan.longest.nodes;
        scan.at -= 1;
        scan.longest.prepend(view, base, &mut self.ending);
        // An unsampled node has as many values as the one that they are derived from.
        let derived = || {
            let single =
                before.len() == 1 && scan.longest.nodes.len() == 1 && view.graph.regions.is_empty();
            single
                && !view.lf.is_sampled(before.start)
                && view.lf.step_back(before.start) == scan.longest.nodes.start
        };
        scan.count = scan.count.filter(|_| derived());
        if scan.longest.len < view.reach() {
            return;
        }
        for (site, end) in scan.carried.drain(..) {
            let predecessors = view.text.predecessors(site);
            let agreeing = predecessors.filter(|before| before.1 == base);
            agreeing.for_each(|(site, _)| self.moved.push((site, end)));
        }
        self.finder.sites.clear();
        for nodes in self.ending.drain(..) {
            view.locate(nodes, &mut self.finder.locator, &mut self.finder.sites);
        }
        let end = Reverse(scan.at + view.reach());
        self.moved
            .extend(self.finder.sites.iter().map(|&site| (site, end)));
        self.moved.sort_unstable();
        self.moved.dedup_by_key(|carried| carried.0);
        std::mem::swap(&mut scan.carried, &mut self.moved);
    }

    /// The furthest end that more of the carried positions reach than the seed has.
    #[inline(always)]
    fn long_end(&mut self, view: &View, scan: &SeedScan) -> Option<u64> {
        if scan.carried.len() as u64 <= scan.seed.count {
            return None;
        }
        self.by_position.clear();
        let position = |&(site, end)| (view.pieces.position(site), end);
        self.by_position.extend(scan.carried.iter().map(position));
        self.by_position.sort_unstable();
        self.by_position.dedup_by_key(|carried| carried.0);
        self.by_position.sort_unstable_by_key(|carried| carried.1);
        Some(self.by_position.get(scan.seed.count as usize)?.1.0)
    }

    fn report(&mut self, query: Query, scan: SeedScan, matches: &mut Matches) {
        let read = scan.seed.read;
        for (start, end, nodes) in scan.found {
            match nodes {
                Some(nodes) => matches.push_nodes(read, start..end, nodes),
                None => {
                    let sites = self.finder.find(query, start..end);
                    matches.push_sites(query.view, read, start..end, sites);
                }
            }
        }
    }
}

impl SeedScan {
    fn new(view: &View, seed: Match) -> Self {
        Self {
            seed,
            at: seed.end,
            longest: Longest::empty(view),
            count: None,
            carried: Vec::new(),
            found: Vec::new(),
        }
    }

    #[inline(always)]
    fn prefetch(&self, view: &View) {
        let nodes = self.longest.nodes;
        view.lf.prefetch(nodes.start);
        view.lf.prefetch(nodes.end - 1);
        view.lcp.prefetch(nodes.start);
        view.counts.prefetch_directory(nodes.start);
    }

    /// Starts to load what [`Self::prefetch`] points to, once that has had its time.
    #[inline(always)]
    fn prefetch_more(&self, view: &View) {
        view.lcp.prefetch_escape(self.longest.nodes.start);
        view.counts.prefetch_tokens(self.longest.nodes.start);
    }

    /// The longest prefix of the longest match, short of the reach, with more positions than the seed.
    #[inline(always)]
    fn short_match(&mut self, view: &View, min_length: u64) -> Option<Longest> {
        let mut prefix = self.longest;
        let count = || view.counts.count(prefix.nodes);
        if (min_length..view.reach()).contains(&prefix.len)
            && *self.count.get_or_insert_with(count) > self.seed.count
        {
            return Some(prefix);
        }
        while prefix.len > min_length && view.lcp.parent_depth(prefix.nodes) >= min_length {
            prefix.shorten(view);
            if prefix.len >= min_length && view.counts.count(prefix.nodes) > self.seed.count {
                return Some(prefix);
            }
        }
        None
    }
}
