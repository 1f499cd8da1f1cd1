//! Seeds as a search finds them: not yet counted, filtered or located.

use std::ops::Range;

use crate::index::{NodeRange, View};

/// Where a match starts.
#[derive(Clone, Copy)]
pub enum Hits {
    /// At the values of these nodes. The match is shorter than the [`View::reach`].
    Nodes(NodeRange),
    /// At these entries of [`Matches::sites`]. There are none if the count is past the limit.
    Sites { first: usize, end: usize },
}

#[derive(Clone, Copy)]
pub struct Match {
    pub read: usize,
    /// Offsets into the batch's [`Strands`](super::strands::Strands).
    pub start: u64,
    pub end: u64,
    pub hits: Hits,
    /// For nodes, 0 until they are counted.
    pub count: u64,
    pub reseed: bool,
}

#[derive(Default)]
pub struct Matches {
    pub list: Vec<Match>,
    pub sites: Vec<u64>,
    pub max_count: u64,
}

impl Matches {
    pub fn clear(&mut self) {
        self.list.clear();
        self.sites.clear();
    }

    #[inline(always)]
    fn push(&mut self, read: usize, span: Range<u64>, hits: Hits, count: u64) {
        self.list.push(Match {
            read,
            start: span.start,
            end: span.end,
            hits,
            count,
            reseed: false,
        });
    }

    #[inline(always)]
    pub fn push_nodes(&mut self, read: usize, span: Range<u64>, nodes: NodeRange) {
        self.push(read, span, Hits::Nodes(nodes), 0);
    }

    /// Adds a match that starts at just the distinct `sites`.
    #[inline(always)]
    pub fn push_sites(&mut self, view: &View, read: usize, span: Range<u64>, sites: &[u64]) {
        let first = self.sites.len();
        let count = match *sites {
            [site] => {
                view.pieces.prefetch_directory(site);
                1
            }
            _ if view.regions.is_empty() => sites.len() as u64,
            _ => view.positions(sites).len() as u64,
        };
        if count <= self.max_count {
            sites.iter().for_each(|&site| self.sites.push(site));
        }
        let end = self.sites.len();
        self.push(read, span, Hits::Sites { first, end }, count);
    }

    /// Puts the matches in the order of the output, each once.
    #[inline(always)]
    pub fn sort(&mut self) {
        self.list
            .sort_unstable_by_key(|found| (found.start, found.end));
        self.list.dedup_by_key(|found| (found.start, found.end));
    }

    /// Counts the matches, and drops those past the limit. Returns how many went.
    #[inline(always)]
    pub fn filter(&mut self, view: &View) -> u64 {
        /// The matches whose counts load side by side.
        const GROUP: usize = 64;
        let uncounted = |found: &Match| match found.hits {
            Hits::Nodes(nodes) if found.count == 0 => Some(nodes),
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
