//! Ruling out windows with the Bloom filter of the graph's k-mers.
//!
//! A window cannot match if one of its k-mers is absent, and nor can any other window that has that k-mer.
//! Lanes go left, so they look up a window's first k-mer first, which rules out the most.

use std::hint::{black_box, select_unpredictable};

use super::lane::{Lane, Window};
use super::queue::{CAPACITY, LaneId, LaneQueue};
use crate::cpu;
use crate::dna;
use crate::index::filter::{self, Filter, FilterSlot};
use crate::seed::strands::Query;

/// The k-mers of a window that must pass the filter before the window is searched for.
const KMERS_TO_PASS: Window = 4;
/// The lookups that take a step together.
const WIDTH: usize = 8;

/// The k-mer that a lane is looking up.
#[derive(Clone, Copy, Default)]
struct KmerLookup {
    kmer: Window,
    /// Where the k-mer starts in its window, and how many of the window's have yet to pass.
    offset: Window,
    to_pass: Window,
    /// The lane's own limits.
    least_window: Window,
    least_kmer: Window,
    slot: FilterSlot,
}

/// A few lookups, field by field, so that their step compiles to vector instructions. That takes a third
/// off the time for each.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct LookupBlock {
    kmer: [Window; WIDTH],
    offset: [Window; WIDTH],
    to_pass: [Window; WIDTH],
    least_window: [Window; WIDTH],
    least_kmer: [Window; WIDTH],
    word: [u64; WIDTH],
    bits: [u64; WIDTH],
}

/// A lane with its first window that has passed, or with one that is no longer its own.
pub struct Verdict {
    pub id: LaneId,
    pub window: Window,
}

/// Each lane has a *place*, the same in the queue and among the blocks. The last block is filled up with
/// old lookups, whose steps are ignored.
pub struct FilterLookups {
    lanes: LaneQueue<LaneId>,
    blocks: Box<[LookupBlock; CAPACITY / WIDTH]>,
    /// The slots of the lookups that have just begun.
    unloaded: LaneQueue<FilterSlot>,
    /// The places of the lookups that have ended, in order.
    decided: LaneQueue<usize>,
}

impl Default for FilterLookups {
    fn default() -> Self {
        Self {
            lanes: LaneQueue::default(),
            blocks: Box::new([LookupBlock::default(); _]),
            unloaded: LaneQueue::default(),
            decided: LaneQueue::default(),
        }
    }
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
        let limits = KmerLookup {
            least_window: lane.least_window,
            least_kmer: lane.least_kmer,
            ..KmerLookup::default()
        };
        let mut lookup = limits.at_window(lane.window, last_offset(query, filter));
        if lane.open {
            // An open window mostly overlaps a match, which has its other k-mers.
            lookup.to_pass = 1;
        }
        let word = query.strands.word_at(lookup.kmer as u64);
        lookup.slot = filter.slot(filter::hash(word, filter.k));
        self.unloaded.push(lookup.slot);
        self.set(self.lanes.len(), lookup);
        self.lanes.push(id);
    }

    /// Starts to load the slots of the lanes that have come in since the last time.
    #[inline(always)]
    pub fn prefetch(&mut self, filter: &Filter) {
        for place in self.unloaded.take() {
            filter.prefetch(self.unloaded[place]);
        }
    }

    #[inline(always)]
    pub fn has_verdict(&self) -> bool {
        !self.decided.is_empty()
    }

    /// Takes out a lane whose lookups have ended, and gives its place to the last lane. Verdicts are taken
    /// from the highest place down, so the lane that moves has none pending.
    #[inline(always)]
    pub fn pop_verdict(&mut self) -> Option<Verdict> {
        let place = self.decided.pop()?;
        let window = self.get(place).window();
        let id = self.lanes.swap_remove(place);
        self.set(place, self.get(self.lanes.len()));
        Some(Verdict { id, window })
    }

    /// Looks up one k-mer for each lane, and starts to load the next. All verdicts have been taken.
    #[inline(always)]
    pub fn step(&mut self, query: Query, filter: Filter) {
        let len = self.lanes.len();
        if len == 0 {
            return;
        }
        let (blocks, decided) = (&mut self.blocks[..len.div_ceil(WIDTH)], &mut self.decided);
        cpu::run!(query.cpu, || {
            // Copies stay in registers.
            let (filter, strands) = (filter, &query.strands.words[..]);
            let (last_offset, places, mut count) =
                (last_offset(query, &filter), decided.items(), 0);
            for (rank, block) in blocks.iter_mut().enumerate() {
                let ended = block.step(filter, strands, last_offset);
                for (i, ended) in ended.into_iter().enumerate() {
                    places[count % CAPACITY] = rank * WIDTH + i;
                    count += ended;
                }
            }
            // The old lookups that fill up the last block have no lane.
            while count > 0 && places[(count - 1) % CAPACITY] >= len {
                count -= 1;
            }
            decided.keep(count);
        });
    }

    #[inline(always)]
    fn get(&self, place: usize) -> KmerLookup {
        self.blocks[place % CAPACITY / WIDTH].get(place % WIDTH)
    }

    #[inline(always)]
    fn set(&mut self, place: usize, lookup: KmerLookup) {
        self.blocks[place % CAPACITY / WIDTH].set(place % WIDTH, lookup);
    }
}

impl LookupBlock {
    /// Moves each lookup on, in the `strands`, and gives a one for each that has ended. Loads have loops of
    /// their own, so that the others compile to vector instructions. `array::map` would not be inlined.
    #[inline(always)]
    fn step(&mut self, filter: Filter, strands: &[u64], last_offset: Window) -> [usize; WIDTH] {
        let mut words = [0; WIDTH];
        for (word, &rank) in words.iter_mut().zip(&self.word) {
            *word = filter.words[rank as usize];
        }
        let mut ended = [0; WIDTH];
        for (i, &word) in words.iter().enumerate() {
            let lookup = self.get(i);
            let next = lookup.next(lookup.slot.is_set_in(word), last_offset);
            self.set(i, next);
            ended[i] = usize::from(next.has_ended());
        }
        let mut hashes = [0; WIDTH];
        for (hash, &kmer) in hashes.iter_mut().zip(&self.kmer) {
            *hash = dna::word_at(strands, kmer as u64);
        }
        // Those that have ended get a hash of 0, whose word is in the cache. If the compiler could see
        // that this is a choice, it would branch on it.
        let ended = black_box(ended);
        for (hash, &ended) in hashes.iter_mut().zip(&ended) {
            *hash = filter::hash(*hash, filter.k) & (ended as u64).wrapping_sub(1);
        }
        for (i, &hash) in hashes.iter().enumerate() {
            let slot = filter.slot(hash);
            (self.word[i], self.bits[i]) = (slot.word, slot.bits);
        }
        for &word in &self.word {
            cpu::prefetch(filter.words, word);
        }
        ended
    }

    #[inline(always)]
    fn get(&self, i: usize) -> KmerLookup {
        let (word, bits) = (self.word[i], self.bits[i]);
        KmerLookup {
            kmer: self.kmer[i],
            offset: self.offset[i],
            to_pass: self.to_pass[i],
            least_window: self.least_window[i],
            least_kmer: self.least_kmer[i],
            slot: FilterSlot { word, bits },
        }
    }

    #[inline(always)]
    fn set(&mut self, i: usize, lookup: KmerLookup) {
        self.kmer[i] = lookup.kmer;
        self.offset[i] = lookup.offset;
        self.to_pass[i] = lookup.to_pass;
        self.least_window[i] = lookup.least_window;
        self.least_kmer[i] = lookup.least_kmer;
        (self.word[i], self.bits[i]) = (lookup.slot.word, lookup.slot.bits);
    }
}

impl KmerLookup {
    #[inline(always)]
    fn window(self) -> Window {
        self.kmer - self.offset
    }

    #[inline(always)]
    fn has_ended(self) -> bool {
        (self.window() < self.least_window) | (self.to_pass <= 0)
    }

    /// The lookup of the first k-mer of `window` that is not known to occur.
    #[inline(always)]
    fn at_window(self, window: Window, last_offset: Window) -> Self {
        let kmer = window.max(self.least_kmer);
        let offset = kmer - window;
        let to_pass = KMERS_TO_PASS.min(last_offset + 1 - offset);
        Self {
            kmer,
            offset,
            to_pass,
            ..self
        }
    }

    /// The next k-mer of the window if this one is `present`, and else the next window without this one.
    #[inline(always)]
    fn next(self, present: bool, last_offset: Window) -> Self {
        let skipped = self.at_window(self.kmer - last_offset - 1, last_offset);
        Self {
            kmer: select_unpredictable(present, self.kmer + 1, skipped.kmer),
            offset: select_unpredictable(present, self.offset + 1, skipped.offset),
            to_pass: select_unpredictable(present, self.to_pass - 1, skipped.to_pass),
            ..self
        }
    }
}
