//! The segments' names, as stored.

use xxhash_rust::xxh3::xxh3_64;

use crate::bits::{IntPacker, Ints};
use crate::container::Tag;
use crate::container::sections::{SectionReader, ensure};
use crate::graph::names::number;

pub const BYTES: Tag = Tag::new("graph.names");
pub const BOUNDS: Tag = Tag::new("graph.name_dir");
pub const TABLE: Tag = Tag::new("graph.name_table");

#[derive(Clone, Copy)]
pub struct StoredNames<'a> {
    /// The name of segment 0, if `bounds` is empty: the others then count up from it.
    pub first: u64,
    pub bytes: &'a [u8],
    pub bounds: Ints<'a>,
}

/// One segment's name.
pub enum Name<'a> {
    Number(u64),
    Text(&'a [u8]),
}

impl<'a> StoredNames<'a> {
    pub fn open(file: &SectionReader<'a, '_>, first: u64, segments: u64) -> Result<Self, String> {
        let (bytes, bounds) = (file.array(BYTES)?, file.ints(BOUNDS)?);
        ensure([0, segments + 1].contains(&bounds.len()), BOUNDS)?;
        Ok(Self {
            first,
            bytes,
            bounds,
        })
    }

    #[inline(always)]
    pub fn get(&self, segment: usize) -> Name<'a> {
        match self.bounds.len() {
            0 => Name::Number(self.first.wrapping_add(segment as u64)),
            _ => Name::Text(self.listed(segment)),
        }
    }

    #[inline(always)]
    fn listed(&self, segment: usize) -> &'a [u8] {
        let [start, end] = self.bounds.pair(segment as u64);
        (self.bytes.get(start as usize..end as usize)).unwrap_or_default()
    }

    /// A listed name of up to 16 bytes with those that follow it, and its length. Copying a fixed number
    /// of bytes takes no call.
    #[inline(always)]
    pub fn padded(&self, segment: usize) -> Option<(&'a [u8; 16], usize)> {
        let [start, end] = self.bounds.pair(segment as u64);
        let bytes = self.bytes.get(start as usize..)?.first_chunk()?;
        let len = end.wrapping_sub(start) as usize;
        (len <= bytes.len()).then_some((bytes, len))
    }

    /// Starts to load the names of `segments`, if names are listed.
    #[inline(always)]
    pub fn prefetch(&self, segments: impl Iterator<Item = usize>) {
        if self.bounds.len() > 0 {
            for segment in segments {
                crate::cpu::prefetch(self.bytes, self.bounds.get(segment as u64));
            }
        }
    }

    pub fn string(&self, segment: usize) -> String {
        match self.get(segment) {
            Name::Number(number) => number.to_string(),
            Name::Text(text) => String::from_utf8_lossy(text).into_owned(),
        }
    }

    /// A hash table of the segments by name, as packed integers: each slot has a segment plus 1, or
    /// 0. It is empty if the names are not listed.
    pub fn table(&self) -> Vec<u8> {
        let count = self.bounds.len().saturating_sub(1);
        let mut slots = vec![0u32; (count + count.div_ceil(3)) as usize];
        for segment in 0..count as usize {
            let mut probes = probes(self.listed(segment), slots.len() as u64);
            let free = probes.find(|&slot| slots[slot as usize] == 0);
            slots[free.expect("there are more slots than names") as usize] = segment as u32 + 1;
        }
        IntPacker::pack(count, slots.into_iter().map(u64::from))
    }

    /// The one of `count` segments that is called `name`, by way of the [`Self::table`].
    pub fn find(&self, name: &[u8], count: u64, table: Ints) -> Option<usize> {
        let found = if self.bounds.len() == 0 {
            number(name)?.checked_sub(self.first)
        } else {
            let slots = probes(name, table.len());
            let mut segments = slots.map_while(|slot| table.get(slot).checked_sub(1));
            segments.find(|&segment| self.listed(segment as usize) == name)
        };
        found
            .filter(|&segment| segment < count)
            .map(|segment| segment as usize)
    }

    /// Checks that each of `count` segments has a name.
    pub fn check(&self, count: u64) -> Result<(), String> {
        let whole = match self.bounds.len() {
            0 => self.first.checked_add(count.saturating_sub(1)).is_some(),
            _ => {
                self.bounds.iter().is_sorted() && self.bounds.get(count) == self.bytes.len() as u64
            }
        };
        ensure(whole, BOUNDS)
    }
}

/// The slots that `name` may have, out of `slots`: one that its hash gives, and those after it.
fn probes(name: &[u8], slots: u64) -> impl Iterator<Item = u64> + use<> {
    let home = xxh3_64(name).checked_rem(slots).unwrap_or(0);
    (home..slots).chain(0..home)
}
