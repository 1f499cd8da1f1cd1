//! Ruling out windows with the k-mer filter.

use std::hint::select_unpredictable;

use super::queue::Queue;
use super::{BURST, LaneId, Run, Window};
use crate::index::filter::FilterSlot;

/// The k-mers of a window that must pass the filter before it is searched for.
const SCREENED: Window = 4;

/// A window, and the k-mer of it that is being looked up.
#[derive(Clone, Copy, Default)]
struct Screen {
    lane: LaneId,
    /// One if it needs a probe when it passes. Otherwise the window to its right does not match.
    open: u32,
    window: Window,
    last_window: Window,
    kmer: Window,
    slot: FilterSlot,
}

#[derive(Default)]
pub struct Queues {
    waiting: Queue<Screen>,
    /// Those whose window has passed, or which have none left.
    decided: Queue<Screen>,
}

impl Run<'_> {
    #[inline(always)]
    pub(super) fn begin_screen(&mut self, lane: LaneId, window: Window, open: bool) {
        let screen = Screen {
            lane,
            open: open.into(),
            window,
            last_window: self.lane(lane).last_window,
            kmer: window,
            slot: FilterSlot::default(),
        };
        self.state.screen.waiting.push(screen);
    }

    #[inline(always)]
    pub(super) fn prefetch_screens(&mut self) {
        let Some(filter) = self.filter else { return };
        for burst in self.state.screen.waiting.chunks_mut(BURST) {
            for screen in &mut *burst {
                screen.slot = filter.slot(self.strands.window(screen.kmer as u64));
            }
            burst.iter().for_each(|screen| filter.prefetch(screen.slot));
        }
    }

    #[inline(always)]
    pub(super) fn screen(&mut self) {
        let Some(filter) = self.filter else { return };
        let spare = (self.min_length - filter.k) as Window;
        let (Queues { waiting, decided }, last_kmer) =
            (&mut self.state.screen, spare.min(SCREENED - 1));
        for place in waiting.take() {
            let mut screen = waiting[place];
            let present = filter.may_contain(screen.slot);
            screen.open &= u32::from(present);
            screen.window = select_unpredictable(present, screen.window, screen.kmer - spare - 1);
            screen.kmer = select_unpredictable(present, screen.kmer + 1, screen.window);
            let goes_on =
                (screen.window >= screen.last_window) & (screen.kmer - screen.window <= last_kmer);
            if goes_on {
                waiting.push(screen);
            } else {
                decided.push(screen);
            }
        }
        while let Some(screen) = self.state.screen.decided.pop() {
            if screen.window < screen.last_window {
                self.state.free.push(screen.lane);
            } else if screen.open > 0 {
                self.probe(screen.lane, screen.window as u64);
            } else {
                self.seek(screen.lane, screen.window as u64 + self.min_length);
            }
        }
    }
}
