//! What a step asks of a line, whether that is plain or packed.

use crate::position::Node;

/// The nodes that share one set of absolute ranks. Ranks within them fit in 16 bits.
pub const SUPERBLOCK_NODES: u64 = 1 << 16;

/// Per base, the rank of the next predecessor; then the number of sampled nodes so far.
pub type Superblock = [u64; 5];

/// The edges with one base into 64 nodes. Edges are counted from the start of the line.
pub trait Edges {
    /// The predecessor on the first edge into `node` or a later node, and the edges before it.
    fn predecessor_from(&self, node: Node) -> (Node, u32);

    /// The predecessor on the last edge into `node` or an earlier node, and the edges up to it.
    fn predecessor_through(&self, node: Node) -> (Node, u32);

    /// True only if the first edge from `node` on, which has `before` edges before it, is among
    /// these or is its predecessor's first. Otherwise only a later line tells its predecessor.
    fn knows_predecessor_from(&self, node: Node, before: u32) -> bool;
}
