//! Exact, fast seeding of sequencing reads against variation graphs.

mod dna;
mod error;
mod graph;
mod io;
mod pipeline;
mod reads;
mod varint;

pub use error::{Error, Result};
