//! Giving each lane its share of a read, and sending it from one kind of step to the next.

use std::ops::Range;

use super::anchor::Anchoring;
use super::hint::{Hint, Source};
use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use super::screen::{Decision, Screens, Window};
use super::search::Searches;
use super::share::shares;
use super::walk::{Walk, Walks};
use crate::cpu;
use crate::index::NodeRange;
use crate::index::anchors::{self, Anchors};
use crate::index::filter::Filter;
use crate::index::repeats::{self, Repeats};
use crate::index::samples::Locator;
use crate::position::Site;
use crate::seed::matches::Matches;
use crate::seed::strands::{Fragment, Query};
use crate::store::text::{Head, Narrowed, Walker};

const LANES: usize = CAPACITY - 1;
/// The steps for a share: this many, and so many for each window. In tandem repeats, where seeds
/// overlap at every offset, they run out and the fragment is left to the plain loop, which is linear.
const ALLOWANCE: (u64, u64) = (4096, 8);
/// A seed from the index moves a lane's hint by more than this many sites only if it has so many
/// bases. A shorter one is likely to be in another copy of a repeat.
const LEAP: (u64, u64) = (4096, 32);
/// How far ahead the text of anchors is prefetched, in lanes, and the reads, in bases.
const AHEAD: (usize, u64) = (6, 4096);

/// A lane finds every seed that contains one of its windows.
#[derive(Clone, Copy, Default)]
struct Lane {
    /// The place of its allowance.
    share: usize,
    fragment: Fragment,
    /// It has the windows from `window` down to `last_window`. While it is screening or searching,
    /// `window` lags behind.
    window: Window,
    last_window: Window,
    /// Whether a match of `window` may go on to the right.
    open: bool,
    /// The first offset at which its seeds may start, and the first k-mer that is not known to occur.
    /// In a gap, the seed to its left sets both.
    least_start: Window,
    least_kmer: Window,
    /// The current search goes left from `origin`, and no further than `bound`. They lie on the
    /// reverse strand for a probe.
    origin: u64,
    bound: u64,
    /// Where the read lay in the text when it was last seen.
    hint: Option<Hint>,
}

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    lanes: PerLane<Lane>,
    free: LaneQueue<LaneId>,
    anchoring: Anchoring,
    /// Lanes that are to try their hint at a window.
    hinted: LaneQueue<(LaneId, Window)>,
    screens: Screens,
    searches: Searches,
    walks: Walks,
    locator: Locator,
    walker: Walker,
    sites: Vec<Site>,
    allowances: Vec<u64>,
    /// Windows that a lane has leapt over, and that wait for a free one.
    gaps: Vec<Lane>,
    abandoned: Vec<Fragment>,
}

impl Lanes {
    /// Fills the empty `matches` with the seeds of the fragments, some more than once.
    /// Returns the fragments whose lanes ran out of steps, and of which it has only some seeds.
    pub fn search(&mut self, query: Query, matches: &mut Matches) -> &[Fragment] {
        let min_length = query.min_length;
        self.free.take();
        (0..LANES as LaneId).for_each(|lane| self.free.push(lane));
        self.allowances.clear();
        self.abandoned.clear();
        let mut driver = Driver {
            query,
            filter: query.view.filter.filter(|filter| filter.k <= min_length),
            marks: query.view.repeats,
            anchors: query.view.repeats.and(query.view.anchors),
            matches,
            state: self,
        };
        let mut shares = shares(query.strands, min_length);
        while cpu::run!(query.cpu, || driver.admit(&mut shares)) {
            driver.round();
        }

        self.abandoned.sort_unstable_by_key(|left| left.start);
        self.abandoned.dedup_by_key(|left| left.start);
        &self.abandoned
    }
}

/// The search of one batch.
struct Driver<'a> {
    query: Query<'a>,
    filter: Option<Filter<'a>>,
    marks: Option<Repeats<'a>>,
    anchors: Option<Anchors<'a>>,
    matches: &'a mut Matches,
    state: &'a mut Lanes,
}

/// Where a search that has ended starts in the graph.
#[derive(Clone, Copy)]
enum Ending {
    Nodes(NodeRange),
    Site(Site),
    /// At [`Lanes::sites`], or nowhere that matters because it is too short for a seed.
    Sites,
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
            if gap.window - gap.last_window >= self.query.min_length as Window {
                self.await_hint(lane, gap.window);
            } else {
                self.resume(lane);
            }
        }
        while let Some(&lane) = self.state.free.last()
            && let Some((fragment, windows)) = shares.next()
        {
            self.state.free.pop();
            let (first, last) = (windows.start, windows.end - 1);
            self.query.strands.prefetch(last + AHEAD.1);
            self.state.lanes[lane] = Lane {
                share: self.state.allowances.len(),
                fragment,
                window: last as Window,
                last_window: first as Window,
                open: last + self.query.min_length < fragment.end,
                least_start: fragment.start as Window,
                ..Lane::default()
            };
            let allowance = ALLOWANCE.0 + ALLOWANCE.1 * (last - first);
            self.state.allowances.push(allowance);
            let span = first..last + self.query.min_length.min(anchors::LEN);
            if self.anchors.is_some() && self.state.anchoring.begin(lane, span) {
                continue;
            } else if self.anchors.is_some() || self.state.lanes[lane].open {
                self.resume(lane);
            } else {
                self.seek(lane, fragment.end);
            }
        }
        self.state.free.len() < LANES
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
            self.after_anchors(&marks);
        }
        cpu::run!(cpu, || {
            self.state.walks.prefetch(&view.text);
            self.state.searches.prefetch(view);
        });
        if let Some(filter) = self.filter {
            (self.state.screens).step(cpu, filter, strands, self.query.min_length);
        }
        self.state.searches.step(cpu, view, strands);
        self.state.walks.step(cpu, view.text, &strands.words);
        self.try_hints();
    }

    fn after_walks(&mut self) {
        let (text, strands) = (&self.query.view.text, self.query.strands);
        cpu::run!(self.query.cpu, || {
            while let Some(mut walk) = self.state.walks.forked.pop() {
                let heads = walk.pattern(&strands.words).jump(text, walk.head);
                self.state.sites.clear();
                self.state.sites.extend(heads.map(|head| head.site));
                walk.head.at += 1;
                self.narrow(walk);
            }
            while let Some(Walk { lane, head, .. }) = self.state.walks.ended.pop() {
                self.remember(lane, head);
                let ending = Ending::Site(text.flip(head.site));
                self.conclude(lane, strands.len - head.at, ending);
            }
        });
    }

    fn after_searches(&mut self) {
        let view = self.query.view;
        cpu::run!(self.query.cpu, || {
            while let Some((lane, at, values)) = self.state.searches.sampled.pop() {
                if let Some(site) = values.only() {
                    let walk = self.walk_left(lane, at, site);
                    self.state.walks.begin(&view.text, walk);
                } else {
                    self.state.sites.clear();
                    view.samples.append(values, &mut self.state.sites);
                    self.walk_from_sites(lane, at);
                }
            }
            while let Some((lane, at, nodes)) = self.state.searches.ended.pop() {
                match nodes.filter(|_| self.state.lanes[lane].origin - at >= view.reach()) {
                    None => self.conclude(lane, at, nodes.map_or(Ending::Sites, Ending::Nodes)),
                    Some(nodes) if self.spend(lane, view.counts.count(nodes)) => {
                        // The index is exact no further, so every occurrence goes on in the graph.
                        self.state.sites.clear();
                        view.locate(nodes, &mut self.state.locator, &mut self.state.sites);
                        self.walk_from_sites(lane, at);
                    }
                    Some(_) => {}
                }
            }
        });
    }

    fn after_screens(&mut self) {
        cpu::run!(self.query.cpu, || {
            while let Some(Decision { lane, window, open }) = self.state.screens.pop_decided() {
                let state = &mut self.state.lanes[lane];
                (state.window, state.open) = (window, open);
                if window < state.last_window {
                    self.state.free.push(lane);
                } else if self.try_hint(lane, window) {
                    continue;
                } else if open {
                    self.probe(lane, window as u64);
                } else {
                    self.seek(lane, window as u64 + self.query.min_length);
                }
            }
        });
    }

    fn after_anchors(&mut self, marks: &Repeats) {
        cpu::run!(self.query.cpu, || {
            let text = &self.query.view.text;
            let first = self.state.anchoring.found.iter().rev().take(AHEAD.0);
            first.for_each(|(_, hint)| hint.prefetch(text, marks));
            while let Some((lane, hint)) = self.state.anchoring.found.pop() {
                let found = &self.state.anchoring.found;
                found[found.len().saturating_sub(AHEAD.0)]
                    .1
                    .prefetch(text, marks);
                match self.follow(lane, hint, None) {
                    true => self.state.anchoring.reward(),
                    false => self.state.anchoring.failed.push(lane),
                }
            }
            while let Some(lane) = self.state.anchoring.failed.pop() {
                self.resume(lane);
            }
        });
    }

    fn try_hints(&mut self) {
        cpu::run!(self.query.cpu, || {
            for place in self.state.hinted.take() {
                let (lane, window) = self.state.hinted[place];

                if !self.try_hint(lane, window) {
                    self.resume(lane);
                }
            }
        });
    }

    /// Lets a lane wait for the text in which its hint is to be tried for `window`.
    #[inline(always)]
    fn await_hint(&mut self, lane: LaneId, window: Window) {
        let (last, at) = (self.state.lanes[lane].hint, self.hinted_at(window));
        let site = last.unwrap_or_default().expect(at);
        if let Some(marks) = &self.marks {
            Hint { at, site }.prefetch(&self.query.view.text, marks);
        }
        self.state.hinted.push((lane, window));
    }

    /// Keeps the end of a lane's walk as its hint, if the read is likely to come from there.
    #[inline(always)]
    fn remember(&mut self, lane: LaneId, head: Head) {
        let (strands, state) = (self.query.strands, &mut self.state.lanes[lane]);
        let is_near = |last: Hint| last.expect(head.at).0.abs_diff(head.site.0) <= LEAP.0;
        if !strands.is_mirrored(state.origin)
            && (state.hint.is_none_or(is_near) || head.at + state.origin - strands.len >= LEAP.1)
        {
            state.hint = Some(Hint::behind(head));
        }
    }

    /// The bases at the start of a window that a hint is tried on.
    #[inline(always)]
    fn hinted_len(&self) -> u64 {
        self.query.min_length.min(repeats::LONG)
    }

    /// Where those bases of `window` begin on the reverse strand.
    #[inline(always)]
    fn hinted_at(&self, window: Window) -> u64 {
        self.query.strands.len - window as u64 - self.hinted_len()
    }

    /// Looks for a seed with `window` near the lane's last one. Returns whether it is found.
    #[inline(always)]
    fn try_hint(&mut self, lane: LaneId, window: Window) -> bool {
        let Query { view, strands, .. } = self.query;
        let Some(last) = self.marks.and(self.state.lanes[lane].hint) else {
            return false;
        };
        match last.moved(&view.text, strands, self.hinted_at(window)) {
            Some(hint) => self.follow(lane, hint, Some(window)),
            None => false,
        }
    }

    /// If `hint` leads to a unique match, sends the lane along it and returns true. The match must
    /// contain `window`; an anchor has none. The lane's windows to the right of it become a gap.
    #[inline(always)]
    fn follow(&mut self, lane: LaneId, hint: Hint, window: Option<Window>) -> bool {
        let source = window.map_or(Source::Anchor, |_| Source::Seed(self.hinted_len()));
        let (query, state) = (self.query, &mut self.state.lanes[lane]);
        let (len, min_length) = (query.strands.len, query.min_length);
        let Some(marks) = &self.marks else {
            return false;
        };
        let Some(unique) = hint.follow(query, marks, state.fragment, source) else {
            return false;
        };
        let tools = (&mut self.state.walker, &mut self.state.sites);
        let end = match window == Some(state.window) && !state.open {
            true if min_length <= repeats::LONG => len - hint.at,
            _ => unique.right_end(query, state.fragment, tools),
        };
        let beyond = end as Window + 1 - min_length as Window;
        if window.is_some_and(|window| beyond <= window) {
            return false;
        }
        state.hint = Some(hint);
        // Even if no window is left over, another seed may start between the pivot and the lane's
        // window, and end further right. After an anchor, that is for the next share to find.
        let may_overlap = state.open && window.is_some() && end < state.fragment.end;
        if beyond <= state.window || may_overlap {
            let least_start = unique.last_pivot(query, marks, end) as Window + 1;
            let k = self.filter.map_or(min_length, |filter| filter.k);
            let gap = Lane {
                last_window: state.last_window.max(beyond).max(least_start),
                least_start: state.least_start.max(least_start),
                least_kmer: state.least_kmer.max(end as Window + 1 - k as Window),
                ..*state
            };
            self.state
                .gaps
                .extend((least_start <= gap.window).then_some(gap));
        }
        (state.bound, state.origin) = (state.fragment.start, end);
        let (head, end) = (unique.head, len - state.bound);
        self.state.walks.halt(Walk { lane, head, end });
        true
    }

    /// Goes on from the lane's window.
    #[inline(always)]
    fn resume(&mut self, lane: LaneId) {
        let Lane { window, open, .. } = self.state.lanes[lane];
        self.consider(lane, window, open);
    }

    /// Moves on to `window`. It is `open` if a match of it may go on to the right, and so may
    /// contain the lane's last window even when it starts before that.
    #[inline(always)]
    fn consider(&mut self, lane: LaneId, window: Window, open: bool) {
        let state = &self.state.lanes[lane];
        let is_own = window >= state.last_window;
        if is_own && self.filter.is_some() {
            let windows = (window, state.last_window);
            (self.state.screens).begin(lane, windows, state.least_kmer, open);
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
    fn seek(&mut self, lane: LaneId, end: u64) {
        self.search(lane, self.state.lanes[lane].fragment.start..end);
    }

    #[inline(always)]
    fn search(&mut self, lane: LaneId, span: Range<u64>) {
        let (state, searches) = (&mut self.state.lanes[lane], &mut self.state.searches);
        (state.bound, state.origin) = (span.start, span.end);
        searches.begin(self.query, lane, span);
    }

    /// The walk that goes on with a search which has matched from `at` on, at `site`. Going left on
    /// one strand is going right on the other, so its offsets and its site are mirrored.
    #[inline(always)]
    fn walk_left(&self, lane: LaneId, at: u64, site: Site) -> Walk {
        let (at, site) = (self.query.strands.len - at, self.query.view.text.flip(site));
        let end = self.query.strands.len - self.state.lanes[lane].bound;
        let head = Head { at, site };
        Walk { lane, head, end }
    }

    /// Goes on with a search that has matched from `at` on, at the current sites.
    #[inline(always)]
    fn walk_from_sites(&mut self, lane: LaneId, at: u64) {
        for site in &mut self.state.sites {
            *site = self.query.view.text.flip(*site);
            self.query.view.text.prefetch_branch(*site);
        }
        self.narrow(self.walk_left(lane, at, Site(0)));
    }

    /// Follows the current sites, in place of that of `walk`, until one walk is left or none.
    #[inline(always)]
    fn narrow(&mut self, walk: Walk) {
        let (text, sites) = (&self.query.view.text, &mut self.state.sites);
        let pattern = walk.pattern(&self.query.strands.words);
        match self.state.walker.narrow(text, pattern, sites) {
            Narrowed::Alone(head) => self.state.walks.begin(text, Walk { head, ..walk }),
            Narrowed::Ended(at) => {
                sites.iter_mut().for_each(|site| *site = text.flip(*site));
                self.conclude(walk.lane, self.query.strands.len - at, Ending::Sites);
            }
        }
    }

    /// Charges a lane for `steps`. If it cannot pay, it is abandoned and the answer is false.
    #[inline(always)]
    fn spend(&mut self, lane: LaneId, steps: u64) -> bool {
        let state = &mut self.state.lanes[lane];
        let allowance = &mut self.state.allowances[state.share];
        if steps > *allowance {
            *allowance = 0;
            self.state.abandoned.push(state.fragment);
            self.state.free.push(lane);
            return false;
        }
        *allowance -= steps;
        true
    }

    /// Acts on a search that matches from `at` on, and no further.
    #[inline(always)]
    fn conclude(&mut self, lane: LaneId, at: u64, ending: Ending) {
        let (origin, min_length) = (self.state.lanes[lane].origin, self.query.min_length);
        let len = origin - at;
        // Past the reach, it has compared words.
        if !self.spend(lane, len.min(self.query.view.reach()) + len / 64) {
            return;
        }
        let before = |offset: u64, by: u64| offset as Window - by as Window;
        let state = &mut self.state.lanes[lane];
        if self.query.strands.is_mirrored(origin) {
            let end = self.query.strands.len - at;
            let window = before(end, min_length);
            return match len >= min_length && window >= state.last_window {
                true => self.seek(lane, end),
                false => self.consider(lane, window, false),
            };
        }
        state.window = before(at, 1).min(before(origin, min_length + 1));
        state.open = len >= min_length || state.window >= state.last_window;
        match (&self.marks, ending) {
            (Some(marks), Ending::Site(first)) if state.window >= state.last_window => {
                // If a wrong base ended the seed, the next one ends just before that.
                let beyond = state.window - min_length as Window;
                // If the match starts with a pivot, no window that has it and the base before matches.
                let (k, Query { view, strands, .. }) = (marks.short_len, self.query);
                let (at, site) = (
                    strands.len.saturating_sub(at + k),
                    view.text.flip(first + (k - 1)),
                );
                if k < min_length && k <= len && (Hint { at, site }).is_pivot(self.query, marks) {
                    (state.window, state.open) = (before(origin - len + k, min_length + 1), false);
                }
                match beyond >= state.last_window {
                    true => self.await_hint(lane, beyond),
                    false => self.resume(lane),
                }
            }
            _ => self.resume(lane),
        }
        if len >= min_length {
            self.record(lane, at..origin, ending);
        }
    }

    #[inline(always)]
    fn record(&mut self, lane: LaneId, span: Range<u64>, ending: Ending) {
        let (state, matches) = (&mut *self.state, &mut *self.matches);
        let fragment = state.lanes[lane].fragment;
        match ending {
            Ending::Nodes(nodes) => matches.push_nodes(fragment.read, span, nodes),
            Ending::Site(site) => matches.push_site(fragment.read, span, site),
            Ending::Sites => matches.push_sites(self.query.view, fragment.read, span, &state.sites),
        }
    }
}
