//! Giving each lane its share of a read, and sending it from one kind of step to the next.

use std::ops::Range;

use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use super::screen::{Screens, Window};
use super::search::Searches;
use super::walk::{Walk, Walks};
use crate::cpu;
use crate::index::NodeRange;
use crate::index::filter::Filter;
use crate::index::samples::Locator;
use crate::position::Site;
use crate::seed::matches::Matches;
use crate::seed::strands::{Fragment, Query, Strands};
use crate::store::text::{Head, Narrowed, Walker};

const LANES: usize = CAPACITY - 1;
/// A long fragment is split into shares for several lanes, if there are fewer than `BUSY` fragments
/// of its size; but into no more than `MAX_SHARES`, with at least `MIN_SHARE` windows each. A seed that
/// crosses a split is found on both sides.
const BUSY: u64 = 64;
const MAX_SHARES: u64 = 64;
const MIN_SHARE: u64 = 2048;
/// A lane's steps: this many, and so many for each window. In tandem repeats, where seeds overlap
/// at every offset, it runs out and leaves its fragment to the plain loop, which is linear.
const ALLOWANCE: (u64, u64) = (4096, 8);

#[derive(Clone, Copy, Default)]
struct Lane {
    share: usize,
    fragment: Fragment,
    last_window: Window,
    allowance: u64,
    /// The current search goes left from `origin`, and no further than `bound`. They lie on the
    /// reverse strand for a probe.
    origin: u64,
    bound: u64,
}

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    lanes: PerLane<Lane>,
    free: LaneQueue<LaneId>,
    screens: Screens,
    searches: Searches,
    walks: Walks,
    locator: Locator,
    walker: Walker,
    sites: Vec<Site>,
    /// For each share its leftmost match so far, and for each match the one to its right.
    leftmost: Vec<Option<usize>>,
    next: Vec<Option<usize>>,
    abandoned: Vec<Fragment>,
}

impl Lanes {
    /// Fills the empty `matches` with the seeds of the fragments in order, some more than once.
    /// Returns the fragments whose lanes ran out of steps, and of which it has only some seeds.
    pub fn search(&mut self, query: Query, matches: &mut Matches) -> &[Fragment] {
        let min_length = query.min_length;
        self.free.take();
        (0..LANES as LaneId).for_each(|lane| self.free.push(lane));
        self.leftmost.clear();
        self.next.clear();
        self.abandoned.clear();
        let mut driver = Driver {
            query,
            filter: query.view.filter.filter(|filter| filter.k <= min_length),
            matches,
            state: self,
        };
        let mut shares = shares(query.strands, min_length);
        cpu::run!(query.cpu, || while driver.admit(&mut shares) {
            driver.round();
        });
        let chain =
            |&first: &Option<usize>| std::iter::successors(first, |&found| self.next[found]);
        matches.reorder(self.leftmost.iter().flat_map(chain));
        self.abandoned.sort_unstable_by_key(|left| left.start);
        self.abandoned.dedup_by_key(|left| left.start);
        &self.abandoned
    }
}

/// A fragment, and those of its windows that one lane takes.
type Share = (Fragment, Range<u64>);

#[inline(always)]
fn shares(strands: &Strands, min_length: u64) -> impl Iterator<Item = Share> {
    let least = (strands.len / 2 / BUSY).max(MIN_SHARE);
    let (mut rank, mut done) = (0, 0);
    std::iter::from_fn(move || {
        let fragment = *strands.fragments.get(rank)?;
        let windows = fragment.end - fragment.start + 1 - min_length;
        let size = match windows / 2 < least {
            true => windows,
            false => (windows - done).min(windows.div_ceil((windows / least).min(MAX_SHARES))),
        };
        let first = fragment.start + done;
        done += size;
        if done == windows {
            (rank, done) = (rank + 1, 0);
        }
        Some((fragment, first..first + size))
    })
}

/// The search of one batch.
struct Driver<'a> {
    query: Query<'a>,
    filter: Option<Filter<'a>>,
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
    /// Gives shares to the free lanes. Returns whether any lane has work.
    #[inline(always)]
    fn admit(&mut self, shares: &mut impl Iterator<Item = Share>) -> bool {
        while let Some(&lane) = self.state.free.last()
            && let Some((fragment, windows)) = shares.next()
        {
            self.state.free.pop();
            self.state.lanes[lane] = Lane {
                share: self.state.leftmost.len(),
                fragment,
                last_window: windows.start as Window,
                allowance: ALLOWANCE.0 + ALLOWANCE.1 * (windows.end - 1 - windows.start),
                ..Lane::default()
            };
            self.state.leftmost.push(None);
            if windows.end - 1 + self.query.min_length == fragment.end {
                self.seek(lane, fragment.end);
            } else {
                self.consider(lane, windows.end as Window - 1, true);
            }
        }
        self.state.free.len() < LANES
    }

    /// Takes every lane one step on, and starts to load what its next step reads.
    #[inline(always)]
    fn round(&mut self) {
        let (cpu, view, strands) = (self.query.cpu, self.query.view, self.query.strands);
        self.state.walks.step(cpu, view.text, &strands.words);
        self.state.searches.step(cpu, view, strands);
        if let Some(filter) = self.filter {
            self.state.screens.step(cpu, filter, self.query.min_length);
        }
        self.after_walks();
        self.after_searches();
        self.after_screens();
        self.state.walks.prefetch(&view.text);
        self.state.searches.prefetch(view);
        if let Some(filter) = self.filter {
            self.state.screens.prefetch(cpu, filter, strands);
        }
    }

    #[inline(always)]
    fn after_walks(&mut self) {
        let text = &self.query.view.text;
        while let Some(mut walk) = self.state.walks.forked.pop() {
            let heads = walk
                .pattern(&self.query.strands.words)
                .jump(text, walk.head);
            self.state.sites.clear();
            self.state.sites.extend(heads.map(|head| head.site));
            walk.head.at += 1;
            self.narrow(walk);
        }
        while let Some(Walk { lane, head, .. }) = self.state.walks.ended.pop() {
            let ending = Ending::Site(text.flip(head.site));
            self.conclude(lane, self.query.strands.len - head.at, ending);
        }
    }

    #[inline(always)]
    fn after_searches(&mut self) {
        let view = self.query.view;
        while let Some((lane, at, values)) = self.state.searches.sampled.pop() {
            if let Some(site) = values.only() {
                let walk = self.walk_left(lane, at, site);
                self.state.walks.sliding.push(walk);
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
    }

    #[inline(always)]
    fn after_screens(&mut self) {
        while let Some(screen) = self.state.screens.decided.pop() {
            if screen.window < self.state.lanes[screen.lane].last_window {
                self.state.free.push(screen.lane);
            } else if screen.open > 0 {
                self.probe(screen.lane, screen.window as u64);
            } else {
                self.seek(screen.lane, screen.window as u64 + self.query.min_length);
            }
        }
    }

    /// Moves on to `window`. It is `open` if a match of it may go on to the right.
    #[inline(always)]
    fn consider(&mut self, lane: LaneId, window: Window, open: bool) {
        let last_window = self.state.lanes[lane].last_window;
        match self.filter {
            _ if window < last_window => self.state.free.push(lane),
            Some(_) => self.state.screens.begin(lane, window, last_window, open),
            None => self.probe(lane, window as u64),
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
            self.query.view.text.prefetch(*site);
        }
        self.narrow(self.walk_left(lane, at, Site(0)));
    }

    /// Follows the current sites, in place of that of `walk`, until one walk is left or none.
    #[inline(always)]
    fn narrow(&mut self, walk: Walk) {
        let (text, sites) = (&self.query.view.text, &mut self.state.sites);
        let pattern = walk.pattern(&self.query.strands.words);
        match self.state.walker.narrow(text, pattern, sites) {
            Narrowed::Alone(head) => self.state.walks.sliding.push(Walk { head, ..walk }),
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
        if steps > state.allowance {
            self.state.abandoned.push(state.fragment);
            self.state.free.push(lane);
            return false;
        }
        state.allowance -= steps;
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
        if !self.query.strands.is_mirrored(origin) {
            if len >= min_length {
                self.record(lane, at..origin, ending);
            }
            self.consider(lane, before(at.min(origin - min_length), 1), true);
        } else if len >= min_length {
            self.seek(lane, self.query.strands.len - at);
        } else {
            self.consider(lane, before(self.query.strands.len - at, min_length), false);
        }
    }

    #[inline(always)]
    fn record(&mut self, lane: LaneId, span: Range<u64>, ending: Ending) {
        let (state, matches) = (&mut *self.state, &mut *self.matches);
        let Lane {
            share, fragment, ..
        } = state.lanes[lane];
        let right = state.leftmost[share].replace(state.next.len());
        state.next.push(right);
        match ending {
            Ending::Nodes(nodes) => matches.push_nodes(fragment.read, span, nodes),
            Ending::Site(site) => matches.push_site(fragment.read, span, site),
            Ending::Sites => matches.push_sites(self.query.view, fragment.read, span, &state.sites),
        }
    }
}
