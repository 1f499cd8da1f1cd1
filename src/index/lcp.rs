//! The LCP array of the keys: for each node, the length of the prefix that its key shares with the
//! key before. It stands for their suffix tree.
//!
//! Most values lie near the length at which keys become unique. So each has a short *code*, the
//! value less a common `floor`. The greatest code is an *escape*: the value has a byte of its own.
//! A tree of minima finds smaller values far away.
//!
//! A code has four bits, or one in the *sparse* array of a compact index. That raises all smaller
//! values to its floor, and [`super::tree`] makes up for them.
//!
//! ```text
//! values               12   9   30   7   13
//! codes, floor 9        3   0   15  15    4     escapes 30, 7
//! sparse, floor 18      0   0    1   0    0     escapes 30
//! ```

use std::ops::Range;

use super::range::NodeRange;
use crate::bits::{IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, misfit};
use crate::position::Node;

pub const CODES: Tag = Tag::new("lcp.nibbles");
pub const ESCAPES: Tag = Tag::new("lcp.escapes");
pub const DIRECTORY: Tag = Tag::new("lcp.escape_dir");
pub const MINIMA: Tag = Tag::new("lcp.minima");

/// The words of codes under one leaf of the tree of minima, and one entry of the escape directory.
const BLOCK_WORDS: u64 = 8;
const FANOUT: u64 = 64;
/// The labels that a sparse array leaves to be searched for must fit in a word.
const MAX_SPARSE_FLOOR: u8 = 32;

/// How the values are coded.
#[derive(Clone, Copy)]
pub struct Coding {
    pub floor: u8,
    pub sparse: bool,
}

impl Coding {
    /// The logarithm of a code's bits, so that dividing by them is a shift.
    #[inline(always)]
    fn log_width(self) -> u32 {
        2 * u32::from(!self.sparse)
    }

    #[inline(always)]
    fn escape(self) -> u8 {
        if self.sparse { 1 } else { 15 }
    }

    /// The least value that is stored.
    #[inline(always)]
    fn least(self) -> u8 {
        if self.sparse { self.floor } else { 0 }
    }

    /// The word that has the code of `node`, and the code's lowest bit.
    #[inline(always)]
    fn place(self, node: u64) -> (usize, u64) {
        let bit = node << self.log_width();
        ((bit / 64) as usize, bit % 64)
    }

    #[inline(always)]
    fn block_of(self, node: u64) -> u64 {
        self.place(node).0 as u64 / BLOCK_WORDS
    }

    #[inline(always)]
    pub fn block_nodes(self) -> u64 {
        (64 * BLOCK_WORDS) >> self.log_width()
    }

    /// The escapes among the codes of `word`. Two folds leave a nibble's lowest bit set only if all
    /// four were: `1111 1011` becomes `0011 0010` and then `0001 0000`, but for the bits masked off.
    #[inline(always)]
    fn escapes_in(self, word: u64) -> u64 {
        let pairs = word & word >> 2;
        let nibbles = pairs & pairs >> 1 & 0x1111_1111_1111_1111;
        u64::from(if self.sparse { word } else { nibbles }.count_ones())
    }

    /// The number of entries on each level of the tree of minima, from the leaves up.
    fn level_sizes(self, nodes: u64) -> impl Iterator<Item = u64> {
        let above = |&size: &u64| (size > FANOUT).then(|| size.div_ceil(FANOUT));
        std::iter::successors(Some(nodes.div_ceil(self.block_nodes())), above)
    }
}

#[derive(Clone)]
pub struct Lcp<'a> {
    nodes: u64,
    coding: Coding,
    /// The first of a word is lowest.
    codes: &'a [u64],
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
    pub fn open(file: &SectionReader<'a, '_>, nodes: u64, coding: Coding) -> Result<Self, String> {
        let values = (file.array(CODES)?, file.array(ESCAPES)?);
        let (directory, minima) = (file.ints(DIRECTORY)?, file.array(MINIMA)?);
        Self::new(nodes, coding, values, directory, minima).ok_or_else(|| misfit(CODES))
    }

    /// Views the arrays, unless their lengths disagree with `nodes`.
    pub fn new(
        nodes: u64,
        coding: Coding,
        (codes, escapes): (&'a [u64], &'a [u8]),
        directory: Ints<'a>,
        mut minima: &'a [u8],
    ) -> Option<Self> {
        let levels = coding
            .level_sizes(nodes)
            .map(|size| minima.split_off(..size as usize));
        let levels = levels.collect::<Option<_>>()?;
        let whole = codes.len() as u64 == nodes.div_ceil(64 >> coding.log_width())
            && minima.is_empty()
            && coding.least() <= MAX_SPARSE_FLOOR;
        whole.then_some(Self {
            nodes,
            coding,
            codes,
            escapes,
            directory,
            levels,
        })
    }

    /// The least value that the array holds. Any that is less reads as this.
    #[inline(always)]
    pub fn least(&self) -> u64 {
        self.coding.least().into()
    }

    /// The value of `node`, unless it is an escape.
    #[inline(always)]
    fn coded(&self, node: u64) -> Option<u8> {
        let ((word, bit), escape) = (self.coding.place(node), self.coding.escape());
        let code = (self.codes[word] >> bit) as u8 & escape;
        (code != escape).then(|| self.coding.floor.saturating_add(code))
    }

    /// The number of escapes before `node`.
    #[inline(always)]
    fn escape_rank(&self, node: u64) -> u64 {
        let (block, (word, bit)) = (self.coding.block_of(node), self.coding.place(node));
        let whole = self.codes[(block * BLOCK_WORDS) as usize..word].iter();
        let words = whole.copied().chain([self.codes[word] & ((1 << bit) - 1)]);
        self.directory.get(block) + words.map(|word| self.coding.escapes_in(word)).sum::<u64>()
    }

    /// The nodes of one block.
    #[inline(always)]
    fn block(&self, block: u64) -> Range<u64> {
        let size = self.coding.block_nodes();
        block * size..((block + 1) * size).min(self.nodes)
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
        let escaped = || self.escape(self.escape_rank(node));
        self.coded(node).unwrap_or_else(escaped)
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
            let value = match self.coded(node) {
                None => {
                    let next = rank.map(|rank| rank.wrapping_add_signed(step));
                    self.escape(*rank.insert(next.unwrap_or_else(|| self.escape_rank(node))))
                }
                Some(value) => value,
            };
            if value <= most {
                return Some(node);
            }
        }
    }

    /// The nearest node on one side of `node` whose value is at most `most`, or that end.
    #[inline(always)]
    fn nearest(&self, node: u64, side: Towards, most: u8) -> u64 {
        let block = self.coding.block_of(node);
        let (near, end) = match side {
            Towards::Start => (self.block(block).start..node, 0),
            Towards::End => (node + 1..self.block(block).end, self.nodes),
        };
        let far = || {
            self.scan(
                self.block(self.nearest_block(block, side, most)?),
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
        crate::cpu::prefetch(self.codes, self.coding.place(node).0 as u64);
        self.directory.prefetch(self.coding.block_of(node));
    }

    /// Starts to load the escapes near `node`, once [`Self::prefetch`] has had its time.
    #[inline(always)]
    pub fn prefetch_escape(&self, Node(node): Node) {
        if node < self.nodes {
            crate::cpu::prefetch(self.escapes, self.escape_rank(node));
        }
    }

    /// The string depth of the parent of `range`, or [`Self::least`] if that is more.
    #[inline(always)]
    pub fn parent_depth(&self, range: NodeRange) -> u64 {
        u64::from(self.get(range.start.0).max(self.get(range.end.0)))
    }

    /// The parent of `range` in the suffix tree, and its string depth. The root is its own parent.
    /// There is no answer if the array is too sparse to tell.
    #[inline(always)]
    pub fn parent(&self, range: NodeRange) -> Option<(NodeRange, u64)> {
        let (left, right) = (self.get(range.start.0), self.get(range.end.0));
        let depth = left.max(right);
        let (mut start, mut end) = (range.start.0, range.end.0);
        if depth <= self.coding.least() {
            let root = NodeRange::new(Node(0), Node(self.nodes));
            return (self.coding.least() == 0).then_some((root, 0));
        }
        if left == depth {
            start = self.nearest(start, Towards::Start, depth - 1);
        }
        if right == depth {
            end = self.nearest(end, Towards::End, depth - 1);
        }
        Some((NodeRange::new(Node(start), Node(end)), u64::from(depth)))
    }

    /// The length of the prefix that the keys of several nodes share, or [`Self::least`].
    pub fn depth(&self, range: NodeRange) -> u64 {
        let (mut node, mut depth) = (range.start.0 + 1, self.get(range.start.0 + 1));
        while depth > self.coding.least() {
            node = self.nearest(node, Towards::End, depth - 1);
            if node >= range.end.0 {
                break;
            }
            depth = self.get(node).min(depth - 1);
        }
        u64::from(depth.max(self.coding.least()))
    }

    /// The first node after `node` whose value is at most `most`, or the end.
    pub fn next_at_most(&self, Node(node): Node, most: u8) -> Node {
        Node(self.nearest(node, Towards::End, most))
    }

    /// Whether the tree of minima agrees with the values.
    pub fn minima_agree(&self) -> bool {
        let leaves = self.levels[0].iter().zip(0..).all(|(&least, block)| {
            let has = |most| self.scan(self.block(block), Towards::End, most).is_some();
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
    coding: Coding,
    nodes: u64,
    escaped: u64,
    pending: Vec<u8>,
    packer: IntPacker,
    directory: Vec<u8>,
    minima: Vec<u8>,
}

impl LcpWriter {
    pub fn new(nodes: u64, coding: Coding) -> Self {
        Self {
            coding,
            nodes,
            escaped: 0,
            pending: Vec::new(),
            packer: IntPacker::new(nodes),
            directory: Vec::new(),
            minima: Vec::new(),
        }
    }

    /// Adds the values of the next nodes.
    pub fn extend(&mut self, values: &[u8], codes: &mut Vec<u8>, escapes: &mut Vec<u8>) {
        let mut pending = std::mem::take(&mut self.pending);
        let (least, size) = (self.coding.least(), self.coding.block_nodes() as usize);
        pending.extend(values.iter().map(|&value| value.max(least)));
        let whole = pending.len() - pending.len() % size;
        for block in pending[..whole].chunks(size) {
            self.block(block, codes, escapes);
        }
        pending.drain(..whole);
        self.pending = pending;
    }

    fn block(&mut self, values: &[u8], codes: &mut Vec<u8>, escapes: &mut Vec<u8>) {
        self.packer.push(&mut self.directory, self.escaped);
        self.minima.extend(values.iter().min());
        let (coding, mut words) = (self.coding, [0u64; BLOCK_WORDS as usize]);
        let (mut escaped, mut count) = ([0; 64 * BLOCK_WORDS as usize], 0);
        for (node, &value) in (0..).zip(values) {
            let code = value.wrapping_sub(coding.floor).min(coding.escape());
            let (word, bit) = coding.place(node);
            words[word] |= u64::from(code) << bit;
            escaped[count] = value;
            count += usize::from(code == coding.escape());
        }
        let last = coding.place(values.len() as u64 - 1).0;
        codes.extend_from_slice(bytemuck::cast_slice(&words[..=last]));
        escapes.extend_from_slice(&escaped[..count]);
        self.escaped += count as u64;
    }

    /// Ends the array, and returns the escape directory and the tree of minima.
    pub fn finish(mut self, codes: &mut Vec<u8>, escapes: &mut Vec<u8>) -> (Vec<u8>, Vec<u8>) {
        let pending = std::mem::take(&mut self.pending);
        if !pending.is_empty() {
            self.block(&pending, codes, escapes);
        }
        self.packer.finish(&mut self.directory);
        let mut start = 0;
        for _ in self.coding.level_sizes(self.nodes).skip(1) {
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
        for sparse in [false, true] {
            assert_like_a_scan(Coding { floor: 9, sparse });
        }
    }

    fn assert_like_a_scan(coding: Coding) {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut draw = |_| match rng.u32(..4000) {
            0 => rng.u8(..8),
            1..1500 => rng.u8(20..),
            _ => rng.u8(8..25),
        };
        let values: Vec<u8> = (0..50_001).map(&mut draw).collect();
        let nodes = values.len() as u64;
        let (mut writer, mut codes, mut escapes) = (LcpWriter::new(nodes, coding), vec![], vec![]);
        for chunk in values.chunks(1000) {
            writer.extend(chunk, &mut codes, &mut escapes);
        }
        let (directory, minima) = writer.finish(&mut codes, &mut escapes);
        let words: Vec<u64> = codes.chunks(8).map(bytemuck::pod_read_unaligned).collect();
        let directory = Ints::parse(&directory).unwrap();
        let lcp = Lcp::new(nodes, coding, (&words, &escapes), directory, &minima).unwrap();
        assert!(lcp.minima_agree());
        for _ in 0..3000 {
            let (node, most) = (rng.u64(..nodes), rng.u8(coding.least()..30));
            let small = |&node: &u64| values[node as usize] <= most;
            assert_eq!(lcp.get(node), values[node as usize].max(coding.least()));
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
