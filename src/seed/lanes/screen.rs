//! Ruling out windows with the k-mer filter.

use std::hint::select_unpredictable;

use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use crate::cpu::{self, BURST, Cpu};
use crate::dna;
use crate::index::filter::{Filter, FilterSlot};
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
    slot: FilterSlot,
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
    /// Those whose first k-mer is yet to be hashed, and those whose word is loading.
    starting: LaneQueue<LaneId>,
    waiting: LaneQueue<LaneId>,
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
            slot: FilterSlot::default(),
        };
        self.starting.push(lane);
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
        let (screens, decided) = (self.screens.items(), &mut self.decided);
        cpu::run!(cpu, || {
            let (mut places, mut kept) = (self.waiting.take(), 0);
            let waiting = self.waiting.items();
            while !places.is_empty() {
                let first_kept = kept;
                for place in places.by_ref().take(BURST) {
                    let lane = waiting[place % CAPACITY];
                    let screen = &mut screens[lane as usize % CAPACITY];
                    let goes_on = screen.step(filter.may_contain(screen.slot), spare);
                    waiting[kept % CAPACITY] = lane;
                    kept += usize::from(goes_on);
                    decided.push_if(!goes_on, lane);
                }
                load(filter, words, screens, &waiting[first_kept..kept]);
            }
            self.waiting.keep(kept);
            for lanes in self.starting.chunks(BURST) {
                load(filter, words, screens, lanes);
                lanes.iter().for_each(|&lane| self.waiting.push(lane));
            }
            self.starting.take();
        });
    }
}

/// Finds the slots of a burst of `lanes`, and starts to load them.
#[inline(always)]
fn load(filter: Filter, words: &[u64], screens: &mut [Screen; CAPACITY], lanes: &[LaneId]) {
    let mut slots = [FilterSlot::default(); BURST];
    for (&lane, slot) in lanes.iter().zip(&mut slots) {
        let screen = &mut screens[lane as usize % CAPACITY];
        screen.slot = filter.slot(dna::window(words, screen.kmer as u64));
        *slot = screen.slot;
    }
    slots.iter().for_each(|&slot| filter.prefetch(slot));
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
