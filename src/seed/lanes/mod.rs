//! The fast path: many reads in flight, and far fewer index steps than they have bases.
//!
//! A *lane* moves a window of the minimum length along a read, from right to left, and rules out
//! each window or finds the seed that covers it:
//!
//! 1. The filter rules out all windows around an absent k-mer at once (`screen`).
//! 2. If the window to the right does not match, a seed can only end where this window does. If it
//!    may, a *probe* searches the other strand to see how far right a match from this window's start
//!    goes. That is either a seed's end, or rules out several windows (T. Gagie, *How to find long
//!    maximal exact matches and ignore short ones*).
//! 3. A backward search from the end finds the seed. It begins in the table and goes on with LF
//!    (`search`). At the first single node that is sampled it leaves the index, and compares words
//!    with the text (`walk`).
//!
//! Each of those steps reads memory that the one before it chose. So a lane waits in a queue for
//! each kind of step while its line loads, and each queue is worked off in a loop of its own.
//! Prefetches go out in bursts, apart from the steps: one that misses the TLB holds up all behind
//! it, and only in a tight loop do those waits overlap.

mod queue;
mod screen;
mod search;
mod steps;
mod walk;

use queue::Queue;

use super::matches::Matches;
use super::strands::{Fragment, Strands};
use crate::cpu::Cpu;
use crate::index::filter::Filter;
use crate::index::samples::Locator;
use crate::index::{NodeRange, View};
use crate::store::text::Walker;

const LANES: usize = queue::CAPACITY - 1;
/// The prefetches in a burst: enough to overlap, and too few to fill the miss buffers.
const BURST: usize = 16;
/// A long fragment is split into stretches for several lanes, if there are fewer than `BUSY`
/// fragments of its size; but into no more than `MAX_SPLITS`, with at least `MIN_STRETCH` windows
/// each. A seed that crosses a split is found on both sides.
const BUSY: u64 = 64;
const MAX_SPLITS: u64 = 64;
const MIN_STRETCH: u64 = 2048;
/// A lane's steps: this many, and so many for each window. In tandem repeats, where seeds overlap
/// at every offset, it runs out and leaves its fragment to the plain loop, which is linear.
const ALLOWANCE: (u64, u64) = (4096, 8);

/// Windows are named by their start, and may fall off the front of a read.
type Window = i64;
type LaneId = u32;

#[derive(Clone, Copy, Default)]
struct Lane {
    stretch: usize,
    fragment: Fragment,
    last_window: Window,
    allowance: u64,
    /// The current search goes left from `origin`, and no further than `bound`. They lie on the
    /// reverse strand for a probe.
    origin: u64,
    bound: u64,
    /// It has been given the bases from here on.
    loaded: u64,
}

/// Reusable memory for the fast path.
#[derive(Default)]
pub struct Lanes {
    lanes: Vec<Lane>,
    free: Queue<LaneId>,
    screen: screen::Queues,
    search: search::Queues,
    walk: walk::Queues,
    locator: Locator,
    walker: Walker,
    sites: Vec<u64>,
    /// For each stretch its leftmost match so far, and for each match the one to its right.
    leftmost: Vec<Option<usize>>,
    next: Vec<Option<usize>>,
    /// The fragments whose lanes ran out of steps.
    pub abandoned: Vec<Fragment>,
}

impl Lanes {
    /// Fills the empty `matches` with the seeds of all fragments in order, some more than once; but
    /// of the [`abandoned`](Self::abandoned) ones, only some.
    #[inline(always)]
    pub fn search(
        &mut self,
        cpu: Cpu,
        view: &View,
        strands: &Strands,
        min_length: u64,
        matches: &mut Matches,
    ) {
        self.lanes.resize(LANES, Lane::default());
        self.free.take();
        (0..LANES as LaneId).for_each(|lane| self.free.push(lane));
        self.leftmost.clear();
        self.next.clear();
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
            run.walk();
            run.search(cpu);
            run.screen();
            run.prefetch_walks();
            run.prefetch_searches();
            run.prefetch_screens();
        }
        let chain =
            |&first: &Option<usize>| std::iter::successors(first, |&found| self.next[found]);
        matches.reorder(self.leftmost.iter().flat_map(chain));
        self.abandoned
            .sort_unstable_by_key(|fragment| fragment.start);
        self.abandoned.dedup_by_key(|fragment| fragment.start);
    }
}

/// The windows `first..=last` of one fragment.
struct Stretch {
    fragment: Fragment,
    first: u64,
    last: u64,
}

#[inline(always)]
fn stretches(strands: &Strands, min_length: u64) -> impl Iterator<Item = Stretch> {
    let least = (strands.len / 2 / BUSY).max(MIN_STRETCH);
    let (mut rank, mut done) = (0, 0);
    std::iter::from_fn(move || {
        let fragment = *strands.fragments.get(rank)?;
        let windows = fragment.end - fragment.start + 1 - min_length;
        let size = match windows / 2 < least {
            true => windows,
            false => windows
                .div_ceil((windows / least).min(MAX_SPLITS))
                .min(windows - done),
        };
        let first = fragment.start + done;
        done += size;
        if done == windows {
            (rank, done) = (rank + 1, 0);
        }
        let last = first + size - 1;
        Some(Stretch {
            fragment,
            first,
            last,
        })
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

/// Where a search that has ended starts in the graph.
#[derive(Clone, Copy)]
enum Outcome {
    Nodes(NodeRange),
    Site(u64),
    /// At [`Lanes::sites`].
    Sites,
}

impl Run<'_> {
    #[inline(always)]
    fn lane(&mut self, lane: LaneId) -> &mut Lane {
        &mut self.state.lanes[lane as usize]
    }

    #[inline(always)]
    fn is_probe(&mut self, lane: LaneId) -> bool {
        self.lane(lane).origin > self.strands.len / 2
    }

    #[inline(always)]
    fn admit(
        &mut self,
        lane: LaneId,
        Stretch {
            fragment,
            first,
            last,
        }: Stretch,
    ) {
        *self.lane(lane) = Lane {
            stretch: self.state.leftmost.len(),
            fragment,
            last_window: first as Window,
            allowance: ALLOWANCE.0 + ALLOWANCE.1 * (last - first),
            ..Lane::default()
        };
        self.state.leftmost.push(None);
        if last + self.min_length == fragment.end {
            self.seek(lane, fragment.end);
        } else {
            self.consider(lane, last as Window, true);
        }
    }

    /// Moves on to `window`. It is `open` if a match of it may go on to the right.
    #[inline(always)]
    fn consider(&mut self, lane: LaneId, window: Window, open: bool) {
        let last_window = self.lane(lane).last_window;
        match self.filter {
            _ if window < last_window => self.state.free.push(lane),
            Some(_) => self.begin_screen(lane, window, open),
            None => self.probe(lane, window as u64),
        }
    }

    /// Searches for the longest match that starts at `start`.
    #[inline(always)]
    fn probe(&mut self, lane: LaneId, start: u64) {
        let bound = self.strands.len - self.lane(lane).fragment.end;
        self.begin_search(lane, self.strands.len - start, bound);
    }

    /// Searches for the longest match that ends at `end`.
    #[inline(always)]
    fn seek(&mut self, lane: LaneId, end: u64) {
        let bound = self.lane(lane).fragment.start;
        self.begin_search(lane, end, bound);
    }

    /// Charges a lane for `steps`. If it cannot pay, it is abandoned and the answer is false.
    #[inline(always)]
    fn spend(&mut self, lane: LaneId, steps: u64) -> bool {
        let Lane {
            allowance,
            fragment,
            ..
        } = *self.lane(lane);
        self.lane(lane).allowance = allowance.saturating_sub(steps);
        if steps > allowance {
            self.state.abandoned.push(fragment);
            self.state.free.push(lane);
        }
        steps <= allowance
    }

    /// Acts on a search that matches from `at` on, and no further.
    #[inline(always)]
    fn conclude(&mut self, lane: LaneId, at: u64, outcome: Outcome) {
        let (origin, min_length) = (self.lane(lane).origin, self.min_length);
        let len = origin - at;
        // Past the reach, it has compared words.
        if !self.spend(lane, len.min(self.view.reach()) + len / 64) {
            return;
        }
        let before = |offset: u64, by: u64| offset as Window - by as Window;
        if !self.is_probe(lane) {
            if len >= min_length {
                self.record(lane, at..origin, outcome);
            }
            self.consider(lane, before(at.min(origin - min_length), 1), true);
        } else if len >= min_length {
            self.seek(lane, self.strands.len - at);
        } else {
            self.consider(lane, before(self.strands.len - at, min_length), false);
        }
    }

    #[inline(always)]
    fn record(&mut self, lane: LaneId, span: std::ops::Range<u64>, outcome: Outcome) {
        let Lane {
            stretch, fragment, ..
        } = *self.lane(lane);
        let right = self.state.leftmost[stretch].replace(self.state.next.len());
        self.state.next.push(right);
        match outcome {
            Outcome::Nodes(nodes) => self.matches.push_nodes(fragment.read, span, nodes),
            Outcome::Site(site) => self.matches.push_site(fragment.read, span, site),
            Outcome::Sites => {
                self.matches
                    .push_sites(self.view, fragment.read, span, &self.state.sites)
            }
        }
    }
}
