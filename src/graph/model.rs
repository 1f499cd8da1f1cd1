//! Segments and links.

use std::ops::Range;

use super::tiling::{Tiling, TilingArrays};
use super::{Link, Names, Paths};
use crate::dna::Packed;

/// A bidirected graph with sequences on its segments, and blunt links.
///
/// If the input's links overlap, the segments here are [tiles](super::tiling) of the input's. Only
/// `names` and the paths' rGFA tags still go by those.
pub struct Graph {
    pub names: Names,
    /// All segments end to end, with A in place of each unknown base.
    pub bases: Packed,
    /// Segment `i` is `bases[bounds[i]..bounds[i + 1]]`, and is never empty.
    pub bounds: Vec<u64>,
    /// Where `bases` are unknown: sorted and disjoint. One run may span several segments.
    pub unknown: Vec<Range<u64>>,
    /// Sorted and distinct.
    pub links: Vec<Link>,
    pub paths: Paths,
    pub tiling: Option<TilingArrays<Vec<u8>>>,
}

/// No segments. Those that are added are numbered from 1.
impl Default for Graph {
    fn default() -> Self {
        Self {
            names: Names::Numbered { first: 1 },
            bases: Default::default(),
            bounds: vec![0],
            unknown: Vec::new(),
            links: Vec::new(),
            paths: Default::default(),
            tiling: None,
        }
    }
}

impl Graph {
    pub fn segment_count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn tiling(&self) -> Option<Tiling<'_>> {
        self.tiling.as_ref().map(Tiling::of)
    }

    /// Where a segment lies in `bases`.
    pub fn span(&self, segment: usize) -> Range<u64> {
        self.bounds[segment]..self.bounds[segment + 1]
    }

    pub fn segment_len(&self, segment: usize) -> u64 {
        self.bounds[segment + 1] - self.bounds[segment]
    }
}
