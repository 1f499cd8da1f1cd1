//! The graph as an index file keeps it.

pub mod names;
pub mod packed;
pub mod reference;
pub mod text;
