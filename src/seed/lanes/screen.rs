//! Ruling out windows with the k-mer filter.

use std::hint::select_unpredictable;

use super::queue::{BURST, LaneId, LaneQueue};
use crate::cpu::{self, Cpu};
use crate::index::filter::{Filter, FilterSlot};
use crate::seed::strands::Strands;

/// Windows are named by their start, and may fall off the front of a read.
pub type Window = i64;

/// The k-mers of a window that must pass the filter before it is searched for.
const SCREENED: Window = 4;

/// A window, and the k-mer of it that is being looked up.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub lane: LaneId,
    /// One if it needs a probe when it passes. Otherwise the window to its right does not match.
    pub open: u32,
    pub window: Window,
    last_window: Window,
    kmer: Window,
    slot: FilterSlot,
}

#[derive(Default)]
pub struct Screens {
    waiting: LaneQueue<Screen>,
    /// Those whose window has passed, or which have none left.
    pub decided: LaneQueue<Screen>,
}

impl Screens {
    /// Starts on the windows from `window` down to `last_window`.
    #[inline(always)]
    pub fn begin(&mut self, lane: LaneId, window: Window, last_window: Window, open: bool) {
        self.waiting.push(Screen {
            lane,
            open: open.into(),
            window,
            last_window,
            kmer: window,
            slot: FilterSlot::default(),
        });
    }

    pub fn prefetch(&mut self, cpu: Cpu, filter: Filter, strands: &Strands) {
        cpu::run!(cpu, || for burst in self.waiting.chunks_mut(BURST) {
            for screen in &mut *burst {
                screen.slot = filter.slot(strands.window(screen.kmer as u64));
            }
            burst.iter().for_each(|screen| filter.prefetch(screen.slot));
        });
    }

    /// Looks up one k-mer for each lane.
    pub fn step(&mut self, cpu: Cpu, filter: Filter, min_length: u64) {
        let spare = (min_length - filter.k) as Window;
        let last_kmer = spare.min(SCREENED - 1);
        cpu::run!(cpu, || for place in self.waiting.take() {
            let mut screen = self.waiting[place];
            let present = filter.may_contain(screen.slot);
            screen.open &= u32::from(present);
            screen.window = select_unpredictable(present, screen.window, screen.kmer - spare - 1);
            screen.kmer = select_unpredictable(present, screen.kmer + 1, screen.window);
            if (screen.window >= screen.last_window) & (screen.kmer - screen.window <= last_kmer) {
                self.waiting.push(screen);
            } else {
                self.decided.push(screen);
            }
        });
    }
}
