//! Finding a seed in the text alone, from a hint of where it lies.
//!
//! A hint comes from an anchor, or from the seed before. It may be wrong, and a match that it leads
//! to may be one of several. So a match counts only if it has a *pivot*: a stretch that the marks of
//! repeats show to be spelled nowhere else. Every match over the pivot goes through the same site.
//! So just one seed contains it, and walking both ways from that site gives its ends and its starts.
//!
//! Lanes go from right to left, which is onwards on the reverse strand. Offsets are of that strand,
//! unless a comment says otherwise.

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
pub struct Unique {
    /// How far it goes from the hint without a jump.
    pub head: Head,
    /// Where the pivot begins, and its length.
    pivot: Hint,
    pivot_len: u64,
}

/// What a hint came from.
#[derive(Clone, Copy)]
pub enum Source {
    Anchor,
    /// The seed before. The read has to agree with the text for this many bases.
    Seed(u64),
}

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
    pub fn moved(self, text: &Text, strands: &Strands, at: u64) -> Option<Self> {
        /// The bases that are compared, and how far to each side of the expected site.
        const COMPARED: u64 = 8;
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

    /// Compares the read with the text from here on, and looks for a pivot in what agrees.
    #[inline(always)]
    pub fn follow(
        self,
        query: Query,
        marks: &Repeats,
        fragment: Fragment,
        source: Source,
    ) -> Option<Unique> {
        let (text, words, Self { at, site }) = (&query.view.text, &query.strands.words, self);
        if site.0 >= text.len || text.base(site) != dna::base(words, at) {
            return None;
        }
        let end = query.strands.len - fragment.start;
        let head = Pattern { words, at, end }.slide(text, Head { at: at + 1, site });
        let (offset, pivot_len) = match (source, head.at - at) {
            (Source::Anchor, anchors::LEN..) => (0, anchors::LEN),
            (Source::Seed(least), len) if len < least => return None,
            (_, len) => marks.unique_within(site, len)?,
        };
        let (at, site) = (at + offset, site + offset);
        Some(Unique {
            head,
            pivot: Self { at, site },
            pivot_len,
        })
    }

    /// Starts to load what [`Self::follow`] and [`Unique::right_end`] read first.
    #[inline(always)]
    pub fn prefetch(self, text: &Text, marks: &Repeats) {
        marks.prefetch(self.site);
        text.prefetch(self.site);
        text.prefetch_branch(text.flip(self.site));
        cpu::prefetch(text.bases, text.flip(self.site).0 / 32 + 2);
    }
}

impl Unique {
    /// Where a pivot starts on the forward strand: the last that a match up to `end` could have, if
    /// that is one.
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
