//! Keeping a build within its memory limit.
//!
//! The limit decides how the work is divided, never what comes of it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{filter, words};
use crate::graph::GraphSize;
use crate::index::repeats;
use crate::memory;
use crate::store::facts::GraphFacts;
use crate::{Error, Result};

/// For buffers, stacks and what the allocator holds on to.
const SLACK: u64 = 16 << 20;
/// The same for each thread, with its counts by bucket.
const THREAD_SLACK: u64 = 2 << 20;
/// There is at most one thread for this much of the limit.
const LIMIT_PER_THREAD: u64 = 16 << 20;
/// What the process takes before it has read anything.
const PROCESS: u64 = 6 << 20;
/// A loader gets this much under any limit: counting a graph takes a little.
const LEAST_LOADED: u64 = 1 << 20;
/// What a loader takes between two looks at the resident size.
const LOADER_BUFFERS: u64 = 4 << 20;
/// What refining takes for each item of a bucket: a sorted copy, two pairs and a leaf. Walks that
/// fork into many more pairs make a [`Claim`].
const WORK_PER_ITEM: u64 = 160;
/// Each pass scans the whole text, so more than this many would take too long.
const MAX_PASSES: u64 = 48;
/// With fewer passes than this in all shards together, touching fresh memory costs what the scans save.
const MIN_PASSES: u64 = 3;
/// A generous figure for the items that a site gives.
const ITEMS_PER_SITE: u64 = 2;
/// The size of an item.
pub const ITEM: u64 = 16;

pub struct Memory {
    /// The most that the job may add to `host`.
    pub limit: u64,
    /// What was resident before the job, and is not its own.
    host: u64,
    /// What the whole build is likely to take, once the size of its graph is known.
    forecast: AtomicU64,
    claimed: AtomicU64,
}

/// Memory beyond the plan that one thread is about to use, and that the others leave to it.
pub struct Claim<'a> {
    memory: &'a Memory,
    bytes: u64,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.memory.claimed.fetch_sub(self.bytes, Relaxed);
    }
}

/// How refinement is divided.
pub struct Passes {
    /// The most items in a pass.
    pub items: u64,
    /// The buckets that are refined at a time.
    pub workers: usize,
}

impl Memory {
    /// The given limit, or else three quarters of what the machine allows.
    pub fn new(limit: Option<u64>) -> Self {
        let limit = limit.unwrap_or_else(|| memory::available() / 4 * 3);
        Self {
            limit,
            host: 0,
            forecast: AtomicU64::new(0),
            claimed: AtomicU64::new(0),
        }
    }

    /// Counts only what is added from now on: the rest belongs to the program that calls us.
    pub fn leave_out_host(&mut self) {
        memory::release();
        self.host = memory::resident();
    }

    fn resident(&self) -> u64 {
        memory::resident().saturating_sub(self.host)
    }

    /// The threads to use, when `wanted` are asked for.
    pub fn threads(&self, wanted: usize) -> usize {
        crate::threads::resolve(wanted).min((self.limit / LIMIT_PER_THREAD).max(2) as usize)
    }

    /// Runs a loader within the limit. If the graph does not fit, the error speaks of the whole
    /// build, for a graph of the size that the loader counted.
    pub fn load<T>(&self, loader: impl FnOnce(&mut GraphSize) -> Result<T>) -> Result<T> {
        let own = self.limit.saturating_sub(LOADER_BUFFERS);
        let ceiling = (self.host.saturating_add(own)).max(memory::resident() + LEAST_LOADED);
        let mut size = GraphSize::default();
        memory::ceiling(ceiling, || loader(&mut size)).map_err(|error| match error {
            Error::Memory { needed, .. } => {
                self.foresee(&size);
                self.refusal(
                    needed
                        .saturating_sub(self.host)
                        .saturating_add(LOADER_BUFFERS),
                )
            }
            other => other,
        })
    }

    /// Notes the peak of a build: while the graph is laid out, refined or encoded.
    fn foresee(&self, size: &GraphSize) {
        let (layout, encoding) = layout_and_encoding_bytes(size);
        let pass = 2 * size.bases * ITEMS_PER_SITE * ITEM / MAX_PASSES;
        let marks = 8 * repeats::words_for(2 * size.bases);
        let peak = encoding.max(layout + (pass + marks).max(size.bytes()));
        self.forecast.store(PROCESS + slack() + peak, Relaxed);
    }

    /// Fails unless `bytes` more fit, and returns how many more would.
    pub fn check(&self, bytes: u64) -> Result<u64> {
        self.check_beyond_resident(slack() + bytes)
    }

    /// Like [`Self::check`], for a step that is under way and checks again before it has grown much.
    /// By then most of the slack is among what is resident.
    pub fn check_midway(&self, bytes: u64) -> Result<()> {
        self.check_beyond_resident(SLACK / 2 + bytes).map(drop)
    }

    /// Claims `bytes`, if they fit beside the other claims. A refusal advises room for `expected`
    /// bytes on every thread.
    pub fn claim(&self, bytes: u64, expected: u64) -> Result<Claim<'_>> {
        let claimed = self.claimed.fetch_add(bytes, Relaxed) + bytes;
        let claim = Claim {
            memory: self,
            bytes,
        };
        let threads = rayon::current_num_threads() as u64;
        match self.check_beyond_resident(claimed + THREAD_SLACK * threads) {
            Ok(_) => Ok(claim),
            Err(_) => {
                Err(self.refusal(self.limit.saturating_add(expected.saturating_mul(threads))))
            }
        }
    }

    /// The error for a step that does not fit, and would take `bytes`.
    pub fn refuse(&self, bytes: u64) -> Error {
        self.refusal(self.limit.max(self.resident() + slack() + bytes))
    }

    fn check_beyond_resident(&self, bytes: u64) -> Result<u64> {
        if self.resident() + bytes > self.limit {
            memory::release();
        }
        let needed = self.resident() + bytes;
        let spare = self.limit.checked_sub(needed);
        spare.ok_or_else(|| self.refusal(needed))
    }

    /// The figure that we name leaves room for the next run to differ a little, and for the later
    /// steps, which cannot be sized exactly yet.
    fn refusal(&self, needed: u64) -> Error {
        let needed = needed.max(self.forecast.load(Relaxed));
        Error::Memory {
            limit: self.limit,
            needed: needed.saturating_add(needed / 8 + SLACK),
        }
    }

    /// Fails unless the whole build is likely to fit, from laying out a graph on. `size` includes
    /// the copies that thinning makes, and `held` bytes of the graph are in memory now.
    pub fn check_layout(&self, size: &GraphSize, held: u64) -> Result<()> {
        if 2 * size.bases > crate::store::text::MAX_LEN {
            let regions =
                "or even to thin: its haplotypes would pass the limit of 2^39 bases".into();
            return Err(Error::TooComplex { regions });
        }
        self.foresee(size);
        let (layout, encoding) = layout_and_encoding_bytes(size);
        self.check(layout.max(encoding.saturating_sub(held)))
            .map(drop)
    }

    /// Fails unless the nodes can be encoded, with `text` more bytes for the text.
    pub fn check_encoding(&self, graph: &GraphFacts, text: u64) -> Result<()> {
        self.check_midway(text + encoding_bytes(graph.text_len, graph.table_k))
    }

    /// How many of `threads` can refine buckets of `largest` items at a time.
    pub fn plan_workers(&self, largest: u64, threads: usize) -> Result<usize> {
        let each = WORK_PER_ITEM * largest.max(1);
        Ok(threads.min(1 + (self.check(each)? / each) as usize))
    }

    /// Plans the refinement of `total` items, in buckets of up to `largest`, as one of `shards`.
    pub fn plan_passes(
        &self,
        total: u64,
        largest: u64,
        shards: usize,
        threads: usize,
    ) -> Result<Passes> {
        let (each, least) = (
            WORK_PER_ITEM * largest.max(1),
            largest.max(total / MAX_PASSES),
        );
        let spare = self.check(each + ITEM * least)?;
        let workers = threads.min(1 + (spare / 2 / each) as usize);
        let fit = least + (spare - (workers as u64 - 1) * each) / ITEM;
        let passes = MIN_PASSES.div_ceil(shards as u64);
        let wanted = (total / passes + largest).max(1 << 22).min(total);
        let items = wanted.min(fit);
        Ok(Passes { items, workers })
    }
}

fn slack() -> u64 {
    SLACK + THREAD_SLACK * rayon::current_num_threads() as u64
}

/// What the layout of a graph takes, and what encoding takes together with the text.
fn layout_and_encoding_bytes(size: &GraphSize) -> (u64, u64) {
    // At most one link from each piece is no jump.
    let (sites, jumps) = (
        2 * size.bases,
        2 * size.links - size.links.min(size.segments),
    );
    (
        sites * 3 / 4 + 26 * size.segments + 14 * jumps,
        sites * 3 / 8 + 6 * jumps + encoding_bytes(sites, words::table_k(sites)),
    )
}

/// The filter, the junctions, the LCP array's directories, two levels of the table under
/// construction, and the buffers of the sections.
fn encoding_bytes(text_len: u64, table_k: u64) -> u64 {
    let buffers = text_len.min(24 << 20);
    8 * filter::words_for(text_len) + text_len / 4 + (21 << (2 * table_k)) + buffers
}
