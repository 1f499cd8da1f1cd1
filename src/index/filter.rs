//! A Bloom filter of the graph's k-mers, which rules out stretches of a read without a search.
//!
//! A k-mer and its reverse complement are one entry, which is two bits of one word.

use crate::cpu;

#[derive(Clone, Copy)]
pub struct Filter<'a> {
    pub k: u64,
    pub words: &'a [u64],
}

/// Where a k-mer's bits are.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub word: u64,
    pub bits: u64,
}

impl Slot {
    /// The slot, among `words` words, of the k-mer that is `forward` on one strand and `reverse` on
    /// the other; both are in the lowest bits.
    #[inline(always)]
    pub fn new(forward: u64, reverse: u64, words: usize) -> Self {
        // 2^64 divided by the golden ratio.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = forward.min(reverse).wrapping_mul(SPREAD);
        let scaled = u128::from(hash) * words as u128;
        let rest = scaled as u64;
        Self {
            word: (scaled >> 64) as u64,
            bits: 1 << (rest >> 58) | 1 << (rest >> 52 & 63),
        }
    }
}

impl Filter<'_> {
    /// The slot of the k-mer that the word `forward` begins with; `reverse` begins with its reverse
    /// complement. The slot starts to load.
    #[inline(always)]
    pub fn prefetch(&self, forward: u64, reverse: u64) -> Slot {
        let unused = 64 - 2 * self.k;
        let slot = Slot::new(forward >> unused, reverse >> unused, self.words.len());
        cpu::prefetch(self.words, slot.word);
        slot
    }

    /// False only if no walk spells the slot's k-mer.
    #[inline(always)]
    pub fn may_contain(&self, slot: Slot) -> bool {
        self.words[slot.word as usize] & slot.bits == slot.bits
    }
}
