//! Stepping along the edges.

use super::edges::{Edges, SUPERBLOCK_NODES, Superblock};
use super::packed::{PACKED_NODES, PackedLine};
use super::plain::{LINE_NODES, Line, Overflow};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::cpu;
use crate::index::range::NodeRange;
use crate::position::Node;

pub const LINES: Tag = Tag::new("lf.lines");
pub const PACKED: Tag = Tag::new("lf.packed");
pub const SUPERBLOCKS: Tag = Tag::new("lf.superblocks");
pub const OVERFLOWS: Tag = Tag::new("lf.overflow");

/// What comes of a step from the nodes `first..=last`, without a branch on its outcome. From a
/// damaged file these may be any numbers: stepping on is safe, and [`Lf::range`] is for all else.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub first: Node,
    pub last: Node,
    pub found: bool,
}

/// Whether two nodes are in one plain line, or in one half of a packed line.
#[inline(always)]
pub fn share_a_line(first: Node, last: Node) -> bool {
    first.0 ^ last.0 < LINE_NODES
}

#[derive(Clone, Copy)]
pub struct Lf<'a> {
    pub nodes: u64,
    /// A packed line for every 128 nodes, or none at all.
    pub packed: &'a [PackedLine],
    /// The plain lines: those that packed lines point to, or else one for every 64 nodes.
    pub lines: &'a [Line],
    pub superblocks: &'a [Superblock],
    pub overflow: &'a [Overflow],
}

/// The line that has a node.
enum AnyLine<'a> {
    Plain(&'a Line),
    Packed(&'a PackedLine),
}

/// The `item` of an array. Past its end, which only a damaged file leads to, there are zeros.
macro_rules! or_zeros {
    ($kind:ty, $item:expr) => {{
        /// Keeps the check a branch that is never taken, and off the step's critical path.
        #[cold]
        #[inline(never)]
        fn zeros() -> &'static $kind {
            static ZEROS: $kind = bytemuck::zeroed();
            std::hint::black_box(&ZEROS)
        }
        match $item {
            Some(item) => item,
            None => zeros(),
        }
    }};
}

/// Evaluates `$then` with the [`Edges`] of `$base` in the line of `$node`, for each kind of line.
macro_rules! with_edges {
    ($lf:ident, $node:expr, $base:expr, |$line:pat_param, $edges:ident| $then:expr) => {{
        let superblock = $lf.superblock($node);
        match $lf.line($node) {
            AnyLine::Plain(line) => {
                let ($line, $edges) = (line, line.edges($base, superblock, $lf.overflow));
                $then
            }
            AnyLine::Packed(line) => {
                let ($line, $edges) = (line, line.edges($node, $base, superblock));
                $then
            }
        }
    }};
}

impl<'a> Lf<'a> {
    pub fn open(file: &SectionReader<'a, '_>, nodes: u64) -> Result<Self, String> {
        let lf = Self {
            nodes,
            packed: file.array_or_empty(PACKED)?,
            lines: file.array(LINES)?,
            superblocks: file.array(SUPERBLOCKS)?,
            overflow: file.array(OVERFLOWS)?,
        };
        let has = |len: usize, each: u64| len as u64 == nodes.div_ceil(each);
        ensure(
            nodes > 0 && has(lf.superblocks.len(), SUPERBLOCK_NODES),
            SUPERBLOCKS,
        )?;
        match lf.packed.len() {
            0 => ensure(has(lf.lines.len(), LINE_NODES), LINES)?,
            packed => ensure(has(packed, PACKED_NODES), PACKED)?,
        }
        Ok(lf)
    }

    /// Runs a hot loop on a copy, which it can keep in registers. The loop is compiled twice, so that
    /// an index without packed lines never asks for one.
    #[inline(always)]
    pub fn specialized<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        match self.packed {
            [] => work(&Self {
                packed: &[],
                ..*self
            }),
            _ => work(&{ *self }),
        }
    }

    /// All nodes: the range of the empty pattern.
    pub fn root(&self) -> NodeRange {
        NodeRange::new(Node(0), Node(self.nodes))
    }

    #[inline(always)]
    fn superblock(&self, Node(node): Node) -> &'a Superblock {
        or_zeros!(
            Superblock,
            self.superblocks.get((node / SUPERBLOCK_NODES) as usize)
        )
    }

    #[inline(always)]
    fn line(&self, node: Node) -> AnyLine<'a> {
        let rank = match self.packed.get((node.0 / PACKED_NODES) as usize) {
            None => node.0 / LINE_NODES,
            Some(packed) => match packed.plain_line(node) {
                Some(rank) => rank,
                None => return AnyLine::Packed(packed),
            },
        };
        AnyLine::Plain(or_zeros!(Line, self.lines.get(rank as usize)))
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
        let (start, before, known) = with_edges!(self, first, base, |_, edges| {
            let (start, before) = edges.predecessor_from(first);
            (start, before, edges.knows_predecessor_from(first, before))
        });
        let (end, through) = self.predecessor_through(last, base);
        let one_line = share_a_line(first, last);
        // A predecessor's edges may lie on both sides of the range and miss it. Only the next edge
        // tells, and if this line has none left, it is in a later one.
        if !known && !one_line {
            // Taken apart, so that the usual result need not go through memory as this one does.
            let Step { first, last, found } = self.step_from_next_edge(first, last, base);
            return Step { first, last, found };
        }
        Step {
            first: start,
            last: end,
            found: (!one_line | (before < through)) & (start <= end),
        }
    }

    #[inline(always)]
    fn predecessor_through(&self, node: Node, base: u8) -> (Node, u32) {
        with_edges!(self, node, base, |_, edges| edges.predecessor_through(node))
    }

    #[cold]
    #[inline(never)]
    fn step_from_next_edge(self, mut first: Node, last: Node, base: u8) -> Step {
        let last = last.min(Node(self.nodes - 1));
        while first <= last {
            let line_end = Node(first.0 | (LINE_NODES - 1)).min(last);
            let step = self.step_narrow(first, line_end, base).0;
            if step.found {
                let last = self.predecessor_through(last, base).0;
                return Step { last, ..step };
            }
            first = line_end + 1;
        }
        Step::default()
    }

    /// A step from nodes that share a line, in half the work; and whether the first is sampled.
    #[inline(always)]
    pub fn step_narrow(&self, first: Node, last: Node, base: u8) -> (Step, bool) {
        with_edges!(self, first, base, |line, edges| {
            let sampled = line.is_sampled(first);
            let (first, before) = edges.predecessor_from(first);
            let (last, through) = edges.predecessor_through(last);
            let found = before < through;
            (Step { first, last, found }, sampled)
        })
    }

    /// The predecessor of `node` with the least base, from which an unsampled node's values follow.
    #[inline(always)]
    pub fn step_back(&self, node: Node) -> Node {
        let superblock = self.superblock(node);
        match self.line(node) {
            AnyLine::Plain(line) => {
                let edges = line.edges(line.least_base(node), superblock, self.overflow);
                edges.predecessor_from(node).0
            }
            AnyLine::Packed(line) => {
                let edges = line.edges(node, line.least_base(node), superblock);
                edges.predecessor_from(node).0
            }
        }
    }

    /// The first base of the key of `node`, and the node that its first edge leads to. The sink has
    /// neither. Edges are stored by their other end, so this takes a binary search.
    pub fn step_forward(&self, node: Node) -> Option<(u8, Node)> {
        let firsts = &self.superblock(Node(0))[..4];
        let base = firsts.iter().rposition(|&first| first <= node.0)? as u8;
        let (mut low, mut high) = (0, self.nodes - 1);
        while low < high {
            let middle = low.midpoint(high);
            if self.predecessor_through(Node(middle), base).0 < node {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Some((base, Node(low)))
    }

    #[inline(always)]
    pub fn is_sampled(&self, node: Node) -> bool {
        match self.line(node) {
            AnyLine::Plain(line) => line.is_sampled(node),
            AnyLine::Packed(line) => line.is_sampled(node),
        }
    }

    /// The number of sampled nodes before `node`.
    #[inline(always)]
    pub fn sample_rank(&self, node: Node) -> u64 {
        self.superblock(node)[4].wrapping_add(match self.line(node) {
            AnyLine::Plain(line) => line.sample_rank(node),
            AnyLine::Packed(line) => line.sample_rank(node),
        })
    }

    /// The number of edges, counted afresh.
    pub fn edge_count(&self) -> u64 {
        let in_line = |first: Node| {
            let last = first + (LINE_NODES - 1);
            let of_base = |base| {
                with_edges!(self, first, base, |_, edges| {
                    edges
                        .predecessor_through(last)
                        .1
                        .saturating_sub(edges.predecessor_from(first).1)
                })
            };
            u64::from((0..4).map(of_base).sum::<u32>())
        };
        let firsts = (0..self.nodes).step_by(LINE_NODES as usize);
        firsts.map(Node).map(in_line).sum()
    }

    /// Starts to load the line of `node`, and its superblock: those of a gigabase take 1.5 MB, and
    /// waiting for them was a third of a step.
    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        let ranks = self.superblocks.as_flattened();
        let first = node.0 / SUPERBLOCK_NODES * 5;
        cpu::prefetch(ranks, first);
        cpu::prefetch(ranks, first + 4);
        if self.packed.is_empty() {
            cpu::prefetch(self.lines, node.0 / LINE_NODES);
        } else {
            cpu::prefetch(self.packed, node.0 / PACKED_NODES);
        }
    }
}
