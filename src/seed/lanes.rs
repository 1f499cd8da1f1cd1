//! The fast path: many reads in flight, and far fewer index steps than they have bases.
//!
//! A *lane* moves a window of the minimum length along a read, from right to left, and rules out
//! each window or finds the seed that covers it:
//!
//! 1. The filter rules out all windows around an absent k-mer at once.
//! 2. If the window to the right does not match, a seed can only end where this window does. If it
//!    may, a *probe* searches the other strand to see how far right a match from this window's start
//!    goes. That is either a seed's end, or rules out several windows (T. Gagie, *How to find long
//!    maximal exact matches and ignore short ones*).
//! 3. A backward search from the end finds the seed. It begins in the table, goes on with LF, and
//!    leaves the index at the first single node that is sampled, to compare words with the text.
//!
//! Each of those steps reads memory that the one before it chose. So a lane waits in a queue for
//! each kind of step while its line loads, and each queue is worked off in a loop of its own, which
//! the branch predictor learns better than one loop over a state machine.

use std::hint::select_unpredictable;
use std::mem::take;

use super::matches::Matches;
use super::strands::{Fragment, Strands};
use crate::index::filter::{Filter, Slot};
use crate::index::samples::{Locator, Values};
use crate::index::table::Entry;
use crate::index::{NodeRange, View};
use crate::text::Walker;

/// The lanes in flight.
const LANES: usize = 256;
/// A fragment is split over lanes when there are few, into no more than this many stretches of at
/// least this many windows. A seed that crosses a split is found on both sides.
const MAX_SPLITS: u64 = 64;
const MIN_STRETCH: u64 = 2048;
/// The k-mers of a window that must pass the filter before it is searched for.
const SCREENED: u64 = 4;
/// A sample with more values than this is no reason to leave the index.
const FEW_VALUES: u64 = 8;
/// Most probes end soon, so they stay in the index for this many bases past the minimum length.
const PROBE_PATIENCE: u64 = 8;
/// A lane's steps: this many, and so many for each window. In tandem repeats, where seeds overlap
/// at every offset, it runs out and leaves its fragment to the plain loop, which is linear.
const ALLOWANCE: (u64, u64) = (4096, 8);

/// Windows are named by their start, and may fall off the front of a read.
type Window = i64;

#[derive(Clone, Copy, Default)]
struct Lane {
    fragment: usize,
    last_window: Window,
    allowance: u64,
    /// The current search goes left from `origin`, and no further than `bound`. They lie on the
    /// reverse strand for a probe.
    origin: u64,
    bound: u64,
}

/// A window, and the k-mer of it that is being looked up in the filter.
#[derive(Clone, Copy)]
struct Screen {
    lane: usize,
    window: Window,
    last_window: Window,
    /// The window that needs a probe if it passes; any other follows one that does not match.
    open_window: Window,
    kmer: Window,
    slot: Slot,
}

/// A search that has matched from `at` to its lane's origin.
#[derive(Clone, Copy)]
struct Search {
    lane: usize,
    nodes: NodeRange,
    at: u64,
    /// It ends at `floor`, and may leave the index once it is below `leave`.
    floor: u64,
    leave: u64,
}

/// A search that is leaving the index.
#[derive(Clone, Copy)]
struct Exit {
    lane: usize,
    at: u64,
    values: Values,
}

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    lanes: Vec<Lane>,
    free: Vec<usize>,
    screening: Vec<Screen>,
    /// Lanes, each with its slot of the table.
    starting: Vec<(usize, u64)>,
    stepping: Vec<Search>,
    /// Searches that have ended, and those that have met a sample.
    stopped: Vec<Search>,
    sampling: Vec<(Search, u64)>,
    arriving: Vec<Exit>,
    walking: Vec<Exit>,
    locator: Locator,
    walker: Walker,
    sites: Vec<u64>,
    /// The fragments whose lanes ran out of steps.
    pub abandoned: Vec<usize>,
}

impl Lanes {
    /// Adds the seeds of all fragments to `matches`, some more than once; but of the
    /// [`abandoned`](Self::abandoned) ones, only some.
    #[inline(always)]
    pub fn search(
        &mut self,
        view: &View,
        strands: &Strands,
        min_length: u64,
        matches: &mut Matches,
    ) {
        self.lanes.resize(LANES, Lane::default());
        self.free.clear();
        self.free.extend(0..LANES);
        self.abandoned.clear();
        let mut run = Run {
            view,
            strands,
            min_length,
            filter: view.filter.filter(|filter| filter.k <= min_length),
            matches,
            state: self,
        };
        let mut stretches = stretches(strands, min_length);
        loop {
            while let Some(&lane) = run.state.free.last()
                && let Some(stretch) = stretches.next()
            {
                run.state.free.pop();
                run.admit(lane, stretch);
            }
            if run.state.free.len() == LANES {
                break;
            }
            // Later steps first, so that every line has a whole round to arrive.
            run.walk();
            run.arrive();
            run.sample();
            run.step();
            run.start();
            run.screen();
        }
        self.abandoned.sort_unstable();
        self.abandoned.dedup();
    }
}

/// The windows `first..=last` of one fragment.
struct Stretch {
    fragment: usize,
    first: u64,
    last: u64,
}

#[inline(always)]
fn stretches(strands: &Strands, min_length: u64) -> impl Iterator<Item = Stretch> {
    let least = (strands.len / 2 / (LANES as u64 / 2)).max(MIN_STRETCH);
    let (mut fragment, mut done) = (0, 0);
    std::iter::from_fn(move || {
        let Fragment { start, end, .. } = *strands.fragments.get(fragment)?;
        let windows = end - start + 1 - min_length;
        let size = windows.div_ceil(windows.div_ceil(least).min(MAX_SPLITS));
        let size = size.min(windows - done);
        let stretch = Stretch {
            fragment,
            first: start + done,
            last: start + done + size - 1,
        };
        done += size;
        if done == windows {
            (fragment, done) = (fragment + 1, 0);
        }
        Some(stretch)
    })
}

/// The search of one batch.
struct Run<'a> {
    view: &'a View<'a>,
    strands: &'a Strands,
    min_length: u64,
    filter: Option<Filter<'a>>,
    matches: &'a mut Matches,
    state: &'a mut Lanes,
}

impl Run<'_> {
    #[inline(always)]
    fn admit(&mut self, lane: usize, stretch: Stretch) {
        self.state.lanes[lane] = Lane {
            fragment: stretch.fragment,
            last_window: stretch.first as Window,
            allowance: ALLOWANCE.0 + ALLOWANCE.1 * (stretch.last - stretch.first),
            ..Lane::default()
        };
        let end = stretch.last + self.min_length;
        if end == self.fragment(lane).end {
            self.seek(lane, end);
        } else {
            self.consider(lane, stretch.last as Window, true);
        }
    }

    #[inline(always)]
    fn fragment(&self, lane: usize) -> Fragment {
        self.strands.fragments[self.state.lanes[lane].fragment]
    }

    #[inline(always)]
    fn is_probe(&self, lane: usize) -> bool {
        self.state.lanes[lane].origin > self.strands.len / 2
    }

    /// Moves on to `window`. It is `open` if a match of it may go on to the right.
    #[inline(always)]
    fn consider(&mut self, lane: usize, window: Window, open: bool) {
        let last_window = self.state.lanes[lane].last_window;
        match self.filter {
            _ if window < last_window => self.state.free.push(lane),
            Some(filter) => self.state.screening.push(Screen {
                lane,
                window,
                last_window,
                open_window: if open { window } else { Window::MAX },
                kmer: window,
                slot: self.prefetch_kmer(&filter, window),
            }),
            None => self.probe(lane, window as u64),
        }
    }

    #[inline(always)]
    fn prefetch_kmer(&self, filter: &Filter, kmer: Window) -> Slot {
        let (strands, kmer) = (self.strands, kmer as u64);
        filter.prefetch(
            strands.window(kmer),
            strands.window(strands.len - kmer - filter.k),
        )
    }

    #[inline(always)]
    fn screen(&mut self) {
        let Some(filter) = self.filter else { return };
        let spare = (self.min_length - filter.k) as Window;
        let last_kmer = spare.min(SCREENED as Window - 1);
        let (mut queue, mut kept) = (take(&mut self.state.screening), 0);
        for i in 0..queue.len() {
            let mut screen = queue[i];
            let present = filter.may_contain(screen.slot);
            screen.window = select_unpredictable(present, screen.window, screen.kmer - spare - 1);
            screen.kmer = select_unpredictable(present, screen.kmer + 1, screen.window);
            if screen.window < screen.last_window {
                self.state.free.push(screen.lane);
            } else if screen.kmer - screen.window <= last_kmer {
                screen.slot = self.prefetch_kmer(&filter, screen.kmer);
                queue[kept] = screen;
                kept += 1;
            } else if screen.window == screen.open_window {
                self.probe(screen.lane, screen.window as u64);
            } else {
                self.seek(screen.lane, screen.window as u64 + self.min_length);
            }
        }
        queue.truncate(kept);
        self.state.screening = queue;
    }

    /// Searches for the longest match that starts at `start`.
    #[inline(always)]
    fn probe(&mut self, lane: usize, start: u64) {
        self.begin(
            lane,
            self.strands.len - start,
            self.strands.len - self.fragment(lane).end,
        );
    }

    /// Searches for the longest match that ends at `end`.
    #[inline(always)]
    fn seek(&mut self, lane: usize, end: u64) {
        self.begin(lane, end, self.fragment(lane).start);
    }

    #[inline(always)]
    fn begin(&mut self, lane: usize, origin: u64, bound: u64) {
        let (table, state) = (&self.view.table, &mut self.state.lanes[lane]);
        (state.origin, state.bound) = (origin, bound);
        if table.k <= self.min_length {
            let slot = table.slot(self.strands.window(origin - table.k));
            table.entries.prefetch(slot);
            self.state.starting.push((lane, slot));
        } else {
            self.enter(lane, self.view.lf.root(), 0);
        }
    }

    #[inline(always)]
    fn start(&mut self) {
        let table = self.view.table;
        let waiting = self.state.starting.len();
        for i in 0..waiting {
            let (lane, slot) = self.state.starting[i];
            match table.get(slot, self.view.lf.nodes) {
                Entry::Found(nodes) => self.enter(lane, nodes, table.k),
                Entry::Unlisted => self.enter(lane, self.view.lf.root(), 0),
                // Whatever does match is too short to matter.
                Entry::Absent => {
                    self.conclude(lane, self.state.lanes[lane].origin + 1 - table.k, None)
                }
            }
        }
        self.state.starting.drain(..waiting);
    }

    /// Goes on with LF from `nodes`, which match the first `len` bases of the lane's search.
    #[inline(always)]
    fn enter(&mut self, lane: usize, nodes: NodeRange, len: u64) {
        let Lane { origin, bound, .. } = self.state.lanes[lane];
        let patience = if self.is_probe(lane) {
            self.min_length + PROBE_PATIENCE
        } else {
            0
        };
        self.view.lf.prefetch(nodes.start);
        self.view.lf.prefetch(nodes.end - 1);
        self.state.stepping.push(Search {
            lane,
            nodes,
            at: origin - len,
            floor: bound.max(origin.saturating_sub(self.view.reach())),
            leave: origin.saturating_sub(patience),
        });
    }

    #[inline(always)]
    fn step(&mut self) {
        let (lf, strands) = (self.view.lf, self.strands);
        let (queue, mut kept) = (&mut self.state.stepping, 0);
        for i in 0..queue.len() {
            let search = queue[i];
            let next = lf.step(search.nodes, strands.base(search.at.wrapping_sub(1)));
            match next {
                Some(nodes) if !search.may_leave(&lf) & (search.at > search.floor) => {
                    lf.prefetch(nodes.start);
                    lf.prefetch(nodes.end - 1);
                    queue[kept] = Search {
                        nodes,
                        at: search.at - 1,
                        ..search
                    };
                    kept += 1;
                }
                _ => self.state.stopped.push(search),
            }
        }
        queue.truncate(kept);
        while let Some(search) = self.state.stopped.pop() {
            self.stop(search);
        }
    }

    #[inline(always)]
    fn stop(&mut self, search: Search) {
        let Search {
            lane, nodes, at, ..
        } = search;
        let len = self.state.lanes[lane].origin - at;
        if search.may_leave(&self.view.lf) {
            let rank = self.view.lf.sample_rank(nodes.start);
            self.view.samples.entries.prefetch(rank);
            self.state.sampling.push((search, rank));
        } else if len < self.view.reach() {
            self.spend(lane, len);
            self.conclude(lane, at, Some(nodes));
        } else {
            // The index is exact no further, so every occurrence has to go on in the graph.
            self.spend(lane, self.view.counts.count(nodes));
            if self.state.lanes[lane].allowance == 0 {
                return self.abandon(lane);
            }
            self.state.sites.clear();
            self.view
                .locate(nodes, &mut self.state.locator, &mut self.state.sites);
            self.extend(lane, at);
        }
    }

    #[inline(always)]
    fn sample(&mut self) {
        let (samples, text) = (self.view.samples, self.view.text);
        for (search @ Search { lane, at, .. }, rank) in self.state.sampling.drain(..) {
            let values = samples.get(rank);
            if samples.len(values) > FEW_VALUES {
                self.state.stepping.push(Search { leave: 0, ..search });
                continue;
            }
            text.prefetch(text.flip(samples.nth(values, 0)));
            self.state.arriving.push(Exit { lane, at, values });
        }
    }

    #[inline(always)]
    fn arrive(&mut self) {
        let (samples, text) = (self.view.samples, self.view.text);
        for exit in &self.state.arriving {
            text.prefetch_jumps(text.flip(samples.nth(exit.values, 0)));
        }
        std::mem::swap(&mut self.state.arriving, &mut self.state.walking);
    }

    #[inline(always)]
    fn walk(&mut self) {
        while let Some(Exit { lane, at, values }) = self.state.walking.pop() {
            self.state.sites.clear();
            self.view.samples.append(values, &mut self.state.sites);
            self.extend(lane, at);
        }
    }

    /// Ends, in the text, a search that has matched from `at` on at the current sites.
    #[inline(always)]
    fn extend(&mut self, lane: usize, at: u64) {
        let Lane { origin, bound, .. } = self.state.lanes[lane];
        let start = self.strands.extend_left(
            &self.view.text,
            bound..at,
            &mut self.state.walker,
            &mut self.state.sites,
        );
        self.spend(lane, origin - at + (at - start) / 64);
        self.conclude(lane, start, None);
    }

    #[inline(always)]
    fn spend(&mut self, lane: usize, steps: u64) {
        let allowance = &mut self.state.lanes[lane].allowance;
        *allowance = allowance.saturating_sub(steps);
    }

    fn abandon(&mut self, lane: usize) {
        self.state.abandoned.push(self.state.lanes[lane].fragment);
        self.state.free.push(lane);
    }

    /// Acts on a search that matches from `at` on and no further: at `nodes`, or else at the
    /// current sites.
    #[inline(always)]
    fn conclude(&mut self, lane: usize, at: u64, nodes: Option<NodeRange>) {
        let Lane {
            origin, allowance, ..
        } = self.state.lanes[lane];
        let long_enough = origin - at >= self.min_length;
        let before = |offset: u64, by: u64| offset as Window - by as Window;
        if allowance == 0 {
            self.abandon(lane);
        } else if !self.is_probe(lane) {
            let read = self.fragment(lane).read;
            match nodes {
                _ if !long_enough => {}
                Some(nodes) => self.matches.push_nodes(read, at..origin, nodes),
                None => self
                    .matches
                    .push_sites(self.view, read, at..origin, &self.state.sites),
            }
            self.consider(lane, before(at.min(origin - self.min_length), 1), true);
        } else if long_enough {
            self.seek(lane, self.strands.len - at);
        } else {
            self.consider(lane, before(self.strands.len - at, self.min_length), false);
        }
    }
}

impl Search {
    #[inline(always)]
    fn may_leave(&self, lf: &crate::index::lf::Lf) -> bool {
        (self.nodes.len() == 1) & (self.at < self.leave) & lf.is_sampled(self.nodes.start)
    }
}
