//! Reseeding: the longest stretches of a seed that have more positions than it has.
//!
//! A match's count never rises as it grows to the right, but in a graph it can as it grows to the
//! left. So every offset of the seed is looked at, and finds its own furthest end.

use std::cmp::Reverse;

use super::matches::{Match, Matches};
use super::plain::Longest;
use super::strands::Strands;
use crate::index::samples::Locator;
use crate::index::{NodeRange, View};
use crate::position::Position;
use crate::text::Walker;

/// Reusable memory for reseeding.
#[derive(Default)]
pub struct Reseeder {
    locator: Locator,
    walker: Walker,
    ending: Vec<NodeRange>,
    sites: Vec<u64>,
    /// The sites that match at least the reach from the current offset, each with how far it does.
    carried: Vec<(u64, Reverse<u64>)>,
    moved: Vec<(u64, Reverse<u64>)>,
    by_position: Vec<(Position, Reverse<u64>)>,
    /// Start, end, and the nodes if it is shorter than the reach; none lies within a later one.
    found: Vec<(u64, u64, Option<NodeRange>)>,
}

impl Reseeder {
    /// Adds the reseeds of `seed`, which has been counted, to `matches`.
    #[inline(always)]
    pub fn reseed(
        &mut self,
        view: &View,
        strands: &Strands,
        seed: Match,
        min_length: u64,
        matches: &mut Matches,
    ) {
        let mut longest = Longest {
            nodes: view.lf.root(),
            len: 0,
        };
        self.carried.clear();
        for at in (seed.start..seed.end).rev() {
            longest.prepend(view, strands.base(at), &mut self.ending);
            if longest.len == view.reach() {
                self.carry(view, strands.base(at), at + view.reach());
            }
            let long = self.long_end(view, seed.count).map(|end| (end, None));
            let short = || {
                short_match(view, longest, seed.count, min_length)
                    .map(|found| (at + found.len, Some(found.nodes)))
            };
            if let Some((end, nodes)) = long
                .or_else(short)
                .filter(|&(end, _)| end - at >= min_length)
            {
                while self.found.pop_if(|inner| inner.1 <= end).is_some() {}
                self.found.push((at, end, nodes));
            }
        }
        let first = matches.list.len();
        for (start, end, nodes) in self.found.drain(..) {
            match nodes {
                Some(nodes) => matches.push_nodes(seed.read, start..end, nodes),
                None => {
                    super::find_sites(
                        view,
                        strands,
                        start..end,
                        (&mut self.locator, &mut self.walker),
                        &mut self.sites,
                    );
                    matches.push_sites(view, seed.read, start..end, &self.sites);
                }
            }
        }
        matches.list[first..]
            .iter_mut()
            .for_each(|found| found.reseed = true);
    }

    /// Moves the carried sites back over `base`, and adds those whose match has just the reach and
    /// so ends at `end`.
    fn carry(&mut self, view: &View, base: u8, end: u64) {
        for (site, end) in self.carried.drain(..) {
            let agreeing = view
                .text
                .predecessors(site)
                .filter(|before| before.1 == base);
            agreeing.for_each(|(site, _)| self.moved.push((site, end)));
        }
        self.sites.clear();
        for nodes in self.ending.drain(..) {
            view.locate(nodes, &mut self.locator, &mut self.sites);
        }
        self.moved
            .extend(self.sites.iter().map(|&site| (site, Reverse(end))));
        self.moved.sort_unstable();
        self.moved.dedup_by_key(|carried| carried.0);
        std::mem::swap(&mut self.carried, &mut self.moved);
    }

    /// The furthest end that more than `count` of the carried positions reach.
    #[inline(always)]
    fn long_end(&mut self, view: &View, count: u64) -> Option<u64> {
        if self.carried.len() as u64 <= count {
            return None;
        }
        self.by_position.clear();
        self.by_position.extend(
            self.carried
                .iter()
                .map(|&(site, end)| (view.pieces.position(site), end)),
        );
        self.by_position.sort_unstable();
        self.by_position.dedup_by_key(|carried| carried.0);
        self.by_position.sort_unstable_by_key(|carried| carried.1);
        self.by_position
            .get(count as usize)
            .map(|&(_, Reverse(end))| end)
    }
}

/// The longest prefix of `longest`, short of the reach, that has more than `count` positions.
#[inline(always)]
fn short_match(view: &View, mut longest: Longest, count: u64, min_length: u64) -> Option<Longest> {
    while longest.len >= min_length {
        if longest.len < view.reach() && view.counts.count(longest.nodes) > count {
            return Some(longest);
        }
        longest.len = view.lcp.parent_depth(longest.nodes).min(longest.len - 1);
        if longest.len >= min_length {
            longest.nodes = view.lcp.parent(longest.nodes).0;
        }
    }
    None
}
