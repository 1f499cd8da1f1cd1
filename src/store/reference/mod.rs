//! Coordinates on the linear reference for positions in the graph.

mod choice;
mod coordinates;
#[cfg(test)]
mod tests;

pub use coordinates::{Contig, Interval, Locus, Reference};
