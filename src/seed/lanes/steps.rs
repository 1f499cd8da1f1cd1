//! The hottest loops: one LF step for each search in flight.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::queue::{CAPACITY, LaneId};
use crate::cpu::{self, Cpu};
use crate::index::lf::{Lf, Step, share_a_line};
use crate::position::Node;

/// A search at the nodes `first..=last`.
#[derive(Clone, Copy, Default)]
pub struct Search {
    pub first: Node,
    pub last: Node,
    /// The next bases, from the lowest bits up, and a one above them. With C and then T to go, it
    /// is `0b1_11_01`; a step shifts one base out, and 1 is left when there are none.
    pub bases: u64,
    pub lane: LaneId,
    /// One if it stops at a single node that is sampled. A `bool` would leave padding to copy.
    pub may_leave: u32,
}

/// Where searches wait: on one line, on two, or for the caller once they have stopped.
const NARROW: usize = 0;
const WIDE: usize = CAPACITY;
const STOPPED: usize = 2 * CAPACITY;
const SLOTS: usize = 4 * CAPACITY;

/// The three queues of searches, in one array so that a search is routed by its index alone.
pub struct Stepper {
    slots: Box<[Search; SLOTS]>,
    ends: Ends,
    /// The searches before these ends have been prefetched.
    prefetched: Ends,
}

#[derive(Clone, Copy)]
struct Ends {
    narrow: usize,
    wide: usize,
    stopped: usize,
}

const EMPTY: Ends = Ends {
    narrow: NARROW,
    wide: WIDE,
    stopped: STOPPED,
};

impl Default for Stepper {
    fn default() -> Self {
        Self {
            slots: Box::new([Search::default(); SLOTS]),
            ends: EMPTY,
            prefetched: EMPTY,
        }
    }
}

impl Ends {
    /// Takes the next slot of the queue for a search that goes on.
    #[inline(always)]
    fn route(&mut self, search: &Search) -> usize {
        let narrow = share_a_line(search.first, search.last);
        let slot = select_unpredictable(narrow, self.narrow, self.wide);
        self.narrow += usize::from(narrow);
        self.wide += usize::from(!narrow);
        slot % SLOTS
    }
}

impl Stepper {
    #[inline(always)]
    pub fn push(&mut self, search: Search) {
        self.slots[self.ends.route(&search)] = search;
    }

    /// A search that has met a mismatch or a sample, or has no bases left.
    #[inline(always)]
    pub fn pop_stopped(&mut self) -> Option<Search> {
        (self.ends.stopped > STOPPED).then(|| {
            self.ends.stopped -= 1;
            self.slots[self.ends.stopped % SLOTS]
        })
    }

    /// Starts to load the lines of the searches that have come in since the last time.
    #[inline(always)]
    pub fn prefetch(&mut self, lf: &Lf) {
        for search in &self.slots[self.prefetched.narrow..self.ends.narrow] {
            lf.prefetch(search.first);
        }
        for search in &self.slots[self.prefetched.wide..self.ends.wide] {
            lf.prefetch(search.first);
            lf.prefetch(search.last);
        }
        self.prefetched = self.ends;
    }

    /// Takes every search one step on, and prefetches after each `burst` of them.
    pub fn step(&mut self, cpu: Cpu, lf: &Lf, burst: usize) {
        cpu::run!(cpu, || lf.specialized(
            #[inline(always)]
            |lf| self.step_both(lf, burst)
        ));
    }

    /// Each queue is refilled from its start while it is read, and the wide one is read from a
    /// copy, since the narrow one feeds it.
    #[inline(always)]
    fn step_both(&mut self, lf: &Lf, burst: usize) {
        const COPY: usize = 3 * CAPACITY;
        let waiting = self.ends;
        self.slots.copy_within(WIDE..waiting.wide, COPY);
        self.ends = Ends {
            stopped: waiting.stopped,
            ..EMPTY
        };
        self.prefetched = EMPTY;
        self.each(
            lf,
            (NARROW..waiting.narrow, burst),
            #[inline(always)]
            |search| {
                let (step, sampled) = lf.step_narrow(search.first, search.last, search.bases as u8);
                // Sampled, may leave, and a single node: only then is this 1 > 0. As three conditions, it
                // would take three branches.
                let may_leave = u64::from(sampled) & u64::from(search.may_leave);
                let leaves = may_leave > search.first.0 ^ search.last.0;
                (step.found && !leaves).then_some(step)
            },
        );
        self.each(
            lf,
            (COPY..COPY + waiting.wide - WIDE, burst),
            #[inline(always)]
            |search| {
                let step = lf.step_wide(search.first, search.last, search.bases as u8);
                step.found.then_some(step)
            },
        );
    }

    /// Few steps end a search, so that is left to a branch. The choice of its next queue is not.
    #[inline(always)]
    fn each(
        &mut self,
        lf: &Lf,
        (slots, burst): (Range<usize>, usize),
        step: impl Fn(&Search) -> Option<Step>,
    ) {
        for start in slots.clone().step_by(burst) {
            let mut ends = self.ends;
            for slot in start..slots.end.min(start + burst) {
                let mut search = self.slots[slot % SLOTS];
                if search.bases > 1
                    && let Some(Step { first, last, .. }) = step(&search)
                {
                    (search.first, search.last, search.bases) = (first, last, search.bases >> 2);
                    self.slots[ends.route(&search)] = search;
                } else {
                    self.slots[self.ends.stopped % SLOTS] = self.slots[slot % SLOTS];
                    self.ends.stopped += 1;
                }
            }
            (self.ends.narrow, self.ends.wide) = (ends.narrow, ends.wide);
            self.prefetch(lf);
        }
    }
}
