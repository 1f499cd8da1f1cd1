//! An order of the segments that paths mostly follow, up or down.
//!
//! A segment's *rank* is its number in that order. The ranking decides which walks wait for which,
//! so a poor one costs time, but the GBWT is correct with any.
//!
//! The order of the segments in the text will not do. It has the whole reference first and the
//! other alleles after it, so a haplotype would leap to the end and back at each variant. But that
//! order is made of *chains*, in which each segment links to the next, and its first chains are
//! long. So the first chain of a component is laid down in a row. Every other chain is then put in
//! beside a segment of the row that it links to, breadth first.
//!
//! Here the reference is 1 2 4 6. The allele 3 goes in after 1, and the allele 5 after 4:
//!
//! ```text
//!    ┌─ 2 ─┐     ┌───────┐          text:     1 2 4 6 3 5
//! 1 ─┤     ├─ 4 ─┤       ├─ 6       chains:   [1 2 4 6] [3] [5]
//!    └─ 3 ─┘     └── 5 ──┘          ranking:  1 3 2 4 5 6
//! ```

use std::collections::VecDeque;
use std::ops::Range;

use crate::graph::Link;
use crate::position::Handle;

/// Consecutive small components count as one until they have this many segments together, so that a
/// task for a thread is worth setting up.
const LEAST_COMPONENT: u32 = 1 << 14;

/// The ranks of the segments. Those of a connected component are consecutive.
#[derive(Default)]
pub struct Ranking {
    /// The rank of each segment.
    ranks: Vec<u32>,
    /// The segments, one component after another. Within a component they are sorted by their
    /// numbers and not by rank, because that is the order in which records are stored.
    segments: Vec<u32>,
    /// The first rank of each component, and the end of the last.
    bounds: Vec<u32>,
}

impl Ranking {
    /// The most bytes that making a ranking takes: for each segment, and for each link.
    pub const BYTES: (u64, u64) = (32, 8);

    /// Ranks the segments, which the text has in the order `arranged`.
    pub fn new(links: &[Link], arranged: &[Handle]) -> Self {
        let neighbours = Neighbours::new(links, arranged.len());
        let mut chains = Chains::new(arranged, &neighbours);
        let mut row = Row::new(arranged.len());
        // `open` holds the chains that are laid down, but whose links have not been followed yet.
        let (mut bounds, mut open) = (vec![0], VecDeque::new());
        for &first in arranged {
            // A segment that is not in the row yet begins a new component, at the row's end.
            open.extend(chains.place(first, row.last(), &mut row));
            while let Some(chain) = open.pop_front() {
                for handle in chain.handles(arranged) {
                    // A chain that `handle` leads to goes in just after it, and a chain that leads
                    // to `handle` goes in just before it.
                    for &next in neighbours.after(handle) {
                        open.extend(chains.place(next, handle.segment(), &mut row));
                    }
                    for &back in neighbours.after(handle.flip()) {
                        open.extend(chains.place(back.flip(), row.before(handle), &mut row));
                    }
                }
            }
            if row.len - bounds[bounds.len() - 1] >= LEAST_COMPONENT {
                bounds.push(row.len);
            }
        }
        bounds.push(row.len);
        drop((neighbours, chains));
        let (mut segments, mut ranks) = (row.segments(), vec![0; arranged.len()]);
        for (&segment, rank) in segments.iter().zip(0..) {
            ranks[segment as usize] = rank;
        }
        for ranks in bounds.windows(2) {
            segments[ranks[0] as usize..ranks[1] as usize].sort_unstable();
        }
        Self {
            ranks,
            segments,
            bounds,
        }
    }

    /// The number of segments.
    pub fn segments(&self) -> usize {
        self.ranks.len()
    }

    #[inline]
    pub fn rank(&self, handle: Handle) -> u32 {
        self.ranks[handle.segment()]
    }

    /// Both handles of each segment of the component with `ranks`, sorted by handle.
    pub fn handles(&self, ranks: Range<u32>) -> impl Iterator<Item = Handle> {
        let both = |&segment: &u32| [false, true].map(|way| Handle::new(segment as usize, way));
        self.segments[ranks.start as usize..ranks.end as usize]
            .iter()
            .flat_map(both)
    }

    /// The ranks of the component of `handle`.
    pub fn component(&self, handle: Handle) -> Range<u32> {
        let end = self
            .bounds
            .partition_point(|&bound| bound <= self.rank(handle));
        self.bounds[end - 1]..self.bounds[end]
    }
}

/// For each handle, the handles that its links lead to.
struct Neighbours {
    /// Those of handle `h` are `next[first[h]..first[h + 1]]`.
    first: Vec<usize>,
    next: Vec<Handle>,
}

impl Neighbours {
    fn new(links: &[Link], segments: usize) -> Self {
        let both_ways = |link: &Link| [(link.from, link.to), (link.to.flip(), link.from.flip())];
        let mut next = vec![Handle(0); 2 * links.len()];
        let links = || links.iter().flat_map(both_ways);
        // A counting sort. The counts 2, 0, 1 are summed to the ends 2, 2, 3. Each handle's links
        // are then filled in from the back, which leaves the starts 0, 2, 2.
        let mut first = vec![0; 2 * segments + 1];
        links().for_each(|(from, _)| first[from.0 as usize] += 1);
        (1..first.len()).for_each(|handle| first[handle] += first[handle - 1]);
        for (from, to) in links() {
            first[from.0 as usize] -= 1;
            next[first[from.0 as usize]] = to;
        }
        Self { first, next }
    }

    fn after(&self, handle: Handle) -> &[Handle] {
        &self.next[self.first[handle.0 as usize]..self.first[handle.0 as usize + 1]]
    }
}

/// A chain that has been laid down. It is `arranged[span]`, or the reverse complement of that.
struct Chain {
    span: Range<usize>,
    reverse: bool,
}

impl Chain {
    fn handles(&self, arranged: &[Handle]) -> impl Iterator<Item = Handle> {
        self.span.clone().map(move |i| match self.reverse {
            false => arranged[i],
            true => arranged[self.span.start + self.span.end - 1 - i].flip(),
        })
    }
}

/// The text's order cut into chains, and which of them have been laid down.
struct Chains<'a> {
    arranged: &'a [Handle],
    /// For each of `arranged`, whether it links to the next.
    goes_on: Vec<bool>,
    /// For each segment, its index in `arranged`, or [`Self::PLACED`] once it is in the row.
    places: Vec<u32>,
}

impl<'a> Chains<'a> {
    const PLACED: u32 = u32::MAX;

    fn new(arranged: &'a [Handle], neighbours: &Neighbours) -> Self {
        let linked = |pair: &[Handle]| neighbours.after(pair[0]).contains(&pair[1]);
        let goes_on = arranged.windows(2).map(linked).chain([false]).collect();
        let mut places = vec![0; arranged.len()];
        for (handle, place) in arranged.iter().zip(0..) {
            places[handle.segment()] = place;
        }
        Self {
            arranged,
            goes_on,
            places,
        }
    }

    /// Puts the whole chain of `handle` into `row` after the segment `anchor`, and returns it. If
    /// the text has `handle` in the other orientation, the chain is reversed. Returns `None` if it
    /// is there already.
    fn place(&mut self, handle: Handle, mut anchor: usize, row: &mut Row) -> Option<Chain> {
        let at = Some(self.places[handle.segment()]).filter(|&at| at != Self::PLACED)? as usize;
        let is_end = |goes_on: &bool| !goes_on;
        let start = self.goes_on[..at]
            .iter()
            .rposition(is_end)
            .map_or(0, |end| end + 1);
        let chain = Chain {
            span: start..at + self.goes_on[at..].iter().position(is_end)? + 1,
            reverse: self.arranged[at] != handle,
        };
        for handle in chain.handles(self.arranged) {
            self.places[handle.segment()] = Self::PLACED;
            row.insert(anchor, handle.segment());
            anchor = handle.segment();
        }
        Some(chain)
    }
}

/// The segments that have been laid down, as a doubly linked list, so that a chain can go in
/// anywhere. The list is a ring. One extra entry, the last of each array, stands before the first
/// segment and after the last.
struct Row {
    next: Vec<u32>,
    previous: Vec<u32>,
    len: u32,
}

impl Row {
    fn new(segments: usize) -> Self {
        let ends = || vec![segments as u32; segments + 1];
        Self {
            next: ends(),
            previous: ends(),
            len: 0,
        }
    }

    fn last(&self) -> usize {
        self.previous[self.next.len() - 1] as usize
    }

    fn before(&self, handle: Handle) -> usize {
        self.previous[handle.segment()] as usize
    }

    /// Puts `segment` just after `anchor`.
    fn insert(&mut self, anchor: usize, segment: usize) {
        let next = std::mem::replace(&mut self.next[anchor], segment as u32);
        (self.previous[segment], self.next[segment]) = (anchor as u32, next);
        self.previous[next as usize] = segment as u32;
        self.len += 1;
    }

    /// The segments from first to last.
    fn segments(self) -> Vec<u32> {
        let ring = std::iter::successors(self.next.last(), |&&at| self.next.get(at as usize));
        ring.take(self.len as usize).copied().collect()
    }
}
