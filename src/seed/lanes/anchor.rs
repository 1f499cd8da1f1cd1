//! Looking for an anchor in a read, from right to left.

use std::ops::Range;

use super::hint::Hint;
use super::queue::{LaneId, LaneQueue};
use crate::cpu::{self, BURST};
use crate::dna;
use crate::index::anchors::{self, AnchorSlot, Anchors, LEN, MIDDLE};
use crate::seed::strands::{Query, Strands};

/// The most bases that are looked through.
const RANGE: u64 = 192;
/// After a 32-mer that is no anchor, this many are passed over: they are likely to have the same
/// error, or to lie in the same repeat.
const STRIDE: u64 = 4;

/// A lane that looks up the 32-mer at `at`, and then others down to `floor`.
#[derive(Clone, Copy, Default)]
struct Attempt {
    lane: LaneId,
    /// One if the read has the anchor's reverse complement.
    mirrored: u32,
    at: u64,
    floor: u64,
    slot: AnchorSlot,
}

#[derive(Default)]
pub struct Anchoring {
    /// Those that have yet to choose a 32-mer before `at`, and those whose slot is loading.
    choosing: LaneQueue<Attempt>,
    waiting: LaneQueue<Attempt>,
    /// Lanes, each with the first site of an anchor that may spell some of its read.
    pub found: LaneQueue<(LaneId, Hint)>,
    pub failed: LaneQueue<LaneId>,
}

impl Anchoring {
    /// Starts on the 32-mers that lie within `span`.
    #[inline(always)]
    pub fn begin(&mut self, lane: LaneId, span: Range<u64>) {
        self.choosing.push(Attempt {
            lane,
            at: (span.end + 1).saturating_sub(LEN),
            floor: span.start.max(span.end.saturating_sub(RANGE)),
            ..Attempt::default()
        });
    }

    /// Looks up the 32-mers that were chosen last time, and chooses the next ones.
    pub fn step(&mut self, query: Query, table: Anchors) {
        let (text, strands) = (&query.view.text, query.strands);
        cpu::run!(query.cpu, || {
            for place in self.waiting.take() {
                let mut attempt = self.waiting[place];
                let site = table.get(attempt.slot);
                let first = site.unwrap_or_default();
                let other = text.flip(first + (LEN - 1));
                let first = std::hint::select_unpredictable(attempt.mirrored > 0, first, other);
                let at = strands.len - attempt.at - LEN;
                let found = (attempt.lane, Hint { at, site: first });
                self.found.push_if(site.is_some(), found);
                attempt.at = attempt.at.saturating_sub(STRIDE);
                self.choosing.push_if(site.is_none(), attempt);
            }
            while let Some(mut attempt) = self.choosing.pop() {
                let Some(at) = last_candidate(strands, attempt.floor..attempt.at) else {
                    self.failed.push(attempt.lane);
                    continue;
                };
                let kmer = strands.window(at);
                let (mirrored, mirror) =
                    (anchors::is_mirrored(kmer), dna::reverse_complement(kmer));
                attempt.slot = table.slot(std::hint::select_unpredictable(mirrored, mirror, kmer));
                (attempt.at, attempt.mirrored) = (at, mirrored.into());
                self.waiting.push(attempt);
                if self.waiting.len().is_multiple_of(BURST) {
                    self.prefetch(table, BURST);
                }
            }
            self.prefetch(table, self.waiting.len() % BURST);
        });
    }

    /// Starts to load the slots of the last `count` that wait.
    #[inline(always)]
    fn prefetch(&self, table: Anchors, count: usize) {
        for attempt in self.waiting.iter().rev().take(count) {
            table.prefetch(attempt.slot);
        }
    }
}

/// The last of `starts` whose 32-mer has the middle of an anchor.
#[inline(always)]
fn last_candidate(strands: &Strands, mut starts: Range<u64>) -> Option<u64> {
    while !starts.is_empty() {
        let count = (starts.end - starts.start).min(31);
        starts.end -= count;
        let middles = anchors::middles(strands.window(starts.end + MIDDLE)) >> (64 - 2 * count);
        if middles != 0 {
            return Some(starts.end + count - 1 - u64::from(middles.trailing_zeros() / 2));
        }
    }
    None
}
