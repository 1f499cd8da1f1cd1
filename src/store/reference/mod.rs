//! Coordinates on the linear reference for positions in the graph.
//!
//! `choice` says which paths are the reference, `tracing` follows them through the text into
//! `coordinates`, and `lookup` answers from those. An index keeps the coordinates of the reference
//! that its graph declares. Any other is traced when a run asks for it.

mod choice;
pub mod coordinates;
mod lookup;
#[cfg(test)]
mod tests;
mod tracing;

pub use choice::{Choice, keep_declared};
pub use coordinates::Coordinates;
pub use lookup::{Coordinate, Interval, Reference};
pub use tracing::{trace_chosen, trace_declared};
