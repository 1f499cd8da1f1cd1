//! Taking the node at which a probe has stopped back to its sample.
//!
//! Unlike the [`Locator`](crate::index::samples::Locator), this takes one step in a round, since few lanes
//! are here at a time and could not hide each other's cache misses.

use super::queue::{LaneId, LaneQueue};
use crate::index::View;
use crate::index::samples::NodeValues;
use crate::position::Node;

#[derive(Default)]
pub struct Locations {
    /// Lanes, each with its node and the steps that it has taken back.
    walking: LaneQueue<(LaneId, Node, u64)>,
    /// The same with the rank of a sample, which is loading.
    sampling: LaneQueue<(LaneId, u64, u64)>,
    /// Lanes with the values of the node that they began with, unless the index is damaged.
    pub found: LaneQueue<(LaneId, Option<NodeValues>)>,
}

impl Locations {
    #[inline(always)]
    pub fn begin(&mut self, lane: LaneId, node: Node) {
        self.walking.push((lane, node, 0));
    }

    /// Takes every lane one step on, and starts to load the next.
    #[inline(always)]
    pub fn step(&mut self, View { lf, samples, .. }: &View) {
        while let Some((lane, rank, steps)) = self.sampling.pop() {
            self.found
                .push((lane, Some(samples.get(rank).after(steps))));
        }
        for place in self.walking.take() {
            let (lane, node, steps) = self.walking[place];
            if lf.is_sampled(node) {
                self.sampling.push((lane, lf.sample_rank(node), steps));
            } else if steps < samples.period {
                self.walking.push((lane, lf.step_back(node), steps + 1));
            } else {
                self.found.push((lane, None));
            }
        }
        (self.walking.iter()).for_each(|&(_, node, _)| lf.prefetch(node));
        (self.sampling.iter()).for_each(|&(_, rank, _)| samples.entries.prefetch(rank));
    }
}
