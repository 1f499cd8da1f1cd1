//! Reporting progress and checking memory while the haplotypes are built.

use super::teams::Team;
use crate::Result;
use crate::memory::Budget;
use crate::progress::Meter;

/// About how many bytes the work on a team takes, with hundreds of haplotypes.
pub fn team_bytes(segments: usize, paths: usize) -> u64 {
    80 * segments as u64 + (12 << 10) * paths as u64
}

/// The progress bar and the memory check of one step, which all threads share. Work is counted in
/// records.
///
/// The size of the records is not known ahead, so memory is checked as they are made. If it runs
/// out, the error estimates the whole need from the part that is done. If a quarter of the records
/// have taken 1 GB, all of them will take 4 GB, and joining the layers doubles that to 8 GB.
pub struct Watch<'a> {
    memory: &'a Budget,
    meter: Meter,
    total: u64,
    /// What the job held when the step began.
    resident_before: u64,
}

impl<'a> Watch<'a> {
    pub fn new(memory: &'a Budget, meter: Meter, total: u64) -> Self {
        Self {
            memory,
            meter,
            total,
            resident_before: memory.resident(),
        }
    }

    /// Notes that `records` more are done, and fails unless `bytes` more fit in memory.
    pub fn report(&self, records: u64, bytes: u64) -> Result<()> {
        let done = self.meter.inc(records);
        self.memory.check_midway(bytes).map_err(|_| {
            let grown = self.memory.resident().saturating_sub(self.resident_before) as f64;
            // Joining the layers takes about as much again as they do.
            let all = 2.0 * grown * (self.total as f64 / done.max(1) as f64).max(1.0);
            self.memory.refuse(bytes.max((all - grown) as u64))
        })
    }

    /// How many of `teams` to work on at a time: as many of the largest as fit in half of the spare
    /// memory, but at least one, and at most one for each thread. A team's two layers can keep two
    /// threads busy.
    pub fn workers(&self, teams: &[Team]) -> usize {
        let bytes = |team: &Team| team_bytes(team.ranks.len(), team.size());
        let largest = teams.iter().map(bytes).max().unwrap_or(1);
        let fitting = self.memory.check(0).unwrap_or(0) / 2 / largest;
        rayon::current_num_threads().min(fitting as usize).max(1)
    }
}
