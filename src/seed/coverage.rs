//! Dividing the bases of reads among the segments that their seeds lie on.
//!
//! A read base that lies in k seeds gives each 1/k, and a seed divides that evenly among its
//! *placements*: its stretches if it has its support, and otherwise its positions' walks. Here
//! the second seed has two placements:
//!
//! ```text
//! read offset   0         10   15        25
//! first seed    ──────────═════                a gets 10 + 5/2
//! second seed             ═════──────────      b and c each get half of 5/2 + 10
//! ```
//!
//! A seed's weights are known only once no later seed can overlap it. So its [`Portion`]s are
//! first written as if it were alone, and corrected when its *chain* of overlapping seeds ends.

use std::ops::Range;

use super::seeds::Seeds;
use crate::position::Position;
use crate::store::segments::Segments;

/// What one step of a placement gives to its segment.
#[derive(Clone, Copy)]
pub struct Portion {
    pub segment: usize,
    pub bases: f64,
}

/// Turns seeds into portions, in the order of the seeds. Each thread has its own.
pub struct Apportioner<'a> {
    segments: Segments<'a>,
    /// The read of the current chain, and the intervals of its seeds. No seed contains another, so
    /// their starts and their ends both ascend.
    read: usize,
    chain: Vec<Range<u64>>,
    /// The interval of the read behind each of the chain's portions, which are the last ones.
    intervals: Vec<Range<u64>>,
    weights: Weights,
    counted_bases: u64,
}

impl<'a> Apportioner<'a> {
    pub fn new(segments: Segments<'a>) -> Self {
        Self {
            segments,
            read: 0,
            chain: Vec::new(),
            intervals: Vec::new(),
            weights: Weights::default(),
            counted_bases: 0,
        }
    }

    /// Appends the portions of the next `seeds` of a batch. They must have all their positions and
    /// no reseeds, and either walks or, if they have support, routes.
    #[inline(always)]
    pub fn add(&mut self, seeds: &Seeds, portions: &mut Vec<Portion>) {
        let mut routes = seeds.walks.routes.iter().peekable();
        for position in &seeds.positions {
            self.segments.prefetch(position.handle);
        }
        for (rank, seed) in seeds.iter().enumerate() {
            let (start, end) = (seed.start as u64, seed.end as u64);
            if seed.read != self.read || self.chain.last().is_none_or(|last| last.end <= start) {
                self.end_chain(portions);
            }
            self.read = seed.read;
            self.chain.push(start..end);

            let support = seeds.support_of(rank).map(|support| support.stretches);
            let each = 1.0 / support.unwrap_or(seed.count).max(1) as f64;
            for hit in seeds.hits(rank) {
                if support.is_none() {
                    self.place(start..end, seeds.walk(hit).0, each, portions);
                }
                while let Some(route) = routes.next_if(|route| route.hit == hit.rank) {
                    let steps = &seeds.walks.steps[route.steps.0..route.steps.1];
                    self.place(start..end, steps, route.stretches as f64 * each, portions);
                }
            }
        }
    }

    /// Appends a portion for each of the `steps` of a placement, which has this `share` of `seed`.
    #[inline(always)]
    fn place(
        &mut self,
        mut seed: Range<u64>,
        steps: &[Position],
        share: f64,
        portions: &mut Vec<Portion>,
    ) {
        for (rank, step) in steps.iter().enumerate() {
            let mut len = seed.end - seed.start;
            if rank + 1 < steps.len() {
                let (_, segment_len) = self.segments.sites(step.handle);
                len = len.min(segment_len.saturating_sub(step.offset()));
            }
            self.intervals.push(seed.start..seed.start + len);
            seed.start += len;
            portions.push(Portion {
                segment: step.handle.segment(),
                bases: len as f64 * share,
            });
        }
    }

    /// How many of the last portions may still change.
    pub fn unsettled(&self) -> usize {
        self.intervals.len()
    }

    /// Settles the last `portions`. Call this at the end of a batch.
    #[inline(always)]
    pub fn end_chain(&mut self, portions: &mut [Portion]) {
        if let (Some(first), Some(last)) = (self.chain.first(), self.chain.last()) {
            self.counted_bases += last.end - first.start;
        }
        if self.chain.len() > 1 {
            self.weights.fill(&self.chain);
            let settled = portions.len() - self.intervals.len();
            for (portion, interval) in portions[settled..].iter_mut().zip(&self.intervals) {
                portion.bases *= self.weights.mean(interval);
            }
        }
        self.chain.clear();
        self.intervals.clear();
    }

    /// The read bases that lie within a seed, in all chains that have ended.
    pub fn counted_bases(&self) -> u64 {
        self.counted_bases
    }
}

/// What each base of a chain gives to each of its seeds, as a function that changes in steps.
#[derive(Default)]
struct Weights(Vec<Plateau>);

/// Consecutive bases that lie in the same seeds.
struct Plateau {
    start: u64,
    weight: f64,
    /// The sum of the weights of the chain's earlier bases.
    before: f64,
}

impl Weights {
    fn fill(&mut self, chain: &[Range<u64>]) {
        self.0.clear();
        let (mut begun, mut ended, mut start, mut before) = (1, 0, chain[0].start, 0.0);
        while ended < begun {
            let weight = 1.0 / (begun - ended) as f64;
            self.0.push(Plateau {
                start,
                weight,
                before,
            });
            let mut end = chain[ended].end;
            match chain.get(begun) {
                Some(next) if next.start < end => (end, begun) = (next.start, begun + 1),
                _ => ended += 1,
            }
            before += weight * end.saturating_sub(start) as f64;
            start = end;
        }
    }

    /// The mean weight of the bases in `interval`.
    #[inline(always)]
    fn mean(&self, interval: &Range<u64>) -> f64 {
        let begun = |offset| self.0.partition_point(|it| it.start <= offset);
        let [first, last] = [interval.start, interval.end].map(|at| &self.0[begun(at).max(1) - 1]);
        if first.start == last.start {
            return first.weight;
        }
        let sum = |it: &Plateau, end: u64| it.before + it.weight * (end as f64 - it.start as f64);
        (sum(last, interval.end) - sum(first, interval.start))
            / (interval.end - interval.start) as f64
    }
}
