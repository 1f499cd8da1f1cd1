//! Seeds as a search finds them: not yet filtered or located.

use std::ops::Range;

use super::strands::Query;
use crate::cpu;
use crate::index::{NodeRange, View};
use crate::position::Site;

/// The most sites that a batch keeps of matches with several. A batch from a repeat would otherwise
/// hold those of every match, however few of them are listed.
const KEPT_SITES: usize = 1 << 21;

/// Where a match starts.
#[derive(Clone, Copy)]
pub enum Occurrences {
    /// At the values of these nodes. The match is no longer than the [`View::reach`].
    Nodes(NodeRange),
    /// At this site alone.
    Site(Site),
    /// At these entries of [`Matches::sites`].
    Sites { first: usize, end: usize },
    /// At sites that have to be searched for.
    Unknown,
    /// Where the stretches of the paths with this number start. It is a haplotype seed.
    Stretches(usize),
}

/// An interval of a read that the graph spells.
#[derive(Clone, Copy)]
pub struct Match {
    pub read: usize,
    /// Offsets into the batch's [`Strands`](super::strands::Strands).
    pub start: u64,
    pub end: u64,
    pub occurs: Occurrences,
    /// The number of its positions. For nodes, it is 0 until they are counted.
    pub count: u64,
    pub reseed: bool,
}

impl Match {
    #[inline(always)]
    pub fn span(&self) -> Range<u64> {
        self.start..self.end
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.end - self.start
    }
}

/// The matches of a batch.
#[derive(Default)]
pub struct Matches {
    pub list: Vec<Match>,
    pub sites: Vec<Site>,
    /// A match with a greater count will be dropped, so it needs no sites and no reseeds.
    pub max_count: u64,
    /// Memory for sorting.
    spare: Vec<Match>,
    starts: Vec<StartBlock>,
    order: Vec<usize>,
}

/// For 64 offsets of a batch, those at which a match starts, and the number of such offsets before them.
#[derive(Clone, Copy, Default)]
struct StartBlock {
    bits: u64,
    before: usize,
}

impl Matches {
    pub fn new(max_count: u64) -> Self {
        Self {
            max_count,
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
        if let [site] = *sites {
            return self.push_site(read, span, site);
        }
        let (first, count) = (self.sites.len(), view.count_positions(sites));
        if count > self.max_count || first >= KEPT_SITES {
            return self.push(read, span, Occurrences::Unknown, count);
        }
        self.sites.extend_from_slice(sites);
        let end = self.sites.len();
        self.push(read, span, Occurrences::Sites { first, end }, count);
    }

    /// Puts the seeds of a search in the order of the output, each once, and counts their positions.
    pub fn sort_and_count(&mut self, query: Query) {
        cpu::run!(query.cpu, || {
            self.sort_by_start(query.strands.len / 2);
            self.count(query.view);
        });
    }

    /// The same once reseeds have been added, which may start where a seed does.
    pub fn merge_reseeds(&mut self, query: Query) {
        self.list.sort_by_key(|found| (found.start, found.end));
        self.list.dedup_by_key(|found| (found.start, found.end));
        cpu::run!(query.cpu, || self.count(query.view));
    }

    /// Sorts by start, and keeps one match for each, since no seed lies in another. A seed's rank is the
    /// number of starts before it, which are counted in a bitvector over the batch's `len` bases.
    #[inline(always)]
    fn sort_by_start(&mut self, len: u64) {
        if self.list.len() < 2 {
            return;
        }
        self.starts.clear();
        self.starts
            .resize(len.div_ceil(64) as usize, StartBlock::default());
        let (starts, mut total) = (&mut self.starts[..], 0);
        for found in &self.list {
            starts[(found.start / 64) as usize].bits |= 1 << (found.start % 64);
        }
        for block in starts.iter_mut() {
            block.before = total;
            total += block.bits.count_ones() as usize;
        }
        self.order.resize(total, 0);
        for (rank, found) in self.list.iter().enumerate() {
            let StartBlock { bits, before } = starts[(found.start / 64) as usize];
            let earlier = bits & ((1 << (found.start % 64)) - 1);
            self.order[before + earlier.count_ones() as usize] = rank;
        }
        std::mem::swap(&mut self.list, &mut self.spare);
        self.list.clear();
        self.list
            .extend(self.order.iter().map(|&rank| self.spare[rank]));
    }

    #[inline(always)]
    fn count(&mut self, view: &View) {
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
    }
}
