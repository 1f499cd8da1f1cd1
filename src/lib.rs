//! Exact, fast seeding of sequencing reads against variation graphs.

mod bench;
mod bits;
mod build;
mod cli;
mod container;
mod cpu;
mod dna;
mod error;
mod graph;
mod index;
mod io;
mod output;
mod pipeline;
mod position;
mod progress;
#[cfg(test)]
mod properties;
mod reads;
mod seed;
mod stream;
mod text;
mod threads;
mod varint;

pub use build::{BuildOptions, BuildSummary, build};
pub use cli::cli_main;
pub use error::{Error, Result};
pub use index::{GraphView, Index, NodeRange, OpenOptions};
pub use position::{Position, Segment};
pub use seed::{Seed, SeedOptions, Seeder, Seeds};
