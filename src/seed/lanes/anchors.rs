//! Looking for an [anchor](crate::index::anchors) in a read, from right to left.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::hint::Hint;
use super::queue::{LaneId, LaneQueue};
use crate::cpu;
use crate::index::anchors::{self, AnchorSlot, Anchors, LEN, MIDDLE};
use crate::seed::strands::{Query, Strands};

/// The most bases that are looked through.
const RANGE: u64 = 192;
/// After a 32-mer that is no anchor, this many are passed over: they are likely to have the same
/// error, or to lie in the same repeat.
const STRIDE: u64 = 4;

/// Looking for an anchor is wasted in satellites and on reads from elsewhere: it would cost the former
/// 13% and the latter 38%. So each anchor that is found lets only so many more chunks look. Without such
/// credit, one chunk in so many still does.
const CREDIT_PER_ANCHOR: usize = 4;
const CHUNKS_PER_TRIAL: usize = 16;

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
pub struct AnchorLookups {
    /// Lanes that have yet to choose a 32-mer, each with the range of offsets at which that may start.
    choosing: LaneQueue<(LaneId, u64, u64)>,
    /// Lanes whose slot of the table is loading.
    waiting: LaneQueue<Attempt>,
    /// Lanes, each with the first site of an anchor that may spell some of its read.
    pub found: LaneQueue<(LaneId, Hint)>,
    pub failed: LaneQueue<LaneId>,
    /// How many more chunks may look, and the most that this can be.
    credit: usize,
    most_credit: usize,
}

impl AnchorLookups {
    pub fn begin_batch(&mut self, lane_count: usize) {
        (self.credit, self.most_credit) = (lane_count, 2 * lane_count);
    }

    /// Starts on the last 32-mers of the `windows` of a `chunk`, unless few chunks have had an anchor.
    #[inline(always)]
    pub fn try_begin(
        &mut self,
        query: Query,
        lane: LaneId,
        chunk: usize,
        windows: Range<u64>,
    ) -> bool {
        if self.credit == 0 && !chunk.is_multiple_of(CHUNKS_PER_TRIAL) {
            return false;
        }
        self.credit = self.credit.saturating_sub(1);
        let end = windows.end - 1 + query.min_length.min(LEN);
        let floor = windows.start.max(end.saturating_sub(RANGE));
        (self.choosing).push((lane, floor, (end + 1).saturating_sub(LEN)));
        true
    }

    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.choosing.len() + self.waiting.len() == 0
    }

    /// Looks up the 32-mers that were chosen last time, and chooses the next ones.
    pub fn step(&mut self, query: Query, table: Anchors) {
        let (text, strands) = (query.view.text, query.strands);
        cpu::run!(query.cpu, || {
            for place in self.waiting.take() {
                let Attempt {
                    lane,
                    mirrored,
                    at,
                    floor,
                    slot,
                } = self.waiting[place];
                let Some(first) = table.get(slot) else {
                    self.choosing.push((lane, floor, at.saturating_sub(STRIDE)));
                    continue;
                };
                let site = select_unpredictable(mirrored > 0, first, text.flip(first + (LEN - 1)));
                let at = strands.len - at - LEN;
                self.found.push((lane, Hint { at, site }));
            }
            self.credit =
                (self.credit + CREDIT_PER_ANCHOR * self.found.len()).min(self.most_credit);
            let mut loading = 0;
            for place in self.choosing.take() {
                let (lane, floor, end) = self.choosing[place];
                let Some((at, mirrored)) = last_with_middle(strands, floor..end) else {
                    self.failed.push(lane);
                    continue;
                };
                let start = select_unpredictable(mirrored, strands.len - at - LEN, at);
                let (slot, mirrored) = (table.slot(strands.word_at(start)), mirrored.into());
                (self.waiting).push(Attempt {
                    lane,
                    mirrored,
                    at,
                    floor,
                    slot,
                });
                if self.waiting.len() - loading == query.view.burst() {
                    loading = self.prefetch(table, loading);
                }
            }
            self.prefetch(table, loading);
        });
    }

    /// Starts to load the slots of the waiting lanes, from the `first` on. Returns how many wait.
    #[inline(always)]
    fn prefetch(&self, table: Anchors, first: usize) -> usize {
        for attempt in self.waiting.iter().skip(first) {
            table.prefetch(attempt.slot);
        }
        self.waiting.len()
    }
}

/// The last of `starts` whose 32-mer has the middle of an anchor, and whether that is mirrored.
#[inline(always)]
fn last_with_middle(strands: &Strands, mut starts: Range<u64>) -> Option<(u64, bool)> {
    while !starts.is_empty() {
        let count = (starts.end - starts.start).min(31);
        starts.end -= count;
        let (word, unused) = (strands.word_at(starts.end + MIDDLE), 64 - 2 * count);
        let middles = anchors::middles(word) >> unused;
        if middles != 0 {
            let bit = u64::from(middles.trailing_zeros());
            let base = (word >> unused >> bit) as u8 & 3;
            return Some((starts.end + count - 1 - bit / 2, anchors::is_mirrored(base)));
        }
    }
    None
}
