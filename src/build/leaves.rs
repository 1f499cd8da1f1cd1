//! From the leaves of the trie to the nodes of the maximally pruned graph.
//!
//! A leaf is a label with its *values*, the sites where walks with that label start. If all children of
//! a label are leaves with the same values, the label alone tells those sites apart, and it replaces
//! them: `GATA` and `GATC`, both with sites 5 and 9, become `GAT`. So a leaf waits until its parent is
//! closed. What is left then is a node of the index, and is written to the [`NodeColumns`].

use super::junctions::Junctions;
use super::layout::Layout;
use super::refine::{Boundary, Visitor};
use crate::index::repeats::{Marker, RepeatMarks};
use crate::position::Site;
use crate::varint;

/// A site where walks start, with the bases that come before it. From the highest bits down: the site,
/// four *direct* bits, and four *predecessor* bits. Each four have a bit for each base, A's lowest.
///
/// A predecessor bit is set for every base from which an edge leads to the site. A direct bit is set for
/// the base of the site before, if that leads on to it. Site 9 is `9 << 8 | 0b0100_0110` if site 8 is
/// a G that leads on to it, and a jump comes from a C.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Start(u64);

impl Start {
    #[inline(always)]
    pub fn new(junctions: &Junctions, site: Site) -> Self {
        let (text, mirror) = (&junctions.text, junctions.text.flip(site));
        // Multiples of 0x11 set the same bit in both fours.
        let mut before = if text.continues(mirror) {
            0x11 << text.base(site - 1)
        } else {
            0
        };
        // The jumps into a site are those from its mirror, with the bases complemented: `8 >> base` is
        // `1 << (3 - base)`.
        if junctions.contains(mirror) {
            text.jumps_from(mirror)
                .for_each(|jump| before |= 8 >> jump.base());
        }
        Self(site.0 << 8 | before)
    }

    #[inline(always)]
    pub fn site(self) -> Site {
        Site(self.0 >> 8)
    }
}

/// The bits of a node's flags. The lowest four are the bases of its predecessors.
pub mod flags {
    pub const BASES: u8 = 0x0f;
    pub const SAMPLED: u8 = 0x10;
    /// The node has an entry of `R` among the extras; see [`crate::index::counts`].
    pub const SHARED: u8 = 0x20;
    /// The node has an entry of `A`, its number of positions less one, among the extras.
    pub const EXTRA: u8 = 0x40;
}

/// Consecutive nodes, as four arrays of bytes. Each structure of the index reads only those it needs.
#[derive(Default)]
pub struct NodeColumns {
    /// A byte for each node.
    pub lcp: Vec<u8>,
    pub flags: Vec<u8>,
    /// The entries of `R` and `A` that are not zero, as varints.
    pub extras: Vec<u8>,
    /// For each sampled node, as varints: the number of values, and their differences.
    pub samples: Vec<u8>,
    /// The entries that the lists of samples will take. A sampled node with one value takes none,
    /// and one with three values takes four.
    pub listed: u64,
}

/// A leaf that may yet be merged with its siblings.
#[derive(Clone, Copy)]
struct Pending {
    boundary: Boundary,
    /// Where its values start and end among those of all pending leaves.
    values: (usize, usize),
}

/// Merges each node of the trie whose children are leaves with equal values, and writes the rest.
pub struct Leaves<'a> {
    layout: &'a Layout,
    order: u64,
    sample_period: u64,
    /// The starts of the group under refinement, each with its origin.
    pub group: Vec<(u64, Start)>,
    pending: Vec<Pending>,
    values: Vec<Start>,
    origins: Vec<u64>,
    columns: NodeColumns,
    /// The nodes of this subtree that are written, in `columns` or taken from there.
    written: usize,
    marker: Option<Marker<'a>>,
}

impl<'a> Leaves<'a> {
    pub fn new(
        layout: &'a Layout,
        order: u64,
        sample_period: u64,
        marks: Option<&'a RepeatMarks>,
    ) -> Self {
        Self {
            layout,
            order,
            sample_period,
            group: Vec::new(),
            pending: Vec::new(),
            values: Vec::new(),
            origins: Vec::new(),
            columns: NodeColumns::default(),
            written: 0,
            marker: marks.map(Marker::new),
        }
    }

    /// Adds a leaf with the distinct `values`.
    #[inline(always)]
    pub fn push(&mut self, boundary: Boundary, values: impl Iterator<Item = Start>) {
        let first = self.values.len();
        self.values.extend(values);
        self.seal(boundary, first);
    }

    /// Makes the values from `first` on a pending leaf.
    #[inline(always)]
    fn seal(&mut self, boundary: Boundary, first: usize) {
        self.values[first..].sort_unstable();
        let values = (first, self.values.len());
        self.pending.push(Pending { boundary, values });
    }

    /// Ends a subtree. Returns its nodes and, if it is a single leaf, a hash of its values, so that
    /// joining can merge it with equal siblings from other buckets.
    pub fn finish(&mut self) -> (NodeColumns, Option<u128>) {
        let single = (self.written == 0 && self.pending.len() == 1).then(|| {
            let sites: Vec<u64> = self.values.iter().map(|start| start.site().0).collect();
            xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&sites))
        });
        self.flush(0);
        self.marker.iter_mut().for_each(Marker::flush);
        self.written = 0;
        (std::mem::take(&mut self.columns), single)
    }

    /// Takes the nodes that are written so far, if there are more than `count`.
    pub fn take_over(&mut self, count: usize) -> Option<NodeColumns> {
        (self.columns.lcp.len() > count).then(|| std::mem::take(&mut self.columns))
    }

    /// Writes the pending leaves. The last `full` of them have keys as long as the order.
    #[inline(always)]
    fn flush(&mut self, full: usize) {
        for i in 0..self.pending.len() {
            self.write(self.pending[i], i + full >= self.pending.len());
        }
        self.written += self.pending.len();
        self.pending.clear();
        self.values.clear();
    }

    #[inline(always)]
    fn write(&mut self, leaf: Pending, full_key: bool) {
        let values = &self.values[leaf.values.0..leaf.values.1];
        let (any, all) = values
            .iter()
            .fold((0, !0), |(any, all), start| (any | start.0, all & start.0));
        let mut flags = any as u8 & flags::BASES;
        // A node needs no sample if its values are those of its predecessor with the least base, each
        // plus one. That holds if every start has that base as a direct bit. With predecessors C and G,
        // `flags` is 0b0110 and `flags & -flags` is C's bit, 0b0010. But if the key is as long as the
        // order, the predecessor's lacks its last base, and may have more values.
        let derived = (all as u8 >> 4) & flags & flags.wrapping_neg() != 0 && !full_key;
        let columns = &mut self.columns;
        if !derived || values[0].site().0 & (self.sample_period - 1) == 0 {
            flags |= flags::SAMPLED;
            varint::push(&mut columns.samples, values.len() as u64);
            let mut previous = 0;
            for start in values {
                varint::push(&mut columns.samples, start.site().0 - previous);
                previous = start.site().0;
            }
            columns.listed += if values.len() > 1 {
                values.len() as u64 + 1
            } else {
                0
            };
        }
        if let Some(marker) = &mut self.marker {
            marker.node(leaf.boundary.lcp, values.iter().map(|start| start.site()));
        }
        let mut positions = values.len();
        if positions > 1 && !self.layout.families.is_empty() {
            self.origins.clear();
            self.origins
                .extend(values.iter().map(|start| self.layout.origin(start.site())));
            self.origins.sort_unstable();
            self.origins.dedup();
            positions = self.origins.len();
        }
        for (flag, value) in [
            (flags::SHARED, leaf.boundary.shared),
            (flags::EXTRA, positions as u64 - 1),
        ] {
            if value > 0 {
                flags |= flag;
                varint::push(&mut columns.extras, value);
            }
        }
        columns.lcp.push(leaf.boundary.lcp);
        columns.flags.push(flags);
    }
}

impl Visitor for Leaves<'_> {
    /// The number of leaves before the node.
    type Mark = usize;

    #[inline(always)]
    fn origin(&self, start: u32) -> u64 {
        self.group[start as usize].0
    }

    #[inline(always)]
    fn open(&mut self) -> usize {
        self.written + self.pending.len()
    }

    #[inline(always)]
    fn leaf(&mut self, boundary: Boundary, starts: impl Iterator<Item = u32>) {
        let first = self.values.len();
        self.values
            .extend(starts.map(|start| self.group[start as usize].1));
        self.seal(boundary, first);
    }

    #[inline(always)]
    fn close(&mut self, mark: usize, children: usize, depth: u64) {
        // A child that is no leaf has been written, and all before it with it.
        if let Some(first) = mark.checked_sub(self.written) {
            let values = |leaf: &Pending| &self.values[leaf.values.0..leaf.values.1];
            let eldest = self.pending[first];
            if self.pending[first + 1..]
                .iter()
                .all(|leaf| values(leaf) == values(&eldest))
            {
                self.pending.truncate(first + 1);
                return self.values.truncate(eldest.values.1);
            }
        }
        self.flush(if depth + 1 == self.order { children } else { 0 });
    }
}
