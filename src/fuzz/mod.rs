//! What the fuzzer in `fuzz/` checks. Each target takes any bytes, panics on a bug, and says whether
//! the bytes got past the parser. They are here because they call the loaders, the batches and the
//! container directly, which are all private. The tests run them on seeded input.

mod indexes;
mod inputs;
#[cfg(test)]
mod tests;

use std::io::{self, Cursor};
use std::sync::LazyLock;

pub use indexes::index;
pub use inputs::{bcf, fastq, gbz, gfa, vcf};

use crate::build::Job;
use crate::index::Index;
use crate::index::stats::Stats;
use crate::io::{Input, Scratch};
use crate::reads::{Batch, BatchReader};
use crate::testing::SILENT;
use crate::{BuildOptions, Error, Result};

const GFA: &str = include_str!("../../testdata/example.gfa");

static SCRATCH: LazyLock<Scratch> = LazyLock::new(|| Scratch::new(None).unwrap());

fn input(file: &[u8]) -> Result<Input> {
    Input::new("fuzz", Cursor::new(file.to_vec()))
}

fn build(file: &[u8], options: BuildOptions) -> Result<Index> {
    let options = BuildOptions {
        threads: 1,
        ..options
    };
    Job::new(&options, SILENT)?.index_for_now(input(file)?, |_| Ok(()))
}

/// The name and the sequence of each read.
fn reads(bytes: &[u8], batch_size: usize) -> Result<Vec<[Vec<u8>; 2]>> {
    let (mut reader, mut batch) = (BatchReader::from_bytes(bytes)?, Batch::default());
    reader.batch_size = batch_size;
    let mut reads = Vec::new();
    while reader.fill(&mut batch)? {
        let read = |read| [batch.name(read).to_vec(), batch.sequence(read).to_vec()];
        reads.extend((0..batch.len()).map(read));
    }
    Ok(reads)
}

/// An error is a fair answer to damage, unless it stands for a panic that was caught.
fn expect_no_panic<T>(result: Result<T>) -> Option<T> {
    if let Err(error @ Error::Internal(_)) = result {
        panic!("{error}");
    }
    result.ok()
}

/// Does the work of `stats` and `export`.
fn describe(index: &Index) {
    let stats = Stats::new(index);
    drop((stats.table(), stats.region_table(), stats.json()));
    let graph = &index.view().graph;
    if let (Ok(links), Ok(paths)) = (graph.checked_links(), graph.paths("index")) {
        crate::output::write_gfa(&(graph, links), &paths, io::sink()).ok();
    }
}
