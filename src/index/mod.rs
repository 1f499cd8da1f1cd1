//! The index file and its queries.
//!
//! The index is the maximally pruned de Bruijn graph of J. Sirén, *Indexing Variation Graphs*,
//! ALENEX 2017, doi:10.1137/1.9781611974768.2. Its nodes are ranked by their keys. Node 0 is the
//! sink: its key is the end marker, and it has no values.
//!
//! Each structure has a file, with the tags of its sections, its reader and its writer. A [`View`]
//! joins them with the stored graph, and an [`Index`] owns the mapping.

pub mod anchors;
mod check;
pub mod counts;
mod file;
pub mod filter;
mod graph_view;
mod haplotypes;
pub mod lcp;
pub mod lf;
mod queries;
mod range;
pub mod repeats;
pub mod samples;
pub mod stats;
pub mod table;
mod tree;
pub mod view;

pub use file::{Index, OpenOptions};
pub use graph_view::GraphView;
pub use haplotypes::has_no_paths;
pub use range::NodeRange;
pub use tree::Prefix;
pub use view::{MAX_SAMPLE_PERIOD, ORDERS, View};
