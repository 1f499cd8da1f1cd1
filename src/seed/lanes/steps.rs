//! The hottest loops: one LF step for each search in flight.

use std::hint::select_unpredictable;

use super::queue::{CAPACITY, LaneId};
use crate::cpu::{self, BURST, Cpu};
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
    /// Takes the next slot of the right queue.
    #[inline(always)]
    fn route(&mut self, goes_on: bool, narrow: bool) -> usize {
        let slot = select_unpredictable(
            goes_on,
            select_unpredictable(narrow, self.narrow, self.wide),
            self.stopped,
        );
        self.narrow += usize::from(goes_on & narrow);
        self.wide += usize::from(goes_on & !narrow);
        self.stopped += usize::from(!goes_on);
        slot % SLOTS
    }
}

impl Stepper {
    #[inline(always)]
    pub fn push(&mut self, search: Search) {
        let narrow = share_a_line(search.first, search.last);
        self.slots[self.ends.route(true, narrow)] = search;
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

    /// Takes every search one step on.
    pub fn step(&mut self, cpu: Cpu, lf: &Lf) {
        cpu::run!(cpu, || lf.specialized(
            #[inline(always)]
            |lf| self.step_both(lf)
        ));
    }

    /// Each queue is refilled from its start while it is read, and the wide one is read from a
    /// copy, since the narrow one feeds it.
    #[inline(always)]
    fn step_both(&mut self, lf: &Lf) {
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
            NARROW..waiting.narrow,
            #[inline(always)]
            |search| {
                let (step, sampled) = lf.step_narrow(search.first, search.last, search.bases as u8);
                let leaves = sampled & (search.may_leave > 0) & (search.first == search.last);
                Step {
                    found: step.found & !leaves,
                    ..step
                }
            },
        );
        self.each(
            lf,
            COPY..COPY + waiting.wide - WIDE,
            #[inline(always)]
            |search| lf.step_wide(search.first, search.last, search.bases as u8),
        );
    }

    #[inline(always)]
    fn each(&mut self, lf: &Lf, mut slots: std::ops::Range<usize>, step: impl Fn(&Search) -> Step) {
        // Stepping and routing in one loop makes a chain too long for its turns to overlap.
        let mut steps = [Step::default(); BURST];
        while !slots.is_empty() {
            let burst = slots.start..slots.end.min(slots.start + BURST);
            for (search, result) in self.slots[burst.clone()].iter().zip(&mut steps) {
                *result = step(search);
            }
            let mut ends = self.ends;
            for (slot, step) in burst.clone().zip(&steps) {
                let mut search = self.slots[slot % SLOTS];
                let goes_on = step.found & (search.bases > 1);
                search.first = select_unpredictable(goes_on, step.first, search.first);
                search.last = select_unpredictable(goes_on, step.last, search.last);
                search.bases = select_unpredictable(goes_on, search.bases >> 2, search.bases);
                self.slots[ends.route(goes_on, share_a_line(step.first, step.last))] = search;
            }
            (self.ends, slots.start) = (ends, burst.end);
            self.prefetch(lf);
        }
    }
}
