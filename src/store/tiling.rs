//! The [`Tiling`] of a graph whose links overlap, as it is stored.

use super::links::Links;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure, misfit};
use crate::graph::tiling::{Tiling, TilingArrays};
use crate::position::{Handle, Position};

const FIRSTS: Tag = Tag::new("overlaps.tiles");
const LENGTHS: Tag = Tag::new("overlaps.lengths");
const OWNERS: Tag = Tag::new("overlaps.owners");
const OFFSETS: Tag = Tag::new("overlaps.offsets");
const LINK_STARTS: Tag = Tag::new("overlaps.dir");
const TARGETS: Tag = Tag::new("overlaps.to");
const LINK_CIGARS: Tag = Tag::new("overlaps.cigar");
const CIGARS: Tag = Tag::new("overlaps.bases");
const CIGAR_TEXT: Tag = Tag::new("overlaps.text");

pub const TAGS: TilingArrays<Tag> = [
    FIRSTS,
    LENGTHS,
    OWNERS,
    OFFSETS,
    LINK_STARTS,
    TARGETS,
    LINK_CIGARS,
    CIGARS,
    CIGAR_TEXT,
];

/// The tiling of a file with so many `tiles`, if its version has one.
pub fn open<'a>(file: &SectionReader<'a, '_>, tiles: u64) -> Result<Option<Tiling<'a>>, String> {
    if file.contents.version < 3 {
        return Ok(None);
    }
    let mut arrays: TilingArrays<&[u8]> = Default::default();
    for (array, tag) in arrays.iter_mut().zip(TAGS) {
        *array = file.array(tag)?;
    }
    let tiling = Tiling::parse(arrays).map_err(|rank| misfit(TAGS[rank]))?;
    let segments = tiling.lengths.len();
    ensure(
        segments <= tiles && tiling.firsts.len() == segments + 1,
        FIRSTS,
    )?;
    ensure(tiling.owners.len() == tiles, OWNERS)?;
    ensure(tiling.offsets.len() == 2 * tiles, OFFSETS)?;
    ensure(tiling.link_starts.len() == 2 * segments + 1, LINK_STARTS)?;
    ensure(
        tiling.link_cigars.len() == tiling.targets.len(),
        LINK_CIGARS,
    )?;
    Ok(Some(tiling))
}

/// Checks that the tiles fill their segments, and that `links` are those which the overlaps give.
pub fn check(tiling: &Tiling, links: &Links) -> Result<(), String> {
    let mut next = 0;
    for segment in 0..tiling.segment_count() {
        let (tiles, len) = (tiling.tiles(segment), tiling.segment_len(segment));
        ensure(tiles.start == next && !tiles.is_empty(), FIRSTS)?;
        next = tiles.end;
        let mut start = 0;
        for tile in tiles {
            ensure(tiling.owner(tile) == segment, OWNERS)?;
            let end = start + links.segments.sites(Handle::new(tile, false)).1;
            let offsets = [start, len.wrapping_sub(end)];
            ensure(tiling.offsets.pair(2 * tile as u64) == offsets, OFFSETS)?;
            start = end;
        }
        ensure(start == len, LENGTHS)?;
    }
    ensure(next == links.segments.count(), FIRSTS)?;
    ensure(tiling.link_starts.iter().is_sorted(), LINK_STARTS)?;
    for from in (0..2 * tiling.segment_count() as u32).map(Handle) {
        for pass in tiling.passes(from) {
            // Both ends lie at the bounds of tiles.
            let left = tiling.segment_len(from.segment()) - pass.leaves_at;
            let is_bound = |position| tiling.tile(position).is_some_and(|it| it.offset() == 0);
            ensure(
                is_bound(pass.enters) && is_bound(Position::on(from.flip(), left)),
                CIGARS,
            )?;
        }
    }
    let mut expected = Vec::from_iter(tiling.tile_links());
    expected.sort_unstable();
    expected.dedup();
    ensure(links.iter().eq(expected), TARGETS)
}
