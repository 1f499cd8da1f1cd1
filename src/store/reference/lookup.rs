//! From positions in the graph to bases of the reference.

use std::fmt;

use super::coordinates::{Coordinates, ReferenceRun};
use crate::dna;
use crate::graph::sequence::pack;
use crate::position::{Position, Site};
use crate::store::segments::Segments;

/// A sequence of the reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReferenceContig<'a> {
    pub name: &'a [u8],
    /// Where the first part of it that the graph holds starts.
    pub start: u64,
    /// Where the last part of it that the graph holds ends.
    pub length: u64,
}

/// Bases `start..end` of a contig's forward strand, or their reverse complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    /// Its rank, for [`Reference::contig`].
    pub contig: usize,
    pub start: u64,
    pub end: u64,
    pub reverse: bool,
}

/// A visit of the reference to a position of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coordinate<'a> {
    /// The name that PAF and JSONL give the contig.
    pub contig: &'a str,
    /// From 0, along the contig's forward strand.
    pub offset: u64,
    /// Whether the position is on the other strand, so that a seed runs leftwards from it.
    pub reverse: bool,
    /// Whether the reference spells all the given letters from there.
    pub spelled: bool,
}

/// The reference paths of a graph, from [`Index::reference`](crate::Index::reference). Threads can
/// share one. The default has no paths.
#[derive(Default)]
pub struct Reference<'a> {
    segments: Option<Segments<'a>>,
    coordinates: Coordinates<'a>,
}

/// One visit of the reference to a position.
#[derive(Clone, Copy)]
pub struct ReferenceVisit<'a> {
    /// The contig's rank, for [`Reference::contig`].
    pub contig: usize,
    /// From 0, along the forward strand.
    pub offset: u64,
    pub reverse: bool,
    segments: &'a Segments<'a>,
    /// All runs, and the rank of the one that visits.
    runs: &'a [ReferenceRun],
    run: usize,
    /// The position's site, and how many sites from there on the run covers.
    site: Site,
    left: u64,
}

impl<'a> Reference<'a> {
    pub(crate) fn new(segments: Segments<'a>, coordinates: Coordinates<'a>) -> Self {
        let segments = Some(segments).filter(|_| !coordinates.contigs.is_empty());
        Self {
            segments,
            coordinates,
        }
    }

    /// Each visit of the reference to `position`, where a seed of `letters` starts. A position off
    /// the reference has none, and one on a cycle may have several.
    pub fn coordinates(
        &self,
        position: Position,
        letters: &[u8],
    ) -> impl Iterator<Item = Coordinate<'_>> {
        self.visits(position).map(|visit| Coordinate {
            // Only a damaged index has a name that is not UTF-8.
            contig: str::from_utf8(self.contig(visit.contig).name).unwrap_or("\u{fffd}"),
            offset: visit.offset,
            reverse: visit.reverse,
            spelled: visit.spells(letters).is_some(),
        })
    }

    /// The number of contigs, which is 0 if the graph has no reference.
    pub(crate) fn contig_count(&self) -> usize {
        self.coordinates.contigs.len()
    }

    #[inline]
    pub(crate) fn contig(&self, rank: usize) -> ReferenceContig<'_> {
        let Coordinates { contigs, names, .. } = &self.coordinates;
        let name_start = rank
            .checked_sub(1)
            .map_or(0, |before| contigs[before].name_end);
        let record = &contigs[rank];
        // No intact record passes this bound, and sums of two numbers within it cannot overflow.
        let length = record.length.min(u64::MAX / 4);
        ReferenceContig {
            name: names
                .get(name_start as usize..record.name_end as usize)
                .unwrap_or(&[]),
            start: record.start.min(length),
            length,
        }
    }

    /// The bases from the start of each contig to its end, all together.
    pub(crate) fn extent(&self) -> u64 {
        self.coordinates
            .contigs
            .last()
            .map_or(0, |last| last.extent_so_far)
    }

    /// Every visit of the reference to `position`, in the order of the reference.
    #[inline]
    pub(crate) fn visits(&self, position: Position) -> impl Iterator<Item = ReferenceVisit<'_>> {
        let found = self
            .segments
            .as_ref()
            .and_then(|segments| Some((segments, segments.site(position)?)));
        let ranks = found.map_or(&[][..], |(segments, site)| {
            self.coordinates.visits_to(segments.forward(site, 1).start)
        });
        ranks.iter().filter_map(move |&rank| {
            let ((segments, site), runs) = (found?, &*self.coordinates.runs);
            let run = runs.get(rank as usize)?;
            let (len, contig) = (u64::from(run.len), run.contig as usize);
            let reverse = site.0.wrapping_sub(run.site) >= len;
            let along = if reverse {
                segments.text.flip(site)
            } else {
                site
            };
            let at = along.0.wrapping_sub(run.site);
            let offset = run.offset.checked_add(at)?;
            let is_sound = at < len && contig < self.contig_count() && offset < u64::MAX / 4;
            is_sound.then(|| ReferenceVisit {
                contig,
                offset,
                reverse,
                segments,
                runs,
                run: rank as usize,
                site,
                left: if reverse { at + 1 } else { len - at },
            })
        })
    }
}

impl fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut reference = f.debug_struct("Reference");
        reference
            .field("contigs", &self.contig_count())
            .finish_non_exhaustive()
    }
}

impl ReferenceVisit<'_> {
    /// The interval in which the reference spells `letters` from this visit on, if it does.
    #[inline]
    pub fn spells(mut self, mut letters: &[u8]) -> Option<Interval> {
        let (contig, reverse, len) = (self.contig, self.reverse, letters.len() as u64);
        let end = self.offset + if reverse { 1 } else { len };
        let start = end.checked_sub(len)?;
        loop {
            let here = letters.split_off(..letters.len().min(self.left as usize))?;
            self.has(here).then_some(())?;
            if letters.is_empty() {
                return Some(Interval {
                    contig,
                    start,
                    end,
                    reverse,
                });
            }
            self.enter_next_run()?;
        }
    }

    /// Moves to the start of the next run in the visit's direction, if the contig has no gap there.
    fn enter_next_run(&mut self) -> Option<()> {
        let (text, last) = (&self.segments.text, self.run);
        self.run = last.checked_add_signed(if self.reverse { -1 } else { 1 })?;
        let run = self.runs.get(self.run)?;
        self.left = run.len.into();
        let mirror = text.len.checked_sub(run.site.checked_add(self.left)?)?;
        self.site = Site(if self.reverse { mirror } else { run.site });
        let (earlier, later) = (last.min(self.run), last.max(self.run));
        self.runs[earlier].adjoins(&self.runs[later]).then_some(())
    }

    /// Whether the text has `letters` from the visit's site on.
    #[inline]
    fn has(&self, letters: &[u8]) -> bool {
        let agrees = |(letters, done): (&[u8], u64)| {
            let window = dna::word_at(self.segments.text.bases, self.site.0 + done);
            pack(letters) == Some(window >> (64 - 2 * letters.len()))
        };
        letters.chunks(32).zip((0..).step_by(32)).all(agrees)
            && !self.segments.any_unknown(self.site, letters.len() as u64)
    }
}
