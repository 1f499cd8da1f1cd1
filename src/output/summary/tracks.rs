//! Where the listed positions fall on the reference.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::histogram::round_up;
use crate::seed::Seed;
use crate::store::reference::Reference;

/// A contig has at most about this many bins.
const BINS_PER_CONTIG: u64 = 250;
/// All contigs together have at most this many bins and two more each, for every thread.
const ALL_BINS: u64 = 100_000;
/// The contigs that get a track: enough for a human genome.
const TRACKS: usize = 25;

/// Visits of the reference to listed positions, by whether their seed has a count of 1.
#[derive(Clone, Copy, Default)]
pub struct Hits {
    pub unique: u64,
    pub repeated: u64,
}

impl Hits {
    pub fn total(self) -> u64 {
        self.unique + self.repeated
    }
}

/// The listed positions, each in one of three classes.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    /// The reference spells the whole seed from there.
    pub spelled: u64,
    /// On the reference, but the seed leaves it.
    pub diverging: u64,
    pub off_reference: u64,
}

/// The hits along one contig.
#[derive(Clone)]
pub struct Track {
    pub name: String,
    /// The part of the contig that the graph holds.
    pub start: u64,
    pub end: u64,
    /// The bases in a bin. The first bin is the one that holds the contig's start.
    pub width: u64,
    pub bins: Vec<Hits>,
}

/// The figures of the reference.
pub struct Tracks {
    pub placement: Placement,
    /// The contigs with the most hits, in the reference's order.
    pub shown: Vec<Track>,
    pub other_contigs: u64,
    pub other_hits: u64,
}

impl Track {
    /// The track of a contig, without hits.
    fn new(reference: &Reference, contig: usize) -> Self {
        let contig = reference.contig(contig);
        let (start, end) = (contig.start, contig.length);
        let least = (end - start).div_ceil(BINS_PER_CONTIG);
        let width = round_up(least.max(reference.extent().div_ceil(ALL_BINS)));
        let bins = vec![Hits::default(); (end.div_ceil(width) - start / width) as usize];
        let name = String::from_utf8_lossy(contig.name).into_owned();
        Self {
            name,
            start,
            end,
            width,
            bins,
        }
    }

    /// The bases of a bin that are in the contig.
    pub fn span(&self, bin: usize) -> (u64, u64) {
        let start = (self.start / self.width + bin as u64) * self.width;
        (start.max(self.start), (start + self.width).min(self.end))
    }

    pub fn hits(&self) -> u64 {
        self.bins.iter().map(|hits| hits.total()).sum()
    }
}

/// Counts hits in bins along the contigs.
#[derive(Clone)]
pub struct Binner<'a> {
    reference: &'a Reference<'a>,
    /// Only the contigs with hits are here, so that a million others cost nothing.
    tracks: FxHashMap<usize, Track>,
    placement: Placement,
}

impl<'a> Binner<'a> {
    /// `None` if there is no reference.
    pub fn new(reference: &'a Reference) -> Option<Self> {
        (reference.contig_count() > 0).then(|| Self {
            reference,
            tracks: FxHashMap::default(),
            placement: Placement::default(),
        })
    }

    fn track(&mut self, contig: usize) -> &mut Track {
        let track = self.tracks.entry(contig);
        track.or_insert_with(|| Track::new(self.reference, contig))
    }

    /// Adds the positions of `seed`, whose bases are `letters`.
    pub fn add(&mut self, seed: &Seed, letters: &[u8]) {
        for &position in seed.positions {
            let (mut visited, mut spelled) = (false, false);
            for visit in self.reference.visits(position) {
                let track = self.track(visit.contig);
                let bin = (visit.offset / track.width).wrapping_sub(track.start / track.width);
                if let Some(hits) = track.bins.get_mut(bin as usize) {
                    hits.unique += u64::from(seed.count == 1);
                    hits.repeated += u64::from(seed.count != 1);
                }
                (visited, spelled) = (true, spelled || visit.spells(letters).is_some());
            }
            self.placement.spelled += u64::from(spelled);
            self.placement.diverging += u64::from(visited && !spelled);
            self.placement.off_reference += u64::from(!visited);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (&contig, track) in &other.tracks {
            for (hits, other) in self.track(contig).bins.iter_mut().zip(&track.bins) {
                hits.unique += other.unique;
                hits.repeated += other.repeated;
            }
        }
        self.placement.spelled += other.placement.spelled;
        self.placement.diverging += other.placement.diverging;
        self.placement.off_reference += other.placement.off_reference;
    }

    pub fn tracks(&self) -> Tracks {
        let count = self.reference.contig_count();
        let hits = |contig: usize| self.tracks.get(&contig).map_or(0, Track::hits);
        let without_hits = (0..count).filter(|contig| !self.tracks.contains_key(contig));
        let mut contigs = Vec::from_iter(self.tracks.keys().copied());
        contigs.extend(without_hits.take(TRACKS));
        contigs.sort_by_cached_key(|&contig| (Reverse(hits(contig)), contig));
        let others = contigs.split_off(TRACKS.min(contigs.len()));
        contigs.sort_unstable();
        let track = |contig| {
            self.tracks
                .get(&contig)
                .cloned()
                .unwrap_or_else(|| Track::new(self.reference, contig))
        };
        Tracks {
            placement: self.placement,
            other_contigs: (count - contigs.len()) as u64,
            other_hits: others.into_iter().map(hits).sum(),
            shown: contigs.into_iter().map(track).collect(),
        }
    }
}
