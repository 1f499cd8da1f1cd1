//! The plain line: 64 nodes in 64 bytes.
//!
//! For each base it has a word that marks the nodes with an edge of that base, and a bit for each
//! such edge: whether it is its predecessor's first. Counting those gives the predecessor's rank.
//!
//! Say that nodes 1, 3, 4 and 6 of a line have an edge with G, that those into 3 and 4 come from one
//! predecessor, and that G's first edge in the line comes from node 100:
//!
//! ```text
//! node           0   1   2   3   4   5   6
//! edges with G   0   1   0   1   1   0   1
//! first edge         1       1   0       1
//! predecessor       100     101 101     102
//! ```
//!
//! Up to node 4 there are three edges, and two of those three are firsts. So its predecessor is the
//! second from 100 on. Both counts are a shift and a population count.

use bytemuck::{Pod, Zeroable};

use super::edges::{Edges, SUPERBLOCK_NODES, Superblock};
use crate::position::Node;

pub const LINE_NODES: u64 = 64;
/// The bit of a line's tail at which its first-edge bits begin.
const POOL: u32 = 40;
/// In place of the offset of C's bits: the line has too many edges, and its last word indexes them
/// in the overflow table.
const OVERFLOW: u8 = 0xff;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line {
    /// Per base, the nodes that have a predecessor with that base.
    edges: [u64; 4],
    pub sampled: u64,
    /// Per base, the first edges since the superblock began.
    ranks: [u16; 4],
    /// From the lowest bit up: the sampled nodes since the superblock began (16 bits); where the
    /// first-edge bits of C, G and T begin (8 bits each); and those bits, A's first. Each base has
    /// one for each of its edges, and one more that is set if its next edge is sure to be a first.
    tail: [u64; 2],
}

/// The first-edge bits, per base, of a line that has no room for them.
pub type Overflow = [u64; 4];

impl Line {
    /// The edges with `base`.
    #[inline(always)]
    pub fn edges(&self, base: u8, superblock: &Superblock, overflow: &[Overflow]) -> PlainEdges {
        let (base, [low, high]) = (usize::from(base & 3), self.tail);
        // The three stored offsets, with A's as a fourth byte below them.
        let offsets = (low >> 8) as u32 & !0xff | POOL;
        let firsts = if (low >> 16) as u8 == OVERFLOW {
            overflow.get(high as usize).map_or(0, |firsts| firsts[base])
        } else {
            ((u128::from(high) << 64 | u128::from(low)) >> (offsets >> (8 * base) & 127)) as u64
        };
        PlainEdges {
            nodes: self.edges[base],
            firsts,
            rank: superblock[base].wrapping_add(self.ranks[base].into()),
        }
    }

    /// The least base of an edge into `node`.
    #[inline(always)]
    pub fn least_base(&self, Node(node): Node) -> u8 {
        let has = |base: usize| self.edges[base] >> (node % LINE_NODES) & 1;
        (has(0) | has(1) << 1 | has(2) << 2 | 8).trailing_zeros() as u8
    }

    #[inline(always)]
    pub fn is_sampled(&self, Node(node): Node) -> bool {
        self.sampled >> (node % LINE_NODES) & 1 == 1
    }

    /// The sampled nodes from the start of the superblock up to `node`.
    #[inline(always)]
    pub fn sample_rank(&self, Node(node): Node) -> u64 {
        let within = (self.sampled & ((1 << (node % LINE_NODES)) - 1)).count_ones();
        (self.tail[0] & 0xffff) + u64::from(within)
    }

    /// Since the superblock began: per base the first edges, and then the sampled nodes.
    pub fn ranks(&self) -> [u16; 5] {
        let [a, c, g, t] = self.ranks;
        [a, c, g, t, self.tail[0] as u16]
    }
}

/// The edges with one base into the nodes of one line.
pub struct PlainEdges {
    pub nodes: u64,
    pub firsts: u64,
    rank: u64,
}

impl PlainEdges {
    /// The last of the predecessors whose edges have `begun` in this line.
    #[inline(always)]
    fn predecessor(&self, begun: u32) -> Node {
        Node(self.rank.wrapping_add(begun.into()).wrapping_sub(1))
    }
}

impl Edges for PlainEdges {
    #[inline(always)]
    fn predecessor_from(&self, Node(node): Node) -> (Node, u32) {
        let before = (self.nodes & ((1 << (node % LINE_NODES)) - 1)).count_ones();
        let begun = (self.firsts << (63 - before)).count_ones();
        (self.predecessor(begun), before)
    }

    #[inline(always)]
    fn predecessor_through(&self, Node(node): Node) -> (Node, u32) {
        let through = (self.nodes << (63 - node % LINE_NODES)).count_ones();
        let begun = (self.firsts & !(!0u64).unbounded_shl(through)).count_ones();
        (self.predecessor(begun), through)
    }

    #[inline(always)]
    fn knows_predecessor_from(&self, Node(node): Node, before: u32) -> bool {
        self.nodes >> (node % LINE_NODES) | self.firsts >> before & 1 != 0
    }
}

/// Writes plain lines, node by node.
pub struct LfWriter {
    line: Line,
    firsts: [u64; 4],
    counts: [u32; 4],
    nodes: u64,
    /// The ranks at the start of the current line, and of its superblock.
    ranks: Superblock,
    superblock: Superblock,
    pub superblocks: Vec<Superblock>,
    pub overflow: Vec<Overflow>,
}

impl LfWriter {
    /// `starts` holds the rank of the first node that begins with each base.
    pub fn new(starts: [u64; 4]) -> Self {
        let ranks = [starts[0], starts[1], starts[2], starts[3], 0];
        Self {
            line: Line::zeroed(),
            firsts: [0; 4],
            counts: [0; 4],
            nodes: 0,
            ranks,
            superblock: ranks,
            superblocks: Vec::new(),
            overflow: Vec::new(),
        }
    }

    /// Gives the current node an edge.
    #[inline(always)]
    pub fn edge(&mut self, base: usize, first: bool) {
        self.line.edges[base] |= 1 << (self.nodes % LINE_NODES);
        self.firsts[base] |= u64::from(first) << self.counts[base];
        self.counts[base] += 1;
    }

    /// Ends the current node. `closed` says of a base whether its next edge is sure to be a first.
    #[inline(always)]
    pub fn end_node(&mut self, sampled: bool, closed: impl Fn(usize) -> bool, out: &mut Vec<u8>) {
        self.line.sampled |= u64::from(sampled) << (self.nodes % LINE_NODES);
        self.nodes += 1;
        if self.nodes.is_multiple_of(LINE_NODES) {
            self.end_line(std::array::from_fn(closed), out);
        }
    }

    /// Ends the last line.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if !self.nodes.is_multiple_of(LINE_NODES) {
            self.end_line([true; 4], out);
        }
    }

    /// Per base, the rank after that of the last predecessor in the finished lines.
    pub fn next_predecessors(&self) -> [u64; 4] {
        std::array::from_fn(|base| self.ranks[base])
    }

    fn end_line(&mut self, closed: [bool; 4], out: &mut Vec<u8>) {
        if (self.nodes - 1) % SUPERBLOCK_NODES < LINE_NODES {
            self.superblock = self.ranks;
            self.superblocks.push(self.ranks);
        }
        let mut tail = u128::from(self.ranks[4] - self.superblock[4]);
        self.ranks[4] += u64::from(self.line.sampled.count_ones());
        let fits = POOL + self.counts.iter().sum::<u32>() + 4 <= u128::BITS;
        let mut offset = POOL;
        for (base, closed) in closed.into_iter().enumerate() {
            self.line.ranks[base] = (self.ranks[base] - self.superblock[base]) as u16;
            self.ranks[base] += u64::from(self.firsts[base].count_ones());
            self.firsts[base] |= u64::from(closed).unbounded_shl(self.counts[base]);
            if fits {
                tail |= u128::from(self.firsts[base]) << offset;
                if base > 0 {
                    tail |= u128::from(offset) << (8 + 8 * base);
                }
                offset += self.counts[base] + 1;
            }
        }
        if !fits {
            tail |= u128::from(OVERFLOW) << 16 | (self.overflow.len() as u128) << 64;
            self.overflow.push(self.firsts);
        }
        self.line.tail = [tail as u64, (tail >> 64) as u64];
        out.extend_from_slice(bytemuck::bytes_of(&self.line));
        (self.line, self.firsts, self.counts) = (Line::zeroed(), [0; 4], [0; 4]);
    }
}
