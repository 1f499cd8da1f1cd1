//! Ranges of nodes.

/// Consecutive nodes of an index: those that match one pattern, and a node of its suffix tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeRange {
    pub(crate) start: u64,
    pub(crate) end: u64,
}

impl NodeRange {
    #[inline(always)]
    pub(crate) fn new(start: u64, end: u64) -> Self {
        Self { start, end }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        self.end - self.start
    }

    /// The nodes' ranks. Their number says little of how many positions they hold: ask
    /// [`Index::count`](crate::Index::count).
    pub fn ranks(self) -> std::ops::Range<u64> {
        self.start..self.end
    }
}
