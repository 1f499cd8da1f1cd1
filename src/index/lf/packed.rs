//! The packed line: 128 nodes in the 64 bytes that a plain line takes for 64.
//!
//! Nearly every node has one edge, nearly every edge is its predecessor's first, and in a compact
//! index few nodes are sampled. So a packed line has two bits a node, for the base of its least
//! edge, and lists the exceptions in a byte each. The nodes of the example in [`super::plain`], if
//! the others have edges with T and node 3 has one with A as well, become:
//!
//! ```text
//! node         0   1   2   3   4   5   6
//! least base   T   G   T   A   G   T   G
//! G's list     node 3 has an extra edge; edge 2, from 0, is no first
//! ```
//!
//! Where the exceptions are too many, the packed line points to two plain ones.

use bytemuck::{Pod, Zeroable};

use super::edges::{Edges, Superblock};
use super::plain::{LINE_NODES, Line, Overflow};
use crate::bits;
use crate::position::Node;

pub const PACKED_NODES: u64 = 2 * LINE_NODES;
/// The bytes for exceptions.
const LIST: usize = 19;
/// The most of them that the edges may take, those with one base, and the sampled nodes.
const MOST_FOR_EDGES: usize = 15;
const MOST_FOR_BASE: usize = 8;
const MOST_FOR_SAMPLES: usize = 16;
/// Added to the rank of an edge that is no first, to tell it from the offset of a node.
const NO_FIRST: u8 = 0x80;
/// Fills the list between the edges and the sampled nodes.
const UNUSED: u8 = 0xff;
/// As [`PackedLine::ends`], which it cannot be otherwise: the nodes are in plain lines.
const IRREGULAR: u16 = 0x000f;

/// The lowest and the highest bit of each byte.
const LOWS: u64 = 0x0101_0101_0101_0101;
const HIGHS: u64 = LOWS << 7;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct PackedLine {
    /// The exceptions of A, C, G and T, and at the far end the offsets of the sampled nodes.
    list: [u8; LIST],
    /// For each half, four bits: per base, whether the next edge after the half is sure to be a first.
    closed: u8,
    /// Where each base's exceptions end: four bits each, A's lowest.
    ends: u16,
    /// Since the superblock began: per base the first edges, and then the sampled nodes.
    ranks: [u16; 5],
    /// For each half of the nodes, the high and the low bits of their least bases. In an irregular
    /// line the first word is the rank of its first plain line.
    bases: [[u64; 2]; 2],
}

/// The highest bit of each byte of `values` that is less than `limit`. The bytes are below 128, and
/// `limit` is at most 128.
///
/// All eight are compared by one subtraction, as none can borrow from the next: for the limit 5,
/// `0x84 - 4` is `0x80`, which has the bit, and `0x84 - 5` is `0x7f`, which has not.
#[inline(always)]
fn below(values: u64, limit: u32) -> u64 {
    LOWS.wrapping_mul(0x7f + u64::from(limit))
        .wrapping_sub(values)
        & HIGHS
}

/// Eight of `bytes` from `at` on, the first lowest.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    bytemuck::pod_read_unaligned(&bytes[at..at + 8])
}

/// The edges with one base into the nodes of one half of a packed line.
pub struct PackedEdges {
    /// The nodes of the half whose least edge has the base, and the number of those before it.
    least: u64,
    earlier: u32,
    closed: bool,
    /// The base's exceptions, and the highest bit of the bytes of each kind.
    values: u64,
    extras: u64,
    no_firsts: u64,
    rank: u64,
}

impl PackedEdges {
    /// The edges into the nodes before `offset`, of which `least` are the half's least edges.
    #[inline(always)]
    fn count(&self, least: u64, offset: u64) -> u32 {
        let extras = below(self.values, offset as u32) & self.extras;
        self.earlier + least.count_ones() + extras.count_ones()
    }

    /// The predecessor on the last of the line's first `edges` edges.
    #[inline(always)]
    fn predecessor(&self, edges: u32) -> Node {
        let no_firsts = (below(self.values, edges) & self.no_firsts).count_ones();
        let begun = u64::from(edges).wrapping_sub(no_firsts.into());
        Node(self.rank.wrapping_add(begun).wrapping_sub(1))
    }
}

impl Edges for PackedEdges {
    #[inline(always)]
    fn predecessor_from(&self, Node(node): Node) -> (Node, u32) {
        let least = self.least & ((1 << (node % LINE_NODES)) - 1);
        let before = self.count(least, node % PACKED_NODES);
        (self.predecessor(before + 1), before)
    }

    #[inline(always)]
    fn predecessor_through(&self, Node(node): Node) -> (Node, u32) {
        let least = self.least << (63 - node % LINE_NODES);
        let through = self.count(least, node % PACKED_NODES + 1);
        (self.predecessor(through), through)
    }

    #[inline(always)]
    fn knows_predecessor_from(&self, Node(node): Node, _: u32) -> bool {
        (self.least >> (node % LINE_NODES) != 0) | self.closed
    }
}

impl PackedLine {
    /// A line whose nodes are in the plain lines `rank` and `rank + 1`.
    pub fn irregular(rank: u64) -> Self {
        Self {
            ends: IRREGULAR,
            bases: [[rank, 0], [0; 2]],
            ..Self::zeroed()
        }
    }

    /// Packs two plain lines, unless they have too many exceptions or a node without an edge.
    pub fn new(pair: &[Line; 2], overflow: &[Overflow]) -> Option<Self> {
        let mut packed = Self {
            list: [UNUSED; LIST],
            ranks: pair[0].ranks(),
            ..Self::zeroed()
        };
        let (mut list, mut covered) = (Vec::with_capacity(LIST), [0u64; 2]);
        for base in 0..4 {
            let (start, mut earlier) = (list.len(), 0);
            for (half, line) in pair.iter().enumerate() {
                let edges = line.edges(base, &[0; 5], overflow);
                let (count, least) = (edges.nodes.count_ones(), edges.nodes & !covered[half]);
                packed.bases[half][0] |= least * u64::from(base >> 1);
                packed.bases[half][1] |= least * u64::from(base & 1);
                let extras = bits::ones(edges.nodes & covered[half]);
                list.extend(extras.map(|offset| half as u8 * 64 + offset as u8));
                let no_firsts = bits::ones(!edges.firsts).take_while(|&edge| edge < count.into());
                list.extend(no_firsts.map(|edge| NO_FIRST + earlier + edge as u8));
                let closed = edges.firsts.unbounded_shr(count) as u8 & 1;
                packed.closed |= closed << (4 * half as u8 + base);
                covered[half] |= edges.nodes;
                earlier += count as u8;
            }
            if list.len() > MOST_FOR_EDGES.min(start + MOST_FOR_BASE) {
                return None;
            }
            packed.ends |= (list.len() as u16) << (4 * base);
        }
        let sampled = [pair[0].sampled, pair[1].sampled];
        let sampled: Vec<u8> = bits::all_ones(&sampled).map(|node| node as u8).collect();
        if covered != [!0; 2] || sampled.len() > MOST_FOR_SAMPLES.min(LIST - list.len()) {
            return None;
        }
        packed.list[..list.len()].copy_from_slice(&list);
        packed.list[LIST - sampled.len()..].copy_from_slice(&sampled);
        Some(packed)
    }

    /// The rank of the plain line that has `node`, if this line is irregular.
    #[inline(always)]
    pub fn plain_line(&self, Node(node): Node) -> Option<u64> {
        (self.ends == IRREGULAR).then(|| self.bases[0][0].wrapping_add(node / LINE_NODES % 2))
    }

    /// The edges with `base` into the half that has `node`.
    #[inline(always)]
    pub fn edges(&self, Node(node): Node, base: u8, superblock: &Superblock) -> PackedEdges {
        let (base, half) = (usize::from(base & 3), node / LINE_NODES % 2);
        // All ones where the base has a zero, so that xor leaves ones where a node's bit agrees.
        let flip = |bit: usize| (bit as u64).wrapping_sub(1);
        let least = |[high, low]: [u64; 2]| (high ^ flip(base >> 1)) & (low ^ flip(base & 1));
        let bounds = u32::from(self.ends) << 4 >> (4 * base);
        let (start, end) = (bounds & 15, bounds >> 4 & 15);
        let word = word_at(bytemuck::bytes_of(self), start as usize);
        let listed = HIGHS & !(!0u64).unbounded_shl(8 * (end.wrapping_sub(start) & 15));
        PackedEdges {
            least: least(self.bases[half as usize]),
            earlier: (least(self.bases[0]) & half.wrapping_neg()).count_ones(),
            closed: self.closed >> (4 * half as usize + base) & 1 == 1,
            values: word & !HIGHS,
            extras: listed & !word,
            no_firsts: listed & word,
            rank: superblock[base].wrapping_add(self.ranks[base].into()),
        }
    }

    /// The least base of an edge into `node`.
    #[inline(always)]
    pub fn least_base(&self, Node(node): Node) -> u8 {
        let [high, low] = self.bases[(node / LINE_NODES % 2) as usize];
        (2 * (high >> (node % LINE_NODES) & 1) + (low >> (node % LINE_NODES) & 1)) as u8
    }

    /// The last sixteen bytes of the list. Those that are no sampled node have their highest bit set.
    #[inline(always)]
    fn sampled(&self) -> (u64, u64) {
        const FIRST: usize = LIST - MOST_FOR_SAMPLES;
        /// From `16 - n` on, this has ones in the bytes that `n` exceptions take.
        static TAKEN: [[u8; 16]; 3] = [[0xff; 16], [0; 16], [0; 16]];
        let taken = &TAKEN.as_flattened()[16 + FIRST - usize::from(self.ends >> 12)..];
        let list = &self.list[FIRST..];
        (
            word_at(list, 0) | word_at(taken, 0),
            word_at(list, 8) | word_at(taken, 8),
        )
    }

    #[inline(always)]
    pub fn is_sampled(&self, Node(node): Node) -> bool {
        let ((low, high), wanted) = (self.sampled(), LOWS * (node % PACKED_NODES));
        // Taking one from each byte turns a highest bit on only if some byte is zero.
        let zeros = |word: u64| word.wrapping_sub(LOWS) & !word;
        (zeros(low ^ wanted) | zeros(high ^ wanted)) & HIGHS != 0
    }

    /// The sampled nodes from the start of the superblock up to `node`.
    #[inline(always)]
    pub fn sample_rank(&self, Node(node): Node) -> u64 {
        let ((low, high), offset) = (self.sampled(), (node % PACKED_NODES) as u32);
        let before = |word: u64| (below(word & !HIGHS, offset) & !word).count_ones();
        u64::from(self.ranks[4]) + u64::from(before(low) + before(high))
    }
}
