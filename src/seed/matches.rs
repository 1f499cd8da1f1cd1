//! Seeds as a search finds them: not yet counted, filtered or located.

use std::ops::Range;

use super::choice::{choose, keep_longest};
use super::options::SeedOptions;
use crate::cpu::{self, Cpu};
use crate::index::{NodeRange, View};
use crate::position::Site;

/// Where a match starts.
#[derive(Clone, Copy)]
pub enum Occurrences {
    /// At the values of these nodes. The match is shorter than the [`View::reach`].
    Nodes(NodeRange),
    /// At this site alone.
    Site(Site),
    /// At these entries of [`Matches::sites`], and maybe at others that will not be listed.
    Sites { first: usize, end: usize },
}

#[derive(Clone, Copy)]
pub struct Match {
    pub read: usize,
    /// Offsets into the batch's [`Strands`](super::strands::Strands).
    pub start: u64,
    pub end: u64,
    pub occurs: Occurrences,
    /// For nodes, 0 until they are counted.
    pub count: u64,
    pub reseed: bool,
}

#[derive(Default)]
pub struct Matches {
    pub list: Vec<Match>,
    pub sites: Vec<Site>,
    spare: Vec<Match>,
    ends: Vec<usize>,
    max_count: u64,
    max_hits: u64,
}

impl Matches {
    pub fn new(options: &SeedOptions) -> Self {
        Self {
            max_count: options.max_count,
            max_hits: options.max_hits,
            ..Self::default()
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.sites.clear();
    }

    #[inline(always)]
    fn push(&mut self, read: usize, span: Range<u64>, occurs: Occurrences, count: u64) {
        self.list.push(Match {
            read,
            start: span.start,
            end: span.end,
            occurs,
            count,
            reseed: false,
        });
    }

    #[inline(always)]
    pub fn push_nodes(&mut self, read: usize, span: Range<u64>, nodes: NodeRange) {
        self.push(read, span, Occurrences::Nodes(nodes), 0);
    }

    #[inline(always)]
    pub fn push_site(&mut self, read: usize, span: Range<u64>, site: Site) {
        self.push(read, span, Occurrences::Site(site), 1);
    }

    /// Adds a match that starts at just the distinct `sites`.
    #[inline(always)]
    pub fn push_sites(&mut self, view: &View, read: usize, span: Range<u64>, sites: &[Site]) {
        let first = self.sites.len();
        let count = view.count_positions(sites);
        if count <= self.max_count.min(self.max_hits) {
            self.sites.extend_from_slice(sites);
        } else if count <= self.max_count && self.max_hits > 0 {
            self.keep_chosen(view, sites);
        }
        let end = self.sites.len();
        self.push(read, span, Occurrences::Sites { first, end }, count);
    }

    /// Keeps just the sites that will be listed, so that a batch from a repeat takes little memory.
    #[inline(never)]
    fn keep_chosen(&mut self, view: &View, sites: &[Site]) {
        let hits = sites.iter().map(|&site| (view.pieces.position(site), site));
        let keep = |(_, site)| self.sites.push(site);
        choose(&mut hits.collect(), self.max_hits, keep);
    }

    /// The site where `found` starts, if it is known to have just one.
    #[inline(always)]
    pub fn only_site(&self, found: &Match) -> Option<Site> {
        match found.occurs {
            Occurrences::Site(site) => Some(site),
            Occurrences::Sites { first, end } if found.count == 1 && end == first + 1 => {
                Some(self.sites[first])
            }
            _ => None,
        }
    }

    /// Sorts the matches by start and end. They come in no order, but few start close together, so
    /// it first deals them into buckets.
    fn sort(&mut self) {
        const BUCKET: u64 = 128;
        let bucket = |found: &Match| (found.start / BUCKET) as usize;
        self.ends.clear();
        self.ends
            .resize(self.list.iter().map(bucket).max().unwrap_or(0) + 1, 0);
        (self.list.iter()).for_each(|found| self.ends[bucket(found)] += 1);
        let mut total = 0;
        for end in &mut self.ends {
            total += *end;
            *end = total;
        }
        let Some(&any) = self.list.first() else {
            return;
        };
        std::mem::swap(&mut self.list, &mut self.spare);
        self.list.resize(self.spare.len(), any);
        // Searches go from right to left, so filling a bucket from its end mostly sorts it.
        for found in &self.spare {
            let end = &mut self.ends[bucket(found)];
            *end -= 1;
            self.list[*end] = *found;
        }
        for close in self.list.chunk_by_mut(|a, b| bucket(a) == bucket(b)) {
            if !close.is_sorted_by_key(|found| (found.start, found.end)) {
                close.sort_unstable_by_key(|found| (found.start, found.end));
            }
        }
    }

    /// Puts the matches in the order of the output, each once.
    /// Then counts them, drops those past the limit, and returns how many went.
    pub fn settle(&mut self, cpu: Cpu, view: &View) -> u64 {
        self.sort();
        self.list.dedup_by_key(|found| (found.start, found.end));
        cpu::run!(cpu, || self.filter(view))
    }

    /// Keeps the `most` longest matches of each read, which are settled, and returns how many went.
    pub fn keep_longest(&mut self, most: u64) -> u64 {
        keep_longest(&mut self.list, most, |it| {
            (it.read, it.start..it.end, it.count)
        })
    }

    #[inline(always)]
    fn filter(&mut self, view: &View) -> u64 {
        /// The matches whose counts load side by side.
        const GROUP: usize = 64;
        let uncounted = |found: &Match| match found.occurs {
            Occurrences::Nodes(nodes) if found.count == 0 => Some(nodes),
            _ => None,
        };
        for group in self.list.chunks_mut(GROUP) {
            for nodes in group.iter().filter_map(uncounted) {
                view.counts.prefetch_directory(nodes.start);
                view.counts.prefetch_directory(nodes.end);
            }
            for nodes in group.iter().filter_map(uncounted) {
                view.counts.prefetch_tokens(nodes.start);
                view.counts.prefetch_tokens(nodes.end);
            }
            for found in group {
                if let Some(nodes) = uncounted(found) {
                    found.count = view.counts.count(nodes);
                }
            }
        }
        let before = self.list.len();
        self.list.retain(|found| found.count <= self.max_count);
        (before - self.list.len()) as u64
    }
}
