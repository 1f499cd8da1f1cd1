//! From sites back to the segments of the input.

use std::hint::select_unpredictable;
use std::ops::Range;

use rayon::prelude::*;

use super::sites::BLOCK;
use crate::bits::Ints;
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::position::{Handle, Position, Site};

pub const STARTS: Tag = Tag::new("text.starts");
pub const HANDLES: Tag = Tag::new("text.handles");
pub const MARKS: Tag = Tag::new("text.marks");
pub const DIRECTORY: Tag = Tag::new("text.piece_dir");

/// The forward strand of a text, cut into *pieces*: every segment once, then the copies.
#[derive(Clone, Copy)]
pub struct Pieces<'a> {
    /// The number of sites, on both strands.
    pub text_len: u64,
    /// The first site of each piece, and the end of the last.
    pub starts: Ints<'a>,
    /// The oriented segment that each piece spells.
    pub handles: Ints<'a>,
    /// A bit for each site at which a piece starts, and for each block the number of those before it.
    pub marks: &'a [u64],
    pub directory: Ints<'a>,
}

/// A site, with the position that it stands for.
#[derive(Clone, Copy)]
pub struct Located {
    pub position: Position,
    pub site: Site,
    /// It is 0 where links overlap, since a walk may leave a segment there before its end.
    pub segment_len: u64,
}

/// Consecutive pieces, in the order in which one strand has them.
#[derive(Clone, Copy, Default)]
pub struct PieceRow {
    first: u64,
    len: u64,
    reverse: bool,
}

impl PieceRow {
    #[inline(always)]
    fn piece(self, i: u64) -> u64 {
        let onwards = select_unpredictable(self.reverse, u64::MAX, 1);
        self.first.wrapping_add(i.wrapping_mul(onwards))
    }
}

impl<'a> Pieces<'a> {
    pub fn open(file: &SectionReader<'a, '_>, text_len: u64) -> Result<Self, String> {
        let pieces = Self {
            text_len,
            starts: file.ints(STARTS)?,
            handles: file.ints(HANDLES)?,
            marks: file.array(MARKS)?,
            directory: file.ints(DIRECTORY)?,
        };
        ensure(pieces.starts.len() == pieces.handles.len() + 1, STARTS).map(|()| pieces)
    }

    /// Checks that the pieces fill the forward strand, and that the directory finds them.
    pub fn check(&self) -> Result<(), String> {
        let ends_right = self.starts.get(self.handles.len()) == self.text_len / 2;
        ensure(self.starts.iter().is_sorted() && ends_right, STARTS)?;
        let holds = |site| self.span(self.piece_at(site)).contains(&site);
        ensure((0..self.text_len / 2).into_par_iter().all(holds), DIRECTORY)
    }

    /// The site's base on the forward strand, and whether the site is on the other.
    #[inline(always)]
    fn fold(&self, Site(site): Site) -> (u64, bool) {
        let mirror = self.text_len.wrapping_sub(site + 1);
        (site.min(mirror), mirror < site)
    }

    /// Whether `site` is in a copy, which is any piece after the first `segments`.
    #[inline(always)]
    pub fn is_copy(&self, site: Site, segments: u64) -> bool {
        self.fold(site).0 >= self.starts.get(segments)
    }

    /// The piece that holds a site of the forward strand.
    #[inline(always)]
    pub fn piece_at(&self, forward: u64) -> u64 {
        let Some(marks) = self.marks.get((forward / BLOCK) as usize) else {
            return 0;
        };
        let begun = (marks << (63 - forward % BLOCK)).count_ones();
        (self.directory.get(forward / BLOCK) + u64::from(begun)).saturating_sub(1)
    }

    #[inline(always)]
    pub fn span(&self, piece: u64) -> Range<u64> {
        let [start, end] = self.starts.pair(piece);
        start..end
    }

    /// What `piece` spells, on the forward strand or on the `reverse` one.
    #[inline(always)]
    pub fn handle(&self, piece: u64, reverse: bool) -> Handle {
        Handle(self.handles.get(piece) as u32 ^ u32::from(reverse))
    }

    /// The position of the input that `site` stands for.
    #[inline(always)]
    pub fn position(&self, site: Site) -> Position {
        self.locate_in(self.piece_at(self.fold(site).0), site)
            .position
    }

    #[inline(always)]
    fn locate_in(&self, piece: u64, site: Site) -> Located {
        let (forward, reverse) = self.fold(site);
        let span = self.span(piece);
        let [from_start, from_end] = [
            forward.wrapping_sub(span.start),
            span.end.wrapping_sub(forward + 1),
        ];
        let segment_len = span.end.saturating_sub(span.start);
        let offset = select_unpredictable(reverse, from_end, from_start).min(segment_len);
        Located {
            position: Position::on(self.handle(piece, reverse), offset),
            site,
            segment_len,
        }
    }

    /// Appends the position of each of `sites`. The directory entries of a few dozen load side by side,
    /// and then their pieces.
    #[inline(always)]
    pub fn locate_all(self, sites: &[Site], located: &mut Vec<Located>) {
        const WIDTH: usize = 64;
        for sites in sites.chunks(WIDTH) {
            let mut pieces = [0; WIDTH];
            sites.iter().for_each(|&site| self.prefetch_directory(site));
            for (&site, piece) in sites.iter().zip(&mut pieces) {
                *piece = self.piece_at(self.fold(site).0);
                self.starts.prefetch(*piece);
                self.handles.prefetch(*piece);
            }
            for (&site, &piece) in sites.iter().zip(&pieces) {
                located.push(self.locate_in(piece, site));
            }
        }
    }

    /// The pieces of the sites from `first` to `last`, which are on one strand. Their handles start to load.
    #[inline(always)]
    pub fn between(&self, first: Site, last: Site) -> PieceRow {
        let ((forward, reverse), distance) = (self.fold(first), last.0 - first.0);
        let onwards = select_unpredictable(reverse, distance.wrapping_neg(), distance);
        let [from, to] = [
            self.piece_at(forward),
            self.piece_at(forward.wrapping_add(onwards)),
        ];
        self.handles.prefetch_around((from + to) / 2);
        PieceRow {
            first: from,
            // In a damaged file too, there are no more pieces than sites.
            len: from.abs_diff(to).min(distance) + 1,
            reverse,
        }
    }

    /// Appends where a walk along `row` enters each piece, if it enters the first at its start.
    #[inline(always)]
    pub fn push_steps(&self, row: PieceRow, steps: &mut Vec<Position>) {
        let step = |i| Position::on(self.handle(row.piece(i), row.reverse), 0);
        steps.extend((0..row.len).map(step));
    }

    /// Starts to load what [`Self::bases_after`] reads.
    #[inline(always)]
    pub fn prefetch_end(&self, row: PieceRow) {
        self.starts.prefetch(row.piece(row.len - 1));
    }

    /// The bases that come after `site` in its piece, which is the last of `row`.
    #[inline(always)]
    pub fn bases_after(&self, row: PieceRow, site: Site) -> u64 {
        let (forward, piece) = (self.fold(site).0, row.piece(row.len - 1));
        let bound = self.starts.get(piece.wrapping_add((!row.reverse).into()));
        bound.abs_diff(forward + u64::from(!row.reverse))
    }

    /// The handle that holds `site` and those that follow it in the text, each with its length.
    #[inline(always)]
    pub fn steps_from(&self, site: Site) -> impl Iterator<Item = (Handle, u64)> {
        let (forward, reverse) = self.fold(site);
        let (mut piece, onwards) = (self.piece_at(forward), 1 - 2 * i64::from(reverse));
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let this = Some(piece).filter(|&piece| piece < self.handles.len())?;
                piece = this.wrapping_add_signed(onwards);
                // In a damaged file too, every step gets further.
                let span = self.span(this);
                Some((
                    self.handle(this, reverse),
                    span.end.saturating_sub(span.start).max(1),
                ))
            },
        )
    }

    /// Starts to load the directory entry of `site`.
    #[inline(always)]
    pub fn prefetch_directory(&self, site: Site) {
        let block = self.fold(site).0 / BLOCK;
        crate::cpu::prefetch(self.marks, block);
        self.directory.prefetch(block);
    }
}
