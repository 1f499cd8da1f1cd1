//! Reads GBZ, which holds the part of a graph that its paths visit.
//!
//! GBZ cuts long segments into numbered *nodes*. Where it has a translation back, the segments are
//! put together again under their own names, unless the nodes are asked for.

mod convert;
mod labels;
mod layout;
mod panics;
#[cfg(test)]
mod tests;

pub use convert::read;
