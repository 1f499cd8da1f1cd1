//! What every command that seeds starts from: an index or a graph, and read files.

use std::path::{Path, PathBuf};

use super::needs;
use crate::Result;
use crate::build::{BuildOptions, Job};
use crate::container::Kind;
use crate::graph::Graph;
use crate::index::{Index, OpenOptions};
use crate::io;
use crate::progress::Progress;
use crate::reads::{BatchReader, ReadOptions};
use crate::seed::SeedOptions;

/// The inputs of a run, and how to open and seed them. Open the reads and create the outputs before
/// the index, since building that may take long.
pub struct Sources<'a> {
    /// An index, or a graph to index for this run.
    pub index: &'a Path,
    /// Its thread count is that of the run.
    pub opening: OpenOptions,
    pub building: BuildOptions,
    pub reads: &'a [PathBuf],
    pub reading: ReadOptions,
    pub seeding: SeedOptions,
    pub progress: Progress<'a>,
}

impl Sources<'_> {
    /// All files that are read, which no output may replace.
    pub fn files(&self) -> Vec<&Path> {
        let others = (self.reads.iter())
            .chain(&self.reading.reference)
            .chain(&self.building.vcfs);
        others.map(PathBuf::as_path).chain([self.index]).collect()
    }

    /// Checks the options and the read files, without taking a byte from any.
    pub fn open_reads(&self) -> Result<BatchReader> {
        self.seeding.check_haplotypes(None)?;
        io::check_one_standard_input(&self.files())?;
        BatchReader::open(self.reads, &self.reading)
    }

    /// Opens or builds an index that can honour the options. `check` may refuse a graph before it is
    /// indexed. `inspect` gets the index and whether it was built for this run, and may refuse it.
    pub fn open_index(
        &self,
        check: impl FnOnce(&Graph) -> Result<()> + Send,
        inspect: impl FnOnce(&Index, bool) -> Result<()>,
    ) -> Result<Index> {
        let mut input = io::open(self.index)?;
        let is_graph = Kind::of(&input.peek(Kind::MAGIC_LEN)?).is_none();
        let index = if is_graph {
            needs::check_building(&self.building, &self.seeding)?;
            crate::memory::keep_heap_lean();
            let (job, name) = (Job::new(&self.building, self.progress)?, input.name.clone());
            job.index_for_now(input, |graph| {
                needs::check_graph(&name, graph, &self.seeding)?;
                check(graph)
            })?
        } else {
            let temp_dir = self.building.temp_dir.as_deref();
            Index::from_input(self.index, input, &self.opening, temp_dir)?
        };
        inspect(&index, is_graph)?;
        needs::check_index(&index, &self.seeding, self.progress)?;
        Ok(index)
    }
}
