//! The graph inside an index: its reference coordinates, and the public view of it.

use std::fmt;
use std::sync::Arc;

use super::file::{Index, Mapped};
use crate::graph::Paths;
use crate::position::{Position, Segment};
use crate::store::links::Links;
use crate::store::reference::{Reference, trace_chosen};
use crate::{Result, dna};

impl Index {
    /// The graph, to step through it. It is used in place, and may outlive the index. Only an index of
    /// format 1 has to be unpacked first, which takes time and memory in proportion to the graph.
    pub fn graph(&self) -> Result<GraphView> {
        let links = LinksInFile::try_new(Arc::clone(&self.file), |file| {
            file.borrow_dependent().graph.links()
        });
        links.map(GraphView).map_err(|cause| self.error(cause))
    }

    pub(crate) fn paths(&self) -> Result<Paths> {
        self.view()
            .graph
            .paths(&self.name)
            .map_err(|cause| self.error(cause))
    }

    /// The reference that the paths, PanSN prefixes or samples in `names` make. Without any, it is the
    /// one that the graph declares, which may be empty.
    pub fn reference(&self, names: &[String]) -> Result<Reference<'_>> {
        let graph = &self.view().graph;
        let segments = graph.segments().map_err(|cause| self.error(cause))?;
        let coordinates = match &graph.coordinates {
            Some(declared) if names.is_empty() => declared.clone(),
            _ => trace_chosen(&segments, &self.paths()?, names)?,
        };
        Ok(Reference::new(segments, coordinates))
    }
}

self_cell::self_cell! {
    struct LinksInFile {
        owner: Arc<Mapped>,
        #[covariant]
        dependent: Links,
    }
}

/// The graph of an [`Index`] as the input gave it: thinning takes no link from it.
///
/// A position that is not in the graph has no base and no neighbours.
pub struct GraphView(LinksInFile);

impl GraphView {
    fn links(&self) -> &Links<'_> {
        self.0.borrow_dependent()
    }

    /// All segments, in the order of the input.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment> + use<> {
        (0..self.links().segments.input_count() as u32).map(Segment)
    }

    /// The segment called `name`.
    pub fn segment(&self, name: &str) -> Option<Segment> {
        let graph = &self.0.borrow_owner().borrow_dependent().graph;
        Some(Segment(graph.segment(name.as_bytes())? as u32))
    }

    /// The number of bases in `segment`.
    pub fn segment_len(&self, segment: Segment) -> u64 {
        self.links().segments.input_len(segment.rank())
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
        let segments = &self.links().segments;
        let site = segments.site(position)?;
        let letter = dna::LETTERS[usize::from(segments.text.base(site))];
        Some(if segments.any_unknown(site, 1) {
            b'N'
        } else {
            letter
        })
    }

    /// The positions that a walk can step to from `position`. A link with an overlap can be taken at
    /// either end of that, so a position inside a segment may have several too.
    pub fn successors(&self, position: Position) -> impl Iterator<Item = Position> {
        let (within, linked) = self.links().next_positions(position);
        within.into_iter().chain(linked)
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
            .field("segments", &self.segments().len())
            .finish_non_exhaustive()
    }
}
