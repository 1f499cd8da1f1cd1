//! The input graph, unpacked from an index.

use std::fmt;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::file::Index;
use crate::graph::Graph;
use crate::position::{Handle, Position, Segment};
use crate::{Result, dna};

impl Index {
    /// The graph as it was loaded, with its paths.
    pub(crate) fn input_graph(&self) -> Result<Graph> {
        self.view()
            .graph
            .unpack_with_paths()
            .map_err(|cause| self.error(cause))
    }

    /// Unpacks the graph, to step through it. This takes time and memory in proportion to the
    /// graph, so do it once and share the result.
    pub fn graph(&self) -> Result<GraphView> {
        let mut graph = self
            .view()
            .graph
            .unpack()
            .map_err(|cause| self.error(cause))?;
        let both_ways =
            |link: crate::graph::Link| [(link.from, link.to), (link.to.flip(), link.from.flip())];
        let mut links: Vec<_> = std::mem::take(&mut graph.links)
            .into_iter()
            .flat_map(both_ways)
            .collect();
        links.sort_unstable();
        links.dedup();
        let by_name = OnceLock::new();
        Ok(GraphView {
            graph,
            links,
            by_name,
        })
    }
}

/// The graph of an [`Index`] as the input gave it: thinning takes no link from it.
///
/// A position that is not in the graph has no base and no neighbours.
pub struct GraphView {
    graph: Graph,
    /// Every link in both directions, sorted.
    links: Vec<(Handle, Handle)>,
    by_name: OnceLock<FxHashMap<Vec<u8>, Segment>>,
}

impl GraphView {
    /// All segments, in the order of the input.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment> + use<> {
        (0..self.graph.segment_count() as u32).map(Segment)
    }

    /// The segment called `name`.
    pub fn segment(&self, name: &str) -> Option<Segment> {
        let named = |segment: Segment| {
            let mut name = Vec::new();
            self.graph.names.push_to(segment.rank(), &mut name);
            (name, segment)
        };
        let by_name = self
            .by_name
            .get_or_init(|| self.segments().map(named).collect());
        by_name.get(name.as_bytes()).copied()
    }

    /// The number of bases in `segment`.
    pub fn segment_len(&self, segment: Segment) -> u64 {
        let bounds = self.graph.bounds.get(segment.rank()..segment.rank() + 2);
        bounds.map_or(0, |bounds| bounds[1] - bounds[0])
    }

    /// The same base on the other strand.
    pub fn flip(&self, position: Position) -> Option<Position> {
        let offset = self
            .segment_len(position.segment())
            .checked_sub(position.offset())?
            .checked_sub(1)?;
        Some(Position::on(position.handle.flip(), offset))
    }

    /// The letter at `position`: `A`, `C`, `G`, `T`, or `N` for any other.
    pub fn base(&self, position: Position) -> Option<u8> {
        let forward = position.min(self.flip(position)?);
        let at = self.graph.bounds[position.segment().rank()] + forward.offset();
        let run = self
            .graph
            .unknown
            .get(self.graph.unknown.partition_point(|run| run.end <= at));
        if run.is_some_and(|run| run.contains(&at)) {
            return Some(b'N');
        }
        let base = dna::base(self.graph.bases.words(), at);
        Some(
            dna::LETTERS[usize::from(if position.is_reverse() {
                3 - base
            } else {
                base
            })],
        )
    }

    /// The positions that a walk can step to from `position`.
    pub fn successors(&self, position: Position) -> impl Iterator<Item = Position> {
        let (handle, left) = (position.handle, self.flip(position).map(Position::offset));
        let within = (left > Some(0)).then(|| Position::on(handle, position.offset() + 1));
        let links = match left {
            Some(0) => &self.links[self.links.partition_point(|link| link.0 < handle)..],
            _ => &[],
        };
        let linked = links.iter().take_while(move |link| link.0 == handle);
        within
            .into_iter()
            .chain(linked.map(|link| Position::on(link.1, 0)))
    }

    /// The positions from which a walk can step to `position`.
    pub fn predecessors(&self, position: Position) -> impl Iterator<Item = Position> {
        let mirrored = self
            .flip(position)
            .into_iter()
            .flat_map(|mirror| self.successors(mirror));
        mirrored.filter_map(|next| self.flip(next))
    }
}

impl fmt::Debug for GraphView {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("GraphView")
            .field("segments", &self.graph.segment_count())
            .finish_non_exhaustive()
    }
}
