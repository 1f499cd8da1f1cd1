//! Backward search: the table, LF steps, and the sample at which it leaves the index.

use std::ops::Range;

use super::locate::FEW_NODES;
use super::queue::{LaneId, LaneQueue, PerLane};
use super::steps::{Search, Stepper};
use crate::cpu;
use crate::index::samples::NodeValues;
use crate::index::table::Lookup;
use crate::index::{NodeRange, View};
use crate::seed::strands::{Query, Strands};

/// A sample with more values than this is no reason to leave the index.
const FEW_VALUES: u64 = 8;
/// The bases that a search is given at a time, in one word.
const BASES: u64 = 31;
/// A search with a few nodes leaves the index if it may go on for so many bases. In a duplication it
/// would otherwise stay until the copies differ.
const WORTH_LEAVING: u64 = 32;

/// A lane's search goes left from `origin`, no further than `floor`, and has been given the bases
/// from `given` on.
#[derive(Clone, Copy, Default)]
struct Extent {
    origin: u64,
    floor: u64,
    given: u64,
    /// Whether it must not be located again, since its few nodes had too many values.
    stays: bool,
}

#[derive(Default)]
pub struct Searches {
    extents: PerLane<Extent>,
    /// Lanes, each with its slot of the table.
    starting: LaneQueue<(LaneId, u64)>,
    stepper: Stepper,
    /// Searches that have met a sample, each with the sample's rank.
    sampling: LaneQueue<(Search, u64)>,
    /// Searches that the index takes no further than an offset, with their nodes. If the table lacks a
    /// search's first k-mer, it has no nodes, and its match is no longer than the offset says.
    pub ended: LaneQueue<(LaneId, u64, Option<NodeRange>)>,
    /// Searches that have matched from an offset on at a few known sites.
    pub sampled: LaneQueue<(LaneId, u64, NodeValues)>,
    /// Searches that have matched from an offset on at a few nodes, which are to be located.
    pub to_locate: Vec<(LaneId, u64, NodeRange)>,
}

impl Searches {
    /// Starts a search that goes left from the end of `span`, for matches of `min_length` or more.
    #[inline(always)]
    pub fn begin(&mut self, query: Query, lane: LaneId, span: Range<u64>) {
        let Query { view, strands, .. } = query;
        let (table, extent) = (&view.table, &mut self.extents[lane]);
        (extent.origin, extent.stays) = (span.end, false);
        extent.floor = span.start.max(span.end.saturating_sub(view.reach()));
        if table.k <= query.min_length {
            let slot = table.slot(strands.word_at(span.end - table.k));
            self.starting.push((lane, slot));
        } else {
            self.enter(strands, lane, view.lf.root(), 0);
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, view: &View) {
        for &(_, slot) in self.starting.iter() {
            view.table.entries.prefetch(slot);
        }
        for &(_, rank) in self.sampling.iter() {
            view.samples.entries.prefetch(rank);
        }
    }

    /// Takes every search one step on.
    pub fn step(&mut self, query: Query) {
        let Query {
            cpu, view, strands, ..
        } = query;
        self.stepper.step(cpu, &view.lf, view.burst());
        cpu::run!(cpu, || {
            while let Some((lane, slot)) = self.starting.pop() {
                match view.table.get(slot, view.lf.nodes) {
                    Lookup::Found(nodes) => self.enter(strands, lane, nodes, view.table.k),
                    Lookup::Unlisted => self.enter(strands, lane, view.lf.root(), 0),
                    Lookup::Absent => {
                        let at = self.extents[lane].origin + 1 - view.table.k;
                        self.ended.push((lane, at, None));
                    }
                }
            }
            while let Some((mut search, rank)) = self.sampling.pop() {
                let (values, at) = (view.samples.get(rank), self.reached(search));
                if view.samples.len(values) <= FEW_VALUES {
                    self.sampled.push((search.lane, at, values));
                } else {
                    search.may_leave = 0;
                    self.stepper.push(search);
                }
            }
            while let Some(search) = self.stepper.pop_stopped() {
                self.stop(view, strands, search);
            }
            self.stepper.prefetch(&view.lf);
        });
    }

    /// Goes on with LF from `nodes`, which match the first `len` bases of the lane's search.
    #[inline(always)]
    fn enter(&mut self, strands: &Strands, lane: LaneId, nodes: NodeRange, len: u64) {
        let origin = self.extents[lane].origin;
        // Most probes stop within their first bases, so a probe leaves the index only after those.
        let probe = strands.is_mirrored(origin);
        let search = Search {
            first: nodes.start,
            last: nodes.end - 1,
            bases: 0,
            lane,
            may_leave: u32::from(!probe),
        };
        self.give_bases(strands, search, origin - len);
    }

    /// Takes back a search that was narrowed to `nodes`, since those have too many values.
    #[inline(always)]
    pub fn resume(&mut self, strands: &Strands, lane: LaneId, at: u64, nodes: NodeRange) {
        self.extents[lane].stays = true;
        self.enter(strands, lane, nodes, self.extents[lane].origin - at);
    }

    /// Sends a search on from `at`, with as many bases as a word holds.
    #[inline(always)]
    fn give_bases(&mut self, strands: &Strands, search: Search, at: u64) {
        let extent = &mut self.extents[search.lane];
        let count = BASES.min(at - extent.floor);
        extent.given = at - count;
        // A one goes in above the word, and all but `count` bases fall off below it. Two bases of
        // the word TCG… are 11_01_10…, then 1_11_01_10…, and then 1_11_01.
        let bases = (1 << 63 | strands.word_at(extent.given) >> 1) >> (63 - 2 * count);
        self.stepper.push(Search { bases, ..search });
    }

    /// The offset from which a search has matched. Its highest one counts the bases that it has not
    /// used: in 1_11_01 that is bit 4, so there are two.
    #[inline(always)]
    fn reached(&self, search: Search) -> u64 {
        self.extents[search.lane].given + u64::from(search.bases.ilog2() / 2)
    }

    /// Sends on a search that has met a sample or a mismatch, or has used its bases.
    #[inline(always)]
    fn stop(&mut self, view: &View, strands: &Strands, mut search: Search) {
        let (lf, first, at) = (&view.lf, search.first, self.reached(search));
        if (search.may_leave > 0) & (first == search.last) & lf.is_sampled(first) {
            self.sampling.push((search, lf.sample_rank(first)));
        } else if search.bases == 1 && at > self.extents[search.lane].floor {
            let Extent { floor, stays, .. } = self.extents[search.lane];
            let has_few = (1..FEW_NODES).contains(&search.last.0.wrapping_sub(first.0));
            if has_few && !stays && at - floor >= WORTH_LEAVING {
                return (self.to_locate).push((search.lane, at, lf.range(first, search.last)));
            }
            search.may_leave = 1;
            self.give_bases(strands, search, at);
        } else {
            let nodes = lf.range(first, search.last);
            self.ended.push((search.lane, at, Some(nodes)));
        }
    }
}
