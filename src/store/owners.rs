//! From visits of the GBWT to the haplotypes that they belong to.
//!
//! Owners are [stored](super::haplotypes) only at sampled handles and at the ends of the walks, so
//! visits are followed until they come to one of those. A range of visits breaks up on the way: each
//! bubble parts it, and the pieces are no longer adjacent where the alleles meet again. All pieces
//! that are at one handle therefore go on together, and its record is read once for them.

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
        if self.ranges.len() == 1 {
            return;
        }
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

/// The parties that wait.
///
/// Segments are mostly numbered along the paths, and in some regions against them. So the party that is furthest
/// behind by that measure goes first, and those that a bubble has parted meet again.
#[derive(Default)]
struct Parties {
    /// They are seldom more than three.
    waiting: Vec<Party>,
    /// Whether the last step went against the numbering.
    descends: bool,
    /// Emptied lists of ranges, for their memory.
    spare: Vec<Vec<Range<u64>>>,
}

/// A number that grows along a walk, in either direction, where segments are numbered along the paths.
#[inline(always)]
fn place(handle: Handle) -> i64 {
    let number = i64::from(handle.0);
    if handle.is_reverse() { -number } else { number }
}

impl Parties {
    /// The parties that are compared. Their order and their meeting only save steps, so after a segment with
    /// thousands of successors the others can wait.
    #[inline(always)]
    fn recent(&self) -> Range<usize> {
        self.waiting.len().saturating_sub(32)..self.waiting.len()
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Party> {
        let sign = if self.descends { -1 } else { 1 };
        let behind = self
            .recent()
            .min_by_key(|&i| sign * place(self.waiting[i].handle))?;
        Some(self.waiting.swap_remove(behind))
    }

    #[inline(always)]
    fn add(&mut self, handle: Handle, range: Range<u64>, steps: u64) {
        let rank = self.recent().find(|&i| self.waiting[i].handle == handle);
        if rank.is_none() {
            let ranges = self.spare.pop().unwrap_or_default();
            self.waiting.push(Party {
                handle,
                steps,
                ranges,
            });
        }
        let rank = rank.unwrap_or(self.waiting.len() - 1);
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
        let next = self.haplotypes.gbwt.any_successor(last);
        let descends = next.is_some_and(|next| place(next) < place(last));
        self.distance(first.flip(), descends) + (steps.len() as u64) < self.distance(last, descends)
    }

    /// About how many segments a walk passes from `handle` to a hub: a segment that most walks visit, and
    /// that is sampled in both orientations.
    fn distance(&self, handle: Handle, descends: bool) -> u64 {
        /// A hub is among so many sampled handles, or else far away.
        const TRIES: u64 = 6;
        let (sampled, segment) = (&self.haplotypes.sampled, handle.segment() as u64);
        let goes_down = handle.is_reverse() != descends;
        let first = sampled.rank(2 * segment + 2 * u64::from(goes_down));
        let mut last = None;
        for i in 0..TRIES {
            let rank = if goes_down {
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
    #[inline(always)]
    pub fn find(&mut self, visits: impl IntoIterator<Item = Visits>, found: &mut Vec<u32>) {
        for Visits { handle, start, end } in visits {
            self.parties.add(handle, start..end.max(start), 0);
        }
        while let Some(mut party) = self.parties.pop() {
            party.tidy();
            if let Some(first) = self.first_owner(party.handle) {
                for range in &party.ranges {
                    self.report(
                        first.saturating_add(range.start),
                        range.end - range.start,
                        found,
                    );
                }
            } else if party.steps < self.haplotypes.facts.longest {
                self.step(&party, found);
            }
            party.ranges.clear();
            self.parties.spare.push(party.ranges);
        }
    }

    /// Appends `count` of the stored owners, from the `first` on.
    #[inline(always)]
    fn report(&self, first: u64, count: u64, found: &mut Vec<u32>) {
        let Haplotypes { facts, owners, .. } = self.haplotypes;
        if let Some(last) = facts.haplotypes.checked_sub(1) {
            let end = first.saturating_add(count.min(facts.most_visits));
            owners.append(first..end, last as u32, found);
        }
    }

    /// Takes `party` one step on. `found` gets the owners of the walks that end.
    #[inline(always)]
    fn step(&mut self, party: &Party, found: &mut Vec<u32>) {
        self.reader.open(party.handle);
        for range in &party.ranges {
            self.reader.seek(range.start);
            let mut left = range.end - range.start;
            while let Some((edge, count)) = self.reader.take(left) {
                let arriving = edge.offset..edge.offset.saturating_add(count);
                match edge.to {
                    Some(handle) => {
                        self.parties.descends = place(handle) < place(party.handle);
                        self.parties.add(handle, arriving, party.steps + 1);
                    }
                    None => self.report(edge.offset, count, found),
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
