//! Timing an index: the paper's table of queries, and seeding by thread count.

mod draw;

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use draw::Drawer;
pub use draw::{Reads, Simulation};
use serde_json::{Value, json};

use crate::cpu::Cpu;
use crate::index::Index;
use crate::seed::{SeedOptions, Seeder};
use crate::{Result, threads};

const PATTERN_LENGTHS: [usize; 4] = [16, 32, 64, 128];
/// `locate` is timed on the first patterns that have this many positions together.
const MAX_LOCATED: u64 = 5_000_000;
/// Seeding is timed this many times, and the median is reported.
const RUNS: usize = 3;

/// A line of a table, by column.
type Row = Vec<(&'static str, Value)>;

pub struct Results {
    simulated: bool,
    queries: Vec<Row>,
    throughput: Vec<Row>,
}

/// Times `patterns` patterns of each length, then `reads` on 1, 2, 4, ... and `threads` threads.
pub fn run(
    index: &Index,
    patterns: usize,
    reads: &Reads,
    options: &SeedOptions,
    threads: usize,
) -> Result<Results> {
    let mut drawer = Drawer::new(index);
    let queries = PATTERN_LENGTHS
        .map(|length| time_queries(index, length, &drawer.walks(patterns, length, length)));
    let counts = (0..)
        .map(|power| 1 << power)
        .take_while(|&count| count < threads)
        .chain([threads]);
    let throughput = counts.map(|threads| time_seeding(index, reads, options, threads));
    Ok(Results {
        simulated: reads.simulated,
        queries: queries.into(),
        throughput: throughput.collect::<Result<_>>()?,
    })
}

fn timed<R>(job: impl FnOnce() -> R) -> (R, f64) {
    let began = Instant::now();
    (black_box(job()), began.elapsed().as_secs_f64())
}

/// Microseconds for each of `count` things, or null if there were none.
fn microseconds(seconds: f64, count: u64) -> Value {
    json!((seconds * 1e9 / count as f64).round() / 1e3)
}

/// One query at a time, as the paper does. `locate` is per position.
fn time_queries(index: &Index, length: usize, patterns: &[Vec<u8>]) -> Row {
    let (ranges, find) = timed(|| {
        patterns
            .iter()
            .filter_map(|pattern| index.find(pattern))
            .collect::<Vec<_>>()
    });
    let (_, parent) = timed(|| {
        ranges
            .iter()
            .filter_map(|&range| black_box(index.parent(range)))
            .count()
    });
    let (counts, count) = timed(|| {
        ranges
            .iter()
            .map(|&range| index.count(range))
            .collect::<Vec<_>>()
    });
    let mut located = 0;
    let (_, locate) = timed(|| {
        for &range in &ranges {
            if located < MAX_LOCATED {
                located += index.locate(range).len() as u64;
            }
        }
    });
    let found = ranges.len() as u64;
    vec![
        ("length", json!(length)),
        ("patterns", json!(patterns.len())),
        ("found", json!(found)),
        (
            "nodes",
            json!(ranges.iter().map(|range| range.len()).sum::<u64>()),
        ),
        (
            "occurrences",
            json!(counts.into_iter().fold(0, u64::saturating_add)),
        ),
        ("find_us", microseconds(find, patterns.len() as u64)),
        ("parent_us", microseconds(parent, found)),
        ("count_us", microseconds(count, found)),
        ("locate_us", microseconds(locate, located)),
    ]
}

/// From letters in memory to seeds with positions: no parsing, and no writing.
fn time_seeding(
    index: &Index,
    reads: &Reads,
    options: &SeedOptions,
    threads: usize,
) -> Result<Row> {
    let once = || {
        let next = AtomicUsize::new(0);
        let work = |_: rayon::BroadcastContext| {
            let (mut seeder, mut seeds) = (Seeder::new(index, options), 0);
            while let Some(batch) = reads.batches.get(next.fetch_add(1, Relaxed)) {
                seeder.search((0..batch.len()).map(|read| batch.sequence(read)));
                while let Some((group, _)) = seeder.next_group() {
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
    Ok(vec![
        ("threads", json!(threads)),
        ("reads", json!(count)),
        ("bases", json!(bases)),
        ("seeds", json!(seeds)),
        ("seconds", json!((seconds * 1e6).round() / 1e6)),
        ("reads_per_second", json!((count as f64 / seconds) as u64)),
        ("bases_per_second", json!((bases as f64 / seconds) as u64)),
    ])
}

impl Results {
    pub fn json(&self) -> Value {
        let rows = |rows: &[Row]| {
            rows.iter()
                .cloned()
                .map(Value::from_iter)
                .collect::<Value>()
        };
        json!({
            "instruction_set": Cpu::best().name(),
            "simulated": self.simulated,
            "queries": rows(&self.queries),
            "throughput": rows(&self.throughput),
        })
    }

    pub fn tables(&self) -> String {
        format!(
            "# Queries, one at a time, in microseconds each (locate: for each position)\n{}\n\
             # Seeding {} reads in memory, with {} instructions\n{}",
            table(&self.queries),
            if self.simulated {
                "simulated"
            } else {
                "the given"
            },
            Cpu::best().name(),
            table(&self.throughput),
        )
    }
}

fn table(rows: &[Row]) -> String {
    let line = |cells: Vec<(&str, String)>| {
        let padded = cells
            .iter()
            .map(|(column, cell)| format!("{cell:>0$}", column.len().max(9)));
        padded.collect::<Vec<_>>().join("  ") + "\n"
    };
    let header = rows
        .iter()
        .take(1)
        .map(|row| line(row.iter().map(|cell| (cell.0, cell.0.to_owned())).collect()));
    let text = |value: &Value| {
        if value.is_null() {
            "-".to_owned()
        } else {
            value.to_string()
        }
    };
    let lines = rows
        .iter()
        .map(|row| line(row.iter().map(|cell| (cell.0, text(&cell.1))).collect()));
    header.chain(lines).collect()
}
