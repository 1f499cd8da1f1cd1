//! The paper's loop of LF and `parent`: the reference that every fast path must equal.
//!
//! Going from right to left, it keeps the longest match that starts at each offset. Where that
//! cannot grow to the left, it is a seed. The index is exact only up to its order, so a match stops
//! growing at the *reach*, one base less. A longer seed is found from its other end: by the last
//! `reach` bases, whose occurrences are then followed to the left through the graph.

use super::matches::Matches;
use super::occurrences::SiteFinder;
use super::strands::{Fragment, Query};
use crate::cpu;
use crate::index::{NodeRange, Prefix, View};

/// The longest match, up to the reach, that starts at some offset of a read.
#[derive(Clone, Copy)]
pub struct Longest {
    pub nodes: NodeRange,
    pub len: u64,
    /// Its first 32 bases.
    bases: u64,
}

impl Longest {
    pub fn empty(view: &View) -> Self {
        let nodes = view.lf.root();
        Self {
            nodes,
            len: 0,
            bases: 0,
        }
    }

    /// Cuts the match, which is not empty, to its longest prefix that has more nodes.
    #[inline(always)]
    pub fn shorten(&mut self, view: &View) {
        let (bases, len) = (self.bases, self.len - 1);
        let (parent, depth) = view.parent_of_match(self.nodes, Prefix { bases, len });
        (self.nodes, self.len) = (parent, depth.min(len));
    }

    /// Moves one offset to the left, where the read has `base`. Returns whether the match grew.
    /// If it is now as long as the reach, `ending` gets the nodes whose match cannot grow to the right.
    #[inline(always)]
    pub fn prepend(&mut self, view: &View, base: u8, ending: &mut Vec<NodeRange>) -> bool {
        let mut grew = true;
        self.nodes = loop {
            match view.lf.step(self.nodes, base) {
                Some(nodes) => break nodes,
                None if self.len == 0 => return false,
                None => {
                    self.shorten(view);
                    grew = false;
                }
            }
        };
        self.bases = u64::from(base) << 62 | self.bases >> 2;
        if self.len < view.reach() {
            self.len += 1;
            ending.extend((self.len == view.reach()).then_some(self.nodes));
        } else if view.lcp.parent_depth(self.nodes) == view.reach() {
            let (going_on, all) = (self.nodes, view.parent(self.nodes).0);
            ending.push(NodeRange::new(all.start, going_on.start));
            ending.push(NodeRange::new(going_on.end, all.end));
            self.nodes = all;
        }
        grew
    }
}

/// Reusable memory for the plain loop.
#[derive(Default)]
pub struct Plain {
    finder: SiteFinder,
    ending: Vec<NodeRange>,
}

impl Plain {
    /// Adds the seeds of one fragment to `matches`.
    pub fn search(&mut self, query: Query, fragment: Fragment, matches: &mut Matches) {
        cpu::run!(query.cpu, || self.go_left(query, fragment, matches));
    }

    #[inline(always)]
    fn go_left(&mut self, query: Query, fragment: Fragment, matches: &mut Matches) {
        let SiteFinder {
            locator,
            walker,
            sites,
            ..
        } = &mut self.finder;
        let (view, strands, min_length) = (query.view, query.strands, query.min_length);
        let (read, first) = (fragment.read, fragment.start);
        let is_short_seed = |longest: Longest| (min_length..view.reach()).contains(&longest.len);
        let mut longest = Longest::empty(view);
        let mut leftmost_long = fragment.end;
        for at in (first..fragment.end).rev() {
            let previous = longest;
            if !longest.prepend(view, strands.base(at), &mut self.ending) && is_short_seed(previous)
            {
                matches.push_nodes(read, at + 1..at + 1 + previous.len, previous.nodes);
            }
            if !self.ending.is_empty() {
                sites.clear();
                for nodes in self.ending.drain(..) {
                    view.locate(nodes, locator, sites);
                }
                let start = strands.extend_left(&view.text, first..at, walker, sites);
                let end = at + view.reach();
                if start < leftmost_long && end - start >= min_length {
                    matches.push_sites(view, read, start..end, sites);
                }
                if start == first {
                    return;
                }
                leftmost_long = leftmost_long.min(start);
            }
        }
        if is_short_seed(longest) {
            matches.push_nodes(read, first..first + longest.len, longest.nodes);
        }
    }
}
