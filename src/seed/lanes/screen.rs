//! Ruling out windows with the k-mer filter.

use std::hint::select_unpredictable;

use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use crate::cpu;
use crate::dna;
use crate::index::filter::{self, Filter};
use crate::seed::strands::Query;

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
    last_kmer: Window,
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
        (open, spare): (bool, Window),
    ) {
        let mut screen = Screen {
            window,
            last_window,
            least_kmer,
            open_window: if open { window } else { Window::MAX },
            ..Screen::default()
        };
        let (first, last) = screen.kmers(spare);
        // An open window mostly follows a match, which has its other k-mers.
        (screen.kmer, screen.last_kmer) = (first, if open { first } else { last });
        self.screens[lane] = screen;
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
    pub fn step(&mut self, query: Query, filter: Filter) {
        let (spare, burst) = ((query.min_length - filter.k) as Window, query.view.burst());
        let words = &query.strands.words[..];
        let (len, loading) = (self.waiting.len(), self.loading);
        if len == 0 {
            return;
        }
        let (screens, decided) = (self.screens.items(), &mut self.decided);
        let (waiting, hashes) = (self.waiting.items(), self.hashes.items());
        let kept = cpu::run!(query.cpu, || {
            // The queue is refilled from its start while it is read. Each place gets a word of the
            // read, and those are hashed a burst at a time.
            let (mut kept, mut hashed) = (0, 0);
            for place in 0..len {
                let lane = waiting[place % CAPACITY];
                let screen = &mut screens[lane as usize % CAPACITY];
                let is_present = || filter.may_contain(filter.slot(hashes[place % CAPACITY]));
                if place < loading && !screen.step(is_present(), spare) {
                    decided.push(lane);
                    continue;
                }
                waiting[kept % CAPACITY] = lane;
                hashes[kept % CAPACITY] = dna::window(words, screen.kmer as u64);
                kept += 1;
                if kept - hashed == burst {
                    hash_and_prefetch(filter, &mut hashes[hashed..kept]);
                    hashed = kept;
                }
            }
            hash_and_prefetch(filter, &mut hashes[hashed..kept]);
            kept
        });
        self.waiting.keep(kept);
        self.loading = kept;
    }
}

/// Replaces each of `words` with the hash of its first k-mer, and starts to load that one's slot.
#[inline(always)]
fn hash_and_prefetch(filter: Filter, words: &mut [u64]) {
    // A loop of its own, which compiles to vector instructions.
    for word in &mut *words {
        *word = filter::hash(*word, filter.k);
    }
    for &hash in &*words {
        filter.prefetch(filter.slot(hash));
    }
}

impl Screen {
    /// Moves on from a k-mer that is `present` or not. Returns whether there is another to look up.
    #[inline(always)]
    fn step(&mut self, present: bool, spare: Window) -> bool {
        self.window = select_unpredictable(present, self.window, self.kmer - spare - 1);
        let (first, last) = self.kmers(spare);
        self.kmer = select_unpredictable(present, self.kmer + 1, first);
        self.last_kmer = select_unpredictable(present, self.last_kmer, last);
        (self.window >= self.last_window) & (self.kmer <= self.last_kmer)
    }

    /// The first and the last k-mer to look up for the window.
    #[inline(always)]
    fn kmers(&self, spare: Window) -> (Window, Window) {
        let first = self.window.max(self.least_kmer);
        (first, (first + SCREENED - 1).min(self.window + spare))
    }
}
