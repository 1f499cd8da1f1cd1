//! Taking searches past the reach, side by side, to the [rarest](crate::seed::rarest) k-mer of each.
//!
//! Unlike a whole pattern, a search does not know how far left its match goes. So the k-mer that it
//! chooses may lie beyond that, and then the driver has it try again, with only the k-mers further right.

use std::ops::Range;

use super::queue::{LaneId, LaneQueue, PerLane};
use crate::cpu;
use crate::index::{NodeRange, View};
use crate::seed::rarest::{Rarest, STRIDE};
use crate::seed::strands::Query;

/// One lane's way from the rightmost k-mer of its match to the left.
#[derive(Clone, Copy)]
struct RareSearch {
    /// The rightmost k-mer's offset and nodes.
    last: u64,
    last_nodes: NodeRange,
    /// The k-mer that it has come to, and the least offset that it may go to.
    at: u64,
    nodes: NodeRange,
    bound: u64,
    rarest: Rarest,
}

impl Default for RareSearch {
    fn default() -> Self {
        Self::new(0..0, NodeRange::EMPTY)
    }
}

impl RareSearch {
    #[inline(always)]
    fn new(rest: Range<u64>, nodes: NodeRange) -> Self {
        let start = rest.end;
        Self {
            last: start,
            last_nodes: nodes,
            at: start,
            nodes,
            bound: rest.start,
            rarest: Rarest::uncounted(start, nodes),
        }
    }
}

#[derive(Default)]
pub struct RareSearches {
    searches: PerLane<RareSearch>,
    /// Lanes whose k-mer is to be counted, and those that take LF steps.
    counting: LaneQueue<LaneId>,
    stepping: LaneQueue<LaneId>,
    /// Lanes whose k-mer is chosen.
    pub done: LaneQueue<LaneId>,
}

impl RareSearches {
    /// Starts from the `nodes` of a k-mer that begins where `rest` of the search ends.
    #[inline(always)]
    pub fn begin(&mut self, view: &View, id: LaneId, rest: Range<u64>, nodes: NodeRange) {
        self.searches[id] = RareSearch::new(rest, nodes);
        Rarest::prefetch(view, nodes);
        self.counting.push(id);
    }

    /// The k-mer of a lane that is done, and the steps that it took.
    #[inline(always)]
    pub fn result(&self, id: LaneId) -> (Rarest, u64) {
        let search = &self.searches[id];
        (search.rarest, search.last - search.at)
    }

    /// Starts again, since the match does not go as far left as the k-mer that was chosen.
    #[inline(always)]
    pub fn retry(&mut self, view: &View, id: LaneId) {
        let search = self.searches[id];
        let bound = search.last.min(search.rarest.start + STRIDE);
        self.begin(view, id, bound..search.last, search.last_nodes);
    }

    /// Counts each lane's k-mer, and takes the lane on to its next.
    pub fn step(&mut self, query: Query) {
        let lf = &query.view.lf;
        if self.counting.is_empty() {
            return;
        }
        cpu::run!(query.cpu, || {
            while let Some(id) = self.counting.pop() {
                let search = &mut self.searches[id];
                (search.rarest).compare(Rarest::new(query, search.at, search.nodes));
                let goes_on = search.at > search.bound
                    && search.rarest.is_worth_more(search.last - search.at);
                self.stepping.push_if(goes_on, id);
                self.done.push_if(!goes_on, id);
            }
            for _ in 0..STRIDE {
                for place in self.stepping.take() {
                    let id = self.stepping[place];
                    let search = &mut self.searches[id];
                    let Some(nodes) = query.prepend(search.at - 1..search.at, search.nodes) else {
                        self.counting.push(id);
                        search.bound = search.at;
                        continue;
                    };
                    (search.at, search.nodes) = (search.at - 1, nodes);
                    lf.prefetch(nodes.start);
                    self.stepping.push_if(search.at > search.bound, id);
                    self.counting.push_if(search.at == search.bound, id);
                }
            }
            while let Some(id) = self.stepping.pop() {
                self.counting.push(id);
            }
            for &id in self.counting.iter() {
                Rarest::prefetch(query.view, self.searches[id].nodes);
            }
        });
    }
}
