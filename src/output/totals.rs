//! The figures that end every run.

use std::fmt;

use crate::reads::Batch;
use crate::seed::{Dropped, Seeds};

#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub reads: u64,
    pub bases: u64,
    /// The reads that were seeded without their mates, in a run on pairs.
    pub lone_mates: u64,
    pub seeded_reads: u64,
    pub seeds: u64,
    /// The positions that were listed.
    pub positions: u64,
    pub dropped: Dropped,
    /// The positions that have no reference coordinates, if the format needs them.
    pub left_out: Option<u64>,
    /// The last read of the current batch that had a seed.
    last_seeded: Option<usize>,
}

impl Totals {
    /// Counts a batch whose seeds have been added.
    pub fn end_batch(&mut self, batch: &Batch, dropped: Dropped) {
        self.reads += batch.len() as u64;
        self.bases += batch.bases() as u64;
        self.lone_mates += batch.lone_mates;
        self.dropped += dropped;
        self.last_seeded = None;
    }

    pub fn add_seeds(&mut self, seeds: &Seeds) {
        self.seeds += seeds.len() as u64;
        for seed in seeds.iter() {
            self.seeded_reads += u64::from(self.last_seeded.replace(seed.read) != Some(seed.read));
            self.positions += seed.positions.len() as u64;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.reads += other.reads;
        self.bases += other.bases;
        self.lone_mates += other.lone_mates;
        self.seeded_reads += other.seeded_reads;
        self.seeds += other.seeds;
        self.positions += other.positions;
        self.dropped += other.dropped;
        if let Some(left_out) = other.left_out {
            *self.left_out.get_or_insert(0) += left_out;
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{} reads ({} bases), {} with seeds; {} seeds at {} positions; {} dropped by --max-count",
            self.reads,
            self.bases,
            self.seeded_reads,
            self.seeds,
            self.positions,
            self.dropped.max_count
        )?;
        if self.dropped.max_seeds > 0 {
            write!(f, ", {} by --max-seeds", self.dropped.max_seeds)?;
        }
        if self.lone_mates > 0 {
            write!(f, "; {} lone mates seeded singly", self.lone_mates)?;
        }
        match self.left_out {
            Some(left_out) => write!(
                f,
                "; {left_out} positions without reference coordinates left out"
            ),
            None => Ok(()),
        }
    }
}
