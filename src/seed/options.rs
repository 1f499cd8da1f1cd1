//! The choices that seeding offers.

use crate::index::Index;
use crate::{Error, Result};

/// Which seeds to report. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SeedOptions {
    /// The least length of a seed. The default is 19; 0 is taken as 1.
    pub min_length: usize,
    /// A seed with more positions than this is dropped. The default is 500.
    pub max_count: u64,
    /// A seed keeps its true count but lists at most this many positions, a repeatable and evenly
    /// spread choice. The default is no limit.
    pub max_hits: u64,
    /// Whether to add, for each seed, its longest parts that have a greater count.
    pub reseed: bool,
    /// After all other filters, a read keeps only this many of its longest seeds, reseeds among
    /// them. Ties go to the lower count, then the lower start. The default is no limit.
    pub max_seeds: u64,
    /// Whether to find a walk from each listed position, for [`Seeds::walks`](crate::Seeds::walks).
    pub walks: bool,
    /// Whether to count the stretches of the graph's paths that spell each seed, for
    /// [`Seeds::support`](crate::Seeds::support). A walk is then one that a path takes, if any does.
    pub support: bool,
    /// Like `support`, and lists the haplotypes that have such a stretch too.
    pub carriers: bool,
    /// Like `support`, and the seeds are the maximal matches of the paths in place of the graph's.
    /// It does not go with `reseed`.
    pub haplotypes: bool,
}

impl Default for SeedOptions {
    fn default() -> Self {
        Self {
            min_length: 19,
            max_count: 500,
            max_hits: u64::MAX,
            reseed: false,
            max_seeds: u64::MAX,
            walks: false,
            support: false,
            carriers: false,
            haplotypes: false,
        }
    }
}

impl SeedOptions {
    /// Whether seeds get their support.
    pub(crate) fn uses_paths(&self) -> bool {
        self.support || self.carriers || self.haplotypes
    }

    /// Fails unless a seeder of `index` can honour the options.
    pub(crate) fn check(&self, index: &Index) -> Result<()> {
        self.check_haplotypes(index.lack_of_haplotypes())
    }

    /// Fails if the options contradict each other, or if they read haplotypes of which there is a `lack`.
    pub(crate) fn check_haplotypes(&self, lack: Option<String>) -> Result<()> {
        let readers = [
            ("haplotypes", self.haplotypes),
            ("carriers", self.carriers),
            ("support", self.support),
        ];
        let reader = readers.into_iter().find(|&(_, is_set)| is_set);
        let cause = if self.haplotypes && self.reseed {
            "`haplotypes` does not go with `reseed`: drop one of them, or use `support` with `reseed`".into()
        } else if let Some(((option, _), lack)) = reader.zip(lack) {
            format!("`{option}` needs haplotypes, but {lack}")
        } else {
            return Ok(());
        };
        Err(Error::Options(cause))
    }
}
