//! The paper's queries, one at a time.

use super::file::Index;
use super::range::NodeRange;
use super::samples::Locator;
use super::view::View;
use crate::cpu::{self, Cpu};
use crate::dna;
use crate::position::{Node, Position, Segment, Site};

impl View<'_> {
    /// The longest match that seeding takes from the index: one less than the order, so that the
    /// step beyond it is exact too.
    #[inline(always)]
    pub fn reach(&self) -> u64 {
        self.graph.facts.order - 1
    }

    /// Backward search for the bases, which come last one first.
    #[inline(always)]
    pub fn find(&self, mut reversed: impl Iterator<Item = Option<u8>>) -> Option<NodeRange> {
        let mut range = self.lf.root();
        for base in &mut reversed {
            range = self.lf.step(range, base?)?;
        }
        Some(range)
    }

    /// Appends the values of the nodes in `range`. A site may come more than once.
    #[inline(always)]
    pub fn locate(&self, range: NodeRange, locator: &mut Locator, sites: &mut Vec<Site>) {
        let nodes = (range.start.0.max(1)..range.end.0.min(self.lf.nodes)).map(Node);
        for &values in locator.locate(&self.lf, &self.samples, nodes) {
            self.samples.append(values, sites);
        }
    }

    /// The distinct positions that `sites` stand for, in order.
    pub fn positions(&self, sites: &[Site]) -> Vec<Position> {
        let mut positions = Vec::from_iter(sites.iter().map(|&site| self.graph.position(site)));
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// How many positions the distinct `sites` stand for. Only thinning's copies can share one.
    #[inline(always)]
    pub fn count_positions(&self, sites: &[Site]) -> u64 {
        let is_copy = |&site: &Site| self.pieces.is_copy(site, self.graph.facts.segments);
        match !self.graph.regions.is_empty() && sites.iter().any(is_copy) {
            true => self.positions(sites).len() as u64,
            false => sites.len() as u64,
        }
    }
}

/// The queries of the paper. A range means something only to the index that gave it.
impl Index {
    /// The length up to which [`find`](Self::find) and [`lf`](Self::lf) are exact.
    pub fn order(&self) -> usize {
        self.view().graph.facts.order as usize
    }

    /// The range of the empty pattern, and the root of the suffix tree.
    pub fn root(&self) -> NodeRange {
        self.view().lf.root()
    }

    /// The nodes that match `pattern`, if any do.
    ///
    /// Past the [`order`](Self::order) they may include false positives, as in the paper.
    /// [`occurrences`](Self::occurrences) is exact at every length.
    pub fn find(&self, pattern: impl AsRef<[u8]>) -> Option<NodeRange> {
        let bases = pattern.as_ref().iter().rev().copied().map(dna::code);
        cpu::run!(Cpu::best(), || self.view().find(bases),)
    }

    /// One step of backward search: from the range of a pattern to that of `letter` followed by the
    /// pattern, if it occurs.
    pub fn lf(&self, range: NodeRange, letter: u8) -> Option<NodeRange> {
        cpu::run!(Cpu::best(), || self
            .view()
            .lf
            .step(range, dna::code(letter)?),)
    }

    /// The range of the longest prefix of the pattern that matches more nodes than `range`, and
    /// that prefix's length. The root has no parent.
    ///
    /// A [compact](crate::BuildOptions::compact()) index searches for a parent of up to 18 bases,
    /// which takes some microseconds. The same goes for [`depth`](Self::depth) and
    /// [`children`](Self::children).
    pub fn parent(&self, range: NodeRange) -> Option<(NodeRange, usize)> {
        let (parent, depth) = cpu::run!(Cpu::best(), || self.view().parent(range),);
        (range != self.root()).then_some((parent, depth as usize))
    }

    /// The string depth of `range`: the length of the prefix that all its keys share.
    ///
    /// For a single node that is its key, which is only as long as it takes to tell the node apart,
    /// and may end in the marker for a walk that goes no further.
    pub fn depth(&self, range: NodeRange) -> usize {
        if range == self.root() {
            return 0;
        }
        self.view().depth(range) as usize
    }

    /// The children of `range` in the suffix tree, in order. A single node has none.
    pub fn children(&self, range: NodeRange) -> impl Iterator<Item = NodeRange> {
        let range = self.view().lf.range(range.start, range.end - 1);
        self.view()
            .children(range)
            .filter(|child| child.end > Node(1))
    }

    /// The number of distinct positions in `range`, found without locating them.
    pub fn count(&self, range: NodeRange) -> u64 {
        self.view().counts.count(range)
    }

    /// The distinct positions in `range`, in order.
    pub fn locate(&self, range: NodeRange) -> Vec<Position> {
        let mut sites = Vec::new();
        cpu::run!(Cpu::best(), || {
            self.view()
                .locate(range, &mut Locator::default(), &mut sites)
        },);
        self.view().positions(&sites)
    }

    /// The name that the input gave to `segment`.
    pub fn segment_name(&self, segment: Segment) -> String {
        self.view().graph.names.string(segment.rank())
    }

    /// A position as the command line writes it, such as `>s7:0`.
    pub fn position_name(&self, position: Position) -> String {
        let sign = if position.is_reverse() { '<' } else { '>' };
        let name = self.segment_name(position.segment());
        format!("{sign}{name}:{}", position.offset())
    }
}
