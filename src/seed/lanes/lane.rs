//! A lane's windows, and every way in which it moves on through them.
//!
//! The numbers in the comments are those of the [invariants](super#why-no-seed-is-lost).

use std::ops::Range;

use super::hint::{Hint, UniqueMatch};
use crate::index::repeats::Repeats;
use crate::position::Site;
use crate::seed::strands::{Fragment, Query};

/// A window is named by its start, which may fall off the front of a read.
pub type Window = i64;

/// A lane finds every seed that contains one of its windows, or leaves it to another lane.
#[derive(Clone, Copy, Default)]
pub struct Lane {
    pub fragment: Fragment,
    /// The number of the chunk whose budget it spends.
    pub chunk: usize,
    /// It has yet to go from `window` down to `least_window`. `window` is updated only when the filter or a
    /// search returns.
    pub window: Window,
    pub least_window: Window,
    /// Whether a due seed may contain `window` and end later.
    pub open: bool,
    /// No seed that it has to find starts before this.
    pub least_start: Window,
    /// The k-mers that start before this are known to occur, so the filter is not asked.
    pub least_kmer: Window,
    /// The current search goes left from `origin`, and no further than `bound`. For a probe they are on
    /// the reverse strand.
    pub origin: u64,
    pub bound: u64,
    /// Where the read lay in the text at its last seed.
    pub hint: Option<Hint>,
    /// Whether it has a gap that a hint has left. That hint was tried on its windows, and found none of them.
    pub skips_hints: bool,
}

impl Lane {
    /// A lane for some `windows` of a fragment.
    #[inline(always)]
    pub fn new(query: Query, chunk: usize, fragment: Fragment, windows: Range<u64>) -> Self {
        let window = windows.end - 1;
        Self {
            fragment,
            chunk,
            window: window as Window,
            least_window: windows.start as Window,
            open: window + query.min_length < fragment.end,
            least_start: fragment.start as Window,
            ..Self::default()
        }
    }

    /// Whether `window` is not left of the lane's own.
    #[inline(always)]
    pub fn has(&self, window: Window) -> bool {
        window >= self.least_window
    }

    /// Whether a seed may be due although the lane has no window left: one that contains both the
    /// current window and one of its own.
    #[inline(always)]
    pub fn needs_last_probe(&self) -> bool {
        self.open && self.window >= self.least_start
    }

    /// Moves on after a probe from the current window has stopped at `end`.
    ///
    /// Due seeds start at the window or before (1), so none goes past `end`, and the windows that do can
    /// be skipped. The lane takes the window that ends there, which is closed if it has the probe's start
    /// (2). If the probe was longer than a window, the lane has that seed's end, and searches from it at once.
    #[inline(always)]
    pub fn pass_probe(&mut self, query: Query, end: u64) {
        (self.window, self.open) = (end as Window - query.min_length as Window, false);
    }

    /// Moves on after finding the longest match that ends at `origin`, which starts at `start`.
    ///
    /// No due seed ends later. One that ends sooner is not within this match, so it starts before `start`,
    /// and also before the window that ends at `origin` (1). It may overlap the match, so the new window is
    /// open. But if the match is too short for a seed, all windows of such a seed lie at the new one or left
    /// of it. So if that one is not the lane's own, nothing is due.
    #[inline(always)]
    pub fn pass_match(&mut self, query: Query, start: u64) {
        let ending_at_origin = self.origin as Window - query.min_length as Window;
        self.window = ending_at_origin.min(start as Window) - 1;
        self.open = self.origin - start >= query.min_length || self.has(self.window);
    }

    /// Moves further after [`Self::pass_match`], if the match's first k-mer is unique. It is at `site`.
    ///
    /// Any match with that k-mer is at this site, and so lacks the base before `start`. The windows that
    /// have both cannot match, and the next one is closed. They are those that would most often pass the
    /// filter in vain.
    #[inline(always)]
    pub fn pass_unique_start(&mut self, query: Query, marks: &Repeats, start: u64, site: Site) {
        let kmer_end = start + marks.short_len;
        if marks.short_len < query.min_length && kmer_end <= self.origin {
            let site = query.view.text.flip(site + (marks.short_len - 1));
            let at = query.strands.len - kmer_end;
            if (Hint { at, site }).is_unique(query, marks) {
                self.window = kmer_end as Window - query.min_length as Window - 1;
                self.open = false;
            }
        }
    }

    /// A second lane for the *gap* that this one leaves, if any, when an anchor or a hint leads it straight to a
    /// seed. That lane finds the due seeds that end later. The seed is `found`, and ends at `end`.
    ///
    /// Here windows have 19 bases and k-mers 16. The lane has found the seed 101..150, and is at window
    /// 100. Its hint finds the seed 20..100, with a unique k-mer at 84:
    ///
    /// ```text
    ///     offset     0    20              84      100                 150
    ///     seeds           ────────────────════════ ───────────────────      ═ the unique k-mer
    ///     the lane   <───                                                   goes on from window 19
    ///     the gap                          ········                         windows 85 to 100
    /// ```
    ///
    /// The seed 20..100 is the only one that contains the unique k-mer. So any other due seed is of one of
    /// two kinds:
    ///
    /// - It ends before the k-mer does. It is not within 20..100, so it starts before 20. The lane goes on
    ///   from there, and finds it.
    /// - It starts after 84. It is not within 20..100 either, so it ends after 100, and its rightmost window
    ///   is 82 or later. It starts at window 100 or before (1). So it has one of the windows 85 to 100, and
    ///   those are the gap's.
    ///
    /// Had the seed ended at 119 or later, the second kind would end after window 100, which it can only
    /// if that is open (2). Then the gap's own windows are all right of its current one, so it probes from
    /// window 100, and goes on from any seed that this finds.
    #[inline(always)]
    pub fn gap(
        &self,
        query: Query,
        marks: &Repeats,
        found: &UniqueMatch,
        end: u64,
    ) -> Option<Self> {
        // The first window, and the first k-mer, that end after the seed.
        let window_past_end = end as Window + 1 - query.min_length as Window;
        let kmer_past_end = end as Window + 1 - marks.short_len as Window;
        // Only an anchor gets here without a hint, at its chunk's rightmost window. A seed that goes on to the
        // right of that contains a window of the next chunk too, whose lane finds it.
        let came_by_hint = self.hint.is_some();
        let may_overlap = self.open && came_by_hint && end < self.fragment.end;
        if window_past_end > self.window && !may_overlap {
            return None;
        }
        let least_start = found.last_unique_kmer(query, marks, end) as Window + 1;
        (least_start <= self.window).then_some(Self {
            least_window: self.least_window.max(window_past_end).max(least_start),
            least_start: self.least_start.max(least_start),
            least_kmer: self.least_kmer.max(kmer_past_end),
            hint: Some(found.hint),
            skips_hints: came_by_hint,
            ..*self
        })
    }
}
