//! What a lane knows of its share of a read.

use super::hint::{Hint, Unique};
use super::screen::Window;
use crate::index::repeats::{self, Repeats};
use crate::position::Site;
use crate::seed::strands::{Fragment, Query};
use crate::store::text::Head;

/// A seed from the index moves a lane's hint by more than this many sites only if it has so many
/// bases. A shorter one is likely to be in another copy of a repeat.
const LEAP: (u64, u64) = (4096, 32);
/// The most patience of a lane. It gains two with each seed that a hint finds, and halves with each
/// failure, so a read with many errors soon leaves the looking to the filter.
const PATIENCE: u32 = 8;
/// A lane that has moved less than this many bases since its last hint is creeping along a noisy
/// read, and asks for the text twice as far ahead.
const CREEP: u64 = 192;

/// A lane finds every seed that contains one of its windows.
#[derive(Clone, Copy, Default)]
pub struct Lane {
    /// The place of its allowance.
    pub share: usize,
    pub fragment: Fragment,
    /// It has the windows from `window` down to `last_window`. While it is screening or searching,
    /// `window` lags behind.
    pub window: Window,
    pub last_window: Window,
    /// Whether a match of `window` may go on to the right.
    pub open: bool,
    /// The first offset at which its seeds may start, and the first k-mer that is not known to occur.
    /// In a gap, the seed to its left sets both.
    pub least_start: Window,
    pub least_kmer: Window,
    /// The current search goes left from `origin`, and no further than `bound`. They lie on the
    /// reverse strand for a probe.
    pub origin: u64,
    pub bound: u64,
    /// Where the read lay in the text when it was last seen, and the mismatches that the lane goes
    /// over to find the next seed from there.
    pub hint: Option<Hint>,
    pub patience: u32,
    /// Whether its hint has been tried all along its windows, so that only the index can add a seed.
    pub is_chased: bool,
}

/// The bases at the start of a window that a hint is tried on.
#[inline(always)]
fn hinted_len(query: Query) -> u64 {
    query.min_length.min(repeats::LONG)
}

/// Where those bases of `window` begin on the reverse strand.
#[inline(always)]
fn hinted_at(query: Query, window: Window) -> u64 {
    query.strands.len - window as u64 - hinted_len(query)
}

impl Lane {
    /// A lane for the windows `first..=last` of a fragment.
    #[inline(always)]
    pub fn new(query: Query, share: usize, fragment: Fragment, (first, last): (u64, u64)) -> Self {
        Self {
            share,
            fragment,
            window: last as Window,
            last_window: first as Window,
            open: last + query.min_length < fragment.end,
            least_start: fragment.start as Window,
            patience: PATIENCE / 4,
            ..Self::default()
        }
    }

    /// Keeps the end of its walk as its hint, if the read is likely to come from there.
    #[inline(always)]
    pub fn remember(&mut self, query: Query, head: Head) {
        let is_near = |last: Hint| last.expect(head.at).0.abs_diff(head.site.0) <= LEAP.0;
        let is_long = || head.at + self.origin - query.strands.len >= LEAP.1;
        if !query.strands.is_mirrored(self.origin) && (self.hint.is_none_or(is_near) || is_long()) {
            self.hint = Some(Hint::behind(head));
        }
    }

    /// Starts to load the text in which its hint is to be tried for `window`. It has `moved` so many
    /// bases since the last time.
    #[inline(always)]
    pub fn prefetch(&self, query: Query, marks: &Repeats, window: Window, moved: u64) {
        let at = hinted_at(query, window);
        let site = self.hint.unwrap_or_default().expect(at);
        let left = query.strands.len - self.fragment.start - at;
        match moved < CREEP && window - self.last_window > CREEP as Window {
            true => Hint { at, site }.prefetch_ahead(&query.view.text, marks, 2 * CREEP),
            false => Hint { at, site }.prefetch(&query.view.text, marks, left),
        }
    }

    /// Looks near its hint for a match that has `window`, or after more `tries` one of its windows
    /// further left. Returns the match and that window.
    #[inline(always)]
    pub fn chase(
        &self,
        query: Query,
        marks: &Repeats,
        window: Window,
        tries: u32,
    ) -> Option<(Unique, Window)> {
        let (first, last) = (hinted_at(query, window), hinted_at(query, self.last_window));
        let limits = (hinted_len(query), tries);
        let unique = (self.hint?).chase(query, (marks, self.fragment), first..last + 1, limits)?;
        Some((unique, window - (unique.hint.at - first) as Window))
    }

    /// Notes whether its hint has `found` the next seed.
    #[inline(always)]
    pub fn learn(&mut self, found: bool) {
        self.patience = match found {
            true => PATIENCE.min(self.patience + 2),
            false => self.patience / 2,
        };
    }

    /// The lane for its windows to the right of a `unique` match that ends at `end`, if it needs one.
    #[inline(always)]
    pub fn gap(&self, query: Query, marks: &Repeats, unique: &Unique, end: u64) -> Option<Self> {
        let first_beyond = |len: u64| end as Window + 1 - len as Window;
        let beyond = first_beyond(query.min_length);
        // Even if no window is left over, another seed may start between the pivot and the lane's
        // window, and end further right. After an anchor, that is for the next share to find.
        let may_overlap = self.open && self.hint.is_some() && end < self.fragment.end;
        if beyond > self.window && !may_overlap {
            return None;
        }
        let least_start = unique.last_pivot(query, marks, end) as Window + 1;
        (least_start <= self.window).then_some(Self {
            last_window: self.last_window.max(beyond).max(least_start),
            least_start: self.least_start.max(least_start),
            least_kmer: self.least_kmer.max(first_beyond(marks.short_len)),
            hint: Some(unique.hint),
            // Only an anchor leaps over windows in which no hint has been tried.
            patience: self.hint.map_or(self.patience, |_| 0),
            is_chased: self.hint.is_some(),
            ..*self
        })
    }

    /// Its match goes left to `start`, which is at `site`. If a pivot starts there, no window that has
    /// both it and the base before can match, and the lane skips those.
    #[inline(always)]
    pub fn skip_past_pivot(&mut self, query: Query, marks: &Repeats, start: u64, site: Site) {
        let end = start + marks.short_len;
        if marks.short_len < query.min_length && end <= self.origin {
            let site = query.view.text.flip(site + (marks.short_len - 1));
            let at = query.strands.len - end;
            if (Hint { at, site }).is_pivot(query, marks) {
                (self.window, self.open) = (end as Window - query.min_length as Window - 1, false);
            }
        }
    }
}
