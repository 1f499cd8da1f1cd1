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

use std::ops::Range;

use crate::index::anchors;
use crate::index::repeats::{self, Repeats};
use crate::position::Site;
use crate::seed::occurrences::SiteFinder;
use crate::seed::strands::{Fragment, Query, Strands};
use crate::store::text::{Head, Text};
use crate::{bits, dna};

/// The bases that must agree for a hint to be moved to a site.
const COMPARED: u64 = 8;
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

    /// A hint for the same offset whose site spells the first few bases: this one, or one nearby.
    #[inline(always)]
    fn corrected(self, text: &Text, strands: &Strands) -> Option<Self> {
        /// How far it looks to each side.
        const DRIFT: u64 = 16;
        const LOW_BITS: u64 = 0x5555_5555_5555_5555;
        let wanted = strands.word_at(self.at);
        if (dna::word_at(text.bases, self.site.0) ^ wanted) >> (64 - 2 * COMPARED) == 0 {
            return Some(self);
        }
        // All 32 sites at once: base `i` of the read, repeated through a word, is compared with the
        // text moved `i` bases on. A site whose two bits stay zero agrees in every one. To find GA
        // in TGAC, that is TGAC ^ GGGG and GAC. ^ AAAA, which are both zero at the second base.
        let first = self.site.0.saturating_sub(DRIFT);
        let [high, low] = [first, first + 32].map(|site| dna::word_at(text.bases, site));
        let mut differences = 0;
        for i in 0..COMPARED {
            let moved = high << (2 * i) | low >> 1 >> (63 - 2 * i);
            differences |= moved ^ ((wanted >> (62 - 2 * i) & 3) * LOW_BITS);
        }
        let agreeing = !(differences | differences >> 1) & LOW_BITS;
        let site = Site(first + u64::from(agreeing.leading_zeros() / 2));
        (agreeing != 0).then_some(Self { site, ..self })
    }

    /// Whether the text spells the read's k-mer from here, and that k-mer is unique.
    #[inline(always)]
    pub fn is_unique(self, query: Query, marks: &Repeats) -> bool {
        let (text, Site(site), len) = (&query.view.text, self.site, marks.short_len);
        let differences = dna::word_at(text.bases, site) ^ query.strands.word_at(self.at);
        let stops = bits::short_word_at(text.stops, site + 1) & ((1 << (len - 1)) - 1);
        (differences >> (64 - 2 * len) | stops == 0) & !bits::get(marks.short, site)
    }

    /// The same hint up to `most` bases earlier, as far as the bases agree.
    #[inline(always)]
    fn moved_back(self, text: &Text, strands: &Strands, most: u64) -> Self {
        let most = most.min(self.site.0);
        let (at, site) = (self.at - most, self.site - most);
        let differences = dna::word_at(text.bases, site.0) ^ strands.word_at(at);
        let agreeing = (differences >> 1 >> (63 - 2 * most)).trailing_zeros() / 2;
        let by = most.min(agreeing.into());
        let (at, site) = (self.at - by, self.site - by);
        Self { at, site }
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

    /// Looks nearby for a unique match from the first of `offsets`. Each further one of the `tries` is
    /// from past the next mismatch.
    #[inline(always)]
    pub fn find_match(
        mut self,
        query: Query,
        marks: &Repeats,
        fragment: Fragment,
        offsets: Range<u64>,
        tries: u32,
    ) -> Option<UniqueMatch> {
        let (text, strands) = (&query.view.text, query.strands);
        let (mut at, mut skipped) = (offsets.start, 0);
        for _ in 0..tries {
            if at >= offsets.end {
                break;
            }
            let Some(hint) = self.for_offset(at).corrected(text, strands) else {
                // The mismatch is somewhere among the bases that were compared.
                (at, skipped) = (at + COMPARED, COMPARED - 1);
                continue;
            };
            self = hint.moved_back(text, strands, skipped);
            let len = self.common_len(query, fragment);
            if len >= required_len(query)
                && let Some((kmer_offset, kmer_len)) = marks.unique_within(self.site, len)
            {
                return Some(self.unique_match(len, kmer_offset, kmer_len));
            }
            (at, skipped) = (at.max(self.at + len) + 1, 0);
        }
        None
    }

    /// Starts to load what a match from here reads first, in both directions. Onwards it has at most
    /// `len` bases.
    #[inline(always)]
    pub fn prefetch(self, text: &Text, marks: &Repeats, len: u64) {
        marks.prefetch(self.site);
        text.prefetch_walk(self.site, len);
        text.prefetch_jump_directory(self.site);
        text.prefetch_short_walk(text.flip(self.site));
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
