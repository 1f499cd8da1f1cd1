//! A Bloom filter of the graph's k-mers, which rules out parts of a read without a search.
//!
//! A k-mer and its reverse complement are one entry, which is two bits of one word.

use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::{cpu, dna};

pub const WORDS: Tag = Tag::new("filter.words");

#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub k: u64,
    pub words: &'a [u64],
}

/// Where a k-mer's bits are.
#[derive(Clone, Copy, Default)]
pub struct FilterSlot {
    pub word: u64,
    pub bits: u64,
}

/// The k-mer that `word` begins with and its reverse complement, in the lowest bits.
#[inline(always)]
pub fn strands(word: u64, k: u64) -> (u64, u64) {
    let unused = 64 - 2 * k;
    (word >> unused, dna::reverse_complement(word) & !0 >> unused)
}

/// The hash of the k-mer that `word` begins with, which is that of its reverse complement too.
#[inline(always)]
pub fn hash(word: u64, k: u64) -> u64 {
    let (forward, reverse) = strands(word, k);
    forward.min(reverse).wrapping_mul(dna::SPREAD)
}

impl FilterSlot {
    /// The slot, among `words` words, of the k-mer that `word` begins with.
    #[inline(always)]
    pub fn new(word: u64, k: u64, words: usize) -> Self {
        Self::of_hash(hash(word, k), words)
    }

    #[inline(always)]
    pub fn of_hash(hash: u64, words: usize) -> Self {
        let scaled = u128::from(hash) * words as u128;
        let rest = scaled as u64;
        Self {
            word: (scaled >> 64) as u64,
            bits: 1 << (rest >> 58) | 1 << (rest >> 52 & 63),
        }
    }

    /// Whether the slot's `word` of a filter has its bits. It lacks one only if no walk spells the k-mer.
    #[inline(always)]
    pub fn is_set_in(self, word: u64) -> bool {
        self.bits & !word == 0
    }
}

impl<'a> Filter<'a> {
    /// The filter, if the index has one.
    pub fn open(file: &SectionReader<'a, '_>, k: u64) -> Result<Option<Self>, String> {
        let words = file.array(WORDS)?;
        ensure(words.is_empty() || (1..=32).contains(&k), WORDS)?;
        Ok((!words.is_empty()).then_some(Self { k, words }))
    }

    /// The slot of the k-mer with a [`hash`].
    #[inline(always)]
    pub fn slot(&self, hash: u64) -> FilterSlot {
        FilterSlot::of_hash(hash, self.words.len())
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: FilterSlot) {
        cpu::prefetch(self.words, slot.word);
    }
}
