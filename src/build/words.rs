//! The labels of the short walks from each site.
//!
//! Such a label is a *word*. Most sites have one, and a site just before a SNP has two. Words sort the
//! starts into buckets, and the filter is made of them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::junctions::Junctions;
use super::sieve::{STRIDE, Sieve};
use crate::position::Site;
use crate::store::text::Text;
use crate::{bits, dna};

/// Up to 24 bases in the highest bits, two bits each, and their number in the second byte. The lowest
/// byte is left for others to use. `GAT` is 10 00 11 and then zeros: `0x8c00_0000_0000_0300`.
///
/// So words sort as numbers. One that is shorter than was asked for has reached a tip, and sorts before
/// its extensions as if it had an end marker: `GATA` has the same bases as `GAT`, but a greater length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(pub u64);

/// A mask of the first `len` bases of a word: for 3 bases, the highest 6 bits.
#[inline(always)]
fn first_bases(len: u64) -> u64 {
    !(!0 >> (2 * len))
}

impl Word {
    pub const MAX_LEN: u64 = 24;
    const EMPTY: Self = Self(0);

    /// The first `len` of `bases`.
    #[inline(always)]
    pub fn new(bases: u64, len: u64) -> Self {
        Self(bases & first_bases(len) | len << 8)
    }

    #[inline(always)]
    pub fn len(self) -> u64 {
        self.0 >> 8 & 0xff
    }

    #[inline(always)]
    pub fn bases(self) -> u64 {
        self.0 & first_bases(Self::MAX_LEN)
    }

    /// The number of the first `len` bases, padded with A, among all words of that length. For `GAT`
    /// and 2, that of `GA`: 0b10_00.
    #[inline(always)]
    pub fn rank(self, len: u64) -> usize {
        (self.0 >> (64 - 2 * len)) as usize
    }

    /// The word cut to at most `len` bases.
    #[inline(always)]
    pub fn prefix(self, len: u64) -> Self {
        Self::new(self.0, self.len().min(len))
    }

    /// The length of the common prefix. `GAT` xor `GAC` is 00 00 10: four leading zeros, so two bases.
    #[inline(always)]
    pub fn common(self, other: Self) -> u64 {
        u64::from((self.0 ^ other.0).leading_zeros() / 2)
            .min(self.len())
            .min(other.len())
    }

    /// The word with `base` before it, cut to `max_len` bases: C, `GAT` and 3 give `CGA`.
    #[inline(always)]
    fn prepend(self, base: u8, max_len: u64) -> Self {
        Self::new(
            u64::from(base) << 62 | self.0 >> 2,
            max_len.min(self.len() + 1),
        )
    }

    /// The word with the first `count` of `bases` after it.
    #[inline(always)]
    fn append(self, bases: u64, count: u64) -> Self {
        Self::new(self.bases() | bases >> (2 * self.len()), self.len() + count)
    }
}

/// One site has more words than are worth listing.
pub struct TooMany;

/// Lists the distinct words of one length, site by site.
pub struct Speller<'a> {
    junctions: &'a Junctions<'a>,
    len: u64,
    words: Vec<Word>,
    /// Walks to follow further: the label so far, and the site that comes next.
    open: Vec<(Word, Site)>,
    seen: FxHashSet<(Word, Site)>,
}

impl<'a> Speller<'a> {
    /// The most words of one site that are listed, where they are longer than 8 bases.
    const MAX_WORDS: usize = 1 << 18;
    /// The branches that are followed before looking out for walks that meet again.
    const UNWATCHED: usize = 64;

    pub fn new(junctions: &'a Junctions<'a>, len: u64) -> Self {
        Self {
            junctions,
            len,
            words: Vec::new(),
            open: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    pub fn word_len(&self) -> u64 {
        self.len
    }

    /// Follows the open walks to `len` bases, and adds their labels to the words.
    #[inline(always)]
    fn follow(&mut self, len: u64) -> Result<(), TooMany> {
        let text = &self.junctions.text;
        let mut branches = 0;
        while let Some(walk @ (word, site)) = self.open.pop() {
            branches += 1;
            if branches > Self::UNWATCHED {
                if self.len > 8 && self.seen.len() + self.words.len() > Self::MAX_WORDS {
                    (self.seen, self.open) = Default::default();
                    return Err(TooMany);
                }
                if !self.seen.insert(walk) {
                    continue;
                }
            }
            let count = (self.junctions.run(site) + 1).min(len - word.len());
            let word = word.append(dna::word_at(text.bases, site.0), count);
            let waiting = self.open.len();
            if word.len() < len {
                text.successors(site + count - 1)
                    .for_each(|(next, _)| self.open.push((word, next)));
            }
            if self.open.len() == waiting {
                self.words.push(word);
            }
        }
        if branches > Self::UNWATCHED {
            self.seen = FxHashSet::default();
        }
        Ok(())
    }

    /// The words of `site`, in order.
    pub fn words(&mut self, site: Site) -> Result<&[Word], TooMany> {
        self.words.clear();
        self.open.push((Word::EMPTY, site));
        self.follow(self.len)?;
        if self.words.len() > 1 {
            self.words.sort_unstable();
            self.words.dedup();
        }
        Ok(&self.words)
    }

    /// Visits each of `sites` with its words, in order. It goes backwards, so that a site's words
    /// mostly follow from the next site's by a shift.
    #[inline(always)]
    pub fn scan(
        &mut self,
        sites: Range<Site>,
        mut visit: impl FnMut(Site, &[Word]),
    ) -> Result<(), TooMany> {
        let (text, len) = (&self.junctions.text, self.len);
        if sites.end.0 < text.len {
            self.words(sites.end)?;
        }
        for site in (sites.start.0..sites.end.0).rev().map(Site) {
            let junction = self.junctions.contains(site);
            if junction {
                if !text.continues(site) {
                    self.words.clear();
                }
                text.jumps_from(site)
                    .for_each(|jump| self.open.push((Word::EMPTY, jump.target())));
                self.follow(len - 1)?;
                if self.words.is_empty() {
                    self.words.push(Word::EMPTY);
                }
            }
            let base = text.base(site);
            if let [word] = &mut self.words[..] {
                *word = word.prepend(base, len);
            } else {
                self.words
                    .iter_mut()
                    .for_each(|word| *word = word.prepend(base, len));
                if junction {
                    self.words.sort_unstable();
                }
                self.words.dedup();
            }
            visit(site, &self.words);
        }
        Ok(())
    }

    /// Like [`Self::scan`], but it may leave out the sites that `sieve` rules out.
    #[inline(always)]
    pub fn scan_sifted(
        &mut self,
        sites: Range<Site>,
        sieve: &Sieve,
        mut visit: impl FnMut(Site, &[Word]),
    ) -> Result<(), TooMany> {
        for first in (sites.start.0..sites.end.0).step_by(STRIDE as usize) {
            for site in bits::ones(sieve.sift(Site(first))).map(|offset| Site(first + offset)) {
                if site >= sites.end {
                    break;
                } else if self.junctions.run(site) + 1 >= self.len {
                    let bases = dna::word_at(self.junctions.text.bases, site.0);
                    visit(site, &[Word::new(bases, self.len)]);
                } else if let Ok(words) = self.words(site) {
                    visit(site, words);
                } else {
                    // A scan shares work between sites, so it can spell what is too much alone.
                    return self.scan(site..sites.end, visit);
                }
            }
        }
        Ok(())
    }
}

/// The sites that a thread scans at a time.
pub const CHUNK: u64 = 1 << 16;

/// The sites of one chunk of `text`.
pub fn chunk(text: &Text, chunk: u64) -> Range<Site> {
    Site(chunk * CHUNK)..Site(((chunk + 1) * CHUNK).min(text.len))
}

/// The most words that are worth listing for a whole text.
pub fn max_total(text: &Text) -> u64 {
    8 * text.len + (1 << 20)
}

/// The greatest `k` for which 4^k is at most `n`.
pub fn log4(n: u64) -> u64 {
    u64::from(n.max(1).ilog2() / 2)
}

/// The length of the patterns in the table of a text: there is one for every 16 to 64 sites.
pub fn table_k(text_len: u64) -> u64 {
    log4(text_len / 16).clamp(1, 13)
}
