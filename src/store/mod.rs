//! The graph as an index file keeps it.
//!
//! Each part has a file, with the tags of its sections. A [`StoredGraph`] joins them.
//!
//! Where the input's links overlap, the segments and links that are stored are those of its
//! [tiles](crate::graph::tiling). A handle is then one of a tile, and so is a position that comes from
//! the pieces. [`StoredGraph::position`] gives one of the input, which is what all other code takes.

pub mod facts;
pub mod format_1;
pub mod graph;
pub mod haplotypes;
pub mod links;
pub mod names;
pub mod owners;
pub mod packed;
pub mod passes;
pub mod reference;
pub mod segments;
pub mod text;
pub mod tiling;

pub use graph::StoredGraph;
