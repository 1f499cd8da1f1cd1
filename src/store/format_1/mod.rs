//! All that only an index of format 1 needs.
//!
//! That format keeps its links and the steps of its paths as compressed lists, and has no sections
//! for looking segments, links and names up. [`sections`] makes those arrays when they are first
//! asked for, and from then on both formats are read alike. [`unpack`] serves `upgrade`.

pub mod sections;
pub mod unpack;
mod walks;
