//! How large a graph is. That can be told of one that does not fit in memory, too.

use super::paths::{Origin, Path};
use super::{Graph, Link, Names};

/// The counts from which the memory for a graph and its index follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GraphSize {
    pub bases: u64,
    pub segments: u64,
    pub links: u64,
    /// The bytes of all else: names, tags, unknown runs and paths.
    pub other_bytes: u64,
}

impl GraphSize {
    /// About what a path or a stable name takes beside its letters.
    pub const LABEL_BYTES: u64 = size_of::<Path>() as u64 + 64;

    pub fn of(graph: &Graph) -> Self {
        let names = match &graph.names {
            Names::Numbered { .. } => 0,
            Names::Listed { bytes, bounds } => bytes.len() + size_of_val(&bounds[..]),
        };
        let paths = &graph.paths;
        let arrays =
            names + size_of_val(&graph.unknown[..]) + paths.origins.len() * size_of::<Origin>();
        let tiling: usize = graph.tiling.iter().flatten().map(Vec::len).sum();
        let labels = (paths.all().count() + paths.stable_names.len()) as u64;
        Self {
            bases: graph.bases.len(),
            segments: graph.segment_count() as u64,
            links: graph.links.len() as u64,
            other_bytes: (arrays + tiling) as u64 + labels * Self::LABEL_BYTES,
        }
    }

    /// Adds the most that so many links bring with their overlaps: two tiles with a link to each, a
    /// second pass, and their part of the tiling.
    pub fn add_overlaps(&mut self, links: u64) {
        self.segments += 2 * links;
        self.links += 3 * links;
        self.other_bytes += 48 * links;
    }

    /// The memory that the graph holds.
    pub fn bytes(&self) -> u64 {
        self.bases / 4
            + self.segments * size_of::<u64>() as u64
            + self.links * size_of::<Link>() as u64
            + self.other_bytes
    }
}
