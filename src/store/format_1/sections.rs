//! The three sections that only format 1 has.
//!
//! The links and the paths are packed like today's [labels](crate::store::packed). A *handle* is
//! twice a segment's rank from 0, plus 1 if it is reversed. A *delta* is a difference `d` as the
//! number `2d` if `d >= 0`, and `-2d - 1` if not.
//!
//! The payload of the links is their number and then, for each in ascending order:
//!
//! 1. a number: its `from` handle, less that of the link before (0 for the first);
//! 2. a delta: its `to` handle, less its `from` handle.
//!
//! The payload of the paths has no labels of kind 2, and no implied paths. Each label is followed
//! by the number of bytes that its steps take, at least 1. The steps of each path in turn come
//! last. A step is a delta: its handle, less that of the step before in the path (0 for the first).

use super::walks::OldWalks;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure, misfit};
use crate::graph::paths::Path;
use crate::graph::{Link, Paths};
use crate::position::Handle;
use crate::store::links::LinkArrays;
use crate::store::packed::{take_label, take_list, take_tags, take_u32, unpack};
use crate::store::segments::{SegmentArrays, Segments};
use crate::store::text::Pieces;
use crate::varint::{self, take_delta};

const PATHS: Tag = Tag::new("graph.paths");
const UNKNOWN: Tag = Tag::new("graph.unknown");
const LINKS: Tag = Tag::new("graph.links");

/// An error of its methods names the damaged section.
#[derive(Clone, Default)]
pub struct OldSections<'a> {
    paths: &'a [u8],
    /// The start and the end of each run of unknown bases.
    unknown: &'a [[u64; 2]],
    links: &'a [u8],
}

impl<'a> OldSections<'a> {
    pub fn open(file: &SectionReader<'a, '_>) -> Result<Self, String> {
        Ok(Self {
            paths: file.array(PATHS)?,
            unknown: file.array(UNKNOWN)?,
            links: file.array(LINKS)?,
        })
    }

    pub fn segments(&self, pieces: &Pieces, count: u64) -> Result<SegmentArrays, String> {
        ensure(self.unknown.as_flattened().is_sorted(), UNKNOWN)?;
        let unknown = Vec::from_iter(self.unknown.iter().map(|&[start, end]| start..end));
        SegmentArrays::new(pieces, count, &unknown)
    }

    pub fn links(&self, segments: &Segments) -> Result<LinkArrays, String> {
        let links = unpack(self.links).and_then(|payload| decode_links(&payload, segments.count()));
        Ok(LinkArrays::new(
            segments,
            &links.ok_or_else(|| misfit(LINKS))?,
        ))
    }

    pub fn paths(&self, segments: usize) -> Result<Paths, String> {
        let paths = unpack(self.paths).and_then(|payload| decode_paths(payload, segments));
        paths.ok_or_else(|| misfit(PATHS))
    }
}

/// The links of a graph with this many segments, or `None` if `payload` is damaged.
fn decode_links(payload: &[u8], segments: usize) -> Option<Vec<Link>> {
    let (mut rest, mut last) = (payload, None::<Link>);
    let links = take_list(&mut rest, |rest| {
        let from = last
            .map_or(0, |last| last.from.0)
            .checked_add(take_u32(rest)?)?;
        let link = Link {
            from: Handle(from),
            to: Handle(take_delta(rest, from)?),
        };
        let is_valid = link == Link::new(link.from, link.to)
            && link.from.segment().max(link.to.segment()) < segments
            && last.replace(link) < Some(link);
        is_valid.then_some(link)
    })?;
    rest.is_empty().then_some(links)
}

/// Likewise the paths, with their steps.
fn decode_paths(mut payload: Vec<u8>, segments: usize) -> Option<Paths> {
    let (mut rest, mut sizes) = (&payload[..], Vec::new());
    let mut paths = take_tags(&mut rest, segments)?;
    paths.list = take_list(&mut rest, |rest| {
        let (label, number) = (take_label(rest)?, sizes.len());
        sizes.push(varint::take(rest)?.try_into().ok()?);
        Some(Path { label, number })
    })?;
    payload.drain(..payload.len() - rest.len());
    paths.walks = Box::new(OldWalks::new(payload, &sizes, segments)?);
    Some(paths)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::testing::gfa;

    #[test]
    fn links_are_read_as_documented_and_damage_is_refused() {
        let graph = gfa("S 1 A\nS 2 C\nL 1 + 2 - *\nL 2 + 2 + *\n");
        let payload = [2, 0, 6, 2, 0];
        assert_eq!(decode_links(&payload, 2), Some(graph.links));
        assert_eq!(decode_links(&payload, 1), None);
        assert_eq!(decode_links(&payload[..4], 2), None);
        for (at, bit) in (0..payload.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
            let mut damaged = payload;
            damaged[at] ^= 1 << bit;
            let links = decode_links(&damaged, 2).unwrap_or_default();
            assert!(links.is_sorted() && links.iter().all(|link| link.to.segment() < 2));
        }
    }
}
