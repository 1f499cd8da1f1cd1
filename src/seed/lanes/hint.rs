//! Finding a seed in the text alone, from a hint of where it lies.
//!
//! A hint comes from an anchor, or from the seed before: after a wrong base, a read most likely goes on
//! near where it was. A hint may be wrong, and a match that it leads to may be one of several. So a match
//! counts only if it contains a *unique k-mer*: one that the [marks](crate::index::repeats) show to be
//! spelled from no other site. Every match with that k-mer goes through the same site. So just one seed
//! contains it, and walking both ways from the site gives that seed's ends and all its starts.
//!
//! Lanes go from right to left, which is onwards on the reverse strand. Offsets in this file are of that
//! strand, unless a comment says otherwise.

use crate::index::anchors;
use crate::index::repeats::{self, Repeats};
use crate::position::Site;
use crate::seed::occurrences::SiteFinder;
use crate::seed::strands::{Fragment, Query};
use crate::store::text::{Head, Text};
use crate::{bits, dna};

/// A hint is moved to where the read and the text share so many bases. It is a power of two.
const SHARED: u64 = 16;
/// The offsets of a word of the read at which those may start.
pub const STARTS_PER_WORD: u64 = 32 - SHARED + 1;
/// They are looked for up to so many sites before the hint, and one less after it, since insertions and
/// deletions move them.
const DRIFT: u64 = 8;
/// The most bases that are likely to lie between a hint and its match.
const LIKELY_SKIP: u64 = 48;
/// An anchor is first compared from its read's end if that is no further away than this.
const NEAR_END: u64 = 96;

/// An offset, and a site that may spell the read from there.
#[derive(Clone, Copy, Default)]
pub struct Hint {
    pub at: u64,
    pub site: Site,
}

/// A match that contains a unique k-mer.
#[derive(Clone, Copy, Default)]
pub struct UniqueMatch {
    /// Where it was found, and how far it goes from there without a jump.
    pub hint: Hint,
    pub head: Head,
    /// Where the unique k-mer begins, and its length.
    kmer: Hint,
    kmer_len: u64,
}

/// How many bases a hint must match. They are a window's first on the forward strand.
#[inline(always)]
fn required_len(query: Query) -> u64 {
    query.min_length.min(repeats::LONG)
}

/// Where those bases of the `window`, which is of the forward strand, begin on the reverse strand.
#[inline(always)]
pub fn offset_for(query: Query, window: u64) -> u64 {
    query.strands.len - window - required_len(query)
}

/// The inverse of [`offset_for`], which is a mirroring and so its own inverse.
#[inline(always)]
pub fn window_for(query: Query, at: u64) -> u64 {
    offset_for(query, at)
}

impl Hint {
    /// The last base that a walk has matched.
    #[inline(always)]
    pub fn at_last_match(Head { at, site }: Head) -> Self {
        Self { at: at - 1, site }
    }

    /// The hint for offset `at`, if the read has no insertion or deletion on the way.
    #[inline(always)]
    pub fn for_offset(self, at: u64) -> Self {
        let site = Site((self.site.0 + at).saturating_sub(self.at));
        Self { at, site }
    }

    /// The hint for the first of the next [`STARTS_PER_WORD`] offsets at which a site nearby spells
    /// [`SHARED`] bases of the `strands`, and for the last such site. If there is none, it is this hint for
    /// the offset after those. It compiles to vector instructions, without a branch on what it finds.
    #[inline(always)]
    pub fn next_shared(self, text: &[u64], strands: &[u64]) -> Self {
        const STARTS: u64 = 0x5555_5555_5555_5555 << (64 - 2 * STARTS_PER_WORD);
        /// It reads as the offset after all those, with no drift, and so loses to any of them.
        const NONE: u64 = 1 << (62 - 2 * STARTS_PER_WORD) | DRIFT;
        let first = self.site.0.saturating_sub(DRIFT);
        let [high, low] = [first, first + 32].map(|site| dna::word_at(text, site));
        let read = dna::word_at(strands, self.at);
        // For each shift of the text, a word has a one at every such offset, and the shift in its lowest
        // bits. Bases go from the highest bits down, so the greatest word has the first offset.
        let mut best = NONE as i64;
        for shift in 0..2 * DRIFT {
            let mut differs = (high << (2 * shift) | low >> 1 >> (63 - 2 * shift)) ^ read;
            differs |= differs >> 1;
            // A base gets a one if any of the 2 from there differs, then any of the 4, and so on.
            for doubling in 0..SHARED.ilog2() {
                differs |= differs << (2 << doubling);
            }
            best = best.max((!differs & STARTS | shift) as i64);
        }
        let (offset, shift) = (
            u64::from(best.leading_zeros() / 2),
            best as u64 % (2 * DRIFT),
        );
        let (at, site) = (self.at + offset, Site(first + shift + offset));
        Self { at, site }
    }

    /// Whether the text spells the read's k-mer from here, and that k-mer is unique.
    #[inline(always)]
    pub fn is_unique(self, query: Query, marks: &Repeats) -> bool {
        let (text, Site(site), len) = (&query.view.text, self.site, marks.short_len);
        let differences = dna::word_at(text.bases, site) ^ query.strands.word_at(self.at);
        let stops = bits::short_word_at(text.stops, site + 1) & ((1 << (len - 1)) - 1);
        (differences >> (64 - 2 * len) | stops == 0) & !bits::get(marks.short, site)
    }

    /// For how many bases the read agrees with the text from here on, without a jump.
    #[inline(always)]
    fn common_len(self, query: Query, fragment: Fragment) -> u64 {
        let pattern = (query.strands).pattern(self.at..query.strands.len - fragment.start);
        pattern.common_len(&query.view.text, self.site)
    }

    /// The match of `len` bases from here, whose unique k-mer begins `kmer_offset` bases into it.
    #[inline(always)]
    fn unique_match(self, len: u64, kmer_offset: u64, kmer_len: u64) -> UniqueMatch {
        let (at, site) = (self.at + len, self.site + (len - 1));
        UniqueMatch {
            hint: self,
            head: Head { at, site },
            kmer: self.for_offset(self.at + kmer_offset),
            kmer_len,
        }
    }

    /// The match from here, if this is an anchor that the read has. An anchor is unique.
    #[inline(always)]
    pub fn confirm_anchor(self, query: Query, fragment: Fragment) -> Option<UniqueMatch> {
        let len = self.common_len(query, fragment);
        (len >= anchors::LEN).then(|| self.unique_match(len, 0, anchors::LEN))
    }

    /// The same hint at the read's end, if that is near.
    #[inline(always)]
    pub fn at_end(self, query: Query, fragment: Fragment) -> Option<Self> {
        let at = query.strands.len - fragment.end;
        let hint = self.for_offset(at);
        (self.at - at <= NEAR_END.min(self.site.0)).then_some(hint)
    }

    /// As [`Self::confirm_anchor`], if the read agrees with the text all the way from its end to here. Then
    /// the match ends with the read, and the text's other strand need not be loaded to find that out.
    #[inline(always)]
    pub fn confirm_from_end(self, query: Query, fragment: Fragment) -> Option<UniqueMatch> {
        let start = self.at_end(query, fragment)?;
        let (behind, len) = (self.at - start.at, start.common_len(query, fragment));
        (len >= behind + anchors::LEN).then(|| self.unique_match(len - behind, 0, anchors::LEN))
    }

    /// The match from here, if it is long enough and has a unique k-mer. The error is the hint one
    /// base past its end.
    #[inline(always)]
    pub fn confirm(
        self,
        query: Query,
        marks: &Repeats,
        fragment: Fragment,
    ) -> Result<UniqueMatch, Self> {
        let len = self.common_len(query, fragment);
        match marks.unique_within(self.site, len) {
            Some((offset, kmer_len)) if len >= required_len(query) => {
                Ok(self.unique_match(len, offset, kmer_len))
            }
            _ => Err(self.for_offset(self.at + len + 1)),
        }
    }

    /// Starts to load what a match from here reads first, in both directions. Onwards it has at most
    /// `len` bases.
    #[inline(always)]
    pub fn prefetch(self, text: &Text, marks: &Repeats, len: u64) {
        marks.prefetch(self.site);
        text.prefetch_walk(self.site, len);
        text.prefetch_jump_directory(self.site);
        // A match that is found further on is followed back from there.
        text.prefetch_short_walk(text.flip(self.site + LIKELY_SKIP));
    }
}

impl UniqueMatch {
    /// The forward offset of a unique k-mer of the match, which goes up to `end` on the forward strand.
    /// It is the match's last k-mer if that is unique too, which leaves the smallest gap.
    #[inline(always)]
    pub fn last_unique_kmer(&self, query: Query, marks: &Repeats, end: u64) -> u64 {
        let last = self.kmer.for_offset(query.strands.len - end);
        if last.at < self.kmer.at && last.is_unique(query, marks) {
            end - marks.short_len
        } else {
            query.strands.len - self.kmer.at - self.kmer_len
        }
    }

    /// Where the match ends on the forward strand.
    #[inline(always)]
    pub fn right_end(&self, query: Query, fragment: Fragment, finder: &mut SiteFinder) -> u64 {
        let (text, strands) = (&query.view.text, query.strands);
        let (at, site) = (strands.len - self.kmer.at, text.flip(self.kmer.site));
        let head = (strands.pattern(at..fragment.end)).slide(text, Head { at, site });
        if head.at == fragment.end || !text.may_jump(head.site) {
            return head.at;
        }
        finder.sites.clear();
        finder.sites.push(head.site);
        let rest = strands.pattern(head.at..fragment.end);
        finder.walker.extend(text, rest, &mut finder.sites)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dna::Packed;

    #[test]
    fn the_next_shared_bases_are_those_that_a_comparison_at_each_site_finds() {
        let (mut rng, mut found) = (fastrand::Rng::with_seed(6), 0);
        for _ in 0..3000 {
            let text = [0; 8].map(|_| rng.u64(..));
            let (at, site) = (rng.u64(..40), Site(rng.u64(50..100)));
            // After some other bases, the read spells the text from near the hint for a while.
            let (skipped, mut read) = (rng.u64(..24), Packed::default());
            let first = site.0 + skipped + rng.u64(..24) - 12;
            read.extend(&[rng.u64(..), rng.u64(..)], 0..at + skipped, false);
            read.extend(&text, first..first + rng.u64(12..24), false);
            read.extend(&[rng.u64(..)], 0..32, false);

            let shares = |&(at, site): &(u64, u64)| {
                (0..SHARED).all(|i| dna::base(read.words(), at + i) == dna::base(&text, site + i))
            };
            let nearby = |i| {
                (site.0 + i - DRIFT..site.0 + i + DRIFT)
                    .rev()
                    .map(move |it| (at + i, it))
            };
            let expected = (0..STARTS_PER_WORD).flat_map(nearby).find(shares);
            found += u32::from(expected.is_some());
            let past = (at + STARTS_PER_WORD, site.0 + STARTS_PER_WORD);
            let next = Hint { at, site }.next_shared(&text, read.words());
            assert_eq!((next.at, next.site.0), expected.unwrap_or(past));
        }
        assert!((500..2500).contains(&found), "{found}");
    }
}
