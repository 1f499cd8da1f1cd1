//! All that `graphseed bench` measures, as JSON.

use serde_json::{Value, json};

use super::draw::{Drawer, Reads};
use super::scaling::time_run;
use super::timing::{time_queries, time_seeding};
use crate::Result;
use crate::cpu::Cpu;
use crate::index::Index;
use crate::reads::BatchReader;
use crate::seed::SeedOptions;

const PATTERN_LENGTHS: [usize; 4] = [16, 32, 64, 128];

/// Times `patterns` patterns of each length, then `reads` on 1, 2, 4, ... and `threads` threads,
/// then a whole run on `files`.
pub fn run(
    index: &Index,
    patterns: usize,
    reads: &Reads,
    files: Option<BatchReader>,
    options: &SeedOptions,
    threads: usize,
) -> Result<Value> {
    let mut drawer = Drawer::new(index);
    let queries = PATTERN_LENGTHS
        .map(|length| time_queries(index, length, &drawer.walks(patterns, length, length)));
    let counts = (0..)
        .map(|power| 1 << power)
        .take_while(|&count| count < threads)
        .chain([threads]);
    let throughput = counts.map(|threads| time_seeding(index, reads, options, threads));
    Ok(json!({
        "instruction_set": Cpu::best().name(),
        "simulated": reads.simulated,
        "queries": queries,
        "throughput": throughput.collect::<Result<Value>>()?,
        "scaling": files.map(|reader| time_run(index, reader, options)).transpose()?,
    }))
}
