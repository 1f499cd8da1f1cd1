//! The segments and links that an export writes, wherever they are kept.

use std::ops::Range;

use super::fields::push_number;
use crate::graph::Link;
use crate::graph::tiling::Tiling;
use crate::position::{Handle, Position};
use crate::store::StoredGraph;
use crate::store::links::Links;
use crate::store::names::Name;

const BLUNT: &[u8] = b"0M";

/// Segments and links to write.
pub trait GfaSource {
    fn segment_count(&self) -> usize;
    fn segment_len(&self, segment: usize) -> u64;
    fn push_name(&self, segment: usize, out: &mut Vec<u8>);
    fn has_segment(&self, name: &[u8]) -> bool;
    /// Appends some bases of a segment in upper case, with N for each unknown one.
    fn push_letters(&self, segment: usize, bases: Range<u64>, out: &mut Vec<u8>);
    /// Each with its CIGAR.
    fn links(&self) -> impl Iterator<Item = (Link, &[u8])>;
    /// It is there if the segments are tiles of the input's.
    fn tiling(&self) -> Option<Tiling<'_>>;

    /// The step to write for a path's stored `step`, which comes after `last`, if there is one.
    fn step(&self, _last: Option<Handle>, step: Handle) -> Option<Handle> {
        Some(step)
    }

    /// The bases that a path spells with a stored `step`.
    fn step_len(&self, step: Handle) -> u64 {
        self.segment_len(step.segment())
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
        match self.0.names.get(segment) {
            Name::Number(number) => push_number(out, number),
            Name::Text(text) => out.extend_from_slice(text),
        }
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

    fn links(&self) -> impl Iterator<Item = (Link, &[u8])> {
        self.1.iter().map(|link| (link, BLUNT))
    }

    fn tiling(&self) -> Option<Tiling<'_>> {
        self.0.tiling
    }
}

/// A graph of `tiles`, seen as the input gave it.
pub struct Untiled<'a, G> {
    pub tiles: &'a G,
    pub tiling: Tiling<'a>,
}

impl<G: GfaSource> GfaSource for Untiled<'_, G> {
    fn segment_count(&self) -> usize {
        self.tiling.segment_count()
    }

    fn segment_len(&self, segment: usize) -> u64 {
        self.tiling.segment_len(segment)
    }

    fn push_name(&self, segment: usize, out: &mut Vec<u8>) {
        self.tiles.push_name(segment, out);
    }

    fn has_segment(&self, name: &[u8]) -> bool {
        self.tiles.has_segment(name)
    }

    fn push_letters(&self, segment: usize, bases: Range<u64>, out: &mut Vec<u8>) {
        let first = Position::on(Handle::new(segment, false), bases.start);
        for tile in self.tiling.tiles_from(first) {
            let start = self.tiling.untile(Position::on(tile, 0)).offset();
            if start >= bases.end {
                break;
            }
            let end = self
                .tiles
                .segment_len(tile.segment())
                .min(bases.end - start);
            let wanted = bases.start.saturating_sub(start)..end;
            self.tiles.push_letters(tile.segment(), wanted, out);
        }
    }

    fn links(&self) -> impl Iterator<Item = (Link, &[u8])> {
        self.tiling.links()
    }

    fn tiling(&self) -> Option<Tiling<'_>> {
        None
    }

    fn step(&self, last: Option<Handle>, tile: Handle) -> Option<Handle> {
        self.tiling.entry(last, tile).map(|entry| entry.handle)
    }

    fn step_len(&self, tile: Handle) -> u64 {
        self.tiles.segment_len(tile.segment())
    }
}
