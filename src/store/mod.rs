//! The graph as an index file keeps it.
//!
//! Each part has a file, with the tags of its sections. A [`StoredGraph`] joins them.

pub mod facts;
pub mod format_1;
pub mod graph;
pub mod haplotypes;
pub mod links;
pub mod names;
pub mod owners;
pub mod packed;
pub mod reference;
pub mod segments;
pub mod text;

pub use graph::StoredGraph;
