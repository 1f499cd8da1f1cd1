//! Reads GBZ, which holds the part of a graph that its paths visit.
//!
//! GBZ cuts long segments into numbered *nodes*. Where it has a translation back, the segments are
//! put together again under their own names, unless the nodes are asked for. The paths stay
//! compressed: `records` rewrites the file's GBWT as ours, record by record.

mod convert;
mod file;
mod labels;
mod records;
mod sds;
#[cfg(test)]
mod tests;
mod walks;

pub use convert::read;
