//! Keeping an eye on progress and memory while the haplotypes are built.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::teams::Team;
use crate::Result;
use crate::build::memory::Memory;
use crate::io::memory::resident;
use crate::progress::Meter;

/// About what a team takes for each segment and for each path, with hundreds of haplotypes.
const TEAM_BYTES: (u64, u64) = (80, 12 << 10);

/// The work is counted in records. How large they are is not known ahead, so memory is checked as
/// they come, and a refusal assumes that the rest is like what has been.
pub struct Watch<'a> {
    memory: &'a Memory,
    meter: Meter,
    total: u64,
    done: AtomicU64,
    resident_before: u64,
}

impl<'a> Watch<'a> {
    pub fn new(memory: &'a Memory, meter: Meter, total: u64) -> Self {
        let (done, resident_before) = (AtomicU64::new(0), resident());
        Self {
            memory,
            meter,
            total,
            done,
            resident_before,
        }
    }

    /// Notes that more `records` are done, and fails unless more `bytes` fit.
    pub fn report(&self, records: u64, bytes: u64) -> Result<()> {
        self.meter.inc(records);
        let done = self.done.fetch_add(records, Relaxed) + records;
        self.memory.check(bytes).map(drop).map_err(|_| {
            let grown = resident().saturating_sub(self.resident_before) as f64;
            // Joining the layers takes about as much again as they do.
            let all = 2.0 * grown * (self.total as f64 / done.max(1) as f64).max(1.0);
            self.memory.refuse(bytes.max((all - grown) as u64))
        })
    }

    /// How many of `teams` can be worked on at a time. Each keeps two threads busy for most of it.
    pub fn workers(&self, teams: &[Team]) -> usize {
        let bytes = |team: &Team| {
            TEAM_BYTES.0 * team.ranks.len() as u64 + TEAM_BYTES.1 * team.size() as u64
        };
        let (largest, spare) = (
            teams.iter().map(bytes).max(),
            self.memory.check(0).unwrap_or(0),
        );
        let fitting = spare / 2 / largest.unwrap_or(1);
        rayon::current_num_threads().min(fitting as usize).max(1)
    }
}
