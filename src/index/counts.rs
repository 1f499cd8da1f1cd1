//! Counting the distinct positions in a range without locating them.
//!
//! These are the paper's arrays `A`, a node's positions beyond the first, and `R`, the positions of
//! the subtree that starts at a node which its earlier siblings have too. Both are mostly zero, so
//! each block of nodes lists its other entries as tokens, most of one byte, after a running sum.

use super::range::NodeRange;
use crate::bits::{IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::position::Node;
use crate::{cpu, varint};

pub const TOKENS: Tag = Tag::new("counts.tokens");
pub const DIRECTORY: Tag = Tag::new("counts.dir");

const BLOCK: u64 = 128;

// A token is a varint: the nodes since the block's last token, then three bits of kind. Kinds
// below `LONG_R` are a value of `R`, less one. After a long kind, the value follows as a varint.
const LONG_R: u64 = 5;
const ONE_A: u64 = 6;
const LONG_A: u64 = 7;

#[derive(Clone, Copy)]
pub struct Counts<'a> {
    /// For each block, and for the end, two entries: the sum of `1 + A - R` over the nodes before
    /// it, and the offset of its tokens.
    pub directory: Ints<'a>,
    pub tokens: &'a [u8],
}

impl<'a> Counts<'a> {
    pub fn open(file: &SectionReader<'a, '_>, nodes: u64) -> Result<Self, String> {
        let (directory, tokens) = (file.ints(DIRECTORY)?, file.array(TOKENS)?);
        ensure(
            directory.len() == 2 * (nodes.div_ceil(BLOCK) + 1),
            DIRECTORY,
        )?;
        Ok(Self { directory, tokens })
    }

    /// The start of the block that has `node`.
    #[inline(always)]
    fn scan(&self, Node(node): Node) -> Scan<'a> {
        let entry = node / BLOCK * 2;
        let [sum, start] = self.directory.pair(entry);
        let span = start as usize..self.directory.get(entry + 3) as usize;
        Scan {
            tokens: self.tokens.get(span).unwrap_or_default(),
            at: 0,
            sum,
        }
    }

    /// The number of distinct positions in `range`, which is a node of the suffix tree.
    #[inline(always)]
    pub fn count(&self, range: NodeRange) -> u64 {
        // The sink, node 0, has no position.
        let start = range.start.max(Node(1));
        let mut scan = self.scan(start);
        let (before, shared) = scan.sum_before(start);
        if start.0 / BLOCK != range.end.0 / BLOCK {
            scan = self.scan(range.end);
        }
        let through = scan.sum_before(range.end).0;
        through.wrapping_sub(before).wrapping_add(shared)
    }

    #[inline(always)]
    pub fn prefetch_directory(&self, Node(node): Node) {
        self.directory.prefetch(node / BLOCK * 2);
    }

    /// Starts to load the tokens of `node`, once [`Self::prefetch_directory`] has had its time.
    #[inline(always)]
    pub fn prefetch_tokens(&self, Node(node): Node) {
        cpu::prefetch(self.tokens, self.directory.get(node / BLOCK * 2 + 1));
    }
}

/// A place among the tokens of a block.
struct Scan<'a> {
    /// Those that are still to come, and the offset in the block of the one before them.
    tokens: &'a [u8],
    at: u64,
    /// The block's entry of the directory, plus `A - R` of the tokens that are past.
    sum: u64,
}

impl Scan<'_> {
    /// Moves on to `node`. Returns the sum of `1 + A - R` before it, and its own `R`.
    #[inline(always)]
    fn sum_before(&mut self, Node(node): Node) -> (u64, u64) {
        let (offset, mut rest) = (node % BLOCK, self.tokens);
        while let Some(token) = varint::take(&mut rest) {
            let kind = token & 7;
            let value = match kind {
                LONG_R | LONG_A => varint::take(&mut rest).unwrap_or(0),
                _ => kind % ONE_A + 1,
            };
            let (at, is_r) = (self.at + (token >> 3), kind <= LONG_R);
            if at >= offset {
                let own = if at == offset && is_r { value } else { 0 };
                return (self.sum.wrapping_add(offset), own);
            }
            self.sum = (self.sum).wrapping_add(if is_r { value.wrapping_neg() } else { value });
            (self.tokens, self.at) = (rest, at);
        }
        (self.sum.wrapping_add(offset), 0)
    }
}

/// Writes what [`Counts`] reads, node by node.
pub struct CountsWriter {
    packer: IntPacker,
    nodes: u64,
    last_token: u64,
    sum: u64,
    bytes: u64,
}

impl CountsWriter {
    /// Neither the sums nor the bytes of the tokens may pass `bound`.
    pub fn new(bound: u64) -> Self {
        Self {
            packer: IntPacker::new(bound),
            nodes: 0,
            last_token: 0,
            sum: 0,
            bytes: 0,
        }
    }

    /// Adds a node with the entries `shared` of `R` and `extra` of `A`.
    #[inline(always)]
    pub fn push(&mut self, shared: u64, extra: u64, directory: &mut Vec<u8>, tokens: &mut Vec<u8>) {
        if self.nodes.is_multiple_of(BLOCK) {
            self.start_block(directory);
        }
        if shared > 0 {
            self.token((shared - 1).min(LONG_R), shared, tokens);
        }
        if extra > 0 {
            self.token(if extra == 1 { ONE_A } else { LONG_A }, extra, tokens);
        }
        self.sum = self.sum + 1 + extra - shared;
        self.nodes += 1;
    }

    fn start_block(&mut self, directory: &mut Vec<u8>) {
        self.packer.push(directory, self.sum);
        self.packer.push(directory, self.bytes);
        self.last_token = self.nodes;
    }

    #[inline(always)]
    fn token(&mut self, kind: u64, value: u64, tokens: &mut Vec<u8>) {
        let before = tokens.len();
        varint::push(tokens, (self.nodes - self.last_token) << 3 | kind);
        if matches!(kind, LONG_R | LONG_A) {
            varint::push(tokens, value);
        }
        self.last_token = self.nodes;
        self.bytes += (tokens.len() - before) as u64;
    }

    pub fn finish(mut self, directory: &mut Vec<u8>) {
        self.start_block(directory);
        self.packer.finish(directory);
    }
}
