//! Giving each lane its share of a read, and sending it from one kind of step to the next.

use std::ops::Range;

use super::anchor::Anchoring;
use super::hint::Unique;
use super::lane::Lane;
use super::locate::Locations;
use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use super::screen::{Decision, Screens, Window};
use super::search::Searches;
use super::share::shares;
use super::walk::Walks;
use crate::cpu;
use crate::index::anchors::{self, Anchors};
use crate::index::filter::Filter;
use crate::index::repeats::Repeats;
use crate::index::samples::Locator;
use crate::position::Site;
use crate::seed::matches::Matches;
use crate::seed::strands::{Fragment, Query};
use crate::store::text::Walker;

/// The steps for a share: this many, and so many for each window. In tandem repeats, where seeds
/// overlap at every offset, they run out and the fragment is left to the plain loop, which is linear.
const ALLOWANCE: (u64, u64) = (4096, 8);
/// Looking for an anchor is wasted in satellites and on very noisy reads. So each that the table gives
/// pays for only so many more shares to look. Without such credit, one share in so many still does.
const CREDIT_PER_ANCHOR: usize = 4;
const SHARES_PER_TRIAL: usize = 16;
/// Searching from a read's end is wasted on reads from elsewhere. So a lane begins with the filter
/// once a batch has had more than this many shares for each seed.
const SHARES_PER_SEED: usize = 8;
/// Seeds count as short up to this mean length.
const SHORT_SEED: u64 = 128;
/// How far ahead the reads are prefetched, in bases.
const AHEAD: u64 = 4096;

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    pub(super) lanes: PerLane<Lane>,
    pub(super) free: LaneQueue<LaneId>,
    pub(super) anchoring: Anchoring,
    /// Lanes whose anchor's other strand is loading, and those that are to try their hint at a window.
    pub(super) anchored: LaneQueue<(LaneId, Unique)>,
    pub(super) hinted: LaneQueue<(LaneId, Window)>,
    screens: Screens,
    pub(super) searches: Searches,
    pub(super) locations: Locations,
    pub(super) walks: Walks,
    pub(super) locator: Locator,
    pub(super) walker: Walker,
    pub(super) sites: Vec<Site>,
    pub(super) allowances: Vec<u64>,
    /// Windows that a lane has leapt over, and that wait for a free one.
    pub(super) gaps: Vec<Lane>,
    pub(super) abandoned: Vec<Fragment>,
    /// Whether the last batch had short seeds, as noisy reads do. The next most likely has too.
    had_short_seeds: bool,
}

impl Lanes {
    /// Fills the empty `matches` with the seeds of the fragments, some more than once.
    /// Returns the fragments whose lanes ran out of steps, and of which it has only some seeds.
    pub fn search(&mut self, query: Query, matches: &mut Matches) -> &[Fragment] {
        let (min_length, marks) = (query.min_length, query.view.repeats);
        // A lane in the text has more lines in flight, so half as many fill the cache.
        let count = marks.map_or(CAPACITY, |_| CAPACITY / 2) - 1;
        self.free.take();
        (0..count as LaneId).for_each(|lane| self.free.push(lane));
        self.allowances.clear();
        self.abandoned.clear();
        let mut shares = shares(query, self.had_short_seeds);
        let mut driver = Driver {
            query,
            filter: query.view.filter.filter(|filter| filter.k <= min_length),
            marks,
            anchors: marks.and(query.view.anchors),
            anchor_credit: count,
            lane_count: count,
            matches,
            state: self,
        };
        while cpu::run!(query.cpu, || driver.admit(&mut shares)) {
            driver.round();
        }

        let bases: u64 = matches.list.iter().map(|it| it.end - it.start).sum();
        self.had_short_seeds = bases <= SHORT_SEED * matches.list.len() as u64;
        self.abandoned.sort_unstable_by_key(|left| left.start);
        self.abandoned.dedup_by_key(|left| left.start);
        &self.abandoned
    }
}

/// The search of one batch. Its steps that follow hints are in [`super::guide`], and those that act
/// on a search that has stopped in [`super::outcome`].
pub(super) struct Driver<'a> {
    pub query: Query<'a>,
    filter: Option<Filter<'a>>,
    pub marks: Option<Repeats<'a>>,
    anchors: Option<Anchors<'a>>,
    /// How many more shares may look for one.
    anchor_credit: usize,
    lane_count: usize,
    pub matches: &'a mut Matches,
    pub state: &'a mut Lanes,
}

impl Driver<'_> {
    /// Gives gaps and shares to the free lanes. Returns whether any lane has work.
    #[inline(always)]
    fn admit(&mut self, shares: &mut impl Iterator<Item = (Fragment, Range<u64>)>) -> bool {
        while let Some(&lane) = self.state.free.last()
            && let Some(gap) = self.state.gaps.pop()
        {
            self.state.free.pop();
            self.state.lanes[lane] = gap;
            if gap.patience > 0 && gap.window - gap.last_window >= self.query.min_length as Window {
                self.await_hint(lane, gap.window, u64::MAX);
            } else {
                self.resume(lane);
            }
        }
        while let Some(&lane) = self.state.free.last()
            && let Some((fragment, windows)) = shares.next()
        {
            self.state.free.pop();
            let (query, share) = (self.query, self.state.allowances.len());
            let (first, last) = (windows.start, windows.end - 1);
            query.strands.prefetch(last + AHEAD);
            self.state.lanes[lane] = Lane::new(query, share, fragment, (first, last));
            let allowance = ALLOWANCE.0 + ALLOWANCE.1 * (last - first);
            self.state.allowances.push(allowance);
            let hopeful = share < self.lane_count + SHARES_PER_SEED * self.matches.list.len();
            let has_credit = self.anchor_credit > 0 || share.is_multiple_of(SHARES_PER_TRIAL);
            if self.anchors.is_some() && has_credit {
                self.anchor_credit = self.anchor_credit.saturating_sub(1);
                let end = last + query.min_length.min(anchors::LEN);
                self.state.anchoring.begin(lane, first..end);
            } else if hopeful && !self.state.lanes[lane].open {
                self.seek(lane, fragment.end);
            } else {
                self.resume(lane);
            }
        }
        self.state.free.len() < self.lane_count
    }

    /// Takes every lane one step on. Other work comes between a step that starts to load and the
    /// one that reads.
    fn round(&mut self) {
        let (cpu, view, strands) = (self.query.cpu, self.query.view, self.query.strands);
        self.after_walks();
        self.after_searches();
        self.after_screens();
        if let Some((table, marks)) = self.anchors.zip(self.marks) {
            self.state.anchoring.step(self.query, table);
            let earned = CREDIT_PER_ANCHOR * self.state.anchoring.found.len();
            self.anchor_credit = (self.anchor_credit + earned).min(2 * self.lane_count);
            self.after_anchors(&marks);
        }
        cpu::run!(cpu, || {
            self.state.locations.step(view);
            self.state.walks.prefetch(&view.text);
            self.state.searches.prefetch(view);
        });
        if let Some(filter) = self.filter {
            self.state.screens.step(self.query, filter);
        }
        self.state.searches.step(cpu, view, strands);
        self.state.walks.step(cpu, view.text, &strands.words);
        self.try_hints();
    }

    fn after_screens(&mut self) {
        cpu::run!(self.query.cpu, || {
            while let Some(Decision { lane, window, open }) = self.state.screens.pop_decided() {
                let state = &mut self.state.lanes[lane];
                (state.window, state.open) = (window, open);
                if window < state.last_window {
                    self.state.free.push(lane);
                } else if !state.is_chased && self.try_hint(lane, window, 1) {
                    continue;
                } else if open {
                    self.probe(lane, window as u64);
                } else {
                    self.seek(lane, window as u64 + self.query.min_length);
                }
            }
        });
    }

    /// Goes on from the lane's window.
    #[inline(always)]
    pub(super) fn resume(&mut self, lane: LaneId) {
        let Lane { window, open, .. } = self.state.lanes[lane];
        self.consider(lane, window, open);
    }

    /// Moves on to `window`. It is `open` if a match of it may go on to the right, and so may
    /// contain the lane's last window even when it starts before that.
    #[inline(always)]
    pub(super) fn consider(&mut self, lane: LaneId, window: Window, open: bool) {
        let state = &self.state.lanes[lane];
        let is_own = window >= state.last_window;
        if is_own && let Some(filter) = &self.filter {
            let spare = (self.query.min_length - filter.k) as Window;
            let windows = (window, state.last_window);
            (self.state.screens).begin(lane, windows, state.least_kmer, (open, spare));
        } else if is_own || (open && window >= state.least_start) {
            self.probe(lane, window as u64);
        } else {
            self.state.free.push(lane);
        }
    }

    /// Searches for the longest match that starts at `start`.
    #[inline(always)]
    fn probe(&mut self, lane: LaneId, start: u64) {
        let (len, end) = (self.query.strands.len, self.state.lanes[lane].fragment.end);
        self.search(lane, len - end..len - start);
    }

    /// Searches for the longest match that ends at `end`.
    #[inline(always)]
    pub(super) fn seek(&mut self, lane: LaneId, end: u64) {
        self.search(lane, self.state.lanes[lane].fragment.start..end);
    }

    #[inline(always)]
    fn search(&mut self, lane: LaneId, span: Range<u64>) {
        let (state, searches) = (&mut self.state.lanes[lane], &mut self.state.searches);
        (state.bound, state.origin) = (span.start, span.end);
        searches.begin(self.query, lane, span);
    }
}
