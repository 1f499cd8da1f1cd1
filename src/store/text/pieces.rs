//! From sites back to the segments of the input.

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
        let mirror = self.text_len.saturating_sub(site + 1);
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
        let marks = *self.marks.get((forward / BLOCK) as usize).unwrap_or(&0);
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
        let from_start = forward.saturating_sub(span.start);
        let from_end = span.end.saturating_sub(forward + 1);
        let offset = std::hint::select_unpredictable(reverse, from_end, from_start);
        Located {
            position: Position::on(self.handle(piece, reverse), offset),
            site,
            segment_len: span.end.saturating_sub(span.start),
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
                self.prefetch_entries(*piece);
            }
            for (&site, &piece) in sites.iter().zip(&pieces) {
                located.push(self.locate_in(piece, site));
            }
        }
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

    /// Starts to load the piece of `site`, once [`Self::prefetch_directory`] has had its time.
    #[inline(always)]
    pub fn prefetch_piece(&self, site: Site) {
        self.prefetch_entries(self.piece_at(self.fold(site).0));
    }

    #[inline(always)]
    fn prefetch_entries(&self, piece: u64) {
        self.starts.prefetch(piece);
        self.handles.prefetch(piece);
    }
}
