//! Backward search: the table, LF steps, and the sample at which it leaves the index.

use super::queue::Queue;
use super::steps::{Search, Steps};
use super::{Lane, LaneId, Outcome, Run};
use crate::cpu::Cpu;
use crate::index::NodeRange;
use crate::index::table::Lookup;

/// A sample with more values than this is no reason to leave the index.
const FEW_VALUES: u64 = 8;
/// The bases that a search takes with it. Most probes end within the first load, so only later
/// ones may leave the index.
const LOAD: u64 = 31;
const PROBE_LOAD: u64 = 18;

#[derive(Default)]
pub struct Queues {
    /// Lanes, each with its slot of the table.
    starting: Queue<(LaneId, u64)>,
    /// Lanes whose first bases are not in the graph.
    absent: Queue<LaneId>,
    steps: Steps,
    /// Searches that have met a sample, each with the sample's rank.
    sampling: Queue<(Search, u64)>,
}

impl Run<'_> {
    /// Starts a search that goes left from `origin`, and no further than `bound`.
    #[inline(always)]
    pub(super) fn begin_search(&mut self, lane: LaneId, origin: u64, bound: u64) {
        let (table, state) = (&self.view.table, self.lane(lane));
        (state.origin, state.bound) = (origin, bound);
        if table.k <= self.min_length {
            let slot = table.slot(self.strands.window(origin - table.k));
            self.state.search.starting.push((lane, slot));
        } else {
            self.enter(lane, self.view.lf.root(), 0);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch_searches(&mut self) {
        let (view, queues) = (self.view, &mut self.state.search);
        queues
            .starting
            .iter()
            .for_each(|&(_, slot)| view.table.entries.prefetch(slot));
        queues
            .sampling
            .iter()
            .for_each(|&(_, rank)| view.samples.entries.prefetch(rank));
        queues.steps.prefetch(&view.lf);
    }

    /// Takes every search one step on.
    #[inline(always)]
    pub(super) fn search(&mut self, cpu: Cpu) {
        let (lf, steps) = (self.view.lf, &mut self.state.search.steps);
        // A function of its own, so that the loops have the registers to themselves.
        cpu.run_apart(
            #[inline(always)]
            move || steps.step(&lf),
        );
        while let Some((lane, slot)) = self.state.search.starting.pop() {
            match self.view.table.get(slot, lf.nodes) {
                Lookup::Found(nodes) => self.enter(lane, nodes, self.view.table.k),
                Lookup::Unlisted => self.enter(lane, lf.root(), 0),
                Lookup::Absent => self.state.search.absent.push(lane),
            }
        }
        while let Some(lane) = self.state.search.absent.pop() {
            // Whatever does match is too short for its nodes or its exact length to matter.
            let at = self.lane(lane).origin + 1 - self.view.table.k;
            self.conclude(lane, at, Outcome::Sites);
        }
        while let Some((search, rank)) = self.state.search.sampling.pop() {
            self.sample(search, rank);
        }
        while let Some(search) = self.state.search.steps.pop_stopped() {
            self.stop(search);
        }
    }

    /// Goes on with LF from `nodes`, which match the first `len` bases of the lane's search.
    #[inline(always)]
    fn enter(&mut self, lane: LaneId, nodes: NodeRange, len: u64) {
        let (at, probe) = (self.lane(lane).origin - len, self.is_probe(lane));
        let search = Search {
            first: nodes.start,
            last: nodes.end - 1,
            bases: 0,
            lane,
            may_leave: u32::from(!probe),
        };
        self.load(search, at, if probe { PROBE_LOAD } else { LOAD });
    }

    /// Sends a search on from `at`, with up to `most` bases.
    #[inline(always)]
    fn load(&mut self, search: Search, at: u64, most: u64) {
        let count = most.min(at - self.floor(search.lane));
        self.lane(search.lane).loaded = at - count;
        let bases = (1 << 63 | self.strands.window(at - count) >> 1) >> (63 - 2 * count);
        self.state.search.steps.push(Search { bases, ..search });
    }

    /// How far left the lane's search can go in the index.
    #[inline(always)]
    fn floor(&mut self, lane: LaneId) -> u64 {
        let Lane { origin, bound, .. } = *self.lane(lane);
        bound.max(origin.saturating_sub(self.view.reach()))
    }

    /// The offset from which a search has matched.
    #[inline(always)]
    fn reached(&mut self, search: Search) -> u64 {
        self.lane(search.lane).loaded + u64::from(search.bases.ilog2() / 2)
    }

    #[inline(always)]
    fn stop(
        &mut self,
        search @ Search {
            first, last, lane, ..
        }: Search,
    ) {
        let lf = &self.view.lf;
        if (search.may_leave > 0) & (first == last) & lf.is_sampled(first) {
            return self
                .state
                .search
                .sampling
                .push((search, lf.sample_rank(first)));
        }
        let (at, nodes) = (self.reached(search), lf.range(first, last));
        if search.bases == 1 && at > self.floor(lane) {
            self.load(
                Search {
                    may_leave: 1,
                    ..search
                },
                at,
                LOAD,
            );
        } else if self.lane(lane).origin - at < self.view.reach() {
            self.conclude(lane, at, Outcome::Nodes(nodes));
        } else if self.spend(lane, self.view.counts.count(nodes)) {
            // The index is exact no further, so every occurrence has to go on in the graph.
            self.state.sites.clear();
            self.view
                .locate(nodes, &mut self.state.locator, &mut self.state.sites);
            self.walk_from_sites(lane, at);
        }
    }

    #[inline(always)]
    fn sample(&mut self, search: Search, rank: u64) {
        let (samples, at) = (&self.view.samples, self.reached(search));
        let values = samples.get(rank);
        if let Some(site) = values.only() {
            self.begin_walk(search.lane, at, site);
        } else if samples.len(values) > FEW_VALUES {
            self.state.search.steps.push(Search {
                may_leave: 0,
                ..search
            });
        } else {
            self.state.sites.clear();
            samples.append(values, &mut self.state.sites);
            self.walk_from_sites(search.lane, at);
        }
    }
}
