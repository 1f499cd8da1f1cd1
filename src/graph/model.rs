//! Segments and links.

use std::ops::Range;

use super::{Names, Paths};
use crate::dna::Packed;
use crate::position::Handle;

/// A link from the end of one handle to the start of another, in the lesser of its two directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub from: Handle,
    pub to: Handle,
}

impl Link {
    pub fn new(from: Handle, to: Handle) -> Self {
        let (from, to) = (from, to).min((to.flip(), from.flip()));
        Self { from, to }
    }
}

/// A bidirected graph with sequences on its segments.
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
}

impl Graph {
    pub fn empty() -> Self {
        Self {
            names: Names::Numbered { first: 1 },
            bases: Default::default(),
            bounds: vec![0],
            unknown: Vec::new(),
            links: Vec::new(),
            paths: Default::default(),
        }
    }

    pub fn segment_count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Where a segment lies in `bases`.
    pub fn span(&self, segment: usize) -> Range<u64> {
        self.bounds[segment]..self.bounds[segment + 1]
    }

    pub fn segment_len(&self, segment: usize) -> u64 {
        self.bounds[segment + 1] - self.bounds[segment]
    }
}
