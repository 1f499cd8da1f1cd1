//! The timed loops, each of which gives a row of a table.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use serde_json::{Value, json};

use super::draw::Reads;
use crate::index::Index;
use crate::seed::{SeedOptions, Seeder};
use crate::{Result, threads};

/// `locate` is timed on the first patterns that have this many positions together.
const MAX_LOCATED: u64 = 5_000_000;
/// Seeding is timed this many times, and the median is reported.
const RUNS: usize = 3;

fn timed<R>(job: impl FnOnce() -> R) -> (R, f64) {
    let began = Instant::now();
    (black_box(job()), began.elapsed().as_secs_f64())
}

/// Microseconds for each of `count` things, or null if there were none.
fn microseconds(seconds: f64, count: u64) -> Value {
    json!((seconds * 1e9 / count as f64).round() / 1e3)
}

/// One query at a time, as the paper does. `locate` is per position.
pub fn time_queries(index: &Index, length: usize, patterns: &[Vec<u8>]) -> Value {
    let (ranges, find) = timed(|| Vec::from_iter(patterns.iter().filter_map(|it| index.find(it))));
    let parents = ranges.iter().filter_map(|&it| black_box(index.parent(it)));
    let (_, parent) = timed(|| parents.count());
    let (counts, count) = timed(|| Vec::from_iter(ranges.iter().map(|&it| index.count(it))));
    let mut located = 0;
    let (_, locate) = timed(|| {
        for &range in &ranges {
            if located < MAX_LOCATED {
                located += index.locate(range).len() as u64;
            }
        }
    });
    let found = ranges.len() as u64;
    json!({
        "length": length,
        "patterns": patterns.len(),
        "found": found,
        "nodes": ranges.iter().map(|range| range.len()).sum::<u64>(),
        "occurrences": counts.into_iter().fold(0, u64::saturating_add),
        "find_us": microseconds(find, patterns.len() as u64),
        "parent_us": microseconds(parent, found),
        "count_us": microseconds(count, found),
        "locate_us": microseconds(locate, located),
    })
}

/// From letters in memory to seeds with positions: no parsing, and no writing.
pub fn time_seeding(
    index: &Index,
    reads: &Reads,
    options: &SeedOptions,
    threads: usize,
) -> Result<Value> {
    let once = || {
        let next = AtomicUsize::new(0);
        let work = |_: rayon::BroadcastContext| {
            let (mut seeder, mut seeds) = (Seeder::new(index, options), 0);
            while let Some(batch) = reads.batches.get(next.fetch_add(1, Relaxed)) {
                seeder.search((0..batch.len()).map(|read| batch.sequence(read)));
                while let Some(group) = seeder.next_group() {
                    seeds += group.len();
                }
            }
            seeds
        };
        timed(|| rayon::broadcast(work).into_iter().sum::<usize>())
    };
    let mut runs: [_; RUNS] = threads::install(threads, || Ok(std::array::from_fn(|_| once())))?;
    runs.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (seeds, seconds) = runs[RUNS / 2];
    let count: usize = reads.batches.iter().map(|batch| batch.len()).sum();
    let bases: usize = reads.batches.iter().map(|batch| batch.bases()).sum();
    Ok(json!({
        "threads": threads,
        "reads": count,
        "bases": bases,
        "seeds": seeds,
        "seconds": (seconds * 1e6).round() / 1e6,
        "reads_per_second": (count as f64 / seconds) as u64,
        "bases_per_second": (bases as f64 / seconds) as u64,
    }))
}
