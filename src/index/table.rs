//! The ranges of all short patterns of one length, which replace the first steps of a search.

use super::lf::Lf;
use super::range::NodeRange;
use crate::bits::{IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::position::Node;

pub const ENTRIES: Tag = Tag::new("table.entries");

// An entry is a range's start, then three bits. Up to `LAST_GAP`, those give the range's end: that
// much less than one past the next entry's start. (Neighbours may share a node with a short key,
// or have keys that end at a tip between them.)
const LAST_GAP: u64 = 5;
const ABSENT: u64 = 6;
const UNLISTED: u64 = 7;

#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// The patterns' length.
    pub k: u64,
    /// One for each pattern in lexicographic order, and one for the end.
    pub entries: Ints<'a>,
}

/// What the table knows of a pattern.
pub enum Lookup {
    Found(NodeRange),
    Absent,
    /// It occurs, but has to be searched for.
    Unlisted,
}

impl<'a> Table<'a> {
    /// The longest patterns that a file may list: they must be shorter than the least order.
    pub const MAX_K: u64 = 15;

    pub fn open(file: &SectionReader<'a, '_>, k: u64) -> Result<Self, String> {
        let entries = file.ints(ENTRIES)?;
        let whole = (1..=Self::MAX_K).contains(&k) && entries.len() == (1 << (2 * k)) + 1;
        ensure(whole, ENTRIES).map(|()| Self { k, entries })
    }

    /// The number of the pattern that `word` begins with.
    #[inline(always)]
    pub fn slot(&self, word: u64) -> u64 {
        word >> (64 - 2 * self.k)
    }

    #[inline(always)]
    pub fn get(&self, slot: u64, nodes: u64) -> Lookup {
        let [entry, next] = self.entries.pair(slot);
        let (start, gap) = (entry >> 3, entry & 7);
        let end = ((next >> 3) + 1).saturating_sub(gap).min(nodes);
        match gap {
            ..=LAST_GAP if start < end => Lookup::Found(NodeRange::new(Node(start), Node(end))),
            ABSENT => Lookup::Absent,
            _ => Lookup::Unlisted,
        }
    }
}

/// Searches for every pattern of length `k`. Each length is one pass along the lines, and
/// `reading` is told each node before it is read.
pub fn build(lf: &Lf, k: u64, mut reading: impl FnMut(Node)) -> Vec<u8> {
    let mut ranges = vec![lf.root()];
    for _ in 0..k {
        let mut longer = vec![NodeRange::new(Node(0), Node(0)); 4 * ranges.len()];
        for (slot, &range) in ranges
            .iter()
            .enumerate()
            .filter(|(_, range)| range.len() > 0)
        {
            reading(range.start);
            for base in 0..4 {
                if let Some(range) = lf.step(range, base) {
                    longer[usize::from(base) * ranges.len() + slot] = range;
                }
            }
        }
        ranges = longer;
    }
    let mut end = 0;
    let entries = (0..=ranges.len()).map(|slot| {
        let present = |slot: usize| ranges.get(slot).filter(|range| range.len() > 0);
        let Some(range) = present(slot) else {
            return end << 3 | ABSENT;
        };
        end = range.end.0;
        // Only in a damaged index, which `check` rebuilds this for, do ranges overlap by more.
        let gap = (present(slot + 1).map_or(end, |next| next.start.0) + 1).wrapping_sub(end);
        range.start.0 << 3 | if gap <= LAST_GAP { gap } else { UNLISTED }
    });
    IntPacker::pack(lf.nodes << 3 | 7, entries)
}
