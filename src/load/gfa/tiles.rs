//! Cuts a graph whose links overlap into [tiles](crate::graph::tiling).

use super::overlaps::{Overlaps, WrittenLink};
use crate::bits::{IntPacker, width_of};
use crate::fault::{Parsed, refuse};
use crate::graph::Graph;
use crate::graph::limits::{MAX_LINKS, MAX_SEGMENTS};
use crate::graph::path_log::PathLog;
use crate::graph::paths::Label;
use crate::graph::tiling::{Tiling, TilingArrays};
use crate::io::Scratch;
use crate::memory::{self, Grow};
use crate::position::Handle;

/// A link in one direction, with the rank of its CIGAR.
type Directed = (Handle, Handle, u32);

/// Where the segments of a graph are to be cut.
pub struct Cuts {
    /// The bounds of the tiles among the graph's bases.
    bounds: Vec<u64>,
    arrays: TilingArrays<Vec<u8>>,
}

impl Cuts {
    /// Those for `graph`, which has the links of `overlaps`, unless there are none.
    pub fn new(graph: &Graph, overlaps: &mut Overlaps) -> Parsed<Option<Self>> {
        if overlaps.links.is_empty() {
            return Ok(None);
        }
        let links = directed_links(graph, overlaps)?;
        let mut bounds = Vec::new();
        bounds.try_extend(&graph.bounds)?;
        for &(from, _, cigar) in &links {
            let (span, overlap) = (graph.span(from.segment()), overlaps.cigars.overlap(cigar));
            bounds.try_push(if from.is_reverse() {
                span.start + overlap.from
            } else {
                span.end - overlap.from
            })?;
        }
        bounds.sort_unstable();
        bounds.dedup();
        bounds.shrink_to_fit();
        if bounds.len() - 1 > MAX_SEGMENTS {
            refuse!("cut at their overlaps, the segments are more than {MAX_SEGMENTS}");
        }

        let first_tile = |&at: &u64| bounds.partition_point(|&bound| bound < at);
        let firsts = memory::collect(graph.bounds.iter().map(first_tile))?;
        let segments = 0..graph.segment_count();
        let tiles = segments.clone().flat_map(|segment| {
            (firsts[segment]..firsts[segment + 1]).map(move |tile| (segment, tile))
        });
        let offsets = tiles.clone().flat_map(|(segment, tile)| {
            let span = graph.span(segment);
            [bounds[tile] - span.start, span.end - bounds[tile + 1]]
        });
        let handles = 0..=2 * graph.segment_count() as u32;
        let link_starts = handles.map(|handle| links.partition_point(|link| link.0.0 < handle));
        let (mut cigars, mut text) = (Vec::new(), Vec::new());
        for cigar in &overlaps.cigars.list {
            text.try_extend(&cigar.text)?;
            // Only a link that was left out has a longer overlap than this.
            let [from, to] =
                [cigar.overlap.from, cigar.overlap.to].map(|len| len.min(graph.bases.len()));
            cigars.try_extend(&[from, to, text.len() as u64])?;
        }
        let arrays = [
            pack(firsts.iter().map(|&tile| tile as u64))?,
            pack(segments.map(|segment| graph.segment_len(segment)))?,
            pack(tiles.map(|(segment, _)| segment as u64))?,
            pack(offsets)?,
            pack(link_starts.map(|start| start as u64))?,
            pack(links.iter().map(|link| link.1.0.into()))?,
            pack(links.iter().map(|link| link.2.into()))?,
            pack(cigars.iter().copied())?,
            text,
        ];
        Ok(Some(Self { bounds, arrays }))
    }

    pub fn tiling(&self) -> Tiling<'_> {
        Tiling::of(&self.arrays)
    }

    /// Makes the tiles the segments of `graph`, and takes its links and paths over to them.
    pub fn apply(self, graph: &mut Graph, scratch: &Scratch) -> Parsed {
        let tiling = self.tiling();
        graph.links.clear();
        (tiling.tile_links()).try_for_each(|link| graph.links.try_push(link))?;
        graph.links.sort_unstable();
        graph.links.dedup();
        graph.links.shrink_to_fit();
        if graph.links.len() > MAX_LINKS {
            refuse!("cut at its overlaps, the graph has more than {MAX_LINKS} links");
        }
        let (mut log, walks) = (PathLog::new(scratch), &graph.paths.walks);
        for path in 0..walks.paths() {
            let (mut steps, mut last) = (walks.walk(path, false), None);
            while let Some(step) = steps.next()? {
                let entry = tiling.path_entry(last.replace(step), step);
                tiling
                    .tiles_from(entry)
                    .try_for_each(|tile| log.push(tile))?;
            }
            log.end(Label::plain(String::new()))?;
        }
        log.list = Vec::new();
        graph.paths.walks = Box::new(log);
        (graph.bounds, graph.tiling) = (self.bounds, Some(self.arrays));
        Ok(())
    }
}

/// All links of `graph` in both directions, sorted by their handles.
fn directed_links(graph: &Graph, overlaps: &mut Overlaps) -> Parsed<Vec<Directed>> {
    let (blunt, mut links) = (overlaps.cigars.intern(b"0M")?, Vec::new());
    for link in &graph.links {
        let rank = overlaps.links.binary_search_by_key(link, WrittenLink::link);
        let (from, to, cigar) = match rank.map(|rank| overlaps.links[rank]) {
            Ok(written) => (written.from, written.to, written.cigar),
            Err(_) => (link.from, link.to, blunt),
        };
        let flipped = overlaps.cigars.flip(cigar)?;
        links.try_extend(&[(from, to, cigar), (to.flip(), from.flip(), flipped)])?;
    }
    // A hairpin's two directions have the same handles, and the written one stays in front. Such a
    // sort copies half of the links.
    memory::admit(size_of_val(&links[..]) as u64 / 2)?;
    links.sort_by_key(|&(from, to, _)| (from, to));
    links.dedup();
    Ok(links)
}

fn pack(values: impl Iterator<Item = u64> + Clone) -> Parsed<Vec<u8>> {
    let (count, max) = (values.clone()).fold((0, 0), |(count, max), it| (count + 1, it.max(max)));
    memory::admit(count * u64::from(width_of(max)) / 8)?;
    Ok(IntPacker::pack(max, values))
}
