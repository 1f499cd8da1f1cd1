use std::path::PathBuf;

use super::console::{PROGRESS, print};
use super::flags::{Opening, Seeding, between};
use crate::bench::{self, Reads};
use crate::reads::{BatchReader, ReadOptions};
use crate::{Result, threads};

/// Time the paper's queries, seeding at each thread count up to -t, and a run's serial share
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  graphseed bench graph.gsi reads.fq.gz -t 8 --json\n  graphseed bench graph.gsi"
)]
pub struct Args {
    /// The index
    index: PathBuf,
    /// Reads to seed, of which the first 256 Mbp are held in memory [default: simulated reads]
    reads: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The patterns of each length to draw from the graph
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = between(1, 10_000_000))]
    patterns: usize,
    /// The reads to simulate, up to 256 Mbp
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = between(1, 10_000_000), conflicts_with = "reads")]
    simulate: usize,
    /// The length of simulated reads; one that meets the end of the graph is shorter
    #[arg(long, value_name = "N", default_value_t = 150, value_parser = between(1, 100_000_000), conflicts_with = "reads")]
    read_length: usize,
    /// The share of a simulated read's bases that are substituted
    #[arg(long, value_name = "RATE", default_value_t = 0.005, value_parser = rate, conflicts_with = "reads")]
    error_rate: f64,
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    opening: Opening,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let open = || BatchReader::open(&self.reads, &ReadOptions::default());
        let reader = open()?;
        let index = self.opening.open(&self.index)?;
        let timing = PROGRESS.step("timing");
        let reads = if self.reads.is_empty() {
            Reads::simulate(&index, self.simulate, self.read_length, self.error_rate)?
        } else {
            Reads::load(reader)?
        };
        // A pipe cannot be read again.
        let again = !self.reads.is_empty() && self.reads.iter().all(|path| path.is_file());
        let files = again.then(open).transpose()?;
        let threads = threads::resolve(self.opening.threads.get());
        let options = self.seeding.options();
        let results = bench::run(&index, self.patterns, &reads, files, &options, threads)?;
        drop(timing);
        print(if self.json {
            format!("{results:#}\n")
        } else {
            bench::tables(&results)
        })
    }
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate| (0.0..=1.0).contains(rate));
    rate.ok_or("give a number from 0 to 1")
}
