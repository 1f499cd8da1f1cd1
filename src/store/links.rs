//! The links of the input, in place.
//!
//! The text has an edge for nearly every link, so those take no more room. Only the others are
//! *listed*: the links of thinned segments, and those that touch an unknown base.

use std::ops::Range;

use super::segments::Segments;
use crate::bits::{self, IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::graph::Link;
use crate::monotone::Bytes;
use crate::position::{Handle, Position};

pub const SOURCES: Tag = Tag::new("graph.link_from");
pub const TARGETS: Tag = Tag::new("graph.link_to");

/// The listed links, each in both directions, sorted, as two arrays of packed handles.
#[derive(Clone)]
pub struct LinkArrays {
    sources: Bytes,
    targets: Bytes,
}

impl LinkArrays {
    /// Lists those of `links` that the text lacks.
    pub fn new(segments: &Segments, links: &[Link]) -> Self {
        let (count, pieces) = (segments.count() as u64, &segments.pieces);
        let mut thinned = bits::zeros(count);
        for copy in count..pieces.handles.len() {
            let segment = pieces.handle(copy, false).segment() as u64;
            bits::set(&mut thinned, segment.min(count.saturating_sub(1)), true);
        }
        let any_unknown = segments.unknown_bases() > 0;
        let has_no_edges_into = |handle: Handle| {
            bits::get(&thinned, handle.segment() as u64)
                || any_unknown && segments.any_unknown(segments.sites(handle).0, 1)
        };
        let mut listed = Vec::new();
        for &Link { from, to } in links {
            if has_no_edges_into(to) || has_no_edges_into(from.flip()) {
                listed.extend([[from, to], [to.flip(), from.flip()]]);
            }
        }
        listed.sort_unstable();
        listed.dedup();
        let column = |end: usize| listed.iter().map(move |link| u64::from(link[end].0));
        let [sources, targets] = [0, 1].map(|end| IntPacker::pack(2 * count, column(end)).into());
        Self { sources, targets }
    }

    pub fn open(file: &SectionReader) -> Result<Self, String> {
        ensure(
            file.ints(SOURCES)?.len() == file.ints(TARGETS)?.len(),
            TARGETS,
        )?;
        Ok(Self {
            sources: file.shared(SOURCES)?,
            targets: file.shared(TARGETS)?,
        })
    }

    pub fn sections(&self) -> [(Tag, &[u8]); 2] {
        [(SOURCES, &self.sources), (TARGETS, &self.targets)]
    }

    pub fn view<'a>(&'a self, segments: Segments<'a>) -> Links<'a> {
        let ints = |bytes| Ints::parse(bytes).expect("they were parsed or packed before");
        Links {
            segments,
            sources: ints(&self.sources),
            targets: ints(&self.targets),
        }
    }
}

/// The segments with all their links.
#[derive(Clone, Copy)]
pub struct Links<'a> {
    pub segments: Segments<'a>,
    sources: Ints<'a>,
    targets: Ints<'a>,
}

impl Links<'_> {
    /// The handles that a link leads to from `handle`, in order.
    pub fn successors(&self, handle: Handle) -> Vec<Handle> {
        self.successors_with(handle, self.listed(handle))
    }

    /// The positions that a walk can step to from `position` of the input: the next of its segment,
    /// and in order those that links lead to.
    pub fn next_positions(&self, position: Position) -> (Option<Position>, Vec<Position>) {
        let (handle, end) = (position.handle, position.offset().saturating_add(1));
        let len = self.segments.input_len(handle.segment());
        let mut next = match self.segments.tiling {
            _ if end > len => Vec::new(),
            Some(tiling) => {
                let passes = tiling.passes(handle).filter(|pass| pass.leaves_at == end);
                passes.map(|pass| pass.enters).collect()
            }
            None if end < len => Vec::new(),
            None => Vec::from_iter(
                self.successors(handle)
                    .into_iter()
                    .map(|it| Position::on(it, 0)),
            ),
        };
        next.sort_unstable();
        next.dedup();
        ((end < len).then(|| Position::on(handle, end)), next)
    }

    /// The successors of `handle`, given the places of its `listed` links.
    fn successors_with(&self, handle: Handle, listed: Range<u64>) -> Vec<Handle> {
        let Segments { text, pieces, .. } = &self.segments;
        let (first, len) = self.segments.sites(handle);
        let count = self.segments.count() as u64;
        let edges = text.successors(first + len.saturating_sub(1));
        let to_originals = edges.filter(|&(site, _)| !pieces.is_copy(site, count));
        let mut next = Vec::from_iter(to_originals.map(|(site, _)| pieces.position(site).handle));
        next.extend(listed.map(|i| Handle(self.targets.get(i) as u32)));
        next.retain(|handle| handle.segment() < self.segments.count());
        next.sort_unstable();
        next
    }

    /// The places of the listed links from `handle`.
    fn listed(&self, Handle(handle): Handle) -> Range<u64> {
        let rank = |limit| {
            self.sources
                .partition_point(0, u64::MAX, |from| from < limit)
        };
        rank(u64::from(handle))..rank(u64::from(handle) + 1)
    }

    /// Every link once, in order.
    pub fn iter(self) -> impl Iterator<Item = Link> {
        let mut end = 0;
        let links_from = move |from: Handle| {
            // The listed links come in this order too, so they need no search.
            let start = end;
            while end < self.sources.len() && self.sources.get(end) <= u64::from(from.0) {
                end += 1;
            }
            let targets = self.successors_with(from, start..end).into_iter();
            let links = targets.map(move |to| Link { from, to });
            links.filter(|link| *link == Link::new(link.from, link.to))
        };
        (0..2 * self.segments.count() as u32)
            .map(Handle)
            .flat_map(links_from)
    }

    /// Checks that the listed links are sorted and come both ways.
    pub fn check(&self) -> Result<(), String> {
        let listed = || self.sources.iter().zip(self.targets.iter());
        ensure(listed().is_sorted_by(|a, b| a < b), SOURCES)?;
        let has_mirror = |(from, to): (u64, u64)| {
            let places = self.listed(Handle(to as u32 ^ 1));
            let place = self
                .targets
                .partition_point(places.start, places.end, |to| to < from ^ 1);
            place < places.end && self.targets.get(place) == from ^ 1
        };
        ensure(listed().all(has_mirror), TARGETS)
    }
}
