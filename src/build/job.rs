//! What every stage of a build is given.

use super::options::BuildOptions;
use crate::Result;
use crate::io::Scratch;
use crate::memory::Budget;
use crate::progress::Progress;

/// A build, with its options and its means.
pub struct Job<'a> {
    pub(super) options: &'a BuildOptions,
    /// That of the options, until the forecast lowers it.
    pub(super) order: u64,
    pub(super) progress: Progress<'a>,
    pub(super) scratch: Scratch,
    pub(super) memory: Budget,
}

impl<'a> Job<'a> {
    pub fn new(options: &'a BuildOptions, progress: Progress<'a>) -> Result<Self> {
        options.validate()?;
        Ok(Self {
            options,
            order: options.order as u64,
            progress,
            scratch: Scratch::new(options.temp_dir.as_deref())?,
            memory: Budget::new(options.max_memory),
        })
    }

    pub(super) fn threads(&self) -> usize {
        self.memory.threads(self.options.threads)
    }
}
