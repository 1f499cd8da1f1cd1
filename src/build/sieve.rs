//! Finding the few sites that may have a word in some consecutive buckets.
//!
//! Under a tight limit on memory, or in one of many shards, a pass wants a small share of all words.
//! Spelling all the others would be most of its time, and a site's first few bases rule most out.

use std::ops::Range;

use super::junctions::Junctions;
use crate::dna;
use crate::position::Site;

/// The bases that are looked at. More would fit the buckets better, but meet more junctions.
const MOST_BASES: u64 = 4;
/// The sites that are sifted at a time.
pub const STRIDE: u64 = 16;

pub struct Sieve<'a> {
    junctions: &'a Junctions<'a>,
    bases: u64,
    /// The wanted values of those bases, and of the first alone, as numbers.
    prefixes: Range<u32>,
    firsts: Range<u32>,
}

impl<'a> Sieve<'a> {
    /// A sieve for some `buckets`, not none, which `prefix_len` bases choose.
    pub fn new(junctions: &'a Junctions<'a>, buckets: &Range<usize>, prefix_len: u64) -> Self {
        let cut_to = |bases: u64| {
            let cut = |bucket: usize| (bucket >> (2 * (prefix_len - bases))) as u32;
            cut(buckets.start)..cut(buckets.end - 1) + 1
        };
        let bases = prefix_len.min(MOST_BASES);
        Self {
            junctions,
            bases,
            prefixes: cut_to(bases),
            firsts: cut_to(1),
        }
    }

    /// A bit for each of the [`STRIDE`] sites from `first` on, set if it may have a wanted word.
    ///
    /// Take the buckets from `GATT` to `GCAA`, and the text `GAAC`. Its first site is ruled out,
    /// unless a junction lets a walk leave those four sites. Then all that is known is the `G`.
    #[inline(always)]
    pub fn sift(&self, first: Site) -> u64 {
        let text = dna::word_at(self.junctions.text.bases, first.0);
        let (mut by_prefix, mut by_first) = (0, 0);
        for i in 0..STRIDE {
            let bases = (text << (2 * i) >> 32) as u32;
            let prefix = bases >> (32 - 2 * self.bases);
            by_prefix |= u64::from(self.prefixes.contains(&prefix)) << i;
            by_first |= u64::from(self.firsts.contains(&(bases >> 30))) << i;
        }
        let marks = self.junctions.marks_from(first);
        let may_leave = (0..self.bases - 1).fold(0, |near, step| near | marks >> step);
        by_prefix | by_first & may_leave
    }
}
