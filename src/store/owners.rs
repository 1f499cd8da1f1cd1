//! From visits of the GBWT to the haplotypes that they belong to.
//!
//! Owners are [stored](super::haplotypes) only at sampled handles and at the ends of the walks, so
//! visits are followed until they come to one of those. A range of visits breaks up on the way: each
//! bubble parts it, and the pieces are no longer adjacent where the alleles meet again. All pieces
//! that are at one handle therefore go on together, and its record is read once for them.

use std::cmp::Reverse;
use std::ops::Range;

use super::haplotypes::Haplotypes;
use crate::graph::gbwt::{Reader, Visits};
use crate::position::Handle;

/// Some visits of one handle, on their way to a sampled one.
struct Party {
    handle: Handle,
    /// The fewest steps that any of them has taken.
    steps: u64,
    ranges: Vec<Range<u64>>,
}

impl Party {
    /// Sorts the ranges, and joins those that touch. In a cycle they may overlap, where a walk's
    /// earlier visit has caught up with its later one.
    #[inline(always)]
    fn tidy(&mut self) {
        self.ranges.sort_unstable_by_key(|range| range.start);
        self.ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            if touches {
                last.end = last.end.max(next.end);
            }
            touches
        });
    }
}

/// The parties that wait, with the one to go next at the end.
#[derive(Default)]
struct Parties {
    waiting: Vec<Party>,
    /// Emptied lists of ranges, for their memory.
    spare: Vec<Vec<Range<u64>>>,
}

impl Parties {
    /// Segments are mostly numbered along the paths. So the party that is furthest behind by that
    /// measure goes first, and those that a bubble has parted meet again.
    #[inline(always)]
    fn place(handle: Handle) -> Reverse<i64> {
        let number = i64::from(handle.0);
        Reverse(if handle.is_reverse() { -number } else { number })
    }

    #[inline(always)]
    fn add(&mut self, handle: Handle, range: Range<u64>, steps: u64) {
        let place = |party: &Party| Self::place(party.handle);
        let rank = (self.waiting).binary_search_by_key(&Self::place(handle), place);
        let rank = rank.unwrap_or_else(|rank| {
            let ranges = self.spare.pop().unwrap_or_default();
            let party = Party {
                handle,
                steps,
                ranges,
            };
            self.waiting.insert(rank, party);
            rank
        });
        let party = &mut self.waiting[rank];
        party.steps = party.steps.min(steps);
        match party.ranges.last_mut() {
            Some(last) if last.end == range.start => last.end = range.end,
            _ => party.ranges.push(range),
        }
    }
}

/// Finds the haplotypes that visits belong to. Each thread keeps one, for its memory.
pub struct OwnerFinder<'a> {
    haplotypes: &'a Haplotypes<'a>,
    reader: Reader<'a>,
    parties: Parties,
    /// Handles that are known not to be sampled.
    unsampled: Range<u64>,
}

impl<'a> OwnerFinder<'a> {
    pub fn new(haplotypes: &'a Haplotypes<'a>) -> Self {
        Self {
            haplotypes,
            reader: Reader::new(haplotypes.gbwt),
            parties: Parties::default(),
            unsampled: 0..0,
        }
    }

    /// Whether the owners of the walks that take `steps` are likely found sooner by taking those backwards,
    /// and going on from there.
    #[inline]
    pub fn is_nearer_backwards(&self, steps: &[Handle]) -> bool {
        let (Some(first), Some(&last)) = (steps.first(), steps.last()) else {
            return false;
        };
        self.distance(first.flip()) + (steps.len() as u64) < self.distance(last)
    }

    /// About how many segments a walk passes from `handle` to a hub: a segment that most walks visit, and
    /// that is sampled in both orientations.
    fn distance(&self, handle: Handle) -> u64 {
        /// A hub is among so many sampled handles, or else far away.
        const TRIES: u64 = 6;
        let (sampled, segment) = (&self.haplotypes.sampled, handle.segment() as u64);
        let first = sampled.rank(2 * segment + 2 * u64::from(handle.is_reverse()));
        let mut last = None;
        for i in 0..TRIES {
            let rank = if handle.is_reverse() {
                first.wrapping_sub(i + 1)
            } else {
                first + i
            };
            let Some(other) = sampled.get(rank).map(|other| other / 2) else {
                break;
            };
            if last.replace(other) == Some(other) {
                return other.abs_diff(segment);
            }
        }
        u32::MAX.into()
    }

    /// Appends to `found` each haplotype that has one of `visits`, at least once and in no order.
    pub fn find(&mut self, visits: impl IntoIterator<Item = Visits>, found: &mut Vec<u32>) {
        let Haplotypes { facts, owners, .. } = self.haplotypes;
        let Some(last) = facts.haplotypes.checked_sub(1) else {
            return;
        };
        let mut report = |first: u64, count: u64| {
            let end = first.saturating_add(count.min(facts.most_visits));
            found.extend((first..end.min(owners.len())).map(|i| owners.get(i).min(last) as u32));
        };
        for Visits { handle, start, end } in visits {
            self.parties.add(handle, start..end.max(start), 0);
        }
        while let Some(mut party) = self.parties.waiting.pop() {
            party.tidy();
            if let Some(first) = self.first_owner(party.handle) {
                for range in &party.ranges {
                    report(first.saturating_add(range.start), range.end - range.start);
                }
            } else if party.steps < facts.longest {
                self.step(&party, &mut report);
            }
            party.ranges.clear();
            self.parties.spare.push(party.ranges);
        }
    }

    /// Takes `party` one step on. `ended` gets the first place and the number of walks that end.
    #[inline(always)]
    fn step(&mut self, party: &Party, mut ended: impl FnMut(u64, u64)) {
        self.reader.open(party.handle);
        for range in &party.ranges {
            self.reader.seek(range.start);
            let mut left = range.end - range.start;
            while let Some((edge, count)) = self.reader.take(left) {
                let arriving = edge.offset..edge.offset.saturating_add(count);
                match edge.to {
                    Some(handle) => self.parties.add(handle, arriving, party.steps + 1),
                    None => ended(edge.offset, count),
                }
                left -= count;
            }
        }
    }

    /// Where the owners of the visits of `handle` begin, if it is sampled.
    #[inline]
    fn first_owner(&mut self, handle: Handle) -> Option<u64> {
        let (handle, sampled) = (handle.0.into(), &self.haplotypes.sampled);
        if self.unsampled.contains(&handle) {
            return None;
        }
        let rank = sampled.rank(handle);
        let next = sampled.get(rank).unwrap_or(u64::MAX);
        if next == handle {
            return self.haplotypes.owner_starts.get(rank);
        }
        let before = rank.checked_sub(1).and_then(|before| sampled.get(before));
        self.unsampled = before.map_or(0, |before| before.saturating_add(1))..next;
        None
    }
}
