//! Ranges of nodes.

use crate::position::Node;

/// Consecutive nodes of an index: those that match one pattern, and a node of its suffix tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeRange {
    pub(crate) start: Node,
    pub(crate) end: Node,
}

impl NodeRange {
    pub(crate) const EMPTY: Self = Self {
        start: Node(0),
        end: Node(0),
    };

    #[inline(always)]
    pub(crate) fn new(start: Node, end: Node) -> Self {
        Self { start, end }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        self.end.0 - self.start.0
    }

    /// The nodes' ranks. Their number says little of how many positions they hold: ask
    /// [`Index::count`](crate::Index::count).
    pub fn ranks(self) -> std::ops::Range<u64> {
        self.start.0..self.end.0
    }
}
