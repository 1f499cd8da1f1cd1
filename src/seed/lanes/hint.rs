//! Finding a seed in the text alone, from a hint of where it lies.
//!
//! A hint comes from an anchor, or from the seed before. It may be wrong, and a match that it leads
//! to may be one of several. So a match counts only if it has a *pivot*: a stretch that the marks of
//! repeats show to be spelled nowhere else. Every match over the pivot goes through the same site.
//! So just one seed contains it, and walking both ways from that site gives its ends and its starts.
//!
//! Lanes go from right to left, which is onwards on the reverse strand. Offsets are of that strand,
//! unless a comment says otherwise.

use std::ops::Range;

use crate::index::anchors;
use crate::index::repeats::Repeats;
use crate::position::Site;
use crate::seed::strands::{Fragment, Query, Strands};
use crate::store::text::{Head, Pattern, Text, Walker};
use crate::{bits, cpu, dna};

/// An offset, and a site that may spell the read from there.
#[derive(Clone, Copy, Default)]
pub struct Hint {
    pub at: u64,
    pub site: Site,
}

/// A match that has a pivot.
#[derive(Clone, Copy, Default)]
pub struct Unique {
    /// Where it was picked up, and how far it goes from there without a jump.
    pub hint: Hint,
    pub head: Head,
    /// Where the pivot begins, and its length.
    pivot: Hint,
    pivot_len: u64,
}

/// The bases by which a hint is moved to a new place.
const COMPARED: u64 = 8;
/// An anchor is first compared from its read's end if that is no further away than this.
const NEAR_END: u64 = 96;

impl Hint {
    /// The last base that a walk has matched.
    #[inline(always)]
    pub fn behind(Head { at, site }: Head) -> Self {
        Self { at: at - 1, site }
    }

    /// Where offset `at` would lie, if the read had no insertion or deletion on the way.
    #[inline(always)]
    pub fn expect(self, at: u64) -> Site {
        Site((self.site.0 + at).saturating_sub(self.at))
    }

    /// A hint for `at`: a site near the expected one that spells the first few bases.
    #[inline(always)]
    fn moved(self, text: &Text, strands: &Strands, at: u64) -> Option<Self> {
        /// How far it looks to each side of the expected site.
        const DRIFT: u64 = 16;
        const LOW_BITS: u64 = 0x5555_5555_5555_5555;
        let (site, wanted) = (self.expect(at), strands.window(at));
        if (dna::window(text.bases, site.0) ^ wanted) >> (64 - 2 * COMPARED) == 0 {
            return Some(Self { at, site });
        }
        // All 32 sites at once: base `i` of the read, repeated through a word, is compared with the
        // text moved `i` bases on. A site whose two bits stay zero agrees in every one. To find GA
        // in TGAC, that is TGAC ^ GGGG and GAC. ^ AAAA, which are both zero at the second base.
        let first = site.0.saturating_sub(DRIFT);
        let [high, low] = [first, first + 32].map(|site| dna::window(text.bases, site));
        let mut differences = 0;
        for i in 0..COMPARED {
            let moved = high << (2 * i) | low >> 1 >> (63 - 2 * i);
            differences |= moved ^ ((wanted >> (62 - 2 * i) & 3) * LOW_BITS);
        }
        let agreeing = !(differences | differences >> 1) & LOW_BITS;
        let site = Site(first + u64::from(agreeing.leading_zeros() / 2));
        (agreeing != 0).then_some(Self { at, site })
    }

    /// Whether a short pivot begins just here.
    #[inline(always)]
    pub fn is_pivot(self, query: Query, marks: &Repeats) -> bool {
        let (text, Site(site), len) = (&query.view.text, self.site, marks.short_len);
        let differences = dna::window(text.bases, site) ^ query.strands.window(self.at);
        let stops = bits::window(text.stops, site + 1) & ((1 << (len - 1)) - 1);
        (differences >> (64 - 2 * len) | stops == 0) & !bits::get(marks.short, site)
    }

    /// The same hint up to `most` bases earlier, as far as the bases agree.
    #[inline(always)]
    fn moved_back(self, text: &Text, strands: &Strands, most: u64) -> Self {
        let most = most.min(self.site.0);
        let (at, site) = (self.at - most, self.site - most);
        let differences = dna::window(text.bases, site.0) ^ strands.window(at);
        let last = (differences >> 1 >> (63 - 2 * most)).trailing_zeros() / 2;
        let by = most.min(last.into());
        let (at, site) = (self.at - by, self.site - by);
        Self { at, site }
    }

    /// For how many bases the read agrees with the text from here on, without a jump.
    #[inline(always)]
    fn common_len(self, query: Query, fragment: Fragment) -> u64 {
        let (words, end) = (&query.strands.words, query.strands.len - fragment.start);
        let at = self.at;
        Pattern { words, at, end }.common_len(&query.view.text, self.site)
    }

    /// The match of `len` bases from here, given the offset and the length of its pivot.
    #[inline(always)]
    fn unique(self, len: u64, (offset, pivot_len): (u64, u64)) -> Unique {
        let (at, site) = (self.at + len, self.site + (len - 1));
        let head = Head { at, site };
        let (at, site) = (self.at + offset, self.site + offset);
        Unique {
            hint: self,
            head,
            pivot: Self { at, site },
            pivot_len,
        }
    }

    /// The match from here, if this is an anchor that the read has. The anchor is its pivot.
    #[inline(always)]
    pub fn confirm(self, query: Query, fragment: Fragment) -> Option<Unique> {
        let len = self.common_len(query, fragment);
        (len >= anchors::LEN).then(|| self.unique(len, (0, anchors::LEN)))
    }

    /// The same hint at the read's end, if that is near.
    #[inline(always)]
    pub fn at_end(self, query: Query, fragment: Fragment) -> Option<Self> {
        let at = query.strands.len - fragment.end;
        let site = self.expect(at);
        (self.at - at <= NEAR_END.min(self.site.0)).then_some(Self { at, site })
    }

    /// As [`Self::confirm`], if the read agrees with the text all the way from its end to here. Then no match
    /// goes further right, and the other strand need not be read.
    #[inline(always)]
    pub fn confirm_from_end(self, query: Query, fragment: Fragment) -> Option<Unique> {
        let start = self.at_end(query, fragment)?;
        let (behind, len) = (self.at - start.at, start.common_len(query, fragment));
        (len >= behind + anchors::LEN).then(|| self.unique(len - behind, (0, anchors::LEN)))
    }

    /// Looks nearby for a match with a pivot and `least` bases, from the first of `starts`. Each
    /// further try is one mismatch further on.
    #[inline(always)]
    pub fn chase(
        mut self,
        query: Query,
        (marks, fragment): (&Repeats, Fragment),
        starts: Range<u64>,
        (least, tries): (u64, u32),
    ) -> Option<Unique> {
        let (text, strands) = (&query.view.text, query.strands);
        let (mut at, mut skipped) = (starts.start, 0);
        for _ in 0..tries {
            if at >= starts.end {
                break;
            }
            let Some(hint) = self.moved(text, strands, at) else {
                (at, skipped) = (at + COMPARED, COMPARED - 1);
                continue;
            };
            self = hint.moved_back(text, strands, skipped);
            let len = self.common_len(query, fragment);
            if len >= least
                && let Some(pivot) = marks.unique_within(self.site, len)
            {
                return Some(self.unique(len, pivot));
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
        text.prefetch_branch(text.flip(self.site));
    }

    /// Starts to load one line of each array, so many sites on.
    #[inline(always)]
    pub fn prefetch_ahead(self, text: &Text, marks: &Repeats, by: u64) {
        let site = self.site + by;
        cpu::prefetch(marks.short, site.0 / 64);
        for site in [site, text.flip(site)] {
            text.prefetch_start(site);
            text.prefetch_jump_directory(site);
        }
    }
}

impl Unique {
    /// Where a pivot starts on the forward strand. That is the last k-mer of the match, which goes up
    /// to `end`, if that is a pivot too.
    #[inline(always)]
    pub fn last_pivot(&self, query: Query, marks: &Repeats, end: u64) -> u64 {
        let (len, at) = (query.strands.len, query.strands.len - end);
        let site = self.pivot.expect(at);
        match at < self.pivot.at && (Hint { at, site }).is_pivot(query, marks) {
            true => end - marks.short_len,
            false => len - self.pivot.at - self.pivot_len,
        }
    }

    /// Where the match ends on the forward strand.
    #[inline(always)]
    pub fn right_end(
        &self,
        query: Query,
        fragment: Fragment,
        (walker, sites): (&mut Walker, &mut Vec<Site>),
    ) -> u64 {
        let (text, words) = (&query.view.text, &query.strands.words);
        let (at, end) = (query.strands.len - self.pivot.at, fragment.end);
        let site = text.flip(self.pivot.site);
        let Head { at, site } = Pattern { words, at, end }.slide(text, Head { at, site });
        if at == end || !text.may_jump(site) {
            return at;
        }
        sites.clear();
        sites.push(site);
        walker.extend(text, Pattern { words, at, end }, sites)
    }
}
