//! Ruling out windows with the k-mer filter.

use std::hint::select_unpredictable;

use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use crate::cpu::{self, BURST, Cpu};
use crate::dna;
use crate::index::filter::{self, Filter};
use crate::seed::strands::Strands;

/// Windows are named by their start, and may fall off the front of a read.
pub type Window = i64;

/// The k-mers of a window that must pass the filter before it is searched for.
const SCREENED: Window = 4;

/// A window, and the k-mer of it that is being looked up.
#[derive(Clone, Copy, Default)]
struct Screen {
    window: Window,
    last_window: Window,
    kmer: Window,
    /// The k-mers before this one are known to occur.
    least_kmer: Window,
    /// The window that it began with, if that was open; it needs a probe if it passes.
    open_window: Window,
}

/// A lane whose window has passed, or which has none left.
#[derive(Clone, Copy, Default)]
pub struct Decision {
    pub lane: LaneId,
    pub window: Window,
    /// Whether the window to its right may match too.
    pub open: bool,
}

/// A lane's screen stays in its place, and only its number goes round.
#[derive(Default)]
pub struct Screens {
    screens: PerLane<Screen>,
    /// The first `loading` of those that wait have their k-mer's hash, and its word is loading.
    waiting: LaneQueue<LaneId>,
    hashes: LaneQueue<u64>,
    loading: usize,
    decided: LaneQueue<LaneId>,
}

impl Screens {
    /// Starts on the windows from `window` down to `last_window`, with the k-mers from `least_kmer` on.
    #[inline(always)]
    pub fn begin(
        &mut self,
        lane: LaneId,
        (window, last_window): (Window, Window),
        least_kmer: Window,
        open: bool,
    ) {
        self.screens[lane] = Screen {
            window,
            last_window,
            kmer: window.max(least_kmer),
            least_kmer,
            open_window: if open { window } else { Window::MAX },
        };
        self.waiting.push(lane);
    }

    #[inline(always)]
    pub fn pop_decided(&mut self) -> Option<Decision> {
        let lane = self.decided.pop()?;
        let (window, open_window) = (self.screens[lane].window, self.screens[lane].open_window);
        let open = window == open_window;
        Some(Decision { lane, window, open })
    }

    /// Looks up one k-mer for each lane that waits, and starts to load the next.
    pub fn step(&mut self, cpu: Cpu, filter: Filter, strands: &Strands, min_length: u64) {
        let (spare, words) = ((min_length - filter.k) as Window, &strands.words[..]);
        let (len, loading) = (self.waiting.len(), self.loading);
        if len == 0 {
            return;
        }
        let (screens, decided) = (self.screens.items(), &mut self.decided);
        let (waiting, hashes) = (self.waiting.items(), self.hashes.items());
        let kept = cpu::run!(cpu, || {
            // The queue is refilled from its start while it is read, and hashed a burst at a time.
            let (mut kept, mut hashed) = (0, 0);
            for first in (0..len).step_by(BURST) {
                for place in first..loading.min(first + BURST) {
                    let lane = waiting[place % CAPACITY];
                    let present = filter.may_contain(filter.slot(hashes[place % CAPACITY]));
                    let goes_on = screens[lane as usize % CAPACITY].step(present, spare);
                    waiting[kept % CAPACITY] = lane;
                    kept += usize::from(goes_on);
                    decided.push_if(!goes_on, lane);
                }
                for place in first.max(loading)..len.min(first + BURST) {
                    waiting[kept % CAPACITY] = waiting[place % CAPACITY];
                    kept += 1;
                }
                while hashed + BURST <= kept || (hashed < kept && first + BURST >= len) {
                    let mut burst = [0; BURST];
                    for (&lane, word) in waiting[hashed..kept].iter().zip(&mut burst) {
                        *word = dna::window(words, screens[lane as usize % CAPACITY].kmer as u64);
                    }
                    // A loop of a fixed length, which compiles to vector instructions.
                    burst
                        .iter_mut()
                        .for_each(|word| *word = filter::hash(*word, filter.k));
                    hashes[hashed..hashed + BURST].copy_from_slice(&burst);
                    burst
                        .iter()
                        .for_each(|&hash| filter.prefetch(filter.slot(hash)));
                    hashed += BURST;
                }
            }
            kept
        });
        self.waiting.keep(kept);
        self.loading = kept;
    }
}

impl Screen {
    /// Moves on from a k-mer that is `present` or not. Returns whether there is another to look up.
    #[inline(always)]
    fn step(&mut self, present: bool, spare: Window) -> bool {
        self.window = select_unpredictable(present, self.window, self.kmer - spare - 1);
        let first = self.window.max(self.least_kmer);
        self.kmer = select_unpredictable(present, self.kmer + 1, first);
        let untried = self.kmer <= (first + SCREENED - 1).min(self.window + spare);
        (self.window >= self.last_window) & untried
    }
}
