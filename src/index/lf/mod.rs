//! The edges of the pruned de Bruijn graph, laid out so that an LF step reads one cache line.
//!
//! The paper's simplified encoding ranks in a bitvector `B_c` and then in `OUT`. Here one *line* of
//! 64 bytes has both for some consecutive nodes. It also marks the sampled nodes, so a search sees
//! for free when it could leave the index. A line is [`plain`], at 8 bits a node, or in a compact
//! index mostly [`packed`], at 4. [`steps`] searches in either.

mod edges;
mod packed;
mod plain;
mod steps;

pub use packed::PackedLine;
pub use plain::{LINE_NODES, LfWriter, Line, Overflow};
pub use steps::{LINES, Lf, OVERFLOWS, PACKED, SUPERBLOCKS, Step, share_a_line};
