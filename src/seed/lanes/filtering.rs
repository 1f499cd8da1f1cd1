//! Ruling out windows with the Bloom filter of the graph's k-mers.
//!
//! A window cannot match if one of its k-mers is absent, and nor can any other window that has that k-mer.
//! Lanes go left, so they look up a window's first k-mer first, which rules out the most.

use std::hint::select_unpredictable;

use super::lane::{Lane, Window};
use super::queue::{CAPACITY, LaneId, LaneQueue, PerLane};
use crate::cpu;
use crate::dna;
use crate::index::filter::{self, Filter};
use crate::seed::strands::Query;

/// The k-mers of a window that must pass the filter before the window is searched for.
const KMERS_TO_PASS: Window = 4;

/// A lane's window, and the k-mer of it that is being looked up.
#[derive(Clone, Copy, Default)]
struct KmerLookup {
    window: Window,
    least_window: Window,
    kmer: Window,
    last_kmer: Window,
    least_kmer: Window,
    /// The window that the lane came with, if that was open. Any other follows one that cannot match, and
    /// so is closed.
    open_window: Window,
}

/// A lane with its first window that has passed, or with one that is no longer its own.
#[derive(Clone, Copy, Default)]
pub struct Verdict {
    pub id: LaneId,
    pub window: Window,
    pub open: bool,
}

/// A lane's lookup stays in its place, and only the lane's number goes through the queues.
#[derive(Default)]
pub struct FilterLookups {
    lookups: PerLane<KmerLookup>,
    /// The first `loading` of the waiting lanes have their k-mer's hash, and its word is loading.
    waiting: LaneQueue<LaneId>,
    hashes: LaneQueue<u64>,
    loading: usize,
    decided: LaneQueue<LaneId>,
}

/// The offset of a window's last k-mer.
#[inline(always)]
fn last_offset(query: Query, filter: &Filter) -> Window {
    (query.min_length - filter.k) as Window
}

impl FilterLookups {
    /// Starts on the windows of `lane`.
    #[inline(always)]
    pub fn begin(&mut self, query: Query, filter: &Filter, id: LaneId, lane: &Lane) {
        let mut lookup = KmerLookup {
            window: lane.window,
            least_window: lane.least_window,
            least_kmer: lane.least_kmer,
            open_window: if lane.open { lane.window } else { Window::MAX },
            ..KmerLookup::default()
        };
        let (first, last) = lookup.kmers(last_offset(query, filter));
        // An open window mostly overlaps a match, which has its other k-mers.
        (lookup.kmer, lookup.last_kmer) = (first, if lane.open { first } else { last });
        self.lookups[id] = lookup;
        self.waiting.push(id);
    }

    #[inline(always)]
    pub fn pop_verdict(&mut self) -> Option<Verdict> {
        let id = self.decided.pop()?;
        let (window, open_window) = (self.lookups[id].window, self.lookups[id].open_window);
        let open = window == open_window;
        Some(Verdict { id, window, open })
    }

    /// Looks up one k-mer for each lane that waits, and starts to load the next.
    pub fn step(&mut self, query: Query, filter: Filter) {
        let (last_offset, burst) = (last_offset(query, &filter), query.view.burst());
        let words = &query.strands.words[..];
        let (len, loading) = (self.waiting.len(), self.loading);
        if len == 0 {
            return;
        }
        let (lookups, decided) = (self.lookups.items(), &mut self.decided);
        let (waiting, hashes) = (self.waiting.items(), self.hashes.items());
        let kept = cpu::run!(query.cpu, || {
            // The queue is refilled from its start while it is read. Each place gets a word of the
            // read, and those are hashed a burst at a time.
            let (mut kept, mut hashed) = (0, 0);
            // Copies stay in registers.
            let (filter, words, last_offset, burst, loading) =
                (filter, words, last_offset, burst, loading);
            for place in 0..len {
                let lane = waiting[place % CAPACITY];
                let lookup = &mut lookups[lane as usize % CAPACITY];
                let is_present = || filter.may_contain(filter.slot(hashes[place % CAPACITY]));
                if place < loading && !lookup.step(is_present(), last_offset) {
                    decided.push(lane);
                    continue;
                }
                waiting[kept % CAPACITY] = lane;
                hashes[kept % CAPACITY] = dna::word_at(words, lookup.kmer as u64);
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

impl KmerLookup {
    /// Moves on from a k-mer that is `present` or not. Returns whether there is another to look up.
    #[inline(always)]
    fn step(&mut self, present: bool, last_offset: Window) -> bool {
        self.window = select_unpredictable(present, self.window, self.kmer - last_offset - 1);
        let (first, last) = self.kmers(last_offset);
        self.kmer = select_unpredictable(present, self.kmer + 1, first);
        self.last_kmer = select_unpredictable(present, self.last_kmer, last);
        (self.window >= self.least_window) & (self.kmer <= self.last_kmer)
    }

    /// The first and the last k-mer to look up for the window.
    #[inline(always)]
    fn kmers(&self, last_offset: Window) -> (Window, Window) {
        let first = self.window.max(self.least_kmer);
        (
            first,
            (first + KMERS_TO_PASS - 1).min(self.window + last_offset),
        )
    }
}
