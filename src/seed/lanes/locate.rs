//! Locating the few nodes at which searches leave the index.

use std::ops::Range;

use super::queue::LaneId;
use crate::index::samples::Locator;
use crate::index::{NodeRange, View};
use crate::position::{Node, Site};

/// A range of up to so many nodes is located, and left for the text if it has up to so many values.
/// That gains about a sixth on reads from a duplication.
pub const FEW_NODES: u64 = 16;
const FEW_SITES: u64 = 48;
/// Lanes wait until they are enough to hide each other's cache misses, but only for so many rounds.
const ENOUGH_LANES: usize = 48;
const MOST_ROUNDS: usize = 16;

/// A lane that is to go on in the text. Its search matches from `at` on, at `nodes`.
#[derive(Clone, Copy)]
pub struct Leaving {
    pub id: LaneId,
    pub at: u64,
    pub nodes: NodeRange,
    /// Whether the search is a probe that has stopped, and is to walk back.
    pub walks_back: bool,
}

#[derive(Default)]
pub struct Locations {
    waiting: Vec<Leaving>,
    rounds: usize,
    locator: Locator,
    /// Lanes with their entries of `sites`, which are on the strand that they are to walk. A lane with too
    /// many values has none.
    pub found: Vec<(Leaving, Range<usize>)>,
    pub sites: Vec<Site>,
}

impl Locations {
    #[inline(always)]
    pub fn begin(&mut self, leaving: Leaving) {
        self.waiting.push(leaving);
    }

    /// Locates all lanes that wait, if it is time, and starts to load the text at their sites.
    #[inline(always)]
    pub fn step(
        &mut self,
        View {
            lf, samples, text, ..
        }: &View,
    ) {
        self.rounds += 1;
        if self.waiting.len() < ENOUGH_LANES && self.rounds < MOST_ROUNDS {
            return;
        }
        self.rounds = 0;
        let nodes = self.waiting.iter().flat_map(|it| it.nodes.ranks());
        let mut values = self.locator.locate(lf, samples, nodes.map(Node));
        self.sites.clear();
        for leaving in self.waiting.drain(..) {
            let (own, first);
            ((own, values), first) = (
                values.split_at(leaving.nodes.len() as usize),
                self.sites.len(),
            );
            if own.iter().map(|&it| samples.len(it)).sum::<u64>() <= FEW_SITES {
                own.iter()
                    .for_each(|&it| samples.append(it, &mut self.sites));
            }
            for site in &mut self.sites[first..] {
                // Going left on one strand is going right on the other.
                *site = if leaving.walks_back {
                    *site
                } else {
                    text.flip(*site)
                };
                text.prefetch_short_walk(*site);
            }
            self.found.push((leaving, first..self.sites.len()));
        }
    }
}
