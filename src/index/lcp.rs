//! The LCP array of the keys, and the suffix tree that it stands for.
//!
//! Most values lie near the length at which keys become unique, so each is a nibble above a common
//! `floor`, or else an escape to a byte of its own. A tree of minima finds smaller values far away.

use std::ops::Range;

use super::range::NodeRange;
use crate::bits::{IntPacker, Ints};
use crate::io::container::Tag;
use crate::io::sections::{SectionReader, misfit};
use crate::position::Node;

pub const NIBBLES: Tag = Tag::new("lcp.nibbles");
pub const ESCAPES: Tag = Tag::new("lcp.escapes");
pub const DIRECTORY: Tag = Tag::new("lcp.escape_dir");
pub const MINIMA: Tag = Tag::new("lcp.minima");

/// The nodes under one leaf of the tree of minima, and one entry of the escape directory.
const BLOCK: u64 = 128;
const FANOUT: u64 = 64;
const ESCAPE: u8 = 15;

/// The number of entries on each level of the tree of minima, from the leaves up.
fn level_sizes(nodes: u64) -> impl Iterator<Item = u64> {
    let above = |&size: &u64| (size > FANOUT).then(|| size.div_ceil(FANOUT));
    std::iter::successors(Some(nodes.div_ceil(BLOCK)), above)
}

#[derive(Clone)]
pub struct Lcp<'a> {
    nodes: u64,
    floor: u8,
    /// Sixteen to a word, the first lowest.
    nibbles: &'a [u64],
    escapes: &'a [u8],
    /// For each block, the number of escapes before it.
    directory: Ints<'a>,
    levels: Vec<&'a [u8]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Start,
    End,
}

impl<'a> Lcp<'a> {
    pub fn open(file: &SectionReader<'a, '_>, nodes: u64, floor: u8) -> Result<Self, String> {
        let values = (file.array(NIBBLES)?, file.array(ESCAPES)?);
        let (directory, minima) = (file.ints(DIRECTORY)?, file.array(MINIMA)?);
        Self::new(nodes, floor, values, directory, minima).ok_or_else(|| misfit(NIBBLES))
    }

    /// Views the arrays, unless their lengths disagree with `nodes`.
    pub fn new(
        nodes: u64,
        floor: u8,
        (nibbles, escapes): (&'a [u64], &'a [u8]),
        directory: Ints<'a>,
        mut minima: &'a [u8],
    ) -> Option<Self> {
        let levels = level_sizes(nodes).map(|size| minima.split_off(..size as usize));
        let levels = levels.collect::<Option<_>>()?;
        let whole = nibbles.len() as u64 == nodes.div_ceil(16) && minima.is_empty();
        whole.then_some(Self {
            nodes,
            floor,
            nibbles,
            escapes,
            directory,
            levels,
        })
    }

    #[inline(always)]
    fn nibble(&self, node: u64) -> u8 {
        (self.nibbles[(node / 16) as usize] >> (node % 16 * 4)) as u8 & 15
    }

    /// The number of escapes before `node`.
    #[inline(always)]
    fn escape_rank(&self, node: u64) -> u64 {
        let count = |word: u64| {
            let pairs = word & word >> 2;
            u64::from((pairs & pairs >> 1 & 0x1111_1111_1111_1111).count_ones())
        };
        let (block, word) = (node / BLOCK, (node / 16) as usize);
        let whole = &self.nibbles[(block * BLOCK / 16) as usize..word];
        let part = self.nibbles[word] & ((1 << (node % 16 * 4)) - 1);
        self.directory.get(block) + whole.iter().map(|&word| count(word)).sum::<u64>() + count(part)
    }

    #[inline(always)]
    fn escape(&self, rank: u64) -> u8 {
        self.escapes.get(rank as usize).copied().unwrap_or(0)
    }

    /// The length of the common prefix of the keys of `node - 1` and `node`; 0 at both ends.
    #[inline(always)]
    pub fn get(&self, node: u64) -> u8 {
        if node >= self.nodes {
            return 0;
        }
        match self.nibble(node) {
            ESCAPE => self.escape(self.escape_rank(node)),
            nibble => self.floor.saturating_add(nibble),
        }
    }

    /// The last or the first node of `span`, within one block, whose value is at most `most`.
    #[inline(always)]
    fn scan(&self, mut span: Range<u64>, side: Towards, most: u8) -> Option<u64> {
        let mut rank: Option<u64> = None;
        loop {
            let (node, step) = match side {
                Towards::Start => (span.next_back()?, -1),
                Towards::End => (span.next()?, 1),
            };
            let value = match self.nibble(node) {
                ESCAPE => {
                    let next = rank.map(|rank| rank.wrapping_add_signed(step));
                    self.escape(*rank.insert(next.unwrap_or_else(|| self.escape_rank(node))))
                }
                nibble => self.floor.saturating_add(nibble),
            };
            if value <= most {
                return Some(node);
            }
        }
    }

    /// The nearest node on one side of `node` whose value is at most `most`, or that end.
    #[inline(always)]
    fn nearest(&self, node: u64, side: Towards, most: u8) -> u64 {
        let block = |block: u64| block * BLOCK..((block + 1) * BLOCK).min(self.nodes);
        let (near, end) = match side {
            Towards::Start => (block(node / BLOCK).start..node, 0),
            Towards::End => (node + 1..block(node / BLOCK).end, self.nodes),
        };
        let far = || {
            self.scan(
                block(self.nearest_block(node / BLOCK, side, most)?),
                side,
                most,
            )
        };
        self.scan(near, side, most).or_else(far).unwrap_or(end)
    }

    /// The nearest block on one side of `block` that holds a value of at most `most`.
    fn nearest_block(&self, block: u64, side: Towards, most: u8) -> Option<u64> {
        let search = |level: &[u8], span: Range<u64>| {
            let mut entries = level
                .get(span.start as usize..level.len().min(span.end as usize))?
                .iter();
            let found = match side {
                Towards::Start => entries.rposition(|&value| value <= most),
                Towards::End => entries.position(|&value| value <= most),
            };
            Some(span.start + found? as u64)
        };
        let mut entry = block;
        for (height, level) in self.levels.iter().enumerate() {
            let first = entry / FANOUT * FANOUT;
            let siblings = match side {
                Towards::Start => first..entry,
                Towards::End => entry + 1..first + FANOUT,
            };
            if let Some(found) = search(level, siblings) {
                let mut below = self.levels[..height].iter().rev();
                return below.try_fold(found, |i, level| {
                    search(level, i * FANOUT..(i + 1) * FANOUT)
                });
            }
            entry /= FANOUT;
        }
        None
    }

    /// Starts to load the value of `node`, unless it is an escape.
    #[inline(always)]
    pub fn prefetch(&self, Node(node): Node) {
        crate::cpu::prefetch(self.nibbles, node / 16);
        self.directory.prefetch(node / BLOCK);
    }

    /// The string depth of the parent of `range`.
    #[inline(always)]
    pub fn parent_depth(&self, range: NodeRange) -> u64 {
        u64::from(self.get(range.start.0).max(self.get(range.end.0)))
    }

    /// The parent of `range` in the suffix tree, and its string depth. The root is its own parent.
    #[inline(always)]
    pub fn parent(&self, range: NodeRange) -> (NodeRange, u64) {
        let (left, right) = (self.get(range.start.0), self.get(range.end.0));
        let depth = left.max(right);
        let (mut start, mut end) = (range.start.0, range.end.0);
        if depth == 0 {
            return (NodeRange::new(Node(0), Node(self.nodes)), 0);
        }
        if left == depth {
            start = self.nearest(start, Towards::Start, depth - 1);
        }
        if right == depth {
            end = self.nearest(end, Towards::End, depth - 1);
        }
        (NodeRange::new(Node(start), Node(end)), u64::from(depth))
    }

    /// The length of the prefix that the keys in `range` share.
    pub fn depth(&self, range: NodeRange) -> u64 {
        if range.len() == 1 {
            return self.parent_depth(range) + 1;
        }
        let (mut node, mut depth) = (range.start.0 + 1, self.get(range.start.0 + 1));
        while depth > 0 {
            node = self.nearest(node, Towards::End, depth - 1);
            if node >= range.end.0 {
                break;
            }
            depth = self.get(node).min(depth - 1);
        }
        u64::from(depth)
    }

    /// The children of `range` in the suffix tree, in order.
    pub fn children(&self, range: NodeRange) -> impl Iterator<Item = NodeRange> {
        let depth = (range.len() > 1).then(|| self.depth(range) as u8);
        let mut start = range.start;
        std::iter::from_fn(move || {
            let depth = depth.filter(|_| start < range.end)?;
            let end = Node(self.nearest(start.0, Towards::End, depth)).min(range.end);
            Some(NodeRange::new(std::mem::replace(&mut start, end), end))
        })
    }

    /// Whether the tree of minima agrees with the values.
    pub fn minima_agree(&self) -> bool {
        let leaves = self.levels[0].iter().zip(0..).all(|(&least, block)| {
            let span = block * BLOCK..((block + 1) * BLOCK).min(self.nodes);
            let has = |most| self.scan(span.clone(), Towards::End, most).is_some();
            has(least) && !least.checked_sub(1).is_some_and(has)
        });
        leaves
            && self
                .levels
                .windows(2)
                .all(|pair| minima_of(pair[0]) == pair[1])
    }
}

fn minima_of(level: &[u8]) -> Vec<u8> {
    let least = |chunk: &[u8]| chunk.iter().copied().min().unwrap_or(0);
    level.chunks(FANOUT as usize).map(least).collect()
}

/// Writes what [`Lcp`] reads.
pub struct LcpWriter {
    floor: u8,
    nodes: u64,
    escaped: u64,
    pending: Vec<u8>,
    packer: IntPacker,
    directory: Vec<u8>,
    minima: Vec<u8>,
}

impl LcpWriter {
    pub fn new(nodes: u64, floor: u8) -> Self {
        Self {
            floor,
            nodes,
            escaped: 0,
            pending: Vec::new(),
            packer: IntPacker::new(nodes),
            directory: Vec::new(),
            minima: Vec::new(),
        }
    }

    /// Adds the values of the next nodes.
    pub fn extend(&mut self, values: &[u8], nibbles: &mut Vec<u8>, escapes: &mut Vec<u8>) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend_from_slice(values);
        let whole = pending.len() - pending.len() % BLOCK as usize;
        for block in pending[..whole].chunks(BLOCK as usize) {
            self.block(block, nibbles, escapes);
        }
        pending.drain(..whole);
        self.pending = pending;
    }

    fn block(&mut self, values: &[u8], nibbles: &mut Vec<u8>, escapes: &mut Vec<u8>) {
        self.packer.push(&mut self.directory, self.escaped);
        self.minima.extend(values.iter().min());
        let (mut escaped, mut count) = ([0; BLOCK as usize], 0);
        for sixteen in values.chunks(16) {
            let mut word = 0u64;
            for (i, &value) in sixteen.iter().enumerate() {
                let nibble = value.wrapping_sub(self.floor).min(ESCAPE);
                word |= u64::from(nibble) << (4 * i);
                escaped[count] = value;
                count += usize::from(nibble == ESCAPE);
            }
            nibbles.extend_from_slice(&word.to_le_bytes());
        }
        escapes.extend_from_slice(&escaped[..count]);
        self.escaped += count as u64;
    }

    /// Ends the array, and returns the escape directory and the tree of minima.
    pub fn finish(mut self, nibbles: &mut Vec<u8>, escapes: &mut Vec<u8>) -> (Vec<u8>, Vec<u8>) {
        let pending = std::mem::take(&mut self.pending);
        if !pending.is_empty() {
            self.block(&pending, nibbles, escapes);
        }
        self.packer.finish(&mut self.directory);
        let mut start = 0;
        for _ in level_sizes(self.nodes).skip(1) {
            let above = minima_of(&self.minima[start..]);
            start = self.minima.len();
            self.minima.extend(above);
        }
        (self.directory, self.minima)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smaller_values_are_found_at_any_distance() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut draw = |_| match rng.u32(..4000) {
            0 => rng.u8(..8),
            1..1500 => rng.u8(20..),
            _ => rng.u8(8..25),
        };
        let values: Vec<u8> = (0..30_001).map(&mut draw).collect();
        let nodes = values.len() as u64;
        let (mut writer, mut nibbles, mut escapes) = (LcpWriter::new(nodes, 9), vec![], vec![]);
        for chunk in values.chunks(1000) {
            writer.extend(chunk, &mut nibbles, &mut escapes);
        }
        let (directory, minima) = writer.finish(&mut nibbles, &mut escapes);
        let words: Vec<u64> = nibbles
            .chunks(8)
            .map(bytemuck::pod_read_unaligned)
            .collect();
        let directory = Ints::parse(&directory).unwrap();
        let lcp = Lcp::new(nodes, 9, (&words, &escapes), directory, &minima).unwrap();
        assert!(lcp.minima_agree());
        for _ in 0..3000 {
            let (node, most) = (rng.u64(..nodes), rng.u8(..30));
            let small = |&node: &u64| values[node as usize] <= most;
            assert_eq!(lcp.get(node), values[node as usize]);
            assert_eq!(
                lcp.nearest(node, Towards::Start, most),
                (0..node).rfind(small).unwrap_or(0)
            );
            assert_eq!(
                lcp.nearest(node, Towards::End, most),
                (node + 1..nodes).find(small).unwrap_or(nodes)
            );
        }
    }
}
