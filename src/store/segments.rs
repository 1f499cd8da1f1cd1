//! From the segments of the input to their sites: the inverse of [`Pieces`].

use std::ops::Range;

use super::text::{Pattern, Pieces, Text, pieces};
use crate::bits::{self, IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure, misfit};
use crate::dna;
use crate::graph::sequence::runs_within;
use crate::graph::tiling::Tiling;
use crate::monotone::{Bytes, Monotone};
use crate::position::{Handle, Position, Site};

pub const PIECE_OF: Tag = Tag::new("graph.pieces");
pub const UNKNOWN: Tag = Tag::new("graph.unknown_at");

/// What [`Segments`] needs besides the text.
#[derive(Clone)]
pub struct SegmentArrays {
    /// Packed integers: the original piece of each segment.
    piece_of: Bytes,
    /// The start and the end of each run of unknown bases, on the forward strand of those pieces.
    unknown: Monotone,
}

impl SegmentArrays {
    /// The arrays for the first `count` of `pieces`, which are the originals. `unknown` has the
    /// runs of unknown bases, in the segments laid end to end in the order of the input.
    pub fn new(pieces: &Pieces, count: u64, unknown: &[Range<u64>]) -> Result<Self, String> {
        let mut piece_of = vec![u32::MAX; count as usize];
        for piece in 0..count {
            let slot = piece_of.get_mut(pieces.handle(piece, false).segment());
            let slot = slot.filter(|slot| **slot == u32::MAX);
            *slot.ok_or_else(|| misfit(pieces::HANDLES))? = piece as u32;
            let span = pieces.span(piece);
            ensure(
                !span.is_empty() && span.end <= pieces.text_len / 2,
                pieces::STARTS,
            )?;
        }
        let (mut runs, mut start) = (Vec::new(), 0);
        for &piece in piece_of.iter().take_while(|_| !unknown.is_empty()) {
            let (span, handle) = (
                pieces.span(piece.into()),
                pieces.handle(piece.into(), false),
            );
            let end = start + (span.end - span.start);
            runs.extend(
                runs_within(unknown, start..end).map(|run| match handle.is_reverse() {
                    false => [span.start + run.start, span.start + run.end],
                    true => [span.end - run.end, span.end - run.start],
                }),
            );
            start = end;
        }
        runs.sort_unstable();
        let joined = runs.chunk_by(|run, next| run[1] == next[0]);
        Ok(Self {
            piece_of: IntPacker::pack(count, piece_of.into_iter().map(u64::from)).into(),
            unknown: Monotone::new(joined.flat_map(|runs| [runs[0][0], runs[runs.len() - 1][1]])),
        })
    }

    pub fn open(file: &SectionReader, count: u64) -> Result<Self, String> {
        ensure(file.ints(PIECE_OF)?.len() == count, PIECE_OF)?;
        Ok(Self {
            piece_of: file.shared(PIECE_OF)?,
            unknown: file.monotone(UNKNOWN)?,
        })
    }

    pub fn sections(&self) -> [(Tag, &[u8]); 2] {
        [(PIECE_OF, &self.piece_of), (UNKNOWN, self.unknown.bytes())]
    }

    pub fn view<'a>(
        &'a self,
        text: Text<'a>,
        pieces: Pieces<'a>,
        tiling: Option<&'a Tiling<'a>>,
    ) -> Segments<'a> {
        let piece_of = Ints::parse(&self.piece_of).expect("they were parsed or packed before");
        Segments {
            text,
            pieces,
            tiling,
            piece_of,
            unknown: &self.unknown,
        }
    }
}

/// The segments, in place. Each is read from its original piece, never from a copy.
#[derive(Clone, Copy)]
pub struct Segments<'a> {
    pub text: Text<'a>,
    pub pieces: Pieces<'a>,
    /// It is there if these segments are tiles of the input's.
    pub tiling: Option<&'a Tiling<'a>>,
    piece_of: Ints<'a>,
    unknown: &'a Monotone,
}

impl Segments<'_> {
    pub fn count(&self) -> usize {
        self.piece_of.len() as usize
    }

    /// The number of the input's segments. Without overlaps it is [`Self::count`].
    pub fn input_count(&self) -> usize {
        (self.tiling).map_or(self.count(), Tiling::segment_count)
    }

    /// The bases of one of the input's segments, or 0 if there is none such.
    pub fn input_len(&self, segment: usize) -> u64 {
        match self.tiling {
            _ if segment >= self.input_count() => 0,
            Some(tiling) => tiling.segment_len(segment),
            None => self.sites(Handle::new(segment, false)).1,
        }
    }

    /// The first site of `handle` and its length. For a handle that the graph lacks, they are some
    /// sites of the text.
    #[inline(always)]
    pub fn sites(&self, handle: Handle) -> (Site, u64) {
        let piece = self.piece_of.get(handle.segment() as u64);
        let span = self.pieces.span(piece);
        let end = span.end.min(self.text.len / 2);
        let start = span.start.min(end);
        let is_mirrored = self.pieces.handle(piece, false) != handle;
        let first = std::hint::select_unpredictable(is_mirrored, self.text.len - end, start);
        (Site(first), end - start)
    }

    /// A position of the input, as one on its tile. Without overlaps the two are the same.
    #[inline(always)]
    pub fn on_tile(&self, position: Position) -> Option<Position> {
        (self.tiling).map_or(Some(position), |tiling| tiling.tile(position))
    }

    /// The site of `position`, if the graph has it.
    #[inline(always)]
    pub fn site(&self, position: Position) -> Option<Site> {
        let position = self.on_tile(position)?;
        let (first, len) = self.sites(position.handle);
        let exists = position.handle.segment() < self.count() && position.offset() < len;
        exists.then(|| first + position.offset())
    }

    /// Starts to load where `handle` is.
    #[inline(always)]
    pub fn prefetch(&self, handle: Handle) {
        self.piece_of.prefetch(handle.segment() as u64);
    }

    /// How many of the `len` bases from `first` on spell the start of `pattern`. They are of one
    /// original piece. An unknown base matches nothing.
    #[inline(always)]
    pub fn agree(&self, first: Site, len: u64, pattern: Pattern) -> u64 {
        let (bases, most) = (
            (self.text.bases, first.0),
            len.min(pattern.end - pattern.at),
        );
        let same = dna::common_prefix(bases, (pattern.words, pattern.at), most);
        match self.unknown.len() > 0 && self.may_be_unknown(first, same) {
            true => self.known_prefix(first, same),
            false => same,
        }
    }

    /// False only if none of the `len` bases from `first` on is unknown. An unknown base has no
    /// edges, so both its site and the next are stops.
    #[inline(always)]
    fn may_be_unknown(&self, Site(first): Site, len: u64) -> bool {
        (0..len).step_by(63).any(|done| {
            let stops = bits::word_at(self.text.stops, first + done);
            u64::from((stops & stops >> 1).trailing_zeros()) < (len - done).min(63)
        })
    }

    /// How many of the `len` bases from `first` on come before any unknown one.
    #[inline(never)]
    fn known_prefix(&self, first: Site, len: u64) -> u64 {
        let sites = self.forward(first, len);
        let mut runs = self.unknown_runs(sites.clone());
        match sites.start == first.0 {
            true => runs.next().map_or(len, |run| run.start - sites.start),
            false => runs.last().map_or(len, |run| sites.end - run.end),
        }
    }

    /// The forward sites of the `len` bases from `first` on, which are on one strand.
    #[inline(always)]
    pub fn forward(&self, Site(first): Site, len: u64) -> Range<u64> {
        let start = first.min(self.text.len.saturating_sub(first.saturating_add(len)));
        start..start + len
    }

    /// The runs of unknown bases that overlap some forward `sites`, cut to them.
    fn unknown_runs(&self, sites: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        // After an odd number of bounds, a run is open: go back to its start.
        let mut bounds = self
            .unknown
            .iter_from(self.unknown.rank(sites.start + 1) & !1);
        std::iter::from_fn(move || {
            let start = bounds.next().filter(|&start| start < sites.end)?;
            let start = start.max(sites.start);
            Some(start..bounds.next()?.clamp(start, sites.end))
        })
    }

    /// Whether any of the `len` bases from `first` on is unknown. They are of original pieces.
    #[inline]
    pub fn any_unknown(&self, first: Site, len: u64) -> bool {
        self.unknown.len() > 0 && self.unknown_runs(self.forward(first, len)).next().is_some()
    }

    /// The number of unknown bases.
    pub fn unknown_bases(&self) -> u64 {
        let runs = self.unknown_runs(0..self.text.len / 2);
        runs.map(|run| run.end - run.start).sum()
    }

    /// Appends the `len` bases from `first` on in upper case, with N for each unknown one.
    pub fn push_letters(&self, first: Site, len: u64, out: &mut Vec<u8>) {
        let (sites, before) = (self.forward(first, len), out.len());
        out.extend((0..len).map(|i| dna::LETTERS[usize::from(self.text.base(first + i))]));
        for run in self.unknown_runs(sites.clone()) {
            let at = if sites.start == first.0 {
                run.start - sites.start
            } else {
                sites.end - run.end
            };
            out[before + at as usize..][..(run.end - run.start) as usize].fill(b'N');
        }
    }

    /// Checks that each segment has a piece of its own, that those have `bases` in all, and that
    /// no walk goes on from an unknown base.
    pub fn check(&self, bases: u64) -> Result<(), String> {
        let count = self.count() as u64;
        for (segment, piece) in self.piece_of.iter().enumerate() {
            let is_own = piece < count && self.pieces.handle(piece, false).segment() == segment;
            ensure(is_own, PIECE_OF)?;
            ensure(!self.pieces.span(piece).is_empty(), pieces::STARTS)?;
        }
        ensure(self.pieces.starts.get(count) == bases, pieces::STARTS)?;
        let mut unknown = self.unknown_runs(0..bases).flatten();
        let is_sound = self.unknown.is_intact()
            && self.unknown.len().is_multiple_of(2)
            && self.unknown.rank(bases + 1) == self.unknown.len()
            && !unknown.any(|site| self.text.continues(Site(site)));
        ensure(is_sound, UNKNOWN)
    }
}
