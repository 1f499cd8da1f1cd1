//! Choosing the k-mer from which a match longer than the index's reach is verified.
//!
//! Such a match is verified in the text, from every occurrence of one of its k-mers, where k is the
//! [reach](crate::index::View::reach). In a repeat, one k-mer may have thousands of occurrences and
//! another of the same read a few. LF steps past the reach find the rare one: they keep to the nodes
//! of the match's *leftmost* k-mer, whose values include every start of the match.
//!
//! ```text
//!     read      ───────────────x───────────────────────      x is a rare variant
//!     k-mers                               ────────────      2,400 positions: LF goes on
//!                                  ────────────              1,900: LF goes on
//!                          ────────────                          3: these are verified
//! ```

use std::ops::Range;

use super::strands::Query;
use crate::index::{NodeRange, View};

/// The LF steps between two k-mers that are counted.
pub const STRIDE: u64 = 8;
/// The search for a rarer k-mer ends once it has taken this many steps for each position of the rarest
/// so far. So it never costs much more than verifying those would.
const STEPS_PER_POSITION: u64 = 2;

/// It also ends once so many k-mers in a row have had the same count. Then the repeat's copies are exact,
/// and going on would cost a quarter more for nothing.
const MOST_EQUAL: u32 = 4;

/// The k-mer with the fewest positions, of those of a match that have been counted.
#[derive(Clone, Copy)]
pub struct Rarest {
    /// Its offset in the strands.
    pub start: u64,
    pub nodes: NodeRange,
    pub count: u64,
    /// The count of the k-mer that was compared last, and how many just before it had the same.
    last_count: u64,
    equal: u32,
}

impl Rarest {
    /// A k-mer that is yet to be counted, so that any other is rarer.
    #[inline(always)]
    pub fn uncounted(start: u64, nodes: NodeRange) -> Self {
        Self {
            start,
            nodes,
            count: u64::MAX,
            last_count: u64::MAX,
            equal: 0,
        }
    }

    #[inline(always)]
    pub fn new(query: Query, start: u64, nodes: NodeRange) -> Self {
        let View {
            lf,
            samples,
            counts,
            ..
        } = query.view;
        // In a repeat most k-mers have a sample, which is quicker to ask than the counts.
        let count = if nodes.len() == 1 && lf.is_sampled(nodes.start) {
            samples.len(samples.get(lf.sample_rank(nodes.start)))
        } else {
            counts.count(nodes)
        };
        Self {
            count,
            last_count: count,
            ..Self::uncounted(start, nodes)
        }
    }

    /// Starts to load what [`Self::new`] reads, once the line of `nodes` has had its time.
    #[inline(always)]
    pub fn prefetch(view: &View, nodes: NodeRange) {
        if view.lf.is_sampled(nodes.start) {
            view.samples
                .entries
                .prefetch(view.lf.sample_rank(nodes.start));
        } else {
            view.counts.prefetch_directory(nodes.start);
        }
    }

    /// Becomes `other` if that is much rarer. The rightmost k-mer of a match is known to be part of it,
    /// whereas any other has to be verified to the right too.
    #[inline(always)]
    pub fn compare(&mut self, other: Self) {
        if other.count < self.count - self.count / 4 {
            *self = other;
        } else if std::mem::replace(&mut self.last_count, other.count) == other.count {
            self.equal += 1;
        } else {
            self.equal = 0;
        }
    }

    /// Whether to take another [`STRIDE`] of steps, after so many past the reach.
    #[inline(always)]
    pub fn is_worth_more(&self, steps: u64) -> bool {
        (steps + 2 * STRIDE) / STEPS_PER_POSITION < self.count && self.equal < MOST_EQUAL
    }

    /// The k-mer to verify `span` from, or all of a shorter `span`. `None` if the index rules it out.
    #[inline(always)]
    pub fn search(query: Query, span: Range<u64>) -> Option<Self> {
        let last = span.start.max(span.end.saturating_sub(query.view.reach()));
        let (mut at, mut nodes) = (last, query.nodes(last..span.end)?);
        let mut rarest = Self::new(query, at, nodes);
        while at > span.start && rarest.is_worth_more(last - at) {
            let next = span.start.max(at.saturating_sub(STRIDE));
            (at, nodes) = (next, query.prepend(next..at, nodes)?);
            rarest.compare(Self::new(query, at, nodes));
        }
        Some(rarest)
    }
}
