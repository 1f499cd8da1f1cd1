//! A batch of reads, packed on both strands.

use std::ops::Range;

use crate::cpu::Cpu;
use crate::index::table::Lookup;
use crate::index::{NodeRange, View};
use crate::position::Site;
use crate::store::text::{Pattern, Text, Walker};
use crate::{bits, dna};

/// A maximal interval of one read without an unknown base, as offsets into the [`Strands`].
#[derive(Clone, Copy, Default)]
pub struct Fragment {
    pub read: usize,
    pub start: u64,
    pub end: u64,
}

/// What a search of one batch reads.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub cpu: Cpu,
    pub view: &'a View<'a>,
    pub strands: &'a Strands,
    pub min_length: u64,
}

impl Query<'_> {
    /// Backward search for `span` of the strands, which is exact up to the index's order.
    #[inline(always)]
    pub fn nodes(self, span: Range<u64>) -> Option<NodeRange> {
        let View { table, lf, .. } = self.view;
        if span.end - span.start >= table.k {
            let rest = span.start..span.end - table.k;
            match table.get(table.slot(self.strands.word_at(rest.end)), lf.nodes) {
                Lookup::Found(nodes) => return self.prepend(rest, nodes),
                Lookup::Absent => return None,
                Lookup::Unlisted => {}
            }
        }
        self.prepend(span, lf.root())
    }

    /// LF steps from `nodes` with the bases of `span`, last one first.
    #[inline(always)]
    pub fn prepend(self, span: Range<u64>, mut nodes: NodeRange) -> Option<NodeRange> {
        for at in span.rev() {
            nodes = self.view.lf.step(nodes, self.strands.base(at))?;
        }
        Some(nodes)
    }
}

/// The reads end to end, each from a word boundary, and then the reverse complement of it all. As
/// in the text, the interval `a..b` mirrors `len - b..len - a`.
#[derive(Default)]
pub struct Strands {
    pub words: Vec<u64>,
    pub len: u64,
    /// Where each read starts.
    pub starts: Vec<u64>,
    /// The fragments that are long enough to hold a seed, in order.
    pub fragments: Vec<Fragment>,
}

impl Strands {
    /// Replaces the reads. Fragments shorter than `min_length`, which is not 0, are left out.
    #[inline(always)]
    pub fn pack(
        &mut self,
        cpu: Cpu,
        reads: impl Iterator<Item = impl AsRef<[u8]>>,
        min_length: u64,
    ) {
        self.words.clear();
        self.starts.clear();
        self.fragments.clear();
        for (read, letters) in reads.enumerate() {
            let (letters, first) = (letters.as_ref(), 32 * self.words.len() as u64);
            self.starts.push(first);
            let mut start = first;
            let mut cut = |end: u64| {
                if end - start >= min_length {
                    self.fragments.push(Fragment { read, start, end });
                }
                start = end + 1;
            };
            let (chunks, tail) = letters.as_chunks::<32>();
            for chunk in chunks {
                let (word, unknown) = cpu.pack(chunk);
                bits::ones(unknown.into()).for_each(|i| cut(32 * self.words.len() as u64 + i));
                self.words.push(word);
            }
            if !tail.is_empty() {
                let mut last = [b'A'; 32];
                match letters.last_chunk() {
                    Some(chunk) => last = *chunk,
                    None => last[32 - tail.len()..].copy_from_slice(tail),
                }
                let ((word, unknown), excess) = (cpu.pack(&last), 32 - tail.len());
                bits::ones(u64::from(unknown >> excess))
                    .for_each(|i| cut(32 * self.words.len() as u64 + i));
                self.words.push(word << (2 * excess));
            }
            cut(first + letters.len() as u64);
        }
        let count = self.words.len();
        self.len = 64 * count as u64;
        // Two more words keep every word that is read within the slice.
        self.words.resize(2 * count + 2, 0);
        let (forward, reverse) = self.words.split_at_mut(count);
        for (mirror, &word) in reverse.iter_mut().zip(forward.iter().rev()) {
            *mirror = dna::reverse_complement(word);
        }
    }

    #[inline(always)]
    pub fn base(&self, at: u64) -> u8 {
        dna::base(&self.words, at)
    }

    /// Starts to load both strands around `at`.
    #[inline(always)]
    pub fn prefetch(&self, at: u64) {
        crate::cpu::prefetch(&self.words, at / 32);
        crate::cpu::prefetch(&self.words, self.len.wrapping_sub(at) / 32);
    }

    /// Whether an interval that ends at `end` is on the reverse strand.
    #[inline(always)]
    pub fn is_mirrored(&self, end: u64) -> bool {
        end > self.len / 2
    }

    /// The 32 bases from `at` on.
    #[inline(always)]
    pub fn word_at(&self, at: u64) -> u64 {
        dna::word_at(&self.words, at)
    }

    /// The same bases on the other strand.
    #[inline(always)]
    pub fn mirror(&self, span: Range<u64>) -> Range<u64> {
        self.len - span.end..self.len - span.start
    }

    /// The bases of `span`, to be followed through the text.
    #[inline(always)]
    pub fn pattern(&self, span: Range<u64>) -> Pattern<'_> {
        Pattern {
            words: &self.words,
            at: span.start,
            end: span.end,
        }
    }

    /// Extends to the left, into `span`, a match that begins at its end and at each of `sites`.
    /// Returns where the longest such matches begin, and leaves their first sites in `sites`.
    #[inline(always)]
    pub fn extend_left(
        &self,
        text: &Text,
        span: Range<u64>,
        walker: &mut Walker,
        sites: &mut Vec<Site>,
    ) -> u64 {
        let pattern = self.pattern(self.mirror(span));
        sites.iter_mut().for_each(|site| *site = text.flip(*site));
        let reached = walker.extend(text, pattern, sites);
        sites.iter_mut().for_each(|site| *site = text.flip(*site));
        self.len - reached
    }
}
