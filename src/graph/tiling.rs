//! Links with overlaps, and the blunt graph that stands in for them.
//!
//! A walk *passes* from one segment to the next at either end of their overlap. Each segment is cut
//! into *tiles* wherever a walk may pass, and each pass becomes a blunt link between two tiles:
//!
//! ```text
//! L a + b + 2M     a:  G A T|T A          GAT ──> TA ──────┐      a pass at the overlap's end
//!                                          │               v
//!                  b:        T A|C A       └────> TA ───> CA      and one at its start
//! ```
//!
//! The tiles have the same positions and walks as the input, so they are what is thinned, indexed
//! and searched, and what the paths step on. All that code calls them segments. A [`Tiling`] has what
//! it takes to speak of the input again: its segments, and its links with their overlaps.

use std::ops::Range;

use crate::bits::Ints;
use crate::graph::Link;
use crate::position::{Handle, Position};

/// How many bases at the end of one handle stand for how many at the start of the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overlap {
    pub from: u64,
    pub to: u64,
}

impl Overlap {
    /// That of the same link on the other strand.
    pub fn flip(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
        }
    }
}

/// An edge between two segments of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pass {
    /// The offset after the last base that the walk spells of the handle that it leaves.
    pub leaves_at: u64,
    pub enters: Position,
}

/// The arrays behind a [`Tiling`], in the order of its fields. `docs/format.md` gives their layout.
pub type TilingArrays<T> = [T; 9];

/// The input's segments and links, over the tiles. From damaged arrays the answers are wrong, but
/// they come.
#[derive(Clone, Copy)]
pub struct Tiling<'a> {
    /// For each segment its first tile, and then the number of tiles.
    pub firsts: Ints<'a>,
    /// For each segment its bases.
    pub lengths: Ints<'a>,
    /// For each tile its segment.
    pub owners: Ints<'a>,
    /// For each handle of a tile, where it starts in its segment on that strand.
    pub offsets: Ints<'a>,
    /// For each handle of a segment where its links start, and where the last end.
    pub link_starts: Ints<'a>,
    /// For each link in each direction the handle that it leads to, and the rank of its CIGAR. A
    /// hairpin whose CIGAR differs on the other strand comes twice, first as it was written.
    pub targets: Ints<'a>,
    pub link_cigars: Ints<'a>,
    /// Three entries for each distinct CIGAR: its [`Overlap`], and where its text ends.
    pub cigars: Ints<'a>,
    pub cigar_text: &'a [u8],
}

impl<'a> Tiling<'a> {
    /// Views `arrays`. An error is the rank of one that is not packed integers.
    pub fn parse(arrays: TilingArrays<&'a [u8]>) -> Result<Self, usize> {
        let ints = |rank: usize| Ints::parse(arrays[rank]).ok_or(rank);
        Ok(Self {
            firsts: ints(0)?,
            lengths: ints(1)?,
            owners: ints(2)?,
            offsets: ints(3)?,
            link_starts: ints(4)?,
            targets: ints(5)?,
            link_cigars: ints(6)?,
            cigars: ints(7)?,
            cigar_text: arrays[8],
        })
    }

    /// Views arrays that have just been made.
    pub fn of(arrays: &'a TilingArrays<Vec<u8>>) -> Self {
        Self::parse(arrays.each_ref().map(Vec::as_slice)).expect("the loader packed them")
    }

    pub fn segment_count(&self) -> usize {
        self.lengths.len() as usize
    }

    #[inline]
    pub fn segment_len(&self, segment: usize) -> u64 {
        self.lengths.get(segment as u64)
    }

    /// The segment that `tile` is cut from.
    #[inline]
    pub fn owner(&self, tile: usize) -> usize {
        self.owners.get(tile as u64) as usize
    }

    /// The tiles of `segment`, along its forward strand.
    #[inline]
    pub fn tiles(&self, segment: usize) -> Range<usize> {
        let [first, end] = self.firsts.pair(segment as u64);
        first as usize..end.min(self.owners.len()) as usize
    }

    /// The position in the input of one `on_tile`.
    #[inline]
    pub fn untile(&self, on_tile: Position) -> Position {
        let tile = on_tile.handle;
        let handle = Handle::new(self.owner(tile.segment()), tile.is_reverse());
        Position::on(handle, self.offsets.get(tile.0.into()) + on_tile.offset())
    }

    /// The same base as a position on its tile, if the input has it.
    #[inline(never)]
    pub fn tile(&self, position: Position) -> Option<Position> {
        let (segment, offset) = (position.handle.segment(), position.offset());
        let tile = self.tiles_from(position).next()?;
        let within = offset.checked_sub(self.offsets.get(tile.0.into()))?;
        let exists = segment < self.segment_count() && offset < self.segment_len(segment);
        exists.then(|| Position::on(tile, within))
    }

    /// The tile that holds `position`, and those after it to the end of its handle.
    #[inline]
    pub fn tiles_from(&self, position: Position) -> impl Iterator<Item = Handle> + use<> {
        let (tiles, reverse) = (self.tiles(position.handle.segment()), position.is_reverse());
        let count = tiles.len();
        let nth = move |rank: usize| {
            let tile = if reverse {
                tiles.end - 1 - rank
            } else {
                tiles.start + rank
            };
            Handle::new(tile, reverse)
        };
        let (mut low, mut high) = (0, count);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.offsets.get(nth(middle).0.into()) <= position.offset() {
                low = middle;
            } else {
                high = middle;
            }
        }
        (low..count).map(nth)
    }

    /// Where a walk enters a segment as it steps from the tile `last` to `tile`, or `None` if it stays
    /// in the same one. No pass is mistaken for that: each leaves a last tile or enters a first.
    #[inline]
    pub fn entry(&self, last: Option<Handle>, tile: Handle) -> Option<Position> {
        let entry = self.untile(Position::on(tile, 0));
        let before = if tile.is_reverse() {
            tile.0.wrapping_add(2)
        } else {
            tile.0.wrapping_sub(2)
        };
        (last != Some(Handle(before)) || entry.offset() == 0).then_some(entry)
    }

    /// Appends to `entries` where a walk from `start` along `tiles` enters each segment. It leaves so
    /// many bases of its last tile `unspelled`. Returns those of its last segment.
    pub fn untile_walk(
        &self,
        start: Position,
        tiles: &[Handle],
        unspelled: u64,
        entries: &mut Vec<Position>,
    ) -> u64 {
        entries.push(start);
        entries.extend(
            tiles
                .windows(2)
                .filter_map(|pair| self.entry(Some(pair[0]), pair[1])),
        );
        let behind = |last: &Handle| self.offsets.get(last.flip().0.into());
        unspelled + tiles.last().map_or(0, behind)
    }

    /// The places of the links from `handle`, which are sorted by their targets.
    #[inline]
    fn links_from(&self, handle: Handle) -> Range<u64> {
        let [start, end] = self.link_starts.pair(handle.0.into());
        start..end.min(self.targets.len())
    }

    /// Where the link at `place` leads, and its overlap.
    #[inline]
    fn link(&self, place: u64) -> (Handle, Overlap) {
        let [from, to] = self.cigars.pair(3 * self.link_cigars.get(place));
        (Handle(self.targets.get(place) as u32), Overlap { from, to })
    }

    /// The overlap of the link between two handles, if there is one.
    pub fn overlap(&self, from: Handle, to: Handle) -> Option<Overlap> {
        let Range { start, end } = self.links_from(from);
        let place = (self.targets).partition_point(start, end, |target| target < to.0.into());
        let (target, overlap) = self.link(place);
        (place < end && target == to).then_some(overlap)
    }

    /// Where a path enters `step`: after its overlap with the `last` step, which has spelled that.
    pub fn path_entry(&self, last: Option<Handle>, step: Handle) -> Position {
        let overlap = last.and_then(|last| self.overlap(last, step));
        Position::on(step, overlap.unwrap_or_default().to)
    }

    /// Both passes of each link from `handle`. Those of a blunt link are the same.
    #[inline]
    pub fn passes(&self, handle: Handle) -> impl Iterator<Item = Pass> {
        let len = self.segment_len(handle.segment());
        self.links_from(handle).flat_map(move |place| {
            let (to, overlap) = self.link(place);
            let at_end = Pass {
                leaves_at: len,
                enters: Position::on(to, overlap.to),
            };
            let at_start = Pass {
                leaves_at: len.saturating_sub(overlap.from),
                enters: Position::on(to, 0),
            };
            [at_end, at_start]
        })
    }

    /// Every link once, in order, with its CIGAR.
    pub fn links(&self) -> impl Iterator<Item = (Link, &'a [u8])> {
        let handles = (0..2 * self.segment_count() as u32).map(Handle);
        handles.flat_map(move |from| {
            let mut last = None;
            self.links_from(from).filter_map(move |place| {
                let (to, _) = self.link(place);
                let link = Link { from, to };
                let is_new = last.replace(to) != Some(to) && link == Link::new(from, to);
                is_new.then(|| (link, self.cigar(self.link_cigars.get(place))))
            })
        })
    }

    /// How many of those have an overlap.
    pub fn overlapping_links(&self) -> u64 {
        let has_overlap = |link: Link| self.overlap(link.from, link.to) != Some(Overlap::default());
        self.links().filter(|&(link, _)| has_overlap(link)).count() as u64
    }

    fn cigar(&self, rank: u64) -> &'a [u8] {
        let end = |rank: u64| self.cigars.get(3 * rank + 2) as usize;
        let start = rank.checked_sub(1).map_or(0, end);
        self.cigar_text.get(start..end(rank)).unwrap_or_default()
    }

    /// The links between the tiles, some more than once: along each segment, and for each pass.
    pub fn tile_links(&self) -> impl Iterator<Item = Link> {
        let forward = |tile| Handle::new(tile, false);
        let within = (0..self.segment_count())
            .flat_map(|segment| self.tiles(segment).skip(1))
            .map(move |tile| Link::new(forward(tile - 1), forward(tile)));
        let handles = (0..2 * self.segment_count() as u32).map(Handle);
        let passes = handles.flat_map(move |from| {
            // A pass at an overlap's start is one at its end, on the other strand.
            let last = self.tile(Position::on(from.flip(), 0));
            self.links_from(from).filter_map(move |place| {
                let (to, overlap) = self.link(place);
                let entered = self.tile(Position::on(to, overlap.to))?;
                Some(Link::new(last?.handle.flip(), entered.handle))
            })
        });
        within.chain(passes)
    }
}
