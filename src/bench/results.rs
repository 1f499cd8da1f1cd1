//! All that `graphseed bench` measures, as tables or JSON.

use serde_json::{Value, json};

use super::draw::{Drawer, Reads};
use super::scaling::time_run;
use super::table::{TableRow, table};
use super::timing::{time_queries, time_seeding};
use crate::Result;
use crate::cpu::Cpu;
use crate::index::Index;
use crate::reads::BatchReader;
use crate::seed::SeedOptions;

const PATTERN_LENGTHS: [usize; 4] = [16, 32, 64, 128];
pub struct Results {
    simulated: bool,
    queries: Vec<TableRow>,
    throughput: Vec<TableRow>,
    /// Only for reads from files.
    scaling: Option<TableRow>,
}

/// Times `patterns` patterns of each length, then `reads` on 1, 2, 4, ... and `threads` threads,
/// then a whole run on `files`.
pub fn run(
    index: &Index,
    patterns: usize,
    reads: &Reads,
    files: Option<BatchReader>,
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
        scaling: files
            .map(|reader| time_run(index, reader, options))
            .transpose()?,
    })
}

impl Results {
    pub fn json(&self) -> Value {
        let rows = |rows: &[TableRow]| {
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
            "scaling": self.scaling.clone().map(Value::from_iter),
        })
    }

    pub fn tables(&self) -> String {
        let scaling = self.scaling.as_ref().map(|row| {
            let title =
                "A run on one thread, from the files to GAF in a file, and its serial stages";
            format!("\n# {title}\n{}", table(std::slice::from_ref(row)))
        });
        format!(
            "# Queries, one at a time, in microseconds each (locate: for each position)\n{}\n\
             # Seeding {} reads in memory, with {} instructions\n{}{}",
            table(&self.queries),
            if self.simulated {
                "simulated"
            } else {
                "the given"
            },
            Cpu::best().name(),
            table(&self.throughput),
            scaling.unwrap_or_default(),
        )
    }
}
