//! Keeping a whole job within its limit, by a check before each step that takes much memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::limit::{PROGRAM, available, ceiling, resident};
use crate::sys::trim_heap;
use crate::{Error, Result};

/// For buffers, stacks and what the allocator holds on to.
const SLACK: u64 = 16 << 20;
/// The same for each thread, with its counts by bucket.
const THREAD_SLACK: u64 = 2 << 20;
/// There is at most one thread for this much of the limit.
const LIMIT_PER_THREAD: u64 = 16 << 20;
/// A loader gets this much under any limit: counting a graph takes a little.
const LEAST_LOADED: u64 = 1 << 20;
/// What a loader takes between two looks at the resident size.
const LOADER_BUFFERS: u64 = 4 << 20;

/// A job's limit on memory. Threads share it.
pub struct Budget {
    /// The most that the job may add to `host`.
    limit: u64,
    /// What was resident before the job, and is not its own.
    host: u64,
    /// What the whole job is likely to take, once that is known.
    peak: AtomicU64,
    reserved: AtomicU64,
}

/// Memory beyond the plan that one thread is about to use, and that the others leave to it.
pub struct Reservation<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.budget.reserved.fetch_sub(self.bytes, Relaxed);
    }
}

impl Budget {
    /// The given limit, or else three quarters of what the machine allows.
    pub fn new(limit: Option<u64>) -> Self {
        let limit = limit.unwrap_or_else(|| available() / 4 * 3);
        Self {
            limit,
            host: 0,
            peak: AtomicU64::new(0),
            reserved: AtomicU64::new(0),
        }
    }

    /// Counts only what is added from now on: the rest belongs to the program that calls us.
    pub fn leave_out_host(&mut self) {
        trim_heap();
        self.host = resident();
    }

    /// What the job holds now.
    pub fn resident(&self) -> u64 {
        resident().saturating_sub(self.host)
    }

    /// The threads to use, when `wanted` are asked for.
    pub fn threads(&self, wanted: usize) -> usize {
        crate::threads::resolve(wanted).min((self.limit / LIMIT_PER_THREAD).max(2) as usize)
    }

    /// Runs a loader, whose vectors [grow](super::Grow) within the limit. If they do not fit,
    /// `peak` tells from the loader's `count` of its input what the whole job would take.
    pub fn load<C: Default, T>(
        &self,
        loader: impl FnOnce(&mut C) -> Result<T>,
        peak: impl FnOnce(&C) -> u64,
    ) -> Result<T> {
        let own = self.limit.saturating_sub(LOADER_BUFFERS);
        let most = (self.host.saturating_add(own)).max(resident() + LEAST_LOADED);
        let mut count = C::default();
        ceiling(most, || loader(&mut count)).map_err(|error| match error {
            Error::Memory { needed, .. } => {
                self.expect(peak(&count));
                self.refusal(
                    needed
                        .saturating_sub(self.host)
                        .saturating_add(LOADER_BUFFERS),
                )
            }
            other => other,
        })
    }

    /// Notes the most that the job is likely to hold, so that a refusal can advise enough for it.
    pub fn expect(&self, bytes: u64) {
        self.peak.store(PROGRAM + slack() + bytes, Relaxed);
    }

    /// Fails unless `bytes` more fit, and returns how many more would. What earlier steps have
    /// freed goes back to the system first.
    pub fn check(&self, bytes: u64) -> Result<u64> {
        trim_heap();
        self.check_beyond_resident(slack() + bytes)
    }

    /// Like [`Self::check`], for a step that is under way and checks again before it has grown much.
    /// By then most of the slack is among what is resident.
    pub fn check_midway(&self, bytes: u64) -> Result<()> {
        self.check_beyond_resident(SLACK / 2 + bytes).map(drop)
    }

    /// Reserves `bytes`, if they fit beside the other reservations. A refusal advises room for
    /// `expected` bytes on every thread.
    pub fn reserve(&self, bytes: u64, expected: u64) -> Result<Reservation<'_>> {
        let reserved = self.reserved.fetch_add(bytes, Relaxed) + bytes;
        let reservation = Reservation {
            budget: self,
            bytes,
        };
        let threads = rayon::current_num_threads() as u64;
        match self.check_beyond_resident(reserved + THREAD_SLACK * threads) {
            Ok(_) => Ok(reservation),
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
            trim_heap();
        }
        let needed = self.resident() + bytes;
        let spare = self.limit.checked_sub(needed);
        spare.ok_or_else(|| self.refusal(needed))
    }

    /// The figure that we name leaves room for the next run to differ a little, and for the later
    /// steps, which cannot be sized exactly yet.
    fn refusal(&self, needed: u64) -> Error {
        let needed = needed.max(self.peak.load(Relaxed));
        Error::Memory {
            limit: self.limit,
            needed: needed.saturating_add(needed / 8 + SLACK),
        }
    }
}

fn slack() -> u64 {
    SLACK + THREAD_SLACK * rayon::current_num_threads() as u64
}
