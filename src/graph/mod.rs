//! The variation graph as the user gave it: named segments, the links between them, and paths.
//!
//! This is the model alone. `load` fills it from a file, and `store` keeps it in an index.

pub mod gbwt;
pub mod haplotypes;
pub mod label;
pub mod limits;
mod link;
mod model;
pub mod names;
pub mod pansn;
pub mod passages;
pub mod path_log;
pub mod paths;
pub mod sequence;
mod size;
mod stable;
pub mod tiling;
pub mod uncertain;
pub mod walks;

pub use link::Link;
pub use model::Graph;
pub use names::Names;
pub use paths::Paths;
pub use size::GraphSize;
