//! The segments and links that an export writes, wherever they are kept.

use std::ops::Range;

use super::fields::push_number;
use crate::graph::Link;
use crate::graph::tiling::Tiling;
use crate::position::Handle;
use crate::store::StoredGraph;
use crate::store::links::Links;
use crate::store::names::{Name, StoredNames};

/// Segments and links to write. Where there is a tiling, only the names go by the input's segments.
pub trait GfaSource {
    fn segment_count(&self) -> usize;
    fn segment_len(&self, segment: usize) -> u64;
    fn push_name(&self, segment: usize, out: &mut Vec<u8>);
    fn has_segment(&self, name: &[u8]) -> bool;
    /// Appends some bases of a segment in upper case, with N for each unknown one.
    fn push_letters(&self, segment: usize, bases: Range<u64>, out: &mut Vec<u8>);
    fn links(&self) -> impl Iterator<Item = Link>;
    /// It is there if the segments are tiles of the input's.
    fn tiling(&self) -> Option<Tiling<'_>>;
}

/// Appends the name of `segment`.
#[inline]
pub fn push_name(out: &mut Vec<u8>, names: &StoredNames, segment: usize) {
    match names.get(segment) {
        Name::Number(number) => push_number(out, number),
        Name::Text(text) => out.extend_from_slice(text),
    }
}

impl GfaSource for (&StoredGraph<'_>, Links<'_>) {
    fn segment_count(&self) -> usize {
        self.1.segments.count()
    }

    fn segment_len(&self, segment: usize) -> u64 {
        self.1.segments.sites(Handle::new(segment, false)).1
    }

    #[inline]
    fn push_name(&self, segment: usize, out: &mut Vec<u8>) {
        push_name(out, &self.0.names, segment);
    }

    fn has_segment(&self, name: &[u8]) -> bool {
        self.0.segment(name).is_some()
    }

    fn push_letters(&self, segment: usize, bases: Range<u64>, out: &mut Vec<u8>) {
        let (first, _) = self.1.segments.sites(Handle::new(segment, false));
        self.1
            .segments
            .push_letters(first + bases.start, bases.end - bases.start, out);
    }

    fn links(&self) -> impl Iterator<Item = Link> {
        self.1.iter()
    }

    fn tiling(&self) -> Option<Tiling<'_>> {
        self.0.tiling
    }
}
