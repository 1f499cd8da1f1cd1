//! The edges of the pruned de Bruijn graph, laid out so that an LF step reads one cache line.
//!
//! The paper's simplified encoding ranks in a bitvector `B_c` and then in `OUT`. Here a line holds,
//! for 64 nodes, the four `B_c` and a bit per edge: whether it is its predecessor's first. Counting
//! those bits gives the predecessor's rank at once. The line also marks the sampled nodes, so a
//! search sees for free when it could leave the index. That is 8 bits a node in all.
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

use super::range::NodeRange;
use crate::cpu;
use crate::io::container::Tag;
use crate::io::sections::{SectionReader, ensure};
use crate::position::Node;

pub const LINES: Tag = Tag::new("lf.lines");
pub const SUPERBLOCKS: Tag = Tag::new("lf.superblocks");
pub const OVERFLOWS: Tag = Tag::new("lf.overflow");

pub const LINE_NODES: u64 = 64;
/// The lines that share one set of absolute ranks. Ranks within them fit in 16 bits.
const SUPERBLOCK_LINES: u64 = 1024;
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
    sampled: u64,
    /// Per base, the first edges since the superblock began.
    ranks: [u16; 4],
    /// From the lowest bit up: the sampled nodes since the superblock began (16 bits); where the
    /// first-edge bits of C, G and T begin (8 bits each); and those bits, A's first. Each base has
    /// one for each of its edges, and one more that is set if its next edge is sure to be a first.
    tail: [u64; 2],
}

impl Line {
    pub fn edge_count(&self) -> u64 {
        self.edges
            .iter()
            .map(|nodes| u64::from(nodes.count_ones()))
            .sum()
    }
}

/// Per base, the rank of the next predecessor; then the number of sampled nodes so far.
pub type Superblock = [u64; 5];

/// The edges with one base into the nodes of one line.
struct Edges {
    nodes: u64,
    firsts: u64,
    rank: u64,
}

impl Edges {
    /// The predecessor on the first edge into `node` or a later node, and the edges before it.
    #[inline(always)]
    fn predecessor_from(&self, Node(node): Node) -> (Node, u32) {
        let before = (self.nodes & ((1 << (node % LINE_NODES)) - 1)).count_ones();
        let begun = (self.firsts << (63 - before)).count_ones();
        (self.predecessor(begun), before)
    }

    /// The predecessor on the last edge into `node` or an earlier node, and the edges up to it.
    #[inline(always)]
    fn predecessor_through(&self, Node(node): Node) -> (Node, u32) {
        let through = (self.nodes << (63 - node % LINE_NODES)).count_ones();
        let begun = (self.firsts & !(!0u64).unbounded_shl(through)).count_ones();
        (self.predecessor(begun), through)
    }

    /// The last of the predecessors whose edges have `begun` in this line.
    #[inline(always)]
    fn predecessor(&self, begun: u32) -> Node {
        Node(self.rank.wrapping_add(begun.into()).wrapping_sub(1))
    }
}

/// What comes of a step from the nodes `first..=last`, without a branch on its outcome. From a
/// damaged file these may be any numbers: stepping on is safe, and [`Lf::range`] is for all else.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub first: Node,
    pub last: Node,
    pub found: bool,
}

/// Whether two nodes are in one line.
#[inline(always)]
pub fn share_a_line(first: Node, last: Node) -> bool {
    first.0 ^ last.0 < LINE_NODES
}

#[derive(Clone, Copy)]
pub struct Lf<'a> {
    pub nodes: u64,
    pub lines: &'a [Line],
    pub superblocks: &'a [Superblock],
    pub overflow: &'a [[u64; 4]],
}

impl<'a> Lf<'a> {
    pub fn open(file: &SectionReader<'a, '_>, nodes: u64) -> Result<Self, String> {
        let lf = Self {
            nodes,
            lines: file.array(LINES)?,
            superblocks: file.array(SUPERBLOCKS)?,
            overflow: file.array(OVERFLOWS)?,
        };
        let lines = nodes.div_ceil(LINE_NODES);
        let whole = nodes > 0
            && lf.lines.len() as u64 == lines
            && lf.superblocks.len() as u64 == lines.div_ceil(SUPERBLOCK_LINES);
        ensure(whole, LINES).map(|()| lf)
    }

    /// All nodes: the range of the empty pattern.
    pub fn root(&self) -> NodeRange {
        NodeRange::new(Node(0), Node(self.nodes))
    }

    #[inline(always)]
    fn line(&self, Node(node): Node) -> (&Line, &Superblock) {
        /// Keeps the check a branch that is never taken, and off the step's critical path.
        #[cold]
        #[inline(never)]
        fn past_the_end() -> (&'static Line, &'static Superblock) {
            static EMPTY: (Line, Superblock) = (bytemuck::zeroed(), [0; 5]);
            std::hint::black_box((&EMPTY.0, &EMPTY.1))
        }
        let line = (node / LINE_NODES) as usize;
        let Some(superblock) = self.superblocks.get(line / SUPERBLOCK_LINES as usize) else {
            return past_the_end();
        };
        match self.lines.get(line) {
            Some(line) => (line, superblock),
            None => (past_the_end().0, superblock),
        }
    }

    #[inline(always)]
    fn edges(&self, (line, superblock): (&Line, &Superblock), base: u8) -> Edges {
        let (base, [low, high]) = (usize::from(base & 3), line.tail);
        let offsets = (low >> 8) as u32 & !0xff | POOL;
        let firsts = if (low >> 16) as u8 == OVERFLOW {
            self.overflow
                .get(high as usize)
                .map_or(0, |firsts| firsts[base])
        } else {
            ((u128::from(high) << 64 | u128::from(low)) >> (offsets >> (8 * base) & 127)) as u64
        };
        Edges {
            nodes: line.edges[base],
            firsts,
            rank: superblock[base].wrapping_add(line.ranks[base].into()),
        }
    }

    /// The nodes `first..=last`, or if there are no such nodes, some that there are.
    #[inline(always)]
    pub fn range(&self, first: Node, last: Node) -> NodeRange {
        let last = last.min(Node(self.nodes - 1));
        NodeRange::new(first.min(last), last + 1)
    }

    /// The predecessors with `base` of the nodes in `range`, which is not empty.
    #[inline(always)]
    pub fn step(&self, range: NodeRange, base: u8) -> Option<NodeRange> {
        let step = self.step_wide(range.start, range.end - 1, base);
        step.found.then(|| self.range(step.first, step.last))
    }

    /// A step from any nodes.
    #[inline(always)]
    pub fn step_wide(&self, first: Node, last: Node, base: u8) -> Step {
        let edges = self.edges(self.line(first), base);
        let (start, before) = edges.predecessor_from(first);
        let (end, through) = self.edges(self.line(last), base).predecessor_through(last);
        let one_line = share_a_line(first, last);
        // A predecessor's edges may lie on both sides of the range and miss it. Only the next edge
        // tells, and if this line has none left, it is in a later one.
        if edges.nodes >> (first.0 % LINE_NODES) | edges.firsts >> before & 1 == 0 && !one_line {
            return self.step_from_next_edge(first, last, base);
        }
        Step {
            first: start,
            last: end,
            found: (!one_line | (before < through)) & (start <= end),
        }
    }

    #[cold]
    #[inline(never)]
    fn step_from_next_edge(self, first: Node, last: Node, base: u8) -> Step {
        let later = first.0 / LINE_NODES + 1..=last.0.min(self.nodes - 1) / LINE_NODES;
        let mut starts = later.map(|line| Node(line * LINE_NODES));
        match starts.find(|&start| self.line(start).0.edges[usize::from(base & 3)] != 0) {
            Some(start) => self.step_wide(start, last, base),
            None => Step {
                first,
                last,
                found: false,
            },
        }
    }

    /// A step from nodes that share a line, in half the work; and whether the first is sampled.
    #[inline(always)]
    pub fn step_narrow(&self, first: Node, last: Node, base: u8) -> (Step, bool) {
        let line = self.line(first);
        let (edges, sampled) = (
            self.edges(line, base),
            line.0.sampled >> (first.0 % LINE_NODES) & 1 == 1,
        );
        let (first, before) = edges.predecessor_from(first);
        let (last, through) = edges.predecessor_through(last);
        let found = before < through;
        (Step { first, last, found }, sampled)
    }

    /// The predecessor of `node` with the least base, from which an unsampled node's values follow.
    #[inline(always)]
    pub fn step_back(&self, node: Node) -> Node {
        let line = self.line(node);
        let has = |base: usize| line.0.edges[base] >> (node.0 % LINE_NODES) & 1;
        let base = (has(0) | has(1) << 1 | has(2) << 2 | 8).trailing_zeros();
        self.edges(line, base as u8).predecessor_from(node).0
    }

    #[inline(always)]
    pub fn is_sampled(&self, node: Node) -> bool {
        self.line(node).0.sampled >> (node.0 % LINE_NODES) & 1 == 1
    }

    /// The number of sampled nodes before `node`.
    #[inline(always)]
    pub fn sample_rank(&self, node: Node) -> u64 {
        let (line, superblock) = self.line(node);
        let within = (line.sampled & ((1 << (node.0 % LINE_NODES)) - 1)).count_ones();
        superblock[4].wrapping_add((line.tail[0] & 0xffff) + u64::from(within))
    }

    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        cpu::prefetch(self.lines, node.0 / LINE_NODES);
    }
}

/// Writes what [`Lf`] reads, node by node.
pub struct LfWriter {
    line: Line,
    firsts: [u64; 4],
    counts: [u32; 4],
    nodes: u64,
    /// The ranks at the start of the current line, and of its superblock.
    ranks: Superblock,
    superblock: Superblock,
    pub superblocks: Vec<Superblock>,
    pub overflow: Vec<[u64; 4]>,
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
        if ((self.nodes - 1) / LINE_NODES).is_multiple_of(SUPERBLOCK_LINES) {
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
